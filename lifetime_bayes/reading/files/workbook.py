"""Read the cells of one sheet of an xlsx workbook."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice, repeat, zip_longest
from typing import Any

from ...data.checks import DataError, listing, quote
from ...support.settings import without_warnings
from ..cells import (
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
from .workbook_size import checked_width

_NO_VALUE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')
"""A formula as libraries write it, which no spreadsheet program has calculated yet."""


_NARROW = 1000
"""Up to this many columns, it is cheaper to pad every row than to let any run on."""


def _values(sheet: Any, width: int) -> Iterator[tuple[Any, ...]]:
    """Yield each row up to its last value: the cells beyond have at most a format."""
    for row in sheet.iter_rows(max_col=width if width <= _NARROW else None, values_only=True):
        end = len(row) - row.count(None)
        if row[:end].count(None):
            filled = (n for n, cell in enumerate(row, 1) if cell is not None)
            end = next(islice(filled, end - 1, None))
        yield tuple(row[:end])


def _choose(sheets: list[Any], wanted: str | int | None, width: int) -> Any:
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
        if any(
            is_value(clean(cell)) for row in islice(_values(sheet, width), 2 * TOP) for cell in row
        )
    ]
    if len(used) > 1:
        raise DataError(f"Several sheets hold numbers. Choose among {titles} with sheet=.")
    return (used or sheets)[0]


def _rows(sheet: Any, formulas: Any, width: int) -> Grid:
    grid, cells = Grid([], [], [f"Read the sheet {quote(sheet.title)}."], place="row"), 0
    for line, (values, written) in enumerate(zip(_values(sheet, width), formulas, strict=False), 1):
        values += (None,) * (len(written) - len(values))
        cells += len(values)
        check_size(cells, MAX_CELLS, "cells")
        check_size(line, MAX_ROWS, "rows")
        row = tuple(map(clean, values))
        if written:
            pairs = zip_longest(values, row, written)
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
            width = checked_width(archive)
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            raw = any(b"<f" in part and _NO_VALUE.search(part) for part in parts)
        with without_warnings():  # they concern styles and extensions
            sheets = _sheets(content, values=True)
            chosen = _choose(sheets, sheet, width)
            written = _sheets(content, False)[sheets.index(chosen)] if raw else None
            return _rows(chosen, _values(written, width) if raw else repeat(()), width)
    except DataError:
        raise
    except Exception as error:  # damage shows up as almost any error of zip, zlib or XML
        raise DataError(
            "It is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error
