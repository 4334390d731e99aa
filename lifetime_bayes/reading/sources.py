"""Get named columns out of a file, or out of a pandas or polars frame."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data.checks import DataError, as_covariates, quote
from ..data.forms import is_record_of_events
from .cells import MAX_BYTES, MAX_ROWS, Cells, Column, check_size, clean, note_empty
from .files.csv_file import read_text
from .files.layout import find_table
from .files.workbook import read_sheet

if TYPE_CHECKING:
    import pandas as pd


def file_cells(
    path: Path,
    wanted: Collection[str],
    *,
    sheet: str | int | None,
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
) -> Cells:
    """Return the table in a file, whose kind is told by its content and not by its name."""
    try:
        check_size(path.stat().st_size, MAX_BYTES, "bytes")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe has no size to check beforehand
    except OSError as error:
        raise DataError(f"Cannot read it: {error.strerror}. Check the path.") from error
    check_size(len(content), MAX_BYTES, "bytes")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("It is an old xls workbook, or has a password. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        return find_table(read_sheet(content, sheet), wanted)
    if sheet is not None:
        raise DataError("sheet= is for xlsx workbooks, and this is not one.")
    return find_table(read_text(content, wanted, encoding, delimiter, decimal), wanted)


def as_frame(source: Any) -> pd.DataFrame | None:
    """Return a frame or a dictionary of columns as a pandas DataFrame, and else None."""
    import pandas as pd

    if type(source).__module__.startswith("polars") and hasattr(source, "lazy"):
        return source.lazy().head(MAX_ROWS + 1).collect().to_pandas()
    if isinstance(source, np.ndarray) and source.dtype.names and not is_record_of_events(source):
        return pd.DataFrame(source)
    if isinstance(source, Mapping) and source:
        return as_covariates(source, np.size(next(iter(source.values()))))
    return source if isinstance(source, pd.DataFrame) else None


def _column(series: pd.Series) -> Column:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iufb":
        return series.to_numpy()
    return list(map(clean, series.astype(object).where(series.notna(), None).tolist()))


def frame_cells(frame: pd.DataFrame) -> Cells:
    """Return the columns of a DataFrame, without its empty rows."""
    check_size(len(frame), MAX_ROWS, "rows")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"Two columns are called {quote(twice)}. Rename or remove one of them.")
    # A gap in a lone column is a missing time, not a blank line.
    empty = frame.isna().all(axis=1).to_numpy() & (frame.shape[1] > 1)
    if empty.all():
        raise DataError("The data hold no units: there are no rows. Give at least one unit.")
    columns = {name: _column(series) for name, series in frame.loc[~empty].items()}
    notes = note_empty(np.flatnonzero(empty).tolist(), "row")
    index = None if frame.index.dtype.kind in "iu" else frame.index[~empty].tolist()
    return Cells(columns, np.flatnonzero(~empty).tolist(), "row", notes, index=index)
