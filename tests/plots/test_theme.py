import re
from base64 import b64decode
from io import BytesIO

import numpy as np
from matplotlib.colors import to_hex
from matplotlib.image import imread

import secr_widgets as sw
from secr_widgets.plots.alternatives import picture_html
from secr_widgets.plots.style import INK, ink_on
from secr_widgets.plots.theme import suit_any_page
from secr_widgets.widgets.panel import Panel


def in_black(ax):
    ax.plot([1, 2], "ko-", label="Line")
    ax.vlines(0.5, 1, 2, color="black")
    ax.bar(0.2, 1, 0.1, color="black")
    ax.annotate("Here", (0, 1), (0.5, 1.8), arrowprops={"arrowstyle": "->"})
    ax.figure.colorbar(ax.scatter([0, 1], [1, 1], c=[0, 1], cmap="cool"), label="Bar")
    ax.legend()
    ax.set(title="Title", xlabel="Across")


def black_and_white(png):
    """How many of the pixels that show are black, and how many white."""
    pixels = imread(BytesIO(png))
    shown = pixels[pixels[..., 3] > 0.5][:, :3]
    assert len(shown)
    return np.sum(shown.max(axis=1) < 0.2), np.sum(shown.min(axis=1) > 0.9)


def test_a_picture_has_no_black_or_white_and_has_an_alternative():
    html = picture_html(in_black, 'A "test".')
    assert html.startswith('<img alt="A &quot;test&quot;. Title.')
    assert black_and_white(b64decode(re.search('base64,(.*?)"', html)[1])) == (0, 0)


def test_nor_has_a_panel():
    panel = Panel(400, 300)
    panel.draw(in_black)
    assert black_and_white(bytes(panel.value)) == (0, 0)


def test_a_figure_saved_without_show_is_black_on_white():
    picture_html(in_black, "")
    saved = BytesIO()
    sw.Detection("HN", g0=0.2, sigma=25).plot().figure.savefig(saved)
    assert all(black_and_white(saved.getvalue()))


def test_text_on_a_colour_keeps_its_ink():
    ax = sw.plots.style.axes(None)
    ax.text(0, 0, "Plain")
    ax.text(0, 0, "In a cell", color=ink_on("yellow"))
    ax.text(0, 0, "In a box", bbox={"facecolor": "yellow"})
    suit_any_page(ax.figure)
    assert [to_hex(text.get_color()) for text in ax.texts] == [INK, ink_on("yellow"), "#000000"]
