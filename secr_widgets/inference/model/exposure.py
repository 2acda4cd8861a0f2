"""The sufficient statistics of the capture histories: detections, and the effort behind them.

The hazard h can depend on the animal, the detector and the occasion, but few of its values are
distinct. A *combination* is a distinct row of the design data: an animal type, in one state of
behavioural response, at one detector, with one set of covariates for the occasion. Within a
combination h is the same. The null model has one combination for each detector.

Apart from the hazard at each detection, the likelihood needs only *cumulative hazards*, which are
sums of effort × h over the combinations. They come in three groups, in this order:

1. For each animal type, the sum over the whole survey for an animal that is never detected.
2. For each animal that responded to capture or was removed, the change that this makes to that sum.
3. At traps, H on the occasion of each capture, which is the sum over all the competing traps.

Animals or captures with equal sums share one. So the cost of the likelihood hardly depends on the
number of occasions. `likelihood/histories.py` shows how these statistics are used.

For example, take two count detectors, three occasions and the response bk. One animal is detected
at detector 0, on the first two occasions. There are three combinations: naive at each detector, and
bk at detector 0. Row 0 of the effort is the naive animal's. Row 1 moves two occasions at detector 0
from the naive combination to the other. The animal has one detection in each of those two.

>>> from secr_widgets import Session, grid
>>> session = Session("1", grid(2, 1, detector="count"), 3, ("A",), [0, 0], [0, 1], [0, 0])
>>> found = exposure_of(session, [], ["bk"], np.zeros(1, dtype=int), None)
>>> row, combination, amount = found.effort
>>> scipy.sparse.coo_array((amount, (row, combination))).toarray()
array([[ 3.,  3.,  0.],
       [-2.,  0.,  2.]])
>>> found.weights.toarray()  # two detection terms, then the two rows of effort
array([[ 1.,  1., -1., -1.]])
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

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
from secr_widgets.inference.model.responses import REMOVED, STATES, ResponseStates

MAX_ENTRIES = 20_000_000
SIMPLER = "Use fewer terms that change with the occasion or the animal, or longer occasions."


@dataclass(frozen=True)
class Combinations:
    """Each array has an entry per combination. `occasion` is one that has its covariates."""

    animal_type: IntArray
    state: IntArray
    detector: IntArray
    occasion: IntArray

    def __len__(self) -> int:
        return len(self.detector)


class Effort(NamedTuple):
    """A sparse matrix. Each entry adds an `amount` of effort to one cumulative hazard, `row`."""

    row: IntArray
    combination: IntArray
    amount: FloatArray


class DetectorOccasions:
    """Groups of the occasions on which a detector was in use and had the same covariates.

    `index` is (detectors, occasions), and gives the number of each group. For each group,
    `detector` is its detector and `occasion` is the first of its occasions.
    """

    def __init__(self, session: Session, time_varying: Sequence[FloatArray]) -> None:
        in_use = session.effort > 0
        in_use[session.detector, session.occasion] = True
        in_use[0, 0] |= not in_use.any()
        detector, occasion = np.nonzero(in_use)
        values = [
            np.broadcast_to(column, in_use.shape)[detector, occasion] for column in time_varying
        ]
        first, group = distinct_values([detector, *values], len(detector))
        self.index = np.zeros(in_use.shape, dtype=np.intp)
        self.index[detector, occasion] = group
        self.detector, self.occasion = detector[first], occasion[first]

    def code(self, animal_type: Any, state: Any, group: Any) -> IntArray:
        """Give each possible combination a number of its own."""
        return np.asarray((animal_type * STATES + state) * len(self.detector) + group)

    def decode(self, code: IntArray) -> Combinations:
        """Return the combinations that have these numbers."""
        rest, group = np.divmod(code, len(self.detector))
        return Combinations(*np.divmod(rest, STATES), self.detector[group], self.occasion[group])


@dataclass(frozen=True, eq=False, kw_only=True)
class Exposure:
    """The sufficient statistics of one stratum.

    A *detection term* is the log hazard of a combination in which there were detections. In a
    search each cue has a term of its own, because it has its own location.
    """

    animal_type: IntArray
    """(animals,): animals that have the same individual covariates are of one type."""
    detector_occasions: DetectorOccasions
    combinations: Combinations
    detections: IntArray
    """(combinations,): the number of detections in each."""
    naive_effort: FloatArray
    """(combinations,): the effort met in each by an animal of its type that is never detected."""
    effort: Effort
    """The effort that makes up each cumulative hazard."""
    first_trap_row: int
    """The row of `effort` at which the third group of cumulative hazards begins."""
    term_combination: IntArray
    """(detection terms,): the combination of each."""
    term_effort: FloatArray | None
    """(detection terms,): the effort u of each, if the detections are binary or binomial."""
    weights: Any
    """A sparse matrix of (animals, detection terms + cumulative hazards). It has the number of
    times that each of those counts in each animal's log probability."""


def exposure_of(
    session: Session,
    time_varying: Sequence[FloatArray],
    responses: Collection[str],
    animal_type: IntArray,
    trials: int | str | None,
) -> Exposure:
    """Summarise a session. `time_varying` has the covariates that change between occasions."""
    animal, occasion, detector = session.animal, session.occasion, session.detector
    everyone, types = np.arange(session.n_animals), int(animal_type.max(initial=0)) + 1
    effort = session.effort * (trials if isinstance(trials, int) else 1)
    groups, states = DetectorOccasions(session, time_varying), ResponseStates(session, responses)

    # The three groups of cumulative hazards, and which animals add or subtract each of their rows.
    in_group = added_up(groups.index.ravel(), effort.ravel())
    size = types * len(in_group)
    within_limit("combinations of animal, detector and occasion", size, MAX_ENTRIES, SIMPLER)
    each_type, group = np.divmod(np.arange(size), len(in_group))
    naive = Effort(each_type, groups.code(each_type, 0, group), in_group[group])
    blocks = [(naive, everyone, animal_type, -1)]  # the effort, the animals, their rows, the sign
    if responses or session.removed.any():
        changes, row_of_animal = _changes_in_effort(effort, groups, states, animal_type)
        blocks.append((changes, everyone, row_of_animal, -1))
    if session.detectors.exclusive:
        of_traps, row_of_capture = _effort_of_traps(session, groups, states, animal_type)
        blocks.append((of_traps, animal, row_of_capture, 1))
    parts, uses, rows = [], [], 0
    for part, animals, own_row, sign in blocks:  # Number the rows of the blocks consecutively.
        parts.append(part._replace(row=rows + part.row))
        uses.append((animals, rows + own_row, sign))
        rows += types if part is naive else int(own_row.max(initial=-1)) + 1
        if sign < 0:
            first_trap_row = rows
    row, code, amount = map(np.concatenate, zip(*parts, strict=True))

    # The combinations that occur, and the detection terms.
    state = states.at(animal, occasion, detector)
    detected_in = groups.code(animal_type[animal], state, groups.index[detector, occasion])
    codes = np.unique(np.concatenate([code, detected_in]))
    combination = np.searchsorted(codes, detected_in)
    u = np.ones(len(animal)) if trials == "usage" else session.effort[detector, occasion]
    binary = session.detectors.detector == "proximity" or trials is not None
    first = term = np.arange(len(animal))
    if not session.detectors.searched:
        first, term = distinct_values([combination, u] if binary else [combination], len(animal))

    entries = [(animal, term, 1), *((who, len(first) + at, sign) for who, at, sign in uses)]
    who, column, weight = np.hstack([np.broadcast_arrays(*entry) for entry in entries])
    shape = len(everyone), len(first) + rows
    return Exposure(
        animal_type=animal_type,
        detector_occasions=groups,
        combinations=groups.decode(codes),
        detections=np.bincount(combination, minlength=len(codes)),
        naive_effort=added_up(np.searchsorted(codes, naive.combination), naive.amount, len(codes)),
        effort=Effort(row, np.searchsorted(codes, code), amount),
        first_trap_row=first_trap_row,
        term_combination=combination[first],
        term_effort=u[first] if binary else None,
        weights=scipy.sparse.csr_array((weight.astype(float), (who, column)), shape),
    )


def _changes_in_effort(
    effort: FloatArray, groups: DetectorOccasions, states: ResponseStates, animal_type: IntArray
) -> tuple[Effort, IntArray]:
    """Return the second group of cumulative hazards, and the row that belongs to each animal.

    A response moves effort out of the naive combination and into another one. A removal takes
    effort out, and puts it nowhere.
    """
    sparse = scipy.sparse
    if len(states.animal):  # A trap-specific response is different for every animal.
        first = row = np.arange(len(animal_type))
    else:
        first, row = distinct_rows(np.column_stack([animal_type, states.global_]))
    size = len(first) * len(groups.detector) * states.global_.any()
    within_limit("pairs of animal and combination", size, MAX_ENTRIES, SIMPLER)

    # Each move has an animal, a group, the states before and after, and an amount of effort.
    # The trap-specific responses come first. They affect only the detectors that caught an animal.
    at_risk = states.global_[states.animal] != REMOVED
    pair, occasion = np.nonzero(
        (states.trap_specific[:-1] > 0) & at_risk & (effort[states.detector] > 0)
    )
    animal, detector = states.animal[pair], states.detector[pair]
    before, after = states.global_[animal, occasion], states.at(animal, occasion, detector)
    group = groups.index[detector, occasion]
    moves: list[Any] = [(animal, group, before, after, effort[detector, occasion])]

    # The global responses and removal affect every detector, on the occasions spent in that state.
    detector, occasion = np.nonzero(effort)
    by_occasion = sparse.csr_array(
        (effort[detector, occasion], (occasion, groups.index[detector, occasion])),
        (effort.shape[1], len(groups.detector)),
    )
    for state in np.setdiff1d(states.global_, 0).tolist():
        sums = (sparse.csr_array((states.global_[first] == state) * 1.0) @ by_occasion).tocoo()
        naive, changed = np.full(sums.nnz, 0), np.full(sums.nnz, state)
        moves.append((first[sums.row], sums.col, naive, changed, sums.data))

    animal, group, before, after, amount = map(np.concatenate, zip(*moves, strict=True))
    stays = after != REMOVED
    source, target = (groups.code(animal_type[animal], state, group) for state in (before, after))
    where = np.append(row[animal], row[animal][stays]), np.append(source, target[stays])
    shape = max(len(first), 1), int(groups.code(animal_type.max(initial=0) + 1, 0, 0))
    net = sparse.csr_array((np.append(-amount, amount[stays]), where), shape).tocoo()
    return Effort(net.row.astype(np.intp), net.col.astype(np.intp), net.data), row


def _effort_of_traps(
    session: Session, groups: DetectorOccasions, states: ResponseStates, animal_type: IntArray
) -> tuple[Effort, IntArray]:
    """Return the third group of cumulative hazards, and the row that belongs to each capture."""
    animal, occasion, effort = session.animal, session.occasion, session.effort
    like_occasion = distinct_rows(np.vstack([effort, groups.index]).T)[1]
    keys = [animal_type[animal], like_occasion[occasion], states.global_[animal, occasion]]
    if len(states.animal):
        keys.append(distinct_rows(states.trap_specific[states.pair[animal], occasion[:, None]])[1])
    first, row_of_capture = distinct_rows(np.column_stack(keys))
    within_limit("pairs of capture and trap", len(first) * len(effort), MAX_ENTRIES, SIMPLER)
    row, trap = np.nonzero(effort[:, occasion[first]].T)
    animal, occasion = animal[first[row]], occasion[first[row]]
    state, group = states.at(animal, occasion, trap), groups.index[trap, occasion]
    code = groups.code(animal_type[animal], state, group)
    return Effort(row, code, effort[trap, occasion]), row_of_capture
