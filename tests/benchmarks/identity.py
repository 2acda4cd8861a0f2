"""What errors of identity do to density, and which give a warning.

From `tests`: python -m benchmarks.identity [SURVEYS]
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd

import secr_widgets as sw

STATIONS = sw.grid(8, 8, 1000, detector="proximity")
BOBCAT, DENSITY = sw.Detection(g0=0.15, sigma=700), 0.004
MASK = sw.make_mask(STATIONS, 3000, spacing=500)
LEFT = ["left", "both"]
DROPOUT = {"loci": 8, "dropout": 0.05}
CASES = {
    "No errors": ({}, None),
    "Flanks never matched": ({"one_flank": 1}, None),
    "Flanks never matched; left only": ({"one_flank": 1}, lambda s: s.keep(flank=LEFT)),
    "20% of pictures show both flanks": ({"one_flank": 0.8}, None),
    "20% show both; left and both only": ({"one_flank": 0.8}, lambda s: s.keep(flank=LEFT)),
    "20% unreadable, discarded": ({"unreadable": 0.2}, None),
    "20% unreadable, each a new animal": ({"unreadable": 0.2, "unreadable_as": "new"}, None),
    "20% unreadable, all `unknown`": ({"unreadable": 0.2, "unreadable_as": "unknown"}, None),
    "30% have two young": ({"mothers": 0.3}, None),
    "30% have two young; adults only": ({"mothers": 0.3}, lambda s: s.keep(age="adult")),
    "3 loci": ({"loci": 3}, None),
    "3 loci, 5% dropout": (DROPOUT | {"loci": 3}, None),
    "8 loci": ({"loci": 8}, None),
    "8 loci, 1% dropout": (DROPOUT | {"dropout": 0.01}, None),
    "8 loci, 5% dropout": (DROPOUT, None),
    "16 loci, 5% dropout": (DROPOUT | {"loci": 16}, None),
    "8 loci, 5% dropout, 3 repeats": (DROPOUT | {"repeats": 3}, None),
    "8 loci, 5% dropout; seen once dropped": (DROPOUT, sw.Identities.drop_seen_once),
    "No errors; seen once dropped": ({}, sw.Identities.drop_seen_once),
}


def spoiled(case, seed):
    survey = sw.simulate_survey(STATIONS, BOBCAT, 8, density=DENSITY, seed=seed)
    errors, remedy = CASES[case]
    identities = sw.misidentify(survey, seed=seed, **errors)
    return remedy(identities) if remedy else identities


def measure(case, surveys):
    """A row for each survey, with the estimates as multiples of their true values."""
    rows = []
    for seed in range(surveys):
        survey = spoiled(case, seed).survey
        fit = sw.fit(survey, mask=MASK, warn=False)
        D, g0, sigma = fit.estimates.estimate.to_numpy() / (DENSITY, BOBCAT.g0, BOBCAT.sigma)
        lcl, ucl = fit.estimates.loc["D", ["lcl", "ucl"]] / DENSITY
        checked = survey.check().warnings
        own = [text for text in fit.warnings if text not in checked]
        rows.append((survey.n_animals, D, g0, sigma, lcl, ucl, checked, own))
    return pd.DataFrame(rows, columns=["n", "D", "g0", "sigma", "lcl", "ucl", "check", "fit"])


def coverage(table, truth=1):
    return ((table.lcl < truth) & (truth < table.ucl)).mean()


def reader_warns(case, seed):
    """Whether `read_survey` warns of flanks, if the table has a column for them."""
    rows = spoiled(case, seed).records[["animal", "occasion", "detector", "flank"]]
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        sw.read_survey(rows, STATIONS, occasions=8)
    return any("keep=" in str(warning.message) for warning in raised)


def slider_times(error):
    """Milliseconds of processor time in which the explorer answers each step of its slider."""
    rate, times = sw.explorers.WhoIsThat(error).controls["rate"], []
    for value in range(rate.step, rate.max + 1, rate.step):
        start = time.process_time()
        rate.value = value
        times.append(1000 * (time.process_time() - start))
    return times


if __name__ == "__main__":
    surveys = int(sys.argv[1]) if sys.argv[1:] else 200
    print("| Errors and remedy | n | Bias of D | Of g0 | Of σ | Empirical RSE | Coverage ", end="")
    print("| Check warns | Fit adds a warning |\n" + "|---" * 9 + "|")
    added = []
    for case in CASES:
        table = measure(case, surveys)
        cells = [case, f"{table.n.mean():.0f}"]
        cells += [f"{table[name].mean() - 1:+z.0%}" for name in ("D", "g0", "sigma")]
        shares = [table.D.std() / table.D.mean(), coverage(table)]
        shares += [table[name].map(bool).mean() for name in ("check", "fit")]
        print("|", " | ".join(cells + [f"{share:.0%}" for share in shares]), "|", flush=True)
        added += [text for texts in table.fit for text in texts]
        if case == "30% have two young":
            families = f"bias {table.D.mean() / 1.6 - 1:+.0%}, coverage {coverage(table, 1.6):.0%}"
    print(f"\nWith young, against the density of all ages: {families}")
    print(pd.Series(added).str.split().str[:3].str.join(" ").value_counts().to_string())
    for case in ("Flanks never matched", "20% of pictures show both flanks"):
        share = np.mean([reader_warns(case, seed) for seed in range(surveys)])
        print(f"{case}: the reader warns in {share:.0%}")
    ms = np.concatenate([slider_times(e) for e in ("flanks", "unreadable", "young", "genotypes")])
    print(f"WhoIsThat: median {np.median(ms):.0f} ms, worst {ms.max():.0f} ms")
