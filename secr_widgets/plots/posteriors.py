"""Pictures of a sampler's draws."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from secr_widgets.engine.common.validation import choice
from secr_widgets.inference.bayes.posterior import Posterior
from secr_widgets.plots.style import MODEL, TRUTH, axes, title


def posterior_histogram(posterior: Posterior, *, ax: Axes | None = None) -> Axes:
    """A histogram of the draws of N, from the number detected up to its upper limit, M."""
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
    """A trace plot of `name`, with one line per chain. Chains that agree look like one band."""
    ax, name = axes(ax), choice("name", name, list(posterior.draws.columns))
    ax.plot(pd.DataFrame(posterior.draws[name].unstack(0)).to_numpy(), lw=0.5, alpha=0.8)
    ax.set(xlabel="Draw", ylabel={"D": "D (per ha)", "sigma": "σ (m)"}.get(name, name))
    title(ax, f"Trace plot of {name}: R-hat = {posterior.diagnostics['r_hat'][name]:.3f}")
    return ax
