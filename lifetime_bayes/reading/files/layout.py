"""Find the table in a file: its titles, its column names and its rows."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from typing import Any

from ...data.checks import DataError, quote
from .. import headers
from ..cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    TOP,
    Cells,
    Column,
    Grid,
    check_size,
    is_missing,
    is_value,
    note_empty,
)
from ..values.codes import states_in
from ..values.dates import holds_dates

type Rows = Sequence[Sequence[Any]]


def filled(row: Sequence[Any]) -> list[Any]:
    """Return the cells of a row that are not empty."""
    return [cell for cell in row if cell != ""]


def _has_value(row: Sequence[Any]) -> bool:
    return any(map(is_value, row)) or holds_dates(list(row))


def named_header(rows: Rows, wanted: Collection[str]) -> int | None:
    """Return the position of the row that names the times, by a usual name or a `wanted` one."""
    candidates = []
    for position, row in enumerate(rows[:TOP]):
        anchors = [
            index
            for index, cell in enumerate(row[:1000])
            if headers.key(cell) in wanted
            or any(headers.suggests(cell, role) for role in ("time", "lower", "start", "shipped"))
        ]
        if not anchors or (_has_value(row) and len(filled(row)) < 3):
            continue  # such as the setting "Duration; 500" above the table
        below = rows[position + 1] if position + 1 < len(rows) else ()
        if _has_value([below[index] for index in anchors if index < len(below)]):
            return position
        candidates += [position] * (not _has_value(row))
    return candidates[-1] if candidates else None


def find_header(rows: Rows, wanted: Collection[str]) -> int | None:
    """Return the position of the row of column names, or None if the values start at once."""
    if (position := named_header(rows, wanted)) is not None:
        return position
    top = rows[:TOP]
    if is_value(filled(top[0])[0]) and (len(top) == 1 or _has_value(top[1])):
        return None
    usual = sorted(len(filled(row)) for row in top)[len(top) // 2]
    found = [n for n in range(len(top) - 1) if _has_value(top[n + 1]) and not _has_value(top[n])]
    if not found:
        return None if _has_value(top[0]) else 0
    position = next((n for n in found if len(filled(top[n])) >= usual), found[0])
    # These are faulty values, and would be lost if they were taken for names.
    faulty = all(map(is_missing, top[position])) or states_in(list(top[position]))
    return None if faulty else position


def _is_list(rows: Rows) -> bool:
    """Say whether rows without names are a run of times, perhaps wrapped, and not columns."""
    top = [filled(row) for row in rows[:TOP]]
    if not all(is_value(cell) for row in top for cell in row):
        return False
    if len(rows) == 1:
        return top[0][1:] not in (["0"], ["1"])
    flags = any(set(column) <= {"0", "1"} for column in zip(*top, strict=False))
    return len(top[0]) >= 4 and len(filled(rows[-1])) != len(top[0]) and not flags


def _note_titles(grid: Grid, header: int) -> None:
    for row, line in zip(grid.rows[:header], grid.lines, strict=False):
        cells = filled(row)
        if is_value(cells[0]) and len(cells) >= len(filled(grid.rows[header])):
            raise DataError(
                f"{grid.place.title()} {line} looks like data, but is above the column names in "
                f"{grid.place} {grid.lines[header]}. Keep one table, with its names on top."
            )
        grid.notes.append(f"Skipped {grid.place} {line}, a title: {_text(cells)}.")


def _text(cells: Sequence[Any]) -> str:
    return quote(" ".join(map(str, cells)))


def _drop_footers(grid: Grid, header: int) -> None:
    """Leave out sentences that stand alone under a table of several columns."""
    width, end = len(filled(grid.rows[header])), len(grid.rows)
    while width > 1 and end > header + 2:
        first, *rest = filled(grid.rows[end - 1])
        if rest or not isinstance(first, str) or first[0].isdigit() or len(first.split()) < 3:
            break
        end -= 1
    for row, line in zip(grid.rows[end:], grid.lines[end:], strict=True):
        grid.notes.append(f"Skipped {grid.place} {line}, a remark: {_text(filled(row))}.")
    del grid.rows[end:], grid.lines[end:]


def _close_gaps(grid: Grid, header: int) -> None:
    """Drop the empty cells that come of lining up columns with several tabs."""
    rows, width = grid.rows[header:], len(filled(grid.rows[header]))
    gaps = {tuple(n for n, cell in enumerate(row) if cell != "") for row in rows if "" in row}
    moved = len(gaps) > 1 or (gaps and not all("" in row for row in rows))
    if moved and all(len(row) - row.count("") == width for row in rows):
        grid.rows[header:] = map(filled, rows)


def _with_units(names: Sequence[Any], row: Sequence[Any]) -> list[Any] | None:
    """Return the names with their units, if `row` gives a unit of time under a column of times."""
    if _has_value(row):
        return None
    joined = list(names)
    for index, (name, cell) in enumerate(zip(names, row, strict=False)):
        unit = headers.known_unit(headers.key(cell).strip("()[]"))
        if unit and any(headers.suggests(name, r) for r in ("time", "lower", "upper", "entry")):
            joined[index] = f"{name} ({unit})"
    return joined if joined != list(names) else None


def _columns(names: Sequence[Any], rows: Rows) -> dict[Hashable, Column]:
    width = max(len(names), max(map(len, rows), default=0))
    check_size(width, MAX_COLUMNS, "columns")
    check_size(width * len(rows), MAX_CELLS, "cells")
    columns: dict[Hashable, Column] = {}
    for index in range(width):
        name = str(names[index]) if index < len(names) else ""
        column = [row[index] if index < len(row) else "" for row in rows]
        if name in columns:
            raise DataError(f"Two columns are called {quote(name)}. Rename or remove one of them.")
        if name or column.count("") < len(column):
            columns[name or f"column {index + 1}"] = column
    return columns


def find_table(grid: Grid, wanted: Collection[str]) -> Cells:
    """Return the columns of a file, with a note for each row that is left out.

    Parameters
    ----------
    grid : Grid
    wanted : collection of str
        The `headers.key` of the names that the user gave for the columns of times.
    """
    if not grid.rows:
        raise DataError("It is empty. It needs at least one time.")
    header = find_header(grid.rows, wanted)
    if header is not None:
        _note_titles(grid, header)
        _drop_footers(grid, header)
        if grid.delimiter == "\t":
            _close_gaps(grid, header)
    start = 0 if header is None else header + 1
    names = () if header is None else grid.rows[header]
    if names and start < len(grid.rows) and (joined := _with_units(names, grid.rows[start])):
        grid.notes.append(f"Took {grid.place} {grid.lines[start]} as the columns' units.")
        names, start = joined, start + 1
    rows, lines = grid.rows[start:], grid.lines[start:]
    if not rows:
        raise DataError("The data hold no units: there are no rows under the column names.")
    above = grid.lines[start - 1] if start else 0
    grid.notes += note_empty([n for n in grid.empty if above < n < lines[-1]], grid.place)
    if header is None and grid.delimiter and not wanted and _is_list(rows):
        check_size(sum(len(row) - row.count("") for row in rows), MAX_ROWS, "rows")
        lines = [line for line, row in zip(lines, rows, strict=True) for _ in filled(row)]
        rows = [[cell] for row in rows for cell in filled(row)]
        grid.notes.append("The file is a list of times, several to a line.")
    if names and grid.place == "line":
        for row, line in zip(rows, lines, strict=True):
            if len(row) > len(names) and any(row[len(names) :]):
                raise DataError(
                    f"Line {line} has {len(row)} values, but there are {len(names)} column names. "
                    "Quote any value that holds the separator, or name the right one with "
                    "delimiter=."
                )
    columns = _columns(names, rows)
    if header is None and len(columns) > 1 and not wanted:
        raise DataError(
            "There are several values to a line but no column names. Pass time='column 1' and "
            "perhaps event='column 2' if these are columns, or decimal=',' if each line is one "
            "number with a decimal comma. Write any other list with one time to a line."
        )
    return Cells(columns, lines, grid.place, grid.notes, grid.delimiter, grid.place == "row")
