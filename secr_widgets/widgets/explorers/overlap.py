"""Two confidence intervals can overlap, although that of their ratio excludes 1."""

import numpy as np

from secr_widgets.design.power import change_interval
from secr_widgets.inference.model.links import natural
from secr_widgets.plots.style import ESTIMATE, INK, MODEL, MUTED
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import handle, markers, paths
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer

LEAST, MOST, TOP = 0.2, 1.2, 1.7


class Overlap(Explorer):
    """The 95% confidence intervals of two independent densities, beside that of their ratio.

    Drag the later estimate or the ratio, or move the sliders. The two confidence intervals can
    overlap although that of the ratio excludes 1, so their overlap is a poor test of a change.

    Parameters
    ----------
    ratio : float, default 0.9
        The later estimate divided by the earlier one, from 0.2 to 1.2.
    rse : int, default 14
        The relative standard error of the earlier estimate, in per cent, from 2 to 30. That of the
        later estimate is `rse / sqrt(ratio)`, because fewer animals give less precision.

    Attributes
    ----------
    overlap : bool
        Whether the confidence intervals of the two densities overlap.
    changed : bool
        Whether the confidence interval of the ratio excludes 1.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Overlap(ratio=0.6)
    >>> explorer.overlap, explorer.changed
    (True, True)
    """

    def __init__(self, *, ratio: float = 0.9, rse: int = 14) -> None:
        super().__init__()
        self._add_slider("ratio", "After ÷ before", ratio, LEAST, MOST, 0.01)
        self._add_integer("rse", "RSE before (%)", rse, 2, 30)
        self._two, self._one = Chart(440, 230), Chart(440, 230)
        for chart in (self._two, self._one):
            self._listen(chart, lambda gesture: self._set(ratio=gesture.x))
        self._start(self._chosen(), self._facts, row(self._two, self._one))

    def _refresh(self) -> None:
        ratio, rse = self.controls["ratio"].value, self.controls["rse"].value / 100
        # Fewer animals give a larger RSE, as in `power`.
        before, after = (natural("D", np.log(d), rse / np.sqrt(d))[2:] for d in (1, ratio))
        low, high = change_interval(ratio, rse)
        self.overlap = bool(after[1] >= before[0] and before[1] >= after[0])
        self.changed = not low <= 1 <= high
        relation = "overlap" if self.overlap else "do not overlap"
        self._show_facts(
            ("The two confidence intervals", relation),
            ("95% CI of the ratio", f"{low:.3f} to {high:.3f}"),
            ("Evidence of a change", "yes" if self.changed else "no"),
        )
        self._two.axes(
            ("Density, relative to the first estimate", (0, TOP)),
            ("", (0, 3)),
            f"Two 95% confidence intervals, which {relation}.",
            title="Each survey",
            yticks={2: "Before", 1: "After"},
            hint="Drag the later estimate.",
        )
        intervals = [[(x, y) for x in limits] for y, limits in [(2, before), (1, after)]]
        self._two.layers = [
            curve("Lower limit before", before[0], [0, 2], MUTED, width=1, dashed=True),
            paths("95% confidence interval", intervals, ESTIMATE, width=3),
            markers("_Before", (1, 2), "estimate", ESTIMATE, size=6),
            handle("After", (ratio, 1), ESTIMATE),
        ]
        self._one.axes(
            ("After ÷ before", (0, TOP)),
            ("", (0, 3)),
            f"The ratio's 95% confidence interval runs from {low:.2f} to {high:.2f}.",
            title="Their ratio",
            yticks={},
            hint="Drag the ratio.",
        )
        self._one.layers = [
            curve("No change", 1, [0, 3], INK, width=1.5, dashed=True),
            paths("95% confidence interval", [[(low, 1), (high, 1)]], MODEL, width=3),
            handle("Ratio", (ratio, 1), MODEL),
        ]
