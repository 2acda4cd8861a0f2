"""Design: speed, and simulation beside the formulae. From `tests`: python -m benchmarks.design"""

import json
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

import pandas as pd

import secr_widgets as sw
from secr_widgets.widgets.designer.views import PLANS, VIEWS

HHN = sw.Detection("HHN", lambda0=0.2, sigma=20)


def milliseconds(action, times=9):
    taken = []
    for index in range(times):
        start = time.perf_counter()
        action(index)
        taken.append(1000 * (time.perf_counter() - start))
    return f"{statistics.median(taken):.0f} ms"


def responsiveness():
    designer = sw.Designer(rows=10, columns=10)

    def change(index):
        designer.controls["sigma"].value += 0.1

    for tab, views in enumerate(VIEWS.values()):
        designer.tabs.selected_index = tab
        for view in [view for view in views if view not in ("Replicates", PLANS)]:
            designer.controls["view"].value = view
            print(f"Numbers and the {view} view:", milliseconds(change))
    usual = sw.Designer(cost_visit=4)
    print("Cost against power:", milliseconds(lambda _: usual.controls["compare"].click(), 3))
    print("The Optimise button:", milliseconds(lambda _: usual.optimise(wait=True), 1))
    fresh = lambda _: sw.Design(sw.grid(10, 10, 20, "proximity"), 5, HHN)  # noqa: E731
    print("Optimal spacing:", milliseconds(lambda index: fresh(index).optimal_spacing()))
    design = sw.Design(sw.grid(8, 8, 20, "proximity"), 5, HHN, 5, 80)
    print(
        "200 fitted replicates, one core:",
        milliseconds(lambda _: sw.replicate(design, 200, seed=1), 1),
    )


def placement():
    folder = Path(__file__).parents[1] / "design" / "valley"
    theirs = json.loads((folder / "expected.json").read_text())
    sites, mask = (
        sw.read_detectors(folder / "candidates.csv", "count"),
        sw.read_mask(folder / "mask.csv"),
    )
    detection = sw.Detection("HHN", lambda0=theirs["lambda0"], sigma=theirs["sigma"])
    design = sw.Design(sites, theirs["density"], detection, theirs["occasions"], mask=mask)
    print(f"secrdesign: min(n, r) = {min(theirs['n'], theirs['r']):.2f}")
    for seed in range(5):
        start = time.process_time()
        best = design.optimise(sites, theirs["detectors"], seed=seed).expected
        seconds = time.process_time() - start
        ratio = theirs["secrdesign_cpu_seconds"] / seconds
        print(
            f"Seed {seed}: {min(best.n, best.r):.2f} in {seconds:.2f} s, {ratio:.0f} times faster"
        )


def compare(task):
    seed, (side, kind, density, lambda0, k, occasions) = task
    detection = replace(HHN, lambda0=lambda0, sigma=100 * k / density**0.5)
    design = sw.Design(sw.grid(side, side, 20, kind), density, detection, occasions)
    found = sw.summarise_replicates(sw.replicate(design, 1000, seed=seed, method="counts"))
    return [
        (
            kind,
            name,
            found.value[name] / expected - 1,
            (found.value[name] - expected) / found.mc_error[name],
        )
        for name, expected in vars(design.expected).items()
    ]


def formulae(sides, kinds):
    tasks = list(enumerate(product(sides, kinds, (5, 20), (0.05, 0.2), (0.5, 1), (2, 5, 10))))
    start = time.perf_counter()
    with ProcessPoolExecutor(2) as pool:
        rows = [row for rows in pool.map(compare, tasks) for row in rows]
    print(f"\n{len(tasks)} scenarios x 1,000 surveys: {time.perf_counter() - start:.0f} s")
    groups = pd.DataFrame(rows, columns=["detector", "count", "difference", "z"]).groupby(
        ["detector", "count"]
    )
    print(groups.agg({"difference": ["mean", "min", "max"], "z": ["mean", "std"]}).round(4))


if __name__ == "__main__":
    placement()
    responsiveness()
    formulae((6, 10), ("multi", "proximity", "count"))
    formulae((6,), ("single",))
