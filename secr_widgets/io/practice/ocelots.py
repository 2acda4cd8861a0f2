"""A made-up camera study of ocelots, as the files that would come home from the field."""

from __future__ import annotations

import json
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import flag, generator
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.projection import DEGREES, as_crs, transformed
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.baiting import baited_session
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.io.practice.camera_tables import write_cameras
from secr_widgets.io.practice.untidy import UNIDENTIFIED, DataErrors, made_untidy
from secr_widgets.io.tables.atomic import write_missing

FILES = ("records.csv", "stations.csv", "lake.geojson")
SYSTEM, CORNER, SPECIES = "EPSG:32616", np.array([290_000, 1_930_000]), "Leopardus pardalis"
DENSITY, DETECTION = 0.0035, Detection("HHN", lambda0=0.02, sigma=700)
DAYS, ON_TRAILS = 60, 3


@dataclass(frozen=True)
class CameraStudy:
    """The files that `sw.datasets.camera_study` wrote, and the true values behind them.

    Attributes
    ----------
    records : Path
        A CSV file with one row per photograph.
    stations : Path
        A CSV file with one row per camera, which gives its place, dates and faults.
    lake : Path
        A GeoJSON map of the lake, in which no ocelot has its activity centre.
    species : str
        The name of the ocelot in the records.
    density : float
        The true density, in animals per hectare.
    detection : Detection
        The true detection function per day, at a station that is not on a trail.
    slips : dict
        The data errors that `untidy=True` planted. For each kind of error, it gives the station and
        the animal. The name of the animal is empty if the error concerns none.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> study = sw.datasets.camera_study("untidy-ocelots", untidy=True)
    >>> list(study.slips)
    ['latitude', 'identity', 'clock', 'spelling']
    >>> round(study.density * 10_000)  # Animals per 100 km².
    35
    """

    records: Path
    stations: Path
    lake: Path
    species: str = SPECIES
    density: float = DENSITY
    detection: Detection = DETECTION
    slips: DataErrors = field(default_factory=dict)


def camera_study(folder: FilePath, *, untidy: bool = False, seed: Seed = 1) -> CameraStudy:
    """Write the tables of a simulated camera study of ocelots, to practise on.

    There are three files: the photographs, the stations and a map of a lake. They have what real
    files have: positions in degrees, camera faults, paired cameras and other species. The stations
    have a covariate `trail`, and detection is higher on trails.

    Parameters
    ----------
    folder : str or Path
        Where to write the files. The folder is made if necessary. A file that is already there is
        left as it is, so your edits to it are safe.
    untidy : bool, default False
        Whether to add unidentified animals, remarks, dates in two forms, and four data errors for
        you to find.
    seed : int or numpy.random.Generator, default 1
        Chooses the stations, the population and its detections.

    Returns
    -------
    CameraStudy
        The paths of the files, and the true values behind them.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> study = sw.datasets.camera_study("ocelots")
    >>> sw.read_cameras(study.records, study.stations, species=study.species)
    <Survey: 28 animals, 124 detections, 1 session>
    """
    rng = generator(seed)
    lake, unknown = _lake(), UNIDENTIFIED * flag("untidy", untidy)
    survey = _survey(lake, rng)
    with tempfile.TemporaryDirectory() as scratch:
        written = write_cameras(survey, scratch, species=SPECIES, unidentified=unknown, seed=rng)
        tables = [path.read_bytes() for path in written]
    tables, errors = made_untidy(tables, survey.session(), rng) if untidy else (tables, {})
    contents = dict(zip(FILES, [*tables, _geojson(lake)], strict=True))
    records, stations, outline = write_missing(folder, contents)
    return CameraStudy(records, stations, outline, slips=errors)


def _lake() -> shapely.Polygon:
    turn = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    radius = 1 + 0.12 * np.sin(3 * turn) + 0.06 * np.cos(5 * turn)
    shore = np.column_stack([2600 * radius * np.cos(turn), 3800 * radius * np.sin(turn)])
    return shapely.Polygon(CORNER + np.array([9400, 3000]) + shore)


def _survey(lake: shapely.Polygon, rng: np.random.Generator) -> Survey:
    xy = CORNER + grid(8, 8, 1100).xy + rng.uniform(-200, 200, (64, 2))
    xy = xy[~shapely.contains_xy(lake.buffer(100), *xy.T)].round()
    usage, day = np.ones((len(xy), DAYS)), np.arange(DAYS)
    usage[day < np.arange(len(xy))[:, None] // 12] = 0  # The crew sets twelve stations a day.
    for station in rng.choice(len(xy), 9, replace=False):
        failed = rng.integers(10, 40)
        usage[station, failed : failed + rng.integers(7, 19)] = 0
    trail = rng.random(len(xy)) < 0.4
    names = tuple(f"S{at + 1:02}" for at in range(len(xy)))
    covariates = pd.DataFrame({"trail": np.where(trail, "on", "off")})
    cameras = Detectors(xy, "proximity", names, usage, covariates, crs=SYSTEM)
    mask = make_mask(cameras, 5 * DETECTION.sigma, spacing=150, exclude=lake)
    centres = simulate_population(mask, DENSITY, fixed=True, seed=rng)
    session = baited_session(cameras, DETECTION, DAYS, centres, rng, np.where(trail, ON_TRAILS, 1))
    animals = tuple(f"OC{at + 1:02}" for at in range(session.n_animals))
    return Survey((replace(session, animals=animals),))


def _geojson(lake: shapely.Polygon) -> bytes:
    shore = transformed(shapely.get_coordinates(lake), as_crs(SYSTEM), DEGREES).round(6)
    geometry = {"type": "Polygon", "coordinates": [shore.tolist()]}
    feature = {"type": "Feature", "properties": {"name": "lake"}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()
