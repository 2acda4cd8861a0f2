"""Record the README's animation in real JupyterLab: `python -m notebooks.figures.animation`."""

import sys
import tempfile
from io import BytesIO
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]
SIMULATOR = """import secr_widgets as sw
sim = sw.Simulator(seed=7, n_animals=30, g0=0.35, speed="slow", panels=["readout", "matrix"],
    controls=["run", "step", "new"], readouts=["occasion", "individuals", "density_km2"])
sim"""
FRAMES, STEP_MS = 84, 110
# The page's clock moves only when told to, so that a slow screenshot leaves no gap.
CLOCK = """window.clock = 0;
const frame = window.requestAnimationFrame;
window.requestAnimationFrame = (draw) => frame((now) => draw(window.clock || now));
const real = performance.now.bind(performance);
performance.now = () => window.clock || real();"""

if __name__ == "__main__":
    sys.path.insert(0, str(ROOT / "tests"))
    from browser.lab import Lab

    with tempfile.TemporaryDirectory() as folder, Lab.start(folder) as lab:
        notebook = lab.open([SIMULATOR], prepare=lambda page: page.add_init_script(CLOCK))
        notebook.run_all()
        box = notebook.widget(0).bounding_box()
        notebook.canvas_state("view.frames")
        notebook.page.evaluate("window.clock = performance.now()")
        notebook.button("Run").click()
        frames = []
        for _ in range(FRAMES):
            notebook.page.evaluate(f"window.clock += {1.5 * STEP_MS}")
            notebook.page.wait_for_timeout(40)
            frames.append(Image.open(BytesIO(notebook.page.screenshot(clip=box))).convert("RGB"))
    palette = frames[-1].quantize(128)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        ROOT / "docs/simulator.gif", save_all=True, append_images=rest, duration=STEP_MS, loop=0
    )
