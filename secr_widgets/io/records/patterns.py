"""How the values of one unused column are spread over animals, detectors, times and rows.

These measures need no word of any language. `pooling` and `unused` draw conclusions from them.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.data.labels import NO_IDENTITY
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.sheets import groups_of

UNLIKELY = 1e-4
TRAIT_HEADING = (
    r"(metadata)?(sex|gender|age|(age|size)?class|(life)?stage|weight|mass|repro\w*|breeding\w*"
    r"|species|recap\w*|(new|tag|mark)\w*|morph|coat\w*|colou?r\w*)"
)
TRAIT_VALUES = (
    r"[mfhwu♂♀]|m[aâ]les?|fem\w*|fêmea|macho|hembra|maschio|m[äa]nn\w*|weib\w*",
    r"[ajsyu]|sa|sy|a?hy|ad|sub\w*|adult\w*|ju[vn]\w*|jeune|joven|young|old|imm\w*|cub|pup|yearling"
    r"|sub[ -]adult\w*",
    r"[ynrtf]|yes|no|true|false|new|recap\w*",
)
"""Values that describe an animal's sex, its age or a plain yes or no, whatever their heading."""


@dataclass(frozen=True)
class Pattern:
    """One column. `rows` has its `level` for some detections, in the order of the file.

    The other columns of `rows` are `session`, `animal` (numbered across sessions), `occasion`,
    `time`, `detector`, `x` and `y`, and `name` (the alphabetical rank of the animal's name).
    """

    heading: str
    levels: list[str]
    rows: pd.DataFrame

    @property
    def is_trait(self) -> bool:
        """Whether the heading or the values are those of something such as sex or age.

        Plots can be called "young" and "old" too, so the values give way to strong evidence.
        """
        if re.fullmatch(TRAIT_HEADING, word(self.heading)):
            return True
        known = [text for text in self.levels if not NO_IDENTITY.fullmatch(text)]
        sex, *others = (
            all(re.fullmatch(v, text, re.IGNORECASE) for text in known) for v in TRAIT_VALUES
        )
        # The names of animals often give their sex, and a sheet is often sorted by name.
        return sex or (any(others) and not (self.rows_are_grouped and self.names_are_grouped))

    @cached_property
    def per_animal(self) -> pd.DataFrame:
        """For each animal: its session, name and first level, and its `levels` and `occasions`."""
        return self.rows.groupby("animal").agg(
            session=("session", "first"),
            name=("name", "first"),
            level=("level", "first"),
            levels=("level", "nunique"),
            occasions=("occasion", "nunique"),
        )

    @cached_property
    def probability_of_one_level(self) -> FloatArray:
        """For each animal: how likely it is to have just one level, if levels fall at random."""
        counts = pd.crosstab(self.rows["session"], self.rows["level"])
        shares = counts.div(counts.sum(axis=1), axis=0).loc[self.per_animal["session"]].to_numpy()
        return np.asarray((shares ** self.per_animal["occasions"].to_numpy()[:, None]).sum(axis=1))

    @property
    def follows_animals(self) -> bool:
        """Whether far fewer animals have several levels than chance would give."""
        several = (self.per_animal["levels"] > 1).sum()
        return _far_fewer(several, (1 - self.probability_of_one_level).sum())

    @property
    def divides_animals(self) -> bool:
        """Whether each animal has one level, apart from a rare mistake."""
        return bool(self.per_animal["levels"].max() == 1) or self.follows_animals

    @property
    def agreement_within_animals(self) -> float:
        """By how many standard errors an animal's records share a level more than by chance."""
        rows = self.rows.drop_duplicates(["animal", "occasion"])
        pairs, agreeing = (
            scipy.special.comb(rows.groupby(keys).size().to_numpy(), 2).sum()
            for keys in (["animal"], ["animal", "level"])
        )
        same = 1 - np.mean(self._probability_of_change("session"))
        return float((agreeing - pairs * same) / np.sqrt(max(pairs * same * (1 - same), 1)))

    def mixed_within(self, *keys: str) -> bool:
        """Whether different animals that share these keys often have different levels.

        They do not if the column describes the place or the time, as habitat and weather do.
        """
        rows = self.rows.assign(group=groups_of(*(self.rows[k] for k in ("session", *keys)))[0])
        groups = rows.groupby("group").agg(
            animals=("animal", "nunique"), levels=("level", "nunique")
        )
        shared = groups[(groups["animals"] > 1) | (groups["levels"] > 1)]
        expected = np.mean(self._probability_of_change("session"))
        return bool(len(shared) and (shared["levels"] > 1).mean() >= expected / 2)

    @property
    def is_simultaneous(self) -> bool:
        """Whether the levels are nearly as mixed on each occasion as they are in the session."""
        within = self._probability_of_change("session", "occasion")
        overall = self._probability_of_change("session")
        return bool(within.mean() >= 0.6 * overall.mean())

    @property
    def overlaps(self) -> bool:
        """Whether the detections of one level lie among those of another."""
        places = self.rows.groupby("level")[["x", "y"]]
        low, high = places.min().to_numpy(), places.max().to_numpy()
        return bool(np.triu(((low[:, None] <= high) & (low <= high[:, None])).all(axis=2), 1).any())

    def blocks(self, by: str) -> pd.DataFrame | None:
        """Each level's `first` and `last` time, in order, if no two levels overlap in time."""
        times = self.rows.groupby(["session", "level"])[by]
        spans = times.agg(first="min", last="max").reset_index().sort_values(["session", "first"])
        following = spans.groupby("session")["first"].shift(-1)
        return None if (following <= spans["last"]).any() else spans.assign(following=following)

    @property
    def one_run_each(self) -> bool:
        """Whether all the rows of each level come together, as in files that were joined."""
        runs = self.rows.groupby("session")["level"].diff().ne(0).sum()
        return bool(runs == len(self.rows[["session", "level"]].drop_duplicates()))

    @property
    def rows_are_grouped(self) -> bool:
        """Whether the level changes from one animal's row to the next far less than by chance."""
        rows = self.rows
        step = rows[["session", "animal", "occasion", "level"]].diff().ne(0).to_numpy().T
        pairs = ~step[0] & step[1]
        probability = np.where(
            step[2],
            self._probability_of_change("session"),
            self._probability_of_change("session", "occasion"),
        )
        return _far_fewer(step[3][pairs].sum(), probability[pairs].sum(), 0.4)

    @property
    def names_are_grouped(self) -> bool:
        """Whether each level has its own series of names, as when each plot has its own tags."""
        animals = self.per_animal.sort_values(["session", "name"])
        step = animals[["session", "level"]].diff().ne(0).to_numpy().T
        expected = (~step[0]).sum() * np.mean(self._probability_of_change("session"))
        return _far_fewer((step[1] & ~step[0]).sum(), expected)

    @property
    def names_are_reused(self) -> bool:
        """Whether an animal's records under different levels are unusually far apart."""
        rows = self.rows.sample(frac=1, random_state=0).sort_values("animal", kind="stable")
        step = rows[["animal", "level", "x", "y"]].diff()[rows["animal"].diff() == 0]
        distance, across = np.hypot(step["x"], step["y"]), step["level"] != 0
        if min(across.sum(), (~across).sum()) < 10:
            return False
        far, near = distance[across], distance[~across]
        error = np.sqrt(far.var() / len(far) + near.var() / len(near))
        return bool(far.mean() > 1.5 * near.mean() and far.mean() - near.mean() > 4.5 * error)

    def tells_apart(self, *keys: str) -> bool:
        """Whether rows that agree in these keys differ in this column, too often for chance."""
        repeats = self.rows.duplicated(list(keys)).sum()
        left = self.rows.duplicated([*keys, "level"]).sum()
        same = 1 - np.mean(self._probability_of_change("session"))
        return bool(
            left <= 0.1 * repeats and scipy.special.bdtr(left, repeats, same) < 10 * UNLIKELY
        )

    def _probability_of_change(self, *keys: str) -> FloatArray:
        """For each row: how likely two rows that share its keys are to differ in their level."""
        group: IntArray = groups_of(*(self.rows[key] for key in keys))[0]
        cell, first = groups_of(group, self.rows["level"])
        sizes, counts = np.bincount(group), np.bincount(cell)
        alike = np.bincount(group[first], counts * (counts - 1.0))
        differ = 1 - alike / np.maximum(sizes * (sizes - 1.0), 1)
        return np.asarray(np.where(sizes > 1, differ, 0)[group])


def _far_fewer(seen: float, expected: float, share: float = 0.25) -> bool:
    return bool(seen <= share * expected and scipy.special.pdtr(seen, expected) < UNLIKELY)
