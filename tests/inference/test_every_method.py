"""Every method of a fit, crossed with every sort of fit, against a second route to its answer."""

from functools import cache

import numpy as np
import pytest
from false_identities import density_without
from inference.second_route import SecondRoute
from pytest import approx
from scipy.special import logit
from scipy.stats import chi2
from sorts_of_fit import PLOT, SORTS, fit_of

import secr_widgets as sw
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.report.page import Page

COLUMNS = ["estimate", "se", "lcl", "ucl"]
CHECKS = {}
NAMES_ONLY = {"survey", "masks", "mask", "level", "crs", "label", "likelihood", "warnings", "plot"}
"""The members that compute no figure."""


def check(*members):
    return lambda function: CHECKS.setdefault(members, function)


def each_session(fit):
    return [(at, session.name) for at, session in enumerate(fit.survey.sessions)]


def same(row, expected):
    """The gradient of the ESA is from before the optimiser's last step, of under 0.01 SE."""
    assert row["estimate"] == approx(expected[0], rel=1e-5)
    assert row[COLUMNS].tolist() == approx(expected, rel=1e-3)


@check("coefficients", "covariance", "converged")
def maximum(fit, route):
    score = route.gradient(route.log_likelihood)
    # With resistance, the likelihood has kinks. The steps must be long enough to pass over them,
    # and the SEs then depend a little on their length.
    inner, outer, error = (
        (0.02, 0.02, 0.02) if "resistance.rough" in route.beta else (1e-4, 1e-3, 0.003)
    )
    hessian = route.gradient(lambda b: route.gradient(route.log_likelihood, b, inner), step=outer)
    assert fit.converged
    assert score @ fit.covariance.to_numpy() @ score < 0.01**2
    se = np.sqrt(np.diag(np.linalg.inv(-hessian)))
    assert fit.coefficients.se.tolist() == approx(se, rel=error)
    assert np.sqrt(np.diag(fit.covariance)) == approx(se, rel=error)
    width = (fit.coefficients.ucl - fit.coefficients.lcl) / fit.coefficients.se / 2
    assert width.tolist() == approx([np.sqrt(chi2.ppf(fit.level, 1))] * len(se))


@check("log_likelihood_at")
def likelihood_elsewhere(fit, route):
    best = fit.coefficients.estimate
    assert fit.log_likelihood_at(best) == approx(fit.log_likelihood, abs=1e-5)
    moved = best + 0.3 * fit.coefficients.se
    drop = route.log_likelihood(best) - route.log_likelihood(moved)
    assert fit.log_likelihood - fit.log_likelihood_at(moved) == approx(drop, abs=1e-3)


@check("estimates", "predict")
def densities(fit, route):
    groups = ["", *"FM" * route.grouped]
    for (at, name), group in (
        (session, group) for session in each_session(fit) for group in groups
    ):
        expected = route.row(
            lambda beta, at=at, g=group: route.total(beta, at, g).mean(), route.counting(at, group)
        )
        same(fit.predict(session=name, **{"g": group} if group else {}).loc["D"], expected)
        label = f"D group {group}" if group else f"D session {name}"
        if len(fit.masks) == 1 or (not group and "D.g" not in "".join(route.beta.index)):
            same(fit.estimates.loc[label if label in fit.estimates.index else "D"], expected)
    if not route.conditional:

        def overall(beta):
            animals = (route.total(beta, at).mean() * m.area for at, m in enumerate(fit.masks))
            return sum(animals) / sum(mask.area for mask in fit.masks)

        same(fit.estimates.loc["D"], route.row(overall))
    elif not route.by_sex:
        assert fit.estimates.estimate["D"] == approx(fit.survey.n_animals / fit.esa)


@check("detection", "detection_band", "reach")
def detection(fit, route):
    first, d = "F" * (route.by_sex or route.mixture), 30
    same(fit.estimates.loc["sigma"], route.row(lambda beta: route.detection(beta, 0, first).sigma))
    if "g0" in route.beta:
        same(fit.estimates.loc["g0"], route.row(lambda b: route.detection(b, 0).g0, link=logit))
    assert fit.detection.parameters == approx(route.detection(route.beta, 0, first).parameters)
    hazard = np.delete(route.row(lambda beta: float(route.detection(beta, 0, first).hazard(d))), 1)
    assert fit.detection_band(d).iloc[0].tolist() == approx(-np.expm1(-hazard), rel=1e-5)
    kinds = [kind for at, _ in each_session(fit) for kind in route.kinds(route.beta, at)]
    reach = max(kind.detection.reach for kind in kinds)
    if "resistance.rough" in route.beta:  # A metre costs from 1 to this much.
        assert reach / np.exp(route.beta["resistance.rough"]) < fit.reach < reach
    else:  # A path over open ground is up to 2.8% longer than a straight line.
        assert fit.reach == approx(reach, rel=0.028 if route.paths else 1e-6)


@check("effect")
def effects(fit, route):
    """Each level of a factor has the figures of its row in the estimates."""
    table, compared = fit.estimates, 0
    for parameter, term, word in [("D", "session", "session"), ("D", "g", "group")]:
        if any(name.startswith(f"D.{term}") for name in route.beta.index):
            for level, row in fit.effect(term, parameter).iterrows():
                same(row, table.loc[f"D {word} {level}"].tolist())
                compared += 1
    for term in {"session", "g", "sex", "h2"} & fitted_model(fit).model.predictors[
        "sigma"
    ].variables.keys():
        rows = table[table.index.str.startswith("sigma")]
        assert fit.effect(term, "sigma").to_numpy() == approx(rows.to_numpy())
        compared += 1
    if "resistance.rough" in route.beta:
        for rough, row in fit.effect("rough").iloc[1::20].iterrows():
            same(row, route.row(lambda beta, z=rough: np.exp(z * beta["resistance.rough"])))
    if "D.forest" in route.beta:
        curve = fit.effect("forest").estimate
        assert np.diff(np.log(curve)) / np.diff(curve.index) == approx(route.beta["D.forest"])
    elif not compared:
        with pytest.raises(sw.InputError, match="no such effect"):
            fit.effect("session")


@check("esa", "derived", "buffer_plateau")
def areas(fit, route):
    table = fit.derived()
    for at, name in each_session(fit):
        density, variance = route.derived(route.beta, at)
        row = route.row(lambda beta, at=at: route.derived(beta, at)[0], variance / density**2)
        same(table.loc[name], row)
        kinds, mask = list(route.kinds(route.beta, at)), fit.masks[at]
        sizes = [route.surface(route.beta, at, kind).mean() for kind in kinds]
        esa = np.average([kind.p.sum() * mask.cell_area for kind in kinds], weights=sizes)
        assert table.esa_ha[name] == approx(esa)
        assert table.animals[name] == fit.survey.session(name).n_animals
        plateau, detectors = fit.buffer_plateau(name), fit.survey.session(name).detectors
        # The plateau has its own cells, unless there are paths, which cannot leave the mask.
        fine = mask if route.paths else sw.make_mask(detectors, mask.buffer, spacing=5)
        areas = [kind.p.sum() * fine.cell_area for kind in route.kinds(route.beta, at, fine)]
        esa = np.average(areas, weights=sizes)
        assert np.interp(mask.buffer or np.inf, plateau.buffer, plateau.esa) == approx(esa, 0.003)
        assert (plateau.esa * plateau.density).dropna().tolist() == approx(
            [table.animals[name]] * plateau.density.count()
        )
    assert fit.esa == approx(table.esa_ha.sum())


@check("density_surface", "abundance")
def abundance(fit, route):
    for at, name in each_session(fit):
        mask = fit.masks[at]
        surface = fit.density_surface(name).covariates["D"].to_numpy()
        assert surface == approx(route.total(route.beta, at))
        for region in (None, PLOT):
            inside = mask.clip(region).contains(mask.xy)
            expected = route.row(
                lambda beta, at=at, cells=inside: route.total(beta, at)[cells].sum(),
                route.counting(at),
            )
            same(fit.abundance(region, name).iloc[0], mask.cell_area * np.array(expected))
            kinds = route.kinds(route.beta, at)
            missed = sum(route.surface(route.beta, at, kind) * (1 - kind.p) for kind in kinds)
            there = route.posteriors(at)[:, inside].sum() + mask.cell_area * missed[inside].sum()
            realised = fit.abundance(region, name, realised=True).iloc[0]
            assert realised.estimate == approx(there)
            assert realised.lcl < there < realised.ucl


@check("density_ratio")
def ratio(fit, route):
    names = [name for _, name in each_session(fit)]
    if "D session " + names[-1] not in fit.estimates.index:
        with pytest.raises(sw.InputError, match=r"two different sessions|one density"):
            fit.density_ratio(names[-1], names[0])
        return
    expected = route.row(
        lambda beta: route.total(beta, 1).mean() / route.total(beta, 0).mean(),
        route.counting(0) + route.counting(1),
    )
    same(fit.density_ratio(names[1], names[0]).iloc[0], expected)


@check("centre_posterior", "centres")
def centres(fit, route):
    for at, name in each_session(fit):
        expected, xy = route.posteriors(at), fit.masks[at].xy
        animals = fit.survey.session(name).animals
        found = np.array([fit.centre_posterior(animal, name) for animal in animals])
        assert found == approx(expected, abs=1e-6)
        table, means = fit.centres(name), expected @ xy
        errors = np.sqrt((expected * ((xy - means[:, None]) ** 2).sum(axis=2)).sum(axis=1))
        assert table.to_numpy() == approx(np.column_stack([means, errors]), abs=1e-3)


@check("space_use", "connectivity")
def movement(fit, route):
    sigma = route.detection(route.beta, 0, "F" * (route.by_sex or route.mixture)).sigma
    for at, name in each_session(fit):
        mask, animal = fit.masks[at], fit.survey.session(name).animals[0]
        kernel = np.exp(-((route.between_cells(route.beta, mask) / sigma) ** 2) / 2)
        for centre, cell in [
            (animal, fit.centre_posterior(animal, name).argmax()),
            (mask.xy[9], 9),
        ]:
            use = fit.space_use(centre, name).covariates["use"].to_numpy()
            assert use == approx(kernel[cell] / kernel[cell].sum(), abs=1e-9)
        found, reached = fit.connectivity(name).covariates, kernel * mask.cell_area
        # Paths are not followed beyond about 5σ.
        assert found["potential"].to_numpy() == approx(reached.sum(axis=0), rel=1e-4)
        assert found["weighted"].to_numpy() == approx(route.total(route.beta, at) @ reached, 1e-4)
        log = route.beta.get("resistance.rough", 0) * mask.covariates.get("rough", 0)
        assert found["resistance"].to_numpy() == approx(np.exp(np.asarray(log)))


@check("profile_interval", "log_likelihood", "aic", "aicc")
def profile(fit, route):
    """Held at a limit, the parameter costs the fit what a likelihood-ratio test allows."""
    name, model = fitted_model(fit).model.parameters[0], fitted_model(fit).model
    held = sw.fit(
        fit.survey,
        mask={session.name: mask for session, mask in route.sessions},
        model={p: its.formula.text for p, its in model.predictors.items() if its.formula.text},
        fixed={name: (limit := fit.profile_interval(name)[1])},
        conditional=route.conditional,
        distribution=model.distribution,
        classes=model.class_column,
        groups=model.group_column,
        distance=model.distance,
        warn=False,
    )
    link = logit(limit) if name == "g0" else np.log(limit)
    beta = held.coefficients.estimate.reindex(route.beta.index, fill_value=link)
    fall = route.log_likelihood(route.beta) - route.log_likelihood(beta)
    assert fall == approx(chi2.ppf(fit.level, 1) / 2, abs=0.01)
    assert fit.log_likelihood - held.log_likelihood == approx(fall, abs=1e-4)
    k, n = len(route.beta), fit.survey.n_animals
    assert held.aic - fit.aic == approx(2 * fall - 2, abs=1e-3)
    assert fit.aicc - fit.aic == approx(2 * k * (k + 1) / (n - k - 1))


@check("influence")
def influence(fit, route):
    """The first row is a refit, and the middle one is a step of Newton's method."""
    table, density = fit.influence(), fit.estimates.estimate["D"]
    assert len(table) == fit.survey.n_animals
    for row, error in ((table.iloc[0], 0.001), (table.iloc[len(table) // 2], 0.002)):
        without = density_without(fit, row.animal, row.session)
        assert row.change == approx(without - density, abs=error * density)


@check("simulate")
def simulation(fit, route):
    """The count of each session has the model's mean, and its variance: Poisson or binomial."""
    rng, size = np.random.default_rng(1), 40 if fit.survey.sessions[0].detectors.searched else 200
    counts = np.array([fit.simulate(rng).summary()["animals"] for _ in range(size)])
    for at, (_, mask) in enumerate(route.sessions):
        kinds = route.kinds(route.beta, at)
        mean = sum(route.surface(route.beta, at, kind) @ kind.p for kind in kinds) * mask.cell_area
        caught = mean / (route.total(route.beta, at).mean() * mask.area)
        variance = mean * (1 - route.binomial * caught)
        assert counts[:, at].mean() == approx(mean, abs=3.5 * np.sqrt(variance / size))
        assert counts[:, at].var() / variance == approx(1, abs=3.5 * np.sqrt(2 / size))


@check("goodness_of_fit", "closure_test")
def checks(fit, route):
    """The surveys behind the checks have the model's mean number of detections."""
    table, expected = fit.goodness_of_fit(1, replicates=49).tables["detector"], 0
    for at, (session, mask) in enumerate(route.sessions):
        for kind in route.kinds(route.beta, at):
            hazard = kind.hazard
            each = {
                "multi": -np.expm1(-hazard.sum(axis=0)),
                "proximity": -np.expm1(-hazard).sum(axis=0),
            }
            each = each.get(session.detectors.detector, hazard.sum(axis=0)) * session.occasions
            expected += each @ route.surface(route.beta, at, kind) * mask.cell_area
    assert table["observed"].sum() == fit.survey.n_detections
    assert table["expected"].sum() == approx(expected, rel=0.1)  # 3.5 Monte Carlo errors
    assert abs(fit.closure_test(1, replicates=19).expected_z) < 3.5 / np.sqrt(19)


@check("report", "notes")
def report(fit, route):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Page, "figure", lambda *_: None)
        written = fit.report("r.html", units="km2")
    scale = np.where(fit.estimates.index.str.match(r"D\b"), 100, 1)
    assert written.estimates[COLUMNS].to_numpy() == approx(
        fit.estimates.mul(scale, axis=0).to_numpy()
    )
    label = next((row for row in fit.estimates.index if "D session" in row), "D")
    assert (
        f"{100 * fit.estimates.estimate[label]:,.0f} animals per km² ({fit.level:.0%}"
        in written.headline
    )
    assert ("whole habitat mask" in written.headline) == ("D.forest" in route.beta)
    assert ("Royle et al. 2013" in written.methods) == route.paths
    assert ("userdist" in written.r_code) == route.paths
    assert any("n / ESA" in note for note in fit.notes) == ("D.forest" in route.beta)


@cache
def route_of(sort):
    return SecondRoute(fit_of(sort))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")
@pytest.mark.parametrize("members", CHECKS, ids="-".join)
@pytest.mark.parametrize("sort", SORTS)
def test_the_answer_by_a_second_route(sort, members):
    CHECKS[members](fit_of(sort), route_of(sort))


def test_the_table_has_every_member_of_a_fit():
    public = {name for name in dir(fit_of("null")) if not name.startswith("_")}
    assert public == NAMES_ONLY | {name for members in CHECKS for name in members}
