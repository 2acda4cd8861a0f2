"""Formulae: what they mean, and what is said when they cannot be fitted."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model_cases import ModelCase
from scipy.special import expit

import secr_widgets as sw
from secr_widgets.engine.data.session import subset_animals
from secr_widgets.inference.likelihood import integrals
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.specification import Specification

SURVEY, MASK = (case := ModelCase("times-proximity", 0)).read(), case.options["mask"]
SITES = SURVEY.detectors.covariates.set_axis(SURVEY.detectors.ids)


def fit(model, survey=SURVEY, mask=MASK, **options):
    return sw.fit(survey, mask=mask, model=model, **options)


def with_sites(**columns):
    return SURVEY.with_covariates(detectors=pd.DataFrame(columns, SITES.index))


def tangled(kind, density=9):
    """Uneven effort, removals, and a covariate of every kind."""
    rng = np.random.default_rng(2)
    layout = (
        sw.polygons([[(x, 0), (x + 50, 0), (x + 40, 70)] for x in (0, 60, 120)], exclusive=True)
        if kind == "polygonX"
        else sw.grid(3, 3, 25, kind)
    )
    layout = replace(layout, usage=rng.choice([0, 1, 1, 2], (len(layout), 5)))
    mask = sw.make_mask(layout, 60, nx=12)
    truth = sw.Detection("HHN", lambda0=0.9, sigma=22)
    session = sw.simulate_survey(layout, truth, 5, density=density, mask=mask, seed=rng).session()
    n, ids = session.n_animals, layout.ids
    session = replace(
        session,
        removed=np.arange(n) % 4 == 0,
        covariates=pd.DataFrame({"mass": rng.normal(size=n)}),
    )
    return mask, sw.Survey((session,)).with_covariates(
        detectors=pd.DataFrame({"height": rng.normal(size=len(ids))}, ids),
        occasions=pd.DataFrame({"rain": rng.normal(size=5)}, range(1, 6)),
        varying={"lure": pd.DataFrame(rng.normal(size=(len(ids), 5)), ids)},
    )


@pytest.mark.parametrize("detectfn", ["HN", "HHN"])
@pytest.mark.parametrize(
    ("kind", "trials"), [("multi", None), ("proximity", None), ("count", None), ("count", 9)]
)
def test_every_term_at_once_equals_brute_force(kind, trials, detectfn):
    mask, survey = tangled(kind)
    session, first = survey.session(), "g0" if detectfn == "HN" else "lambda0"
    formulas = {first: "b + Bk + lure + mass + bk:height", "sigma": "B + bk + rain"}
    model = build_model(
        survey,
        [mask],
        Specification(detectfn=detectfn, formulas=formulas, conditional=True, trials=trials),
    )
    d, effort = np.linalg.norm(session.detectors.xy[:, None] - mask.xy, axis=2), session.effort
    height, mass = session.detectors.covariates["height"].to_numpy(), session.covariates["mass"]
    y = np.zeros((session.n_animals, 9, 5))
    np.add.at(y, (session.animal, session.detector, session.occasion), 1)

    def brute_force(beta):
        def hazard(i, s, seen):
            bk, Bk = seen[:, :s].any(axis=1), seen[:, s - 1] * (s > 0) > 0
            columns = [
                1,
                bk.any(),
                Bk,
                session.varying["lure"][:, s],
                mass[i],
                ~bk * height,
                bk * height,
            ]
            link = sum(b * column for b, column in zip(beta[:7], columns, strict=True))[:, None]
            rain = session.occasion_covariates["rain"][s]
            sigma = np.exp(beta[7] + beta[8] * Bk.any() + beta[9] * bk + beta[10] * rain)[:, None]
            k = np.exp(-(d**2) / (2 * sigma**2))
            return effort[:, [s]] * (
                -np.log1p(-expit(link) * k) if detectfn == "HN" else np.exp(link) * k
            )

        total = 0
        for i, seen in enumerate(y):
            chance = np.ones(len(mask))
            for s in range(session.last_at_risk[i] + 1):
                h = hazard(i, s, seen)
                chance *= np.exp(-(trials or 1) * h.sum(axis=0))
                chance *= (
                    (np.expm1(h) if kind == "proximity" or trials else h) ** seen[:, [s]]
                ).prod(axis=0)
                if kind == "multi" and seen[:, s].any():
                    chance *= np.expm1(h.sum(axis=0)) / h.sum(axis=0)
            exposure = (trials or 1) * sum(hazard(i, s, 0 * seen).sum(axis=0) for s in range(5))
            total += np.log(chance.sum() / -np.expm1(-exposure).sum())
        return total

    assert model.names[5:7] == (f"{first}.not bk:height", f"{first}.bk:height")
    betas = np.random.default_rng(1).normal([-1, 0, 0, 0, 0, 0, 0, 3.1, 0, 0, 0], 0.2, (3, 11))
    gaps = [Likelihood(model)(b).value - brute_force(model.reporting_matrix() @ b) for b in betas]
    assert np.ptp(gaps) < 1e-8


@pytest.mark.parametrize(
    ("kind", "detectfn"), [("multi", "HR"), ("proximity", "HCG"), ("polygonX", "HHN")]
)
@pytest.mark.parametrize("kept", [0, 10**7])
def test_the_gradient_of_such_a_model(kind, detectfn, kept, monkeypatch):
    monkeypatch.setattr(integrals, "KEPT", kept)
    mask, survey = tangled(kind)
    first = "g0" if detectfn == "HR" else "lambda0"
    formulas = {"D": "x", first: "bk + h2 * lure", "sigma": "height + b"}
    formulas |= {} if kind == "polygonX" else {"z": "B"}
    model = build_model(survey, [mask], Specification(detectfn=detectfn, formulas=formulas))
    likelihood, steps = Likelihood(model), 1e-5 * np.eye(len(model.names))
    beta = (
        np.random.default_rng(1).normal(0, 0.1, len(steps))
        + 3 * model.pick("D", "sigma")
        + model.pick("z")
    )
    numeric = [(likelihood(beta + h).value - likelihood(beta - h).value) / 2e-5 for h in steps]
    assert likelihood(beta).gradient == pytest.approx(numeric, rel=1e-3, abs=1e-3)


@settings(max_examples=5, deadline=None)
@given(st.sampled_from([1e-6, 0.3, 1e5]), st.sampled_from([0, -40, 2000]))
def test_rescaling_or_shifting_a_covariate_changes_no_density(scale, shift):
    model = {"D": "elev + I(elev^2)", "g0": "trail * height", "sigma": "cr(height, df=2)"}
    moved = with_sites(height=(SITES["height"] + shift) * scale)
    mask = MASK.with_covariates(elev=(MASK.covariate("elev") + 100 * shift) * scale)
    ours, theirs = fit(model, warn=False), fit(model, moved, mask, warn=False)
    assert theirs.converged
    assert theirs.estimates.to_numpy() == pytest.approx(ours.estimates.to_numpy(), rel=1e-4)
    assert theirs.density_surface().covariate("D").tolist() == pytest.approx(
        ours.density_surface().covariate("D").tolist(), rel=1e-4
    )


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("poly(height, 2)", "height + I(height^2)"),
        ("bs(height, df=3)", "poly(height, degree=3)"),
        ("(trail + T)^2", "trail + T + trail:T"),
        ("log(height)", "log(sqrt(exp(log(height))))"),
        ("g0 ~ trail", ["trail", "1"]),
        ("trail * T - trail:T", "~ T + trail"),
    ],
)
def test_formulae_that_mean_the_same(one, other):
    ours, theirs = fit({"g0": one}), fit({"g0": other})
    assert ours.aic == pytest.approx(theirs.aic, abs=1e-4)


@pytest.mark.parametrize(
    "name", ["tree height", "élévation", "height (cm)", "a-b", "2nd", "高さ", "np", "df"]
)
def test_awkward_names(name):
    survey, plain = with_sites(**{name: SITES["height"]}), fit({"g0": "trail * height"})
    for formula in (f"trail * {name}", f"trail * `{name}`"):
        coefficients = fit({"g0": formula}, survey).coefficients.estimate
        assert coefficients[f"g0.trailon:{name}"] == pytest.approx(
            plain.coefficients.estimate.iloc[4]
        )
    assert f"g0.cr({name}, df=2)1" in fit({"g0": f"cr({name}, df=2)"}, survey).coefficients.index


def test_names_and_rows():
    found = fit(
        {"D": "Zone", "g0": "h2 + trail + b + height", "sigma": "Bk"}, classes="sex", warn=False
    )
    assert " ".join(found.coefficients.index) == (
        "D D.Zonepark g0 g0.b g0.h2 g0.trailon g0.height sigma sigma.Bk pmix.h2"
    )
    assert ", ".join(found.estimates.index) == (
        "D, g0, g0 trail on, g0 after capture, g0 class M, sigma, sigma just after capture there, "
        "pmix class M"
    )
    assert f"trail = off; height = {SITES['height'].mean():.4g} (its mean)" in found.notes[0]
    assert pickle.loads(pickle.dumps(found)).predict(trail="on").equals(found.predict(trail="on"))
    assert fit({"g0": "B"}).aic != pytest.approx(fit({"g0": "b"}).aic)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ({"g0": "trial"}, "no covariate 'trial'.*Did you mean 'trail'"),
        ({"g0": "BK"}, "case-sensitive: did you mean 'bk'"),
        ({"g0": "elev"}, "covariate of the mask"),
        ({"D": "trail"}, "covariate of the detectors"),
        ({"D": "bk"}, "D cannot depend on bk"),
        ({"sigma": "sex"}, "unknown for those that were missed.*conditional=True.*groups="),
        ({"g0": "g"}, "needs groups"),
        ({"pmix": "session"}, "one session"),
        ({"D": "s(elev)"}, r"cr\(elev"),
        ({"g0": "height^2"}, r"I\(a\^2\)"),
        ({"g0": "height/100"}, r"I\(a/100\)"),
        ({"g0": "trail - 1"}, "keeps its intercept"),
        ({"g0": "log(trail)"}, "trail is a factor"),
        ({"g0": "log(lure)"}, r"log\(lure\) is not a finite"),
        ({"g0": "trail * lognormal"}, "only be added"),
        ({"g0": "I(height"}, "not closed"),
        ({"g0": "trail T"}, "cannot be read"),
        ({"g0": "t + rain"}, "'g0.rain' is aliased.*'g0.t2'"),
        ({"g0": "height + I(2 * height + 1)"}, "aliased.*'g0.height'"),
        ({"g0": "I(height * 9^9^9^9)"}, "cannot be computed"),
        ({"g0": "cr(lure, df=5)"}, "more different values|aliased|finite"),
        ({"g0": 3}, "must be text"),
    ],
)
def test_a_formula_that_cannot_be_fitted(model, message):
    with pytest.raises(sw.InputError, match=message):
        fit(model)


@pytest.mark.parametrize(
    "code",
    [
        "open({!r}, 'w')",
        "I(open({!r}, 'w'))",
        "{{open({!r}, 'w')}}",
        "I(height.to_csv({!r}))",
        "`open({!r}, 'w')`",
    ],
)
def test_a_formula_is_never_run(code, tmp_path):
    formula = code.format(str(tmp_path / "made"))
    with pytest.raises(sw.InputError):
        fit({"g0": formula})
    assert fit(
        {"g0": [formula.strip("`")]}, with_sites(**{formula.strip("`"): SITES["height"]})
    ).converged
    assert not list(tmp_path.iterdir())


PIECES = [
    "trail",
    "height",
    "T",
    "bk",
    "I(",
    "log(",
    "poly(",
    "cr(",
    ")",
    "(",
    ", 2",
    "df=",
    "2",
    "0",
    "1",
]


@given(st.lists(st.sampled_from([*PIECES, *"+*:^-/ `~.,e_"]), max_size=7).map("".join))
@settings(max_examples=300, deadline=None)
def test_any_text_is_a_model_or_a_clear_error(text):
    try:
        model = build_model(SURVEY, [MASK], Specification(detectfn="HN", formulas={"g0": text}))
    except sw.InputError as error:
        assert "v0" not in str(error)
    else:
        assert np.isfinite(model.matrices[0].detection.matrix).all()


def test_missing_values_empty_levels_and_slips():
    with pytest.raises(sw.InputError, match="height is missing at detector 'K03' in session 'A'"):
        fit({"g0": "height"}, with_sites(height=SITES["height"].drop("K03")))
    quiet = pd.DataFrame(True, SITES.index, range(6))
    for k, s in zip(SURVEY.session().detector, SURVEY.session().occasion, strict=True):
        quiet.iloc[k, s] = False
    survey = SURVEY.with_covariates(varying={"bait": quiet.map({True: "none", False: "fish"}.get)})
    with pytest.raises(sw.InputError, match="no detections where bait is 'none'"):
        fit({"g0": "bait"}, survey)
    with pytest.warns(sw.DataWarning, match="'ON' and 'on'"):
        fit({"g0": "trail"}, with_sites(trail=SITES["trail"].mask(np.arange(36) % 5 == 0, "ON")))
    animals = SURVEY.session().covariates.set_axis(SURVEY.session().animals)
    unsexed = SURVEY.with_covariates(animals=animals.assign(sex=["U", *animals["sex"][1:]]))
    for options in ({"groups": "sex"}, {"conditional": True}):
        with pytest.raises(sw.InputError, match=r"missing for.*classes="):
            fit({"sigma": "g" if "groups" in options else "sex"}, unsexed, **options)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"occasions": pd.DataFrame({"rain": range(6)})}, "only numbered from 0"),
        (
            {"occasions": pd.DataFrame({"rain": 1}, [1, 2, 3])},
            "no row for occasion '4', '5' and '6'",
        ),
        ({"sessions": pd.DataFrame({"food": [1, 2]}, ["A", "A"])}, "more than one row"),
        ({"sessions": {"food": 1}}, "must be a DataFrame"),
        ({"varying": {"lure": SITES}}, "a column for each of the 6 occasions"),
        ({"detectors": {"B": SITES}}, "nothing for session 'A'"),
    ],
)
def test_tables_that_do_not_fit(tables, message):
    with pytest.raises(sw.InputError, match=message):
        SURVEY.with_covariates(**tables)


def test_tables_are_joined_by_name():
    nights = (
        SURVEY.session()
        .occasion_covariates.assign(Occasion=range(1, 7))[::-1]
        .reset_index(drop=True)
    )
    lure = pd.DataFrame(SURVEY.session().varying["lure"], SITES.index, range(1, 7)).iloc[::-1, ::-1]
    again = SURVEY.with_covariates(occasions=nights, detectors=SITES[::-1], varying={"lure": lure})
    model = {"g0": "rain + lure + height"}
    assert fit(model, again).aic == fit(model).aic


def test_groups_with_their_own_parameters_equal_separate_fits():
    joint, session = fit(dict.fromkeys(["D", "g0", "sigma"], "g"), groups="sex"), SURVEY.session()
    apart = {}
    for sex in "FM":
        own = subset_animals(session, np.flatnonzero(session.covariates["sex"] == sex))
        apart[sex] = fit({}, sw.Survey((own,)))
        assert joint.predict(sex=sex)[:1].to_numpy() == pytest.approx(
            apart[sex].estimates[:1].to_numpy(), rel=2e-3
        )
    assert joint.estimates.estimate["D"] == pytest.approx(
        sum(f.estimates.estimate["D"] for f in apart.values()), rel=1e-4
    )
    centres = pd.concat(one.centres() for one in apart.values()).loc[list(session.animals)]
    assert joint.centres().to_numpy() == pytest.approx(centres.to_numpy(), abs=0.01)
    assert joint.esa * joint.estimates.estimate["D"] == pytest.approx(SURVEY.n_animals, rel=1e-4)


def test_pmix_by_session_is_each_sessions_share():
    survey = ModelCase("years", 0).read()
    found = fit({"pmix": "session"}, survey, classes="sex").estimates.estimate
    shares = [(session.covariates["sex"] == "M").mean() for session in survey.sessions]
    assert found[found.index.str.startswith("pmix class M")].tolist() == pytest.approx(
        shares, abs=1e-4
    )


def test_trials_equal_so_many_occasions():
    session = SURVEY.session()
    counted = replace(
        session,
        detectors=replace(session.detectors, detector="count"),
        occasions=1,
        occasion=0 * session.occasion,
    )
    used = replace(counted, detectors=replace(counted.detectors, usage=np.full((36, 1), 6)))
    for one, trials in ((counted, 6), (used, "usage")):
        found = fit({}, sw.Survey((one,)), trials=trials).estimates.to_numpy()
        assert found == pytest.approx(fit({}).estimates.to_numpy(), rel=1e-4)
    with pytest.raises(sw.InputError, match="more than trials=2 allows"):
        fit({}, sw.Survey((counted,)), trials=2)
    with pytest.raises(sw.InputError, match="for count detectors"):
        fit({}, trials=6)


@pytest.mark.parametrize("name", ["D", "g0", "sigma"])
def test_fixing_a_parameter_at_its_estimate_changes_no_other(name):
    free = fit({}).estimates.estimate
    held = fit({}, fixed={name: free[name]})
    assert held.estimates.estimate.tolist() == pytest.approx(free.tolist(), rel=1e-4)
    assert (held.estimates.se[name], len(held.coefficients)) == (0, 2)
    with pytest.raises(sw.InputError, match="both fixed and in model"):
        fit({name: "session"}, fixed={name: 0.5})


def test_the_sampler_refuses_by_name():
    with pytest.raises(sw.InputError, match=r"sampler cannot fit model=.*bk.*sw\.fit"):
        sw.sample_posterior(SURVEY, model={"g0": "bk"})
    with pytest.raises(TypeError, match="Did you mean 'draws'"):
        sw.sample_posterior(SURVEY, draw=5)
