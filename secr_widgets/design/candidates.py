"""A fine grid of sites for `Design.optimise` to choose among."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.design.design import Design
from secr_widgets.design.layouts import systematic_layout
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.detectors import Detectors

SITES, SITES_A_DETECTOR = 900, 4
"""The larger of these sets how many sites there are, and so how long a search takes."""
CLOSEST, WIDEST = 0.2, 0.5
"""In radii of a 95% range. Sites farther apart would leave too few ways to get recaptures."""


def candidate_grid(
    design: Design,
    n: int,
    region: BaseGeometry | None = None,
    exclude: BaseGeometry | None = None,
    spacing: float | None = None,
) -> Detectors:
    """Sites for `n` detectors: over `region`, or with none round the layout, and off `exclude`.

    Unless `spacing` is given, a region too large for a fine grid gets one only near the detectors.
    """
    detectors, radius = design.detectors, design.range_radius
    if region is None:
        room = radius * n**0.5 * 0.75 - design.span / 2**0.5  # for n of them, about 2σ apart
        margin = max(radius, room / 2)
        region = shapely.box(*np.add(detectors.bounds, margin * np.array([-1, -1, 1, 1])))
    ground = region if exclude is None else region.difference(exclude)
    if not ground.area:
        raise InputError("The excluded area covers all the ground: leave some for detectors.")
    if spacing is None:
        most = max(SITES, SITES_A_DETECTOR * n)
        even = (ground.area / most) ** 0.5
        ample = (ground.area / (SITES_A_DETECTOR * n)) ** 0.5
        spacing = min(max(even, CLOSEST * radius), WIDEST * radius, ample)
        if even > 1.3 * spacing:
            reach = spacing * (most / len(detectors) / np.pi) ** 0.5
            near = ground.intersection(shapely.MultiPoint(detectors.xy).buffer(reach))
            ground = near if near.area > 2 * n * spacing**2 else ground
    areas = [part for part in shapely.get_parts(ground) if part.area]
    return systematic_layout(shapely.MultiPolygon(areas), spacing, detectors.detector)
