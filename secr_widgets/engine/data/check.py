"""The result of checking a survey before it is fitted."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from secr_widgets.engine.common.display import Axes, counted, warnings_html
from secr_widgets.engine.data.findings import FlaggedRecord
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session

ALL_CLEAR = "The data check gave no warnings."


@dataclass(frozen=True, eq=False, repr=False)
class DataCheck:
    """The result of `Survey.check`, which looks for data errors before a model is fitted.

    Read its `warnings`, and use `plot()` to see the flagged records on a map. The check changes no
    data: compare each flagged record with your field notes, and correct the file.

    Attributes
    ----------
    sessions : tuple of Session
        The sessions that were checked.
    masks : tuple of Mask
        The habitat mask of each session, if one was given.
    suspects : tuple of FlaggedRecord
        The flagged records: the animals, detectors or rows that may hold a data error. Records that
        have the same cause share one warning.
    notes : list of str
        What is worth a look, but may well be harmless. A fit does not repeat these.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
    >>> table = survey.detectors.to_frame()
    >>> table.loc[0, "x"] += 5000  # A typing error in the place of one detector.
    >>> check = sw.read_survey(survey.to_frame().drop(columns=["x", "y"]), table).check()
    >>> len(check.warnings), check.suspects[0].kind
    (1, 'stray detector')
    """

    sessions: tuple[Session, ...]
    masks: tuple[Mask, ...]
    suspects: tuple[FlaggedRecord, ...]
    notes: list[str]

    @property
    def warnings(self) -> list[str]:
        """One warning for each cause, the most damaging first. It is empty if all is well."""
        return list(dict.fromkeys(record.warning for record in self.suspects))

    def to_frame(self) -> pd.DataFrame:
        """List the flagged records as a table.

        Returns
        -------
        DataFrame
            One row per flagged record. `kind` is the rule that flagged it, `name` is its animal or
            detector, `message` describes it, and `warning` is the number of its warning, from 1.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
        >>> table = survey.detectors.to_frame()
        >>> table.loc[0, "x"] += 5000  # A typing error in the place of one detector.
        >>> check = sw.read_survey(survey.to_frame().drop(columns=["x", "y"]), table).check()
        >>> check.to_frame().loc[1, ["kind", "name"]].tolist()
        ['stray detector', '1']
        """
        numbers = {text: number for number, text in enumerate(self.warnings, 1)}
        rows = [(s.kind, s.name, s.message, numbers[s.warning]) for s in self.suspects]
        columns = ["kind", "name", "message", "warning"]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), columns)

    def plot(self, *, ax: Axes | None = None) -> Axes:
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
