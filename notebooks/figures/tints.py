"""Keeps text readable on a tinted panel when the page is dark.

A pale, translucent panel lightens a dark page, and grey text is lost on it. A deeper colour with
less opacity looks exactly the same on a white page, but leaves a dark page dark.
"""

import numpy as np
from matplotlib.collections import Collection
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.patches import Patch
from matplotlib.text import Text

from secr_widgets.plots.style import INK

DARK_PAGE = np.array(to_rgb("#111111"))
CONTRAST = 4.1
"""Between `INK` and a panel on a dark page. `INK` on a white page has about the same."""
MOST_OPAQUE = 0.4
"""Anything more solid than this is part of the picture, and is not a panel."""


def contrast_on_dark(rgba):
    """The contrast ratio, as WCAG defines it, of `INK` on a panel of this colour."""
    both = np.array([to_rgb(INK), rgba[3] * np.array(rgba[:3]) + (1 - rgba[3]) * DARK_PAGE])
    linear = np.where(both <= 0.04045, both / 12.92, ((both + 0.055) / 1.055) ** 2.4)
    ink, panel = linear @ (0.2126, 0.7152, 0.0722) + 0.05
    return ink / panel


def deepened(rgba):
    """The nearest colour that looks the same on white and has `CONTRAST`, or else the deepest."""
    depth = 1 - np.array(rgba[:3])
    for share in np.linspace(1, max(depth.max(), 0.01), 20):
        deeper = (*np.clip(1 - depth / share, 0, 1), rgba[3] * share)
        if contrast_on_dark(deeper) >= CONTRAST:
            break
    return deeper


def deepen_panels(figure):
    """Deepen each tint that has text on it, wherever the figure uses that tint."""
    texts = [t for t in figure.findobj(Text) if t.get_visible() and t.get_text()]
    middles = np.reshape([Text.get_window_extent(t).get_points().mean(0) for t in texts], (-1, 2))
    fills = [*figure.findobj(Patch), *figure.findobj(Collection)]
    fills += [text.get_bbox_patch() for text in texts if text.get_bbox_patch()]
    tinted = {fill: tint for fill in fills if (tint := _tint(fill))}
    behind_text = {tint for fill, tint in tinted.items() if _holds_any(fill, middles)}
    for fill, tint in tinted.items():
        if tint in behind_text:
            edge = fill.get_edgecolor()
            fill.set_alpha(None)
            fill.set(facecolor=deepened(tint), edgecolor=edge)


def _tint(fill):
    """Its colour, if it has only one and that is translucent."""
    colours = {tuple(rgba) for rgba in to_rgba_array(fill.get_facecolor())}
    return colours.pop() if len(colours) == 1 and 0 < min(colours)[3] <= MOST_OPAQUE else None


def _holds_any(fill, points):
    paths = [fill.get_path()] if isinstance(fill, Patch) else fill.get_paths()
    return any(path.contains_points(points, fill.get_transform()).any() for path in paths)
