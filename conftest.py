"""Settings for the tests and the lessons alike. Workers, kernels and servers inherit them."""

import os
import sys
from pathlib import Path

import pytest

os.environ["SECR_WIDGETS_OFFLINE"] = "1"
# Without cached bytecode, each of some fifty kernels would compile pandas and matplotlib afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
for library in ("OMP", "OPENBLAS", "MKL"):  # Each core already has a worker.
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")


def pytest_xdist_auto_num_workers(config):
    """Start no workers for a few named files, and otherwise leave the number to xdist."""
    only_files = all(Path(name.partition("::")[0]).is_file() for name in config.args)
    return 0 if only_files else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Lessons, the simulations behind their prose, and browsers are slow. Others are marked so."""
    for item in items:
        if any(map(item.path.match, ("*.ipynb", "test_lesson_*.py", "browser/*"))):
            item.add_marker(pytest.mark.slow)
