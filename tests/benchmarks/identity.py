"""What errors of identity do to density, and which give a warning.

From `tests`: python -m benchmarks.identity [SURVEYS]
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import secr_widgets as sw

STATIONS = sw.grid(8, 8, 1000, detector="proximity")
BOBCAT, DENSITY = sw.Detection(g0=0.15, sigma=700), 0.004
MASK = sw.make_mask(STATIONS, 3000, spacing=500)
LEFT = ["left", "both"]
DROPOUT = {"loci": 8, "dropout": 0.05}


def without_right_names(pictures):
    """Choose animals and not pictures, so that a matched animal keeps its right flanks."""
    rows = pictures.records
    return replace(pictures, records=rows[~rows.animal.str.startswith("R")])


def poor_pictures_of_known_animals(pictures):
    rows = pictures.records.assign(animal=pictures.records.true_animal)
    return replace(pictures, records=rows[rows.animal.isin(rows.animal[rows.readable])])


def young_missed(pictures):
    rows = pictures.records
    seen = np.random.default_rng(len(rows)).random(len(rows)) < 0.5
    return replace(pictures, records=rows[(rows.age == "adult") | seen])


def near_matches_joined(samples):
    """Join genotypes that differ at up to a quarter of their loci, if dropout explains it."""

    def near(one, other):
        pairs = [(set(a), set(b)) for a, b in zip(one.split(), other.split(), strict=True)]
        different = [a < b or b < a for a, b in pairs if a != b]
        return len(different) <= len(pairs) // 4 and all(different)

    rows, names = samples.records, {}
    fullest_first = sorted(
        set(rows.genotype), key=lambda one: (-sum(a != b for a, b in one.split()), one)
    )
    for one in fullest_first:
        names[one] = next((other for other in names.values() if near(one, other)), one)
    return replace(samples, records=rows.assign(animal=rows.genotype.map(names)))


CASES = {
    "No errors": ({}, None),
    "Flanks never matched": ({"one_flank": 1}, None),
    "Flanks never matched; left only": ({"one_flank": 1}, lambda s: s.keep(flank=LEFT)),
    "20% of pictures show both flanks": ({"one_flank": 0.8}, None),
    "20% show both; left and both only": ({"one_flank": 0.8}, lambda s: s.keep(flank=LEFT)),
    "20% show both; R names dropped": ({"one_flank": 0.8}, without_right_names),
    "20% unreadable, kept if they match": ({"unreadable": 0.2}, poor_pictures_of_known_animals),
    "20% unreadable, discarded": ({"unreadable": 0.2}, None),
    "20% unreadable, each a new animal": ({"unreadable": 0.2, "unreadable_as": "new"}, None),
    "20% unreadable, all `unknown`": ({"unreadable": 0.2, "unreadable_as": "unknown"}, None),
    "30% have two young": ({"mothers": 0.3}, None),
    "30% have two young; adults only": ({"mothers": 0.3}, lambda s: s.keep(age="adult")),
    "30% have two young, missed half the time": ({"mothers": 0.3}, young_missed),
    "3 loci": ({"loci": 3}, None),
    "3 loci, 5% dropout": (DROPOUT | {"loci": 3}, None),
    "8 loci": ({"loci": 8}, None),
    "8 loci, 1% dropout": (DROPOUT | {"dropout": 0.01}, None),
    "8 loci, 5% dropout": (DROPOUT, None),
    "16 loci, 5% dropout": (DROPOUT | {"loci": 16}, None),
    "8 loci, 5% dropout, 3 repeats": (DROPOUT | {"repeats": 3}, None),
    "8 loci, 5% dropout; near matches joined": (DROPOUT, near_matches_joined),
    "16 loci, 5% dropout; near matches joined": (DROPOUT | {"loci": 16}, near_matches_joined),
    "8 loci, 5% dropout; seen once dropped": (DROPOUT, sw.Identities.drop_seen_once),
    "No errors; seen once dropped": ({}, sw.Identities.drop_seen_once),
}
TESTED_FOR_FIT = [
    "No errors",
    "Flanks never matched",
    "20% unreadable, each a new animal",
    "20% unreadable, all `unknown`",
    "30% have two young",
    "3 loci",
    "8 loci, 5% dropout",
]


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


def rejected(case, surveys):
    """The share of surveys whose model the test of fit rejects."""
    fits = (sw.fit(spoiled(case, seed).survey, mask=MASK, warn=False) for seed in range(surveys))
    checks = (fit.goodness_of_fit(seed=seed, replicates=99) for seed, fit in enumerate(fits))
    return np.mean([check.p_value <= 0.05 for check in checks])


def with_classes(surveys):
    """With 5% dropout, the density from two classes of σ as a multiple of that from one."""
    ratios = []
    for seed in range(surveys):
        survey = spoiled("8 loci, 5% dropout", seed).survey
        one, two = (sw.fit(survey, mask=MASK, warn=False, model=m) for m in (None, {"sigma": "h2"}))
        ratios.append(two.estimates.estimate["D"] / one.estimates.estimate["D"])
    return np.array(ratios)


def with_wider_buffer(surveys):
    """With 3 loci, the density with three times the buffer, as a multiple of the truth."""
    wide = sw.make_mask(STATIONS, 9000, spacing=500)
    fits = (
        sw.fit(spoiled("3 loci", seed).survey, mask=wide, warn=False) for seed in range(surveys)
    )
    return np.array([fit.estimates.estimate["D"] / DENSITY for fit in fits])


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
    few = max(surveys // 5, 1)
    for case in TESTED_FOR_FIT:
        print(f"{case}: the test of fit rejects {rejected(case, few):.0%} of {few}")
    print("Two classes multiply D by", np.quantile(with_classes(few), [0, 0.5, 1]).round(1))
    print(f"3 loci, with a buffer of 9 km: bias {with_wider_buffer(few).mean() - 1:+.0%}")
    ms = np.concatenate([slider_times(e) for e in ("flanks", "unreadable", "young", "genotypes")])
    print(f"WhoIsThat: median {np.median(ms):.0f} ms, worst {ms.max():.0f} ms")
