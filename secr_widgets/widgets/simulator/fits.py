"""The likelihood estimate after each occasion of a run."""

import time

import numpy as np
import pandas as pd
import scipy

from secr_widgets.engine.common.arrays import HA_PER_KM2
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.inference.fitting import fit
from secr_widgets.widgets.base import Facts
from secr_widgets.widgets.simulator.units import density

COLUMNS = ["fit_km2", "fit_lcl_km2", "fit_ucl_km2"]
NO_ESTIMATE = (np.nan,) * 3
NO_MOVEMENT = "There is no likelihood estimate until an animal has been detected in two places."
NO_MAXIMUM = "There is no likelihood estimate yet, because the fit to these captures fails."
MID_RUN_SECONDS = 0.1
"""In mid-run, no further fit is begun after this long, so that frames are never kept waiting."""
MOST_AT_ONCE = 20
"""After a long jump, only this many occasions are fitted, evenly spread."""


class RunningFit:
    """`sw.fit(sim.survey, mask=sim.mask)`, as it stood after each occasion."""

    def __init__(self, live: LiveSurvey) -> None:
        self._live = live
        self._rows: dict[int, tuple[float, ...]] = {}
        self._start: Detection | None = None
        self._warnings: list[str] = []

    def catch_up(self, *, hurry: bool) -> None:
        """Fit the newest occasion, then any earlier ones that were passed over."""
        _ = scipy.optimize, scipy.sparse, scipy.spatial  # Load them now, and not in mid-run.
        deadline = time.monotonic() + (MID_RUN_SECONDS if hurry else np.inf)
        now = self._live.occasion
        for occasion in range(now, 0, -max(1, -(-now // MOST_AT_ONCE))):
            near = range(occasion, min(occasion + now // MOST_AT_ONCE, now) + 1)
            if time.monotonic() < deadline and not any(k in self._rows for k in near):
                self._rows[occasion], warnings = self._fit(occasion)
                if occasion == now:
                    self._warnings = warnings

    @property
    def warnings(self) -> list[str]:
        """What to know about the newest estimate, including that it is behind the run."""
        newest = max(self._rows, default=0)
        if self._live.occasion - newest > 1:
            return [f"The likelihood estimate is that of occasion {newest}, and is catching up."]
        return self._warnings

    @property
    def table(self) -> pd.DataFrame:
        """The estimate and its 95% limits per km², by occasion."""
        return pd.DataFrame(list(self._rows.values()), list(self._rows), COLUMNS, dtype=float)

    def facts(self, units: str) -> Facts:
        """The newest estimate, for the readout."""
        estimate, low, high = self._rows[max(self._rows)] if self._rows else NO_ESTIMATE
        limits = f"{density(low, units, named=False)} to {density(high, units)}"
        interval = "–" if np.isnan(low) else limits
        return [
            ("Likelihood estimate", density(estimate, units)),
            ("95% confidence interval", interval),
        ]

    def _fit(self, occasion: int) -> tuple[tuple[float, ...], list[str]]:
        survey = self._live.survey_after(occasion)
        try:
            result = fit(survey, mask=self._live.mask, start=self._start, warn=False)
        except InputError:
            return NO_ESTIMATE, [NO_MOVEMENT]
        self._start = result.detection if result.converged else None
        if not result.converged:
            return NO_ESTIMATE, [NO_MAXIMUM]
        estimate, _, low, high = result.estimates.to_numpy()[0] * HA_PER_KM2
        return (estimate, low, high), result.warnings
