"""The cells of a table before they have a meaning, and the limits on its size."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..data.checks import DataError

MAX_BYTES = 250_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 30_000_000
TOP = 100
"""The column names are sought in this many rows."""

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "*", ".", "•"}
_VALUE = re.compile(
    r"([<>]=?|[+≤≥\u2212-])?\s*[.,]?\d([\d.,'\u2019\s/:+\u2013-]|(?<=\d)[eTZ])*|[+-]?inf"
    r"|[(\[][\d. ]+[,;][\d. +]+[\])]",
    re.I,
)

type Column = list[Any] | np.ndarray
"""Numbers as an array; anything else as a list, with text stripped and "" for an empty cell."""


class Uncalculated(str):
    """A formula in a workbook that holds no value for it."""


def check_size(found: int, limit: int, what: str) -> None:
    """Refuse a table with more than `limit` bytes, rows, columns or cells."""
    if found > limit:
        raise DataError(
            f"The table is beyond the limit of {limit:,} {what}. Remove unused columns, merge "
            "equal rows into one with a count, or pass arrays to LifetimeData."
        )


def clean(cell: Any) -> Any:
    """Strip text, and write an empty cell as ""."""
    return cell.strip() if isinstance(cell, str) else "" if cell is None else cell


def is_missing(cell: Any) -> bool:
    """Say whether a cell is empty or holds a sign for a missing value."""
    return cell.lower() in MISSING if isinstance(cell, str) else bool(cell != cell)


def is_value(cell: Any) -> bool:
    """Say whether a cell looks like a number or a date, and so not like a name."""
    return bool(_VALUE.fullmatch(cell)) if isinstance(cell, str) else not is_missing(cell)


def distinct(column: Column) -> list[Any]:
    """Return the different cells of a column, in order of appearance."""
    if isinstance(column, np.ndarray):
        return column[np.sort(np.unique(column, return_index=True)[1])].tolist()
    try:
        return list(dict.fromkeys(column))
    except TypeError:
        raise DataError("A cell holds several values. Give one value in each cell.") from None


@dataclass
class Grid:
    """The filled rows of a file, with the line on which each starts."""

    rows: list[Sequence[Any]]
    lines: list[int]
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    place: str = "line"
    empty: list[int] = field(default_factory=list)


@dataclass
class Cells:
    """Named columns, where each row came from, and what has been understood so far."""

    columns: dict[Hashable, Column]
    lines: Sequence[int]
    place: str
    notes: list[str]
    delimiter: str | None = None
    from_workbook: bool = False
    index: list[Any] | None = None
    """A frame's own names for its rows."""

    def where(self, row: int) -> str:
        """Name a row as its author would look for it."""
        return f"{self.place} {self.lines[row]}"

    def drop_last(self, reason: str) -> None:
        """Leave out the last row, and note why."""
        self.notes.append(f"Skipped {self.where(-1)}, {reason}.")
        self.keep(slice(-1))

    def keep(self, rows: Any) -> None:
        """Leave out all but some rows, given as a slice or as positions."""

        def take(x: Any) -> Any:
            return (
                x[rows]
                if isinstance(rows, slice) or isinstance(x, np.ndarray)
                else [x[r] for r in rows]
            )

        self.columns.update({name: take(column) for name, column in self.columns.items()})
        self.lines, self.index = take(self.lines), self.index and take(self.index)


def note_empty(lines: Sequence[int], place: str) -> list[str]:
    """Return the note, if one is due, on the empty rows inside a table."""
    if not len(lines):
        return []
    if len(lines) == 1:
        return [f"Skipped {place} {lines[0]}, which is empty."]
    return [f"Skipped {len(lines):,} empty rows, the first at {place} {lines[0]}."]
