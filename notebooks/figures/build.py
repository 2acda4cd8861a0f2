"""Draw the lessons' diagrams, and put them in the notebooks.

From the repository's root, run `python -m notebooks.figures.build`. Add numbers, such as `03 04`,
to draw only those lessons.
"""

import re
import sys
from base64 import b64encode
from importlib import import_module
from io import BytesIO
from pathlib import Path

import nbformat
from PIL import Image

from notebooks.figures.kit import DIAGRAMS

NOTEBOOKS = Path(__file__).parents[1]
LINK = re.compile(r"!\[([^\]]*)\]\(attachment:([^)]+)\)")


def png(name):
    """A diagram as a small PNG with a clear background."""
    whole, small = BytesIO(), BytesIO()
    DIAGRAMS[name]().savefig(whole, format="png", transparent=True)
    Image.open(whole).quantize(255, Image.Quantize.FASTOCTREE).save(small, "png", optimize=True)
    return small.getvalue()


def build(path):
    """Give each cell the diagrams that its text shows, and no others."""
    import_module(f"notebooks.figures.lesson_{path.name[:2]}")
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        cell.pop("attachments", None)
        if names := [name for _, name in LINK.findall(cell.source)]:
            cell.attachments = {n: {"image/png": b64encode(png(n)).decode()} for n in names}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb")):
        if path.name[:2] in sys.argv[1:] or not sys.argv[1:]:
            build(path)
