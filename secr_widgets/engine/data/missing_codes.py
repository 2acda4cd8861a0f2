"""Numbers such as -9999 that stand for missing data, and would pass for measurements."""

import re

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray

USUAL = re.compile(r"-9{2,}(\.9+)?|9{3,}(\.9+)?|-8{4,}|-3276[78]|32767|65535|-?214748364[78]")
FAR, FEWEST_OTHERS = 5, 5
"""Any repeated extreme is flagged if it lies FAR ranges beyond so many other different values."""


def missing_codes(values: FloatArray) -> list[float]:
    """Those of a covariate's values that look like codes for missing data.

    A usual code need only lie beyond the other values by half of their range.
    """
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    ends = {*distinct[:2].tolist(), *distinct[-2:].tolist()}
    usual = [end for end in sorted(ends) if abs(end) > 1e30 or USUAL.fullmatch(f"{end:.10g}")]
    rest = ~np.isin(distinct, usual)
    others, counts = distinct[rest], counts[rest]
    found = [code for code in usual if len(others) and _gap(code, others) > np.ptp(others) / 2]
    for end in (0, -1) if len(others) > FEWEST_OTHERS else ():
        inner = np.delete(others, end)
        if counts[end] > 1 and _gap(others[end], inner) > FAR * np.ptp(inner):
            found.append(float(others[end]))
    return found


def _gap(value: float, others: FloatArray) -> float:
    return float(max(others[0] - value, value - others[-1]))


def missing_code_warning(name: str, code: float) -> str:
    """What to tell someone whose covariate has such a value."""
    return (
        f"The covariate {name} has the value {code:.10g}, which is far from all its other values "
        "and looks like a code for missing data. It is being used as a measurement, so the effect "
        f"of {name}, and any density that depends on it, may be wrong. Replace it with real "
        "values. For a map, sw.Layer(file, missing='nearest') copies them from the nearest cells."
    )
