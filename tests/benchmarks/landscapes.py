"""Least-cost paths, on one thread. Run from `tests`: python -m benchmarks.landscapes [PART]"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import statistics
import sys
import time
from itertools import product

import numpy as np
from benchmarks.agreement import timed
from landscape_cases import hill_survey, landscape_cases, on_open_ground, recovered

import secr_widgets as sw


def large():
    survey, mask = hill_survey(1, 1, side=10, spacing=5.17)
    start, cpu = time.perf_counter(), time.process_time()
    fit = sw.fit(survey, "HHN", mask=mask, distance="path", model={"resistance": "rough"})
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert fit.converged
    print(
        f"\r{len(survey.detectors)} detectors, {len(mask):,} cells, {survey.n_animals} animals: "
        f"{time.perf_counter() - start:.1f} s ({time.process_time() - cpu:.1f} s of processor "
        f"time), {peak:.0f} MB"
    )


def agreement():
    print("| Case | Model | Coefficients, in SEs | SEs | Time | Faster |\n" + "|---" * 6 + "|")
    ratios = []
    for case, fit, seconds in timed(landscape_cases()):
        gap, error = case.gaps(fit)
        ratios.append(case.expected["secr_cpu_seconds"] / seconds)
        cells = case.name, fit.label, f"{gap:.3f}", f"{error:.1%}", f"{seconds:.2f} s"
        print(f"\r| {' | '.join(cells)} | {ratios[-1]:.0f}× |")
    print(f"At least {min(ratios):.0f}×; geometric mean {statistics.geometric_mean(ratios):.0f}×.")


def open_ground():
    offsets = [(0, 0), (0.5, 0), (0.5, 0.5), (0.25, 0.25), (0.1, 0.4), (0.49, 0.51)]
    for spacing in (8, 12.5, 20):
        gaps = [on_open_ground(o, spacing, seed) - 1 for o, seed in product(offsets, (1, 2, 3))]
        print(f"Cells of {spacing / 25:.2f}σ: D differs by {min(gaps):+.2%} to {max(gaps):+.2%}")


def recovery():
    print("| Slope | Converged | Mean | SD | Mean SE | Coverage | Bias in D | Coverage |")
    for slope in (0, 1.2):
        found = recovered(slope, 200)
        mean, sd = found.mean(), np.std(found.slope, ddof=1)
        print(
            f"\r| {slope} | {found.converged.sum()} | {mean.slope:.3f} | {sd:.3f} | {mean.se:.3f} "
            f"| {mean.covered:.1%} | {mean.D / 8 - 1:+.1%} | {mean.D_covered:.1%} |"
        )


if __name__ == "__main__":
    for part in (large, agreement, open_ground, recovery):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
