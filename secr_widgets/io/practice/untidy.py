"""What a field season does to the practice tables: harmless untidiness, and four data errors."""

from io import BytesIO

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import distances
from secr_widgets.engine.data.session import Session
from secr_widgets.io.practice.fieldwork import OTHER_SPECIES
from secr_widgets.io.tables.exports import csv_bytes

DataErrors = dict[str, tuple[str, str]]
"""By kind of data error: the station, and the animal or an empty text."""

UNIDENTIFIED = 0.15
NEIGHBOURS = ("Cuniculus paca", "Dasypus novemcinctus", "Didelphis marsupialis", "Tapirus bairdii")
REMARKS = ("blurred", "tail only", "too dark", "lens fogged")
MISTYPED, DEGREES_OUT = "S12", 0.3
TIME = "DateTimeOriginal"


def made_untidy(
    tables: list[bytes], session: Session, rng: np.random.Generator
) -> tuple[list[bytes], DataErrors]:
    """The records and stations written from `session`, spoilt; and where the errors are."""
    records, stations = (pd.read_csv(BytesIO(t), keep_default_na=False) for t in tables)
    records["Species"] = records["Species"].replace(
        dict(zip(OTHER_SPECIES, NEIGHBOURS, strict=True))
    )
    records[TIME] = _by_night(pd.to_datetime(records[TIME]))
    unknown = records["Individual"] == "unknown"
    records["Remarks"] = np.where(unknown, rng.choice(REMARKS, len(records)), "")
    for name in stations.filter(regex="_(date|from|to)$"):
        stations[name] = pd.to_datetime(stations[name]).dt.strftime("%d/%m/%Y %H:%M")
    stations.loc[stations["Station"] == MISTYPED, "Latitude"] += DEGREES_OUT
    stations = stations.round({"Longitude": 5, "Latitude": 5})

    errors = {"latitude": (MISTYPED, "")}
    for kind, plant in [("identity", _misread), ("clock", _set_back), ("spelling", _misspell)]:
        # No error may hide another, so each has a station of its own.
        free = ~records["Station"].isin([station for station, _ in errors.values()])
        known = records[free & records["Individual"].isin(session.animals)]
        errors[kind] = plant(records, known, session)
    return [csv_bytes(records), csv_bytes(stations)], errors


def _by_night(times: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
    """Each time, on its own date, but half as far from midnight."""
    midnight = times.dt.round("D")
    return (midnight + (times - midnight) / 2).dt.floor("s")


def _misread(records: pd.DataFrame, known: pd.DataFrame, session: Session) -> tuple[str, str]:
    """Give one visit to the well-known animal that lives farthest from it."""
    names = np.array(session.detectors.ids)
    far = distances(session.detectors.xy, session.mean_locations)
    far *= np.outer(np.isin(names, known["Station"]), np.bincount(session.animal) >= 3)
    station, animal = np.unravel_index(far.argmax(), far.shape)
    visit = _first_visit(known[known["Station"] == names[station]])
    records.loc[visit.index, "Individual"] = session.animals[animal]
    return str(names[station]), session.animals[animal]


def _set_back(records: pd.DataFrame, known: pd.DataFrame, _: Session) -> tuple[str, str]:
    """Put the busiest camera's clock a year slow."""
    camera = records["Camera"] == known["Camera"].mode().iloc[0]
    records.loc[camera, TIME] = records.loc[camera, TIME] - pd.DateOffset(years=1)
    return str(records.loc[camera, "Station"].iloc[0]), ""


def _misspell(records: pd.DataFrame, known: pd.DataFrame, _: Session) -> tuple[str, str]:
    """Name the most photographed animal in small letters, for one visit."""
    animal = str(known["Individual"].mode().iloc[0])
    visit = _first_visit(known[known["Individual"] == animal])
    records.loc[visit.index, "Individual"] = animal.lower()
    return str(visit["Station"].iloc[0]), animal


def _first_visit(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the first one's station, animal and date."""
    keys = rows[["Station", "Individual"]].assign(day=rows[TIME].dt.normalize())
    return rows[(keys == keys.iloc[0]).all(axis=1)]
