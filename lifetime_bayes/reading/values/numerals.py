"""Numbers as people write them: decimal points or commas, and marks between thousands."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ...data.checks import DataError, quote
from ..cells import Cells, Column, distinct, is_missing

_GAPS = " \u00a0\u202f\u2009'\u2019"
_FLAGS = {"true": True, "false": False}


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
    column = used[name]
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


def read_covariate(
    name: Hashable, used: Mapping[Hashable, Column], cells: Cells, decimal: str | None
) -> Column:
    """Return a column as numbers or as flags if all of it is one of those, and else as text."""
    column = used[name]
    filled = [cell for cell in distinct(column) if not is_missing(cell)]
    if filled and all(str(cell).lower() in _FLAGS for cell in filled):
        return [_FLAGS.get(str(cell).lower()) for cell in column]
    if filled and is_numeric(filled) and all(isinstance(c, str | int | float) for c in filled):
        return np.array(read_numbers(name, used, cells, decimal), dtype=float)
    if _texts(filled):
        return [str(cell) or None for cell in column]
    return [None if is_missing(cell) else cell for cell in column]
