"""The result of checking a survey before it is fitted."""

from dataclasses import dataclass

import pandas as pd

from secr_widgets.engine.common.display import Plottable, cautions_html, counted
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.moves import Moves
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.suspects import Suspect

ALL_CLEAR = "The check found nothing suspect."


@dataclass(frozen=True, eq=False, repr=False)
class DataCheck(Plottable):
    """The `suspects` that `survey.check()` found. `plot()` marks them on a map, by number."""

    sessions: tuple[Session, ...]
    masks: tuple[Mask, ...]
    suspects: tuple[Suspect, ...]

    @property
    def warnings(self) -> list[str]:
        """Each suspect in plain words; empty if there are none."""
        return [suspect.message for suspect in self.suspects]

    @property
    def notes(self) -> list[str]:
        """What is worth a look, but may well be chance. A fit does not repeat these."""
        return Moves(self.sessions).remarks()

    def to_frame(self) -> pd.DataFrame:
        """A row a suspect: its kind, the animal or detector that it names, and the message."""
        rows = [(suspect.kind, suspect.name, suspect.message) for suspect in self.suspects]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), ["kind", "name", "message"])

    def __repr__(self) -> str:
        found = [f"{n}. {text}" for n, text in enumerate(self.warnings, 1)] or [ALL_CLEAR]
        return "\n".join([*found, *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        heading = f"<b>{counted(len(self.suspects), 'thing')} to check</b>"
        each = "".join(cautions_html(str(n), [text]) for n, text in enumerate(self.warnings, 1))
        notes = cautions_html("Note", self.notes)
        return f"<p>{heading if self.suspects else ALL_CLEAR}</p>{each}{notes}"
