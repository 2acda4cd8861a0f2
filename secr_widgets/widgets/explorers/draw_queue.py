"""A chain's steps, made ahead of playback and counted only once they have been shown."""

import time
from collections import deque
from typing import NamedTuple

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.bayes.chain import Chain

BURN_IN = 100
"""Steps that are made, and thrown away, before the first that is shown."""
BATCH_SECONDS = 0.25
"""Seconds that a batch of frames may take, so that a slow chain leaves the buttons working."""


class Frame(NamedTuple):
    """The state after one step."""

    centres: FloatArray
    real: BoolArray
    detection: Detection
    draw: dict[str, float]


class DrawQueue:
    """`now` is the frame last shown, and `visits` counts the real centres in each mask cell."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        for _ in range(BURN_IN):
            chain.step(tune=True)
        self.now = self._frame()
        self.visits = np.zeros(len(chain.mask))
        self._rows: list[dict[str, float]] = []
        self._ahead: deque[Frame] = deque()

    @property
    def shown(self) -> int:
        """How many draws have been shown."""
        return len(self._rows)

    @property
    def made(self) -> int:
        """How many draws have been made, shown or not."""
        return self.shown + len(self._ahead)

    @property
    def draws(self) -> pd.DataFrame:
        """A row for each draw that has been shown."""
        table = pd.DataFrame(self._rows, columns=list(self.now.draw), dtype=float)
        return table.astype({"N": int}).rename_axis("draw")

    def after(self, draw: int, count: int) -> tuple[list[int], list[Frame]]:
        """The numbers and frames of up to `count` draws that follow `draw`."""
        draw, deadline = min(max(draw, self.shown), self.made), time.monotonic() + BATCH_SECONDS
        while self.made <= draw or (self.made < draw + count and time.monotonic() < deadline):
            self._make()
        frames = list(self._ahead)[draw - self.shown :][:count]
        return list(range(draw + 1, draw + 1 + len(frames))), frames

    def show(self, draw: int) -> None:
        """Move on until `draw` draws have been shown."""
        mask = self.chain.mask
        while self.shown < draw:
            if not self._ahead:
                self._make()
            self.now = self._ahead.popleft()
            self._rows.append(self.now.draw)
            cells = mask.at(self.now.centres[self.now.real], np.arange(len(mask)))
            np.add.at(self.visits, cells[np.isfinite(cells)].astype(int), 1)

    def _make(self) -> None:
        self.chain.step()
        self._ahead.append(self._frame())

    def _frame(self) -> Frame:
        chain = self.chain
        return Frame(chain.centres.copy(), chain.real.copy(), chain.detection, chain.draw)
