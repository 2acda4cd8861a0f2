"""What a learner has tried so far: fits along one setting."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from secr_widgets.plots.style import ESTIMATE, MUTED, TRUTH, axes, title


def density_trials(
    trials: Mapping[float, Sequence[float] | None],
    current: float,
    truth: float,
    top: float,
    ax: Axes,
) -> None:
    """Density, as (estimate, lcl, ucl), at each value tried. None marks a value with no fit.

    An estimate above `top` animals per hectare, where the axis should stop, is shown by an arrow.
    """
    axes(ax)
    for x, trial in trials.items():
        colour = ESTIMATE if x == current else MUTED
        if trial is None:
            foot = ax.get_xaxis_transform()
            ax.text(x, 0.03, "no estimate", color=colour, rotation=90, ha="center", transform=foot)
            continue
        estimate, lcl, ucl = trial
        ax.vlines(x, lcl, ucl, color=colour, lw=2.5 if x == current else 1)
        marker = "o" if estimate <= top else "^"
        ax.plot(x, min(estimate, top), marker, color=colour, ms=5, clip_on=False)
    ax.axhline(truth, color=TRUTH, ls="--", label="True density")
    ax.legend(frameon=False, loc="upper right")
    title(ax, "Density estimates, with 95% confidence intervals")
