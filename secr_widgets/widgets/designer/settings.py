"""The settings as plain JSON values, including the maps and lists that no control holds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.validation import instance, points, reject_unknown
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.projection import as_crs, metric_crs, reprojected
from secr_widgets.engine.data.regions import as_region
from secr_widgets.widgets.designer.fields import FIELDS

EXAMPLE_REGION = "POLYGON ((0 60, 180 0, 470 40, 560 230, 430 400, 250 330, 60 380, 0 60))"
DATA: dict[str, Any] = {
    "region": EXAMPLE_REGION,
    "exclude": None,
    "habitat": None,
    "detectors": None,
    "candidates": None,
    "mask": None,
    "stops": [],
    "crs": None,
    "correction_from": None,
}
"""What no control holds, as plain JSON values: WKT for the areas and `crs`, and else lists.

`correction_from` describes the design on which a simulation measured the correction factor.
"""
AREAS = ("region", "exclude", "habitat")
DEFAULTS = {name: field.default for name, field in FIELDS.items()} | DATA


def plain(changes: Mapping[str, Any], now: Mapping[str, Any] = DEFAULTS) -> dict[str, Any]:
    """Changes to the settings `now`, checked, with regions, detectors and masks as plain values."""
    reject_unknown("Designer", changes, DEFAULTS)
    areas = {n: as_region(n, changes[n]) for n in AREAS if changes.get(n) is not None}
    changes = {**changes, **areas}
    crs, values = _system(changes, now)
    if changes.get("correction", now["correction"]) != now["correction"]:
        values["correction_from"] = None
    for name, value in changes.items():
        if name in FIELDS:
            values[name] = FIELDS[name].checked(name, value)
        elif name == "crs":
            continue
        elif value is None:
            values[name] = DATA[name]
        elif name == "detectors":
            listed = _listed(name, value)
            if "cluster" in value.covariates:
                listed["clusters"] = (pd.factorize(value.covariates["cluster"])[0] + 1).tolist()
            values = {"layout": "custom", "scale": 1.0, **values, name: listed}
        elif name == "candidates":
            values[name] = _listed(name, value) | {"crs": _spelt(value.crs)}
        elif name == "mask":
            numeric = instance(name, value, Mask).covariates.select_dtypes("number").dropna(axis=1)
            finite = {str(k): v.tolist() for k, v in numeric.items() if np.isfinite(v).all()}
            cells = {"xy": value.xy.tolist(), "spacing": value.spacing, "covariates": finite}
            values = {"mask_source": "file", "density_column": "", **values, name: cells}
        elif name == "correction_from":
            values[name] = str(value)
        elif name == "stops":
            values[name] = points(name, value).tolist()
        else:
            values[name] = shapely.to_wkt(as_region(name, value, crs), rounding_precision=-1)
    return values


def own_sites(now: Mapping[str, Any]) -> Detectors | None:
    """Any candidate sites that the user gave, in the design's coordinate system."""
    if (listed := now["candidates"]) is None:
        return None
    sites = Detectors(listed["xy"], now["detector"], tuple(listed["ids"]), crs=listed["crs"])
    if sites.crs and (crs := as_crs(now["crs"])) and crs != sites.crs:
        moved = reprojected(shapely.MultiPoint(sites.xy), sites.crs, crs)
        return replace(sites, xy=shapely.get_coordinates(moved), crs=crs)
    return sites


def _listed(name: str, detectors: Detectors) -> dict[str, Any]:
    instance(name, detectors, Detectors).require_points("The Designer")
    return {"xy": detectors.xy.tolist(), "ids": list(detectors.ids)}


def _spelt(crs: Any) -> Any:
    return crs.to_string() if crs and crs.srs.startswith("EPSG:") else crs and crs.to_wkt()


def _system(changes: Mapping[str, Any], now: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The coordinate system after some changes, and the settings that must follow it.

    New ground (a region, or detectors) brings its own. Other maps are put into the present one.
    """
    if not changes.keys() & {*AREAS, "detectors", "crs"}:
        return None, {}
    old = as_crs(now["crs"])
    own = {name: getattr(value, "crs", None) for name, value in changes.items()}
    crs = metric_crs(changes.get("crs")) or own.get("region") or own.get("detectors")
    if not crs and not changes.keys() & {"region", "crs"}:
        crs = old or own.get("habitat") or own.get("exclude")
    values = {"crs": _spelt(crs)}
    if old and crs and old != crs and "crs" not in changes:
        for name in AREAS:
            if now[name] and now[name] != EXAMPLE_REGION:
                values[name] = reprojected(shapely.from_wkt(now[name]), old, crs).wkt
    return crs, values
