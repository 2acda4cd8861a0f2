"""The tables of figures in a report, which its page shows and its R script repeats."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.validation import InputError
from secr_widgets.inference.model.links import COLUMNS
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model


@dataclass(frozen=True, eq=False)
class Tables:
    """Densities are per `unit`. A table that does not apply to the fit is empty."""

    fit: Fit
    unit: str
    region: Any = None

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The fit's estimates, each with its unit."""
        estimates = self.fit.estimates
        unit_of = fitted_model(self.fit).units | {"D": f"animals per {self.unit}"}
        names = [str(label).split()[0] for label in estimates.index]
        scale = [HECTARES_IN[self.unit] if name == "D" else 1 for name in names]
        return estimates.mul(scale, axis=0).assign(unit=[unit_of.get(name, "") for name in names])

    @cached_property
    def derived(self) -> pd.DataFrame:
        """n / ESA in each session, where that adds to the estimates."""
        fit, table = self.fit, self.fit.derived()
        table[list(COLUMNS)] *= HECTARES_IN[self.unit]
        adds = len(table) > 1 or fitted_model(fit).model.variables("D", "cell")
        return table if fit.converged and adds else table[:0]

    @cached_property
    def later_sessions(self) -> list[str]:
        """The sessions that have a ratio to the first: both need animals and their own density."""
        fit, (first, *later) = self.fit, self.fit.survey.sessions
        differ = (
            fit.converged and first.n_animals and f"D session {first.name}" in fit.estimates.index
        )
        return [session.name for session in later if differ and session.n_animals]

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """The density of each of those sessions over that of the first."""
        first = self.fit.survey.sessions[0].name
        rows = [self.fit.density_ratio(name, first) for name in self.later_sessions]
        return pd.concat(rows) if rows else pd.DataFrame()

    @cached_property
    def regions(self) -> dict[str, tuple[int, Any]]:
        """The session and the region of each row of `abundance`."""
        if self.region is None:
            return {}
        given = self.region if isinstance(self.region, Mapping) else {"region": self.region}
        if not given:
            raise InputError("Give at least one region, or leave region out.")
        sessions = self.fit.survey.sessions
        return {
            f"{name}" + f", session {session.name}" * (len(sessions) > 1): (at, region)
            for at, session in enumerate(sessions)
            for name, region in given.items()
        }

    @cached_property
    def abundance(self) -> pd.DataFrame:
        """The expected number of animals in each region and session."""
        sessions = self.fit.survey.sessions
        rows = [
            self.fit.abundance({label: region}, sessions[at].name)
            for label, (at, region) in self.regions.items()
        ]
        return pd.concat(rows) if rows else pd.DataFrame()
