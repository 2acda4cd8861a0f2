"""`fit_models`: a set of candidate models in one call."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, Future
from typing import Any

from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    NotEstimable,
    flag,
    instance,
    reject_unknown,
)
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.fitting import OPTIONS, fit
from secr_widgets.inference.results.comparison import shared_warnings
from secr_widgets.inference.results.fit import Fit

Candidate = Mapping[str, Any] | None


def fit_models(
    survey: Survey,
    models: Mapping[str, Candidate] | Sequence[Candidate],
    *,
    executor: Executor | None = None,
    warn: bool = True,
    **options: Any,
) -> dict[str, Fit]:
    """Fit several candidate models to one survey.

    A model that cannot be fitted is left out with a warning, so that the others are not lost. If
    you press the kernel's stop button, you get the fits that have finished. Give a `mask` or a
    `buffer`, so that the models are compared on the same ground.

    Parameters
    ----------
    survey : Survey
        The data.
    models : list of dict, or dict of dict
        The candidates. Each is a dict of formulae, like the `model` argument of `fit`, so `{}` is
        the null model. It may also have other arguments of `fit`, such as "detectfn", which then
        apply to that candidate alone. The keys of an outer dict name the candidates. In a list,
        each is named by its fit's `label`.
    executor : concurrent.futures.Executor, optional
        A pool of processes among which to share the fits. By default they are fitted one after
        another.
    warn : bool, default True
        Whether to issue the fits' own warnings, as `DataWarning`. They are kept in each fit's
        `warnings` in either case.
    **options : dict
        Arguments of `fit` for every candidate, such as `buffer=120`. Formulae in a shared `model`
        are added to each candidate that has none of its own for that parameter.

    Returns
    -------
    dict of Fit
        The fits by name, ready for `aic_table` or `model_average`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fits = sw.fit_models(survey, [{}, {"g0": "bk"}, {"detectfn": "HHN"}], buffer=120)
    >>> list(fits)
    ['HN', 'HN, g0 ~ bk', 'HHN']
    """
    instance("survey", survey, Survey)
    reject_unknown("fit_models", options, [*OPTIONS, "executor", "warn"])
    if not isinstance(executor, Executor | None):
        raise InputError(
            "executor must be a concurrent.futures.Executor; for Dask, client.get_executor()."
        )
    if isinstance(models, str) or not isinstance(models, Mapping | Sequence) or not models:
        raise InputError(
            'models must be a list, or a dict by name, such as {"trail": {"g0": "trail"}}.'
        )
    named = models.items() if isinstance(models, Mapping) else enumerate(models, 1)
    calls: dict[Any, Any] = {name: _arguments(name, one, options) for name, one in named}
    futures: dict[Any, Future[Fit | InputError]] = {
        name: executor.submit(_attempt, survey, call) for name, call in calls.items() if executor
    }
    fits: dict[str, Fit] = {}
    messages, errors = [], []
    try:
        with progress_bar("Fitting", "models", len(calls)) as progress:
            for name, call in calls.items():
                found = futures[name].result() if futures else _attempt(survey, call)
                if isinstance(found, Fit):
                    label = name if isinstance(models, Mapping) else found.label
                    fits[f"{label} ({name})" if label in fits else label] = found
                else:
                    errors.append(type(found)(f"Model {name!r} cannot be fitted. {found}"))
                progress.update()
    except KeyboardInterrupt:
        if not fits:
            raise
        messages.append(f"Fitting was stopped after {len(fits)} of {len(calls)} models.")
    finally:
        for future in futures.values():
            future.cancel()
    if not fits:
        raise min(errors, key=lambda error: isinstance(error, NotEstimable))
    messages += map(str, errors)
    messages += shared_warnings(fits) if flag("warn", warn) else ()
    for message in messages:
        warnings.warn(message, DataWarning, stacklevel=2)
    return fits


def _arguments(name: object, candidate: Candidate, shared: dict[str, Any]) -> dict[str, Any]:
    """The arguments of `fit` for one candidate, whose own take precedence over the `shared`."""
    if not isinstance(candidate, Mapping | None):
        raise InputError(
            f'Model {name!r} must be a dict such as {{"g0": "trail"}}; got {candidate!r}.'
        )
    own = {key: value for key, value in (candidate or {}).items() if key in OPTIONS}
    formulas = {key: value for key, value in (candidate or {}).items() if key not in OPTIONS}
    formulas = {**(shared.get("model") or {}), **(own.get("model") or {}), **formulas}
    return shared | own | {"model": formulas}


def _attempt(survey: Survey, arguments: dict[str, Any]) -> Fit | InputError:
    try:
        return fit(survey, warn=False, **arguments)
    except InputError as error:
        return error
