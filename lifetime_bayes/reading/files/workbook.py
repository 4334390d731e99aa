"""Read the cells of one sheet of an xlsx workbook."""

from __future__ import annotations

import io
import warnings
import zipfile
from itertools import islice
from typing import Any

from ...data.checks import DataError, listing, quote
from ..cells import MAX_BYTES, MAX_CELLS, MAX_ROWS, TOP, Grid, check_size, clean, is_value
from ..headers import key


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    """Return the sheet that is asked for, or else the only one with numbers on it."""
    titles = listing(sheet.title for sheet in sheets)
    if wanted is not None:
        for position, sheet in enumerate(sheets):
            if wanted == position or (isinstance(wanted, str) and key(wanted) == key(sheet.title)):
                return sheet
        raise DataError(f"sheet={wanted!r} is not in the workbook, whose sheets are {titles}.")
    used = [
        sheet
        for sheet in sheets
        if any(is_value(clean(cell)) for row in islice(sheet.values, 2 * TOP) for cell in row)
    ]
    if len(used) > 1:
        raise DataError(f"Several sheets hold numbers. Choose among {titles} with sheet=.")
    return (used or sheets)[0]


def _rows(sheet: Any) -> Grid:
    grid, cells = Grid([], [], [f"Read the sheet {quote(sheet.title)}."], place="row"), 0
    for line, values in enumerate(sheet.values, 1):
        cells += len(values)
        check_size(cells, MAX_CELLS, "cells")
        check_size(line, MAX_ROWS, "rows")
        row = tuple(map(clean, values))
        if row.count("") < len(row):
            grid.rows.append(row)
            grid.lines.append(line)
        else:
            grid.empty.append(line)
    return grid


def read_sheet(content: bytes, sheet: str | int | None) -> Grid:
    """Return the rows of a sheet, with the last computed value in place of each formula."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_size(unpacked, MAX_BYTES, "bytes once unpacked")
        with warnings.catch_warnings(action="ignore"):  # they concern styles and extensions
            book = load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            for each in book.worksheets:
                each.reset_dimensions()  # some programs declare too few rows
            return _rows(_choose(book.worksheets, sheet))
    except DataError:
        raise
    except Exception as error:  # damage shows up as almost any error of zip, zlib or XML
        raise DataError(
            "It is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error
