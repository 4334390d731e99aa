"""Numbers as people write them: decimal points or commas, and marks between thousands."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ...data.checks import DataError, quote
from ..cells import Cells, Column, is_missing

_GAPS = " \u00a0\u202f\u2009'\u2019"
_WIDE = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    """Stricter than float(), which would also take "1_000"."""
    grouped = rf"[1-9]\d{{0,2}}([{other}{_GAPS}])\d{{3}}(?:\1\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    digits = rf"(?:\d+|{grouped}{indian})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+\u2212-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity|∞)", re.A | re.I)


NUMBER = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_PLAIN = {
    mark: str.maketrans({mark: ".", "\u2212": "-", "∞": "inf"} | dict.fromkeys(other + _GAPS, ""))
    for mark, other in (".,", ",.")
}
_TWO_WAYS = re.compile(r"[+\u2212-]?[1-9]\d{0,2}[.,]\d{3}")
_WORDS = {".": "point", ",": "comma"}


def _texts(column: Column) -> list[str]:
    return [] if isinstance(column, np.ndarray) else [c for c in column if isinstance(c, str)]


def narrow(column: Column) -> Column:
    """Write the full-width digits and marks of East Asian keyboards as the usual ones."""
    if "".join(_texts(column)).isascii():
        return column
    return [cell.translate(_WIDE) if isinstance(cell, str) else cell for cell in column]


def _proofs(column: Column) -> dict[str, str]:
    """Return, for each decimal mark, a cell that makes sense only with that mark."""
    texts, found = _texts(column), {}
    joined = "".join(texts)
    for mark, other in (".,", ",."):
        if mark in joined or (other in joined and any(t.count(other) > 1 for t in texts)):
            mine, theirs = NUMBER[mark].fullmatch, NUMBER[other].fullmatch
            if proof := next((t for t in texts if not theirs(t) and mine(t)), None):
                found[mark] = proof
    return found


def is_numeric(column: Column) -> bool:
    """Say whether a column holds only numbers and gaps."""
    texts = (text for text in _texts(column) if not is_missing(text))
    return all(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text) for text in texts)


def _mark(column: Column, name: Hashable, others: Iterable[Column], cells: Cells) -> str:
    """Return a column's decimal mark, from its own cells or else from the other columns."""
    proofs = _proofs(column)
    if len(proofs) > 1:
        raise DataError(
            f"Column {quote(name)} has both {quote(proofs['.'])} and {quote(proofs[','])}. "
            "Write every number with the same decimal mark.",
            max(map(list(column).index, proofs.values())),
        )
    if proofs:
        return next(iter(proofs))
    texts = _texts(column)
    doubts = list(filter(_TWO_WAYS.fullmatch, texts))
    if not doubts:
        return "."
    doubt = next((text for text in doubts if "," in text), doubts[0])
    if "." in doubt and cells.delimiter == ",":
        return "."
    marks = {mark for other in others if is_numeric(other) for mark in _proofs(other)}
    if len(marks) == 1:
        return marks.pop()
    # Three decimals throughout are common; "980" beside "1.250", or semicolons, hint at thousands.
    if "." in doubt and cells.delimiter != ";" and not marks and not any(map(str.isdigit, texts)):
        cells.notes.append(f"In {quote(name)}, the point in {doubt} is read as a decimal point.")
        return "."
    point, comma = (float(doubt.translate(_PLAIN[mark])) for mark in ".,")
    raise DataError(
        f"{quote(doubt)} in column {quote(name)} can be read two ways. "
        f"Pass decimal='.' if it is {point:g}, or decimal=',' if it is {comma:g}.",
        list(column).index(doubt),
    )


def _convert(column: list[Any], mark: str) -> Column:
    """Return the numbers, with None for a gap; other cells stay as they are."""
    try:
        if not re.search(rf"[^0-9eE+\n{mark}-]", "\n".join(column)):
            plain = column if mark == "." else [text.replace(",", ".") for text in column]
            return np.array(list(map(float, plain)))
    except (TypeError, ValueError):
        pass  # not every cell is a plain number, so each needs a look

    def convert(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        if NUMBER[mark].fullmatch(cell):
            return float(cell.translate(_PLAIN[mark]))
        return None if is_missing(cell) else cell

    return list(map(convert, column))


def read_numbers(
    name: Hashable, used: Mapping[Hashable, Column], cells: Cells, decimal: str | None
) -> Column:
    """Return the column `name` of `used` as numbers, leaving other text for the checks to name."""
    column = narrow(used[name])
    if isinstance(column, np.ndarray):
        return column
    others = (other for label, other in used.items() if label != name)
    mark = decimal or _mark(column, name, others, cells)
    values = _convert(column, mark)
    other = ",."[mark == ","]
    joined = "".join(_texts(column))
    if decimal and _texts(values) and (clash := _proofs(column).get(other)):
        raise DataError(
            f"{quote(clash)} is not a number with a decimal {_WORDS[mark]}. Check decimal=.",
            column.index(clash),
        )
    notes = ["Commas in numbers are decimal marks."] * (mark == "," and mark in joined)
    notes += [f"{_WORDS[other].title()}s in numbers separate thousands."] * (other in joined)
    cells.notes += [note for note in notes if note not in cells.notes]
    return values


def rough(column: Column) -> np.ndarray:
    """Return a column as floats, NaN for all but plain numbers: enough to tell what it holds."""
    if isinstance(column, np.ndarray):
        return column.astype(float)

    def number(cell: Any) -> float:
        try:
            return float(cell.replace(",", ".") if isinstance(cell, str) else cell)
        except (TypeError, ValueError, OverflowError):
            return np.nan

    return np.fromiter(map(number, column), float, len(column))


def difference(last: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Subtract as on paper, so that 0.4 - 0.1 ties with 0.5 - 0.2."""
    digits = 14 - np.floor(np.log10(np.maximum(np.maximum(last, first), 1e-8))).astype(int)
    result = last - first
    for each in np.unique(digits[digits < 22]):
        result[digits == each] = np.round(result[digits == each], each)
    return result
