from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import secr_widgets as sw

HHN = sw.Detection("HHN", lambda0=0.2, sigma=20)
DETECTORS = sw.grid(6, 6, 30, "proximity")
DESIGN = sw.Design(DETECTORS, 12, HHN, 5, mask=sw.make_mask(DETECTORS, 80, nx=24))


def summary(design, count, **options):
    return sw.summarise_replicates(sw.replicate(design, count, seed=1, **options))


@pytest.mark.parametrize("kind", ["multi", "proximity", "count"])
def test_counts_match_the_formulae_with_uneven_density_and_effort(kind):
    usage = np.random.default_rng(1).choice([0, 1, 2], (36, 5))
    mask = DESIGN.mask.with_covariates(D=lambda x, y: 2 + (x + 80) / 15)
    design = sw.Design(replace(DETECTORS, detector=kind, usage=usage), "D", HHN, 5, mask=mask)
    found = summary(design, 600, method="counts")
    for name in "nr":
        assert abs(found.value[name] - getattr(design.expected, name)) < 3.5 * found.mc_error[name]


def test_single_catch_traps_fall_short_of_the_formulae():
    design = replace(DESIGN, detectors=replace(DETECTORS, detector="single"), density=30)
    found = summary(design, 200, method="counts")
    for name in "nrm":
        assert found.value[name] + 5 * found.mc_error[name] < getattr(design.expected, name)


@pytest.mark.slow
def test_fits_hessians_and_the_rule_of_thumb_agree():
    table = sw.replicate(DESIGN, 150, seed=1)
    fits, hessians = sw.summarise_replicates(table), summary(DESIGN, 40, method="hessian")
    assert abs(fits.value["bias"]) < 3 * fits.mc_error["bias"]
    assert abs(fits.value["coverage"] - 0.95) < 3 * np.sqrt(0.0475 / 150)
    assert abs(fits.value["empirical_rse"] - fits.value["rse"]) < 3 * fits.mc_error["empirical_rse"]
    assert hessians.value["rse"] == pytest.approx(fits.value["rse"], rel=0.05)
    assert "bias" not in hessians.index
    assert DESIGN.calibrated(table).rse == pytest.approx(fits.value["rse"])
    assert DESIGN.calibrated(table).correction == pytest.approx(1, abs=0.15)


def test_patterns_keep_the_density_and_change_its_variance():
    variances, mean = {}, 12 * DESIGN.mask.area
    for pattern in ("even", "poisson", "clustered"):
        design = replace(DESIGN, population=sw.Population(pattern, mu=6, hsigma=0))
        sizes = np.array([len(design.centres(seed)) for seed in range(500)])
        assert abs(sizes.mean() - mean) < 3.5 * sizes.std() / np.sqrt(500)
        variances[pattern] = sizes.var() / mean
    assert variances["even"] < 0.2
    assert (variances["poisson"], variances["clustered"]) == pytest.approx((1, 1 + 6), rel=0.22)
    fixed = replace(design, distribution="binomial")
    assert {len(fixed.centres(seed)) - int(mean) for seed in range(30)} <= {0, 1}


def test_failed_fits_are_counted():
    table = sw.replicate(replace(DESIGN, density=0.4, occasions=2), 30, seed=1)
    assert 0 < table.failed.sum() < 30
    assert table.D.isna().equals(table.failed)
    assert (table.problem != "").equals(table.failed)
    assert sw.summarise_replicates(table).value["failed"] == table.failed.sum()


def test_a_bad_option_is_raised_and_not_counted_as_a_failure():
    with pytest.raises(sw.InputError, match="Did you mean 'detectfn'"):
        sw.replicate(DESIGN, 2, detectfun="HN")
    with pytest.raises(sw.InputError, match="detectfn must be"):
        sw.replicate(DESIGN, 2, detectfn="XX")


def test_an_interruption_keeps_the_finished_replicates(monkeypatch):
    calls, simulate = iter(range(4)), sw.Design.simulate

    def interrupted(design, seed):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return simulate(design, seed)

    monkeypatch.setattr(sw.Design, "simulate", interrupted)
    with pytest.warns(sw.DataWarning, match="after 3 of 9"):
        assert len(sw.replicate(DESIGN, 9, method="counts")) == 3


@pytest.mark.slow
def test_a_process_pool_gives_the_same_table():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        table = sw.replicate(DESIGN, 17, seed=4, executor=pool)
    pd.testing.assert_frame_equal(table, sw.replicate(DESIGN, 17, seed=4), check_exact=True)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_table():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
        table = sw.replicate(DESIGN, 17, seed=4, executor=client.get_executor())
    pd.testing.assert_frame_equal(table, sw.replicate(DESIGN, 17, seed=4), check_exact=True)
