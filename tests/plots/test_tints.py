"""Text on a diagram's tinted panel, on a light page and on a dark one."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from notebooks.figures.tints import deepen_panels
from secr_widgets.plots.style import LAND, WATER


def on_page(figure, page):
    """The colours of the left and the right panel, from 0 to 255."""
    figure.set_facecolor(page)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[10, [10, -10], :3].astype(int)


def test_a_panel_with_text_darkens_on_a_dark_page_and_nothing_else_changes():
    figure = Figure((2, 1))
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, 2), ylim=(0, 1))
    ax.set_axis_off()
    ax.fill_between([0, 1], 0, 1, color=LAND, alpha=0.25)
    ax.fill_between([1, 2], 0, 1, color=WATER, alpha=0.25)
    ax.text(0.3, 0.3, "Road")
    light, dark = on_page(figure, "white"), on_page(figure, "#111")
    deepen_panels(figure)
    assert np.abs(on_page(figure, "white") - light).max() <= 2
    with_text, without = on_page(figure, "#111")
    assert with_text.max() < 40 < dark[0].max()
    assert without.tolist() == dark[1].tolist()
