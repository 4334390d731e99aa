"""Read the cells of one sheet of an xlsx workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from itertools import islice, repeat
from typing import Any

from ...data.checks import DataError, listing, quote
from ..cells import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_ROWS,
    TOP,
    Grid,
    Uncalculated,
    check_size,
    clean,
    is_value,
)
from ..headers import key

_NO_VALUE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')
"""A formula as libraries write it, which no spreadsheet program has calculated yet."""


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


def _rows(sheet: Any, formulas: Any) -> Grid:
    grid, cells = Grid([], [], [f"Read the sheet {quote(sheet.title)}."], place="row"), 0
    for line, (values, written) in enumerate(zip(sheet.values, formulas, strict=False), 1):
        cells += len(values)
        check_size(cells, MAX_CELLS, "cells")
        check_size(line, MAX_ROWS, "rows")
        row = tuple(map(clean, values))
        if written:
            pairs = zip(values, row, written, strict=True)
            row = tuple(Uncalculated(f) if v is None and f is not None else x for v, x, f in pairs)
        if row.count("") < len(row):
            grid.rows.append(row)
            grid.lines.append(line)
        else:
            grid.empty.append(line)
    return grid


def _sheets(content: bytes, values: bool) -> list[Any]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows
    return book.worksheets


def read_sheet(content: bytes, sheet: str | int | None) -> Grid:
    """Return the rows of a sheet, with the last computed value in place of each formula."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            check_size(unpacked, MAX_BYTES, "bytes once unpacked")
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            raw = any(b"<f" in part and _NO_VALUE.search(part) for part in parts)
        with warnings.catch_warnings(action="ignore"):  # they concern styles and extensions
            sheets = _sheets(content, values=True)
            chosen = _choose(sheets, sheet)
            formulas = _sheets(content, False)[sheets.index(chosen)].values if raw else repeat(())
            return _rows(chosen, formulas)
    except DataError:
        raise
    except Exception as error:  # damage shows up as almost any error of zip, zlib or XML
        raise DataError(
            "It is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error
