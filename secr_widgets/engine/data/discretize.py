"""Turning searched shapes into point detectors."""

from __future__ import annotations

import warnings
from dataclasses import replace
from itertools import pairwise
from typing import Any, overload

import numpy as np
import shapely
from shapely.ops import substring

from secr_widgets.engine.common.arrays import rows_of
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
    """Turn searched areas or transects into point detectors, by cutting them into small pieces.

    Areas are cut into square pixels, and transects into segments. Each piece becomes a detector at
    its centroid, and each detection moves to the piece that holds it. A piece's effort is
    multiplied by its size as a share of a whole pixel or segment. λ0 then refers to one whole
    piece, so it cannot be compared with the λ0 of the original search.

    Parameters
    ----------
    data : Survey or Detectors
        A survey of searched shapes, or only the shapes.
    spacing : float
        The width of a pixel, in metres. A transect is cut into equal segments of about this length.
    detector : {"count", "proximity", "multi"}, optional
        The type of the new detectors. The default is "count", or "multi" for an exclusive search,
        so that no detection is lost. "proximity" keeps only one detection of an animal per piece
        and occasion.
    occasions : int, default 1
        The number of occasions for which to give the pieces usage. It is used only if `data` is a
        `Detectors` that has no usage.

    Returns
    -------
    Survey or Detectors
        The same kind of object as `data`, with point detectors.

    References
    ----------
    .. [1] Efford (2011). Ecology 92: 2202–2207.
    .. [2] Efford, Borchers and Mowat (2013). Methods in Ecology and Evolution 4: 629–636.

    Examples
    --------
    A plot of 50 m by 20 m makes two whole pixels and half of a third.

    >>> import secr_widgets as sw
    >>> plot = sw.polygons([(0, 0), (50, 0), (50, 20), (0, 20)])
    >>> sw.discretize(plot, spacing=20).to_frame()
      detector     x     y  usage1
    0      1-1  10.0  10.0     1.0
    1      1-2  30.0  10.0     1.0
    2      1-3  45.0  10.0     0.5
    """
    spacing = positive("spacing", spacing)
    if detector is not None:
        detector = choice("detector", detector, ("count", "proximity", "multi"))
    if isinstance(data, Detectors):
        occasions = occasions if data.usage is None else data.usage.shape[1]
        return _Pieces(data, spacing, occasions, detector).points
    if not isinstance(data, Survey):
        raise InputError(f"Give a Survey or Detectors to discretize; got {type(data).__name__}.")
    designs = {(session.detectors, session.occasions) for session in data.sessions}
    pieces = {design: _Pieces(design[0], spacing, design[1], detector) for design in designs}
    sessions = (pieces[s.detectors, s.occasions].session(s) for s in data.sessions)
    return replace(data, sessions=tuple(sessions))


class _Pieces:
    """The pixels or segments of some searched shapes. `points` has a detector for each."""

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
        self._owner = owner = np.repeat(np.arange(len(detectors)), sizes)
        pieces = np.concatenate(self._parts)
        ids = [
            f"{name}-{i + 1}"
            for name, n in zip(detectors.ids, sizes, strict=True)
            for i in range(n)
        ]
        self.points = Detectors(
            shapely.get_coordinates(shapely.centroid(pieces)),
            kind or usual,
            tuple(ids),
            detectors.effort(occasions)[owner] * (measure(pieces) / whole).round(9)[:, None],
            rows_of(detectors.covariates, owner),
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
        varying = {name: values[self._owner] for name, values in session.varying.items()}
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
