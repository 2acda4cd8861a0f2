"""How long a simulation will take, from a short trial in the background."""

import threading
from collections.abc import Callable
from contextlib import suppress

from secr_widgets.design.replicates import Job
from secr_widgets.design.workers import START_SECONDS

MOST_PAIRS = 20_000_000
"""Of detector and mask cell. A larger design is too slow to try unasked."""


class Trial:
    """Times some replicates of `job`, and then calls `report` from its `thread`."""

    def __init__(self, job: Job, report: Callable[[], None]) -> None:
        self.seconds_each: float | None = None
        self.ended = len(job.design.detectors) * len(job.design.mask) > MOST_PAIRS
        self.thread = threading.Thread(target=self._work, args=(job, report), daemon=True)
        self.thread.start()

    def forecast(self, replicates: int, cores: int) -> str:
        """The time that a run will take, in words."""
        if not self.ended:
            return "Timing a trial…"
        if self.seconds_each is None:
            return "This design could not be timed: try a few replicates first."
        seconds = self.seconds_each * replicates / cores + START_SECONDS * (cores > 1)
        on = "one core" if cores == 1 else f"{cores} cores"
        return f"This will take about {duration(seconds)} on {on}."

    def _work(self, job: Job, report: Callable[[], None]) -> None:
        if not self.ended:
            with suppress(Exception):  # The run itself will show what is wrong.
                self.seconds_each = job.seconds_each()
            self.ended = True
            report()


def duration(seconds: float) -> str:
    """In seconds, minutes or hours, as suits."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} hours"
