"""From a drag to the new picture, in real JupyterLab. From `tests`: python -m benchmarks.touch"""

import statistics
import tempfile

from browser.lab import Lab

HARES = "sw.datasets.load_or_simulate('hares')"
EXPLORERS = {
    "History": "",
    "Esa": "",
    "OneAnimal": "",
    "ManyAnimals": "animals=50",
    "Thinning": "",
    "Curvature": "",
    "Likelihood": "",
    "Strip": "show_truth=True",
    "DetectionCurve": "",
    "Buffer": f"{HARES}, buffer=300",
    "Shore": HARES,
    "NullModel": "",
    "Metropolis": "",
    "PaddedMatrix": "",
    "Occasions": "",
    "Trail": "",
    "Overlap": "",
    "PatchyWood": "plots=6",
    "Terrain": "'Fjord'",
}
HAS_HANDLE = "({view}) => view.gestures.targets().some((target) => target.drag)"
DRAG = """async ({view}, [step, paint]) => {
  const {gestures, model} = view;
  const painted = () => new Promise((done) => requestAnimationFrame(() => done(performance.now())));
  gestures.held = gestures.targets().filter((target) => target.drag).pop();
  if (paint !== null)
    gestures.held = {layer: "Brush", index: 0, at: [60 + 20 * paint, 130], drag: true};
  gestures.cursor = [gestures.held.at[0] + step, gestures.held.at[1]];
  const answered = new Promise((done) => model.on("msg:custom", done)).then(painted);
  const start = performance.now();
  gestures.drag();
  const end = await answered;
  gestures.held = null;
  return end - start;
}"""

if __name__ == "__main__":
    print("| Explorer | Median | Worst of 16 |\n|---|---|---|")
    cells = [f"sw.explorers.{name}({arguments})" for name, arguments in EXPLORERS.items()]
    with tempfile.TemporaryDirectory() as folder, Lab.start(folder) as lab:
        notebook = lab.open(["import secr_widgets as sw", *cells])
        notebook.run_all()
        for index, name in enumerate(EXPLORERS, 1):
            canvases = notebook.show_output(index).locator(".sw-front")
            canvases.first.wait_for()
            for canvas in canvases.all():
                notebook.page.wait_for_function("node => node.view", arg=canvas.element_handle())
            notebook.page.wait_for_timeout(500)  # Let the scroll and the first drawing finish.
            canvas = next(canvas for canvas in canvases.all() if canvas.evaluate(HAS_HANDLE))
            drags = {name: [[22 if turn % 8 < 4 else -22, None] for turn in range(16)]}
            if name == "Terrain":
                drags["Terrain, painting"] = [[20, turn] for turn in range(16)]
            for label, each in drags.items():
                ms = [canvas.evaluate(DRAG, drag) for drag in each]
                print(f"| {label} | {statistics.median(ms):.0f} ms | {max(ms):.0f} ms |")
