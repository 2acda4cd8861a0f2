"""The sheets of an Excel workbook, as rows of text."""

import warnings
import zipfile
from io import BytesIO

from secr_widgets.engine.common.limits import MAX_FILE_BYTES, MAX_SHEET_CELLS, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.labels import label_of
from secr_widgets.io.tables.tokens import Early, Row, make_row

FIX = "Save it as CSV, or delete the rows and columns that are not needed."


def read_sheets(name: str, content: bytes, most_rows: int, early: Early) -> dict[str, list[Row]]:
    """The rows of each sheet that are not blank, by its title. `early` is as for `tokenise`."""
    import openpyxl

    sheets: dict[str, list[Row]] = {}
    try:
        longest = _check_size(name, content, most_rows)
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            book = openpyxl.load_workbook(BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows, total = sheets.setdefault(sheet.title, []), 0
                for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                    total += 1 + len(values)  # Gaps cost time too, and take no room in the file.
                    within_limit(f"cells in {name}", total, 3 * MAX_SHEET_CELLS, FIX)
                    if (row := make_row(line, [label_of(value) for value in values])).cells:
                        rows.append(row)
                    if line == 5:
                        early(longest, [row.cells for row in rows[-2:]])
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail in the zip, XML or sheet code.
        raise InputError(
            f"{name} is not a workbook that can be read ({error}). Save it again as .xlsx or CSV."
        ) from None
    return sheets


def _check_size(name: str, content: bytes, most_rows: int) -> int:
    """The rows of the longest sheet. Counting in the XML is far quicker than parsing it."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        within_limit(f"unpacked bytes in {name}", size, 2 * MAX_FILE_BYTES, FIX)
        parts = (archive.read(part) for part in archive.namelist() if "worksheets/sheet" in part)
        counts = [(xml.count(b"</c></row>"), xml.count(b"</c>")) for xml in parts]
    within_limit(f"cells in {name}", sum(cells for _, cells in counts), MAX_SHEET_CELLS, FIX)
    if len(counts) == 1:  # Among several sheets, a long one may be of something else.
        within_limit(f"rows in {name}", counts[0][0], most_rows, "Check that it is the right file.")
    return max((rows for rows, _ in counts), default=0)
