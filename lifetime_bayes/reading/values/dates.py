"""Ages from start and end dates, and from time spans."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from ...data.checks import DataError, Floats, Mask, quote, refuse
from ..cells import TOP, Column, distinct, is_missing
from ..headers import UNITS

_DAY = 86400.0
_SECONDS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": _DAY, "weeks": 7 * _DAY}
_SECONDS |= {"months": 365.25 * _DAY / 12, "years": 365.25 * _DAY}
_CLOCK = r"(?:,?[ T]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_CLOCK}", re.I)
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}|\d\d){_CLOCK}", re.I)
_DAY_MONTH = re.compile(rf"(\d\d?)\.?[- ]([a-z]{{3,9}})[-., ]+(\d{{4}}|\d\d){_CLOCK}", re.I)
_MONTH_DAY = re.compile(rf"([a-z]{{3,9}})\.? (\d\d?),? (\d{{4}}){_CLOCK}", re.I)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((n for n, name in enumerate(_MONTHS, 1) if name.startswith(text.lower())), 0)


def _moment(cell: Any, dayfirst: bool) -> datetime | None:
    """Return a cell as a date and time, or None if it is not one."""
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
    if not isinstance(cell, str):
        return None
    if _ISO.match(cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    forms = (
        (_YEAR_LAST, (3, 2, 1) if dayfirst else (3, 1, 2)),
        (_YEAR_FIRST, (1, 2, 3)),
        (_DAY_MONTH, (3, 2, 1)),
        (_MONTH_DAY, (3, 1, 2)),
    )
    for pattern, order in forms:
        if match := pattern.fullmatch(cell):
            year, month, day = match.group(*order)
            century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
            hour, minute, second = (float(part or 0) for part in match.group(4, 5, 6))
            if match[7]:
                hour = hour % 12 + 12 * (match[7].lower() == "pm")
            with suppress(ValueError, OverflowError):
                start = datetime(int(year) + century, _month(month), int(day), int(hour))
                return start + timedelta(minutes=minute, seconds=second)
    return None


def holds_dates(column: Column) -> bool:
    """Say whether a column has a date near its top."""
    return any(_moment(cell, True) or _moment(cell, False) for cell in column[:TOP])


def _day_is_first(columns: Sequence[Column], dayfirst: bool | None, notes: list[str]) -> bool:
    """Settle the order of day and month from the dates that allow only one."""
    texts = (cell for column in columns for cell in distinct(column) if isinstance(cell, str))
    found = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    if dayfirst is None:
        day = next((m[0] for m in found if int(m[1]) > 12), None)
        month = next((m[0] for m in found if int(m[2]) > 12), None)
        doubt = next((m[0] for m in found if int(m[1]) != int(m[2])), None)
        if day and month:
            raise DataError(
                f"The dates {quote(day)} and {quote(month)} put day and month in different "
                "orders. Write them all alike, such as 2024-04-23."
            )
        if doubt and not day and not month:
            raise DataError(
                f"The date {quote(doubt)} can be read two ways. Pass dayfirst=True if the day "
                "comes first, or dayfirst=False if the month does."
            )
        dayfirst = not month
    if found:
        notes.append(f"Dates are read as {'day, month' if dayfirst else 'month, day'}, year.")
    return dayfirst


def _seconds(column: Column, label: str, dayfirst: bool, zoned: set[bool]) -> Floats:
    """Return seconds since 1970, with NaN for gaps; `zoned` collects whether zones were given."""
    cells, seconds = list(column), {}
    for cell in distinct(cells):
        if is_missing(cell):
            continue
        if (moment := _moment(cell, dayfirst)) is None:
            raise DataError(
                f"{label} is {quote(cell)}, which is not a date. Write it like 2024-04-23.",
                None if label == "until" else cells.index(cell),
            )
        zoned.add(moment.tzinfo is not None)
        seconds[cell] = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    return np.array([seconds.get(cell, np.nan) for cell in cells])


def in_unit(seconds: Floats, unit: str | None) -> tuple[Floats, str]:
    """Convert seconds to `unit`, which is days by default."""
    unit = "days" if unit is None else unit
    if (size := _SECONDS.get(UNITS.get(str(unit).lower(), ""))) is None:
        raise DataError(f"Dates cannot be turned into unit={unit!r}. Use {', '.join(_SECONDS)}.")
    return seconds / size, unit


def seconds_between(
    start: Column, end: Column, until: Any, dayfirst: bool | None, notes: list[str]
) -> tuple[Floats, Mask]:
    """Return each row's age, and the rows that have no end and so were running on `until`."""
    order = _day_is_first([start, end], dayfirst, notes)
    zoned: set[bool] = set()
    first, last = _seconds(start, "start", order, zoned), _seconds(end, "end", order, zoned)
    refuse(np.isnan(first), lambda _: "start is missing", "Fill it in, or leave the row out.")
    running = np.isnan(last)
    if until is None:
        fix = "If such units were still running, give the date of that with until=."
        refuse(running, lambda _: "end is missing", fix)
    else:
        if dayfirst is None and not any(_YEAR_LAST.fullmatch(str(c)) for c in start[:TOP]):
            order = _day_is_first([[until]], None, [])
        last[running] = _seconds([until], "until", order, zoned)[0]
        notes.append(f"Rows with no end date ({running.sum():,}) were still running on {until}.")
    if len(zoned) > 1:
        raise DataError("Some dates have a time zone and some have none. Write them all alike.")
    refuse(
        last < first,
        lambda row: f"the end, {end[row] or until}, is before the start, {start[row]}",
        "Check the dates, and start= and end=.",
    )
    return last - first, running
