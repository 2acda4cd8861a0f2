"""The animals that have the most influence on an estimate of density."""

import numpy as np
from matplotlib.axes import Axes

from secr_widgets.engine.common.display import counted
from secr_widgets.inference.results.influence import MOST_SHOWN, Influence
from secr_widgets.plots.style import ESTIMATE, INK, axes, literal, title


def influence_bars(influence: Influence, *, ax: Axes | None = None) -> Axes:
    """A bar for each of the most influential animals, with the largest change at the top."""
    top, several = influence.head(MOST_SHOWN), influence["session"].nunique() > 1
    names = [
        literal(animal[:20] + f" ({session[:20]})" * several)
        for animal, session in zip(top["animal"], top["session"], strict=True)
    ]
    percent, rows = top["percent"].to_numpy(), np.arange(len(top))
    ax = axes(ax)
    ax.barh(rows, np.nan_to_num(percent), 0.65, color=ESTIMATE)
    for row, value in zip(rows.tolist(), percent.tolist(), strict=True):
        label = "cannot be fitted without it" if np.isnan(value) else f"{value:+,.1f}%"
        place = 0 if np.isnan(value) else max(value, 0), row
        ax.annotate(label, place, (4, 0), textcoords="offset points", va="center", size="small")
    ax.axvline(0, color=INK, lw=1)
    ax.use_sticky_edges = False
    ax.margins(x=0.18)
    ax.set_yticks(rows, names)
    ax.set_ylim(len(top) - 0.4, -0.6)
    ax.set(xlabel="Change in density if the animal is left out (%)")
    ax.set(ylabel="Animal (session)" if several else "Animal")
    title(ax, f"The {len(top)} most influential of {counted(len(influence), 'animal')}")
    return ax
