"""Writing a table for a spreadsheet or for R."""

from __future__ import annotations

import gzip

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.atomic import as_path, write_files


def write_table(table: pd.DataFrame, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a table of results to a file for a spreadsheet or for R.

    An index that has a name or labels becomes the first column. In a CSV file, text that a
    spreadsheet would run as a formula gets a leading apostrophe.

    Parameters
    ----------
    table : DataFrame
        The table to write, such as `fit.estimates`.
    path : str or Path
        The file to write. Its name must end in .csv, or in .rds for R's `readRDS`.
    overwrite : bool, default False
        Whether to replace a file that already exists.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> import pandas as pd
    >>> sw.write_table(sw.grid(2, 2).to_frame(), "detectors.csv")
    >>> pd.read_csv("detectors.csv")["x"].tolist()
    [0.0, 0.0, 20.0, 20.0]
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table must be a pandas DataFrame; got {type(table).__name__}.")
    suffix = as_path(path).suffix.lower()
    if suffix not in (".csv", ".rds"):
        raise InputError(
            f"Cannot tell how to write {as_path(path).name!r}: end it in .csv or .rds."
        )
    labelled = len(table) > 0 and not pd.api.types.is_integer_dtype(table.index)
    table = table.reset_index(drop=not (labelled or any(table.index.names)), allow_duplicates=True)
    names = [" ".join(map(str, n)).strip() if isinstance(n, tuple) else str(n) for n in table]
    if not names:
        raise InputError("The table has no columns, so there is nothing to write.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two columns are called {repeated[0]!r}: rename one.")
    table = table.set_axis(names, axis="columns")
    write_files([(path, csv_bytes(table) if suffix == ".csv" else _rds(table))], overwrite)


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as a CSV file that a spreadsheet can open safely."""
    cells = pd.DataFrame(
        {_as_text(name): pd.Series(map(_as_text, table[name]), dtype=object) for name in table}
    )
    # Without the byte-order mark, Excel garbles letters such as σ.
    return cells.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def _as_text(value: object) -> object:
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value


def _rds(table: pd.DataFrame) -> bytes:
    from rdata.conversion import convert_python_to_r_data
    from rdata.unparser import unparse_data

    frame = pd.DataFrame({name: _r_column(table[name]) for name in table})
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return gzip.compress(unparse_data(convert_python_to_r_data(frame), file_type="rds"), mtime=0)


def _r_column(column: pd.Series) -> pd.Series:
    """A column as one of R's logical, integer, double and character, with gaps as NA."""
    from rdata.missing import R_FLOAT_NA

    values = column.astype(object).where(column.notna(), None)
    kind = pd.api.types.infer_dtype(values, skipna=True)
    if kind == "boolean" or (kind == "empty" and not pd.api.types.is_numeric_dtype(column)):
        return values.astype("boolean")
    if kind == "integer" and all(abs(value) < 2**31 for value in values.dropna()):
        return values.astype("Int32")
    if kind in ("integer", "floating", "mixed-integer-float", "empty"):
        return pd.Series(np.where(column.isna(), R_FLOAT_NA, values.astype(float)))
    return pd.Series([None if value is None else str(value) for value in values], dtype="string")
