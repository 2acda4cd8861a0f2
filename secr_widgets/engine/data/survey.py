"""Survey data: which animal was detected where and when, in one or more sessions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import (
    UNITS,
    Axes,
    FilePath,
    RCall,
    counted,
    facts_html,
    warnings_html,
)
from secr_widgets.engine.common.validation import InputError, choice, instance
from secr_widgets.engine.data.check import DataCheck
from secr_widgets.engine.data.check_rules import survey_findings
from secr_widgets.engine.data.covariates import Table, with_covariates
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.findings import Finding, gathered
from secr_widgets.engine.data.import_log import TITLE, ImportLog
from secr_widgets.engine.data.layouts import mask_findings
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.overview import period_of, place_facts, session_facts
from secr_widgets.engine.data.projection import Crs
from secr_widgets.engine.data.session import Session, covariates_of


@dataclass(frozen=True, eq=False, repr=False)
class Survey:
    """The data of a study: which animal was detected where and when, in one or more sessions.

    This is what `sw.fit` takes. R's secr calls it a `capthist` object. You will usually get one
    from `sw.read_survey`, `sw.read_cameras`, `sw.read_trapping` or `sw.simulate_survey`. Each
    session is treated as a separate closed population, so an animal that was detected in two
    sessions is counted in both.

    Parameters
    ----------
    sessions : sequence of Session
        The sessions. Each must have a different name.
    notes : tuple of str, optional
        Warnings about the data, which any analysis of the survey repeats.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
    >>> survey
    <Survey: 23 animals, 68 detections, 1 session>
    >>> survey.n_recaptures, survey.n_movements
    (45, 39)

    Join two sessions into one survey.

    >>> from dataclasses import replace
    >>> later = sw.simulate_survey(traps, detection, 5, density=5, seed=2)
    >>> sw.Survey([survey.session(), replace(later.session(), name="2")])
    <Survey: 39 animals, 110 detections, 2 sessions>
    """

    sessions: tuple[Session, ...]
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "sessions", tuple(self.sessions))
        if not self.sessions or len({s.name for s in self.sessions}) != len(self.sessions):
            raise InputError("A survey needs at least one session, each with its own name.")

    @property
    def n_animals(self) -> int:
        """The number of different animals detected in each session, added over the sessions."""
        return sum(session.n_animals for session in self.sessions)

    @property
    def n_detections(self) -> int:
        """The number of detections in all sessions, including each animal's first."""
        return sum(session.n_detections for session in self.sessions)

    @property
    def n_recaptures(self) -> int:
        """The number of detections after an animal's first in a session, added over sessions."""
        return self.n_detections - self.n_animals

    @property
    def n_movements(self) -> int:
        """The number of recaptures at a different place from the animal's previous detection."""
        return sum(int(session.moved.sum()) for session in self.sessions)

    @property
    def crs(self) -> Crs | None:
        """The coordinate system of every x and y, as a `pyproj.CRS`; None if it is not known."""
        return next((s.detectors.crs for s in self.sessions if s.detectors.crs), None)

    @cached_property
    def account(self) -> ImportLog:
        """The import log: how the captures and the detectors were read, with every warning."""
        return ImportLog.joined(a for s in self.sessions for a in (s.account, s.detectors.account))

    def with_covariates(
        self,
        *,
        sessions: pd.DataFrame | None = None,
        occasions: Table | None = None,
        varying: Mapping[str, Table] | None = None,
        detectors: Table | None = None,
        animals: Table | None = None,
    ) -> Survey:
        """Make a copy with more covariates, for use in the model formulae of `sw.fit`.

        Each table has one column per covariate. Its rows are matched by their index and never by
        their order. If the sessions need different tables, give a dict of tables by session name.

        Parameters
        ----------
        sessions : pandas.DataFrame, optional
            Session covariates, indexed by session name.
        occasions : pandas.DataFrame or dict, optional
            Occasion covariates, indexed by occasion, counting from 1.
        varying : dict, optional
            Detector covariates that change with time. Give a table for each covariate's name,
            indexed by detector ID, with one column per occasion.
        detectors : pandas.DataFrame or dict, optional
            Detector covariates, indexed by detector ID.
        animals : pandas.DataFrame or dict, optional
            Individual covariates, indexed by the animal's name.

        Returns
        -------
        Survey
            The survey with those covariates. One that has the name of an existing covariate of its
            kind replaces it.

        Examples
        --------
        >>> import pandas as pd
        >>> import secr_widgets as sw
        >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
        >>> nights = pd.DataFrame({"rain": [0, 12, 3, 0, 0]}, index=[1, 2, 3, 4, 5])
        >>> survey = survey.with_covariates(occasions=nights)
        >>> survey.session().occasion_covariates["rain"].tolist()
        [0, 12, 3, 0, 0]
        """
        tables = sessions, occasions, varying, detectors, animals
        return replace(self, sessions=with_covariates(self.sessions, *tables))

    def check(self, mask: Mask | Mapping[str, Mask] | None = None) -> DataCheck:
        """Look for signs of data errors. `fit` makes this check too, and repeats its warnings.

        The check flags names that do not stand for one animal each, movements far longer than the
        rest, animals that are always together, detectors that are misplaced, paired or off the
        mask, and doubtful dates. It also repeats the warnings of the import log. There is one
        warning for each cause, and the most damaging comes first.

        Parameters
        ----------
        mask : Mask or dict of Mask, optional
            A habitat mask to check against the detectors, or one for each session, by name.

        Returns
        -------
        DataCheck
            The warnings. Its `plot()` marks the flagged records on a map.

        Examples
        --------
        >>> from secr_widgets import Detection, grid, simulate_survey
        >>> simulate_survey(grid(), Detection(g0=0.2, sigma=20), 5, density=9, seed=1).check()
        The data check gave no warnings.
        """
        masks = () if mask is None else session_masks(self, mask)
        found = [*self._findings, *(mask_findings(self.sessions, masks) if masks else ())]
        account = ImportLog.joined([self.account, *(one.account for one in masks)])
        flagged, notes = gathered(found, account.doubts)
        return DataCheck(self.sessions, masks, flagged, list(notes))

    @cached_property
    def _findings(self) -> tuple[Finding, ...]:
        return tuple(survey_findings(self.sessions))

    def summary(self) -> pd.DataFrame:
        """Count the occasions, detectors, animals and detections of each session.

        A recapture is any detection of an animal after its first. A movement is a recapture at a
        different place from the animal's previous detection. Movements are what tell a fit about σ.

        Returns
        -------
        pandas.DataFrame
            One row per session, with the columns `occasions`, `detectors`, `animals`, `detections`,
            `recaptures` and `movements`. If the survey has dates, `first_date`, `last_date` and
            `days` follow.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
        >>> survey.summary().loc["1", ["animals", "recaptures", "movements"]].to_dict()
        {'animals': 23, 'recaptures': 45, 'movements': 39}
        """
        rows = []
        for session in self.sessions:
            row = {
                "occasions": session.occasions,
                "detectors": len(session.detectors),
                "animals": session.n_animals,
                "detections": session.n_detections,
                "recaptures": session.n_detections - session.n_animals,
                "movements": session.moved.sum(),
            }
            if period := period_of(session):
                first, last, days = period
                row |= {"first_date": f"{first:%Y-%m-%d}", "last_date": f"{last:%Y-%m-%d}"}
                row["days"] = days
            rows.append(row)
        return pd.DataFrame(rows, pd.Index([s.name for s in self.sessions], name="session"))

    def by_occasion(self) -> pd.DataFrame:
        """Count what was detected on each occasion of each session.

        Returns
        -------
        pandas.DataFrame
            One row per session and occasion, counting from 1. The columns are the number of
            `detectors` in use, the `animals` detected, the `new_animals` among them, the
            `detections` and the `movements`.

        Examples
        --------
        New animals become scarce as a closed population is sampled.

        >>> import secr_widgets as sw
        >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
        >>> survey.by_occasion()["new_animals"].tolist()
        [11, 5, 5, 0, 2]
        """
        tables = {}
        for session in self.sessions:
            events = {
                "animals": np.unique(np.stack([session.occasion, session.animal]), axis=1)[0],
                "new_animals": session.first_occasion,
                "detections": session.occasion,
                "movements": session.occasion[session.moved],
            }
            counts = {k: np.bincount(v, minlength=session.occasions) for k, v in events.items()}
            columns = {"detectors": (session.effort > 0).sum(axis=0), **counts}
            tables[session.name] = pd.DataFrame(columns, index=range(1, session.occasions + 1))
        return pd.concat(tables, names=["session", "occasion"])

    @property
    def detectors(self) -> Detectors:
        """The detectors, where all the sessions share them."""
        first = self.sessions[0].detectors
        if all(session.detectors is first for session in self.sessions):
            return first
        raise InputError(
            "The sessions have their own detectors: use session(name).detectors, or pass buffer= "
            "to sw.fit, which then makes a habitat mask for each session."
        )

    def session(self, name: str | None = None) -> Session:
        """Give one session of the survey.

        Parameters
        ----------
        name : str, optional
            The name of the session. It is needed only if the survey has several.

        Returns
        -------
        Session
            That session, with its detectors and its arrays of detections.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
        >>> survey.session()
        <Session '1': 23 animals, 68 detections, 5 occasions>
        """
        by_name = {session.name: session for session in self.sessions}
        if name is None and len(by_name) == 1:
            return self.sessions[0]
        return by_name[choice("session", name if name is None else str(name), by_name)]

    def to_frame(self, *, complete: bool = False) -> pd.DataFrame:
        """List the detections in a table.

        Parameters
        ----------
        complete : bool, default False
            Whether to add a row for the animal "NONE" wherever a session's last occasion had no
            detection. `sw.read_survey` can then recover the length of every session, and any empty
            sessions.

        Returns
        -------
        pandas.DataFrame
            One row per detection, with the columns `session`, `animal`, `occasion` (counting from
            1), `detector`, and `x` and `y` in metres. Then come `removed`, if any animal was
            removed, and the individual covariates.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> traps, detection = sw.grid(6, 6, spacing=20), sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
        >>> survey.to_frame().head(3)
          session animal  occasion detector     x     y
        0       1     AK         1       28  80.0  60.0
        1       1     AR         1       22  60.0  40.0
        2       1      Y         1       21  60.0  60.0
        """
        tables = []
        for session in self.sessions:
            table = pd.DataFrame(
                {
                    "session": session.name,
                    "animal": np.array(session.animals, dtype=str)[session.animal],
                    "occasion": session.occasion + 1,
                    "detector": np.array(session.detectors.ids, dtype=str)[session.detector],
                    "x": session.xy[:, 0],
                    "y": session.xy[:, 1],
                }
            )
            if any(other.removed.any() for other in self.sessions):
                last = table.groupby("animal")["occasion"].transform("max")
                table["removed"] = session.removed[session.animal] & (table["occasion"] == last)
            if len(session.covariates.columns):
                covariates = session.covariates.iloc[session.animal].reset_index(drop=True)
                table = table.join(covariates.rename(columns={c: f"{c}_animal" for c in table}))
            tables.append(table)
            if complete and session.occasions - 1 not in session.occasion:
                end = {"session": session.name, "animal": "NONE", "occasion": session.occasions}
                tables.append(pd.DataFrame([end]))
        return pd.concat([t for t in tables if len(t)] or tables, ignore_index=True)

    def plot(
        self, *, session: str | None = None, corners: bool = False, ax: Axes | None = None
    ) -> Axes:
        """Draw a map of the detections, as `sw.plots.survey_map` does.

        Each animal has its own colour, and a line joins its detections in order of occasion.

        Parameters
        ----------
        session : str, optional
            The name of the session to draw. By default all the sessions are overlaid.
        corners : bool, default False
            Whether to write the ID of the detector nearest to each corner of the layout.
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
        >>> survey.plot().get_xlabel()
        'x (m)'
        """
        from secr_widgets.plots.maps import survey_map

        return survey_map(self, session=session, corners=corners, ax=ax)

    def write(
        self,
        captures: FilePath,
        detectors: FilePath | Mapping[str, FilePath] | None = None,
        *,
        overwrite: bool = False,
    ) -> RCall:
        """Write the survey as the capture file and the detector file that R's secr reads.

        Parameters
        ----------
        captures : str or Path
            The file for the detections, which has one line for each.
        detectors : str, Path or dict
            The file for the detectors, which must be given. If the sessions differ in their
            detectors or occasions, each needs its own file: give a pattern such as
            "traps_{session}.txt", or a dict from each session's name to its file.
        overwrite : bool, default False
            Whether to replace a file that already exists.

        Returns
        -------
        str
            The R code that reads the files.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection(g0=0.2, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
        >>> r_code = survey.write("captures.txt", "traps.txt", overwrite=True)
        >>> again = sw.read_survey("captures.txt", "traps.txt", detector="proximity")
        >>> again.n_detections == survey.n_detections
        True
        """
        from secr_widgets.io.surveys.writing import write_survey

        return write_survey(self, captures, detectors, overwrite)

    def __repr__(self) -> str:
        totals = f"{counted(self.n_animals, 'animal')}, {counted(self.n_detections, 'detection')}"
        return f"<Survey: {totals}, {counted(len(self.sessions), 'session')}>"

    def _repr_html_(self) -> str:
        facts = [*place_facts(self.sessions), *session_facts(self.sessions)]
        facts += [("Recaptures", str(self.n_recaptures)), ("Movements", str(self.n_movements))]
        for kind in ("session", "occasion", "detector", "varying", "animal"):
            names = {str(name): 0 for s in self.sessions for name in covariates_of(s, kind)}
            facts += [(f"{kind.title()} covariates", ", ".join(names))] * bool(names)
        facts += [("Note", note) for note in self.notes]
        log = facts_html(TITLE, read) if (read := self.account.facts()) else ""
        return facts_html("Survey", facts) + log + warnings_html("Warning", self.check().warnings)


def parameter_units(survey: Survey) -> dict[str, str]:
    """Give the unit of each parameter. Detection is per unit of effort, which may be a day."""
    if all(session.calendar for session in survey.sessions):
        return UNITS | {"lambda0": "per day", "g0": "probability per day"}
    if any(not np.isin(session.effort, (0, 1)).all() for session in survey.sessions):
        return UNITS | {"lambda0": "per unit of effort", "g0": "probability per unit of effort"}
    return UNITS


def session_masks(survey: Survey, mask: Mask | Mapping[str, Mask]) -> tuple[Mask, ...]:
    """Give each session its mask, from one mask for all or from a dict by session name."""
    if not isinstance(mask, Mapping):
        return (instance("mask", mask, Mask),) * len(survey.sessions)
    named = {str(name): instance("Each mask", one, Mask) for name, one in mask.items()}
    if missing := [session.name for session in survey.sessions if session.name not in named]:
        raise InputError(f"There is no mask for session {missing[0]!r}: add it to the dict.")
    return tuple(named[session.name] for session in survey.sessions)
