"""Mask covariates as columns of numbers on which log density can depend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.mask import Mask

MAX_LEVELS = 30


@dataclass(frozen=True)
class Predictors:
    """A column for each numeric covariate, and for each level of a text one after its first.

    Columns are standardised, so that a covariate's units make no difference to the optimiser.
    """

    levels: dict[str, list[str] | None]
    centre: FloatArray
    scale: FloatArray

    @classmethod
    def of(cls, masks: Sequence[Mask], covariates: Sequence[str]) -> "Predictors":
        """The predictors that these covariates make, over the masks of all sessions."""
        if not covariates:
            return cls({}, np.zeros(0), np.ones(0))
        levels: dict[str, list[str] | None] = {}
        for name in covariates:
            values = pd.concat([mask.covariate(name) for mask in masks])
            if values.nunique() < 2:
                raise InputError(f"{name} is the same in every cell, so it cannot explain density.")
            numeric = all(pd.api.types.is_numeric_dtype(mask.covariate(name)) for mask in masks)
            if not numeric and values.nunique() > MAX_LEVELS:
                raise InputError(
                    f"{name} is text with {values.nunique():,} different values, such as "
                    f"{values.iloc[0]!r}: make it numeric, or group it into {MAX_LEVELS} or fewer."
                )
            levels[name] = None if numeric else sorted(set(map(label_of, values.dropna())))
        raw = cls(levels, np.zeros(1), np.ones(1))
        columns = np.vstack([raw.columns(mask) for mask in masks])
        return replace(raw, centre=columns.mean(axis=0), scale=columns.std(axis=0))

    @property
    def names(self) -> list[str]:
        """A name for each column."""
        return [
            name + level
            for name, levels in self.levels.items()
            for level in (levels[1:] if levels else [""])
        ]

    def columns(self, mask: Mask) -> FloatArray:
        """The standardised predictors, as (cells, columns)."""
        columns = [np.zeros((len(mask), 0))]
        for name, levels in self.levels.items():
            values = mask.covariate(name)
            values = values.astype(object).map(label_of) if levels else values
            usable = values.isin(levels) if levels else np.isfinite(values.astype(float))
            if not usable.all():
                raise InputError(
                    f"{name} is missing, or has a level that was not fitted, in "
                    f"{(~usable).sum():,} mask cells: fill them in, or clip them off the mask."
                )
            column = values.to_numpy()[:, None]
            columns.append(column == np.array(levels[1:], dtype=object) if levels else column)
        values_by_cell: FloatArray = np.hstack(columns).astype(float)
        return (values_by_cell - self.centre) / self.scale
