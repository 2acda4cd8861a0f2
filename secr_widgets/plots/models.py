"""Pictures of a model's effects, and of how well it fits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from secr_widgets.engine.common.densities import HECTARES_IN, area_unit
from secr_widgets.engine.common.display import percent
from secr_widgets.engine.common.validation import InputError, choice, instance
from secr_widgets.engine.data.session import Session
from secr_widgets.inference.results.effects import effects_in
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.goodness import GoodnessOfFit
from secr_widgets.plots.fits import fit_title
from secr_widgets.plots.style import DETECTOR, ESTIMATE, MUTED, axes, literal, panels, title

MOST_SESSIONS_NAMED = 4
SYMBOLS = {"sigma": "σ", "lambda0": "λ0"}
ACROSS = {
    "animal": ("Detections of one animal", "Animals"),
    "detector": ("Detectors, in order of expected detections", "Detections"),
    "occasion": ("Occasion", "Detections"),
    "distance": ("Distance from the last detection (m)", "Recaptures"),
}


def effect(
    fit: Fit,
    covariate: str | None = None,
    parameter: str | None = None,
    *,
    units: str = "ha",
    ax: Axes | None = None,
) -> Axes:
    """Draw a fitted parameter against one variable of its formula, with confidence limits.

    A numeric covariate gives a curve with a band, and a factor gives a point and a bar for each
    level. `Fit.effect` gives the same figures as a table.

    Parameters
    ----------
    fit : Fit
        A fitted model that has at least one term in its formulae.
    covariate : str, optional
        The variable to draw, such as "b" or "sex". By default every effect gets a panel.
    parameter : str, optional
        The parameter to draw, such as "g0", if the variable is in several formulae.
    units : {"ha", "km2", "100 km2"}, default "ha"
        The unit of area in which density is shown.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on. If there are several panels, this is the first.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
    >>> fit = sw.fit(survey, model={"g0": "b"})
    >>> ax = sw.plots.effect(fit, "b")
    >>> ax.get_title()
    'g0, with 95% limits'
    """
    pairs = effects_in(fitted_model(instance("fit", fit, Fit)).model)
    pairs = [
        pair for pair in pairs if covariate in (None, pair[0]) and parameter in (None, pair[1])
    ]
    if covariate is None and not pairs:
        raise InputError(
            f"{fit.label} has no such effects to draw: give fit a model= with some terms."
        )
    if len(pairs) > 1 and ax is None:
        each = zip(pairs, panels(len(pairs)), strict=True)
        return [effect(fit, *pair, units=units, ax=own) for pair, own in each][0]  # noqa: RUF015
    if covariate is None and len(pairs) > 1:
        raise InputError("One ax holds one effect: name the covariate.")
    table, ax = fit.effect(covariate or pairs[0][0], parameter), axes(ax)
    name, unit = str(table.columns.name), area_unit(units)
    scale = HECTARES_IN[unit] if name == "D" else 1
    middle, low, high = scale * table[["estimate", "lcl", "ucl"]].to_numpy().T
    if table.index.dtype == float:
        ax.plot(table.index, middle, color=ESTIMATE, lw=2, label="Estimate")
        ax.fill_between(table.index, low, high, color=ESTIMATE, alpha=0.2, lw=0)
    else:
        at, step = np.arange(len(table)), len(table) // 12 + 1
        errors, names = np.abs([middle - low, high - middle]), table.index[::step]
        ax.errorbar(at, middle, errors, fmt="o", color=ESTIMATE, capsize=3)
        crowded = sum(map(len, names)) > 36
        align = "right" if crowded else "center"
        ax.set_xticks(at[::step], list(map(literal, names)), rotation=40 * crowded, ha=align)
        ax.set_xlim(-0.6, len(table) - 0.4)
    symbol = SYMBOLS.get(name, name)
    measure = f"animals per {unit}" if name == "D" else fitted_model(fit).units.get(name, "shape")
    ax.set(xlabel=literal(table.index.name), ylabel=f"{symbol} ({measure})")
    ax.set_ylim(0, np.fmin(1.08 * np.max(high), 4 * np.max(middle)))
    fit_title(ax, fit, f"{symbol}, with {percent(fit.level)} limits")
    return ax


def goodness_of_fit(check: GoodnessOfFit, by: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the observed counts against those simulated from the fitted model.

    Dots are the observed counts, the line is their expected value, and the band holds 95% of the
    simulations. Many dots outside the band show where the model fails. The title gives the p-value
    of that comparison. In the panel by occasion, a dotted line separates each session from the
    next.

    Parameters
    ----------
    check : GoodnessOfFit
        The result of `Fit.goodness_of_fit`.
    by : {"animal", "detector", "occasion", "distance"}, optional
        The counts to draw. By default each of the four gets a panel. If only `ax` is given, the
        counts by animal are drawn.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on. If there are several panels, this is the first.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
    >>> check = sw.fit(survey).goodness_of_fit(seed=1)
    >>> ax = sw.plots.goodness_of_fit(check, "distance")
    >>> ax.get_xlabel()
    'Distance from the last detection (m)'
    """
    instance("check", check, GoodnessOfFit)
    if by is None and ax is None:
        drawn = [
            goodness_of_fit(check, one, ax=own) for one, own in zip(ACROSS, panels(4), strict=True)
        ]
        return drawn[0]
    by, ax = choice("by", by or "animal", ACROSS), axes(ax)
    table = check.tables[by].sort_values("expected") if by == "detector" else check.tables[by]
    at: Any = (
        np.arange(1, len(table) + 1) if by in ("detector", "occasion") else table.index.to_numpy()
    )
    width = at[1] - at[0] if len(at) > 1 else 1
    edges = np.append(at, at[-1] + width) - (0 if by == "distance" else 0.5)
    ax.stairs(
        table["ucl"],
        edges,
        baseline=table["lcl"],
        fill=True,
        color=DETECTOR,
        alpha=0.2,
        label="95% of simulations",
    )
    ax.stairs(table["expected"], edges, baseline=None, color=DETECTOR, label="Expected")
    size = 5 if len(table) < 40 else 3
    ax.plot(
        edges[:-1] + width / 2,
        table["observed"],
        "o",
        color=MUTED,
        ms=size,
        label="Observed",
        clip_on=False,
    )
    ax.set(xlabel=ACROSS[by][0], ylabel=ACROSS[by][1], ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if by == "occasion" and len(fitted_model(check).survey.sessions) > 1:
        _name_sessions(ax, fitted_model(check).survey.sessions)
    if by == "animal":
        ax.legend(frameon=False, fontsize="small")
    title(ax, f"By {by}: p = {check.p_values[by]:.3f}")
    return ax


def _name_sessions(ax: Axes, sessions: Sequence[Session]) -> None:
    """Divide an axis of consecutive occasions into its sessions, and name a few of them."""
    edges = np.cumsum([0.5, *(session.occasions for session in sessions)])
    for edge in edges[1:-1]:
        ax.axvline(edge, color=MUTED, ls=":", lw=1)
    step = math.ceil(len(sessions) / MOST_SESSIONS_NAMED)
    names = [literal(fill(session.name[:24], 12)) for session in sessions[::step]]
    ax.set_xticks(((edges[:-1] + edges[1:]) / 2)[::step], names, size="small")
    ax.set_xlabel("Occasions of each session, in order")
