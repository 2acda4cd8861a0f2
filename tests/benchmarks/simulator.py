"""The simulator in real JupyterLab. Run from `tests`: python -m benchmarks.simulator"""

import gc
import statistics
import tempfile
import time
import tracemalloc

from browser.lab import Lab

import secr_widgets as sw

IMPORT = "import secr_widgets as sw"
HEAVY = "seed=1, n_animals=500, grid_size=7, show_surface=True, show_centres=True"
COUNTERS = "[view.frames, view.stalls, performance.now(), view.player.time]"
SLOW_LINK = """const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) { setTimeout(() => send.call(this, data), 200); };"""
SLIDE = """async ({view}) => {
  const slider = document.querySelectorAll(".sw-app .noUi-target")[0].noUiSlider;
  const picture = document.querySelector('.sw-panel[alt^="Probability of detection"]');
  const painted = () => new Promise((done) => requestAnimationFrame(() => done(performance.now())));
  const overlay = new Promise((done) => view.model.on("change:overlay", done)).then(painted);
  const panel = new Promise((done) => picture.addEventListener("load", done)).then(painted);
  const key = Number(slider.get()) > 0.205 ? "ArrowLeft" : "ArrowRight";
  const start = performance.now();
  slider.target.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
  return [await overlay - start, await panel - start];
}"""


def show(lab, arguments, **options):
    notebook = lab.open([f"{IMPORT}\nsim = sw.Simulator({arguments}); sim"], **options)
    start = time.perf_counter()
    notebook.run_cell(0)
    notebook.canvas_state("view.frames")
    return notebook, time.perf_counter() - start


def play(notebook, seconds=10):
    notebook.show_output(0)
    notebook.button("Run").click()
    notebook.wait_for("sim.readout.occasion >= 1")
    before = notebook.canvas_state(COUNTERS)
    notebook.page.wait_for_timeout(1000 * seconds)
    after = notebook.canvas_state(COUNTERS)
    frames, stalls, ms, occasions = (b - a for a, b in zip(before, after, strict=True))
    notebook.close()
    rates = f"{1000 * frames / ms:.1f} frames/s, {1000 * occasions / ms:.2f} occasions/s"
    return f"{rates}, {stalls} stalled frames"


def memory():
    """Growth in what the package allocates, and in everything, matplotlib's caches included."""
    sim = sw.Simulator(seed=1, n_animals=100, show_centres=True)
    tracemalloc.start()
    sizes = []
    for rounds in (2, 10):
        for _ in range(rounds):
            sim.step(100)
        gc.collect()
        snapshot = tracemalloc.take_snapshot()
        ours = snapshot.filter_traces([tracemalloc.Filter(True, "*/secr_widgets/*")])
        kilobytes = [sum(trace.size for trace in part.traces) / 1e3 for part in (ours, snapshot)]
        sizes.append((*kilobytes, sim.readout.captures))
        del snapshot, ours
    tracemalloc.stop()
    ours, total, captures = (b - a for a, b in zip(*sizes, strict=True))
    return f"{ours:.0f} kB in the package, {total:.0f} kB in all, for {captures:,} captures"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Lab.start(folder) as lab:
        notebook, seconds = show(lab, f"{HEAVY}, speed='fast', occasions=50")
        print(f"First widget on screen, with the import: {seconds:.2f} s")
        print("500 animals, 49 detectors, Fast:", play(notebook))
        fitting = show(lab, f"{HEAVY}, speed='fast', occasions=50, show_fit=True")[0]
        print("The same with the likelihood estimate:", play(fitting))
        slow = {"prepare": lambda page: page.add_init_script(SLOW_LINK)}
        print("Normal, 200 ms added:", play(show(lab, f"{HEAVY}, occasions=50", **slow)[0]))
        notebook, _ = show(lab, HEAVY)
        notebook.show_output(0)
        delays = []
        for _ in range(15):
            delays.append(notebook.canvas().evaluate(SLIDE))
            notebook.page.wait_for_timeout(200)
        for name, ms in zip(("overlay", "panel"), zip(*delays, strict=True), strict=True):
            print(
                f"Slider to {name}: median {statistics.median(ms):.0f} ms, worst {max(ms):.0f} ms"
            )
    print("Kernel memory over 1,000 occasions:", memory())
