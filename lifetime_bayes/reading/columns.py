"""Decide what each column of a table means."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..data.checks import DataError, is_sequence, listing
from . import doubts, histories, warranty
from .cells import Cells, Column, is_missing, is_value
from .conventions import CONVENTIONS, MINITAB, OWN
from .headers import is_about_censoring, key, known_unit, split_name, suggests
from .roles import FLAGS, TIMES, Assignment
from .values import codes
from .values.dates import holds_dates
from .values.numerals import rough

_CENSORED = re.compile(r"(is |right )?(censored|suspended)|run.?out")
_AGE = re.compile(r"age( at)?( (exit|out|end|death|failure|event))?|exit age|age ?exit")
_NOT_A_STATUS = re.compile(r".*(temp|unit|scale|deg|side|hand|position|direction|grade).*")
_USUAL_REMARK = re.compile(r"|[01]/[01]|y(es)?/no?|true/false|1 ?= ?(fail\w*|yes)|f(/| or )s")


def _find(wanted: Any, names: Sequence[Hashable], argument: str) -> Hashable:
    """Return the column that an argument names, if need be ignoring case and then units."""
    if not isinstance(wanted, str | int):
        raise DataError(f"{argument}= takes the name of a column, not a {type(wanted).__name__}.")
    matches: list[Hashable] = [n for n in names if n == wanted]
    matches = matches or [n for n in names if key(n) == key(wanted)]
    matches = matches or [n for n in names if split_name(n)[0] == key(wanted)]
    if len(matches) != 1:
        raise DataError(
            f"{argument}={wanted!r} does not name exactly one column. "
            f"The columns are {listing(names)}."
        )
    return matches[0]


def _find_all(wanted: Any, names: Sequence[Hashable], argument: str) -> list[Hashable]:
    several = [] if wanted is None else wanted if is_sequence(wanted) else [wanted]
    return [_find(name, names, argument) for name in several]


def _find_or_fill(cells: Cells, role: str, wanted: Any) -> Hashable:
    """Return the column for a role. An entry or a cutoff may be one age or date for all rows."""
    try:
        return _find(wanted, list(cells.columns), role)
    except DataError:
        if role not in ("entry", "cutoff") or is_sequence(wanted) or isinstance(wanted, bool):
            raise
        if isinstance(wanted, str) and not holds_dates([wanted]):
            if not is_value(wanted):
                raise
            with suppress(ValueError):
                wanted = float(wanted)
    cells.columns[name := f"{role}="] = [wanted] * len(cells.lines)
    return name


def _follow_convention(found: Assignment, dated: bool) -> None:
    """Take the columns of the first layout that fits, and that the user's choices agree with."""
    mine = [*found.free, *found.roles.values()]
    columns = {name: column for name, column in found.columns.items() if name in mine}
    for convention in CONVENTIONS:
        if (roles := convention.match(columns)) is None:
            continue
        others = [name for name in found.free if name not in roles.values()]
        if convention.terse and any(suggests(n, "time") and not _is_age(n) for n in others):
            continue
        flags = doubts.flags(found, others)
        if convention.terse and convention.codes and flags:
            continue
        bounded = any(codes.INTERVAL in codes.states_in(columns[name]) for name in flags)
        if convention is MINITAB and (dated or found.has(*FLAGS) or (flags and not bounded)):
            continue
        if any(found.has(role) and role not in roles for role in (*TIMES, "censored")):
            continue
        given = {name: role for role, name in found.roles.items()}
        if any(given.get(name, role) != role for role, name in roles.items()):
            continue
        if any(found.roles.get(role, roles[role]) != roles[role] for role in convention.needs):
            continue
        for role, name in roles.items():
            found.take(role, [name])
        # Whoever names the event column has been told that 1 means failed there.
        if not found.given & {"event"} or convention.codes.get("1") != codes.RUNNING:
            found.convention = convention
        return


def _is_age(name: Hashable) -> bool:
    return split_name(name)[0] == "age"


def _find_times(found: Assignment, dated: bool) -> None:
    columns, timed = found.columns, found.has("time", "start", "end")
    # L and R beside a column of times are more likely an inductance and a resistance, and
    # T a temperature.
    weak = found.has(*FLAGS) or any(
        split_name(n)[0][:2] in ("l", "t ") for n in found.named("lower")
    )
    if not timed and not (weak and any(not _is_age(n) for n in found.named("time"))):
        pair = found.has("lower", "upper") or (found.named("lower") and found.named("upper"))
        for role in ("lower", "upper"):
            found.take(role, [n for n in found.named(role) if pair or key(n) == role])
    bounded = found.has("lower", "upper")
    if not timed and not (bounded and (found.given & {"lower", "upper"} or found.convention)):
        # "Age" is as often a covariate, so it counts only if nothing else could be the time.
        names = [n for n in found.named("time") if not _is_age(n)]
        names = names or [n for n in found.free if known_unit(split_name(n)[1]) and not bounded]
        names = [n for n in names if not suggests(n, "entry") and not _is_age(n)]
        found.take("time", [n for n in names if not holds_dates(columns[n])])
    if not found.has("time", "lower", "upper"):
        dated = dated or any(holds_dates(columns[name]) for name in found.named("start"))
        if dated or found.has("start", "end"):
            found.take("start", found.named("start"))
            dates = [n for n in found.named("event") if holds_dates(columns[n])]
            found.take("end", found.named("end") or dates)
    if not found.has(*TIMES):
        found.take("time", [n for n in found.named("loose time") if not holds_dates(columns[n])])
    if not found.has(*TIMES) and (found.named("entry") or found.named("entry age")):
        found.take("time", [n for n in found.free if _AGE.fullmatch(split_name(n)[0])])


def _speaks(found: Assignment, name: Hashable) -> bool:
    """Say whether a column under an unusual name holds words that can only be a status."""
    states = codes.states_in(column := found.columns[name])
    if is_about_censoring(name) or not states:
        return bool(states)
    if (words := codes.codes_of(column)) == {"f", "c"}:
        return not any(_NOT_A_STATUS.fullmatch(key(other)) for other in found.columns)
    if words in ({"left", "right"}, {"f", "r"}):  # or front and rear
        return False
    return len(states) > 1 and (codes.RUNNING in states or found.has("upper"))


def _find_flag(found: Assignment, coded: bool) -> None:
    """Find the column that says who failed; `coded` if the user named the code of that."""
    if found.has(*FLAGS):
        return
    plain = []
    for name in found.named("event"):
        # A remark such as "(1 = censored)" may reverse the usual meaning.
        usual = _USUAL_REMARK.fullmatch(key(split_name(name)[1] or ""))
        # Bounds need no status, so beside them this may be the name of a covariate.
        needed = not found.has("upper") or doubts.flags(found, [name])
        plain += [name] * bool((usual and needed) or coded)
    found.take("event", plain)
    if found.has("event"):
        return
    worded = [name for name in found.free if _speaks(found, name)]
    for name in filter(is_about_censoring, found.free):
        answers = _CENSORED.fullmatch(key(name)) and codes.is_yes_or_no(found.columns[name])
        worded += [name] * bool((coded or answers) and name not in worded)
    found.take("censored" if any(map(is_about_censoring, worded)) else "event", worded)


def _find_truncation(found: Assignment) -> None:
    columns = found.columns
    found.take("side", [n for n in found.named("side") if doubts.sides(columns[n])])
    if found.has("side"):
        found.take("truncation", found.named("truncation"))
    dated = found.has("start") and holds_dates(columns[found.roles["start"]])
    names = found.named("entry") + (found.named("entry date") if dated else [])
    names = [name for name in names if not doubts.says_whether(found, name)]
    found.take("entry", [n for n in dict.fromkeys(names) if dated or not holds_dates(columns[n])])
    if found.has("time") and _AGE.fullmatch(split_name(found.roles["time"])[0]):
        found.take("entry", found.named("entry age"))


def _find_cutoff(found: Assignment, failed: Any) -> None:
    """Find the ages of right truncation, which a cutoff voltage or the end of a test is not."""
    if (last := found.roles.get("time", found.roles.get("upper"))) is None:
        return
    for name in found.named("cutoff"):
        limits, remark = rough(found.columns[name]), split_name(name)[1]
        unfit = rough(found.columns[last]) > limits
        for role in filter(found.has, FLAGS):
            with suppress(DataError):  # faulty codes are reported when the rows are built
                states = codes.read_states(found.columns[found.roles[role]], "", role, failed, [])
                unfit |= (states == codes.RUNNING) & np.isfinite(limits)
        timed = not remark or known_unit(remark) or remark == split_name(last)[1]
        if ("trunc" in key(name) or (timed and not unfit.any())) and not doubts.says_whether(
            found, name
        ):
            found.take("cutoff", [name] * bool(np.isfinite(limits).any()))


def _find_tally(found: Assignment) -> None:
    """Find the numbers inspected and found failed."""
    names = doubts.tallies(found, "inspected")
    if found.has("failures") or doubts.tallies(found, "failures"):
        names = names or doubts.tallies(found, "loose inspected")
    failures = [n for n in found.named("failures") if np.isfinite(rough(found.columns[n])).any()]
    if found.has("failures") or (failures and not found.has(*FLAGS, "count")):
        found.take("inspected", names or found.named("loose count") * found.has("failures"))
    if found.has("inspected"):
        found.take("failures", failures or found.named("event"))
        # These follow from the two numbers, and as covariates would part the rows into groups.
        derived = found.named("survivors") + found.named("estimate")
        found.free = [name for name in found.free if name not in derived]


def _find_modes(found: Assignment) -> None:
    """Find a column of failure modes, which an operating mode is not."""
    flagged = found.has(*FLAGS, "upper") or found.marked()
    for name in found.named("mode"):
        column = found.columns[name]
        if flagged or not np.isfinite(rough(column[:100])).any():
            found.take("mode", [name])
            return


def _find_last_resort(found: Assignment) -> None:
    """Take the only column that is left as the time."""
    names = found.unexplained() or (found.free if len(found.columns) == 1 else [])
    if len(names) > 1:
        names = [name for name in names if not doubts.suspected_role(name)]
        names *= all(_is_age(name) for name in names)
    if found.has(*TIMES) or len(names) != 1:
        return
    name, stem = names[0], split_name(names[0])[0]
    # A name with digits may be a mistyped first value.
    doubtful = re.search(r"\d", stem) and not stem.startswith("column ") and name != 0
    other = is_about_censoring(name) or doubts.suspected_role(name)
    numbers = any(map(is_value, found.columns[name][:5])) or stem.startswith("column ")
    if numbers and not doubtful and not other:
        found.take("time", names)


def _are_row_names(name: Hashable, column: Column) -> bool:
    if name != "column 1" or len(column) < 3 or any(map(is_missing, column[:100])):
        return False
    numbers = rough(column)
    return bool((numbers % 1 == 0).all()) and len(np.unique(numbers)) == len(numbers)


def assign_columns(
    cells: Cells,
    chosen: Mapping[str, Any],
    covariates: str | Iterable[Hashable] | None,
    ignore: str | Iterable[Hashable] | None,
    values: Mapping[str, Any],
) -> Assignment:
    """Return the column for each role ("time", "event", ...), with the covariates as ``free``.

    Parameters
    ----------
    cells : Cells
    chosen : mapping
        The column that the user named for each role, or None.
    covariates, ignore
        As in `read_data`.
    values : mapping
        Its arguments that say how values are read.
    """
    roles = {r: _find_or_fill(cells, r, name) for r, name in chosen.items() if name is not None}
    columns, names = cells.columns, list(cells.columns)
    kept = _find_all(covariates, names, "covariates")
    if "mode" in roles and roles["mode"] == roles.get("event"):
        del roles["event"]
    used = [name for role, name in roles.items() if role != "mode"]
    used += [*kept, *_find_all(ignore, names, "ignore")]
    if len(set(used)) < len(used):
        twice = next(name for name in used if used.count(name) > 1)
        raise DataError(f"Column {twice!r} is named twice in the arguments. Give it one meaning.")
    found = Assignment(columns, roles, [n for n in names if n not in (*used, *roles.values())])
    if not warranty.find_returns(found):
        _follow_convention(found, dated := values["until"] is not None)
        _find_times(found, dated)
        _find_tally(found)
        _find_truncation(found)
        histories.find_id(found)
        if not found.has("inspected", "failures"):
            _find_flag(found, values["failed"] is not None and not found.has("mode"))
            found.take("count", [n for n in found.named("count") if split_name(n)[1] is None])
            _find_modes(found)
        _find_cutoff(found, values["failed"])
        _find_last_resort(found)
        if found.has(*TIMES) and not found.has("inspected"):
            found.take("count", [n for n in found.named("loose count") if doubts.counts(found, n)])
        doubts.check_form(found)
        doubts.check_unexplained(found)
    if "mode" in found.roles and "mode" not in found.given and found.convention is not OWN:
        # Where it is not the only word on who failed, it may serve as a covariate too.
        also = found.has(*FLAGS, "upper") or found.marked()
        found.free = [n for n in names if n in found.free or (also and n == found.roles["mode"])]
    found.free = [name for name in found.free if not _are_row_names(name, columns[name])]
    found.free = found.free if covariates is None else kept
    return found
