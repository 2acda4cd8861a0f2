"""How much of each circumstance every animal had.

A *case* is one way in which an animal can meet a detector: a kind of animal, in one state of
response, at one detector, with one set of covariates for the occasion. The null model has a case
for each detector. However long the survey, the likelihood needs only a hazard for each case, and
these sums of effort over them, which are called *totals*:

- for each kind of animal, its effort if it were never caught;
- for each animal that responded or was removed, how its own effort differs from that;
- at traps, for each capture, the effort of that occasion.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import (
    FloatArray,
    IntArray,
    added_up,
    distinct_rows,
    distinct_values,
)
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.data.session import Session
from secr_widgets.inference.model.names import RESPONSES

Sparse: TypeAlias = Any
Entries: TypeAlias = tuple[IntArray, IntArray, FloatArray]
"""A total, a case, and an amount of effort."""
BIT = {name: 1 << place for place, name in enumerate(RESPONSES)}
STATES, GONE = 16, -1
MAX_ENTRIES = 20_000_000
SIMPLER = "Use fewer terms that change with the occasion or the animal, or longer occasions."


@dataclass(frozen=True)
class Slots:
    """The different pairs of a detector and its covariates on an occasion.

    `index` is (detectors, occasions). Each slot has a `detector`, and an `occasion` as an example.
    """

    index: IntArray
    detector: IntArray
    occasion: IntArray

    @classmethod
    def of(cls, session: Session, timed: Sequence[FloatArray]) -> "Slots":
        """`timed` are covariates by occasion, or by detector and occasion."""
        on = session.effort > 0
        on[session.detector, session.occasion] = True
        on[0, 0] |= not on.any()
        detector, occasion = np.nonzero(on)
        values = [np.broadcast_to(column, on.shape)[detector, occasion] for column in timed]
        first, slot = distinct_values([detector, *values], len(detector))
        index = np.zeros(on.shape, dtype=np.intp)
        index[detector, occasion] = slot
        return cls(index, detector[first], occasion[first])

    def case(self, kind: Any, state: Any, slot: Any) -> IntArray:
        """One number for each combination."""
        return np.asarray((kind * STATES + state) * len(self.detector) + slot)


@dataclass(frozen=True, eq=False)
class Exposure:
    """A stratum boiled down. The first five arrays have an entry for each case."""

    kind: IntArray
    state: IntArray
    slot: IntArray
    naive: FloatArray
    """The effort in it of an animal of its kind that is never caught."""
    detections: IntArray
    slots: Slots
    entries: Entries
    first_load: int
    """Totals before this are exposures, with the kinds' own first. The rest are traps' loads."""
    place_case: IntArray
    """A *place* is where some detections happened: a case or, in a search, one cue."""
    place_effort: FloatArray | None
    """The effort of each place, if its detector records only whether an animal came."""
    weights: Sparse
    """(animals, places + totals): how often each term counts in each animal's log chance."""

    @property
    def totals(self) -> int:
        """How many totals there are."""
        return int(self.weights.shape[1] - len(self.place_case))

    @classmethod
    def of(
        cls,
        session: Session,
        timed: Sequence[FloatArray] = (),
        responses: Collection[str] = (),
        kind: IntArray | None = None,
        trials: int | str | None = None,
    ) -> "Exposure":
        """`kind` numbers the animals whose covariates differ; `trials` is as for `fit`."""
        n, animal, occasion, detector = (
            session.n_animals,
            session.animal,
            session.occasion,
            session.detector,
        )
        kind = np.zeros(n, dtype=np.intp) if kind is None else kind
        effort = session.effort * (trials if isinstance(trials, int) else 1)
        slots, states = Slots.of(session, timed), _States(session, responses)
        in_slot = added_up(slots.index.ravel(), effort.ravel())
        kinds = int(kind.max(initial=0)) + 1
        within_limit(
            "cases of animal, detector and occasion", kinds * len(in_slot), MAX_ENTRIES, SIMPLER
        )
        each_kind, slot = np.divmod(np.arange(kinds * len(in_slot)), len(in_slot))
        naive = each_kind, slots.case(each_kind, 0, slot), in_slot[slot]
        parts: list[Entries] = [naive]
        terms, count = [(np.arange(n), kind, -1)], kinds

        if responses or session.removed.any():
            entries, total = _changes(effort, slots, states, kind)
            parts.append((entries[0] + count, *entries[1:]))
            terms.append((np.arange(n), total + count, -1))
            count += int(total.max(initial=-1)) + 1
        first_load = count
        if session.detectors.exclusive:
            entries, total = _loads(session, slots, states, kind)
            parts.append((entries[0] + count, *entries[1:]))
            terms.append((animal, total + count, 1))
            count += int(total.max(initial=-1)) + 1

        totals, numbers, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
        seen = slots.case(
            kind[animal], states.at(animal, occasion, detector), slots.index[detector, occasion]
        )
        cases = np.unique(np.concatenate([numbers, seen]))
        case = np.searchsorted(cases, seen)
        load = np.ones(len(case)) if trials == "usage" else session.effort[detector, occasion]
        binary = session.detectors.detector == "proximity" or trials is not None
        first = place = np.arange(len(case))
        if not session.detectors.searched:
            first, place = distinct_values([case, load][: 1 + binary], len(case))
        rows = np.concatenate([animal, *(rows for rows, _, _ in terms)])
        columns = np.concatenate([place, *(len(first) + total for _, total, _ in terms)])
        signs = np.concatenate(
            [np.ones(len(animal)), *(np.full(len(r), sign) for r, _, sign in terms)]
        )
        kind_and_state, slot = np.divmod(cases, len(in_slot))
        return cls(
            kind_and_state // STATES,
            kind_and_state % STATES,
            slot,
            added_up(np.searchsorted(cases, naive[1]), naive[2], len(cases)),
            np.bincount(case, minlength=len(cases)),
            slots,
            (totals, np.searchsorted(cases, numbers), amounts),
            first_load,
            case[first],
            load[first] if binary else None,
            scipy.sparse.csr_array((signs, (rows, columns)), (n, len(first) + count)),
        )


class _States:
    """Which responses were on, as a sum of their bits.

    `whole` is (animals, occasions), for b and B; it is `GONE` after a removal. `local` is for bk
    and Bk, with a row for each `pair` of an animal and a detector that met, then a row of zeros.
    """

    def __init__(self, session: Session, responses: Collection[str]) -> None:
        n, size = session.n_animals, session.occasions
        self.whole = _after(session.animal, session.occasion, (n, size), responses, "b", "B")
        self.whole[np.arange(size) > session.last_at_risk[:, None]] = GONE
        self.pair = np.full((n, len(session.detectors)), -1, dtype=np.intp)
        if {"bk", "Bk"} & set(responses):
            self.pair[session.animal, session.detector] = 0
        self.animal, self.detector = np.nonzero(self.pair == 0)
        self.pair[self.animal, self.detector] = np.arange(len(self.animal))
        met, shape = self.pair[session.animal, session.detector], (len(self.animal) + 1, size)
        self.local = _after(met, session.occasion, shape, responses, "bk", "Bk")

    def at(self, animal: IntArray, occasion: IntArray, detector: IntArray) -> IntArray:
        """The state of each animal on that occasion at that detector."""
        both = self.whole[animal, occasion] + self.local[self.pair[animal, detector], occasion]
        return np.asarray(both, dtype=np.intp)


def _after(
    row: IntArray,
    occasion: IntArray,
    shape: tuple[int, int],
    responses: Collection[str],
    ever: str,
    last: str,
) -> Any:
    """The bits that are on after detections in these rows: from then on, and for one occasion."""
    seen = np.zeros((shape[0], shape[1] + 1), dtype=np.int8)
    seen[row, occasion + 1] = 1
    lasting = np.maximum.accumulate(seen, axis=1) * (BIT[ever] * (ever in responses))
    return (lasting + seen * (BIT[last] * (last in responses)))[:, :-1]


def _changes(
    effort: FloatArray, slots: Slots, states: _States, kind: IntArray
) -> tuple[Entries, IntArray]:
    """Effort taken from the naive cases and given to others, and each animal's total of that."""
    sparse, n = scipy.sparse, len(kind)
    own = np.arange(n) * bool(len(states.animal))
    examples, total = distinct_rows(np.column_stack([kind, own, states.whole]))
    detector, occasion = np.nonzero(effort)
    shape = effort.shape[1], len(slots.detector)
    by_slot = sparse.csr_array(
        (effort[detector, occasion], (occasion, slots.index[detector, occasion])), shape
    )
    within_limit(
        "pairs of animal and case",
        len(examples) * shape[1] * states.whole.any(),
        MAX_ENTRIES,
        SIMPLER,
    )
    moves: list[Any] = [
        (np.zeros(0, dtype=np.intp),) * 4 + (np.zeros(0),)
    ]  # animal, slot, from, to, amount
    for state in np.setdiff1d(states.whole, 0).tolist():
        sums = (sparse.csr_array((states.whole[examples] == state) * 1.0) @ by_slot).tocoo()
        moves.append((examples[sums.row], sums.col, 0 * sums.col, 0 * sums.col + state, sums.data))
    at_risk = states.whole[states.animal] != GONE
    pair, occasion = np.nonzero((states.local[:-1] > 0) & at_risk & (effort[states.detector] > 0))
    animal, detector = states.animal[pair], states.detector[pair]
    before, after = states.whole[animal, occasion], states.at(animal, occasion, detector)
    moves.append(
        (animal, slots.index[detector, occasion], before, after, effort[detector, occasion])
    )

    animal, slot, before, after, amount = (
        np.concatenate(column) for column in zip(*moves, strict=True)
    )
    stays = after != GONE
    cases = slots.case(kind[animal], before, slot), slots.case(kind[animal], after, slot)[stays]
    where = np.concatenate([total[animal], total[animal][stays]]), np.concatenate(cases)
    width = int(slots.case(kind.max(initial=0) + 1, 0, 0))
    net = (
        sparse.coo_array(
            (np.concatenate([-amount, amount[stays]]), where), (max(len(examples), 1), width)
        )
        .tocsr()
        .tocoo()
    )
    return (net.row.astype(np.intp), net.col.astype(np.intp), net.data), total


def _loads(
    session: Session, slots: Slots, states: _States, kind: IntArray
) -> tuple[Entries, IntArray]:
    """The effort at every trap on the occasion of a capture, and each capture's total of that."""
    animal, occasion, effort = session.animal, session.occasion, session.effort
    pattern = distinct_rows(np.vstack([effort, slots.index]).T)[1]
    keys = [kind[animal], pattern[occasion], states.whole[animal, occasion]]
    if len(states.animal):
        keys.append(distinct_rows(states.local[states.pair[animal], occasion[:, None]])[1])
    examples, total = distinct_rows(np.column_stack(keys))
    within_limit("pairs of capture and trap", len(examples) * len(effort), MAX_ENTRIES, SIMPLER)
    load, detector = np.nonzero(effort[:, occasion[examples]].T)
    animal, occasion = animal[examples[load]], occasion[examples[load]]
    state, slot = states.at(animal, occasion, detector), slots.index[detector, occasion]
    return (load, slots.case(kind[animal], state, slot), effort[detector, occasion]), total
