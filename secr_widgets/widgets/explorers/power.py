"""A real decline is easily lost in the noise of two surveys."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from secr_widgets.design.power import change_interval, power
from secr_widgets.plots.style import ESTIMATE, MUTED, TRUTH, axes, title
from secr_widgets.widgets.base import row
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.panel import Panel

STEEPEST = 90
DECLINES = np.linspace(0, STEEPEST / 100, 91)


class Power(Explorer):
    """Show the power of two surveys to detect a decline in density.

    Power is the probability that the surveys give a significant difference when the decline is
    real. The surveys have separate detection parameters, and the test is two-sided at the 5% level.
    The first plot shows a typical 95% confidence interval for the change, and the second shows the
    power, both against the true decline. Move the sliders to change the precision or the decline.

    Parameters
    ----------
    rse : int, default 20
        The relative standard error of the first survey's estimate, in per cent, from 2 to 40.
    decline : int, default 30
        The true decline in density, in per cent, from 0 to 90.
    controls : list of str, optional
        The controls to show, from "rse" and "decline". All are shown by default.

    Attributes
    ----------
    controls : dict
        The sliders, under the names of the parameters. Set the `value` of a control to move it from
        Python.
    power : float
        The power, from 0 to 1, as `sw.power` gives it.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> round(sw.explorers.Power(rse=10, decline=30).power, 2)
    0.64
    """

    def __init__(
        self, *, rse: int = 20, decline: int = 30, controls: Iterable[str] | None = None
    ) -> None:
        super().__init__()
        self._add_integer("rse", "RSE (%)", rse, 2, 40)
        self._add_integer("decline", "True decline (%)", decline, 0, STEEPEST, 5)
        self._band, self._curve = (Panel(420, 320, margins=(70, 42, 16, 28)) for _ in range(2))
        self._start(self._chosen(controls), self._facts, row(self._band, self._curve))

    def _refresh(self) -> None:
        self._rse, self._decline = (control.value / 100 for control in self.controls.values())
        ratio = 1 - self._decline
        self.power = float(power(ratio, self._rse))
        self._limits = low, high = change_interval(ratio, self._rse)
        self._show_facts(
            ("Power, with separate detection parameters", f"{self.power:.0%}"),
            (
                "Typical 95% confidence interval for the change",
                f"{low - 1:+.0%} to {high - 1:+.0%}",
            ),
        )
        self._band.draw(self._draw_band)
        self._curve.draw(self._draw_curve)

    def _draw_band(self, ax: Axes) -> None:
        low, high = change_interval(1 - DECLINES, self._rse)
        _by_decline(ax).fill_between(DECLINES, low - 1, high - 1, color=ESTIMATE, alpha=0.2, lw=0)
        ax.axhline(0, color=MUTED, ls=":", label="No change")
        ax.vlines(self._decline, *np.subtract(self._limits, 1), color=ESTIMATE, lw=3)
        ax.plot(self._decline, -self._decline, "o", color=TRUTH, clip_on=False, label="True change")
        ax.set(ylabel="Estimated change", ylim=(-1, 1))
        ax.legend(frameon=False, loc="upper right")
        title(ax, "A typical 95% confidence interval")

    def _draw_curve(self, ax: Axes) -> None:
        _by_decline(ax).plot(DECLINES, power(1 - DECLINES, self._rse), color=ESTIMATE, lw=2)
        ax.axhline(0.8, color=MUTED, ls=":", label="The usual aim, 80%")
        ax.plot(self._decline, self.power, "o", color=ESTIMATE, ms=8, clip_on=False)
        ax.set(ylabel="Power", ylim=(0, 1.03))
        ax.legend(frameon=False, loc="lower right")
        title(ax, "Probability of detecting the decline")


def _by_decline(ax: Axes) -> Axes:
    axes(ax).set(xlabel="True decline", xlim=(0, DECLINES[-1]))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    return ax
