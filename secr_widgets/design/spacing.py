"""How far apart to put the detectors."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy

from secr_widgets.design.expected import Expected

TRIED = (0.04, 2.5)
"""The spacings tried, in radii of a 95% range: 0.1σ to 6σ for the half-normal."""
FEWEST_MOVEMENTS = 5


def best_spacing(expected_at: Callable[[float], Expected], range_radius: float) -> float:
    """The spacing, in metres, with the most of whichever is scarcer: animals or recaptures."""

    def scarcity(log_spacing: float) -> float:
        expected = expected_at(np.exp(log_spacing))
        return -min(expected.n, expected.r)

    low, high = np.log(np.multiply(TRIED, range_radius))
    found = scipy.optimize.minimize_scalar(
        scarcity, bounds=(low, high), method="bounded", options={"xatol": 1e-3}
    )
    return float(np.exp(found.x))


def spacing_warnings(best: Expected) -> Iterator[str]:
    """Reasons not to use the best spacing, given the counts there."""
    if abs(best.r / max(best.n, 1e-300) - 1) > 0.02:
        yield (
            "Recaptures outnumber animals at every spacing, but wide spacing leaves few movements."
            if best.r > best.n
            else "Recaptures are scarcer than animals even here: add occasions or detectors."
        )
    if best.m < FEWEST_MOVEMENTS <= best.r:
        yield (
            f"Only {best.m:.1f} movements are expected here, too few to estimate σ: use a closer "
            "spacing."
        )
