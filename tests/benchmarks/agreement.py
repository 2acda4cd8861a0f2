"""Agreement with R's secr, and speed beside it. Run from `tests`: python -m benchmarks.agreement"""

import statistics
import time

from reference_cases import all_cases, differences

import secr_widgets as sw


def timed(cases):
    """Each case, its fit with standard errors and warnings, and the best of seven times.

    The rounds are spread out, so that a busy spell on a shared machine spoils only some.
    """
    inputs = [(case.read(), case.options) for case in cases]
    fits, best = [None] * len(cases), [float("inf")] * len(cases)
    for _ in range(7):
        for index, (survey, options) in enumerate(inputs):
            start = time.perf_counter()
            fits[index] = fit = sw.fit(survey, warn=False, **options)
            _ = fit.estimates, fit.warnings
            best[index] = min(best[index], time.perf_counter() - start)
    return zip(cases, fits, best, strict=True)


def spread(values, unit):
    return " to ".join(dict.fromkeys(f"{pick(values):,.0f}" for pick in (min, max))) + unit


if __name__ == "__main__":
    print("| Case | Fits | Estimates | SEs | Time | Faster |\n" + "|---" * 6 + "|")
    ratios, rows = {"point detectors": [], "searches": []}, {}
    for case, fit, seconds in timed([case for case in all_cases() if case.folder]):
        ratio = case.expected["secr_seconds"] / seconds
        if "model" not in case.expected:
            searched = fit.survey.sessions[0].detectors.searched
            ratios["searches" if searched else "point detectors"].append(ratio)
        rows.setdefault(case.name, []).append((*differences(fit, case.expected), seconds, ratio))
    for name, fits in rows.items():
        estimates, errors, seconds, faster = zip(*fits, strict=True)
        print(
            f"| {name} | {len(fits)} | {max(estimates):.3%} | {max(errors):.2%} "
            f"| {spread([1000 * s for s in seconds], ' ms')} | {spread(faster, '×')} |"
        )
    for kind, values in ratios.items():
        mean = statistics.geometric_mean(values)
        print(f"Null models, {kind}: at least {min(values):.1f}×; geometric mean {mean:.0f}×.")
