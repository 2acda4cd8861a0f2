"""One Metropolis step of one animal's centre, in slow motion."""

from __future__ import annotations

import ipywidgets
import numpy as np

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.validation import generator
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED, TRUTH
from secr_widgets.widgets.base import row
from secr_widgets.widgets.canvas import Canvas, Gesture, handle, markers, paths, texts
from secr_widgets.widgets.chart import Chart, bars
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.history import (
    BOUNDS,
    HITS,
    camera_layers,
    factors,
    shade_history,
)

STAGES = ("propose", "compare", "toss", "move")
TITLES = ("Propose", "Compare", "Decide", "Record")
"""The names of the stages on the screen."""
STRIDE = 25
"""The standard deviation of a proposed step along each axis, in metres."""


class Metropolis(Explorer):
    """Show in slow motion how the Metropolis rule moves one animal's activity centre.

    Two of nine cameras recorded the animal, and the map is shaded by the probability of that
    history for each possible centre. A step has four stages. The sampler proposes a new position,
    compares its probability with that of the old one, decides with a random number whether to move,
    and records the position as a draw. Press "Next stage" or Run, or drag the proposal to try a
    position of your own.

    Parameters
    ----------
    seed : int or numpy.random.Generator, default 1
        Chooses the proposals, and the random numbers that accept or reject them.

    Attributes
    ----------
    draws : list of ndarray
        The x and y of the centre at the start and after each step, in metres.
    proposal : ndarray
        The x and y of the position that was last proposed, in metres.
    stage : {"propose", "compare", "toss", "move"}
        The stage that is shown. On the screen, the last two are called Decide and Record.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> import numpy as np
    >>> explorer = sw.explorers.Metropolis()
    >>> explorer.step(500)
    >>> np.mean(explorer.draws, axis=0).round().tolist()  # The posterior mean of the centre
    [75.0, 51.0]
    """

    def __init__(self, *, seed: Seed = 1) -> None:
        super().__init__()
        self._rng, self.draws = generator(seed), [np.array([35.0, 85.0])]
        self.stage, self._uniform, self._moves = "propose", 0.0, 0
        self.proposal = self._proposed()
        self._map, self._chart = Canvas(), Chart(400, 250)
        self._story = ipywidgets.HTML()
        self._map.frame(
            BOUNDS,
            "Map of nine cameras, a centre, and the place that it may move to.",
            hint="Drag the proposal to try a position of your own.",
        )
        shade_history(self._map, HITS, "Probability of the history, P, low to high")
        self._listen(self._map, self._dragged)
        buttons = row(
            self._button("Next stage", self.next_stage),
            self._player(self._map, "Run", 450, self.next_stage),
            self._button("100 whole steps", lambda: self.step(100)),
        )
        self._start(self._beside(self._map, buttons, self._story, row(self._chart), self._facts))

    def next_stage(self) -> bool:
        """Go on to the next of the four stages of a step.

        Returns
        -------
        bool
            Always True, which tells the Run button to keep going.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Metropolis()
        >>> _ = explorer.next_stage()
        >>> explorer.stage
        'compare'
        """
        with self._change():
            self._advance()
        return True

    def step(self, steps: int = 1) -> None:
        """Go on by whole steps, each of which records one draw.

        Parameters
        ----------
        steps : int, default 1
            The number of steps to take.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> explorer = sw.explorers.Metropolis()
        >>> explorer.step(100)
        >>> len(explorer.draws)  # The first is the starting position.
        101
        """
        with self._change():
            for _ in range(len(STAGES) * steps):
                self._advance()

    def _proposed(self) -> np.ndarray:
        return np.asarray(self.draws[-1] + self._rng.normal(0, STRIDE, 2))

    def _probabilities(self) -> tuple[float, float, float]:
        """P at the old place and the new, and the probability of moving."""
        before = self.draws[-2 if self.stage == "move" else -1]
        old, new = factors([before, self.proposal], HITS).prod(axis=1)
        return old, new, min(1, new / old)

    def _advance(self) -> None:
        if self.stage == "toss":
            moved = self._uniform < self._probabilities()[2]
            self.draws.append(self.proposal if moved else self.draws[-1])
            self._moves += moved
        self.stage = STAGES[(STAGES.index(self.stage) + 1) % len(STAGES)]
        if self.stage == "propose":
            self.proposal = self._proposed()
        elif self.stage == "toss":
            self._uniform = self._rng.random()

    def _dragged(self, gesture: Gesture) -> None:
        self.proposal, self.stage = np.array([gesture.x, gesture.y]), "compare"
        self._redraw()

    def _refresh(self) -> None:
        (old, new, probability), shown, here = (
            self._probabilities(),
            STAGES.index(self.stage),
            self.draws[-1],
        )
        outcome = (
            "is accepted. The new position is recorded as a draw"
            if self._uniform < probability
            else "is rejected. The old position is recorded again as a draw"
        )
        told = (
            "The sampler proposes a new position, a random step away from the centre.",
            f"P new ÷ P old is {new / old:.2f}, so the probability of moving is {probability:.2f}.",
            f"The sampler picks a random number between 0 and 1, and gets {self._uniform:.2f}. "
            f"The centre moves if this is below {probability:.2f}.",
            f"The proposal {outcome}.",
        )
        self._story.value = (
            f'<p role="status"><b>{shown + 1}. {TITLES[shown]}.</b> {told[shown]}</p>'
        )
        proposal = handle("Proposal", np.clip(self.proposal, -46, 146), ESTIMATE, "hollow centre")
        self._map.layers = [
            markers("Earlier draws", self.draws[-2000:-1], "hollow centre", MUTED, size=2),
            *camera_layers(HITS),
            paths("_Step", [[here, self.proposal]], "ink", dashed=True),
            markers("Centre", here, "centre", TRUTH, size=7),
            proposal,
        ]
        if shown < 2:
            title, top, digits = "Probability of the capture history", 1.2 * max(old, new), 4
            pair = [("P old", old, TRUTH), ("P new", new, ESTIMATE)]
        else:
            title, top, digits = "The centre moves if the random number is lower", 1.2, 2
            pair = [
                ("Probability of moving", probability, ESTIMATE),
                ("Random number", self._uniform, MODEL),
            ]
        layers = []
        for x, (name, value, colour) in enumerate(pair if shown else pair[:1]):
            layers += [
                bars(f"_{name}", x - 0.3, x + 0.3, value / top, colour),
                texts((x, value / top + 0.06), [f"{value:.{digits}f}"]),
            ]
        self._chart.axes(
            ("", (-0.6, 1.6)),
            ("", (0, 1)),
            told[shown],
            title=title,
            xticks={x: name for x, (name, *_) in enumerate(pair)},
            yticks={},
        )
        self._chart.layers = layers
        self._show_facts(
            ("Steps", f"{len(self.draws) - 1}"), ("Proposals accepted", f"{self._moves}")
        )
