"""What a column's values could be, and the questions to ask where a meaning would be a guess."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable

import numpy as np

from ..data.checks import DataError, listing
from .cells import Column, distinct, is_missing
from .headers import is_about_censoring, split_name, suggests
from .roles import FLAGS, Assignment
from .values import codes
from .values.dates import holds_dates, may_be_serials
from .values.numerals import rough

# Left as covariates, columns with such names could silently give a wrong answer.
_SUSPECT = {
    "count": re.compile(
        r"n|num|number|counts?|qty|quantity|freq|frequency|units|weights?|anzahl"
        r"|(n|no|num|number)( of)? (units|items|failures|failed|parts)"
    ),
    "entry": re.compile(r"(t ?)?start( ?(time|age))?|entered|entry.*|.*trunc.*"),
}
_FORMS = ({"time"}, {"lower", "upper"}, {"start", "end"})


def suspected_role(name: Hashable) -> str | None:
    """Return the role that a name hints at, without being sure to mean it."""
    stem = split_name(name)[0]
    return next((role for role, pattern in _SUSPECT.items() if pattern.fullmatch(stem)), None)


def sides(column: Column) -> set[str]:
    """Return the kinds of truncation that a column names; none if it holds anything else."""
    found = codes.codes_of(column)
    return found if found <= {"left", "right"} else set()


def flags(found: Assignment, names: Iterable[Hashable]) -> list[Hashable]:
    """Return the columns that have the name or the words of a status, and its values."""
    return [
        name
        for name in names
        if len(codes.states_in(column := found.columns[name])) > 1
        or (
            (suggests(name, "event") or is_about_censoring(name))
            and (
                codes.codes_of(column) <= {"-1", "0", "1", "2", "3"}
                or codes.is_yes_or_no(column)
                or any(codes.states_in([cell]) for cell in distinct(column)[:20])
            )
        )
    ]


def counts(found: Assignment, name: Hashable) -> bool:
    """Say whether a column such as "n" counts units, and is no serial number, load or frequency."""
    values, (stem, remark) = rough(found.columns[name]), split_name(name)
    if remark or not ((values >= 0) & (values % 1 == 0)).all():
        return False
    levels, repeats = np.unique(values, return_counts=True)
    serial = len(levels) == len(values) > 2 and np.ptp(values) == len(values) - 1
    designed = repeats.min() >= 3 and repeats.max() <= 3 * repeats.min() and levels.max() > 1
    if serial or (designed and (len(levels) == 1 or 1 not in levels or "freq" in stem)):
        return False
    if found.has("event") and suggests(found.roles["event"], "failures") and "freq" not in stem:
        # Out of n, so many failed?
        failing = values[rough(found.columns[found.roles["event"]]) > 0]
        return not (failing.size and failing.min() > 1)
    return (
        stem == "n"
        or "freq" in stem
        or bool(1 in levels and ("weight" in stem or repeats.max() > 1))
    )


def _may_be_flag(column: Column) -> bool:
    """Say whether a column could say who failed, or how many."""
    cells = [cell for cell in distinct(column) if not is_missing(cell)]
    values = rough(cells)
    if np.isfinite(values).all():
        whole = (values % 1 == 0).all()
        return bool(whole and (np.isin(values, (0, 1)).any() or (np.abs(values) < 10).all()))
    stems = {re.sub(r"\d+$", "#", str(cell)) for cell in cells}
    return not (len(stems) == 1 < len(cells))


def check_form(found: Assignment) -> None:
    """Require one time, two dates or two bounds, with at most one flag."""
    roles, names = found.roles, listing(found.columns)
    forms = [form for form in _FORMS if form & roles.keys()]
    clash = [roles[role] for role in ("time", "start", "end") if role in roles]
    if clash and found.has("lower", "upper"):
        raise DataError(
            f"There are bounds as well as {listing(clash)}, and only one form can be used. "
            f"Pass time={clash[0]!r} to use times, or ignore={clash!r} to use lower and upper."
        )
    if len(forms) > 1:
        raise DataError("Only one form can be used. Pass either time=, or start= and end=.")
    if not forms and (first := found.named("start")) and (last := found.named("end")):
        a, b = repr(first[0]), repr(last[0])
        difference = f"start={a}, end={b} if the age is their difference"
        if may_be_serials(rough(found.columns[first[0]])):
            difference += ", as with Excel's numbers for dates"
        raise DataError(
            f"Columns {a} and {b} can be read three ways. Pass lower={a}, upper={b} if units "
            f"failed between these ages; entry={a}, time={b} if they were watched from one age to "
            f"the other; or {difference}."
        )
    if not forms:
        raise DataError(
            f"No column is called 'time'; the columns are {names}. Name the one that holds "
            "the times with time=, bounds with lower= and upper=, or dates with start= and end=."
        )
    if not forms[0] <= roles.keys():
        pair = "Bounds need two columns. Name them with lower= and upper="
        if "start" in forms[0]:
            pair = "Dates need two columns. Name them with start= and end="
        raise DataError(f"{pair}, from {names}.")
    if all(map(found.has, FLAGS)):
        raise DataError("event= and censored= are opposite ways to say one thing. Pass only one.")
    if found.has("inspected") != found.has("failures"):
        raise DataError(
            "An inspection table needs the numbers inspected and found failed. Name them with "
            f"inspected= and failures=, from {names}."
        )
    if found.has("inspected") and (extra := {*FLAGS, "count", "mode", "lower"} & roles.keys()):
        raise DataError(f"An inspection table has one column of ages, and no {min(extra)}=.")


def _question(found: Assignment, name: Hashable) -> str | None:
    """Return the readings of a leftover column that might change what the rows mean."""
    column, role = found.columns[name], suspected_role(name)
    settled = found.given & {*FLAGS} or (found.convention and found.has("event"))
    if is_about_censoring(name) and not settled and not found.has("inspected"):
        return (
            f"can be read two ways. Pass censored={name!r} if 1 means still running, or "
            f"event={name!r} if 1 means failed"
        )
    if holds_dates(column):
        return None
    truncating = "trunc" in split_name(name)[0] or suggests(name, "truncation")
    if truncating and not found.has("entry", "cutoff", "truncation"):
        return (
            f"can be read two ways. Pass entry={name!r} if units were watched only from these "
            f"ages, or cutoff={name!r} if they are known only because they failed by then"
        )
    if role == "count" and not found.has("count", "inspected"):
        ask = f"may hold numbers of units. If so, pass count={name!r}"
        if found.has("event") and suggests(event := found.roles["event"], "failures"):
            ask += f", or inspected={name!r}, failures={event!r} if that many of them had failed"
        return ask
    entering = role == "entry" and not truncating
    if suggests(name, "entry age") and found.has("time"):
        # Ages in years beside days in a trial would not all come before the times.
        entering |= bool((rough(column) <= rough(found.columns[found.roles["time"]])).all())
    if entering and not found.has("entry"):
        return f"may hold ages at entry. If so, pass entry={name!r}"
    return None


def check_unexplained(found: Assignment) -> None:
    """Refuse a leftover column that might change what the rows mean."""
    for name in found.free:
        if ask := _question(found, name):
            raise DataError(
                f"Column {name!r} {ask}; otherwise pass covariates=[{name!r}] or ignore=[{name!r}]."
            )
    if found.has(*FLAGS, "upper", "mode", "inspected", "cutoff", "truncation") or found.marked():
        return
    if not (free := [n for n in found.unexplained() if _may_be_flag(found.columns[n])]):
        return
    likely = min(free, key=lambda name: len(distinct(found.columns[name][:1000])))
    ask = f"event={likely!r} if 1 means failed, or censored={likely!r} if 1 means still running"
    if not np.isfinite(rough(found.columns[likely][:100])).any():
        ask = f"event={likely!r} if it does, or mode={likely!r} if it holds modes of failure"
    raise DataError(
        f"There is no 'event' column, and {listing(free)} may say which units failed. Pass {ask}. "
        f"If every unit failed, pass covariates={free!r} or ignore={free!r}."
    )
