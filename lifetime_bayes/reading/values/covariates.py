"""A column of conditions, as numbers, flags or text."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping

import numpy as np

from ...data.checks import DataError, mistyped, quote
from ..cells import Cells, Column, Uncalculated, distinct, is_missing
from .numerals import is_numeric, narrow, read_numbers

_FLAGS = {"true": True, "false": False}


def refuse_typo(name: Hashable, column: Column) -> None:
    """Refuse a column of numbers in which a cell has a letter for a digit."""
    if not isinstance(column, np.ndarray) and (typo := mistyped(column)):
        raise DataError(
            f"Column {quote(name)} holds numbers, but this cell is {quote(typo)}. Correct it, or "
            f"pass ignore=[{name!r}].",
            column.index(typo),
        )


def _clash(column: Column, numbers: np.ndarray) -> tuple[str, str] | None:
    """Return two labels, such as 1.1 and 1.10, that would be lost in one number."""
    spellings = dict(zip(column, numbers.tolist(), strict=True))
    if len(spellings) > max(12, len(column) / 2):
        return None
    seen: dict[float, tuple[str, str]] = {}
    for cell, number in spellings.items():
        if isinstance(cell, str) and re.fullmatch(r"\d+(\.\d+)?", cell):
            label = re.sub(r"\.0+$", "", cell)
            if seen.setdefault(number, (label, cell))[0] != label:
                return seen[number][1], cell
    return None


def read_covariate(
    name: Hashable, used: Mapping[Hashable, Column], cells: Cells, decimal: str | None
) -> Column:
    """Return a column as numbers or as flags if all of it is one of those, and else as text."""
    column = used[name]
    if any(isinstance(cell, Uncalculated) for cell in distinct(column)):
        cells.notes.append(f"Formulas in {quote(name)} have no stored value, and count as empty.")
        column = ["" if isinstance(cell, Uncalculated) else cell for cell in column]
    filled = [cell for cell in distinct(column) if not is_missing(cell)]
    if filled and all(str(cell).lower() in _FLAGS for cell in filled):
        return [_FLAGS.get(str(cell).lower()) for cell in column]
    plain = all(isinstance(cell, str | int | float) for cell in filled)
    if filled and plain and is_numeric(narrow(filled)):
        numbers = np.array(read_numbers(name, {**used, name: column}, cells, decimal), dtype=float)
        if not (pair := _clash(column, numbers)):
            return numbers
        cells.notes.append(f"Column {quote(name)} is text, as {pair[0]} and {pair[1]} differ.")
        return [None if is_missing(cell) else str(cell) for cell in column]
    if any(isinstance(cell, str) for cell in filled):
        refuse_typo(name, column)
        return [str(cell) or None for cell in column]
    return [None if is_missing(cell) else cell for cell in column]
