"""Simulating a design many times, on one core or on many."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from secr_widgets.design.batches import MAX_REPLICATES, Batches, Row, entropy_from, numbered
from secr_widgets.design.design import Design
from secr_widgets.design.simulated_power import Pairs
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.validation import (
    InputError,
    NotEstimable,
    choice,
    generator,
    instance,
    integer,
    reject_unknown,
)
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.simulation.variation import ALIKE
from secr_widgets.inference.fitting import OPTIONS
from secr_widgets.inference.model.estimable import require_estimable
from secr_widgets.inference.results.precision import se_at_truth

METHODS = ("fit", "hessian", "counts")
COLUMNS = ("n", "r", "m", "D", "se", "lcl", "ucl", "true_D", "failed", "problem")


def replicate(
    design: Design,
    replicates: int = 100,
    *,
    seed: Seed = None,
    executor: Executor | None = None,
    method: str = "fit",
    **fit_options: Any,
) -> pd.DataFrame:
    """Simulate a design many times, and fit the model to each simulated survey.

    Each replicate has a new population and new detections. The results show how precise the design
    really is, and whether its estimates are biased. If you interrupt the run, you get the
    replicates that were finished.

    Parameters
    ----------
    design : Design
        The planned survey.
    replicates : int, default 100
        The number of surveys to simulate.
    seed : int or numpy.random.Generator, optional
        Makes the result repeatable, whatever `executor` does the work.
    executor : concurrent.futures.Executor, optional
        Shares the replicates among cores or machines. By default they run on one core.
    method : {"fit", "hessian", "counts"}, default "fit"
        What to do with each survey. "fit" estimates density. "hessian" is quicker, and gives only a
        standard error, from the Hessian at the true parameter values. "counts" gives only `n`, `r`
        and `m`.
    **fit_options
        Further arguments for `sw.fit`, such as `model` or `detectfn`. They need `method="fit"`.

    Returns
    -------
    pandas.DataFrame
        A row for each replicate. `n`, `r` and `m` count the animals, recaptures and movements. `D`
        is the estimated density per hectare, with its standard error `se` and its 95% confidence
        limits `lcl` and `ucl`. `true_D` is the design's mean density. A fit that fails keeps its
        row, where `failed` is True and `problem` says why.

    See Also
    --------
    summarise_replicates : The RSE, bias and coverage that the replicates show.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> replicates = sw.replicate(design, 3, seed=1)
    >>> replicates[["n", "r", "D", "lcl", "ucl"]].round(1)
                n   r     D  lcl   ucl
    replicate
    1          33  55   7.7  5.4  11.1
    2          47  61  11.8  8.7  15.9
    3          40  35  11.0  7.7  15.5
    """
    job = Job.checked(design, seed, method, fit_options)
    count = integer("replicates", replicates, 1, MAX_REPLICATES)
    return as_table(job.collect(count, executor, "surveys"))


def simulate_spacings(
    design: Design, spacings: ArrayLike, replicates: int = 10, *, seed: Seed = None
) -> pd.DataFrame:
    """Check by simulation how the RSE of density depends on the spacing of detectors.

    `Design.spacing_curve` uses a rule of thumb. This function simulates surveys at each spacing
    instead, and takes each one's standard error from the Hessian at the true parameter values.

    Parameters
    ----------
    design : Design
        The planned survey, whose layout is stretched as by `Design.respaced`.
    spacings : list of float
        The spacings to try, in metres.
    replicates : int, default 10
        The number of surveys to simulate at each spacing.
    seed : int or numpy.random.Generator, optional
        Makes the result repeatable. By default it differs each time.

    Returns
    -------
    pandas.DataFrame
        A row for each `spacing`, with the mean `rse`, its Monte Carlo standard error `mc_error`,
        and the number of replicates that `failed`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> sw.simulate_spacings(design, [20, 40], replicates=5, seed=1).round(2)
       spacing   rse  mc_error  failed
    0       20  0.22      0.01       0
    1       40  0.16      0.00       0
    """
    rng, rows = generator(seed), []
    for spacing in np.atleast_1d(spacings).tolist():
        table = replicate(design.respaced(spacing), replicates, seed=rng, method="hessian")
        rse, error = summarise_replicates(table).reindex(["rse"]).to_numpy()[0]
        rows.append((spacing, rse, error, table["failed"].sum()))
    return pd.DataFrame(rows, columns=["spacing", "rse", "mc_error", "failed"])


def as_table(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows of a job as `replicate` gives them."""
    return numbered(rows, COLUMNS)


@dataclass(frozen=True)
class Job(Batches):
    """The replicates of `replicate`, as one object that can be sent to a worker."""

    method: str
    fit_options: dict[str, Any]
    pairs: Pairs | None = None

    @classmethod
    def checked(cls, design: Design, seed: Seed, method: str, fit_options: dict[str, Any]) -> Job:
        """A job from the arguments of `replicate`."""
        reject_unknown("replicate", fit_options, [*OPTIONS, "seed", "executor", "method"])
        method = choice("method", method, METHODS)
        if fit_options and method != "fit":
            raise InputError(f'{", ".join(fit_options)} would be ignored: use method="fit".')
        design = instance("design", design, Design)
        if method == "hessian" and design.variation != ALIKE:
            raise InputError('The Hessian method takes animals to be alike: use method="fit".')
        return cls(design, entropy_from(seed), method, fit_options)

    @property
    def batch_size(self) -> int:
        """Counting is so quick that it needs larger batches."""
        return 250 if self.method == "counts" else 5

    def row(self, index: int) -> Row:
        """One replicate, with the row of any `pairs` under the key "pair"."""
        return self._single(index) | ({"pair": self.pairs.row(index)} if self.pairs else {})

    def _single(self, index: int) -> Row:
        survey = self.design.simulate(np.random.default_rng([self.entropy, index]))
        row: Row = dict.fromkeys(COLUMNS, np.nan) | {"true_D": self.design.mean_density}
        row |= {"n": survey.n_animals, "r": survey.n_recaptures, "m": survey.n_movements}
        try:
            row |= {} if self.method == "counts" else self._analyse(survey)
        except NotEstimable as reason:
            return row | {"failed": True, "problem": str(reason)}
        return row | {"failed": False, "problem": ""}

    def _analyse(self, survey: Survey) -> Row:
        design = self.design
        if self.method == "hessian":
            require_estimable(survey)
            truth = design.detection, design.mean_density, design.distribution
            if np.isnan(se := se_at_truth(survey, self.mask, *truth)):
                raise NotEstimable("The Hessian at the true values is singular.")
            return {"se": se}
        result = self.fit(survey, design.mask if self.fit_options else self.mask, self.fit_options)
        return dict(zip(("D", "se", "lcl", "ucl"), result.estimates.to_numpy()[0], strict=True))
