"""Running part of a lesson."""

import ast
import re
from pathlib import Path

import nbformat
import pytest

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.fixture
def run_lesson(tmp_path):
    """Run a lesson's setup, and its cells with any of these tags or texts. Give their names."""

    def run(number, *wanted):
        (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
        cells, names = nbformat.read(path, 4).cells, {}
        for at, cell in enumerate(cells):
            tags, code = cell.metadata.get("tags", ()), cell.source
            if "solution" in tags and "solution" in wanted:
                check = ast.unparse(ast.parse(cells[at - 1].source).body[-1])
                code = re.search(r"```python\n(.*?)```", code, re.S)[1] + f"assert {check}\n"
            elif cell.cell_type != "code" or not (
                "setup" in tags or any(w in code for w in wanted)
            ):
                continue
            file = tmp_path / f"{number}_{at}.py"  # As in a kernel, the source can be read back.
            file.write_text(code, encoding="utf-8")
            exec(compile(code, str(file), "exec"), names)
        return names

    return run
