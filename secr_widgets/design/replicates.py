"""Simulating a design many times, on one core or on many."""

import math
import time
import warnings
from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.design.design import Design
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    NotEstimable,
    choice,
    generator,
    instance,
    integer,
    reject_unknown,
)
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.simulation.variation import ALIKE
from secr_widgets.inference.fitting import OPTIONS, fit
from secr_widgets.inference.model.estimable import require_estimable
from secr_widgets.inference.results.precision import se_at_truth

METHODS = ("fit", "hessian", "counts")
COLUMNS = ("n", "r", "m", "D", "se", "lcl", "ucl", "true_D", "failed", "problem")
MAX_REPLICATES = 1_000_000
Row = dict[str, Any]


def replicate(
    design: Design,
    replicates: int = 100,
    *,
    seed: Seed = None,
    executor: Executor | None = None,
    method: str = "fit",
    **fit_options: Any,
) -> pd.DataFrame:
    """Simulate `design` many times, and give a row for each; see `summarise_replicates`.

    `method` is "fit", "hessian" (the standard error at the true values: no estimates) or "counts"
    (only n, r and m). Other arguments go to `fit`. A fit that fails keeps its row, with `failed`
    and the `problem`. One seed gives one table, whatever `executor` does the work. If interrupted,
    it gives the replicates that were finished.

    >>> from secr_widgets import Detection, grid
    >>> design = Design(grid(), 10, Detection("HHN", lambda0=0.2, sigma=20))
    >>> replicate(design, 3, seed=1).failed.tolist()
    [False, False, False]
    """
    job = Job.checked(design, seed, method, fit_options)
    count = integer("replicates", replicates, 1, MAX_REPLICATES)
    rows: list[Row] = []
    try:
        with (
            closing(job.stream(count, executor)) as stream,
            progress_bar("Simulating", "surveys", count) as progress,
        ):
            for row in stream:
                rows.append(row)
                progress.update()
    except KeyboardInterrupt:
        warnings.warn(
            f"Stopped after {len(rows)} of {count} replicates.", DataWarning, stacklevel=2
        )
    return as_table(rows)


def simulate_spacings(
    design: Design, spacings: ArrayLike, replicates: int = 10, *, seed: Seed = None
) -> pd.DataFrame:
    """A check on `Design.spacing_curve`: the RSE from Hessians of simulated surveys.

    A row a spacing in metres, with the `rse`, its `mc_error`, and how many replicates `failed`.
    """
    rng, rows = generator(seed), []
    for spacing in np.atleast_1d(spacings).tolist():
        table = replicate(design.respaced(spacing), replicates, seed=rng, method="hessian")
        rse, error = summarise_replicates(table).reindex(["rse"]).to_numpy()[0]
        rows.append((spacing, rse, error, table["failed"].sum()))
    return pd.DataFrame(rows, columns=["spacing", "rse", "mc_error", "failed"])


def as_table(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows of a job as `replicate` gives them."""
    table = pd.DataFrame(list(rows), columns=list(COLUMNS))
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="replicate"))


@dataclass(frozen=True)
class Job:
    """All that a worker needs. Replicate i has its own stream of random numbers."""

    design: Design
    entropy: int
    method: str
    fit_options: dict[str, Any]

    @classmethod
    def checked(cls, design: Design, seed: Seed, method: str, fit_options: dict[str, Any]) -> "Job":
        """A job from the arguments of `replicate`."""
        reject_unknown("replicate", fit_options, [*OPTIONS, "seed", "executor", "method"])
        method = choice("method", method, METHODS)
        if fit_options and method != "fit":
            raise InputError(f'{", ".join(fit_options)} would be ignored: use method="fit".')
        entropy = int(generator(seed).integers(2**63))
        if method == "hessian" and instance("design", design, Design).variation != ALIKE:
            raise InputError('The Hessian method takes animals to be alike: use method="fit".')
        return cls(instance("design", design, Design), entropy, method, fit_options)

    def stream(self, count: int, executor: Executor | None) -> Generator[Row, None, None]:
        """The rows in order. Closing it cancels the work that has not begun."""
        if executor is None:
            yield from map(self._row, range(count))
            return
        if not isinstance(executor, Executor):
            raise InputError(
                "executor must be a concurrent.futures.Executor; for Dask, client.get_executor()."
            )
        # Batches are short enough to cancel, and long enough to be worth sending.
        size = max(min(250 if self.method == "counts" else 5, count // 8), math.ceil(count / 2000))
        starts = range(0, count, size)
        futures = [executor.submit(self.rows, range(i, min(i + size, count))) for i in starts]
        try:
            for future in futures:
                yield from future.result()
        finally:
            for future in futures:
                future.cancel()

    def rows(self, indices: range) -> list[Row]:
        """A batch of replicates."""
        return [self._row(index) for index in indices]

    def seconds_each(self) -> float:
        """How long a replicate takes on one core, from a trial of a second or so."""
        taken: list[float] = []
        while len(taken) < 2 or (len(taken) < 7 and sum(taken[1:]) < 0.5):
            start = time.perf_counter()
            self._row(len(taken))
            taken.append(time.perf_counter() - start)
        return float(np.mean(taken[1:]))  # The first also pays for imports.

    def _row(self, index: int) -> Row:
        survey = self.design.simulate(np.random.default_rng([self.entropy, index]))
        row: Row = dict.fromkeys(COLUMNS, np.nan) | {"true_D": self.design.mean_density}
        row |= {"n": survey.n_animals, "r": survey.n_recaptures, "m": survey.n_movements}
        try:
            row |= {} if self.method == "counts" else self._analyse(survey)
        except NotEstimable as reason:
            return row | {"failed": True, "problem": str(reason)}
        return row | {"failed": False, "problem": ""}

    @cached_property
    def _mask(self) -> Mask:
        """The design's mask; or larger cells, where they give the same estimates sooner."""
        design = self.design
        mask, cell = design.mask, 0.45 * design.detection.sigma
        wide = (mask.buffer or 0) >= design.detection.reach
        plain = design.detection.half_normal and design.distribution == "poisson"
        if (
            wide
            and plain
            and design.variation == ALIKE
            and not self.fit_options
            and cell > mask.spacing
        ):
            return make_mask(design.detectors, mask.buffer or 0, spacing=cell)
        return mask

    def _analyse(self, survey: Survey) -> Row:
        design = self.design
        if self.method == "hessian":
            require_estimable(survey)
            truth = design.detection, design.mean_density, design.distribution
            if np.isnan(se := se_at_truth(survey, self._mask, *truth)):
                raise NotEstimable("The Hessian at the true values is singular.")
            return {"se": se}
        options: dict[str, Any] = {"distribution": design.distribution}
        if not {"buffer", "spacing"} & self.fit_options.keys():
            options["mask"] = self._mask
        if "detectfn" not in self.fit_options:
            options["start"] = design.detection
        result = fit(survey, warn=False, **(options | self.fit_options))
        if not result.converged:
            raise NotEstimable(result.warnings[0])
        return dict(zip(("D", "se", "lcl", "ucl"), result.estimates.to_numpy()[0], strict=True))
