"""Pictures of a fitted model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from secr_widgets.engine.common.arrays import FloatArray, IntArray, highest_region
from secr_widgets.engine.common.densities import HECTARES_IN, area_unit
from secr_widgets.engine.common.display import percent
from secr_widgets.engine.data.survey import parameter_units
from secr_widgets.engine.detection.functions import to_hazard
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.plots.curves import detection_curve
from secr_widgets.plots.maps import map_axes, mark_detectors, placement, shade, shade_habitat
from secr_widgets.plots.style import (
    DETECTOR,
    ESTIMATE,
    MUTED,
    RAMPS,
    animal_colour,
    axes,
    literal,
    mark,
    title,
)

MAX_CONTOURS = 5


def fitted_curve(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the fitted detection function, with its confidence band.

    The band has the fit's own confidence level. For searches of polygons or transects, the curve is
    the hazard, which there shows how the cues of one animal thin out with distance from its
    activity centre.

    Parameters
    ----------
    fit : Fit
        The fitted model, from `sw.fit`.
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
    >>> fit = sw.fit(survey)
    >>> ax = sw.plots.fitted_curve(fit)
    >>> ax.get_title()
    'HN, with 95% band'
    """
    detection = fit.detection
    searched = fit.survey.sessions[0].detectors.searched
    farthest = min(detection.reach, 8 * detection.sigma)
    ax = detection_curve(detection, hazard=searched, max_distance=farthest, ax=ax)
    band = fit.detection_band(np.linspace(0, farthest, 100))
    ax.set_ylabel(f"Probability of detection {parameter_units(fit.survey)['lambda0']}")
    if searched:  # A search has no detector at a distance: the curve is only the shape of a range.
        band = band.map(to_hazard)
        ax.set_ylabel("Intensity of cues, with its peak at λ0")
    if fitted_model(fit).model.distance == "path":
        ax.set_xlabel("Least-cost distance (m, at a resistance of 1)")
    ax.fill_between(band.index, band["lcl"], band["ucl"], color=DETECTOR, alpha=0.2, lw=0)
    ax.autoscale(axis="y")
    ax.set_ylim(bottom=0)
    fit_title(ax, fit, f"{literal(fit.label)}, with {percent(fit.level)} band")
    return ax


def density_surface(
    fit: Fit, *, session: str | None = None, units: str = "ha", ax: Axes | None = None
) -> Axes:
    """Draw a map of the fitted density in each cell of the habitat mask.

    The map is flat unless the formula for D has a term that varies over the mask. It shows the
    density that the model expects, and not where the detected animals live: for that, use
    `activity_centres`.

    Parameters
    ----------
    fit : Fit
        The fitted model, from `sw.fit`.
    session : str, optional
        The name of the session to draw. A survey of one session needs none.
    units : {"ha", "km2", "100 km2"}, default "ha"
        The unit of area in which density is shown.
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
    >>> fit = sw.fit(survey)
    >>> ax = sw.plots.density_surface(fit, units="km2")
    >>> ax.get_title()
    'Fitted density'
    """
    surface, unit = fit.density_surface(session), area_unit(units)
    ax = map_axes(ax)
    density = HECTARES_IN[unit] * np.asarray(surface.covariate("D"), dtype=float)
    top = max(density.max(), 2 * density.mean())  # A flat surface must not hide the detectors.
    shade(ax, surface, density, f"Animals per {unit}", cmap=RAMPS["density"], vmin=0, vmax=top)
    mark_detectors(ax, fit.survey.session(session).detectors, 3)
    fit_title(ax, fit, "Fitted density")
    return ax


def buffer_plateau(fit: Fit, *, session: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the estimate of density against the width of the buffer.

    The curve is n / ESA, with the detection parameters held at their estimates. A buffer that is
    too narrow leaves out places from which animals were detected, so the effective sampling area
    (ESA) is too small and density is too high. The buffer is wide enough if its dashed line falls
    where the curve has become level.

    Parameters
    ----------
    fit : Fit
        The fitted model, from `sw.fit`.
    session : str, optional
        The name of the session to draw. A survey of one session needs none.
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
    >>> fit = sw.fit(survey)
    >>> ax = sw.plots.buffer_plateau(fit)
    >>> ax.get_title()
    'Density against buffer width'
    """
    table = fit.buffer_plateau(session)
    ax = axes(ax)
    ax.plot(table["buffer"], table["density"], color=ESTIMATE, lw=2, label="n / ESA")
    if used := fit.masks[fitted_model(fit).session_index(session)].buffer:
        ax.axvline(used, color=MUTED, ls="--", label=f"Buffer used, {used:,.0f} m")
    ax.set(xlabel="Buffer (m)", ylabel="Animals per ha", xlim=(0, table["buffer"].max()))
    ax.set_ylim(0, 2 * table["density"].iloc[-1] or 1)
    ax.legend(frameon=False, loc="lower left")
    fit_title(ax, fit, "Density against buffer width")
    return ax


def activity_centres(
    fit: Fit,
    animals: Iterable[str] | str | None = None,
    *,
    session: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a map of the estimated activity centres of the detected animals.

    A cross marks the posterior mean of each animal's activity centre. For a few animals, a contour
    also encloses the smallest region that holds the centre with probability 0.95. The region shows
    our uncertainty about the centre, and is not the animal's home range.

    Parameters
    ----------
    fit : Fit
        The fitted model, from `sw.fit`.
    animals : str or list of str, optional
        The names of the animals that get a contour. The default is up to five: the animal that was
        detected most often, and others that are far apart.
    session : str, optional
        The name of the session to draw. A survey of one session needs none.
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
    >>> fit = sw.fit(survey)
    >>> ax = sw.plots.activity_centres(fit, survey.session().animals[:2])
    >>> ax.get_title()
    'Activity centres (×) and 95% regions'
    """
    data, centres = fit.survey.session(session), fit.centres(session)
    mask = fit.masks[fitted_model(fit).session_index(session)]
    ax = map_axes(ax)
    shade_habitat(ax, mask, 0.15)
    mark_detectors(ax, data.detectors, 3)
    xy = centres[["x", "y"]].to_numpy()
    mark(ax, "estimate", xy, 4, color=MUTED, mew=1)
    chosen = [animals] if isinstance(animals, str) else animals
    if chosen is None:
        chosen = [data.animals[index] for index in _far_apart(xy, np.bincount(data.animal))]
    for index, animal in enumerate(chosen):
        probability, colour = fit.centre_posterior(animal, session), animal_colour(index + 1)
        level = highest_region(probability)[-1]
        ax.contour(mask.raster(probability), [level], colors=[colour], **placement(mask))
        x, y, _ = centres.loc[str(animal)].to_numpy()
        mark(ax, "estimate", (x, y), 6, color=colour)
        rim = x, mask.xy[probability >= level, 1].max() + mask.spacing / 2
        name: dict[str, Any] = {"ha": "center", "size": 9, "color": colour, "weight": "bold"}
        ax.annotate(literal(animal), rim, (0, 3), textcoords="offset points", **name)
    fit_title(ax, fit, "Activity centres (×) and 95% regions")
    return ax


def _far_apart(xy: FloatArray, detections: IntArray) -> list[int]:
    """The animal seen most, then each time the one that is farthest from all those chosen."""
    chosen = [int(detections.argmax())] if len(xy) else []
    while len(chosen) < min(MAX_CONTOURS, len(xy)):
        gap = np.linalg.norm(xy[:, None] - xy[chosen], axis=2).min(axis=1)
        if not gap.any():
            break
        chosen.append(int(gap.argmax()))
    return chosen


def fit_title(ax: Axes, fit: Fit, text: str) -> None:
    """Title a plot of `fit`, and say so if the fit failed."""
    title(ax, text if fit.converged else f"FAILED FIT: {text}")
