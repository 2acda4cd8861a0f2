"""The design data: the values of the variables that appear in the formulae for detection."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, distinct_rows
from secr_widgets.inference.model.exposure import Combinations, Exposure, exposure_of
from secr_widgets.inference.model.responses import BIT
from secr_widgets.inference.model.strata import Stratum
from secr_widgets.inference.model.variables import INDICATORS, Variable


@dataclass(frozen=True, eq=False)
class DesignData:
    """The design data of one stratum, and its capture histories summarised to match."""

    variables: Collection[Variable]
    values: dict[str, FloatArray]
    """Each variable along its own axis. An individual covariate has a value per animal type."""
    exposure: Exposure

    def table(self, combinations: Combinations) -> dict[str, FloatArray]:
        """Return the value of every variable, except the class, in each of some combinations."""
        position: dict[str, Any] = {
            "session": 0 * combinations.detector,
            "animal": combinations.animal_type,
            "detector": combinations.detector,
            "occasion": combinations.occasion,
            "varying": (combinations.detector, combinations.occasion),
        }
        return {
            v.name: (combinations.state & BIT[v.name] > 0).astype(float)
            if v.axis == "response"
            else self.values[v.name][position[v.axis]]
            for v in self.variables
            if v.axis != "class"
        }


def design_data_of(
    strata: Sequence[Stratum], variables: Collection[Variable], trials: int | str | None
) -> list[DesignData]:
    """Return the design data of each stratum.

    Animals that have the same individual covariates (the same covariate pattern) are of one
    *type*. In every stratum, type 0 is the *reference animal*, so that sessions can be compared for
    the same animal. It is the middle one, when all the survey's animals are sorted by covariates.
    """
    values = [{v.name: v.values(s) for v in variables if v.axis not in INDICATORS} for s in strata]
    individual, time_varying, responses = (
        [variable.name for variable in variables if variable.axis in axes]
        for axes in (["animal"], ["occasion", "varying"], ["response"])
    )
    types = [np.zeros(stratum.session.n_animals, dtype=np.intp) for stratum in strata]
    if individual:
        animals = [np.column_stack([own[name] for name in individual]) for own in values]
        everyone = np.vstack(animals)
        median = everyone[np.lexsort(everyone.T)[len(everyone) // 2]]
        for at, table in enumerate(animals):
            first, animal_type = distinct_rows(table := np.vstack([median, table]))
            types[at] = animal_type[1:]
            values[at] |= dict(zip(individual, table[first].T, strict=True))
    return [
        DesignData(
            variables,
            own,
            exposure_of(
                stratum.session, [own[name] for name in time_varying], responses, types, trials
            ),
        )
        for stratum, own, types in zip(strata, values, types, strict=True)
    ]
