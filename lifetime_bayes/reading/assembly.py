"""Build `LifetimeData` from columns whose roles are known, noting how each was read."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from ..data import checks
from ..data.checks import DataError, Mask, listing, quote
from ..data.lifetimes import LifetimeData
from . import totals
from .cells import Cells, Column
from .columns import Roles
from .headers import unit_of
from .values import codes, dates
from .values.numerals import read_covariate, read_numbers

_PARTS = {
    "time": "Times",
    "lower": "Lower bounds",
    "upper": "Upper bounds",
    "entry": "Ages at entry",
    "count": "Numbers of units",
}
_AGES = ("time", "lower", "upper", "entry")


@dataclass
class Assembly:
    """A table, the roles of its columns, and the arguments of `read_data` that read values."""

    cells: Cells
    roles: Roles
    kept: list[Hashable]
    unit: str | None
    decimal: str | None
    failed: Any
    dayfirst: bool | None
    until: Any
    totals: bool | None

    def __post_init__(self) -> None:
        numeric = [name for role, name in self.roles.items() if role not in ("event", "censored")]
        self._used = {name: self.cells.columns[name] for name in (*numeric, *self.kept)}

    def _numbers(self, role: str) -> Column:
        name = self.roles[role]
        column = self._used[name]
        if role in _AGES and isinstance(column[0], timedelta):
            seconds = [c.total_seconds() if isinstance(c, timedelta) else np.nan for c in column]
            ages, self.unit = dates.in_unit(np.array(seconds), self.unit)
            return ages
        return read_numbers(name, self._used, self.cells, self.decimal)

    def _header_unit(self) -> str | None:
        names = [self.roles[role] for role in _AGES if role in self.roles]
        units = set(filter(None, map(unit_of, names)))
        if len(units) > 1:
            raise DataError(
                f"Columns {listing(names)} are in different units. Convert them to one."
            )
        return units.pop() if units else None

    def _between(self) -> tuple[Column, Mask | None]:
        """Return the ages from start to end, and the rows that have no end."""
        start, end, notes = self.roles["start"], self.roles["end"], self.cells.notes
        if not dates.holds_dates(self._used[start]):
            first, last = (checks.as_times(self._numbers(r), r) for r in ("start", "end"))
            notes.append(f"Times are column {quote(end)} minus column {quote(start)}.")
            return last - first, None
        seconds, running = dates.seconds_between(
            self._used[start], self._used[end], self.until, self.dayfirst, notes
        )
        ages, self.unit = dates.in_unit(seconds, self.unit)
        notes.append(f"Times are the {self.unit} from column {quote(start)} to {quote(end)}.")
        return ages, running if running.any() else None

    def _events(self, running: Mask | None) -> Mask | None:
        """Return the rows that failed, given those whose time says that they did not."""
        role = next((role for role in ("event", "censored") if role in self.roles), None)
        if role is None:
            if running is None:
                self.cells.notes.append("No column marks censoring, so every time is a failure.")
            return None if running is None else ~running
        name = self.roles[role]
        flags = codes.read_events(
            self.cells.columns[name], name, role, self.failed, self.cells.notes
        )
        if running is not None:
            checks.refuse(
                flags & running,
                lambda _: f"column {quote(name)} says failed, but the time says still running",
                "Correct one of them.",
            )
        return flags

    def _times(self) -> dict[str, Any]:
        if "start" in self.roles:
            ages, running = self._between()
        else:
            name = self.roles["time"]
            self._used[name], running = codes.split_marks(self._used[name])
            ages = self._numbers("time")
            if running is not None:
                self.cells.notes.append("Times marked with + or > are of units still running.")
        time = checks.as_times(ages, "time")
        if self.totals is None and "time" in self.roles:
            totals.refuse_unlabelled(time)
        return {"time": time, "event": self._events(running)}

    def build(self, covariates: Any) -> LifetimeData:
        """Return the data; `covariates` are a frame's own columns, or None to read the cells."""
        roles, notes = self.roles, self.cells.notes
        if self.failed is not None and not roles.keys() & {"event", "censored"}:
            raise DataError("failed= needs a column of codes. Name it with event=.")
        if self.until is not None and "start" not in roles:
            raise DataError("until= needs columns of dates. Name them with start= and end=.")
        unit = self._header_unit()
        notes += [f"{_PARTS[r]} are in column {quote(roles[r])}." for r in _PARTS if r in roles]
        values = {} if "lower" in roles else self._times()
        values |= {r: self._numbers(r) for r in ("lower", "upper", "entry", "count") if r in roles}
        if covariates is None and self.kept:
            covariates = {
                name: read_covariate(name, self._used, self.cells, self.decimal)
                for name in self.kept
            }
        unused = [n for n in self.cells.columns if n not in self.kept and n not in roles.values()]
        notes += [f"Covariates: {listing(self.kept)}."] * bool(self.kept)
        notes += [f"Columns left out: {listing(unused)}."] * bool(unused)
        if unit and self.unit and unit[0].lower() != self.unit[0].lower():
            raise DataError(
                f"The header says {quote(unit)}, but unit= says {quote(self.unit)}, and numbers "
                "are not converted. Leave unit= out, or rename the column."
            )
        build = LifetimeData.interval if "lower" in roles else LifetimeData
        data = build(**values, covariates=covariates, unit=unit if self.unit is None else self.unit)
        return data.replace(notes=notes)
