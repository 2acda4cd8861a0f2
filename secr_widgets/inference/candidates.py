"""`fit_models`: a set of candidate models in one call."""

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
    """Fit each of some models, and give the fits by name, ready for `aic_table`.

    A candidate is a `model=` for `fit`, to which it may add arguments of its own, such as
    `detectfn`. Further arguments go to every fit. An `executor` shares the fits among processes.

    A model that cannot be fitted is left out with a warning, so that the others are not lost; so
    are those that remain if you press the kernel's stop button.

    >>> from secr_widgets import Detection, grid, simulate_survey
    >>> survey = simulate_survey(grid(7, 7, 30), Detection(g0=0.3, sigma=25), 5, density=9, seed=1)
    >>> list(fit_models(survey, [{}, {"g0": "bk"}, {"detectfn": "HHN"}], buffer=120))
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
    named: dict[Any, Candidate] = (
        dict(models) if isinstance(models, Mapping) else dict(enumerate(models, 1))
    )
    calls = {name: _arguments(name, candidate, options) for name, candidate in named.items()}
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
    for message in [
        *messages,
        *map(str, errors),
        *(shared_warnings(fits) if flag("warn", warn) else ()),
    ]:
        warnings.warn(message, DataWarning, stacklevel=2)
    return fits


def _arguments(name: object, candidate: Candidate, shared: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(candidate, Mapping | None):
        raise InputError(
            f'Model {name!r} must be a dict such as {{"g0": "trail"}}; got {candidate!r}.'
        )
    own = {key: value for key, value in (candidate or {}).items() if key in OPTIONS}
    formulas = {key: value for key, value in (candidate or {}).items() if key not in OPTIONS}
    return (
        shared
        | own
        | {"model": {**(shared.get("model") or {}), **(own.get("model") or {}), **formulas}}
    )


def _attempt(survey: Survey, arguments: dict[str, Any]) -> Fit | InputError:
    try:
        return fit(survey, warn=False, **arguments)
    except InputError as error:
        return error
