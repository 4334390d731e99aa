"""Ages from start and end dates, and from time spans."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np

from ...data.checks import DataError, Floats, Mask, quote, refuse
from ..cells import TOP, Column, distinct, is_missing
from ..headers import known_unit

_DAY = 86400.0
_SECONDS = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": _DAY, "weeks": 7 * _DAY}
_SECONDS |= {"milliseconds": 1e-3, "months": 365.25 * _DAY / 12, "years": 365.25 * _DAY}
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
_SPAN = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_EXCEL = datetime(1899, 12, 30)
_NOT_YET = datetime(2079, 1, 1, tzinfo=UTC).timestamp()
"""Databases write "not yet" as the last date that they can hold, which is this year or later."""
_MONTH_YEAR = re.compile(r"(?P<m>[a-z]{3,9})\.?(?:[-/ ']+(?P<y>\d{4}|\d\d))?", re.I)
_MONTH_FORMS = (
    _MONTH_YEAR,
    re.compile(r"(?P<y>\d{4})[-/. ]?M?(?P<m>\d\d|(?<=\D)\d|[a-z]{3,9})", re.I),
    re.compile(r"(?P<m>\d\d?)[-/.](?P<y>\d{4})"),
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
    if (size := _SECONDS.get(known_unit(unit) or "")) is None:
        raise DataError(f"Dates cannot be turned into unit={unit!r}. Use {', '.join(_SECONDS)}.")
    return seconds / size, unit


def spans(column: Column) -> Floats | None:
    """Return a column of time spans in seconds; None if it holds something else."""

    def seconds(cell: Any) -> float:
        if isinstance(cell, datetime) and cell.year <= 1900:  # Excel's h:mm:ss, beyond a day
            cell = cell - _EXCEL - timedelta(days=cell < datetime(1900, 3, 1))
        if isinstance(cell, time | str) and (match := _SPAN.fullmatch(str(cell))):
            return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3])
        return cell.total_seconds() if isinstance(cell, timedelta) else np.nan

    if np.isnan(seconds(next((cell for cell in column if not is_missing(cell)), None))):
        return None
    found = np.array(list(map(seconds, column)))
    refuse(
        np.isnan(found) & ~np.array(list(map(is_missing, column))),
        lambda row: f"{quote(column[row])} stands among time spans",
        "Write it like the others.",
    )
    return found


def may_be_serials(numbers: Floats) -> bool:
    """Say whether numbers could be Excel's count of days, for dates from 1970 to 2100."""
    return bool(((numbers >= 25569) & (numbers <= 73050)).all())


def from_serials(numbers: Floats) -> list[Any]:
    """Return Excel's count of days as dates, with "" for a gap."""
    days = np.minimum(numbers, 2958465).tolist()
    return ["" if day != day else _EXCEL + timedelta(days=day) for day in days]


def _year_and_month(label: Any, dayfirst: bool) -> tuple[int | None, int]:
    if moment := _moment(label, dayfirst):
        return moment.year, moment.month
    match = next(filter(None, (form.fullmatch(str(label)) for form in _MONTH_FORMS)), None)
    if match is None:
        return None, 0
    year = match["y"] and int(match["y"]) + 2000 * (len(match["y"]) == 2)
    return year or None, _month(match["m"])


def months_of(labels: Sequence[Any] | Column, near: Sequence[Any] = ()) -> np.ndarray | None:
    """Count the months that labels such as "Feb" and "2024-02" name; None if any names none.

    Names without a year run forwards, from within a year before the first of the labels `near`.
    """
    texts = [x for x in (*labels, *near) if isinstance(x, str)]
    parts = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    # Of the two numbers, the month is the one that stays below 13, and that changes.
    firsts, seconds = ({int(match[n]) for match in parts} for n in (1, 2))
    dayfirst = max(seconds, default=0) < 13 and (len(firsts) == 1 or max(firsts, default=0) > 12)
    found = [_year_and_month(label, dayfirst) for label in labels]
    if not all(0 < month < 13 for _, month in found):
        return None
    dated = all(_year_and_month(label, dayfirst)[0] for label in near)
    if dated and all(year for year, _ in found):
        return np.array([12 * (year or 0) + month for year, month in found])
    months = np.array([month for _, month in found])
    months = months[0] + np.append(0, np.cumsum(np.diff(months) % 12))
    if (others := months_of(near) if near else None) is not None:
        months += 12 * ((others[0] - months[0]) // 12)
    return months


class Calendar:
    """The dates on which units started and ended, from which their ages follow."""

    def __init__(self, start: Column, end: Column, dayfirst: bool | None, notes: list[str]) -> None:
        self.start, self.end, self.notes, self._zoned = start, end, notes, set[bool]()
        self._order = _day_is_first([start, end], dayfirst, notes)
        numeric = any(_YEAR_LAST.fullmatch(str(cell)) for cell in start[:TOP])
        self._settled = dayfirst is not None or numeric
        self._first = self._read(start, "start")
        refuse(
            np.isnan(self._first), lambda _: "start is missing", "Fill it in, or leave the row out."
        )

    def _read(self, column: Column, label: str) -> Floats:
        own = label in ("start", "end") or self._settled
        order = self._order if own else _day_is_first([column], None, [])
        seconds = _seconds(column, label, order, self._zoned)
        if len(self._zoned) > 1:
            raise DataError("Some dates have a time zone and some have none. Write them all alike.")
        return seconds

    def lives(self, until: Any) -> tuple[Floats, Mask, Mask]:
        """Return the ages in seconds, the rows with no end, and those that end after `until`."""
        last, late = self._read(self.end, "end"), np.zeros(len(self.end), bool)
        blank = np.isnan(last)
        if until is None:
            fix = "If such units were still running, give the date of that with until=."
            refuse(blank, lambda _: "end is missing", fix)
            refuse(
                (last >= _NOT_YET) & (self._first < _NOT_YET),
                lambda row: f"the end is {self.end[row]}, which may stand for 'not yet'",
                f"{fix} If the date is real, give a later one.",
            )
        else:
            stop = self._read([until], "until")[0]
            # A date without a time of day takes in the whole day.
            late = last >= stop + _DAY if stop % _DAY == 0 else last > stop
            blank |= late & (last >= _NOT_YET)
            last[blank | late] = stop
            self.notes.append(
                f"Rows with no end date ({blank.sum():,}) were still running on {until}."
            )
            if more := (late & ~blank).sum():
                self.notes.append(f"So were those that end after that date ({more:,}).")
        refuse(
            last < self._first,
            lambda row: (
                f"the end, {until if (blank | late)[row] else self.end[row]}, is before the start, "
                f"{self.start[row]}"
            ),
            "Check the dates, and start= and end=.",
        )
        return np.round(last - self._first, 6), blank, late

    def ages_on(self, column: Column, label: str) -> Floats:
        """Return the ages in seconds on the dates of "entry" or "cutoff", which may have gaps."""
        ages = np.round(self._read(column, label) - self._first, 6)
        return np.fmax(ages, 0.0) if label == "entry" else ages
