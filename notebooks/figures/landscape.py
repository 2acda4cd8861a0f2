"""Ground, animals and ranges, for the diagrams that show a place."""

import numpy as np
from matplotlib.patches import Ellipse
from matplotlib.transforms import Affine2D

import secr_widgets as sw
from secr_widgets.plots.style import LAND, RAMPS

FUR, SAND = "#a97c50", "#d2b47c"


def outline(centre, width, height, seed=0):
    """The x and y of a rounded patch with an uneven edge."""
    angle, rng = np.linspace(0, 2 * np.pi, 200), np.random.default_rng(seed)
    reach = 1 + sum(0.1 / k * np.sin(k * angle + rng.uniform(0, 6)) for k in (2, 3, 5, 7))
    reach /= (np.abs(np.cos(angle)) ** 3 + np.abs(np.sin(angle)) ** 3) ** (1 / 3)
    return (
        centre[0] + width / 2 * reach * np.cos(angle),
        centre[1] + height / 2 * reach * np.sin(angle),
    )


def ground(ax, centre, width, height, colour=LAND, seed=0, tufts=30):
    """A patch of ground with tufts of grass."""
    ax.fill(*outline(centre, width, height, seed), color=colour, alpha=0.25, lw=0)
    places = centre + np.random.default_rng(seed).uniform(-0.35, 0.35, (tufts, 2)) * (width, height)
    for x, y in places:
        for lean in (-0.012, 0, 0.012):
            blade = [x + lean * height / 3, x + lean * height], [y, y + 0.025 * height]
            ax.plot(*blade, color=LAND, lw=0.6, zorder=1)


def animal(ax, xy, size, heading=0, colour=FUR, alpha=1, lizard=False):
    """A small mammal or a lizard from above, with a body `size` long."""
    place = Affine2D().scale(size).rotate_deg(heading).translate(*xy) + ax.transData
    look = {"transform": place, "color": colour, "alpha": alpha, "zorder": 4}
    parts = [((0, 0), 1, 0.55), ((0.55, 0), 0.55, 0.32)]
    if lizard:
        for x, side in [(0.25, 1), (0.25, -1), (-0.25, 1), (-0.25, -1)]:
            ax.plot([x, 1.2 * x, 2 * x], side * np.array([0.2, 0.42, 0.48]), lw=1.1, **look)
    else:
        parts += [((0.45, side), 0.22, 0.22) for side in (-0.24, 0.24)]
    for part in parts:
        ax.add_artist(Ellipse(*part, lw=0, **look))
    along = np.linspace(0, 1, 12)
    ax.plot(-0.48 - 0.7 * along, 0.1 * np.sin(5 * along), lw=1.6 if lizard else 0.9, **look)


def animals(ax, places, size, **look):
    """An animal at each place, facing any way."""
    for xy, heading in zip(
        places, np.random.default_rng(0).uniform(0, 360, len(places)), strict=True
    ):
        animal(ax, xy, size, heading, **look)


def track(ax, centre, sigma, seed, colour=FUR, occasions=25):
    """Draw one animal's wanderings, and give them. `sigma` may differ in x and y."""
    path = sw.simulate_track(1, tau=1, occasions=occasions, frames_per_occasion=6, seed=seed)
    smooth = np.hanning(13) / np.hanning(13).sum()
    path = np.column_stack([np.convolve(np.repeat(v, 4), smooth, "valid") for v in path.T])
    path = centre + path * sigma
    ax.plot(*path.T, color=colour, lw=0.7, alpha=0.7)
    return path


def shade(ax, mask, values, ramp="detection", top=1):
    """Colour the cells of a mask, in a few steps so that the picture stays small."""
    west, south, east, north = mask.bounds
    look = {"cmap": RAMPS[ramp].resampled(16), "vmin": 0, "vmax": top, "interpolation": "nearest"}
    return ax.imshow(mask.raster(values), origin="lower", extent=(west, east, south, north), **look)


def home_range(ax, centre, sigma):
    """A range as a glow that fades from its centre."""
    x, y = np.meshgrid(*[np.linspace(-3, 3, 60)] * 2)
    glow, levels = np.exp(-(x**2 + y**2) / 2), np.linspace(0.03, 1, 10)
    ax.contourf(centre[0] + sigma * x, centre[1] + sigma * y, glow, levels, cmap=RAMPS["detection"])
