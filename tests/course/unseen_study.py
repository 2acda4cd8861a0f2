"""A camera study that no lesson shows, for trying the course as a new user would.

From `tests`, `python -m course.unseen_study FOLDER SEED` writes its files and prints the truth.
It has a trail effect, faults, degrees, a lake, and two slips: a longitude and a name mistyped.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import shapely

import secr_widgets as sw
from secr_widgets.engine.simulation.baiting import baited_session

SYSTEM, CORNER, SPECIES = "EPSG:32736", np.array([410_000, 8_620_000]), "Leptailurus serval"
DENSITY, OFF_TRAIL, ON_TRAILS, DAYS = 0.004, sw.Detection("HHN", lambda0=0.012, sigma=650), 5, 70


def write_study(folder, seed):
    """Write the files, and give the two slips."""
    rng, folder = np.random.default_rng(seed), Path(folder)
    lake = shapely.Point(CORNER + np.array([4500, -1200])).buffer(1)
    lake = shapely.affinity.scale(lake, 5200, 2600)
    xy = CORNER + sw.grid(10, 8, 1000).xy + rng.uniform(-180, 180, (80, 2))
    xy = xy[~shapely.contains_xy(lake.buffer(80), *xy.T)].round()
    trail = np.abs(xy[:, 1] - CORNER[1] - 2500 - 0.3 * (xy[:, 0] - CORNER[0])) < 1000
    usage = np.ones((len(xy), DAYS))
    for station in rng.choice(len(xy), 12, replace=False):
        failed = rng.integers(5, 45)
        usage[station, failed : failed + rng.integers(8, 24)] = 0
    names = [f"K{at + 1:02}" for at in range(len(xy))]
    placement = pd.DataFrame({"Placement": np.where(trail, "trail", "bush")})
    cameras = sw.Detectors(xy, "proximity", names, usage, placement, crs=SYSTEM)
    mask = sw.make_mask(cameras, 3500, spacing=120, exclude=lake)
    centres = sw.simulate_population(mask, DENSITY, seed=rng)
    session = baited_session(cameras, OFF_TRAIL, DAYS, centres, rng, np.where(trail, ON_TRAILS, 1))
    session = replace(session, animals=tuple(f"SV{at + 1:02}" for at in range(session.n_animals)))
    sw.write_cameras(sw.Survey([session]), folder, species=SPECIES, start="2025-06-10", seed=rng)

    to_degrees = pyproj.Transformer.from_crs(SYSTEM, 4326, always_xy=True).transform
    shore = shapely.transform(lake, to_degrees, interleaved=False)
    (folder / "lake.geojson").write_text(json.dumps(shapely.geometry.mapping(shore)))
    records, stations = (pd.read_csv(folder / name) for name in ("records.csv", "stations.csv"))
    stations = stations.round({"Longitude": 5, "Latitude": 5})
    stations.drop_duplicates("Station")[["Station", "Latitude", "Longitude"]].to_csv(
        folder / "gps_waypoints.csv", index=False
    )
    moved = names[rng.choice(session.detector)]
    stations.loc[stations.Station == moved, "Longitude"] += 0.2
    stations.round({"Longitude": 5}).to_csv(folder / "stations.csv", index=False)

    # One picture gets the name of a much-seen animal that lives on the far side of the array.
    servals = records[(records.Species == SPECIES) & (records.Station != moved)]
    often = servals.Individual.value_counts().index[0]
    home = session.xy[session.animal == session.animals.index(often)].mean(axis=0)
    away = np.hypot(*(xy[[names.index(name) for name in servals.Station]] - home).T)
    line = servals.index[away.argmax()]
    misread = {"line": line + 2, "is": records.Individual[line], "typed": often}
    records.loc[line, "Individual"] = often
    records.to_csv(folder / "records.csv", index=False)
    return {"moved": moved, "misread": misread}


if __name__ == "__main__":
    print(write_study(sys.argv[1], int(sys.argv[2])), f"D = {1e4 * DENSITY:g} per 100 km²")
