"""Split a text file into cells, finding its encoding and its separator."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice

from ...data.checks import DataError, quote
from ..cells import MAX_CELLS, MAX_ROWS, TOP, Grid, check_size, is_value
from ..values.numerals import NUMBER
from . import layout

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 936, 949, 950)]
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\x1f"  # a separator that no text holds
_NOT_TEXT = "It is not text or an xlsx workbook. Save it as one of these, or give its encoding=."


def _code_page(content: bytes) -> str:
    """Return the likeliest Windows code page. Digits and separators are the same in all."""
    from charset_normalizer import from_bytes

    lines = (line for line in io.BytesIO(content) if not line.isascii())
    sample = b"".join(islice(lines, 200))[:100_000]
    # Western text has its accented letters scattered; other alphabets have them in long runs.
    if not re.search(rb"[\x80-\xff]{4}", sample):
        with suppress(UnicodeDecodeError):
            content.decode("cp1252")
            return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _detect(content: bytes) -> tuple[str, list[str]]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, [f"The text is {encoding.upper()}."]
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", ["The text is UTF-16."]
    if b"\0" in content:
        raise DataError(_NOT_TEXT)
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        page = _code_page(content)
        return page, [f"The text is not UTF-8, and was read as Windows code page {page}."]
    return "utf-8", []


def _decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    chosen, notes = (encoding, [f"The text is {encoding}."]) if encoding else _detect(content)
    try:
        text = content.decode(chosen)
    except (LookupError, TypeError):
        raise DataError(f"encoding={encoding!r} is unknown. An example is 'cp1252'.") from None
    except UnicodeError:
        raise DataError(f"It is not {chosen} text. Give the right encoding=.") from None
    if "\0" in text:
        raise DataError(_NOT_TEXT)
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a"), notes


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


def _separator(text: str, wanted: Collection[str], decimal: str | None) -> str:
    """Return the separator that gives a row of names with rows of values of the same width."""
    if _is_one_column(text, decimal):
        return _ONE_COLUMN
    scores: dict[str, tuple[bool, bool, float]] = {_ONE_COLUMN: (False, False, 0.0)}
    for mark in _SEPARATORS:
        if rows := _top(text, mark):
            header = layout.find_header(rows, wanted)
            names, *body = rows[header or 0 :]
            if len(names) > 1 and (mark != " " or len(scores) == 1):
                body = body or [names]
                valued = [row for row in body if len(row) > 1 and any(map(is_value, row))]
                even = sum(len(row) == len(names) for row in valued) / len(body)
                named = layout.named_header(rows, wanted) is not None
                if valued or (named and mark != " "):
                    scores[mark] = (named, True, round(even) if header is None else even)
    return max(scores, key=scores.__getitem__)


def read_text(
    content: bytes,
    wanted: Collection[str],
    encoding: str | None,
    delimiter: str | None,
    decimal: str | None,
) -> Grid:
    """Return the rows of a CSV or TSV file, or of a list of numbers."""
    text, notes = _decode(content, encoding)
    check_size(max(text.count("\n"), text.count("\r")) - TOP, MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # Excel's own hint
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _separator(text[:1_000_000], wanted, decimal)
    if delimiter != " ":
        check_size(text.count(delimiter), MAX_CELLS, "cells")
    if delimiter not in (",", _ONE_COLUMN):
        notes.append(f"Values are separated by {_SEPARATORS.get(delimiter, repr(delimiter))}.")
    grid = Grid([], [], notes, None if delimiter == _ONE_COLUMN else delimiter)
    for line, row in _records(text, delimiter):
        if any(row):
            grid.rows.append(row)
            grid.lines.append(line)
        else:
            grid.empty.append(line)
    return grid
