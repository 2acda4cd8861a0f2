"""Draw a plot or a transect, see how it overlaps a home range, then search it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import ipywidgets
import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.validation import choice, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask, cell_centres
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.results.fit import Fit
from secr_widgets.widgets.base import labelled, note, row, selection
from secr_widgets.widgets.canvas import Canvas, Gesture
from secr_widgets.widgets.explorers import search_scene as scene
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.sketch import FEWEST, READY_MADE, SIDE, Sketch, on_map

OWN = "Your own"
MARGIN = 200
"""Animals live this far beyond the map, in metres: five times the largest σ."""
SLIDERS = ("lambda0", "sigma", "density", "occasions", "seed")
CONTROLS = {
    "overlap": ("shape", "draw", "lambda0", "sigma"),
    "survey": ("shape", "draw", *SLIDERS),
}


class Search(Explorer):
    """Draw a plot or a transect, and see what a search of it finds.

    The map is 400 m wide. Choose a shape from the menu, or press a Draw button and click each
    corner of your own. Drag a corner to change the shape. A cue is a sign of an identifiable
    animal, such as a scat, and the overlap is the share of an animal's home range that is searched.

    Parameters
    ----------
    mode : {"survey", "overlap"}, default "survey"
        With "overlap", you drag one animal's activity centre and see how many cues to expect. With
        "survey", you search a whole population and fit the result.
    shape : str, default "Square plot"
        The shape to start with: "Square plot", "L-shaped plot", "Strip 10 m wide", "Straight
        strip", "Straight transect" or "Zigzag transect".
    lambda0 : float, default 1
        The cues expected from one animal on one occasion if the overlap is 100%, from 0.1 to 3.
    sigma : int, default 20
        The spatial scale of a home range, from 10 to 40 m.
    density : int, default 10
        The true density, from 1 to 20 animals per hectare.
    occasions : int, default 5
        The number of searches, from 1 to 10.
    seed : int, default 1
        Chooses the population and its cues.
    controls : list of str, optional
        The controls to show, from "shape", "draw", "lambda0" and "sigma", and for a survey also
        "density", "occasions" and "seed". All are shown by default.

    Attributes
    ----------
    controls : dict
        The sliders and the menu "shape", under the names of the parameters. Set the `value` of a
        control to move it from Python.
    detection : Detection
        The true hazard half-normal function.
    centres : ndarray of shape (animals, 2)
        The true activity centres of the population, in metres.
    fit : Fit or None
        The fitted model. It is None until Fit is pressed, and again after any change.

    References
    ----------
    Efford (2011). Ecology 92: 2202–2207.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.Search(shape="Zigzag transect")
    >>> explorer.detectors.detector, explorer.survey.n_animals
    ('transect', 60)
    """

    def __init__(
        self,
        mode: str = "survey",
        *,
        shape: str = "Square plot",
        lambda0: float = 1,
        sigma: int = 20,
        density: int = 10,
        occasions: int = 5,
        seed: int = 1,
        controls: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        self._mode = choice("mode", mode, CONTROLS)
        shown = selection("controls", controls, CONTROLS[self._mode])
        self._sketch = Sketch(shape)
        self._centre = np.full(2, SIDE / 2)
        self._design: object = None
        self._survey: Survey | None = None
        self.fit: Fit | None = None
        self._add_slider("lambda0", "λ0 (cues)", lambda0, 0.1, 3, 0.1)
        self._add_slider("sigma", "σ (m)", sigma, 10, 40)
        self._add_slider("density", "Density (per ha)", density, 1, 20)
        self._add_integer("occasions", "Occasions (S)", occasions, 1, 10)
        self._add_seed(seed, 1, 30, np.inf)
        self._menu = labelled(
            ipywidgets.Dropdown, "Shape", options=[*READY_MADE, OWN], value=self._sketch.name
        )
        self._menu.observe(self._shape_chosen, "value")
        # The kernel has no timers: the browser's clock steps this through the occasions.
        self._play = ipywidgets.Play(max=1, interval=700, show_repeat=False)
        self._play.observe(self._callback(self._played, clear=False), "value")
        self._finish = self._button("Finish", self.finish)
        self._next = self._button("Search once", partial(self.search, 1), "Add one occasion")
        self._fit = self._button("Fit", self.estimate, "Finish the search and fit the model")
        starts = [self._button(f"Draw a {kind}", partial(self.draw, kind)) for kind in FEWEST]
        tools = row(*starts, self._finish, self._button("Undo", self.undo))
        run = row(self._next, ipywidgets.Label("or play them all:"), self._play, self._fit)
        parts = {"shape": self._menu, "draw": tools, **self.controls}
        self._parts += [self._menu, tools, run]
        self._canvas = Canvas()
        self._listen(self._canvas, self._touched)
        self._result = ipywidgets.HTML()
        inputs = [parts[name] for name in shown] + ([run] if self._mode == "survey" else [])
        self._start(
            self._beside(self._canvas, *inputs, self._facts, self._status_line, self._result)
        )
        self.controls["shape"] = self._menu

    @property
    def detectors(self) -> Detectors:
        """The plot or transect that is searched, which is the last valid shape."""
        return self._sketch.detectors

    @property
    def survey(self) -> Survey:
        """The whole search of the current shape, however many of its occasions have been shown."""
        with self._lock:
            if self._survey is None:
                occasions, rng = self._play.max, np.random.default_rng([self._seed, 1])
                self._survey = simulate_survey(
                    self.detectors, self.detection, occasions, centres=self.centres, seed=rng
                )
            return self._survey

    def draw(self, kind: str) -> None:
        """Start to draw a new shape, whose corners you then click on the map.

        The old shape is kept until you call `finish` or press Finish.

        Parameters
        ----------
        kind : {"plot", "transect"}
            Whether to draw an area or a line.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Search()
        >>> explorer.draw("transect")
        >>> explorer.controls["shape"].value
        'Your own'
        """
        with self._change():
            self._sketch.begin(kind)

    def finish(self) -> None:
        """Make the corners that have been clicked since `draw` into the new shape.

        Raises
        ------
        InputError
            If nothing is being drawn, if there are too few corners, or if a plot crosses itself.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Search()
        >>> explorer.draw("plot")
        >>> try:
        ...     explorer.finish()
        ... except sw.InputError as error:
        ...     print(error)
        A plot needs at least 3 corners: click to add more.
        """
        with self._change():
            self._sketch.finish()

    def undo(self) -> None:
        """Take back the latest change to the shape.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Search()
        >>> explorer.controls["shape"].value = "Straight transect"
        >>> explorer.undo()
        >>> explorer.controls["shape"].value
        'Square plot'
        """
        with self._change():
            self._sketch.undo()

    def place(self, centre: ArrayLike) -> None:
        """Move the activity centre of the animal that the "overlap" mode shows.

        Parameters
        ----------
        centre : array_like of shape (2,)
            Its x and y, in metres. They are rounded, and kept within the map, from 0 to 400 m.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Search("overlap")
        >>> explorer.place((100, 200))  # On the plot's western edge, where the overlap is 50%
        """
        with self._change():
            self._centre = np.array(on_map(centre))

    def search(self, occasions: int = 1) -> None:
        """Show the cues from more occasions, up to the last occasion of the survey.

        Parameters
        ----------
        occasions : int, default 1
            The number of occasions to add to the map.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Search(occasions=5)
        >>> explorer.search(2)  # The map now shows the cues from two of the five occasions.
        """
        with self._lock:
            self._play.value = min(
                self._play.value + integer("occasions", occasions, 1), self._play.max
            )

    def estimate(self) -> None:
        """Finish the search, and fit the hazard half-normal model, as the Fit button does.

        The estimates are shown beside the true values, and the result is kept in `fit`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Search(density=10, occasions=2)
        >>> explorer.estimate()
        >>> round(explorer.fit.estimates["estimate"]["D"])
        10
        """
        with self._lock:
            self._play.playing = False
            self.search(self._play.max)
            self.fit = fit(self.survey, "HHN", warn=False)
            truth = {name: self.controls[name].value for name in ("lambda0", "sigma")}
            table = scene.comparison(self.fit, {"D": self.controls["density"].value, **truth})
            self._result.value = (table if self.fit.converged else "") + note(*self.fit.warnings)

    def _shape_chosen(self, _: object) -> None:
        with self._guarded(clear=False):
            if self._muted:
                return
            self._report("")
            if self._menu.value == OWN:
                self._sketch.begin(self._sketch.shape.kind)
            else:
                self._sketch.choose(self._menu.value)
            self._redraw()

    def _played(self) -> None:
        if not self._muted:
            self._redraw()

    def _touched(self, gesture: Gesture) -> None:
        with self._change():
            sketch, xy, index = self._sketch, (gesture.x, gesture.y), gesture.index
            count = len(sketch.active.corners)
            if gesture.layer == scene.CORNER and index is not None and index < count:
                if gesture.drag:
                    sketch.move(index, xy)
                elif sketch.draft and index in (0, count - 1):
                    sketch.finish()
                elif not sketch.draft:
                    self._centre = np.array(sketch.shape.corners[index], dtype=float)
            elif sketch.draft and not gesture.drag:
                sketch.add(xy)
            else:
                self._centre = np.array(on_map(xy))

    def _restart(self) -> None:
        """Forget the search. The animals depend only on the seed and the density."""
        lambda0, sigma, density, occasions, self._seed = self._values(*SLIDERS)
        self.detection = Detection("HHN", lambda0=lambda0, sigma=sigma)
        land = Mask(cell_centres((-MARGIN, -MARGIN, SIDE + MARGIN, SIDE + MARGIN), 100), 100)
        self.centres = simulate_population(land, density, seed=self._seed)
        self._survey = self.fit = None
        self._result.value = ""
        self._play.playing, self._play.value, self._play.max = False, 0, occasions

    def _refresh(self) -> None:
        sketch, canvas = self._sketch, self._canvas
        design = (sketch.shape, *self._values(*SLIDERS))
        with self._muted:
            if design != self._design:
                self._design = design
                self._restart()
            self._menu.value = OWN if sketch.draft else sketch.name or OWN
        searched, occasions, drawing = self._play.value, self._play.max, bool(sketch.draft)
        self._finish.disabled = not drawing
        self._fit.disabled = self._play.disabled = drawing
        self._next.disabled = drawing or searched == occasions
        description = f"Map of a searched {sketch.shape.kind}."
        canvas.frame((0, 0, SIDE, SIDE), description, hint=scene.hint(sketch, self._mode))
        if self._mode == "overlap":
            pairs = scene.show_range(canvas, sketch, self.detection, self._centre)
        else:
            session = self.survey.session() if searched else None
            pairs = scene.show_cues(canvas, sketch, self.centres, session, searched)
            pairs.append(("Occasions searched", f"{searched} of {occasions}"))
        self._show_facts(*pairs)
