"""The values that a stratum gives to the variables of the detection parameters."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distinct_rows
from secr_widgets.inference.model.exposure import BIT, Exposure, Slots
from secr_widgets.inference.model.strata import Stratum
from secr_widgets.inference.model.variables import SWITCHES, Variable


@dataclass(frozen=True, eq=False)
class DesignData:
    """`values` has an array for each variable, along its own axis; for an animal's, by kind.

    `kind` is each animal's. Kind 0 is the survey's middling animal, which every stratum shares.
    """

    variables: Collection[Variable]
    values: dict[str, FloatArray]
    kind: IntArray
    exposure: Exposure

    def table(self, kind: IntArray, state: IntArray, slot: IntArray) -> dict[str, FloatArray]:
        """The value of each variable but the class, in these cases."""
        slots: Slots = self.exposure.slots
        detector, occasion = slots.detector[slot], slots.occasion[slot]
        where: dict[str, Any] = {
            "session": 0 * slot,
            "animal": kind,
            "detector": detector,
            "occasion": occasion,
            "varying": (detector, occasion),
        }
        read = {
            v.name: self.values[v.name][where[v.axis]] for v in self.variables if v.axis in where
        }
        on = {
            v.name: (state & BIT[v.name] > 0).astype(float)
            for v in self.variables
            if v.axis == "response"
        }
        return read | on


def design_data_of(
    strata: Sequence[Stratum], variables: Collection[Variable], trials: int | str | None
) -> list[DesignData]:
    """Those of each stratum."""
    read = [{v.name: v.values(s) for v in variables if v.axis not in SWITCHES} for s in strata]
    traits, timed, responses = (
        [variable.name for variable in variables if variable.axis in axes]
        for axes in (["animal"], ["occasion", "varying"], ["response"])
    )
    kinds = [np.zeros(stratum.session.n_animals, dtype=np.intp) for stratum in strata]
    if traits:
        animals = [np.column_stack([values[name] for name in traits]) for values in read]
        everyone = np.vstack(animals)
        middling = everyone[np.lexsort(everyone.T)[len(everyone) // 2]]
        for at, own in enumerate(animals):
            examples, kind = distinct_rows(own := np.vstack([middling, own]))
            kinds[at] = kind[1:]
            read[at] |= dict(zip(traits, own[examples].T, strict=True))
    return [
        DesignData(
            variables,
            values,
            kind,
            Exposure.of(stratum.session, [values[name] for name in timed], responses, kind, trials),
        )
        for stratum, values, kind in zip(strata, read, kinds, strict=True)
    ]
