"""The errors that users see, and the argument checks that raise them."""

import math
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Real
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, Seed, frozen

_Kind = TypeVar("_Kind")


class InputError(ValueError):
    """An argument or a file cannot be used.

    The message names the cause, and says how to mend it. This is a kind of `ValueError`, so code
    that catches those also catches this.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> try:
    ...     sw.grid(6, 6, spacing=-20)
    ... except sw.InputError as error:
    ...     print(error)
    spacing must be a number above 0; got -20.
    """


class NotEstimable(InputError):
    """The survey is valid, but holds too little to fit."""


class UnknownArgumentError(InputError, TypeError):
    """A misspelt keyword, which Python code conventionally catches as a TypeError."""


class DataWarning(UserWarning):
    """The input was used, but something about it deserves a second look.

    The message says what was found, and what you can do about it. Python's `warnings` module can
    hide these warnings, or turn them into errors as in the example.

    Examples
    --------
    >>> import warnings
    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(), sw.Detection(g0=0.2, sigma=20)
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", sw.DataWarning)
    ...     try:
    ...         sw.simulate_survey(traps, detection, 5, centres=[(50, 50)], buffer=80)
    ...     except sw.DataWarning as warning:
    ...         print(str(warning).split(",")[0])
    buffer had no effect
    """


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    open_low: bool = False,
) -> float:
    """`value` as a finite float from `low` to `high`; `open_low` excludes `low` itself."""
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if math.isfinite(result) and low <= result <= high and not (open_low and result == low):
            return result
    raise InputError(f"{name} must be a number{_range(low, high, open_low)}; got {_shown(value)}.")


def positive(name: str, value: object, high: float = math.inf) -> float:
    """`value` as a finite float above zero."""
    return number(name, value, 0, high, open_low=True)


def integer(name: str, value: object, low: float = 0, high: float = math.inf) -> int:
    """`value` as an int from `low` to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        result = float(value)
        if result.is_integer() and low <= result <= high:
            return int(result)
    raise InputError(f"{name} must be a whole number{_range(low, high)}; got {_shown(value)}.")


def flag(name: str, value: object) -> bool:
    """`value` as True or False."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False; got {_shown(value)}.")


def choice(name: str, value: object, options: Collection[str]) -> str:
    """The option that `value` names, ignoring case where that is unambiguous."""
    if isinstance(value, str):
        if value in options:
            return value
        matches = [option for option in options if option.lower() == value.lower()]
        if len(matches) == 1:
            return matches[0]
    listed = ", ".join(map(repr, options))
    raise InputError(
        f"{name} must be one of {listed}; got {_shown(value)}.{suggestion(str(value), options)}"
    )


def instance(name: str, value: _Kind, kind: type[_Kind]) -> _Kind:
    """`value`, if it is one of the library's `kind`."""
    if isinstance(value, kind):
        return value
    raise InputError(f"{name} must be a sw.{kind.__name__}; got {_shown(value)}.")


def points(name: str, value: ArrayLike) -> FloatArray:
    """`value` as a read-only array of finite x and y, with one row per point."""
    try:
        xy = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers: x and y in metres, one row per point.") from None
    if xy.size == 0 or xy.shape == (2,):
        xy = xy.reshape(-1, 2)
    if xy.ndim != 2 or xy.shape[1] != 2:
        raise InputError(f"{name} must have two columns, x and y; got shape {xy.shape}.")
    if not np.isfinite(xy).all():
        row = int(np.argmin(np.isfinite(xy).all(axis=1))) + 1
        raise InputError(f"{name} has a missing or infinite coordinate in row {row}.")
    return frozen(xy)


def generator(seed: Seed) -> np.random.Generator:
    """A random number generator from an int, a Generator or None."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    integer("seed", seed)
    return np.random.default_rng(int(seed))


def reject_unknown(owner: str, names: Iterable[str], known: Collection[str]) -> None:
    """Raise if any of `names` is not a `known` argument of `owner`."""
    for name in names:
        if name not in known:
            raise UnknownArgumentError(
                f"{owner} has no argument {name!r}.{suggestion(name, known)} "
                f"It takes {', '.join(known)}."
            )


def suggestion(word: str, options: Iterable[str], likeness: float = 0.55) -> str:
    """' Did you mean ...?' for the option most like `word`, or nothing."""
    matches = get_close_matches(word, list(options), n=1, cutoff=likeness)
    return f" Did you mean {matches[0]!r}?" if matches else ""


def _shown(value: object) -> str:
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def _range(low: float, high: float, open_low: bool = False) -> str:
    if low == -math.inf:
        return "" if high == math.inf else f" of at most {high:,.10g}"
    start = f"above {low:,.10g}" if open_low else f"of at least {low:,.10g}"
    if high == math.inf:
        return f" {start}"
    if open_low:
        return f" {start} and at most {high:,.10g}"
    return f" from {low:,.10g} to {high:,.10g}"
