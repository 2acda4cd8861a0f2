"""Size limits, set well above real studies, so that a typo is refused before it fills memory."""

from secr_widgets.engine.common.validation import InputError

MAX_FILE_BYTES = 50_000_000
MAX_RECORD_BYTES = 200_000_000
"""Of camera records, whose many columns are mostly passed over."""
MAX_DETECTORS = 10_000
MAX_OCCASIONS = 5_000
MAX_DETECTOR_OCCASIONS = 10_000_000
MAX_SESSIONS = 1_000
MAX_ROWS = 1_000_100
MAX_SHEET_CELLS = 4_000_000
MAX_DETECTOR_ROWS = 100_000
MAX_ANIMALS = 100_000
MAX_MASK_CELLS = 1_000_000
MAX_PAIRS = 200_000_000
"""Mask cells times detectors, or times animals."""


def within_limit(what: str, count: float, limit: int, fix: str = "") -> None:
    """Raise if `count` of `what` is over `limit`; `fix` says what to do about it."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} is over the limit of {limit:,}. {fix}".strip())
