"""Reading habitat masks."""

import numpy as np
import scipy

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.limits import MAX_MASK_CELLS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.io.tables.cells import cell, read_tables
from secr_widgets.io.tables.columns import check_scale, find_records, pick
from secr_widgets.io.tables.forms import POINTS
from secr_widgets.io.tables.sources import Source, warn
from secr_widgets.io.tables.tokens import Row


def read_mask(
    source: Source,
    spacing: float | None = None,
    *,
    units: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Mask:
    """Read a row a cell: the columns x and y, or else the first two; the rest are covariates.

    `spacing`, in metres, comes from the points unless given. The other arguments are as for
    `read_survey`.

    >>> from io import StringIO
    >>> read_mask(StringIO("x y cover\\n0 0 wood\\n50 0 heath"))
    <Mask: 2 cells of 50 m, 0.5 ha>
    """
    tables = read_tables(source, 2, 2, encoding=encoding, decimal=decimal)
    table = pick(tables, POINTS, 0, skip=lambda _: False)
    within_limit(f"mask cells in {table.name}", len(table.rows) - 20, MAX_MASK_CELLS)
    records = find_records(table, POINTS)
    xy, columns = records.xy(units), records.others()
    if 0 in columns and cell(records.header, 0).lower() == "id":
        columns.remove(0)
    if not records.header and len(xy) > 3 and columns and (np.diff(xy[:, 0]) == 1).all():
        raise table.error(
            records.rows[0], "the first column looks like an ID. Add a header, such as: id x y."
        )
    covariates = table.covariates(
        records.rows,
        [cell(records.header, index) for index in columns],
        [[cell(row.cells, index) for index in columns] for row in records.rows],
    )
    kept = np.sort(np.unique(xy, axis=0, return_index=True)[1])
    if len(kept) < len(xy):
        repeats = [records.rows[index] for index in np.setdiff1d(np.arange(len(xy)), kept)]
        table.warn(repeats, "this cell is already in the mask, so it counts once.")
        xy = xy[kept]
        covariates = covariates.iloc[kept].reset_index(drop=True) if covariates.size else covariates
    match table.rows[0]:
        case Row(cells=["spacing", width, "m"], comment=True) if spacing is None:
            spacing = table.number(table.rows[0], width, "spacing")
    if spacing is None:
        spacing = _spacing(table.name, xy)
        if units is None:
            check_scale(table.name, xy, spacing if spacing < 1 else np.inf)
    return Mask(xy, spacing, covariates)


def _spacing(name: str, xy: FloatArray) -> float:
    """The step of the grid, averaged over neighbours since files round their coordinates."""
    if len(xy) < 2:
        raise InputError(f"{name} has one cell, which shows no spacing: pass spacing= in metres.")
    sample = xy[:: len(xy) // 20_000 + 1]
    gaps = np.asarray(scipy.spatial.KDTree(xy).query(sample, k=5)[0])[:, 1:]
    typical = np.quantile(gaps[:, 0], 0.5, method="lower")
    if (np.abs(gaps[:, 0] / typical - 1) > 0.02).mean() > 0.25 or gaps.min() < 0.9 * typical:
        warn(
            f"{name}: the points are not on a square grid, so the cell width of {typical:.4g} m "
            "is a guess, and the density depends on it. Pass spacing= in metres."
        )
    return float(f"{gaps[np.abs(gaps / typical - 1) < 0.1].mean():.10g}")
