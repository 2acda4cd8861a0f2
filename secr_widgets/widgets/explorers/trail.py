"""What a trail past some cameras does to the detections, and to the estimate of density."""

from __future__ import annotations

from dataclasses import replace

import ipywidgets
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import generator, points
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.session import simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection, to_probability
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.results.fit import Fit
from secr_widgets.plots.style import CAPTURE, DETECTOR, ESTIMATE, INK, LAND, MODEL, MUTED, TRUTH
from secr_widgets.widgets.base import column, note, row
from secr_widgets.widgets.canvas import Canvas, Gesture, handle, markers, paths, texts
from secr_widgets.widgets.chart import Chart, bars, curve
from secr_widgets.widgets.explorers.base import Explorer

SIDE, SPACING, OCCASIONS = 8, 1000, 8
PER_100_KM2 = 10_000
SQUARES = grid(12, 12, 1000, origin=(-2500, -2500)).xy
"""The corner of each square kilometre. One centre in each leaves less to chance than usual."""
OFF_TRAIL = Detection("HHN", lambda0=0.06, sigma=600)
REACH = 400
"""A camera within so many metres of the painted line is on the trail."""
_FAR = (SIDE - 1) * SPACING
READY_MADE = {
    "Trails in the west": [[(x, 0), (x, _FAR)] for x in (0, 1000, 2000)],
    "Trails spread out": [[(x, 0), (x, _FAR)] for x in (1000, 3000, 6000)],
    "No trails": [],
}


class Trail(Explorer):
    """One camera survey, on which you paint trails, fitted with and without a trail covariate.

    Sixty-four cameras run for eight occasions, and one animal lives in each square kilometre. Drag
    the brush to paint a trail, and click the map to move the brush without painting. The same
    animals are surveyed again with the same random numbers, so every change is due to the trail.

    Parameters
    ----------
    effect : int, default 8
        The factor, from 1 to 10, by which a trail multiplies a camera's λ0.
    seed : int, default 1
        Chooses the population and the random numbers of the survey.

    Attributes
    ----------
    on_trail : ndarray of bool
        Whether each camera is on a trail.
    survey : Survey
        The detections that are shown. Its cameras have the covariate `trail`, "on" or "off".
    fits : dict of Fit
        The "Null model" and, if there are cameras of both kinds, "lambda0 ~ trail".
    true_esa : float
        The effective sampling area, in hectares, from the true λ0 of each camera.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Trail()
    >>> explorer.paint([(0, 0), (0, 7000), (1000, 7000), (1000, 0)])
    >>> int(explorer.on_trail.sum())
    16
    >>> explorer.fits["Null model"].esa > explorer.true_esa
    True
    """

    def __init__(self, *, effect: int = 8, seed: int = 1) -> None:
        super().__init__()
        self._add_integer("effect", "Trail multiplies λ0 by", effect, 1, 10)
        self._add_seed(seed, 1, 30, np.inf)
        self._cameras = grid(SIDE, SIDE, SPACING, "proximity")
        self._mask = make_mask(self._cameras, 2500, spacing=600)
        self._strokes: list[list[tuple[float, float]]] = []
        self._brush, self._surveyed = (0.0, -1000.0), b""
        self._map, self._areas, self._estimates = Canvas(420), Chart(440, 190), Chart(440, 190)
        self._map.frame(
            self._mask.bounds,
            "Map of the cameras, the trails, and the animals that are detected and missed.",
            hint="Drag the brush to paint a trail. Click to move the brush without painting.",
        )
        self._listen(self._map, self._brushed)
        self._start(
            row(*map(self._ready_made, READY_MADE)),
            row(*map(column, self.controls.values())),
            self._facts,
            row(self._map, column(row(self._areas), row(self._estimates))),
            self._warnings,
        )

    def paint(self, line: ArrayLike) -> None:
        """Add a trail.

        Parameters
        ----------
        line : array_like of shape (points, 2)
            Its corners, in metres. The cameras stand from 0 to 7000 m in both directions.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Trail()
        >>> explorer.paint([(0, 0), (0, 7000)])
        >>> int(explorer.on_trail.sum()), list(explorer.fits)
        (8, ['Null model', 'lambda0 ~ trail'])
        """
        with self._change():
            self._strokes.append([(x, y) for x, y in points("line", line).tolist()])

    def _ready_made(self, name: str) -> ipywidgets.Button:
        def choose() -> None:
            self._strokes = [list(line) for line in READY_MADE[name]]
            self._redraw()

        return self._button(name, choose)

    def _brushed(self, gesture: Gesture) -> None:
        to = tuple(gesture.within(self._mask.bounds).tolist())
        if gesture.drag:
            if not self._strokes or self._strokes[-1][-1] != self._brush:
                self._strokes.append([self._brush])
            self._strokes[-1].append(to)
        self._brush = to
        self._redraw()

    def _refresh(self) -> None:
        lines = shapely.MultiLineString([[line[0], *line] for line in self._strokes])
        self.on_trail = np.asarray(shapely.dwithin(lines, shapely.points(self._cameras.xy), REACH))
        effect, seed = self._values("effect", "seed")
        wanted = np.append(self.on_trail, [effect, seed]).tobytes()
        if wanted != self._surveyed:  # Most steps of a drag reach no new camera.
            self._survey_again(np.where(self.on_trail, effect, 1), seed)
            self._fit()
            self._show_results()
            self._surveyed = wanted
        self._show_map()

    def _hazards(self, factor: FloatArray, centres: FloatArray) -> FloatArray:
        return hazards(self._cameras, OFF_TRAIL, centres) * factor[:, None]  # (cameras, centres)

    def _survey_again(self, factor: FloatArray, seed: int) -> None:
        """Each occasion, camera and animal keeps one random number, wherever the trails are."""
        rng = generator(seed)
        self._centres = SQUARES + rng.uniform(0, 1000, SQUARES.shape)
        hazard = self._hazards(factor, self._centres)
        self._detected = rng.exponential(size=(OCCASIONS, *hazard.shape)) < hazard
        kinds = pd.DataFrame({"trail": np.where(self.on_trail, "on", "off")})
        rows = np.argwhere(self._detected)[:, [2, 0, 1]]
        cameras = replace(self._cameras, covariates=kinds)
        self.survey = Survey((simulated_session(cameras, OCCASIONS, rows),))
        p = to_probability(OCCASIONS * self._hazards(factor, self._mask.xy).sum(axis=0))
        self.true_esa = float(p.mean() * self._mask.area)
        self._map.shade(self._mask, p, "True p(x), 0 to 1")

    def _fit(self) -> None:
        models: dict[str, dict[str, str]] = {"Null model": {}}
        # The covariate can be estimated only if cameras of both kinds have detections.
        if len(set(self.on_trail[self.survey.session().detector])) == 2:
            models["lambda0 ~ trail"] = {"lambda0": "trail"}
        self.fits: dict[str, Fit] = {
            name: fit(self.survey, "HHN", mask=self._mask, model=model, start=OFF_TRAIL, warn=False)
            for name, model in models.items()
        }

    def _show_map(self) -> None:
        seen = self._detected.any(axis=(0, 1))
        xy = self._cameras.xy
        self._map.layers = [
            paths("Trail", self._strokes, LAND, width=7),
            markers("Detected", self._centres[seen], "centre", "ink", size=3),
            markers("Missed", self._centres[~seen], "hollow centre", "ink", size=3),
            markers("Camera", xy[~self.on_trail], "camera", DETECTOR, size=3),
            markers("On a trail", xy[self.on_trail], "camera", CAPTURE, size=4),
            handle("Brush", self._brush, ESTIMATE),
        ]

    def _show_results(self) -> None:
        per_camera = self._detected.sum(axis=(0, 2))
        pairs = [
            ("Cameras on a trail", f"{self.on_trail.sum()} of {len(per_camera)}"),
            ("Animals detected (n)", f"{self.survey.n_animals}"),
        ]
        for name, chosen in [("on", self.on_trail), ("off", ~self.on_trail)]:
            mean = f"{per_camera[chosen].mean():.1f}" if chosen.any() else "no cameras"
            pairs.append((f"Detections per camera {name} a trail", mean))
        self._show_facts(*pairs, spacing="tight")
        areas = {"True ESA": self.true_esa} | {name: f.esa for name, f in self.fits.items()}
        km2 = {name: area / 100 for name, area in areas.items()}
        densities = {name: PER_100_KM2 * self.survey.n_animals / a for name, a in areas.items()}
        _show_bars(self._areas, "Effective sampling area", "ESA (km²)", km2, 150)
        _show_bars(self._estimates, "Density: n ÷ ESA", "Per 100 km²", densities, 160, truth=100)
        failed = [w for made in self.fits.values() if not made.converged for w in made.warnings]
        self._warnings.value = note(*failed)


def _show_bars(
    chart: Chart, title: str, label: str, values: dict[str, float], top: float, truth: float = 0
) -> None:
    """A bar for the true ESA and for each model. A model that was not fitted has a remark."""
    colours = {"True ESA": TRUTH, "Null model": ESTIMATE, "lambda0 ~ trail": MODEL}
    top = max(top, 1.2 * max(filter(np.isfinite, values.values())))
    layers = []
    for at, (name, colour) in enumerate(colours.items()):
        if np.isfinite(value := values.get(name, np.nan)):
            layers.append(bars("_Bar", at - 0.35, at + 0.35, value, colour))
            clear = truth if 0 < truth - value < 0.13 * top else value  # Keep off the dashed line.
            layers.append(texts((at, clear + 0.08 * top), [f"{value:.0f}"]))
        else:
            layers.append(texts((at, 0.1 * top), ["not fitted"], MUTED))
    ticks = dict(enumerate(colours))
    if truth:
        ticks[0] = "Using true ESA"
        layers.append(curve("True density", [-0.5, 2.5], truth, INK, dashed=True, width=1))
    chart.axes(
        ("", (-0.5, 2.5)),
        (label, (0, top)),
        f"{title}. " + "; ".join(f"{name}: {value:.0f}" for name, value in values.items()),
        title=title,
        xticks=ticks,
    )
    chart.layers = layers
