"""`write_cameras`: a survey as the raw tables of a camera study, for practice."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, Seed
from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import InputError, choice, generator, instance, number
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.projection import DEGREES, as_crs, transformed
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.practice.camtrap_dp import package_files
from secr_widgets.io.practice.fieldwork import Camera, cameras_of
from secr_widgets.io.tables.atomic import write_folder
from secr_widgets.io.tables.exports import csv_bytes

FORMS = ("camtrapR", "camtrap-dp")
Line = dict[str, Any]


def write_cameras(
    survey: Survey,
    folder: FilePath,
    form: str = "camtrapR",
    *,
    species: str = "Lynx lynx",
    start: str = "2024-03-01",
    days: float = 1,
    paired: float = 0.3,
    unidentified: float = 0,
    crs: Any = None,
    seed: Seed = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write a survey as the raw tables of a camera study, to practise reading them.

    Each detection becomes a burst of photographs among those of other species, and each gap in
    usage becomes a camera fault. `read_cameras` gives back the survey from these files.

    Parameters
    ----------
    survey : Survey
        A survey with proximity or count detectors. Any usage is taken to be in days.
    folder : str or Path
        Where to write the files. The folder is made if necessary.
    form : {"camtrapR", "camtrap-dp"}, default "camtrapR"
        "camtrapR" gives records.csv and stations.csv. "camtrap-dp" gives a Camtrap DP package, for
        which the coordinate system must be known.
    species : str, default "Lynx lynx"
        The name of the survey's species.
    start : str, default "2024-03-01"
        The date on which the first occasion begins, at midnight. Each further session starts a
        whole number of years later.
    days : float, default 1
        The length of an occasion, in days.
    paired : float, default 0.3
        The proportion of stations that have two cameras.
    unidentified : float, default 0
        How many detections of an unidentified animal to add, on average, per real detection.
    crs : str or pyproj.CRS, optional
        The coordinate system of the survey's x and y, such as "EPSG:32633". The default is the
        survey's own. If it is known, places are written as longitude and latitude.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same tables. By default each call gives new ones.
    overwrite : bool, default False
        Whether to replace a file that already exists.

    Returns
    -------
    list of Path
        The files that were written.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> cameras = sw.grid(4, 4, spacing=500, detector="proximity")
    >>> detection = sw.Detection(g0=0.1, sigma=400)
    >>> survey = sw.simulate_survey(cameras, detection, 10, density=0.02, seed=1)
    >>> records, stations = sw.write_cameras(survey, "lynx", seed=1)
    >>> again = sw.read_cameras(records, stations, species="Lynx lynx")
    >>> again.n_detections == survey.n_detections
    True
    """
    form, rng = choice("form", form, FORMS), generator(seed)
    how = (
        number("days", days, 1 / 24),
        number("paired", paired, 0, 1),
        number("unidentified", unidentified, 0, 100),
    )
    system = as_crs(crs) or instance("survey", survey, Survey).crs
    if form != "camtrapR" and system is None:
        raise InputError(
            "Camtrap DP is in degrees: say where the survey is, as in crs='EPSG:32633'."
        )
    try:
        first = pd.Timestamp(start).normalize()
    except ValueError:
        raise InputError(f"start must be a date, such as '2024-03-01'; got {start!r}.") from None
    stations: list[Line] = []
    records: list[Line] = []
    for session in survey.sessions:
        if session.detectors.detector not in ("proximity", "count"):
            raise InputError("Cameras are proximity or count detectors: simulate one of those.")
        xy = session.detectors.xy
        tables = _Tables(
            session, first, transformed(xy, system, DEGREES).round(9) if system else xy, species
        )
        for camera in cameras_of(session, *how, rng):
            if form == "camtrapR":
                stations.append(tables.station(camera, bool(system), len(survey.sessions) > 1))
                records += tables.records(camera)
            else:
                stations += tables.deployments(camera, len(survey.sessions) > 1)
                records += tables.observations(camera)
        first += pd.DateOffset(years=int(session.occasions * days // 365) + 1)
    if form != "camtrapR":
        return write_folder(folder, package_files(records, stations, species), overwrite)
    headings = None if records else ["Station", "Individual", "DateTimeOriginal"]
    files = {
        "records.csv": csv_bytes(pd.DataFrame(records, columns=headings)),
        "stations.csv": csv_bytes(pd.DataFrame(stations)),
    }
    return write_folder(folder, files, overwrite)


class _Tables:
    """The rows of one session, in either form."""

    def __init__(self, session: Session, start: pd.Timestamp, xy: FloatArray, species: str) -> None:
        self.session, self.xy, self.species = session, xy, species
        self.start = start.to_pydatetime()
        self.hours = round(np.median(xy[:, 0]) / 15)
        self.places = session.detectors.covariates.to_dict("records") or [{}] * len(xy)
        self.animals = [*(session.covariates.to_dict("records") or [{}] * session.n_animals), {}]
        self.names = [*session.animals, ""]

    def clock(self, seconds: float) -> str:
        return f"{self.start + pd.Timedelta(seconds=seconds).to_pytimedelta():%Y-%m-%d %H:%M:%S}"

    def utc(self, seconds: float) -> str:
        return self.clock(seconds - 3600 * self.hours).replace(" ", "T") + "Z"

    def station(self, camera: Camera, degrees: bool, sessions: bool) -> Line:
        k, edges = camera.detector, camera.working.ravel().tolist() or [0, 0]
        name = self.session.detectors.ids[k]
        line: Line = {"Station": name, "Camera": name + camera.letter}
        line |= {"Session": self.session.name} if sessions else {}
        line |= dict(zip(("Longitude", "Latitude") if degrees else "xy", self.xy[k], strict=True))
        line |= {str(key): value for key, value in self.places[k].items()}
        line |= {"Setup_date": self.clock(edges[0]), "Retrieval_date": self.clock(edges[-1])}
        for index, edge in enumerate(edges[1:-1]):
            line[f"Problem{index // 2 + 1}_{'to' if index % 2 else 'from'}"] = self.clock(edge)
        return line

    def records(self, camera: Camera) -> Iterator[Line]:
        name = self.session.detectors.ids[camera.detector]
        for shot, (time, species, animal) in enumerate(
            sorted(camera.pictures, key=lambda p: p[0]), 1
        ):
            yield {
                "Station": name,
                "Camera": name + camera.letter,
                "Species": species or self.species,
                "Individual": self.names[animal] or ("" if species else "unknown"),
                "DateTimeOriginal": self.clock(time),
                "FileName": f"IMG_{shot:04}.JPG",
            } | {str(key): value for key, value in self.animals[animal].items()}

    def _deployment(self, camera: Camera, spell: int) -> str:
        name = self.session.detectors.ids[camera.detector]
        return f"{self.start.year}-{name}-{camera.letter}{spell + 1}"

    def deployments(self, camera: Camera, sessions: bool) -> Iterator[Line]:
        k = camera.detector
        for spell, edges in enumerate(camera.working.tolist() or [[0, 0]]):
            start, end = (f"{self.clock(t).replace(' ', 'T')}{self.hours:+03}:00" for t in edges)
            yield {
                "deploymentID": self._deployment(camera, spell),
                "locationID": self.session.detectors.ids[k],
                "latitude": self.xy[k, 1],
                "longitude": self.xy[k, 0],
                "deploymentStart": start,
                "deploymentEnd": end,
                "deploymentGroups": f"session:{self.session.name}" if sessions else "",
                "deploymentTags": _tags(self.places[k]),
            }

    def observations(self, camera: Camera) -> Iterator[Line]:
        """A row for each picture, and one more for the event that each burst makes."""
        bursts: list[list[tuple[float, str | None, int]]] = []
        for picture in camera.pictures:
            follows = bursts and (bursts[-1][-1][0] + 2, *bursts[-1][-1][1:]) == picture
            if not follows:
                bursts.append([])
            bursts[-1].append(picture)
        for burst in bursts:
            first, species, animal = burst[0]
            spell = int(np.searchsorted(camera.working[:, 0], first, "right")) - 1
            spans = [("event", first, burst[-1][0]), *(("media", t, t) for t, *_ in burst)]
            for level, start, end in spans:
                yield {
                    "deploymentID": self._deployment(camera, spell),
                    "eventStart": self.utc(start),
                    "eventEnd": self.utc(end),
                    "observationLevel": level,
                    "observationType": "animal",
                    "scientificName": species or self.species,
                    "individualID": self.names[animal],
                    "observationTags": _tags(self.animals[animal]),
                }


def _tags(values: Mapping[Any, Any]) -> str:
    return "|".join(f"{key}:{label_of(value)}" for key, value in values.items() if label_of(value))
