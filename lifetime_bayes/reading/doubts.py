"""What a column's values could be, and the questions to ask where a meaning would be a guess."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable

import numpy as np

from ..data.checks import DataError, listing
from .cells import Column, distinct, is_missing
from .headers import is_about_censoring, split_name, suggests, unit_of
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
_LEFT_CENSORED = re.compile(r"(is )?(left|interval) ?cens.*")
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


def says_whether(found: Assignment, name: Hashable) -> bool:
    """Say whether a column such as "left truncated" holds a flag, and no ages."""
    named = split_name(name)[0].endswith("truncated")
    return named and codes.codes_of(found.columns[name]) <= {"0", "1"}


def tallies(found: Assignment, role: str) -> list[Hashable]:
    """Return the free columns that have one of a role's names, and numbers beyond a flag's."""
    return [name for name in found.named(role) if (rough(found.columns[name]) > 1).any()]


def counts(found: Assignment, name: Hashable) -> bool:
    """Say whether a column such as "n" counts units, and is no serial number, load or frequency."""
    values, (stem, remark) = rough(found.columns[name]), split_name(name)
    if remark or not ((values >= 0) & (values % 1 == 0)).all():
        return False
    levels, repeats = np.unique(values, return_counts=True)
    # Cycles have a frequency of their own, and only a table of frequencies lists empty classes.
    cycles = "cycles" in (unit_of(found.roles.get("time", "")) or "")
    if (stem == "frequency" and cycles) or ("freq" not in stem and 0 in levels):
        return False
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
        whole = cells and (values % 1 == 0).all()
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


def _is_binary(column: Column) -> bool:
    found = codes.codes_of(column)
    return len(found) == 2 and (found == {"0", "1"} or codes.is_yes_or_no(column))


def _as_status(name: Hashable, column: Column) -> str:
    """Return the ways to take a column as the status that its values allow."""
    if codes.codes_of(column) <= {"0", "1"} or codes.is_yes_or_no(column):
        return f"censored={name!r} if 1 means still running, or event={name!r} if 1 means failed"
    return f"event={name!r} and, with failed=, its codes of a failure"


def _tally_question(found: Assignment, name: Hashable) -> str | None:
    """Return the readings of a leftover column of numbers failed, surviving or inspected."""
    event = found.roles.get("event", "")
    failures = [n for n in (*found.free, *found.roles.values()) if suggests(n, "failures")]
    failures = [n for n in failures if split_name(n)[0] != "event"]
    if found.has("inspected") or not failures or not (rough(found.columns[name]) > 1).any():
        return None
    if suggests(name, "survivors"):
        return (
            "may hold numbers of survivors. If so, give the failures and the survivors a row "
            "each, with a status (F, Left or Interval, and S) and a count"
        )
    if name in failures and not found.has(*FLAGS, "count"):
        return f"may hold numbers of units. If so, pass count={name!r}"
    if suggests(name, "loose inspected") and event in failures and not found.has("count"):
        return f"may hold numbers inspected. If so, pass inspected={name!r}, failures={event!r}"
    return None


def _question(found: Assignment, name: Hashable) -> str | None:
    """Return the readings of a leftover column that might change what the rows mean."""
    column, role = found.columns[name], suspected_role(name)
    settled = found.given & {*FLAGS} or (found.convention and found.has("event"))
    if any(suggests(name, x) for x in ("failures", "survivors", "loose inspected")) and (
        ask := _tally_question(found, name)
    ):
        return ask
    if _LEFT_CENSORED.fullmatch(split_name(name)[0]) and not found.has("upper"):
        return (
            "may mark failures whose time is not exact. If so, replace it by a column 'status' "
            "with F, S or Left in each row, or by the bounds 'lower' and 'upper'"
        )
    if is_about_censoring(name) and not settled and not found.has("inspected"):
        return f"can be read two ways. Pass {_as_status(name, column)}"
    if holds_dates(column):
        return None
    if suggests(name, "second time") and "time" in found.roles.keys() - found.given:
        first = found.roles["time"]
        if split_name(first)[0] == "time" and (rough(column) >= rough(found.columns[first])).all():
            return (
                f"may be the second time of R's Surv. Pass entry={first!r}, time={name!r} if units "
                f"were watched from one to the other, or lower={first!r}, upper={name!r} if they "
                "failed in between"
            )
    truncating = "trunc" in split_name(name)[0] or suggests(name, "truncation")
    if truncating and not found.has("entry", "cutoff", "truncation"):
        if says_whether(found, name):
            return "says which units are truncated, but not where. Add a column 'entry' or 'cutoff'"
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
    for name in found.named("survivors") + found.free:
        if ask := _question(found, name):
            raise DataError(
                f"Column {name!r} {ask}; otherwise pass covariates=[{name!r}] or ignore=[{name!r}]."
            )
    implied = {"mode", "cutoff", "truncation"} & found.roles.keys()
    if found.has(*FLAGS, "upper", "inspected") or implied & found.given or found.marked():
        return
    if "mode" in implied and any(
        map(codes.means_running, distinct(found.columns[found.roles["mode"]]))
    ):
        return
    # A mode or a cutoff that was found only by its name does not outweigh a plain flag.
    could_be = _is_binary if implied else _may_be_flag
    if not (free := [n for n in found.unexplained() if could_be(found.columns[n])]):
        return
    likely = min(free, key=lambda name: len(distinct(found.columns[name][:1000])))
    ask = f"event={likely!r} if 1 means failed, or censored={likely!r} if 1 means still running"
    if codes.states_in(column := found.columns[likely]):
        ask = f"event={likely!r} if it does"
    elif not codes.codes_of(column) <= {"0", "1"} and not codes.is_yes_or_no(column):
        ask = f"{_as_status(likely, column)}; or mode={likely!r} if it holds modes of failure"
    raise DataError(
        f"There is no 'event' column, and {listing(free)} may say which units failed. Pass {ask}. "
        f"If every unit failed, pass covariates={free!r} or ignore={free!r}."
    )
