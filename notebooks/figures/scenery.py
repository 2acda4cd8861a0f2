"""Ground, cameras, tracks and shading, for the diagrams of lessons 00 to 06."""

import numpy as np
from matplotlib.patches import FancyBboxPatch

import secr_widgets as sw
from notebooks.figures.kit import circle, scene
from secr_widgets.plots.style import CAPTURE, INK, LAND, RAMPS, mark

GRID = sw.grid(4, 4, 300, "proximity", origin=(550, 550))
"""The simulator's grid, in its 2 km arena."""


def maps(figure, *titles, widths=None):
    """A row of frameless axes."""
    axes = figure.subplots(1, len(titles), width_ratios=widths, squeeze=False)[0]
    return [scene(ax, title) for ax, title in zip(axes, titles, strict=True)]


def rounded(ax, west, south, east, north, margin, **style):
    """A rectangle, with a strip `margin` wide round it."""
    shape = f"round,pad={margin}"
    ax.add_patch(FancyBboxPatch((west, south), east - west, north - south, shape, **style))


def ground(ax, west, south, east, north):
    """A patch of land that fills the axes."""
    m = (north - south) / 25
    rounded(ax, west + m, south + m, east - m, north - m, m, fc=LAND, alpha=0.16, lw=0, zorder=0)
    ax.set(xlim=(west, east), ylim=(south, north))


def track(ax, centre, sigma, seed, colour=CAPTURE, occasions=30, alpha=0.6):
    """An animal's wanderings round its centre."""
    xy = sw.simulate_track(sigma, 1, 1, occasions, frames_per_occasion=12, seed=seed) + centre
    ax.plot(*xy.T, color=colour, lw=0.7, alpha=alpha, zorder=1)


def disc(ax, centre, radius, colour=CAPTURE, alpha=0.2):
    """A home range."""
    ax.fill(*circle(centre, radius), color=colour, alpha=alpha, lw=0)


def cells(west, south, east, north, across=50):
    """The middles of square cells, as (rows, columns, 2)."""
    step = (east - west) / across
    x, y = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    return np.stack(np.meshgrid(x, y), axis=-1)


def shade(ax, bounds, value_at, ramp, top=None):
    """Shade `bounds` by `value_at(points)`."""
    xy = cells(*bounds)
    values = value_at(xy.reshape(-1, 2)).reshape(xy.shape[:2])
    levels = np.linspace(0, (top or values.max()) * 1.001, 9)[1:] - (top or values.max()) / 16
    ax.contourf(*xy.T.swapaxes(1, 2), values, levels, cmap=RAMPS[ramp], vmin=0, extend="max")


def history_map(ax, hits, size=3):
    """P(x) for an animal with one hit at each of these cameras, out of 16, in five nights."""
    cameras, y = sw.grid(4, 4, 50).xy, np.isin(np.arange(16), hits)[:, None]

    def chance(xy):
        g = sw.Detection(g0=0.3, sigma=25).probability(
            np.linalg.norm(cameras[:, None] - xy, axis=2)
        )
        return np.prod(g**y * (1 - g) ** (5 - y), axis=0)

    ground(ax, -80, -80, 230, 230)
    shade(ax, (-80, -80, 230, 230), chance, "posterior")
    mark(ax, "detector", cameras, size)
    mark(ax, "capture", cameras[hits], size + 3)


def chance_map(ax, sigma=150, size=3):
    """p(x) after ten nights on the simulator's grid."""
    bounds, detection = (0, 0, 2000, 2000), sw.Detection(g0=0.2, sigma=sigma)
    ground(ax, *bounds)
    shade(ax, bounds, lambda xy: sw.detection_probability(GRID, detection, xy, 10), "detection", 1)
    mark(ax, "detector", GRID.xy, size)


def words(ax, x, y, text, colour=INK, **style):
    """Text, centred on a point."""
    ax.text(x, y, text, **{"ha": "center", "va": "center", "color": colour} | style)


def arrow(ax, start, end, colour=INK, heads="<->", **style):
    """An arrow that measures a length, or with `heads="->"` one that points."""
    line = {"arrowstyle": heads, "color": colour, "shrinkA": 0, "shrinkB": 0, "lw": 1.3} | style
    ax.annotate("", end, start, arrowprops=line, annotation_clip=False)
