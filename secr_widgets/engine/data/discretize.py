"""Turning searched shapes into point detectors."""

import warnings
from dataclasses import replace
from itertools import pairwise
from typing import Any, overload

import numpy as np
import shapely
from shapely.ops import substring

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.limits import MAX_DETECTORS, within_limit
from secr_widgets.engine.common.validation import DataWarning, InputError, choice, positive
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import cell_centres
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.shapes import SLIVER
from secr_widgets.engine.data.survey import Survey


@overload
def discretize(data: Survey, spacing: float, *, detector: str | None = None) -> Survey: ...
@overload
def discretize(
    data: Detectors, spacing: float, *, detector: str | None = None, occasions: int = 1
) -> Detectors: ...
def discretize(
    data: Survey | Detectors, spacing: float, *, detector: str | None = None, occasions: int = 1
) -> Survey | Detectors:
    """Cut polygons into square pixels, or transects into segments, about `spacing` metres long.

    Each piece becomes a count detector at its middle, or a multi-catch one if the search was
    exclusive, so no detection is lost. Its effort is its size as a share of a whole pixel or
    segment; bare `Detectors` with no usage need `occasions` for that. λ0 then refers to one piece.
    `detector="proximity"` keeps one detection of an animal for each piece and occasion.

    >>> from secr_widgets import polygons
    >>> discretize(polygons([(0, 0), (50, 0), (50, 20), (0, 20)]), 20).usage.ravel().tolist()
    [1.0, 1.0, 0.5]
    """
    spacing = positive("spacing", spacing)
    if detector is not None:
        detector = choice("detector", detector, ("count", "proximity", "multi"))
    if isinstance(data, Detectors):
        return _Pieces(
            data, spacing, occasions if data.usage is None else data.usage.shape[1], detector
        ).points
    if not isinstance(data, Survey):
        raise InputError(f"Give a Survey or Detectors to discretize; got {type(data).__name__}.")
    designs = {(session.detectors, session.occasions) for session in data.sessions}
    pieces = {design: _Pieces(design[0], spacing, design[1], detector) for design in designs}
    sessions = (pieces[s.detectors, s.occasions].session(s) for s in data.sessions)
    return replace(data, sessions=tuple(sessions))


class _Pieces:
    def __init__(
        self, detectors: Detectors, spacing: float, occasions: int, kind: str | None
    ) -> None:
        if not detectors.searched:
            raise InputError(f"These are {detectors.detector} detectors, which are points already.")
        usual = "multi" if detectors.exclusive else "count"
        if kind is not None and (kind == "multi") != detectors.exclusive:
            raise InputError(f"A {detectors.detector} search cannot become {kind}: use {usual!r}.")
        whole = spacing**2 if detectors.planar else spacing
        measure: Any = shapely.area if detectors.planar else shapely.length
        count = measure(detectors.shapes).sum() / whole
        within_limit("pieces", count, MAX_DETECTORS, "Use a wider spacing.")
        cut = _pixels if detectors.planar else _segments
        self._parts = [cut(shape, spacing) for shape in detectors.shapes]
        sizes = list(map(len, self._parts))
        self._first = np.cumsum([0, *sizes])
        owner, pieces = np.repeat(np.arange(len(detectors)), sizes), np.concatenate(self._parts)
        ids = [
            f"{name}-{i + 1}"
            for name, n in zip(detectors.ids, sizes, strict=True)
            for i in range(n)
        ]
        covariates = detectors.covariates
        self.points = Detectors(
            shapely.get_coordinates(shapely.centroid(pieces)),
            kind or usual,
            tuple(ids),
            detectors.effort(occasions)[owner] * (measure(pieces) / whole).round(9)[:, None],
            covariates.iloc[owner].reset_index(drop=True)
            if len(covariates.columns)
            else covariates,
            crs=detectors.crs,
            account=detectors.account,
        )

    def session(self, session: Session) -> Session:
        """The session with each detection at the piece of its shape that holds it."""
        detector = np.zeros(session.n_detections, dtype=np.intp)
        for index in np.unique(session.detector):
            here = session.detector == index
            nearest = shapely.STRtree(self._parts[index]).nearest(shapely.points(session.xy[here]))
            detector[here] = self._first[index] + nearest
        rows = np.column_stack([session.animal, session.occasion, detector])
        if self.points.detector == "proximity":
            rows = np.unique(rows, axis=0)
            if lost := session.n_detections - len(rows):
                repeats = counted(lost, "repeat detection")
                message = f"{repeats} in one piece on one occasion counted once."
                warnings.warn(message, DataWarning, stacklevel=4)
        animal, occasion, detector = rows.T
        indices = {"animal": animal, "occasion": occasion, "detector": detector}
        owner = np.repeat(np.arange(len(self._parts)), np.diff(self._first))
        varying = {name: values[owner] for name, values in session.varying.items()}
        plain = replace(session, _origin=None, calendar=None, varying=varying)
        return replace(plain, detectors=self.points, locations=None, **indices)


def _pixels(polygon: Any, spacing: float) -> Any:
    west, south, east, north = polygon.bounds
    x, y = cell_centres((west, south, east + spacing / 2, north + spacing / 2), spacing).T
    half = spacing / 2
    pieces = shapely.intersection(shapely.box(x - half, y - half, x + half, y + half), polygon)
    return pieces[shapely.area(pieces) > SLIVER * min(spacing**2, polygon.area)]


def _segments(line: Any, spacing: float) -> Any:
    cuts = np.linspace(0, line.length, max(round(line.length / spacing), 1) + 1)
    return np.array([substring(line, a, b) for a, b in pairwise(cuts)])
