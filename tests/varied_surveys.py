"""Clean simulated surveys of many designs, on which the data check should stay quiet."""

from dataclasses import replace

import numpy as np
import shapely

import secr_widgets as sw

VARIATIONS = [{}, {}, {"share": 0.5, "sigma_ratio": 2}, {"sigma_sd": 0.3}, {"trap_response": 0.3}]


def layout(rng, sigma):
    kind, step = (
        rng.choice(["multi", "single", "proximity", "count"]),
        sigma * rng.uniform(0.7, 2.5),
    )
    nx, ny, seed = *rng.integers(4, 11, 2), rng
    region = shapely.Point(0, 0).buffer(step * nx / 1.5)
    lines = [[(0, 2 * step * k), (step * ny, 2 * step * k)] for k in range(nx // 2)]
    makers = [
        lambda: sw.grid(nx, ny, step, kind),
        lambda: sw.grid(nx + 3, ny + 3, step, kind, hollow=True),
        lambda: sw.line(nx * 4, step, kind),
        lambda: sw.random_layout(region, nx * ny, kind, seed=seed),
        lambda: sw.random_layout(region, nx + 4, kind, cluster=sw.grid(2, 2, step / 2), seed=seed),
        lambda: sw.systematic_layout(
            region.buffer(9 * step), 8 * step, kind, cluster=sw.grid(3, 3, step)
        ),
        lambda: sw.lacework_layout(region, 3 * step, step, kind),
        lambda: sw.transects(lines),
        lambda: sw.polygons(region),
    ]
    return makers[rng.integers(len(makers))]()


def clean_survey(seed):
    """A survey of one to three sessions, and its mask."""
    rng = np.random.default_rng(seed)
    sigma, occasions = 10 ** rng.uniform(1, 3.7), int(rng.choice([3, 5, 10, 40]))
    detectors = layout(rng, sigma)
    if rng.random() < 0.3:
        detectors = replace(detectors, usage=1.0 * (rng.random((len(detectors), occasions)) < 0.8))
    name, narrowing = [("HHN", 1), ("HHN", 1), ("HEX", 0.6), ("HHR", 1)][rng.integers(4)]
    extra = {"z": rng.uniform(3.5, 6)} if name == "HHR" else {}
    rate = rng.uniform(0.4, 2) / occasions * (3 if detectors.searched else 1)
    detection = sw.Detection(name, lambda0=rate, sigma=sigma * narrowing, **extra)
    mask = sw.make_mask(detectors, 5 * sigma, spacing=sigma)
    esa = sw.effective_sampling_area(detectors, detection, mask, occasions)
    how = {"density": rng.uniform(12, 90) / esa, "mask": mask, "seed": rng}
    how["variation"] = sw.Variation(**VARIATIONS[rng.integers(len(VARIATIONS))])
    sessions = [
        replace(sw.simulate_survey(detectors, detection, occasions, **how).session(), name=str(n))
        for n in range(rng.choice([1, 1, 1, 3]))
    ]
    return sw.Survey(tuple(sessions)), mask
