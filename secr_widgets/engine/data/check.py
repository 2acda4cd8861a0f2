"""The result of checking a survey before it is fitted."""

from dataclasses import dataclass, field

import pandas as pd

from secr_widgets.engine.common.display import Axes, counted, warnings_html
from secr_widgets.engine.data.findings import FlaggedRecord
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session

ALL_CLEAR = "The data check gave no warnings."


@dataclass(frozen=True, eq=False, repr=False)
class DataCheck:
    """The result of `survey.check()`. Its `plot()` marks the flagged records on a map.

    Attributes
    ----------
    sessions : tuple of Session
        The sessions that were checked.
    masks : tuple of Mask
        The habitat mask of each session, if one was given.
    suspects : tuple of FlaggedRecord
        The flagged records: the animals, detectors or rows that may hold a data error.
        Records that have the same cause share one warning.
    """

    sessions: tuple[Session, ...]
    masks: tuple[Mask, ...]
    suspects: tuple[FlaggedRecord, ...]
    _notes: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def warnings(self) -> list[str]:
        """One warning for each cause, the most damaging first. It is empty if all is well."""
        return list(dict.fromkeys(record.warning for record in self.suspects))

    @property
    def notes(self) -> list[str]:
        """What is worth a look, but may well be harmless. A fit does not repeat these."""
        return list(self._notes)

    def to_frame(self) -> pd.DataFrame:
        """A row for each flagged record: its kind, name and message, and its warning's number."""
        numbers = {text: number for number, text in enumerate(self.warnings, 1)}
        rows = [(s.kind, s.name, s.message, numbers[s.warning]) for s in self.suspects]
        columns = ["kind", "name", "message", "warning"]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), columns)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a map of the detections, with a ring round each flagged record.

        The number beside a ring is that of the warning which describes the record.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
        >>> survey.check().plot().get_xlabel()
        'x (m)'
        """
        from secr_widgets.plots.checks import flagged_map

        return flagged_map(self, ax=ax)

    def __repr__(self) -> str:
        found = [f"Warning {n}: {text}" for n, text in enumerate(self.warnings, 1)]
        return "\n".join([*(found or [ALL_CLEAR]), *(f"Note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        heading = f"<b>The data check gave {counted(len(self.warnings), 'warning')}.</b>"
        each = "".join(
            warnings_html(f"Warning {n}", [text]) for n, text in enumerate(self.warnings, 1)
        )
        notes = warnings_html("Note", self.notes)
        return f"<p>{heading if self.suspects else ALL_CLEAR}</p>{each}{notes}"
