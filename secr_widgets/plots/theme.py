"""Fit a finished figure for a page of any colour."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation, Text

from secr_widgets.plots.style import INK

COLOURS = {
    Text: ("color",),
    Line2D: ("color", "markeredgecolor", "markerfacecolor"),
    Patch: ("edgecolor", "facecolor"),
    Collection: ("edgecolor", "facecolor"),
}
_INK = to_rgba(INK)[:3]


def suit_any_page(figure: Figure) -> None:
    """Clear the backgrounds, and turn what is pure black to `INK`.

    Text in a coloured box is left alone, as is text in the near-black of `ink_on`.
    """
    figure.patch.set_facecolor("none")
    for ax in figure.axes:
        for each in (ax, *ax.child_axes):
            each.set_facecolor("none")
    for artist in figure.findobj():
        if isinstance(artist, Legend):
            artist.get_frame().set(facecolor="none", edgecolor=INK)
        elif isinstance(artist, Annotation) and artist.arrow_patch:
            _to_ink(artist.arrow_patch)
        if artist.get_visible() and not _boxed(artist):
            _to_ink(artist)


def _boxed(artist: Artist) -> bool:
    box = artist.get_bbox_patch() if isinstance(artist, Text) else None
    return box is not None and to_rgba(box.get_facecolor())[3] > 0.5


def _to_ink(artist: Artist) -> None:
    for name in next((names for kind, names in COLOURS.items() if isinstance(artist, kind)), ()):
        colour = getattr(artist, f"get_{name}")()
        if isinstance(artist, Collection):
            rgba = np.array(to_rgba_array(colour))
            black = ~rgba[:, :3].any(axis=1) & (rgba[:, 3] > 0)
            if black.any():
                rgba[black, :3] = _INK
                getattr(artist, f"set_{name}")(rgba)
        else:
            red, green, blue, alpha = to_rgba(colour)
            if alpha and not (red or green or blue):
                getattr(artist, f"set_{name}")((*_INK, alpha))
