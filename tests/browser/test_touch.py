from playwright.sync_api import expect

IMPORT = "import secr_widgets as sw"


def test_one_handle_by_mouse_touch_and_keyboard(open_notebook):
    notebook = open_notebook([IMPORT, "hill = sw.explorers.Likelihood(); hill"])
    notebook.run_all()
    notebook.show_output(1)
    page, guess = notebook.page, "(hill.controls['sigma'].value, hill.controls['g0'].value)"

    def reaches(sigma, g0):
        notebook.wait_for(f"abs({guess}[0] - {sigma}) < 0.3 and abs({guess}[1] - {g0}) < 0.005")

    page.mouse.move(*notebook.pixel(40, 0.4))
    page.mouse.down()
    page.mouse.move(*notebook.pixel(30, 0.3), steps=8)
    reaches(30, 0.3)  # before the button is let go
    page.mouse.up()

    screen = page.context.new_cdp_session(page)
    (x, y), (to_x, to_y) = notebook.pixel(30, 0.3), notebook.pixel(20, 0.1)
    for kind, points in (("Start", [(x + 15, y)]), ("Move", [(to_x, to_y)])):  # A finger is blunt.
        touches = [{"x": x, "y": y} for x, y in points]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    reaches(20, 0.1)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    screen.detach()

    notebook.canvas().focus()
    for key in ("n", "Enter", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    notebook.wait_for(f"21 < {guess}[0] < 23")
    expect(page.locator(".sw-speech").first).to_contain_text("σ (m) 2")


def test_a_typed_number_of_occasions_and_a_narrow_page(open_notebook):
    cells = [
        IMPORT,
        "walk = sw.explorers.HomeRange(occasions=5); walk",
        "sw.explorers.Likelihood()",
    ]
    notebook = open_notebook(cells)
    notebook.run_all()
    box = notebook.show_output(1).get_by_role("spinbutton", name="Occasions watched")
    box.fill("50")
    box.press("Enter")
    notebook.wait_for("walk.controls['occasions'].value == 50")
    expect(box).to_have_value("50")
    usual = notebook.page.viewport_size
    notebook.page.set_viewport_size(usual | {"width": 800})
    try:
        output = notebook.show_output(2)
        notebook.canvas_state("view.frames", 2)
        assert output.bounding_box()["height"] < 680
    finally:  # The next test may be given this page.
        notebook.page.set_viewport_size(usual)


def test_repeats_run_until_paused(open_notebook):
    notebook = open_notebook(
        [IMPORT, "pile = sw.explorers.Repeats({'a': lambda s: s % 5}, 2); pile"]
    )
    notebook.run_all()
    notebook.show_output(1)
    notebook.button("Run").click()
    notebook.wait_for("len(pile.table) > 4")
    notebook.button("Pause").click()
    expect(notebook.button("Run")).to_be_visible()
    count = notebook.value("len(pile.table)")
    notebook.page.wait_for_timeout(500)
    assert notebook.value("len(pile.table)") == count


def test_a_canvas_that_fails_says_so_and_can_start_again(open_notebook):
    failing = "if (!window.mended) throw new Error('on purpose');"
    code = (
        "from secr_widgets.widgets.canvas import Canvas\n"
        f"Canvas._esm = {failing!r} + Canvas._esm\n"
        "history = sw.explorers.History(); history"
    )
    notebook = open_notebook([IMPORT, code])
    notebook.run_all()
    output = notebook.show_output(1)
    expect(output.get_by_text("The picture has not started")).to_be_visible()
    notebook.page.evaluate("window.mended = true")
    notebook.button("Try again").click()
    notebook.page.mouse.click(*notebook.pixel(0, 0))
    notebook.wait_for("history.hits[0]")
    expect(output.get_by_text("The picture has not started")).to_be_hidden()
    notebook.errors.clear()  # They are the ones that were asked for.


def test_a_restart_leaves_advice(open_notebook):
    notebook = open_notebook([IMPORT, "sw.explorers.History()"])
    notebook.run_all()
    app = notebook.show_output(1).locator(".sw-app")
    notebook.canvas_state("view.frames")
    notebook.page.evaluate("window.jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    advice = "node => getComputedStyle(node, '::before').content.includes('first code cell')"
    notebook.page.wait_for_function(advice, arg=app.element_handle())


def test_a_plot_of_the_patchy_wood_by_mouse_touch_and_keyboard(open_notebook):
    start = "wood = sw.explorers.PatchyWood(); wood.move(0, 0, (200, 400)); wood"
    notebook = open_notebook([IMPORT, start])
    notebook.run_all()
    notebook.show_output(1)
    page = notebook.page

    def reaches(x, y):
        notebook.wait_for(f"abs(wood._xy[0, 0] - ({x}, {y})).max() < 5")
        drawn = f"({{view}}) => Math.abs(view.model.get('layers')[1].xy[0][0] - {x}) < 5"
        page.wait_for_function(drawn, arg=notebook.canvas().element_handle())

    page.mouse.move(*notebook.pixel(200, 400))
    page.mouse.down()
    page.mouse.move(*notebook.pixel(400, 400), steps=8)
    page.mouse.up()
    reaches(400, 400)

    screen = page.context.new_cdp_session(page)
    for kind, places in (("Start", [(400, 400)]), ("Move", [(500, 600)]), ("End", [])):
        touches = [dict(zip("xy", notebook.pixel(*xy), strict=True)) for xy in places]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    screen.detach()
    reaches(500, 600)

    before = notebook.value("float(wood._xy[:, 0, 0].sum())")
    notebook.canvas().focus()
    for key in ("n", "Enter", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    notebook.wait_for(f"wood._xy[:, 0, 0].sum() > {before} + 10")


def test_a_misidentified_animal_is_picked_by_mouse_touch_and_keyboard(open_notebook):
    notebook = open_notebook([IMPORT, "who = sw.explorers.WhoIsThat(rate=100); who"])
    notebook.run_all()
    notebook.show_output(1)
    page = notebook.page
    centres = notebook.value("{name: xy.tolist() for name, xy in who._centres.items()}")
    first, second = [name for name in centres if name != notebook.value("who.picked")][:2]

    page.mouse.click(*notebook.pixel(*centres[first]))
    expect(page.locator(".sw-note").first).to_contain_text(f"Animal {first} has")

    screen = page.context.new_cdp_session(page)
    touch = dict(zip("xy", notebook.pixel(*centres[second]), strict=True))
    for kind, touches in (("Start", [touch]), ("End", [])):
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    screen.detach()
    notebook.wait_for(f"who.picked == {second!r}")

    notebook.canvas().focus()
    for key in ("n", "n", "n", "Enter"):
        page.keyboard.press(key)
    notebook.wait_for(f"who.picked != {second!r}")

    rows = notebook.value("list(who._scene.true)")
    notebook.canvas(1).focus()
    for name in rows[:2]:
        for key in ("n", "Enter"):
            page.keyboard.press(key)
        notebook.wait_for(f"who.picked == {name!r}")


def test_terrain_is_painted_by_mouse_touch_and_keyboard(open_notebook):
    notebook = open_notebook([IMPORT, "land = sw.explorers.Terrain(); land"])
    notebook.run_all()
    output, page = notebook.show_output(1), notebook.page

    page.mouse.move(*notebook.pixel(500, 2500))
    page.mouse.down()
    page.mouse.move(*notebook.pixel(4500, 2500), steps=8)
    notebook.wait_for("land.cost > 1800")  # before the button is let go
    page.mouse.up()

    output.get_by_label("Eraser").check()
    notebook.wait_for("land.controls['brush'].value == 'Eraser'")
    screen = page.context.new_cdp_session(page)
    for kind, places in (("Start", [(1000, 2500)]), ("Move", [(3500, 2500)]), ("End", [])):
        touches = [dict(zip("xy", notebook.pixel(*xy), strict=True)) for xy in places]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
    screen.detach()
    notebook.wait_for("round(land.cost) == 900")

    notebook.button("Open ground").click()
    output.get_by_label("Water", exact=True).check()
    notebook.wait_for("land.controls['brush'].value == 'Water'")
    notebook.canvas().focus()
    for key in ("ArrowRight", "Enter", *6 * ["ArrowLeft"], "Enter"):
        page.keyboard.press(key)
    notebook.wait_for("land.cost > 1200 and not land._painted('Ridge').any()")
    assert notebook.canvas_state("view.gestures.held") is None
    assert "Enter starts or stops painting" in notebook.canvas().get_attribute("aria-label")
    page.keyboard.press("Enter")
    assert "Holding" in notebook.canvas_state("view.speech.textContent")
    notebook.canvas().blur()
    assert notebook.canvas_state("view.speech.textContent") == ""
