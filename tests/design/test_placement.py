import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import secr_widgets as sw
from secr_widgets.design.placement import Sites

HHN = sw.Detection("HHN", lambda0=0.15, sigma=30)
KINDS = ("count", "proximity", "multi")


def scarcer(design):
    return min(design.expected.n, design.expected.r)


def scattered(kind, count, seed, usage=False):
    rng = np.random.default_rng(seed)
    effort = rng.choice([0, 0.5, 1, 2], (count, 5)) + np.eye(5)[0] if usage else None
    sites = sw.Detectors(rng.uniform(0, 200, (count, 2)), kind, usage=effort)
    return sw.Design(sites, 4, HHN, 5, mask=sw.make_mask(sites, 100, spacing=25))


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_it_beats_the_genetic_algorithm_of_secrdesign(seed):
    folder = Path(__file__).with_name("valley")
    theirs = json.loads((folder / "expected.json").read_text())
    sites = sw.read_detectors(folder / "candidates.csv", "count")
    best = sw.Design(sites, 4, HHN, 5, mask=sw.read_mask(folder / "mask.csv")).optimise(
        sites, 30, seed=seed
    )
    assert len(set(best.detectors.ids) & set(sites.ids)) == 30
    assert scarcer(best) >= min(theirs["n"], theirs["r"])


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.sampled_from(KINDS), st.integers(0, 999), st.booleans())
def test_the_score_of_a_swap_is_that_of_the_design_that_it_makes(kind, seed, usage):
    design = scattered(kind, 8, seed, usage)
    scores = Sites(design).swaps(np.arange(4))
    swapped = replace(design, detectors=design.detectors.subset(np.array([0, 6, 2, 3])))
    assert scores[1, 6] == pytest.approx(scarcer(swapped))


@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_the_best_of_all_the_choices(kind):
    design = scattered(kind, 10, 3, usage=True)
    choices = (design.detectors.subset(np.array(c)) for c in combinations(range(10), 4))
    best = max(scarcer(replace(design, detectors=choice)) for choice in choices)
    assert scarcer(design.optimise(design.detectors, 4, seed=1)) == pytest.approx(best)


def test_a_watcher_sees_ever_better_layouts_and_a_seed_repeats():
    design, seen = scattered("proximity", 30, 1), []
    best = design.optimise(design.detectors, 8, seed=1, watch=seen.append)
    scores = [scarcer(replace(design, detectors=layout)) for layout in seen]
    assert len(scores) > 2
    assert (np.diff(scores) > 0).all()
    assert scores[-1] == pytest.approx(scarcer(best))
    assert design.optimise(design.detectors, 8, seed=1).detectors.ids == best.detectors.ids


def test_detectors_go_where_the_animals_are():
    sites = sw.grid(12, 4, 30, "proximity")
    mask = sw.make_mask(sites, 100, spacing=25)
    design = sw.Design(sites, np.where(mask.xy[:, 0] > 200, 10, 0.1), HHN, mask=mask)
    assert design.optimise(sites, 6, seed=1).detectors.xy[:, 0].min() > 200


def test_with_no_mask_the_animals_are_round_the_candidates_wherever_those_are():
    plan = sw.Design(sw.grid(2, 3, 30, "proximity"), 4, HHN)
    best = plan.optimise(sw.grid(4, 4, 30, "multi", origin=(9000, 9000)), seed=1)
    assert (len(best.detectors), best.detectors.detector) == (6, "proximity")
    assert scarcer(best) >= 0.999 * scarcer(plan)


def test_the_warning_stays_for_as_long_as_the_sites_do():
    design = scattered("count", 6, 1)
    best = design.optimise(design.detectors, 6)
    assert "simulate this layout" in replace(best, occasions=9).warnings[0]
    assert "simulate this layout" not in str(replace(best, detectors=sw.grid()).warnings)


@pytest.mark.parametrize(
    ("candidates", "n", "message"),
    [
        (sw.grid(2, 2), 5, "only 4 candidate sites for 5"),
        (sw.grid(2, 2), 0, "n must be"),
        ([(0, 0)], 1, "candidates must be"),
        (sw.grid(2, 2, origin=(5e5, 5e6)), 2, "same coordinates"),
        (sw.transects([[(0, 0), (99, 0)]]), 1, "needs point detectors"),
    ],
)
def test_bad_input_is_explained(candidates, n, message):
    with pytest.raises(sw.InputError, match=message):
        scattered("count", 6, 1).optimise(candidates, n)
