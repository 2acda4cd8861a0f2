"""The worked analysis: the template for camera traps, filled in for its example study."""

import json
import re
import tempfile

from lesson_pages import Cell, markdown, source
from sphinx.errors import ExtensionError

from secr_widgets.course.analysis import new_analysis

OPENING = """# A worked analysis

This page follows a camera study of ocelots from its raw tables to the finished report, which is \
linked from [the last step](#8-write-the-report). The study is simulated.

The page is the notebook that `secr-widgets new my-study` writes, with its questions answered and \
its cells run. To do the same with your own tables, see [your own study](../own-study.md).

## The raw tables

The study has one table with a row for each photograph, and one with a row for each deployment of \
a camera. These are their first rows."""
TABLES = """study = sw.datasets.camera_study("example")
display(pd.read_csv(study.records).head(), pd.read_csv(study.stations).head())"""
FILLED_IN = {
    r'(?s)(?<=TEXT = """\n).*(?=\n""")': (
        "We estimated the density of ocelots from a simulated survey with camera traps.\n\n"
        "No records were corrected by hand."
    ),
    r'(?<=flanks matched\?": )""': '"Yes. Each simulated animal has one name."',
    r'(?<=left out\?": )""': '"The simulated population has only adults."',
    r"(?<=CLOSED_DAYS = )None": "90",
}


def worked_analysis() -> list[Cell]:
    """The template's cells, with a new opening, a look at the tables, and a user's answers."""
    with tempfile.TemporaryDirectory() as folder:
        _, imports, *steps = json.loads(new_analysis(folder).read_bytes())["cells"]
    for blank, answer in FILLED_IN.items():
        cell = next((cell for cell in steps if re.search(blank, source(cell))), None)
        if cell is None:
            raise ExtensionError(f"Nothing in the analysis template matches {blank}.")
        cell["source"] = re.sub(blank, answer, source(cell))
    return [markdown(OPENING), imports, imports | {"source": TABLES}, *steps]
