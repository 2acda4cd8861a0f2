"""A habitat mask from the cells of a raster."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, bounds_of
from secr_widgets.engine.common.display import counted, figure
from secr_widgets.engine.common.limits import MAX_MASK_CELLS
from secr_widgets.engine.common.validation import InputError, flag, positive
from secr_widgets.engine.data.mask import Mask, cell_centres
from secr_widgets.engine.data.missing_codes import missing_codes
from secr_widgets.engine.data.projection import Crs, as_crs, crs_name, transformed
from secr_widgets.io.maps import rasters
from secr_widgets.io.maps.layers import Layer, raster_values
from secr_widgets.io.maps.regions import name_of
from secr_widgets.io.maps.vectors import stated_crs
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.units import METRES_IN, Space, on_globe

COMFORTABLE_CELLS = 40_000
"""A spacing that is suggested gives about this many cells."""


def raster_mask(
    layer: Layer, spacing: float | None, space: Space, name: str | None, *, zeros: bool
) -> Mask:
    """The cells that have data. `name` is for the covariate, and `zeros` keeps 0 in a 0/1 map."""
    source = name_of(layer.source)
    with rasters.open_raster(layer.source) as raster:
        own = as_crs(layer.crs) or stated_crs(source, raster.crs and raster.crs.to_wkt())
        own = own or space.stated
        if raster.count > 1:
            if [colour.name for colour in raster.colorinterp[:3]] == ["red", "green", "blue"]:
                raise InputError(
                    f"{source} is a colour picture, so its values do not say what is habitat. "
                    "Export one band from your GIS, with 1 for habitat and 0 elsewhere."
                )
            note(
                f"Band {layer.band} of {source} was read. For another, pass "
                "sw.Layer(file, band=...) in place of the file."
            )
        cells, scale = _cells(source, raster, own, space, spacing)
    # The cells of a raster in other units are looked up at its own coordinates.
    lookup = cells if scale == 1 else replace(cells, xy=cells.xy / scale)
    values, coded = raster_values(replace(layer, crs=own), source, lookup)
    values = values.mask(np.isinf(values))
    in_bytes = set(values.dropna().unique()) == {0, 1, 255}
    for code in [255] if in_bytes else missing_codes(values.to_numpy(float)):
        warn(
            f"{source} has the value {code:.10g} in {counted(sum(values == code), 'cell')}. "
            "That looks like a code for no data, so such cells were left out of the mask."
        )
        values = values.mask(values == code)
    binary = not zeros and bool(values.dropna().isin([0, 1]).all())
    keep = (values == 1 if binary else values.notna()).to_numpy()
    what = "0 or no data" if binary else "no data"
    if not keep.any():
        raise InputError(f"{source} has no habitat: every cell of the mask would have {what}.")
    if not keep.all():
        other = " To keep 0 as a covariate's value, pass columns={'habitat': None}." * binary
        note(f"{(~keep).sum():,} cells of {source} have {what}, so they are not habitat.{other}")
    mask = replace(cells, xy=cells.xy[keep])
    if binary:
        return mask
    name, values = str(name or _covariate_name(source)), values[keep].reset_index(drop=True)
    if classes := coded if layer.classes is None else flag("classes", layer.classes):
        values = values.convert_dtypes().astype("category")
    kind = ", whose values are classes" if classes else ""
    note(
        f"{source} gives the covariate {name!r}{kind}."
        + " Cells with the value 0 were kept as habitat." * bool((values == 0).any())
    )
    return replace(mask, covariates=pd.DataFrame({name: values}))


def _covariate_name(source: str) -> str:
    """The file's name, as a word that a formula can use."""
    stem = re.sub(r"\W+", "_", Path(source).stem).strip("_")
    return stem if stem.isidentifier() and len(stem) > 2 else f"map_{stem}"


def _cells(
    source: str, raster: Any, own: "Crs | None", space: Space, spacing: float | None
) -> tuple[Mask, float]:
    """Square cells in metres that cover a raster; and the metres in its unit, if it has no crs."""
    size, steps = np.array([raster.width, raster.height]), np.linspace(0, 1, 21)
    a, b, c, d, e, f = raster.transform[:6]

    def located(pixels: FloatArray) -> FloatArray:
        return np.asarray(pixels @ [[a, d], [b, e]] + [c, f])

    grid = located(np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * size)
    pixel = located(size / 2 + np.array([[0, 0], [1, 0], [0, 1]]))
    crs, scale = None, 1.0
    if own:
        crs = space.flat_system(pixel, own)
        if crs != own:
            grid, pixel = transformed(grid, own, crs), transformed(pixel, own, crs)
            note(f"{source} was projected from {own.name} to {crs_name(crs)}.")
        if not np.isfinite(grid).all() or np.ptp(grid, axis=0).max() > 3e6:
            raise InputError(f"{source} covers too much of the globe to be a mask. {_AROUND}")
    elif space.units:
        scale = METRES_IN[space.units]
    elif on_globe(grid) and np.hypot(a, d) < 0.5:
        raise InputError(
            f"{source} states no coordinate system, and its coordinates look like degrees or "
            "kilometres. For longitude and latitude pass crs='EPSG:4326', and for kilometres "
            "units='km'."
        )
    sides, bounds = scale * (pixel[1:] - pixel[0]), bounds_of(scale * grid)
    width, height = np.hypot(*sides.T)
    exact = crs == own and not (b or d) and np.isclose(width, height, rtol=1e-6)
    usual = float(f"{np.sqrt(abs(np.linalg.det(sides))):.{10 if exact else 3}g}")
    spacing = usual if spacing is None else positive("spacing", spacing)
    area = (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])
    if area / spacing**2 > MAX_MASK_CELLS:
        wider = float(f"{np.sqrt(area / COMFORTABLE_CELLS):.2g}")
        raise InputError(
            f"{source} would give {area / spacing**2:,.0f} cells of {figure(spacing)} m, which is "
            f"over the limit of {MAX_MASK_CELLS:,}. If σ is larger than {wider:g} m, pass "
            f"spacing={wider:g}. {_AROUND}"
        )
    if not exact or spacing != usual:
        note(
            f"The pixels of {source} measure {figure(width)} by {figure(height)} m. The mask has "
            f"square cells of {figure(spacing)} m, each with the value of the pixel at its centre."
        )
    return Mask(cell_centres(bounds, spacing), spacing, crs=crs), scale


_AROUND = (
    "To read only the part around the detectors, clip the raster in a GIS, or use "
    "sw.make_mask(detectors, buffer).with_covariates(cover=sw.Layer(file, missing='drop')), which "
    "leaves out the cells that have no data."
)
