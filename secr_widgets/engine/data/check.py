"""The result of checking a survey before it is fitted."""

from dataclasses import dataclass

import pandas as pd

from secr_widgets.engine.common.display import Plottable, cautions_html, counted
from secr_widgets.engine.data.mask import Mask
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

    def to_frame(self) -> pd.DataFrame:
        """A row a suspect: its kind, the animal or detector that it names, and the message."""
        rows = [(suspect.kind, suspect.name, suspect.message) for suspect in self.suspects]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), ["kind", "name", "message"])

    def __repr__(self) -> str:
        return "\n".join(f"{n}. {text}" for n, text in enumerate(self.warnings, 1)) or ALL_CLEAR

    def _repr_html_(self) -> str:
        if not self.suspects:
            return f"<p>{ALL_CLEAR}</p>"
        each = (cautions_html(str(n), [text]) for n, text in enumerate(self.warnings, 1))
        return f"<p><b>{counted(len(self.suspects), 'thing')} to check</b></p>{''.join(each)}"
