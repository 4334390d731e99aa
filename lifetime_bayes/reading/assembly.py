"""Build `LifetimeData` from columns whose roles are known, noting how each was read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..data import checks
from ..data.checks import DataError, Floats, Integers, listing, quote, refuse
from ..data.lifetimes import LifetimeData
from . import bounds, conventions, histories, tallies, totals, warranty
from .cells import Cells, Column, Uncalculated, is_missing
from .headers import key, same_unit, unit_of
from .roles import FLAGS, Assignment
from .values import codes, dates
from .values.covariates import read_covariate, refuse_typo
from .values.marks import split_marks
from .values.numerals import difference, read_numbers

_PARTS = {
    "time": "Times",
    "lower": "Lower bounds",
    "upper": "Upper bounds",
    "entry": "Ages at entry",
    "cutoff": "Cutoffs",
    "truncation": "Ages of truncation",
    "count": "Numbers of units",
    "inspected": "Numbers inspected",
    "failures": "Numbers found failed",
    "shipped": "Numbers shipped",
}
_AGES = ("time", "lower", "upper", "entry", "cutoff", "truncation")


@dataclass
class Assembly:
    """A table, the roles of its columns, and the arguments of `read_data` that read values."""

    cells: Cells
    found: Assignment
    unit: str | None
    decimal: str | None
    failed: Any
    dayfirst: bool | None
    until: Any
    totals: bool | None
    ages: str | None

    def __post_init__(self) -> None:
        self.roles, self.notes = self.found.roles, self.cells.notes
        numeric = [n for role, n in self.roles.items() if role in (*_PARTS, "start", "end")]
        names = (*numeric, *self.found.returns, *self.found.free)
        self._used = {name: self.cells.columns[name] for name in names}
        self._born: Any = None  # gives the ages on some dates

    def _numbers(self, role: str) -> Column:
        column = self._used[name := self.roles[role]]
        if role in ("entry", "cutoff") and self._born and dates.holds_dates(column):
            return dates.in_unit(self._born(column, role), self.unit)[0]
        if role in _AGES and (seconds := dates.spans(column)) is not None:
            ages, self.unit = dates.in_unit(seconds, self.unit or self._header_unit())
            return ages
        return read_numbers(name, self._used, self.cells, self.decimal)

    def _open(self, role: str) -> Floats:
        """Return numbers among which some may be missing."""
        return checks.as_floats(self._numbers(role), role)

    def _header_unit(self) -> str | None:
        names = [self.roles[role] for role in _AGES if role in self.roles]
        units = set(filter(None, map(unit_of, names)))
        if len(units) > 1:
            raise DataError(
                f"Columns {listing(names)} are in different units. Convert them to one."
            )
        return units.pop() if units else None

    def _between(self) -> tuple[Floats, np.ndarray | None, np.ndarray | bool]:
        """Return the ages from start to end, the rows with no end, and those that end too late."""
        names = self.roles["start"], self.roles["end"]
        start, end = (self._used[name] for name in names)
        if not dates.holds_dates(start):
            first, last = checks.as_times(self._numbers("start"), "start"), self._open("end")
            if self.until is None or not dates.may_be_serials(first):
                self.notes.append(f"Times are column {quote(names[1])} minus {quote(names[0])}.")
                fix = "Fill it in. If these are Excel's numbers for dates, pass until=, a date."
                refuse(np.isnan(last), lambda _: "end is missing", fix)
                return difference(checks.as_times(last, "end"), first), None, False
            self.notes.append("The numbers in start and end are taken as Excel's dates.")
            start, end = dates.from_serials(first), dates.from_serials(last)
        calendar = dates.Calendar(start, end, self.dayfirst, self.notes)
        seconds, blank, late = calendar.lives(self.until)
        ages, self.unit = dates.in_unit(seconds, self.unit)
        self._born = calendar.ages_on
        self.notes.append(f"Times are the {self.unit} from column {names[0]!r} to {names[1]!r}.")
        return ages, blank * codes.RUNNING if blank.any() or late.any() else None, late

    def _states(self, marks: Integers | None = None) -> Integers | None:
        """Return what became of each row, given what the marks on its time say."""
        role = next((role for role in (*FLAGS, "mode") if role in self.roles), None)
        alone = role == "mode" and (marks is not None or "upper" in self.roles)
        if role is None or (alone and self.failed is None):
            return marks
        column = self.cells.columns[name := self.roles[role]]
        if role == "mode":
            states = codes.states_of_modes(column, name, self.failed, self.notes)
        else:
            known = self.found.convention and self.found.convention.codes
            states = codes.read_states(column, name, role, self.failed, self.notes, known or None)
        if marks is None:
            return states
        refuse(
            (marks != codes.FAILED) & ((states == codes.RUNNING) != (marks == codes.RUNNING)),
            lambda row: (
                f"column {quote(name)} says {codes.MEANINGS[states[row]]}, but the time says "
                f"{codes.MEANINGS[marks[row]]}"
            ),
            "Correct one of them.",
        )
        return np.where(marks == codes.FAILED, states, marks)

    def _from_times(self) -> dict[str, Any]:
        late: Any = False
        ages: Column
        marks = first = None
        rows: dict[str, Any] = {}
        if "start" in self.roles:
            ages, marks, late = self._between()
        else:
            if marked := split_marks(self._used[name := self.roles["time"]]):
                self._used[name], marks, first, entered = marked
                rows = {"entry": first} if entered else {}
                self.notes.append(_marks_note(marks, entered))
            ages = self._numbers("time")
        time = checks.as_times(ages, "time")
        if self.totals is None and "time" in self.roles:
            totals.refuse_unlabelled(time)
        if (states := self._states(marks)) is None:
            self.notes.append("No column marks censoring, so every time is a failure.")
            return rows | {"time": time}
        states = np.where(late, codes.RUNNING, states)
        if (states <= codes.RUNNING).all():
            return rows | {"time": time, "event": states == codes.FAILED}
        return dict(zip(("lower", "upper"), bounds.from_times(time, states, first), strict=True))

    def _from_bounds(self) -> dict[str, Any]:
        low, high, states = self._open("lower"), self._open("upper"), self._states()
        if self.found.convention is conventions.R_INTERVAL:
            high = np.where(states == codes.INTERVAL, high, low)
        elif states is None and np.isnan([low, high]).any():
            self.notes.append("No lower bound means failed by then; no upper one, still running.")
        to_upper = self.found.convention is conventions.WEIBULL_PLUS
        return dict(
            zip(("lower", "upper"), bounds.from_pairs(low, high, states, to_upper), strict=True)
        )

    def _windows(self) -> dict[str, Any]:
        """Return the entries and the cutoffs."""
        roles, ends = self.roles, {"entry": 0.0, "cutoff": np.inf}
        found: dict[str, Any] = {role: self._numbers(role) for role in ends if role in roles}
        if "entry" in found and self.found.convention and key(roles["entry"]) == "tl":
            found["entry"] = np.fmax(self._open("entry"), 0.0)
        if "cutoff" in found:
            found["cutoff"] = np.fmin(checks.as_floats(found["cutoff"], "cutoff"), np.inf)
        if "side" not in roles:
            return found
        sides = np.array([key(cell) for cell in self.cells.columns[roles["side"]]])
        for role, side, tighter in (("entry", "left", np.maximum), ("cutoff", "right", np.minimum)):
            if "truncation" in roles:
                ages = np.where(sides == side, self._open("truncation"), ends[role])
                found[role] = tighter(ages, checks.as_floats(found.get(role, [ends[role]]), role))
            elif side in sides and (role not in found or len(set(sides) & {"left", "right"}) > 1):
                raise DataError(
                    f"Column {quote(roles['side'])} says {side} truncation, whose ages belong in "
                    f"{role}=. If both kinds occur, leave out entry= and cutoff=."
                )
        self.notes.append(f"In {quote(roles['side'])}, Left is late entry and Right a cutoff.")
        return found

    def _modes(self, running: np.ndarray) -> np.ndarray | None:
        if "mode" not in self.roles:
            return None
        column = self.cells.columns[name := self.roles["mode"]]
        modes = codes.read_modes(column)
        if name in self.found.free or self.found.convention is conventions.OWN:
            labels = set(modes[running]) & set(modes[~running]) - {None}
            if "mode" not in self.found.given and not all(map(codes.means_running, labels)):
                self.found.free += [name] * (name not in self.found.free)
                self._used[name] = column
                return None  # survivors have it too, so it is a mode of operation
        if self.found.has(*FLAGS, "upper") and "mode" not in self.found.given:
            modes[[mode is not None and codes.means_running(mode) for mode in modes]] = None
        self.notes.append(f"Modes of failure are in column {quote(name)}.")
        return modes

    def _counts(self, role: str) -> Integers:
        return checks.as_counts(self._numbers(role), role)

    def _inspections(self) -> tuple[tallies.Rows, str]:
        ages = self._between()[0] if "start" in self.roles else self._numbers("time")
        return tallies.inspections(
            checks.as_times(ages, "time"),
            self._counts("inspected"),
            self._counts("failures"),
            [self._used[name] for name in self.found.unexplained()],
            self.ages,
            at_risk="risk" in key(self.roles["inspected"]),
        )

    def _returns(self) -> tuple[tallies.Rows, str]:
        cells, names, table = self.cells, self.found.returns, []
        for name in names:
            label = f"the number under {quote(name)}"
            table.append(
                checks.as_floats(read_numbers(name, self._used, cells, self.decimal), label)
            )
            checks.as_counts(np.nan_to_num(table[-1], posinf=np.inf), label)
        cohorts = cells.columns[self.roles["cohort"]] if "cohort" in self.roles else cells.index
        period = warranty.period(self.found)
        self.unit = self.unit or period
        shipped = self._counts("shipped")
        rows, how = warranty.returns(shipped, np.transpose(table), names, cohorts, self.ages)
        return rows, how.replace("month", period.removesuffix("s"))

    def _check_arguments(self) -> None:
        found = self.found
        if self.failed is not None and not found.has(*FLAGS, "mode"):
            raise DataError("failed= needs a column of codes. Name it with event=.")
        if self.until is not None and not found.has("start"):
            raise DataError("until= needs columns of dates. Name them with start= and end=.")
        if self.ages is not None and not found.has("inspected", "shipped"):
            raise DataError("ages= needs inspected= and failures=, or a warranty table's shipped=.")
        if found.has("inspected", "shipped") and found.has("entry", "cutoff", "truncation"):
            raise DataError("A table of inspections or returns takes no entry and no cutoff.")
        for name in (*self.roles.values(), *found.returns) if self.cells.from_workbook else ():
            refuse(
                np.array([isinstance(cell, Uncalculated) for cell in self.cells.columns[name]]),
                lambda _, name=name: f"the formula in column {quote(name)} has no stored value",  # type: ignore[misc]
                "Open the workbook in a spreadsheet program and save it, or write the number.",
            )

    def _covariates(self, frame: Any) -> Any:
        kept = self.found.free
        if frame is None:
            return {n: read_covariate(n, self._used, self.cells, self.decimal) for n in kept}
        for name in kept:
            if frame[name].dtype.name != "category":
                refuse_typo(name, self.cells.columns[name])
        return frame[kept].iloc[list(self.cells.lines)] if kept else {}

    def build(self, frame: Any) -> LifetimeData:
        """Return the data. Covariates come as they are from the `frame`, if there is one."""
        roles, found, notes = self.roles, self.found, self.notes
        self._check_arguments()
        unit, source = self._header_unit(), None
        if found.convention and found.convention is not conventions.OWN:
            notes.append(f"The layout is that of {found.convention.name}.")
        for role in filter(found.has, _PARTS):
            where = f"in column {quote(roles[role])}"
            if roles[role] == f"{role}=":
                where = f"all {quote(self._used[roles[role]][0])}"
            notes.append(f"{_PARTS[role]} are {where}.")
        if found.has("inspected", "shipped"):
            tally, how = self._returns() if found.has("shipped") else self._inspections()
            rows: dict[str, Any] = {
                "lower": tally.lower,
                "upper": tally.upper,
                "count": tally.units,
            }
            source = tally.source
            notes.append(how)
        else:
            rows = self._from_bounds() if "lower" in roles else self._from_times()
            rows |= self._windows() | (
                {"count": self._numbers("count")} if "count" in roles else {}
            )
            running = rows["upper"] == np.inf if "upper" in rows else ~rows.get("event", np.True_)
            rows["mode"] = self._modes(np.broadcast_to(running, len(self.cells.lines)))
        covariates = checks.as_covariates(self._covariates(frame), len(self.cells.lines))
        if covariates is not None and source is not None:
            covariates = covariates.iloc[source]
        rows["covariates"] = covariates
        if found.has("id"):
            rows = histories.joined(rows, found, self.cells)
        used = (*found.free, *roles.values(), *found.returns)
        unused = [name for name in self.cells.columns if name not in used]
        notes += [f"Covariates: {listing(found.free)}."] * bool(found.free)
        notes += [f"Columns left out: {listing(unused)}."] * bool(unused)
        if unit and self.unit and not same_unit(unit, self.unit):
            raise DataError(
                f"The header says {quote(unit)}, but unit= says {quote(self.unit)}, and numbers "
                "are not converted. Leave unit= out, or rename the column."
            )
        build: Any = LifetimeData.interval if "lower" in rows else LifetimeData
        data = build(**rows, unit=unit if self.unit is None else self.unit)
        return data.replace(notes=notes)


def _marks_note(states: Integers, entered: bool) -> str:
    if entered:
        return "Times such as (2, 5+] give the ages at entry and at exit; + means still running."
    meanings = {
        codes.RUNNING: "Times marked with + or > are of units still running.",
        codes.LEFT: "Times marked with < or - are of units that had failed by then.",
        codes.INTERVAL: "Pairs of times are of units that failed between them.",
    }
    return " ".join(text for state, text in meanings.items() if state in states)


def drop_unused_rows(cells: Cells, found: Assignment) -> None:
    """Leave out the rows that Stata marks as not in the analysis."""
    if "used" in found.roles:
        name = found.roles["used"]
        used = [not is_missing(x) and codes.codes_of([x]) != {"0"} for x in cells.columns[name]]
        if lost := used.count(False):
            cells.notes.append(f"Skipped the rows in which {quote(name)} is 0 ({lost:,}).")
            cells.keep(np.flatnonzero(used))
