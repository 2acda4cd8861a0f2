from playwright.sync_api import expect

FILLED = "view.player.restyle(view.model.get('animals')).caught.filter(Boolean).length"


def test_the_chain_plays_and_the_map_agrees_with_the_draws(open_notebook):
    cells = ["g = sw.explorers.Ghosts(ghosts=70); g", "same = sw.explorers.Ghosts(ghosts=70)"]
    notebook = open_notebook(["import secr_widgets as sw", *cells])
    notebook.run_all()
    output = notebook.show_output(1)
    expect(output).to_contain_text("Ghost, off")
    notebook.button("Run").click()
    notebook.wait_for("len(g.draws) > 3")
    draw, filled = notebook.canvas_state(f"[view.player.queue[0].time, {FILLED}]")
    notebook.control("Speed").locator("select").select_option(index=2)
    notebook.wait_for("len(g.draws) > 150")
    notebook.button("Pause").click()
    expect(notebook.button("Run")).to_be_visible()
    notebook.button("Step").click()
    notebook.page.wait_for_function(
        "({view}) => view.player.queue.length === 1", arg=notebook.canvas().element_handle()
    )
    notebook.page.wait_for_timeout(500)
    sizes = notebook.value("g.draws['N'].tolist()")
    assert filled == sizes[draw - 1]
    assert notebook.canvas_state(f"[view.player.time, {FILLED}]") == [len(sizes), sizes[-1]]
    assert notebook.value("same.step(len(g.draws)) or same.draws.equals(g.draws)")
    notebook.button("Reset").click()
    notebook.wait_for("g.draws.empty")
    assert notebook.value("g.status") == ""
