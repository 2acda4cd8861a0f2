"""The files that a Designer writes, other than the saved design."""

from dataclasses import replace

import pandas as pd

from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.exports import write_table
from secr_widgets.widgets.designer.scenario import Scenario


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
