"""The layouts of other programs, which are known by their columns taken together."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np

from .cells import Cells, Column, distinct, is_missing
from .headers import key, split_name
from .values.codes import FAILED, INTERVAL, LEFT, RUNNING, codes_of
from .values.dates import holds_dates, may_be_serials
from .values.numerals import rough

type Columns = Mapping[str, Column]


@dataclass(frozen=True)
class Convention:
    """A layout: a pattern for the name of the column in each role.

    Attributes
    ----------
    needs, allows : dict
        The columns that it must have, and those that it may have. A pattern that starts with "="
        is for the whole name; any other, for its words without their unit.
    codes : dict
        What the codes of its event column mean.
    fits : callable
        Says whether the values, by role, are as the layout has them.
    terse : bool
        Whether its names are so short that a plainer column of times takes precedence.
    """

    name: str
    needs: Mapping[str, str]
    allows: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, int] = field(default_factory=dict)
    fits: Callable[[Columns], bool] = lambda _: True
    terse: bool = False

    def match(self, columns: Mapping[Hashable, Column]) -> dict[str, Hashable] | None:
        """Return the column for each role, if the table is laid out this way."""
        roles = {}
        for role, pattern in {**self.needs, **self.allows}.items():
            whole = pattern.startswith("=")
            words = {name: key(name) if whole else split_name(name)[0] for name in columns}
            found = [n for n in columns if re.fullmatch(pattern.lstrip("="), words[n])]
            if len(found) == 1:
                roles[role] = found[0]
            elif role in self.needs:
                return None
        values = {role: columns[name] for role, name in roles.items()}
        if self.terse and self.codes and not codes_of(values["event"]) <= self.codes.keys():
            return None
        return roles if self.fits(values) else None


def _is_interval_surv(columns: Columns) -> bool:
    """R fills the second time with 1, except for an interval."""
    spare = rough(columns["event"]) != 3
    first, second = rough(columns["lower"])[spare], rough(columns["upper"])[spare]
    return bool(((first > 0) & (np.isnan(second) | (second == 1) | (second == first))).all())


def _is_counting(columns: Columns) -> bool:
    first, last = rough(columns["entry"]), rough(columns["time"])
    return bool((first < last).all()) and not may_be_serials(first)


def _are_bounds(columns: Columns) -> bool:
    """Start and end may also be dates or meter readings, but those are never open or counted.

    An empty end proves nothing, since a unit still in service has no last reading either.
    """
    first, last = rough(columns["lower"]), rough(columns["upper"])
    if holds_dates(columns["lower"]) or holds_dates(columns["upper"]):
        return False
    if np.isnan(first).any() or np.isinf(last).any() or {"*", "."} & {*distinct(columns["upper"])}:
        return True
    classes = np.isnan(last).any() and np.isin(first[first > first.min()], last).all()
    return not may_be_serials(first) and ("count" in columns or bool(classes and np.ptp(first)))


def _are_lists(columns: Columns) -> bool:
    """Zeros in a table without gaps are numbers of units, not times."""
    both = np.array([rough(columns[state]) for state in _LISTS])
    return bool(np.isnan(both).any() or both.all())


_SURPYVAL = {"0": FAILED, "1": RUNNING, "-1": LEFT, "2": INTERVAL}
_SURPYVAL_MORE = {"count": "=n", "entry": "=tl", "cutoff": "=tr"}
_STATUS = "status|event|died|death|dead|failed"

OWN = Convention(
    "lifetime_bayes",
    {role: f"={role}" for role in ("lower", "upper", "entry", "count")},
    {"cutoff": "=cutoff"},
    fits=lambda c: "cutoff" not in c or bool((rough(c["upper"]) <= rough(c["cutoff"])).all()),
)
WEIBULL_PLUS = Convention(
    "Weibull++",
    {"lower": "last inspect(ed|ion)( time)?", "upper": "state end time|time (to )?f or s"},
)
R_INTERVAL = Convention(
    "R's Surv",
    {"lower": "=time1", "upper": "=time2", "event": _STATUS},
    codes={"0": RUNNING, "1": FAILED, "2": LEFT, "3": INTERVAL},
    fits=_is_interval_surv,
)
MINITAB = Convention(
    "Minitab and JMP",
    {"lower": "(start|from)( time)?|time ?1", "upper": "(end|to)( time)?|time ?2"},
    {"count": "=freq(uency)?|counts?"},
    fits=_are_bounds,
    terse=True,
)
CONVENTIONS = (
    OWN,
    WEIBULL_PLUS,
    R_INTERVAL,
    Convention("Stata's stset", {"time": "=_t", "event": "=_d"}, {"entry": "=_t0", "used": "=_st"}),
    Convention(
        "R's Surv",
        {"entry": "t ?start|start", "time": "t ?stop|stop", "event": _STATUS},
        fits=_is_counting,
        terse=True,
    ),
    Convention(
        "entry and exit times",
        {"entry": "enter|t(ime)? ?0", "time": "exit|t|t(ime)? ?1", "event": _STATUS},
        fits=_is_counting,
        terse=True,
    ),
    Convention(
        "the package reliability",
        {"time": "event time", "event": "censor code"},
        {"count": "number of events"},
        {"0": FAILED, "1": RUNNING},
    ),
    Convention("surpyval", {"time": "=x", "event": "=c"}, _SURPYVAL_MORE, _SURPYVAL, terse=True),
    Convention(
        "surpyval",
        {"lower": "=xl", "upper": "=xr", "event": "=c"},
        _SURPYVAL_MORE,
        _SURPYVAL,
        terse=True,
    ),
    Convention("surpyval", {"lower": "=xl", "upper": "=xr"}, _SURPYVAL_MORE, terse=True),
    MINITAB,
)

_LISTS = {"Failed": "failures|failure times", "Running": "right censored|suspensions"}


def stack_lists(cells: Cells) -> None:
    """Turn a list of failures beside a list of survivors, each perhaps counted, into rows."""
    patterns = {state: f"({names})" for state, names in _LISTS.items()}
    counts = {f"{state} count": f"number of {names}" for state, names in patterns.items()}
    roles = Convention("", patterns, counts, fits=_are_lists).match(cells.columns)
    if not roles or len(roles) != len(cells.columns):
        return
    times, states, units, lines = [], [], [], []
    for state in _LISTS:
        for row, cell in enumerate(cells.columns[roles[state]]):
            count = cells.columns[roles[f"{state} count"]][row] if f"{state} count" in roles else 1
            if not is_missing(cell) or (f"{state} count" in roles and not is_missing(count)):
                times.append(cell)
                states.append(state)
                units.append(count)
                lines.append(cells.lines[row])
    unit = split_name(roles["Failed"])[1]
    cells.notes.append(
        f"Column {roles['Failed']!r} lists the times of failures, and {roles['Running']!r} those "
        "of units still running."
    )
    cells.columns = {f"time ({unit})" if unit else "time": times, "status": states, "count": units}
    cells.lines = lines
