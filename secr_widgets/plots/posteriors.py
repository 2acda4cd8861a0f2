"""Pictures of a sampler's draws."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from secr_widgets.engine.common.validation import choice
from secr_widgets.inference.bayes.posterior import Posterior
from secr_widgets.plots.style import MODEL, TRUTH, axes, title


def posterior_histogram(posterior: Posterior, *, ax: Axes | None = None) -> Axes:
    """Draw a histogram of the posterior draws of N, the number of animals in the state space.

    The axis runs from the number of animals detected up to M, the size of the augmented population,
    which is marked by a dashed line. N cannot exceed M. If the draws pile up against the line,
    sample again with more augmented individuals (`ghosts`).

    Parameters
    ----------
    posterior : Posterior
        The result of `sw.sample_posterior`.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.3, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(4, 4), detection, 5, density=10, seed=1)
    >>> posterior = sw.sample_posterior(survey, draws=200, seed=1, warn=False)  # A short run.
    >>> ax = sw.plots.posterior_histogram(posterior)
    >>> ax.get_xlabel()
    'N, the animals in the state space'
    """
    detected = posterior.survey.n_animals
    return size_histogram(posterior.draws["N"], detected, detected + posterior.ghosts, ax)


def size_histogram(sizes: ArrayLike, detected: int, ceiling: int, ax: Axes | None) -> Axes:
    """`posterior_histogram` from draws of N alone."""
    ax, width = axes(ax), 1 + (ceiling - detected) // 60
    edges = np.arange(ceiling + 0.5, detected - width, -width)[::-1]
    ax.stairs(np.histogram(sizes, edges)[0], edges, fill=True, color=MODEL, alpha=0.7)
    ax.axvline(ceiling + 0.5, color=TRUTH, ls="--")
    ax.set(xlabel="N, the animals in the state space", ylabel="Draws")
    title(ax, f"Posterior of N (dashed line: M = {ceiling})")
    return ax


def trace(posterior: Posterior, name: str = "N", *, ax: Axes | None = None) -> Axes:
    """Draw a trace plot: the draws of one parameter in order, with one line per chain.

    Chains that have converged overlap, and look like one band with no trend. The title gives R-hat,
    which compares the chains and should be under 1.05.

    Parameters
    ----------
    posterior : Posterior
        The result of `sw.sample_posterior`.
    name : str, default "N"
        A column of `posterior.draws`, such as "N", "D" or "sigma".
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.3, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(4, 4), detection, 5, density=10, seed=1)
    >>> posterior = sw.sample_posterior(survey, draws=200, seed=1, warn=False)  # A short run.
    >>> ax = sw.plots.trace(posterior, "sigma")
    >>> ax.get_ylabel()
    'σ (m)'
    """
    ax, name = axes(ax), choice("name", name, list(posterior.draws.columns))
    ax.plot(pd.DataFrame(posterior.draws[name].unstack(0)).to_numpy(), lw=0.5, alpha=0.8)
    ax.set(xlabel="Draw", ylabel={"D": "D (per ha)", "sigma": "σ (m)"}.get(name, name))
    title(ax, f"Trace plot of {name}: R-hat = {posterior.diagnostics['r_hat'][name]:.3f}")
    return ax
