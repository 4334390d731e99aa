"""Warranty tables: a row for each month's shipments, and a column for each month's returns."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..data.checks import DataError, Floats, Integers, quote, refuse
from . import doubts
from .cells import Column, is_missing
from .headers import key, known_unit, split_name, suggests
from .roles import FLAGS, TIMES, Assignment
from .tallies import Rows, gather
from .values.dates import months_of
from .values.numerals import rough

_NUMBERED = re.compile(
    r"(?:(?:month|m|mis|age|period)s?\W*)?(\d{1,3})(?:\.0)?(?: ?(?:months?|mis))?"
)
_TOTAL = re.compile(r"(total|sum)( return(s|ed))?|remaining|surviv.*|suspen.*|in service")


def _numbers(labels: Sequence[Any]) -> Integers | None:
    found = [_NUMBERED.fullmatch(key(label)) for label in labels]
    return np.array([int(x[1]) for x in found if x]) if all(found) else None


def find_returns(found: Assignment) -> bool:
    """Take the shipments and the returns, if this is a warranty table."""
    if found.has(*TIMES):
        if found.has("shipped"):
            raise DataError(
                "A warranty table has no column of times. Leave out time= and the like."
            )
        return False
    months = [n for n in found.free if months_of([n]) is not None or _numbers([n]) is not None]
    names = [n for n in found.named("shipped") if np.isfinite(rough(found.columns[n])).any()]
    if names and months and (found.has(*FLAGS) or doubts.flags(found, found.free)):
        names = []  # its rows are units, whose covariates have such names
    if not months or not (names or found.has("shipped")):
        if found.has("shipped"):
            raise DataError(
                "No column is headed by a month or an age. Head the returns like 'Feb', "
                "'2024-02' or '1', with a column for each month."
            )
        return False
    found.take("shipped", names)
    found.returns = months
    free = [n for n in found.free if n not in months and not _TOTAL.fullmatch(split_name(n)[0])]
    found.free = free
    labels = [n for n in free if months_of(found.columns[n]) is not None]
    labels = labels or [n for n in free if suggests(n, "cohort") or n == "column 1"]
    found.take("cohort", labels[:1])
    if odd := [
        n for n in found.free if re.search(r"\d", str(n)) and months[0] in _before(found, n)
    ]:
        raise DataError(
            f"Column {quote(odd[0])} is among the returns, but is not headed by a month. Rename "
            f"it, or pass ignore=[{odd[0]!r}]."
        )
    return True


def period(found: Assignment) -> str:
    """Return the unit of the ages: months, unless numbered periods have a header such as "Week"."""
    words = split_name(found.roles.get("cohort", ""))[0].split()
    units = [unit for unit in map(known_unit, words) if unit]
    numbered = all(key(name).removesuffix(".0").isdigit() for name in found.returns)
    return units[0] if units and numbered else "months"


def _before(found: Assignment, name: Hashable) -> list[Hashable]:
    names = list(found.columns)
    return names[: names.index(name)]


def _ages(names: list[Hashable], cohorts: Column | None, filled: np.ndarray) -> np.ndarray:
    """Return the age in months for each cell; a negative one was before the shipment."""
    months, numbers = months_of(names), _numbers(names)
    heads = numbers if months is None else months
    if heads is None or (np.diff(heads) != 1).any():
        raise DataError(
            "The columns of returns must be months in a row. Sort them, and fill gaps with zeros."
        )
    rows, labels = len(filled), [] if cohorts is None else list(cohorts)
    starts = filled.argmax(axis=1)
    if months is not None and labels and (shipped := months_of(labels, near=names)) is not None:
        return heads - shipped[:, None]
    if months is None and (rows == 1 or not starts.any()):
        if rows > 1 and filled.all():
            raise DataError(
                "The numbers over the returns may be ages or calendar months. Leave empty the "
                "cells that could not be observed: at the right for ages, at the left for months."
            )
        return np.tile(heads, (rows, 1))
    if months is None and labels and (shipped := _numbers(labels)) is not None:
        return heads - shipped[:, None]
    starts[~filled.any(axis=1)] = len(heads)
    if (starts != np.arange(rows)).any():
        raise DataError(
            "The month of each shipment is not known. Add a column with it, written like the "
            "months over the returns."
        )
    return np.arange(len(heads)) + 1 - starts[:, None]


def returns(
    shipped: Integers,
    table: Floats,
    names: list[Hashable],
    cohorts: Column | None,
    ages: str | None,
) -> tuple[Rows, str]:
    """Return the units in a warranty table, and how ages were taken. NaN is an empty cell."""
    if ages == "once":
        raise DataError("For a warranty table, ages= is 'interval', 'exact' or 'cumulative'.")
    if cohorts is not None:
        missing = np.array([is_missing(cell) for cell in cohorts])
        refuse(missing, lambda _: "the month is missing", "Fill it in, or pass totals=True.")
    filled = ~np.isnan(table)
    age, table = _ages(names, cohorts, filled), np.nan_to_num(table).astype(np.int64)
    last = age[:, -1]
    if (age == age[0]).all() and _numbers(names) is not None:
        last = np.where(filled, age, 0).max(axis=1)
    elif filled.any() and not filled[:, -1].any():
        empty = names[np.flatnonzero(filled.any(axis=0))[-1] + 1 :]
        raise DataError(
            f"Column {quote(empty[0])} is empty, which can be read two ways. Pass "
            f"ignore={empty!r} if its month is yet to come, or write 0 if nothing came back."
        )
    if ages == "cumulative":
        steps = np.diff(np.where(filled, table, np.maximum.accumulate(table, 1)), prepend=0)
        refuse((steps < 0).any(1), lambda _: "the returns fall", "Leave out ages='cumulative'.")
        table = steps
    refuse(
        ((age < 0) & (table > 0)).any(axis=1),
        lambda _: "units came back before they were shipped",
        "Check the months.",
    )
    refuse(
        age[:, 0] > 1,
        lambda row: f"the returns of the first {age[row, 0] - 1} months are not in the table",
        "Add those months, with zeros if nothing came back.",
    )
    refuse(
        table.sum(axis=1) > shipped,
        lambda row: f"{table[row].sum()} units came back, of only {shipped[row]} shipped",
        "Correct one of them, or pass ages='cumulative' if each cell includes the earlier ones.",
    )
    early = bool(table[age == 0].any())
    upper, last = age + early / 2, np.maximum(last + early / 2, 0)
    lower = np.maximum(upper - 1, 0)
    how = "A return in the first month after shipment failed at an age from 0 to 1, and so on."
    if early:
        how = (
            "Some came back in the month of shipment, so shipments are taken as made in mid-month: "
            "those failed at an age from 0 to 0.5, the next month's from 0.5 to 1.5, and so on."
        )
    if ages == "exact":
        lower = upper = np.where(age == 0, 0.25, age) if early else upper
        how = "A return in the first month after shipment failed at exactly age 1, and so on."
        how += " One in the month of shipment failed at 0.25." * early
    source = np.broadcast_to(np.arange(len(table))[:, None], table.shape)
    failures: Any = tuple(x.ravel() for x in (lower, upper, table, source))
    running: Any = last, np.inf, shipped - table.sum(axis=1), source[:, 0]
    rows = gather(failures, running)
    return rows, f"{how} Units that did not come back were running when the table ends."
