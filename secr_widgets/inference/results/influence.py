"""Leave-one-out influence: the change in the estimate of density without each animal.

Most changes are approximated by one Newton step from the estimate. The largest are refitted.
"""

from __future__ import annotations

from dataclasses import replace
from html import escape

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.densities import HECTARES_IN, readable_unit
from secr_widgets.engine.common.display import Axes, counted, figure, verbatim
from secr_widgets.engine.common.html_tables import frame_html
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import InputError
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.optimiser.newton import CONVERGED, OptimisationResult, maximise
from secr_widgets.inference.results.density import Density

ALWAYS_REFITTED, MOST_REFITTED = 3, 12
LONG_STEP = 0.5
"""In standard errors. One step of Newton's method is not trusted if it is longer than this."""
MOST_SHOWN = 10


class Influence(pd.DataFrame):
    """The change in density without each animal, as returned by `Fit.influence`.

    It is a pandas DataFrame with one row per animal, and the largest change first. Its `plot()`
    draws the largest changes. Any part that you select is an ordinary DataFrame.

    Parameters
    ----------
    data, index, columns, dtype, copy : optional
        These are as for any DataFrame. You do not need to make one yourself.

    Attributes
    ----------
    animal, session : str
        The animal that is left out. It is left out of that session only.
    change : float
        `D_without` minus the fit's own D, in animals per hectare.
    percent : float
        The change, as a percentage of the fit's own D.
    D_without : float
        The row "D" of the estimates without this animal, in animals per hectare. It is NaN if the
        model cannot be fitted without the animal.
    detections : int
        How many times the animal was detected.
    refitted : bool
        True if the model was fitted again, and False if the change is an approximation.

    Examples
    --------
    No animal changes this estimate by more than a few per cent:

    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey)
    >>> round(float(fit.influence()["percent"].abs().max()), 1)
    1.8
    """

    def to_frame(self) -> pd.DataFrame:
        """Copy the table to an ordinary DataFrame, which displays all of its columns.

        Returns
        -------
        pandas.DataFrame
            The same rows and columns.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=25)
        >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
        >>> fit = sw.fit(survey)
        >>> list(fit.influence().to_frame().columns)
        ['animal', 'session', 'change', 'percent', 'D_without', 'detections', 'refitted']
        """
        return pd.DataFrame(self, copy=True)

    def plot(self, *, ax: Axes | None = None) -> Axes:  # type: ignore[override]
        """Draw a bar for each of the ten most influential animals.

        A bar shows the percentage by which the estimate of density changes when that animal is
        left out. The largest change is at the top.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
        >>> sw.fit(survey).influence().plot().get_xlabel()
        'Change in density if the animal is left out (%)'
        """
        from secr_widgets.plots.influence import influence_bars

        return influence_bars(self, ax=ax)

    def __repr__(self) -> str:
        return "\n".join([caption(self), readable(self).to_string()])

    def _repr_html_(self) -> str:
        return verbatim(f"<p>{escape(caption(self))}</p>{frame_html(readable(self))}")


def caption(table: pd.DataFrame, most: int = MOST_SHOWN) -> str:
    """What the `readable` table shows."""
    some = f" These are the {most} most influential of {counted(len(table), 'animal')}."
    failed = " A dash means that the model cannot be fitted without that animal."
    return (
        "The change in density if one animal were left out."
        + some * (len(table) > most)
        + failed * bool(table["change"].isna().any())
    )


def readable(table: pd.DataFrame, most: int = MOST_SHOWN, unit: str = "") -> pd.DataFrame:
    """The first rows of an `Influence` as text, with density per `unit`."""
    unit, top = unit or readable_unit(table["D_without"].median()), table.head(most)
    shown = {
        "Session": top["session"],
        "Detections": top["detections"],
        f"D without it (per {unit})": (HECTARES_IN[unit] * top["D_without"]).map(figure),
        "Change": top["percent"].map(lambda value: "–" if np.isnan(value) else f"{value:+.1f}%"),
    }
    if table["session"].nunique() == 1:
        del shown["Session"]
    return pd.DataFrame(shown).set_axis(pd.Index(top["animal"], name="Animal"))


def influence_table(full: Density) -> pd.DataFrame:
    """The columns of an `Influence`, from the density that was fitted to the `full` data."""
    model, optimum = full.model, full.optimum
    if not optimum.converged:
        raise InputError(
            "The fit failed, so the influence of each animal cannot be measured. Look at "
            "fit.warnings and survey.check(), or try a simpler model."
        )
    occupied = [at for at, stratum in enumerate(model.strata) if stratum.session.n_animals]
    sessions = [model.strata[at].session for at in occupied]
    animals = [(at, i) for at in occupied for i in range(model.strata[at].session.n_animals)]
    mean, likelihood = full.mean(full.strata()), Likelihood(model)
    density = np.exp(mean.link)

    # Without an animal, the gradient at the estimate is minus its score, and Newton's step is the
    # covariance matrix times that gradient.
    scores = np.vstack([likelihood.strata[at].scores(optimum.beta) for at in occupied])
    steps = -scores @ optimum.covariance  # (animals, coefficients), as are the scores
    without = density * (1 + steps @ mean.gradient)
    if model.conditional:
        without -= np.concatenate([full.horvitz_thompson_terms(at) for at in occupied])

    # The length of a step in standard errors is its Mahalanobis distance.
    length = np.sqrt(np.abs(np.vecdot(steps, scores)))
    largest = np.argsort(-np.abs(without - density))[:ALWAYS_REFITTED].tolist()
    longest = np.argsort(-length)[: np.count_nonzero(length > LONG_STEP)].tolist()
    chosen = list(dict.fromkeys(largest + longest))[:MOST_REFITTED]
    with progress_bar("Leaving out animals", "fits", len(chosen)) as progress:
        for row in chosen:
            start = optimum.beta + steps[row] / max(length[row], 1)
            stratum, animal = animals[row]
            without[row] = _refitted(full, stratum, animal, start)
            progress.update()

    table = pd.DataFrame(
        {
            "animal": [name for session in sessions for name in session.animals],
            "session": [session.name for session in sessions for _ in session.animals],
            "change": without - density,
            "percent": 100 * (without / density - 1),
            "D_without": without,
            "detections": np.concatenate([np.bincount(session.animal) for session in sessions]),
            "refitted": np.isin(np.arange(len(animals)), chosen),
        }
    )
    return table.sort_values(
        "change", key=lambda change: -change.abs(), kind="stable", na_position="first"
    ).reset_index(drop=True)


@np.errstate(all="ignore")
def _refitted(full: Density, stratum: int, animal: int, start: FloatArray) -> float:
    """D at the maximum of the likelihood without one animal; NaN if there is no maximum."""
    model, covariance = full.model.without(stratum, animal), full.optimum.covariance
    if "sigma" not in model.fixed and not any(s.session.moved.any() for s in model.strata):
        return np.nan
    likelihood = Likelihood(model)
    beta = maximise(likelihood, start, np.linalg.inv(covariance).astype(float), CONVERGED / 5)
    end = likelihood(beta)
    if not end.gradient @ covariance @ end.gradient < (10 * CONVERGED) ** 2:
        return np.nan
    refitted = replace(full, model=model, optimum=OptimisationResult(beta, end, covariance, True))
    return float(np.exp(refitted.mean(refitted.strata()).link))
