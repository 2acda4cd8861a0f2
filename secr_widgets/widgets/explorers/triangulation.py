"""Each capture, and each miss, reshapes where an animal's centre can be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import contourpy
import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.results.centres import centre_posterior, posterior_summary
from secr_widgets.plots.style import CAPTURE, ESTIMATE, RAMPS
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import Canvas, Gesture, detector_markers, markers, paths
from secr_widgets.widgets.explorers.base import Explorer

MOST_OCCASIONS = 30


class Triangulation(Explorer):
    """Show where one animal's activity centre can be, as you add its captures.

    Sixteen cameras stand 50 m apart. Click a camera to record the animal there. The shading is the
    posterior distribution of the activity centre: each capture draws it towards a camera, and each
    miss pushes it away. After the first capture, a dashed line encloses the smallest region that
    holds 95% of the probability.

    Parameters
    ----------
    captures : list of str or int, optional
        The captures to start with, as the ID of a detector, from 1 to 16, for each capture. There
        are none by default.
    occasions : int, default 5
        The number of occasions, from 1 to 30.
    use_misses : bool, default True
        Whether to use the occasions on which a camera did not record the animal.
    g0 : float, default 0.3
        The probability of detection on one occasion at the activity centre, from 0.05 to 0.9.
    sigma : int, default 25
        The spatial scale σ of the half-normal detection function, from 10 to 40 m.
    controls : list of str, optional
        The controls to show, from "occasions", "use_misses", "g0" and "sigma". All are shown by
        default.

    Attributes
    ----------
    controls : dict
        The sliders and the tick box, under the names of the parameters. Set the `value` of a
        control to move it from Python.
    posterior : ndarray
        The probability that the centre is in each cell of `mask`.
    mask : Mask
        The cells of the map.
    detectors : Detectors
        The cameras.
    detection : Detection
        The detection function that the sliders set.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Triangulation(captures=[6, 6, 7])
    >>> (explorer.posterior @ explorer.mask.xy).round().tolist()  # The mean, in metres
    [50.0, 84.0]
    """

    def __init__(
        self,
        *,
        captures: Iterable[str | int] = (),
        occasions: int = 5,
        use_misses: bool = True,
        g0: float = 0.3,
        sigma: int = 25,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        if isinstance(captures, str) or not isinstance(captures, Iterable):
            raise InputError("captures must be a list of detector IDs, such as [1, 1, 2].")
        self.detectors = grid(4, 4, 50, "proximity")
        self.mask = make_mask(self.detectors, 120, spacing=3, shape="rectangle")
        self._captures: list[str] = []
        for detector in captures:
            self._add(detector)
        self._add_integer("occasions", "Occasions (S)", occasions, 1, MOST_OCCASIONS)
        self._add_box("use_misses", "Use the misses", use_misses)
        self._add_slider("g0", "g0", g0, 0.05, 0.9, 0.05)
        self._add_slider("sigma", "σ (m)", sigma, 10, 40)
        self._canvas = Canvas()
        self._canvas.frame(
            self.mask.bounds,
            "Map of 16 detectors, shaded by where one animal's centre is likely to be.",
            hint="Click a detector to add a capture there.",
        )
        self._listen(self._canvas, self._clicked)
        buttons = row(self._button("Undo", self.undo), self._button("Clear", self.clear))
        self._start(self._beside(self._canvas, self._chosen(controls), buttons, self._facts))

    @property
    def captures(self) -> tuple[str, ...]:
        """The detector of each capture, in the order that they were added."""
        return tuple(self._captures)

    def capture(self, detector: str | int) -> None:
        """Add a capture, as a click on a camera does.

        A camera records the animal at most once per occasion, so the survey is made longer if it
        has too few occasions.

        Parameters
        ----------
        detector : str or int
            The ID of the camera, from 1 to 16.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Triangulation(captures=[6])
        >>> explorer.capture(7)
        >>> explorer.captures
        ('6', '7')
        """
        with self._change():
            self._add(detector)

    def undo(self) -> None:
        """Take back the latest capture.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Triangulation(captures=[6, 7])
        >>> explorer.undo()
        >>> explorer.captures
        ('6',)
        """
        with self._change():
            del self._captures[-1:]

    def clear(self) -> None:
        """Take back every capture.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Triangulation(captures=[6, 7])
        >>> explorer.clear()
        >>> explorer.captures
        ()
        """
        with self._change():
            self._captures.clear()

    def _add(self, detector: str | int) -> None:
        name = choice("detector", str(detector), self.detectors.ids)
        if self._captures.count(name) == MOST_OCCASIONS:
            raise InputError(f"Detector {name} has a capture on every occasion: choose another.")
        self._captures.append(name)

    def _clicked(self, gesture: Gesture) -> None:
        gaps = np.hypot(*(self.detectors.xy - (gesture.x, gesture.y)).T)
        if gaps.min() < self.detectors.spacing / 3:
            self.capture(self.detectors.ids[gaps.argmin()])

    def _outline(self, hectares: float) -> list[FloatArray]:
        """The contour of the posterior round the likeliest cells that make up this area."""
        level = np.sort(self.posterior)[-round(hectares / self.mask.cell_area)]
        # A border of zeros closes the outline where the region reaches the edge of the mask.
        picture = np.pad(self.mask.raster(self.posterior), 1)
        corner = self.mask.xy.min(axis=0) - self.mask.spacing
        lines = contourpy.contour_generator(z=picture).lines(level)
        return [corner + self.mask.spacing * np.asarray(line) for line in lines]

    def _refresh(self) -> None:
        tally = Counter(self._captures)
        counts = np.array([tally[name] for name in self.detectors.ids])
        # A camera records an animal at most once an occasion.
        self.controls["occasions"].min = max(1, int(counts.max()))
        occasions, use_misses, g0, sigma = self._values()
        self.detection = Detection("HN", g0=g0, sigma=sigma)
        caught = np.arange(occasions) < counts[:, None]
        # To ignore a miss is to treat that detector as switched off on that occasion.
        detectors = (
            self.detectors if use_misses else replace(self.detectors, usage=np.where(caught, 1, 0))
        )
        history = [(int(k) + 1, detectors.ids[j]) for j, k in np.argwhere(caught)]
        self.posterior = centre_posterior(detectors, self.detection, self.mask, occasions, history)
        self._canvas.shade(
            self.mask,
            self.posterior / self.posterior.max(),
            "Centre: unlikely to likeliest",
            RAMPS["posterior"],
        )

        xy, used = detectors.xy, counts > 0
        labels = [f"{n} ({tally[n]} captures)" if tally[n] > 1 else n for n in detectors.ids]
        layers = [detector_markers("Detector", self.detectors, labels=labels, pick=True)]
        region = gap = "–"
        if history:
            centre, area = posterior_summary(self.mask, self.posterior)
            sites = np.average(xy, axis=0, weights=counts)
            region, gap = f"{area:.2f} ha", f"{np.hypot(*(centre - sites)):.0f} m"
            edge = paths("95% region", self._outline(area), "ink", dashed=True)
            layers = [
                edge,
                *layers,
                markers("Capture", xy[used] + (-7, 6), "dot", CAPTURE, size=4.5),
                markers("Mean of capture sites", sites, "plus", "ink", size=6),
                markers("Estimated centre", centre, "estimate", ESTIMATE, size=6),
            ]
        self._canvas.layers = layers
        self._show_facts(
            ("Captures", f"{caught.sum()}"),
            ("Misses", f"{(~caught).sum()}" if use_misses else "ignored"),
            ("95% region for the centre", region),
            ("Distance from + to ×", gap),
        )
