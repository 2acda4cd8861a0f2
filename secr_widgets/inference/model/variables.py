"""The values of each variable in a formula. The levels of a factor are coded 0, 1, 2, and so on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, choice, number
from secr_widgets.engine.data.labels import label_of, near_twins
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.missing_codes import missing_code_warning, missing_codes
from secr_widgets.engine.data.session import covariates_of
from secr_widgets.inference.model.classes import known_values
from secr_widgets.inference.model.names import OWNERS
from secr_widgets.inference.model.strata import Stratum

MAX_LEVELS = 30
INDICATORS = ("response", "class")
"""The axes of the indicator variables, which are 0 or 1 and are not read from a covariate."""


@dataclass(frozen=True)
class Variable:
    """A variable in a formula: a `covariate`, or a built-in term if `covariate` is None.

    `axis` is what it varies over, such as "detector". A numeric variable has no `levels`.
    `baseline` is the first level or the mean, and `span` has the least and greatest values.
    """

    name: str
    axis: str
    covariate: str | None
    levels: tuple[str, ...] = ()
    baseline: float = 0
    span: tuple[float, float] = (0, 1)
    missing_codes: tuple[float, ...] = ()

    @classmethod
    def of(
        cls, name: str, axis: str, covariate: str | None, strata: Sequence[Stratum], nested: bool
    ) -> "Variable":
        """Find its levels or its span, wherever there was effort.

        True and False count as 1 and 0, unless other terms are `nested` within this one. It is
        then a factor, as in R, so that False gets a slope too.
        """
        new = cls(name, axis, covariate)
        if axis in INDICATORS:
            return replace(new, levels=("False", "True"))
        strata = [s for s in strata if axis != "animal" or s.session.n_animals]
        if axis == "cell":
            strata = list({stratum.mask: stratum for stratum in strata}.values())
        columns = [new._column(s, s.mask)[_in_use(axis, s).ravel()] for s in strata]
        known = [column for column in columns if column.notna().any()]
        logical = nested and all(map(pd.api.types.is_bool_dtype, known))
        if logical or not all(map(pd.api.types.is_numeric_dtype, known)):
            labels = {label_of(value): 0 for column in columns for value in column.unique()}
            levels = sorted(filter(None, labels)) if covariate else list(labels)
            if axis == "animal":
                levels = known_values([stratum.session for stratum in strata], name)
            new = replace(
                new,
                levels=tuple(sorted(levels, key=int) if name == "t" and not covariate else levels),
            )
            if covariate and len(levels) > MAX_LEVELS:
                odd = next((level for level in levels if not _is_number(level)), levels[0])
                raise InputError(
                    f"{name} is text with {len(levels):,} different values, such as {odd!r}: make "
                    f"it numeric, or group it into {MAX_LEVELS} or fewer."
                )
        values = np.concatenate([new.values(s)[_in_use(axis, s)] for s in strata])
        if values.min() == values.max():
            raise InputError(new.constant_message())
        baseline = values.mean() if covariate and not new.levels else 0
        codes = tuple(missing_codes(values)) if covariate and not new.levels else ()
        span = values.min(), values.max()
        return replace(new, baseline=float(baseline), span=span, missing_codes=codes)

    def values(self, stratum: Stratum, mask: Mask | None = None) -> FloatArray:
        """Its values along its axis; in the cells of `mask`, if that is not the stratum's own."""
        column, used = (
            self._column(stratum, mask or stratum.mask),
            _in_use(self.axis, stratum, mask),
        )
        if self.levels:
            index, distinct = pd.factorize(column, use_na_sentinel=False)
            codes = {level: code for code, level in enumerate(self.levels)}
            values = np.array([codes.get(label_of(value), np.nan) for value in distinct], float)[
                index
            ]
        else:
            values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        values = values.reshape(used.shape)
        if (gaps := used & ~np.isfinite(values)).any():
            raise InputError(self._missing(stratum, gaps))
        return np.where(used, values, self.baseline)

    def coded(self, value: Any) -> float:
        """Convert a value that a user gave to the number that stands for it."""
        if not self.levels:
            return number(self.name, float(value) if isinstance(value, bool) else value)
        if self.axis == "response" and value in (0, 1):
            return float(value)
        return self.levels.index(choice(self.name, label_of(value), self.levels))

    def warnings(self) -> Iterator[str]:
        """Warn of a code for missing data, and of levels that seem to be typing errors."""
        yield from (missing_code_warning(self.name, code) for code in self.missing_codes)
        levels = self.levels if self.covariate else ()
        for twins in near_twins(levels):
            yield (
                f"{self.name} has the levels {listed(twins)}, which were fitted as separate "
                "levels. If they mean the same, give them the same spelling."
            )
        words = [level for level in levels if not _is_number(level)]
        if 0 < len(words) < len(levels) / 3:
            yield (
                f"{self.name} is mostly numbers, but {listed(words, 3)} made it a factor with "
                f"{len(levels)} levels. If it is a quantity, correct that."
            )

    def _column(self, stratum: Stratum, mask: Mask) -> "pd.Series[Any]":
        session = stratum.session
        if self.covariate is None:
            if self.axis == "cell":  # Scaled by the fitted mask, even on another.
                fitted, here = (m.xy[:, "xy".index(self.name)] for m in (stratum.mask, mask))
                return pd.Series((here - fitted.mean()) / (fitted.std(ddof=1) or 1))
            if self.axis == "occasion":
                trend = pd.Series(np.arange(session.occasions))
                return trend if self.name == "T" else (trend + 1).astype(str)
            return pd.Series(
                [{"session": session.name, "Session": stratum.index, "g": stratum.group}[self.name]]
            )
        if self.axis == "cell":
            return mask.covariate(self.covariate)
        table = covariates_of(session, self.axis)
        if self.covariate not in table:
            if self.axis == "animal" and not session.n_animals:
                return pd.Series([], dtype=float)
            raise InputError(
                f"Session {session.name!r} has no covariate {self.name!r} of {OWNERS[self.axis]}: "
                "every session needs it."
            )
        given = table[self.covariate]
        column = given if isinstance(given, pd.Series) else pd.Series(np.ravel(given))
        if len(column) != _in_use(self.axis, stratum).size:
            raise InputError(f"{self.name} does not fit session {session.name!r}: add it again.")
        return column

    def constant_message(self) -> str:
        """Say that a variable which never varies can explain nothing."""
        if self.covariate:
            place = "in every cell" if self.axis == "cell" else f"for all {OWNERS[self.axis]}"
            return (
                f"{self.name} is the same {place}, so it can explain nothing: take it out of model."
            )
        return (
            f"The survey has one {'row of cells' if self.axis == 'cell' else self.axis}: take "
            f'"{self.name}" out of model.'
        )

    def _missing(self, stratum: Stratum, gaps: BoolArray) -> str:
        session, at = stratum.session, np.unique(np.nonzero(gaps)[0] if gaps.ndim else 0)
        if self.axis == "cell":
            return (
                f"{self.name} is missing, or has a level that was not fitted, in {len(at):,} mask "
                "cells: fill them in, or clip them off the mask."
            )
        where, fix = "", "fill it in, or take it out of model"
        if self.axis == "occasion":
            where = f" on occasion {listed((at + 1).tolist())}"
        elif self.axis in ("detector", "varying"):
            where = f" at detector {listed([session.detectors.ids[k] for k in at])}"
        elif self.axis == "animal":
            where = f" for animal {listed([session.animals[i] for i in at])}"
            fix += f'. If it has two values, classes="{self.name}" and the term h2 allow gaps'
        return f"{self.name} is missing{where} in session {session.name!r}: {fix}."


def _in_use(axis: str, stratum: Stratum, mask: Mask | None = None) -> BoolArray:
    """Say where along an axis a value is needed: none is, where a detector was off."""
    session = stratum.session
    if axis in ("varying", "detector", "occasion"):
        on = session.effort > 0
        return on if axis == "varying" else np.asarray(on.any(axis=int(axis == "detector")))
    sizes = {"session": 1, "animal": session.n_animals, "cell": len(mask or stratum.mask)}
    return np.ones(sizes[axis], dtype=bool)


def _is_number(text: str) -> bool:
    return text.lstrip("-").replace(".", "", 1).isdigit()
