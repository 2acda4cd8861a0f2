"""The colours and conventions that the plots and the canvas share."""

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb

DETECTOR = "#1f6fc4"
ESTIMATE = "#14803c"
TRUTH = "#c62828"
MODEL = "#7b3fb5"
MUTED = "#6b7280"
SURFACE = "YlOrRd"

# The dark half of tab20 first, without its greys, which mean "not caught".
_ANIMALS = [to_hex(colormaps["tab20"](i)) for i in (*range(0, 20, 2), *range(1, 20, 2))]
_ANIMALS = [colour for colour in _ANIMALS if len(set(to_rgb(colour))) > 1]


def animal_colour(index: int) -> str:
    """The colour of the animal with that index in its population."""
    return _ANIMALS[index % len(_ANIMALS)]


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on `colour`."""
    red, green, blue = (channel**2.2 for channel in to_rgb(colour))
    return "black" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 else "white"


def literal(text: object) -> str:
    """Text from a user's file, made safe from matplotlib's reading of `$` as mathematics."""
    return str(text).replace("$", r"\$")


def axes(ax: Axes | None, size: tuple[float, float] = (5.5, 3.6)) -> Axes:
    """`ax`, or new axes of `size` inches that show in an ordinary output cell."""
    if ax is None:
        from matplotlib import pyplot  # Widgets always pass `ax`, and so never load pyplot.

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def panels(count: int) -> list[Axes]:
    """So many new axes in one figure, in rows of two or three."""
    from matplotlib import pyplot

    columns = 2 if count in (2, 4) else 3
    rows = -(-count // columns)
    figure = pyplot.figure(figsize=(min(4.2 * columns, 9.6), 2.9 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def title(ax: Axes, text: str) -> None:
    """Title `ax`. Fixing the height saves matplotlib from laying out the axes twice."""
    ax.set_title(text, size="medium", y=1)
