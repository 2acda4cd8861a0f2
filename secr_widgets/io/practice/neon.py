"""NEON's tables of small-mammal trapping, and made-up ones of the same design and form."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import facts_html, warnings_html
from secr_widgets.engine.common.validation import DataWarning
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.sampling import draw_detections
from secr_widgets.io.practice.voles import lettered_grid
from secr_widgets.io.tables.atomic import write_missing
from secr_widgets.io.trapping.reading import read_trapping

SPECIES, SPACING = "Peromyscus leucopus", 10
CREDIT = (
    "NEON (National Ecological Observatory Network), Small mammal box trapping (DP1.10072.001), "
    "https://data.neonscience.org"
)
NOT_SET, DISTURBED, SIGNS, CAPTURE, EMPTY = 1, 2, 3, 5, 6
"""NEON's codes for what became of a trap on one night."""
IDLE = {NOT_SET: 0.06, DISTURBED: 0.07, SIGNS: 0.01}
MOUSE = Detection(g0=0.075, sigma=22)
OTHERS = {"Blarina brevicauda": 0.8, "Microtus pennsylvanicus": 0.35, "Mus musculus": 0.2}
"""The mean number of each that is caught per plot and night."""
MONTHS = {
    "2014.06": date(2014, 5, 30),
    "2014.07": date(2014, 6, 24),
    "2014.08": date(2014, 7, 22),
    "2014.09": date(2014, 8, 19),
    "2014.10": date(2014, 9, 18),
    "2014.11": date(2014, 10, 14),
    "2015.04": date(2015, 4, 15),
}
PLOTS = {
    "SCBI_002": ("deciduousForest", 2.5, (0, 3, 3, 3, 3, 2, 3)),
    "SCBI_003": ("deciduousForest", 1.7, (0, 3, 3, 3, 3, 0, 1)),
    "SCBI_004": ("deciduousForest", 2.5, (0, 3, 3, 3, 3, 0, 1)),
    "SCBI_008": ("deciduousForest", 4.0, (3, 3, 3, 3, 3, 2, 3)),
    "SCBI_035": ("pastureHay", 0.5, (3, 3, 3, 3, 3, 2, 3)),
    "SCBI_039": ("pastureHay", 1.2, (3, 3, 3, 3, 0, 0, 1)),
}
"""Each plot's land cover, its mice per hectare, and its number of nights in each of `MONTHS`."""
_SHARED = ["siteID", "plotID", "trapCoordinate", "date", "eventID"]


@dataclass(frozen=True)
class NeonStudy:
    """The two tables of NEON's mice that `sw.datasets.neon_study` wrote.

    A notebook shows their source, or says that they are simulated.

    Attributes
    ----------
    captures : Path
        A CSV file with one row for each capture.
    nights : Path
        A CSV file with one row for each trap on each night.
    notes : tuple of str
        Empty for the real data. For simulated data, it says why they were used.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> import pandas as pd
    >>> study = sw.datasets.neon_study("neon")
    >>> "trapStatus" in pd.read_csv(study.nights, nrows=5).columns
    True
    """

    captures: Path
    nights: Path
    notes: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        facts = [("captures", self.captures.name), ("nights", self.nights.name)]
        facts += [("Source", CREDIT)] * (not self.notes)
        return warnings_html("Note", self.notes) + facts_html("Two tables of trapping", facts)


def read_mice(captures: Path, nights: Path, statuses: Sequence[int] = (2, 3, 4, 5, 6)) -> Survey:
    """The white-footed mice, by plot and month. Only traps with these `statuses` have effort."""
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return read_trapping(
            captures,
            nights,
            species=SPECIES,
            spacing=SPACING,
            columns={"session": ["plotID", "eventID"]},
            keep={"trapStatus": list(statuses)},
            unknown_detectors="drop",
        )


def simulated_mice(rng: np.random.Generator) -> Survey:
    """The survey in `simulated_tables`."""
    with tempfile.TemporaryDirectory() as folder:
        captures, nights = write_missing(folder, simulated_tables(rng))
        return read_mice(captures, nights)


def simulated_tables(rng: np.random.Generator) -> dict[str, bytes]:
    """Captures and trap-nights, by file name, with the main columns of NEON's own files."""
    traps = lettered_grid(10, SPACING)
    mask, mice = make_mask(traps, MOUSE.reach), 1000
    captures: list[list[object]] = []
    nights: list[list[object]] = []
    for plot, (cover, density, lengths) in PLOTS.items():
        for (month, start), length in zip(MONTHS.items(), lengths, strict=True):
            hazard = hazards(traps, MOUSE, simulate_population(mask, density, seed=rng))
            sexes = rng.choice(["F", "M"], hazard.shape[1])
            first, mice = mice, mice + len(sexes)
            for night in range(length):
                status = rng.choice(
                    [*IDLE, EMPTY], len(traps), p=[*IDLE.values(), 1 - sum(IDLE.values())]
                )
                caught = draw_detections(hazard, 1.0 * (status == EMPTY)[:, None], "single", rng)
                held = {k: (f"SIM.{first + i}", SPECIES, sexes[i]) for i, _, k in caught.tolist()}
                for species, mean in OTHERS.items():
                    for k in rng.choice(np.flatnonzero(status == EMPTY), rng.poisson(mean)):
                        held.setdefault(int(k), ("", species, "U"))
                status[list(held)] = CAPTURE
                when = start + timedelta(night), f"MAM.SCBI.{month}"
                rows = [["SCBI", plot, name, *when] for name in traps.ids]
                nights += [[*row, code] for row, code in zip(rows, status, strict=True)]
                captures += [[*rows[k], cover, *animal] for k, animal in held.items()]
    # As in the real files, one mouse's trap was not recorded, and another had no tag.
    lost, untagged, *_ = (row for row in captures if row[-2] == SPECIES)
    untagged[-3] = ""
    lost[_SHARED.index("trapCoordinate")] = "XX"
    nights.append([*lost[: len(_SHARED)], CAPTURE])
    tables = {
        "capturedata": (captures, ["nlcdClass", "individualID", "scientificName", "sex"]),
        "pertrapnight": (nights, ["trapStatus"]),
    }
    return {
        f"SIMULATED.mam_{name}.csv": pd.DataFrame(rows, columns=_SHARED + own)
        .to_csv(index=False, lineterminator="\n")
        .encode()
        for name, (rows, own) in tables.items()
    }
