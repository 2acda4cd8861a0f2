"""The capture matrix: who was caught, when and where."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb, to_rgba

from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.session import Session, animal_name
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.style import MUTED, animal_colour, axes, ink_on, literal, title

MAX_ROWS, MAX_COLUMNS = 40, 20
FONT_SIZE = 8.5
DIGIT_WIDTH = 0.66 * FONT_SIZE
SMALLEST = 0.8
"""Text shrinks to this share of its size before any ID is left out."""
CELL = np.array([(0.03, 0.04), (0.97, 0.04), (0.97, 0.96), (0.03, 0.96)])
_SIMULATED_INDEX = {animal_name(index): index for index in range(702)}


def capture_matrix(
    survey: Survey,
    *,
    animals: slice = slice(MAX_ROWS),
    occasions: slice = slice(MAX_COLUMNS),
    session: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the capture histories, with a row per animal and a column per occasion.

    Each cell gives the IDs of the detectors at which that animal was detected on that occasion.
    "3…" means detector 3 and others, whose IDs do not fit. To stay legible, the picture shows only
    part of a large survey, and its labels say which part. Simulated animals have the same colours
    as in the `Simulator`.

    Parameters
    ----------
    survey : Survey
        The survey to draw.
    animals : slice, default slice(40)
        The rows to show, counting from 0. `slice(40, 80)` gives the second 40 animals.
    occasions : slice, default slice(20)
        The columns to show, counting from 0.
    session : str, optional
        The name of the session to draw. A survey of one session needs none.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
    >>> ax = sw.plots.capture_matrix(survey, animals=slice(10))
    >>> ax.get_title()
    'Capture histories: animals 1–10 of 23'
    """
    if not (isinstance(animals, slice) and isinstance(occasions, slice)):
        raise InputError("animals and occasions must be slices, such as slice(0, 20).")
    data = survey.session(session)
    rows, columns = range(data.n_animals)[animals], range(data.occasions)[occasions]
    ax = axes(ax, (max(4, 1 + 0.55 * len(columns)), 1.2 + 0.22 * max(len(rows), 4)))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labelsize=9)
    ax.set_yticks([])
    if not rows or not columns:
        ax.set_xticks([])
        title(ax, "Capture histories")
        ax.text(0.5, 0.5, "No captures yet", ha="center", color=MUTED, transform=ax.transAxes)
        return ax
    key = " (… and others)" if _draw_cells(ax, data, rows, columns) else ""
    ax.set_xticks(np.arange(len(columns)) + 1.5, [str(column + 1) for column in columns])
    part = f" ({data.occasions} in all)" if len(columns) < data.occasions else ""
    ax.set_xlabel(f"Occasion{part}; cells give detector IDs{key}")
    part = f": animals {rows[0] + 1}–{rows[-1] + 1} of {data.n_animals}"
    title(ax, "Capture histories" + (part if len(rows) < data.n_animals else ""))
    return ax


def _draw_cells(ax: Axes, data: Session, rows: range, columns: range) -> bool:
    """Column 0 holds the animals' names. True if some IDs did not fit."""
    caught_at: dict[tuple[int, int], list[str]] = defaultdict(list)
    shown = np.isin(data.animal, rows) & np.isin(data.occasion, columns)
    for animal, occasion, detector in sorted(
        zip(data.animal[shown], data.occasion[shown], data.detector[shown], strict=True)
    ):
        cell = rows.index(int(animal)), columns.index(int(occasion)) + 1
        caught_at[cell].append(data.detectors.ids[detector])

    width, height = max(len(columns) + 1, 6), max(len(rows), 6)
    room = 0.92 * ax.bbox.width * 72 / ax.figure.dpi / width / DIGIT_WIDTH
    labels = {(row, 0): data.animals[animal] for row, animal in enumerate(rows)}
    colours = [animal_colour(_SIMULATED_INDEX.get(data.animals[a], a)) for a in rows]
    labels |= {cell: _fitted(ids, room / SMALLEST) for cell, ids in caught_at.items()}
    fill = np.full((len(rows), len(columns) + 1, 4), to_rgba(MUTED, 0.14))
    for (row, column), label in labels.items():
        rgb = to_rgb(colours[row])
        fill[row, column] = (*rgb, 0.7 if sum(rgb) > 1.8 else 1)  # Pale ones glare on a dark page.
        ax.text(
            column + 0.5,
            row + 0.55,
            literal(label),
            ha="center",
            va="center",
            size=FONT_SIZE * min(1, max(room, 1) / _length(label)),
            color=ink_on(colours[row]),
            weight="normal" if column else "bold",
            in_layout=False,
        )
    corners = [CELL + np.array([column, row]) for row, column in np.ndindex(fill.shape[:2])]
    ax.add_collection(PolyCollection(corners, facecolors=fill.reshape(-1, 4), linewidths=0))
    ax.set(xlim=(0, width), ylim=(height, 0))
    return any(labels[cell] != ",".join(ids) for cell, ids in caught_at.items())


def _fitted(ids: list[str], room: float) -> str:
    """As many of `ids` as fit in the width of `room` digits, and always the first."""
    for count in range(min(len(ids), int(room) + 1), 0, -1):
        label = ",".join(ids[:count]) + "…" * (count < len(ids))
        if _length(label) <= room:
            break
    return label


def _length(label: str) -> float:
    """In digits."""
    return len(label) + (label.count("…") - label.count(",")) / 2
