"""Models with covariates, on one thread. Run from `tests`: python -m benchmarks.models"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import statistics
import sys
import time
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from benchmarks.agreement import timed
from model_cases import gaps, model_cases
from model_studies import bias, checked

import secr_widgets as sw
from secr_widgets.engine.simulation.baiting import baited_session


def long_study():
    rng, cameras = np.random.default_rng(1), sw.grid(10, 10, 2000, "proximity")
    trail = rng.random(100) < 0.4
    covariates = pd.DataFrame({"trail": np.where(trail, "on", "off")})
    truth, mask, sessions = sw.Detection(g0=0.01, sigma=2000), sw.make_mask(cameras, 8000), []
    for year in range(10):
        usage = (np.arange(365) + rng.integers(0, 365, (100, 1))) % 365 >= rng.integers(
            0, 40, (100, 1)
        )
        own = replace(cameras, usage=1.0 * usage, covariates=covariates)
        centres = sw.simulate_population(mask, 0.001, seed=rng)
        session = baited_session(own, truth, 365, centres, rng, 1 + trail, trap_response=2)
        sessions.append(replace(session, name=str(year)))
    print("| Sessions | Animals | Detections | Time | Peak memory |\n" + "|---" * 5 + "|")
    sw.fit(sw.Survey(sessions[:1]), mask=mask, model={"g0": "trail"}, warn=False)  # loads formulaic
    for count in (2, 5, 10):
        survey, start = sw.Survey(sessions[:count]), time.perf_counter()
        fit = sw.fit(survey, model={"g0": "bk + trail"})
        seconds, peak = (
            time.perf_counter() - start,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        )
        assert fit.converged
        print(
            f"\r| {count} | {survey.n_animals} | {survey.n_detections:,} | {seconds:.1f} s | "
            f"{peak / 1024:.0f} MB |"
        )


def agreement():
    print("| Case | Fits | Estimates | SEs | Time | Faster |\n" + "|---" * 6 + "|")
    rows = [
        (
            case.name,
            *gaps(fit, case.expected),
            1000 * seconds,
            case.expected["secr_cpu_seconds"] / seconds,
        )
        for case, fit, seconds in timed([case for case in model_cases() if case.folder])
    ]
    table = pd.DataFrame(rows, columns=["case", "gap", "error", "ms", "ratio"])
    for name, own in table.groupby("case", sort=False):
        print(
            f"\r| {name} | {len(own)} | {own.gap.max():.3%} | {own.error.max():.2%} "
            f"| {own.ms.min():.0f} to {own.ms.max():.0f} ms | {own.ratio.min():.0f} to "
            f"{own.ratio.max():.0f}× |"
        )
    print(
        f"At least {table.ratio.min():.0f}×; geometric mean "
        f"{statistics.geometric_mean(table.ratio):.0f}×."
    )


def studies():
    print(
        "| Effect | Null model's bias in D | Coverage | Matching model's bias | Coverage |\n"
        + "|---" * 5
        + "|"
    )
    for effect in ("bk", "trail"):
        cells = (
            f"{mean:.1%} ± {error:.1%} | {covered:.0%}"
            for mean, error, covered in bias(effect, 200)
        )
        print(f"| {effect} | {' | '.join(cells)} |")


def checks():
    print("| Check | Population | Animals | Bias in D | Rejected |\n" + "|---" * 5 + "|")
    for closure, populations in (
        (False, ("alike", "traps", "two ranges", "differ", "trap-shy", "trap-happy")),
        (True, ("alike", "staggered", "turnover")),
    ):
        for population, density in product(populations, (8,) if closure else (3, 8)):
            share, animals, error = checked(population, 200, 199, closure, density).mean(axis=0)
            name = "Closure" if closure else "Goodness of fit"
            print(f"\r| {name} | {population} | {animals:.0f} | {error:+.0%} | {share:.1%} |")


if __name__ == "__main__":
    for part in (long_study, agreement, studies, checks):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
