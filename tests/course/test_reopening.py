import asyncio
import logging
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from jupyter_core.utils import ensure_async
from jupyter_server.services.contents.filemanager import (
    AsyncFileContentsManager,
    FileContentsManager,
)
from nbformat.sign import NotebookNotary

from secr_widgets.course import reopening
from secr_widgets.course.reopening import WIDGET, retire_widgets

OURS = {"secr_widgets": {"kernel": "k", "pids": [20, 10]}}


def saved(metadata):
    data = {WIDGET: {"model_id": "m"}, "text/plain": "Strip()"}
    output = nbformat.v4.new_output("display_data", data, metadata=metadata)
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])


@pytest.mark.parametrize(
    ("kernels", "kept"),
    [
        ({"k": 20}, True),
        ({"k": 10}, True),
        ({"k": None}, True),
        ({"k": 21}, False),
        ({"j": 20}, False),
    ],
    ids=["alive", "behind a launcher", "remote", "restarted", "another kernel"],
)
def test_a_widget_is_kept_only_for_its_own_kernel(kernels, kept):
    notebook = saved(OURS)
    retire_widgets(notebook, kernels, has_session=True)
    assert (WIDGET in notebook.cells[0].outputs[0].data) == kept


def test_a_widget_that_names_no_kernel_needs_a_session():
    notebook = saved({})
    data = notebook.cells[0].outputs[0].data
    retire_widgets(notebook, {}, has_session=True)
    assert WIDGET in data
    retire_widgets(notebook, {}, has_session=False)
    assert data == {"text/plain": "Run this cell to start its widget."}


@pytest.mark.parametrize("kind", [FileContentsManager, AsyncFileContentsManager])
def test_the_file_its_copies_and_its_signature_are_unaffected(tmp_path, kind):
    with ThreadPoolExecutor(1) as pool:  # Playwright may have a loop running in this thread.
        pool.submit(trust_copy_and_get, tmp_path, kind).result()


def trust_copy_and_get(tmp_path, kind):
    nbformat.write(saved(OURS), "a.ipynb")
    before = Path("a.ipynb").read_bytes()
    notary = NotebookNotary(db_file=":memory:", secret=b"test")
    contents = kind(root_dir=str(tmp_path), notary=notary)
    cursor = sqlite3.connect(":memory:").execute("CREATE TABLE session (path, kernel_id)")
    server = SimpleNamespace(
        contents_manager=contents,
        kernel_manager=SimpleNamespace(list_kernel_ids=list),
        session_manager=SimpleNamespace(cursor=cursor),
        log=logging.getLogger(__name__),
    )
    reopening._load_jupyter_server_extension(server)

    async def use():
        await ensure_async(contents.trust_notebook("a.ipynb"))
        await ensure_async(contents.copy("a.ipynb", "b.ipynb"))
        return (await ensure_async(contents.get("a.ipynb")))["content"].cells[0]

    cell = asyncio.run(use())
    assert WIDGET not in cell.outputs[0].data
    assert cell.metadata.trusted
    assert Path("a.ipynb").read_bytes() == before
    assert WIDGET in Path("b.ipynb").read_text()
