"""The maps and tables that a Designer reads and writes. `storage.py` has the saved design."""

from dataclasses import replace
from typing import Any

import pandas as pd

from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.maps.masks import read_mask
from secr_widgets.io.maps.regions import read_region
from secr_widgets.io.surveys.detectors import read_detectors
from secr_widgets.io.tables.exports import write_table
from secr_widgets.widgets.designer.fields import Values
from secr_widgets.widgets.designer.proposals import Changes, for_region
from secr_widgets.widgets.designer.scenario import Scenario

EXPORTS = (
    ("save", "Save design", ".json"),
    ("export_csv", "Table as CSV", ".csv"),
    ("export_rds", "Table as RDS", ".rds"),
    ("export_layout", "Layout for secr", ".txt"),
    ("export_gpx", "Layout as GPX", ".gpx"),
    ("export_kml", "Layout as KML", ".kml"),
    ("export_curve", "Spacing curve as CSV", "-spacing.csv"),
)
"""The name and label of each button that writes a file, and how the file's name ends."""


def changes_from(picker: str, files: list[Any], now: Values) -> tuple[Changes, str]:
    """The changes to the settings `now` that uploaded files make, and any news for the user."""
    if picker == "detectors_file":
        return {"detectors": read_detectors(files[0]), "stops": None}, ""
    if picker == "candidates_file":
        return {"candidates": read_detectors(files[0])}, ""
    if picker == "mask_file":
        return {"mask": read_mask(files[0])}, ""
    if picker == "habitat_file":
        return {"habitat": read_region(files), "only_region": False}, ""
    if picker == "exclude_file":
        return {"exclude": read_region(files)}, ""
    region = read_region(files)
    layout = for_region(now, region.area)
    changes = {"region": region, "stops": None, **layout}
    if not layout:
        return changes, ""
    spacing, hectares = layout["site_spacing"], region.area / 1e4
    return (
        changes,
        f"Between sites is now {spacing:,g} m, to suit this region's {hectares:,.0f} ha.",
    )


def export(
    scenario: Scenario, summary: pd.DataFrame, path: str, suffix: str, *, overwrite: bool
) -> None:
    """Write the layout, the spacing curve or the summary, as `suffix` says."""
    now, design = scenario.values, scenario.design
    if suffix == ".txt":
        made_by = f"Made by: {scenario.recipe.steps['detectors']!r}"
        comment = "" if now["layout"] == "custom" else made_by
        design.detectors.write(path, overwrite=overwrite, comment=comment)
    elif suffix in (".gpx", ".kml"):
        if not now["crs"]:
            raise InputError("A GPS needs real places: first choose a Region file from a map.")
        replace(design.detectors, crs=now["crs"]).write(path, overwrite=overwrite)
    elif suffix == "-spacing.csv":
        write_table(design.spacing_curve(costs=scenario.costs), path, overwrite=overwrite)
    elif len(summary):
        write_table(summary, path, overwrite=overwrite)
    else:
        raise InputError("The table is empty: press Add to summary first.")
