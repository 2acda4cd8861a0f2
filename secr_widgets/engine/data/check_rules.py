"""The rules of the data check, in order. docs/checking.md gives each rule in words."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.data import histories, layouts, timing
from secr_widgets.engine.data.findings import Finding, FlaggedRecord, gathered
from secr_widgets.engine.data.missing_codes import FEWEST_OTHERS, missing_codes
from secr_widgets.engine.data.moves import Moves
from secr_widgets.engine.data.names import name_findings
from secr_widgets.engine.data.reuse import reused_names
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.tracks import Tracks


def survey_findings(sessions: Sequence[Session]) -> Iterator[Finding]:
    """All that can be seen without a mask, with each cause before its symptoms."""
    survey, pairs = Tracks.of_each(sessions), {}
    for detectors in dict.fromkeys(session.detectors for session in sessions):
        yield from layouts.wrong_scale(detectors)
        yield from layouts.stray_detectors(detectors)
        pairs[detectors] = layouts.close_pairs(detectors)
    names = list(name_findings(survey))
    yield from (found for found in names if found.kind != "near twins")
    for tracks in survey:
        yield from layouts.paired_detectors(tracks, pairs[tracks.session.detectors])
        yield from histories.crowded_detector(tracks)
        yield from reused_names(tracks)
    yield from Moves(survey).findings()
    yield from (found for found in names if found.kind == "near twins")
    for tracks in survey:
        yield from histories.same_histories(tracks)
        yield from timing.lone_detectors(tracks)
        yield from timing.long_session(tracks)
        yield from timing.empty_runs(tracks)
    yield from _missing_codes([detectors.covariates for detectors in pairs], "detector")
    yield from _missing_codes([session.covariates for session in sessions], "animal")


def flagged_names(sessions: Sequence[Session]) -> Iterator[FlaggedRecord]:
    """The warnings about names, which the readers also raise: one for each cause."""
    records, _ = gathered(name_findings(Tracks.of_each(sessions)))
    for warning, group in groupby(records, lambda record: record.warning):
        first = next(group)
        yield FlaggedRecord(first.kind, first.name, warning, first.xy)


def _missing_codes(tables: list[pd.DataFrame], thing: str) -> Iterator[Finding]:
    """Values such as -9999. They do no harm until a model uses them, and then the fit warns."""
    columns: dict[str, list[FloatArray]] = {}
    for table in tables:
        for name, column in table.items():
            if pd.api.types.is_numeric_dtype(column):
                columns.setdefault(str(name), []).append(column.to_numpy(float, na_value=np.nan))
    for name, parts in columns.items():
        values = np.concatenate(parts)
        for code in missing_codes(values):
            if not 0 <= code < 999 or len(np.unique(values)) > FEWEST_OTHERS:
                yield Finding(
                    "missing code",
                    name,
                    f"The covariate {name} has the value {code:.10g} for "
                    f"{counted(int(np.sum(values == code)), thing)}, far from its other values.",
                    "If that is a code for missing data, replace it before you use the covariate "
                    "in a model, which would take it for a measurement.",
                    None,
                )
