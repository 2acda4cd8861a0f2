"""Two plots can differ clearly although their treatment has no effect."""

from __future__ import annotations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.common.validation import generator, integer, points
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.inference.model.links import Z_95
from secr_widgets.plots.style import CAPTURE, DETECTOR, ESTIMATE, INK, MODEL, MUTED, RAMPS
from secr_widgets.widgets.base import column, row
from secr_widgets.widgets.canvas import Canvas, Gesture, corners, markers, paths, texts
from secr_widgets.widgets.chart import Chart, curve
from secr_widgets.widgets.explorers.base import Explorer

WOOD, HALF_PLOT, MARGIN, MOST = 780, 35, 65, 6
"""The side of the wood and half that of a plot, and a plot's least distance from the edge (m)."""
SITES = grid(6, 6, 2 * MARGIN, origin=(MARGIN, MARGIN)).xy
"""Where plots are placed at random. No vole can reach the traps of two of these."""
TRAPS = grid(8, 8, 10, origin=(-HALF_PLOT, -HALF_PLOT))
VOLE, OCCASIONS = Detection(g0=0.04, sigma=8), 10
MEAN_DENSITY, PATCH_SIZE, PATCHINESS, TOP = 45, 55, 0.5, 120
TREATMENTS = {"Fenced": CAPTURE, "Grazed": DETECTOR}
SECR, BETWEEN = "From SECR alone", "From replicate plots"
FARTHEST = 4
"""The ratio's axis runs from 1 / 2**FARTHEST to 2**FARTHEST."""


class PatchyWood(Explorer):
    """Fenced and grazed plots in a wood where voles are patchy, and fences have no effect.

    Drag a plot, or click to move the nearest one. The ratio of fenced to grazed density gets two
    95% confidence intervals. The first is that of a SECR model with one density per treatment and
    shared detection, which depends only on the numbers caught. The second is a t interval from the
    variation among the plots of each treatment. Each plot's density is n / the true ESA.

    Parameters
    ----------
    plots : int, default 1
        The number of plots per treatment, from 1 to 6.
    seed : int, default 1
        Chooses the wood, its voles and the random places.

    Attributes
    ----------
    caught : ndarray of shape (2, plots)
        The number of voles caught on each fenced plot, and on each grazed plot.
    intervals : dict
        The limits "From SECR alone" and "From replicate plots", or NaN if there are none.
    placings : int
        How often the plots were placed at random since their number last changed.
    false_alarms : dict
        How many of those placings gave each kind of confidence interval that excludes 1.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.PatchyWood(plots=4)
    >>> explorer.place_at_random()
    >>> explorer.caught.shape, explorer.placings
    ((2, 4), 1)
    """

    def __init__(self, *, plots: int = 1, seed: int = 1) -> None:
        super().__init__()
        self._add_integer("plots", "Plots per treatment", plots, 1, MOST)
        self._rng = generator(integer("seed", seed))
        self._map, self._each, self._ratio = Canvas(400), Chart(440, 190), Chart(440, 190)
        self._map.frame(
            (0, 0, WOOD, WOOD),
            "Map of a wood, shaded by the density of voles, with fenced and grazed plots.",
            hint="Drag a plot, or click to move the nearest one.",
        )
        self._populate()
        self._near = make_mask(TRAPS, MARGIN - HALF_PLOT, spacing=2)
        self._p = detection_probability(TRAPS, VOLE, self._near.xy, OCCASIONS)
        self._xy, self._counted = self._random_sites(), 0
        self._listen(self._map, self._moved)
        buttons = (
            self._button("Place at random", self.place_at_random),
            self._button("Place 100 times", lambda: self.place_at_random(100)),
        )
        self._start(
            row(column(self.controls["plots"]), *buttons),
            row(self._map, column(row(self._each), row(self._ratio))),
            self._facts,
        )
        while any(map(_excludes_one, self.intervals.values())):  # Open with no false alarm.
            self._xy = self._random_sites()
            self._redraw()

    def move(self, treatment: int, plot: int, to: ArrayLike) -> None:
        """Move one plot, but not out of the wood.

        Parameters
        ----------
        treatment : int
            0 for a fenced plot, and 1 for a grazed one.
        plot : int
            Which plot of that treatment, counting from 0.
        to : array_like of shape (2,)
            The plot's middle, in metres. The wood runs from 0 to 780 m in both directions.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.PatchyWood()
        >>> explorer.move(0, 0, (200, 600))
        >>> explorer.caught.tolist()
        [[24], [18]]
        """
        which = integer("treatment", treatment, 0, 1), integer("plot", plot, 0, MOST - 1)
        with self._change():
            self._xy[which] = points("to", np.atleast_2d(to))[0].clip(MARGIN, WOOD - MARGIN)

    def place_at_random(self, times: int = 1) -> None:
        """Put all the plots in random places, and count the false alarms.

        Parameters
        ----------
        times : int, default 1
            How often to do so. The last placing is shown.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.PatchyWood(plots=4)
        >>> explorer.place_at_random(20)
        >>> explorer.false_alarms
        {'From SECR alone': 6, 'From replicate plots': 1}
        """
        with self._change():
            for _ in range(integer("times", times, 1, 10_000)):
                self._xy = self._random_sites()
                self._uniforms = self._rng.random(len(self._voles))
                self._survey()
                self.placings += 1
                for name, limits in self.intervals.items():
                    self.false_alarms[name] += _excludes_one(limits)

    def _populate(self) -> None:
        """Density is a smooth random surface. Each vole keeps one random number during a drag."""
        wood = make_mask(grid(2, 2, WOOD), WOOD, spacing=13, habitat=corners((0, 0, WOOD, WOOD)))
        knots = grid(14, 14, WOOD / 13).xy
        weights = np.exp(-0.5 * (distances(wood.xy, knots) / PATCH_SIZE) ** 2)
        surface = weights @ self._rng.normal(size=len(knots))
        density = np.exp(PATCHINESS * surface / surface.std())
        density *= MEAN_DENSITY / density.mean()
        self._voles = simulate_population(wood, density, seed=self._rng)
        self._uniforms = self._rng.random(len(self._voles))
        legend = f"True density, 0 to {TOP} per ha"
        self._map.shade(wood, np.minimum(density / TOP, 1), legend, RAMPS["density"])

    def _random_sites(self) -> FloatArray:
        return self._rng.permutation(SITES)[: 2 * MOST].reshape(2, MOST, 2)

    def _moved(self, gesture: Gesture) -> None:
        to, plots = (gesture.x, gesture.y), self.controls["plots"].value
        if gesture.layer in TREATMENTS and gesture.index is not None:
            self.move(list(TREATMENTS).index(gesture.layer), gesture.index, to)
        else:
            nearest = int(np.linalg.norm(self._xy[:, :plots] - to, axis=2).argmin())
            self.move(nearest // plots, nearest % plots, to)

    def _survey(self) -> None:
        shown = self._xy[:, : self.controls["plots"].value]
        self.caught = np.array([[self._trap(xy) for xy in places] for places in shown])
        self.intervals = _intervals(self.caught)

    def _trap(self, middle: FloatArray) -> int:
        offset = self._voles - middle
        near = (np.abs(offset[:, 0]) < MARGIN) & (np.abs(offset[:, 1]) < MARGIN)
        return int((self._uniforms[near] < self._near.at(offset[near], self._p)).sum())

    def _refresh(self) -> None:
        plots = self.controls["plots"].value
        if plots != self._counted:
            self._counted, self.placings, self.false_alarms = plots, 0, {SECR: 0, BETWEEN: 0}
        self._survey()
        layers = []
        for (name, colour), places in zip(TREATMENTS.items(), self._xy[:, :plots], strict=True):
            squares = [corners((*(xy - HALF_PLOT), *(xy + HALF_PLOT))) for xy in places]
            labels = [name] * (plots == 1)
            layers += [
                paths(f"_{name} edge", squares, colour, closed=True, dashed=name == "Grazed"),
                markers(name, places, "handle", colour, size=8, drag=True, labels=labels),
            ]
        self._map.layers = layers
        self._show_densities()
        self._show_ratio()

    def _show_densities(self) -> None:
        densities = self.caught / (self._p.mean() * self._near.area)
        top = max(TOP, 1.1 * densities.max())
        spread = 0.1 * (np.arange(densities.shape[1]) - (densities.shape[1] - 1) / 2)
        means = [
            f"{name}: {one.mean():.0f}" for name, one in zip(TREATMENTS, densities, strict=True)
        ]
        self._each.axes(
            ("Voles per ha", (0, top)),
            ("", (0.3, 2.7)),
            f"Mean estimated density per hectare. {'; '.join(means)}",
            title="Estimated density of each plot",
            yticks=dict(zip((2, 1), TREATMENTS, strict=True)),
        )
        self._each.layers = [
            markers(f"_{name}", np.column_stack([one, y + spread]), "estimate", colour, size=5)
            for (name, colour), one, y in zip(TREATMENTS.items(), densities, (2, 1), strict=True)
        ]

    def _show_ratio(self) -> None:
        layers = [curve("_No effect", 0, [0.3, 3], INK, width=1.5, dashed=True)]
        pairs = []
        for (name, limits), y, colour in zip(
            self.intervals.items(), (2, 0.8), (ESTIMATE, MODEL), strict=True
        ):
            low, high = limits
            label = name[0].lower() + name[1:]
            layers.append(texts((-2.6, y + 0.4), [name]))
            if np.isnan(low):
                lacking = "needs 2 or more plots" if self.caught.any(axis=1).all() else "no voles"
                layers.append(texts((-2.6, y), [f"({lacking})"], MUTED))
                pairs.append((f"95% CI {label}", "none"))
                continue
            ends = np.log2(limits).clip(-FARTHEST, FARTHEST)
            middle = np.log2(limits).mean().clip(-FARTHEST, FARTHEST)
            layers += [
                curve("_Interval", ends, y, colour, width=3),
                markers("_Ratio", (middle, y), "estimate", colour, size=5),
            ]
            verdict = "excludes" if _excludes_one(limits) else "includes"
            text = f"{low:.2f} to {high:.2f}, {verdict} 1"
            pairs.append((f"95% CI {label}", text))
        for name, count in self.false_alarms.items():
            tally = f"{count} of {self.placings}" if self.placings else "press Place 100 times"
            if name == BETWEEN and self._counted == 1:
                tally = "needs 2 or more plots"
            pairs.append((f"False alarms {name[0].lower()}{name[1:]}", tally))
        self._ratio.axes(
            ("Fenced ÷ grazed (the fences have no effect)", (-FARTHEST, FARTHEST)),
            ("", (0.3, 3)),
            "; ".join(f"{label}: {text}" for label, text in pairs[:2]),
            title="95% confidence intervals of the ratio",
            xticks={-3: "1/8", -2: "1/4", -1: "1/2", 0: "1", 1: "2", 2: "4", 3: "8"},
            yticks={},
        )
        self._ratio.layers = layers
        self._show_facts(*pairs, spacing="tight")


def _excludes_one(limits: FloatArray) -> bool:
    return bool(limits[0] > 1 or limits[1] < 1)


def _intervals(caught: FloatArray) -> dict[str, FloatArray]:
    """With equal effort and shared detection, the ESA cancels from the ratio of two densities."""
    found = {SECR: np.full(2, np.nan), BETWEEN: np.full(2, np.nan)}
    totals, plots = caught.sum(axis=1), caught.shape[1]
    if not totals.all():
        return found
    widths = {SECR: Z_95 * np.sqrt((1 / totals).sum())}
    if plots > 1:
        squared_rse = caught.var(axis=1, ddof=1) / plots / caught.mean(axis=1) ** 2
        widths[BETWEEN] = scipy.special.stdtrit(2 * plots - 2, 0.975) * np.sqrt(squared_rse.sum())
    ratio = totals[0] / totals[1]
    return found | {name: ratio * np.exp([-width, width]) for name, width in widths.items()}
