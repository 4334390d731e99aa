"""Rows of totals under a table, which must not be taken for units."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping

import numpy as np

from ..data.checks import DataError, Floats, quote
from .cells import Cells, distinct, is_missing

_SUMS = r"(grand |sub-? ?)?totals?( [^\d]*|\W*\(.*\))?|sum|summe|gesamt|somme|totaal|totale|suma"
_SUM = re.compile(rf"({_SUMS})\s*:?", re.I)
_STATISTIC = re.compile(r"(mean|average|avg|median|min|max|count|std|sd|mittelwert)\s*:?", re.I)


def _label(cells: Cells, roles: Mapping[str, Hashable]) -> str | None:
    """Return the word that marks the last row as a summary."""
    gaps = any(is_missing(cells.columns[name][-1]) for name in roles.values())
    for name, column in cells.columns.items():
        if isinstance(column, list) and isinstance(word := column[-1], str):
            # Elsewhere in a full row, "Average" may well be the level of a covariate.
            sure = gaps or name in roles.values()
            if (_SUM.fullmatch(word) or (sure and _STATISTIC.fullmatch(word))) and (
                sure or column.count(word) == 1
            ):
                return word
    return None


def drop_labelled(cells: Cells, roles: Mapping[str, Hashable], totals: bool | None) -> None:
    """Leave out the last rows if they are called totals, or the last one if `totals` says so."""
    if totals is False:
        return
    rows = len(cells.lines)
    while len(cells.lines) > max(1, rows - 10) and (word := _label(cells, roles)):
        cells.drop_last(f"a totals row: {quote(word)}")
    if totals and len(cells.lines) == rows > 1:
        cells.drop_last("a totals row")
    first = next(iter(cells.columns.values()))
    if totals is None and isinstance(first, list):
        for word in distinct(first):
            if isinstance(word, str) and word[:1].isalpha() and _SUM.fullmatch(word):
                raise DataError(
                    f"{quote(word)} may mark a totals row inside the table. Remove the row, or "
                    "pass totals=False if it is a unit.",
                    first.index(word),
                )


def refuse_unlabelled(times: Floats) -> None:
    """Refuse a last time that is the sum of the others."""
    if len(times) < 5:
        return
    if times[-1] > times[:-1].max() and np.isclose(times[-1], times[:-1].sum(), 1e-6, 0):
        raise DataError(
            "The last time is the sum of all the others. Pass totals=True if it is a totals "
            "row, or totals=False if it is a unit.",
            len(times) - 1,
        )
