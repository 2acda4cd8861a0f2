"""Read the repository's Markdown, and write the pages that are made from it."""

import json
import re
from pathlib import Path

from sphinx.errors import ExtensionError

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
GENERATED = DOCS / "generated"
LESSONS = sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))


def markdown(path: Path) -> str:
    """The text of a page, or of a notebook's Markdown cells."""
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".ipynb":
        return text
    cells = json.loads(text)["cells"]
    return "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def block(path: Path, opening: str) -> str:
    """The first paragraph, list or table that starts with the given words."""
    for text in re.split(r"\n{2,}", markdown(path)):
        if text.startswith(opening):
            # In its own map of the course, a lesson has no link to itself.
            title = markdown(path).partition("\n")[0].removeprefix("# ")
            return text.replace(f"| {title}", f"| [{title}]({path.name})")
    raise ExtensionError(f"The site quotes {path.name}, but nothing there starts with {opening!r}.")


def write_pages(folder: Path, pages: dict[str, str]) -> None:
    """Make these the folder's only files. Unchanged ones are left, so Sphinx can skip them."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.iterdir():
        if path.is_file() and path.name not in pages:
            path.unlink()
    for name, text in pages.items():
        path = folder / name
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")
