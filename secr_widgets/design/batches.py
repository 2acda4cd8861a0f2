"""Many independent simulations of a design, made in order on one core or on many."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import DataWarning, InputError, NotEstimable, generator
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.simulation.variation import ALIKE
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.results.fit import Fit

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

MAX_REPLICATES = 1_000_000
Row = dict[str, Any]


def entropy_from(seed: Seed) -> int:
    """The one number from which every replicate's random numbers follow."""
    return int(generator(seed).integers(2**63))


def numbered(rows: Iterable[Row], columns: Sequence[str]) -> pd.DataFrame:
    """A table of these rows, with the replicates numbered from 1."""
    table = pd.DataFrame(list(rows), columns=list(columns))
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="replicate"))


@dataclass(frozen=True)
class Batches:
    """Simulations of a design. Replicate i takes its random numbers from `entropy` and i alone."""

    design: Design
    entropy: int

    def row(self, index: int) -> Row:
        """One replicate."""
        raise NotImplementedError

    @property
    def batch_size(self) -> int:
        """The most replicates to send to a worker at once."""
        return 5

    @cached_property
    def mask(self) -> Mask:
        """The mask for fitting, with larger cells where they give the same estimates sooner."""
        design = self.design
        mask, cell = design.mask, 0.45 * design.detection.sigma
        wide = (mask.buffer or 0) >= design.detection.reach
        plain = design.detection.half_normal and design.distribution == "poisson"
        if wide and plain and design.variation == ALIKE and cell > mask.spacing:
            return make_mask(design.detectors, mask.buffer or 0, spacing=cell)
        return mask

    def fit(self, survey: Survey, mask: Mask, options: dict[str, Any]) -> Fit:
        """Fit a simulated survey, starting from the true values. Failure raises `NotEstimable`."""
        defaults: dict[str, Any] = {"distribution": self.design.distribution}
        if not {"buffer", "spacing"} & options.keys():
            defaults["mask"] = mask
        if "detectfn" not in options:
            defaults["start"] = self.design.detection
        result = fit(survey, warn=False, **(defaults | options))
        if not result.converged:
            raise NotEstimable(result.warnings[0])
        return result

    def rows(self, indices: range) -> list[Row]:
        """A batch of replicates."""
        return [self.row(index) for index in indices]

    def stream(self, count: int, executor: Executor | None) -> Generator[Row, None, None]:
        """The rows in order. Closing it cancels the work that has not begun."""
        if executor is None:
            yield from map(self.row, range(count))
            return
        if not isinstance(executor, Executor):
            raise InputError(
                "executor must be a concurrent.futures.Executor; for Dask, client.get_executor()."
            )
        # Batches are short enough to cancel, and long enough to be worth sending.
        size = max(min(self.batch_size, count // 8), math.ceil(count / 2000))
        starts = range(0, count, size)
        futures = [executor.submit(self.rows, range(i, min(i + size, count))) for i in starts]
        try:
            for future in futures:
                yield from future.result()
        finally:
            for future in futures:
                future.cancel()

    def collect(self, count: int, executor: Executor | None, unit: str) -> list[Row]:
        """All the rows, with a progress line; or, if interrupted, those that were finished."""
        rows: list[Row] = []
        try:
            with (
                closing(self.stream(count, executor)) as stream,
                progress_bar("Simulating", unit, count) as progress,
            ):
                for row in stream:
                    rows.append(row)
                    progress.update()
        except KeyboardInterrupt:
            warnings.warn(
                f"Stopped after {len(rows)} of {count} replicates.", DataWarning, stacklevel=3
            )
        return rows

    def seconds_each(self) -> float:
        """How long a replicate takes on one core, from a trial of a second or so."""
        taken: list[float] = []
        while len(taken) < 2 or (len(taken) < 7 and sum(taken[1:]) < 0.5):
            start = time.perf_counter()
            self.row(len(taken))
            taken.append(time.perf_counter() - start)
        return sum(taken[1:]) / len(taken[1:])  # The first also pays for imports.
