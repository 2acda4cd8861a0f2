"""The errors of identity that fieldwork makes, added to a simulated survey."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, IntArray, Seed
from secr_widgets.engine.common.limits import MAX_ROWS, within_limit
from secr_widgets.engine.common.validation import (
    InputError,
    choice,
    generator,
    instance,
    integer,
    number,
)
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.simulation import genotypes
from secr_widgets.engine.simulation.identities import Identities

MOST_YOUNG = 10


def misidentify(
    survey: Survey,
    *,
    one_flank: float = 0.0,
    unreadable: float = 0.0,
    unreadable_as: str = "discarded",
    mothers: float = 0.0,
    litter: int = 2,
    loci: int | None = None,
    alleles: int = 3,
    dropout: float = 0.0,
    repeats: int = 1,
    seed: Seed = None,
) -> Identities:
    """Spoil the identities of a simulated survey, in the ways that fieldwork does.

    Each detection is one picture or, if you give `loci`, one sample of DNA. With the same `seed`,
    a higher rate keeps the errors of a lower one and adds more. More loci or repeats also leave
    the earlier ones as they were, so you can compare remedies on the same samples.

    Parameters
    ----------
    survey : Survey
        One session whose identities are right, and from which no animal was removed.
    one_flank : float, default 0
        The probability that a picture shows only one flank, which is equally often the left or
        the right. An animal's flanks get separate names, unless a readable picture shows both.
    unreadable : float, default 0
        The probability that a picture or sample cannot be identified.
    unreadable_as : {"discarded", "new", "unknown"}, default "discarded"
        Whether such records are left out, are each taken for a new animal, or are all given to
        one animal called "unknown".
    mothers : float, default 0
        The probability that an animal has young, which are detected whenever she is.
    litter : int, default 2
        The number of young with each mother, from 1 to 10.
    loci : int, optional
        Identify samples by their genotypes at this many loci, from 1 to 30. Two samples get the
        same name only if they match at every locus. By default, animals are known from pictures.
    alleles : int, default 3
        The number of equally common alleles at each locus, from 2 to 26. Adults are unrelated.
    dropout : float, default 0
        The probability that one reading of one locus misses one of its two alleles. Estimate it
        from loci that have two different alleles, because dropout cannot be seen at the others.
    repeats : int, default 1
        How often each sample is genotyped, from 1 to 10. An allele counts if any repeat shows it.
        This is the best case, because all samples are equally good and no allele is ever false.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default each call gives a different one.

    Returns
    -------
    Identities
        The true and the recorded name of each record. Its `survey` is ready to fit. Recorded names
        are numbers in order of first detection, after L, R or B if only the left flank, only the
        right, or both are known. The young of A have the true names A1, A2 and so on.

    References
    ----------
    .. [1] Augustine and others (2018). Annals of Applied Statistics 12.
    .. [2] Mills and others (2000). Ecological Applications 10: 283–294.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> snags, cat = sw.grid(5, 5, 1000), sw.Detection(g0=0.2, sigma=700)
    >>> survey = sw.simulate_survey(snags, cat, 8, density=0.004, seed=1)
    >>> sw.misidentify(survey, loci=8, dropout=0.05, seed=1)
    <Identities: 14 true animals, 26 recorded, 7 split, 0 merged>

    Genotype the same samples three times.

    >>> sw.misidentify(survey, loci=8, dropout=0.05, repeats=3, seed=1)
    <Identities: 14 true animals, 14 recorded, 0 split, 0 merged>
    """
    session = _only_session(survey)
    one_flank = number("one_flank", one_flank, 0, 1)
    unreadable = number("unreadable", unreadable, 0, 1)
    unreadable_as = choice("unreadable_as", unreadable_as, ("discarded", "new", "unknown"))
    mothers, litter = number("mothers", mothers, 0, 1), integer("litter", litter, 1, MOST_YOUNG)
    alleles = integer("alleles", alleles, 2, genotypes.MOST_ALLELES)
    dropout = number("dropout", dropout, 0, 1)
    repeats = integer("repeats", repeats, 1, genotypes.MOST_REPEATS)
    if loci is None and (dropout or repeats > 1):
        raise InputError("dropout and repeats apply to genotypes. Give loci too, as in loci=8.")
    if loci is not None and one_flank:
        raise InputError("A sample of DNA has no flanks. Give one_flank or loci, and not both.")
    if mothers and session.detectors.detector == "single":
        raise InputError(
            "A single-catch trap cannot hold a mother with her young. Leave out mothers, or "
            "simulate another type of detector."
        )
    # Each kind of error has its own random numbers, so that changing one leaves the others alone.
    family, picture, inherited, laboratory = map(
        np.random.default_rng, generator(seed).integers(2**62, size=4)
    )

    # Every animal is given a litter here, and only the litters of the mothers are kept at the end.
    size, n, rows = 1 + litter * bool(mothers), session.n_animals, session.n_detections
    within_limit("records", size * rows, MAX_ROWS, "Simulate a smaller survey.")
    place, detection = np.repeat(np.arange(size), rows), np.tile(np.arange(rows), size)
    adult = session.animal[detection]
    true = place * n + adult
    sides, side, clarity = picture.random((len(true), 3)).T
    flank = np.where(sides < one_flank, np.where(side < 0.5, "left", "right"), "both")
    readable = clarity >= unreadable
    true_names = [f"{name}{k or ''}" for k in range(size) for name in session.animals]
    if len(set(true_names)) < len(true_names):  # Names that end in digits need a separator.
        true_names[n:] = [f"{name} young {k}" for k in range(1, size) for name in session.animals]
    columns = {
        "occasion": session.occasion[detection] + 1,
        "detector": np.array(session.detectors.ids, dtype=object)[session.detector[detection]],
        "x": session.xy[detection, 0],
        "y": session.xy[detection, 1],
        "flank": flank,
        "age": np.where(place, "young", "adult"),
        "readable": readable,
    }
    if loci is None:
        series, marks = _flank_series(true, flank, readable, bool(one_flank)), true
    else:
        mother = np.concatenate([np.full(n, -1), np.tile(np.arange(n), size - 1)])
        loci = integer("loci", loci, 1, genotypes.MOST_LOCI)
        genes = genotypes.true_genotypes(mother, loci, alleles, inherited)
        marks = np.array(genotypes.read_genotypes(genes[:, true], dropout, repeats, laboratory))
        series, columns["genotype"] = np.full(len(true), ""), np.where(readable, marks, "")

    present = np.flatnonzero((place == 0) | (family.random(n) < mothers)[adult])
    order = present[np.lexsort((detection[present], columns["occasion"][present]))]
    names = _names(series[order].tolist(), marks[order].tolist(), readable[order], unreadable_as)
    records = pd.DataFrame(
        {
            "true_animal": np.array(true_names, dtype=object)[true[order]],
            "animal": np.array(names, dtype=object),
        }
        | {name: column[order] for name, column in columns.items()}
    )
    return Identities(records, _source=session)


def _only_session(survey: Survey) -> Session:
    sessions = instance("survey", survey, Survey).sessions
    if len(sessions) > 1:
        raise InputError(
            f"misidentify needs one session, but the survey has {len(sessions)}. Choose one, as in "
            f"sw.Survey([survey.session({sessions[0].name!r})])."
        )
    if sessions[0].removed.any():
        raise InputError(
            "misidentify cannot rename animals that died or were removed. Give it a survey from "
            "sw.simulate_survey."
        )
    return sessions[0]


def _flank_series(
    true: IntArray, flank: np.typing.NDArray[np.str_], readable: BoolArray, lettered: bool
) -> np.typing.NDArray[np.str_]:
    """The catalogue of each picture: "B" if the animal's flanks were matched, else "L" or "R"."""
    if not lettered:
        return np.full(len(true), "")
    matched = np.isin(true, true[readable & (flank == "both")])
    return np.where(matched, "B", np.where(flank == "left", "L", "R"))


def _names(
    series: Sequence[str], marks: Sequence[Hashable], readable: BoolArray, unreadable_as: str
) -> list[str | None]:
    """Number the different marks of each series in order of first detection."""
    known: dict[Hashable, str] = {}
    issued: Counter[str] = Counter()
    names: list[str | None] = []
    for row, (letter, mark, clear) in enumerate(zip(series, marks, readable, strict=True)):
        if not clear and unreadable_as != "new":
            names.append("unknown" if unreadable_as == "unknown" else None)
            continue
        key = (letter, mark) if clear else row
        if key not in known:
            issued[letter] += 1
            known[key] = f"{letter}{issued[letter]}"
        names.append(known[key])
    return names
