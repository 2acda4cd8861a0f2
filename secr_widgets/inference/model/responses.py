"""Behavioural responses: which of b, B, bk and Bk apply to an animal at a detector and occasion.

A *state* is a whole number that has one bit for each response. State 0 is the naive animal.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import IntArray
from secr_widgets.engine.data.session import Session
from secr_widgets.inference.model.names import RESPONSES

BIT = {name: 1 << position for position, name in enumerate(RESPONSES)}
STATES = 2 ** len(RESPONSES)
REMOVED = -1
"""The state of an animal after it has been removed from the population."""


class ResponseStates:
    """The state of every animal of a session, for the `responses` that are in the model.

    `global_` is (animals, occasions), and holds b and B. `trap_specific` holds bk and Bk. It has a
    row for each `pair` of an `animal` and a `detector` that caught it, and a last row of zeros for
    all the other pairs.
    """

    def __init__(self, session: Session, responses: Collection[str]) -> None:
        def after(row: IntArray, rows: int, lasting: str, transient: str) -> Any:
            just_seen = np.zeros((rows, session.occasions + 1), dtype=np.int8)
            just_seen[row, session.occasion + 1] = 1
            ever_seen = np.maximum.accumulate(just_seen, axis=1)
            bits = [BIT[name] * (name in responses) for name in (lasting, transient)]
            return (ever_seen * bits[0] + just_seen * bits[1])[:, :-1]

        self.global_ = after(session.animal, session.n_animals, "b", "B")
        self.global_[np.arange(session.occasions) > session.last_at_risk[:, None]] = REMOVED
        self.pair = np.full((session.n_animals, len(session.detectors)), -1, dtype=np.intp)
        if {"bk", "Bk"} & set(responses):
            self.pair[session.animal, session.detector] = 0
        self.animal, self.detector = np.nonzero(self.pair == 0)
        self.pair[self.animal, self.detector] = np.arange(len(self.animal))
        pair_of_detection = self.pair[session.animal, session.detector]
        self.trap_specific = after(pair_of_detection, len(self.animal) + 1, "bk", "Bk")

    def at(self, animal: IntArray, occasion: IntArray, detector: IntArray) -> IntArray:
        """Return the state of each of these animals, on that occasion and at that detector."""
        both = (
            self.global_[animal, occasion]
            + self.trap_specific[self.pair[animal, detector], occasion]
        )
        return np.asarray(both, dtype=np.intp)
