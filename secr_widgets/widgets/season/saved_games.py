"""The saved seasons of one island, which are kept in the learner's progress file."""

import json
import zlib
from typing import Any

from secr_widgets.course.record import current_record
from secr_widgets.design.season.saving import Choices

SECTION = "season"
MOST_SEASONS, MOST_REVEALS = 5, 50


class SavedGames:
    """An island's saved seasons, latest first. Unless `lasting`, they are kept only in memory."""

    def __init__(self, seed: int, *, lasting: bool) -> None:
        self._key = str(seed)
        self._record = current_record() if lasting else None
        self._entry: object = None
        self.current: Choices | None = None
        """The saved season that the widget is carrying on, if any."""
        self.unreadable: Choices | None = None
        """The last saved season that could not be resumed."""

    def seasons(self) -> list[Choices]:
        """Read the saved seasons afresh, since another widget may have saved one."""
        return self._read()[0]

    def earlier(self) -> Choices | None:
        """The season that was saved before the present one. After the oldest comes the latest."""
        seasons, here = self.seasons(), self.current or self.unreadable
        at = seasons.index(here) + 1 if here in seasons else 0
        return next((one for one in seasons[at:] + seasons[:at] if one.get("traps")), None)

    def has_others(self) -> bool:
        """Whether any season with traps is saved, besides the current one."""
        return any(one.get("traps") and one != self.current for one in self.seasons())

    def put(self, new: Choices) -> None:
        """Save `new` in place of the current season. No other season is altered."""
        seasons, reveals = self._read()
        others = [one for one in seasons if one not in (self.current, new) and one.get("traps")]
        while len(others) >= MOST_SEASONS:  # The oldest of those that got least far makes way.
            others.remove(min(reversed(others), key=_reached))
        if "report" in new and _identity(new) not in reveals:
            reveals.append(_identity(new))
        self._entry = {"seasons": [new, *others], "reveals": reveals[:MOST_REVEALS]}
        if self._record:
            self._record.set(SECTION, self._key, self._entry)
        self.current = new

    def earlier_reveals(self, choices: Choices) -> int:
        """How many other reports on this island were revealed before that of `choices`."""
        reveals = self._read()[1]
        own = _identity(choices) if "report" in choices else None
        return reveals.index(own) if own in reveals else len(reveals)

    def take_note(self) -> str:
        """Any news of trouble with the file."""
        return self._record.take_note() if self._record else ""

    def _read(self) -> tuple[list[Choices], list[Any]]:
        entry = self._record.get(SECTION).get(self._key) if self._record else self._entry
        found = (entry.get(k) if isinstance(entry, dict) else None for k in ("seasons", "reveals"))
        seasons, reveals = (list(one) if isinstance(one, list) else [] for one in found)
        return [one for one in seasons if isinstance(one, dict)], reveals


def _reached(choices: Choices) -> int:
    return bool(choices.get("surveyed")) + ("report" in choices)


def _identity(choices: Choices) -> int:
    """A checksum of the plan and the estimate, so that rerunning a notebook is not a new try."""
    made = [choices["traps"], choices["occasions"], choices["report"]["density"]]
    return zlib.crc32(json.dumps(made).encode())
