"""What every diagram shares. A function marked `@diagram` draws on a wide, clear figure."""

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from notebooks.figures.tints import deepen_panels
from secr_widgets.plots.style import INK

WIDTH, DPI = 9.0, 150
"""In inches. A notebook shows this about 950 pixels wide, so 11-point text is 16 pixels high."""
LOOK = {
    **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], INK),
    **dict.fromkeys(["figure.facecolor", "axes.facecolor"], "none"),
    **dict.fromkeys(["axes.spines.top", "axes.spines.right", "legend.frameon"], False),
    "font.size": 10,
    "axes.titlesize": 10.5,
}
DIAGRAMS = {}


def diagram(height=2.3):
    """Register `function(figure)`. A lesson shows it as `![words](attachment:function.png)`."""

    def register(function):
        def draw():
            with rc_context(LOOK):
                figure = Figure((WIDTH, height), DPI, layout="constrained")
                function(figure)
                figure.draw_without_rendering()
                deepen_panels(figure)
            return figure

        if DIAGRAMS.setdefault(f"{function.__name__}.png", draw) is not draw:
            raise ValueError(f"Two diagrams are called {function.__name__}: rename one.")
        return function

    return register


def scene(ax, title=""):
    """Axes for a map or a sketch: true shapes, and no frame."""
    ax.set(aspect="equal", title=title)
    ax.set_axis_off()
    return ax


def point_at(ax, text, target, place, colour=INK, **style):
    """A label at `place`, with an arrow to `target`."""
    arrow = {"arrowstyle": "->", "color": colour, "shrinkB": 4}
    style = {"ha": "center", "va": "center"} | style
    ax.annotate(text, target, place, color=colour, arrowprops=arrow, **style)


def circle(centre, radius):
    """The x and y of a circle."""
    angle = np.linspace(0, 2 * np.pi, 90)
    return centre[0] + radius * np.cos(angle), centre[1] + radius * np.sin(angle)
