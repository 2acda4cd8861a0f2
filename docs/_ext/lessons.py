"""A Sphinx extension that writes the lessons, already run, to docs/lessons.

SECR_WIDGETS_SITE_LESSONS, such as "00,17,worked", limits which are run. The others are then written
without outputs.
"""

import json
import os
import shutil
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import lesson_cache
import lesson_runs
from lesson_analysis import worked_analysis
from lesson_pages import Cell, code_to_run, page
from sphinx.application import Sphinx
from sphinx.util import logging

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
AT_ONCE = 2

logger = logging.getLogger(__name__)


def write_lessons(app: Sphinx) -> None:
    """Run the lessons that have no saved results, and write every page."""
    folder = Path(app.srcdir) / "lessons"
    lessons: dict[str, list[Cell]] = {
        path.stem: json.loads(path.read_bytes())["cells"]
        for path in sorted(NOTEBOOKS.glob("[0-9][0-9]_*.ipynb"))
    }
    lessons["worked_analysis"] = worked_analysis()
    code = {name: code_to_run(cells) for name, cells in lessons.items() if _is_wanted(name)}
    saved = {name: folder / ".cache" / f"{name}.json" for name in code}
    stale = [name for name in code if lesson_cache.load(saved[name], code[name]) is None]
    _run_all(deque((name, code[name], saved[name]) for name in stale))

    files: dict[str, bytes] = {}
    for name, cells in lessons.items():
        results = lesson_cache.load(saved[name], code[name]) if name in code else None
        files |= page(name, cells, results)
    _synchronise(folder, files)
    for report in folder.glob("*.html"):
        (app.outdir / folder.name).mkdir(parents=True, exist_ok=True)
        shutil.copy(report, app.outdir / folder.name)


def _is_wanted(name: str) -> bool:
    chosen = os.environ.get("SECR_WIDGETS_SITE_LESSONS", "").replace(",", " ").split()
    return not chosen or name in chosen or name.partition("_")[0] in chosen


def _run_all(waiting: deque[tuple[str, list[str], Path]]) -> None:
    """Share the lessons among the workers. After a failure, no other lesson is started."""

    def work() -> None:
        with lesson_runs.laboratory() as lab:
            while True:
                try:
                    name, code, path = waiting.popleft()
                except IndexError:
                    return
                start = time.monotonic()
                lesson_cache.save(path, code, lesson_runs.run(lab, name, code))
                logger.info("ran %s in %.0f s", name, time.monotonic() - start)

    if waiting:
        lesson_runs.require_browser()
    with ThreadPoolExecutor(AT_ONCE) as pool:
        workers = [pool.submit(work) for _ in range(min(AT_ONCE, len(waiting)))]
        try:
            for worker in as_completed(workers):
                worker.result()
        finally:
            waiting.clear()


def _synchronise(folder: Path, files: dict[str, bytes]) -> None:
    """Leave unchanged files alone, so that Sphinx does not read them again."""
    for old in [*folder.glob("*.ipynb"), *folder.glob("*.html"), *folder.glob("pictures/*")]:
        if old.relative_to(folder).as_posix() not in files:
            old.unlink()
    for name, content in files.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def setup(app: Sphinx) -> dict[str, bool]:
    """Sphinx calls this when it loads the extension."""
    app.connect("builder-inited", write_lessons)
    return {"parallel_read_safe": True}
