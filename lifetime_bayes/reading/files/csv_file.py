"""Split a text file into cells, finding its encoding and its separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ...data.checks import DataError, quote
from ..cells import MAX_CELLS, MAX_ROWS, TOP, Grid, check_size, is_value
from ..values.numerals import NUMBER
from . import layout
from .encodings import decode

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\x1f"  # a separator that no text holds
_PIECE = 1_000_000


def _records(text: str, delimiter: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Yield each row with the line on which it starts."""
    source: Iterator[str] = io.StringIO(text, newline="")
    if delimiter == " ":
        source = (line.replace("\t", " ").strip() for line in source)
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    line, unpaired = 1, text.count('"') % 2
    try:
        for row in reader:
            # An unclosed quote swallows the rows after it; a closed one may span a few lines.
            if reader.line_num > line and unpaired:
                raise csv.Error("a quote is not closed")
            yield line, tuple(map(str.strip, row))
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"Line {line} is not CSV ({error}). Check its quotes.") from None


def _top(text: str, delimiter: str) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    with suppress(DataError):
        rows.extend(islice((row for _, row in _records(text, delimiter) if any(row)), 2 * TOP))
    return rows


def _is_one_column(text: str, decimal: str | None) -> bool:
    """Say whether any commas and spaces in the lines are inside single numbers."""
    lines = [row[0] for row in _top(text, _ONE_COLUMN)]
    start = next((n for n, line in enumerate(lines) if is_value(line)), len(lines))
    values = [line.removesuffix("+").strip() for line in lines[start:]]
    marks = decimal or ".,"
    numbers = [value for value in values if any(NUMBER[m].fullmatch(value) for m in marks)]
    if not numbers or len(numbers) < len(values) - 1 or (len(values) == 1 and not start):
        return False
    if start:  # the line of names settles it
        name = lines[start - 1]
        spaced = len(name.split()) == 2 and "(" not in name and all(" " in n for n in numbers)
        if spaced or re.search("[\t;|,]", re.sub(r"\([^()]*\)", "", name)):
            return False
        if not decimal and all(number.endswith((",0", ",1")) for number in numbers):
            raise DataError(
                f"{quote(numbers[0])} may be one number, or a time and an event. Pass "
                "decimal=',' if it is one number; otherwise name both columns above the values."
            )
        return True
    return bool(decimal) or any(not re.search("[ ,]", number) for number in numbers[:-1])


def _width(row: tuple[str, ...], mark: str) -> int:
    return len(layout.filled(row) if mark == "\t" else row)


def _lacks_first_name(rows: list[Sequence[str]], text: str) -> bool:
    """Say whether each row starts with its name, over which R's write.table puts nothing."""
    if len(rows) < 3 or any(len(row) != len(rows[0]) + 1 for row in rows[1:]):
        return False
    numbered = len(rows) > 3 and all(row[0] == str(n) for n, row in enumerate(rows[1:], 1))
    return numbered or bool(re.match(r'"[^\r\n]*[\r\n]+"[^"]*"[^"]', text))


def _separator(text: str, wanted: Collection[str], decimal: str | None) -> str:
    """Return the separator that gives a row of names with rows of values of the same width."""
    if _is_one_column(text, decimal):
        return _ONE_COLUMN
    scores: dict[str, tuple[bool, bool, float]] = {_ONE_COLUMN: (False, False, 0.0)}
    for mark in _SEPARATORS:
        if rows := _top(text, mark):
            header = layout.find_header(rows, wanted)
            names, *body = rows[header or 0 :]
            if len(names) > 1 and (mark != " " or scores.keys() <= {_ONE_COLUMN, "\t"}):
                body = body or [names]
                valued = [row for row in body if len(row) > 1 and any(map(is_value, row))]
                even = sum(_width(row, mark) == _width(names, mark) for row in valued) / len(body)
                even = max(even, sum(len(row) == len(names) for row in valued) / len(body))
                if mark == " " and "\t" in scores and even < 1:
                    continue  # spaces beat tabs only where a file mixes the two
                named = layout.named_header(rows, wanted) is not None
                if valued or (named and mark != " "):
                    scores[mark] = (named, True, round(even) if header is None else even)
    return max(scores, key=scores.__getitem__)


def _check_cells(text: str, delimiter: str) -> None:
    """Refuse too many cells, or more on one line than a list may hold, before any is stored."""

    def count(piece: str) -> int:
        return len(piece.split()) if delimiter == " " else piece.count(delimiter)

    cells = unbroken = 0
    for start in range(0, len(text), _PIECE):
        found = count(piece := text[start : start + _PIECE])
        if delimiter == " " and start and not any(map(str.isspace, text[start - 1 : start + 1])):
            found -= 1  # a cell that began in the last piece
        cells, unbroken = cells + found, 0 if "\n" in piece or "\r" in piece else unbroken + found
        check_size(cells, MAX_CELLS, "cells")
        check_size(unbroken, MAX_ROWS, "cells on a line")


def read_text(
    content: bytes,
    wanted: Collection[str],
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
) -> Grid:
    """Return the rows of a CSV or TSV file, or of a list of numbers."""
    text, notes = decode(content, encoding)
    check_size(text.count("\n") + text.count("\r") - text.count("\r\n") - TOP, MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # Excel's own hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _separator(text[:1_000_000], wanted, decimal)
    _check_cells(text, delimiter)
    if delimiter not in (",", _ONE_COLUMN):
        notes.append(f"Values are separated by {_SEPARATORS.get(delimiter, repr(delimiter))}.")
    grid = Grid([], [], notes, None if delimiter == _ONE_COLUMN else delimiter)
    for line, row in _records(text, delimiter):
        if any(row):
            grid.rows.append(row)
            grid.lines.append(line)
        else:
            grid.empty.append(line)
    if _lacks_first_name(grid.rows, text):
        grid.rows[0] = ("", *grid.rows[0])
    return grid
