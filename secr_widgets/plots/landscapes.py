"""Maps of how animals use a landscape, from a fitted model."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import highest_region
from secr_widgets.engine.common.validation import flag, instance
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.plots.fits import fit_title
from secr_widgets.plots.maps import map_axes, mark_detectors, placement, shade, shade_habitat
from secr_widgets.plots.style import ESTIMATE, MUTED, literal, mark


def space_use(
    fit: Fit, animal: str | ArrayLike, *, session: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a map of one animal's use of space, with the outline of its 95% home range.

    With least-cost paths, the range bends round water and shrinks where resistance is high.

    Parameters
    ----------
    fit : Fit
        The fitted model.
    animal : str or pair of float
        The name of a detected animal, or the x and y of any activity centre in metres.
    session : str, optional
        The name of the session. It is needed only if the survey has several.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default there is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes of the map.

    See Also
    --------
    secr_widgets.Fit.space_use : The values that are drawn.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(5, 5, 30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey, buffer=120, spacing=10, distance="path")
    >>> ax = sw.plots.space_use(fit, survey.session().animals[0])
    """
    surface, fitted = instance("fit", fit, Fit).space_use(animal, session), fitted_model(fit)
    use, data = surface.covariate("use").to_numpy(float), fit.survey.session(session)
    ax = map_axes(ax)
    shade_habitat(ax, surface, 0.15)
    shade(ax, surface, use / use.max(), "Use, relative to the centre", vmin=0, vmax=1)
    level = highest_region(use)[-1]
    picture = np.nan_to_num(surface.raster(use))
    ax.contour(picture, [level], colors=[MUTED], linewidths=1, **placement(surface))
    mark_detectors(ax, data.detectors, 3)
    mark(ax, "estimate", fitted.centre_of(animal, fitted.session_index(session)), 7, color=ESTIMATE)
    who = f"animal {literal(animal)}" if isinstance(animal, str) else "one animal"
    fit_title(ax, fit, f"Centre (×) and 95% home range of {who}")
    return ax


def connectivity(
    fit: Fit, *, weighted: bool = False, session: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a map of connectivity, which is how easily animals can reach each cell.

    Parameters
    ----------
    fit : Fit
        The fitted model.
    weighted : bool, default False
        Whether to draw density-weighted connectivity, which also depends on where the animals
        live. By default it is potential connectivity, which depends only on how they move.
    session : str, optional
        The name of the session. It is needed only if the survey has several.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default there is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes of the map.

    See Also
    --------
    secr_widgets.Fit.connectivity : The values that are drawn, and their definitions.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(5, 5, 30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey, buffer=120, spacing=15, distance="path")
    >>> ax = sw.plots.connectivity(fit)
    """
    name, label, heading = ("potential", "Hectares within reach", "Potential connectivity")
    if flag("weighted", weighted):
        name, label, heading = ("weighted", "Animals within reach", "Density-weighted connectivity")
    surface = instance("fit", fit, Fit).connectivity(session)
    ax = map_axes(ax)
    shade_habitat(ax, surface, 0.15)
    shade(ax, surface, surface.covariate(name), label, vmin=0)
    mark_detectors(ax, fit.survey.session(session).detectors, 3)
    fit_title(ax, fit, heading)
    return ax
