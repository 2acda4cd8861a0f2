"""The capture matrix with rows of ghosts, whose switches are updated one at a time."""

import ipywidgets
import numpy as np

from secr_widgets.engine.common.validation import generator, integer
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.session import subset_animals
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.bayes.chain import Chain
from secr_widgets.inference.bayes.priors import Priors
from secr_widgets.plots.style import CAPTURE, ESTIMATE, MODEL, MUTED
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import (
    Canvas,
    Gesture,
    Layer,
    corners,
    detector_markers,
    markers,
    paths,
    texts,
)
from secr_widgets.widgets.chart import Chart
from secr_widgets.widgets.explorers.base import Explorer

TRUTH, OCCASIONS = Detection("HN", g0=0.4, sigma=20), 4
DETECTED, GHOSTS = 6, 14


class PaddedMatrix(Explorer):
    """Show how data augmentation switches ghosts on and off, one row at a time.

    The table holds the detections of six animals, followed by 14 rows of zeros. These are the
    ghosts (augmented individuals), each of which has a switch that says whether it is a real
    animal. The map shows every activity centre, and the probability p(x) of being detected, with g0
    and σ known. A ghost is unlikely to be real where p(x) is high, since it would have been
    detected.

    Press "Next ghost" or Run to update the switches in turn, or drag a ghost to update its switch
    at a new position.

    Parameters
    ----------
    seed : int, default 1
        Chooses the detected animals, the ghosts' centres and the updates of their switches.

    References
    ----------
    Royle and Young (2008). Ecology 89: 2281–2289.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> explorer = sw.explorers.PaddedMatrix()
    >>> len(explorer.real), sum(explorer.real)  # Every ghost starts switched off.
    (20, 6)
    """

    def __init__(self, *, seed: int = 1) -> None:
        super().__init__()
        rng, cameras = generator(integer("seed", seed)), grid(3, 3, 40, "proximity")
        mask = make_mask(cameras, 70, spacing=5, shape="rectangle")
        many = simulate_survey(cameras, TRUTH, OCCASIONS, density=30, mask=mask, seed=rng).session()
        session = subset_animals(many, np.sort(rng.choice(many.n_animals, DETECTED, replace=False)))
        self._chain = Chain(session, mask, TRUTH, GHOSTS, Priors(), rng)
        for _ in range(10):  # Animals with the same detections start on the same spot.
            self._chain.move_centres()
        self._chain.real[DETECTED:], self._chain.psi = False, 0.6
        self._ghost: int | None = None
        self._counts = np.zeros((DETECTED + GHOSTS, len(cameras)), dtype=int)
        np.add.at(self._counts, (session.animal, session.detector), 1)
        self._matrix, self._map = Chart(400, 400), Canvas(400)
        self._matrix.layout.flex = "0 1 400px"
        self._story = ipywidgets.HTML()
        self._map.frame(
            (-82, -82, 162, 162),
            "Map of the centres of the detected animals and the ghosts.",
            hint="Drag a ghost to update its switch at a new position.",
        )
        self._map.shade(
            mask, detection_probability(cameras, TRUTH, mask, OCCASIONS), "p(x), 0 to 1"
        )
        self._listen(self._map, self._dragged)
        buttons = (
            self._button("Next ghost", self.next_ghost),
            self._player(self._map, "Run", 900, self.next_ghost),
        )
        self._start(row(*buttons, self._story), self._facts, row(self._matrix, self._map))

    @property
    def real(self) -> list[bool]:
        """Whether each row is a real animal: first those detected, then the ghosts."""
        return list(self._chain.real.tolist())

    def next_ghost(self) -> bool:
        """Update the switch of the next ghost.

        After the last ghost, the centres move, the inclusion probability ψ is updated, and the
        round starts again with the first ghost.

        Returns
        -------
        bool
            Always True, which tells the Run button to keep going.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.PaddedMatrix()
        >>> for ghost in range(14):
        ...     _ = explorer.next_ghost()
        >>> sum(explorer.real)  # The population size N
        14
        """
        with self._lock:
            chain = self._chain
            ghost = DETECTED if self._ghost is None else self._ghost + 1
            if ghost == chain.M:
                chain.move_centres()
                chain.psi = chain.rng.beta(1 + chain.real.sum(), 1 + chain.M - chain.real.sum())
            self._update_switch(DETECTED if ghost == chain.M else ghost)
        return True

    def _dragged(self, gesture: Gesture) -> None:
        if gesture.layer == "_Ghost" and gesture.index is not None:
            chain, ghost = self._chain, DETECTED + gesture.index
            chain.centres[ghost] = gesture.within(chain.mask.bounds)
            chain.log_p = chain.log_chance(chain.centres, TRUTH)
            self._update_switch(ghost)

    def _update_switch(self, ghost: int) -> None:
        self._ghost, chain = ghost, self._chain
        chain.real[ghost] = chain.rng.random() < chain.chance_real()[ghost - DETECTED]
        self._redraw()

    def _switches(self, xy: np.ndarray, size: float) -> list[Layer]:
        on, ghosts = self._chain.real[DETECTED:], xy[DETECTED:]
        return [
            markers("Detected", xy[:DETECTED], "known centre", ESTIMATE, size=size),
            markers("Ghost, on", ghosts[on], "centre", MODEL, size=size),
            markers("Ghost, off", ghosts[~on], "hollow centre", MUTED, size=size),
        ]

    def _refresh(self) -> None:
        chain, ghost, (rows, columns) = self._chain, self._ghost, self._counts.shape
        told, y = "Every ghost is switched off. Press Next ghost.", rows - np.arange(rows)
        if ghost is not None:
            p, p_real = 1 - np.exp(chain.log_p[ghost]), chain.chance_real()[ghost - DETECTED]
            told = (
                f"Ghost G{ghost - DETECTED + 1} has p(x) = {p:.2f}, so its probability of being "
                f"real is {p_real:.2f}. "
                f"This time it is switched {'on' if chain.real[ghost] else 'off'}."
            )
        self._story.value = f'<p role="status" style="margin:6px 0">{told}</p>'
        self._show_facts(
            ("Rows (M)", f"{rows}"),
            (
                "N (detected + on)",
                f"{DETECTED} + {chain.real.sum() - DETECTED} = {chain.real.sum()}",
            ),
            ("ψ", f"{chain.psi:.2f}"),
        )
        row_of, column_of = np.indices(self._counts.shape).reshape(2, -1)
        cells, seen = np.column_stack([column_of + 1, y[row_of]]), self._counts.ravel() > 0
        names = [*"ABCDEF", *(f"G{i + 1}" for i in range(GHOSTS))]
        band = [corners((-1, y[ghost] - 0.5, columns + 2, y[ghost] + 0.5))] if ghost else []
        self._matrix.axes(
            ("Camera", (-0.8, columns + 1.8)),
            ("", (0.3, rows + 0.7)),
            "Captures by animal and camera. Below the detected animals are ghosts' rows of zeros.",
            title="Detections, augmented with rows of zeros",
            xticks={k + 1: name for k, name in enumerate([*chain.session.detectors.ids, "Switch"])},
            yticks={},
        )
        self._matrix.layers = [
            paths("_Row", band, MODEL, closed=True, filled=0.25, width=0),
            markers("_Captures", cells[seen], "ring", CAPTURE, size=8),
            texts(
                cells,
                list(map(str, self._counts.ravel())),
                np.where(seen, "ink", MUTED).tolist(),
                11,
            ),
            texts(np.column_stack([0 * y - 0.1, y]), names, size=11),
            *self._switches(np.column_stack([0 * y + columns + 1, y]), 5),
        ]
        self._map.layers = [
            detector_markers("Camera", chain.session.detectors),
            *(layer | {"name": f"_{layer['name']}"} for layer in self._switches(chain.centres, 6)),
            markers("_Chosen", chain.centres[ghost] if ghost else [], "ring", "ink", size=13),
            markers(
                "_Ghost",
                chain.centres[DETECTED:],
                "none",
                MODEL,
                size=6,
                drag=True,
                labels=names[DETECTED:],
            ),
        ]
