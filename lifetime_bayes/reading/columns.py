"""Decide what each column of a table means, and refuse where that would be a guess."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..data.checks import DataError, is_sequence, listing
from .cells import Column, distinct, is_value
from .headers import UNITS, key, split_name, suggests
from .values import codes
from .values.dates import holds_dates

type Roles = dict[str, Hashable]
type Columns = Mapping[Hashable, Column]

# Left as covariates, columns with such names could silently give a wrong answer.
_SUSPECT = {
    "count": re.compile(
        r"n|num|number|counts?|qty|quantity|freq|frequency|units|weights?|anzahl"
        r"|(n|no|num|number)( of)? (units|items|failures|failed|parts)"
    ),
    "entry": re.compile(r"(t ?)?start( ?(time|age))?|entered|entry.*|.*trunc.*"),
}
_CENSORING = re.compile(r".*(censor|suspen).*|cens|run.?outs?")
_CENSORED = re.compile(r"(is |right )?(censored|suspended)|run.?out")
_LABEL = re.compile(
    r"(.* )?(id|nr|no|serial|serial number)|unit|item"
    r"|specimen|sample|index|name|unnamed 0|column 1|"
)
_FORMS = ({"time"}, {"lower", "upper"}, {"start", "end"})
_FLAGS = {"event", "censored"}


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


class _Assignment:
    """The columns that have a role so far, and those that are still `free`."""

    def __init__(self, columns: Columns, roles: Roles, free: list[Hashable]) -> None:
        self.columns, self.roles, self.free = columns, roles, free
        self.given_bounds = self.has("lower", "upper")

    def has(self, *roles: str) -> bool:
        return any(role in self.roles for role in roles)

    def take(self, role: str, matches: list[Hashable]) -> None:
        """Give an open role to its one candidate; the role's own name beats the others."""
        if role in self.roles:
            return
        matches = [name for name in matches if split_name(name)[0] == role] or matches
        if len(matches) > 1:
            raise DataError(f"Columns {listing(matches)} look alike. Choose one with {role}=.")
        if matches:
            self.roles[role] = matches[0]
            self.free.remove(matches[0])

    def named(self, role: str) -> list[Hashable]:
        return [name for name in self.free if suggests(name, role)]

    def unexplained(self) -> list[Hashable]:
        """Return the free columns, except those that only tell the units apart."""
        return [name for name in self.free if not self._is_label(name)]

    def _is_label(self, name: Hashable) -> bool:
        column = self.columns[name]
        named = _LABEL.fullmatch(split_name(name)[0])
        return bool(named) and len(distinct(column)) == len(column) > 2

    def find_times(self) -> None:
        timed = self.has("time", "start", "end")
        if not timed and not self.has(*_FLAGS):
            pair = self.has("lower", "upper") or (self.named("lower") and self.named("upper"))
            for role in ("lower", "upper"):
                self.take(role, [n for n in self.named(role) if pair or key(n) == role])
        bounded = self.has("lower", "upper")
        if not timed and not (bounded and self.given_bounds):
            # "Age" is as often a covariate, so it counts only if nothing else could be the time.
            names = [n for n in self.named("time") if split_name(n)[0] != "age"]
            names = names or [n for n in self.free if split_name(n)[1] in UNITS and not bounded]
            names = [n for n in names if not suggests(n, "entry") and split_name(n)[0] != "age"]
            self.take("time", [n for n in names if not holds_dates(self.columns[n])])
        if not self.has("time", "lower", "upper"):
            dated = any(holds_dates(self.columns[name]) for name in self.named("start"))
            if dated or self.has("start", "end"):
                self.take("start", self.named("start"))
                self.take("end", self.named("end"))

    def find_flag(self, coded: bool) -> None:
        """Find the column that says who failed; `coded` if the user named the code of that."""
        if self.has(*_FLAGS) or (self.has("lower", "upper") and self.given_bounds):
            return
        plain = []
        for name in self.named("event"):
            # A remark such as "(1 = censored)" may reverse the usual meaning.
            remark = key(split_name(name)[1] or "")
            usual = re.fullmatch(r"|[01]/[01]|y(es)?/no?|true/false|1 ?= ?(fail\w*|yes)", remark)
            plain += [name] * bool(usual or coded)
        self.take("event", plain)
        if self.has("event", "lower", "upper"):
            return
        worded = [
            name
            for name in self.free
            if codes.speaks_for_itself(self.columns[name], both=not _is_about_censoring(name))
        ]
        for name in filter(_is_about_censoring, self.free):
            answers = _CENSORED.fullmatch(key(name)) and codes.is_yes_or_no(self.columns[name])
            worded += [name] * bool((coded or answers) and name not in worded)
        self.take("censored" if any(map(_is_about_censoring, worded)) else "event", worded)

    def find_last_resort(self) -> None:
        """Take the only column that is left as the time."""
        names = self.unexplained() or (self.free if len(self.columns) == 1 else [])
        if self.has("time", "lower", "upper", "start", "end") or len(names) != 1:
            return
        name, stem = names[0], split_name(names[0])[0]
        # A name with digits may be a mistyped first value.
        doubtful = re.search(r"\d", stem) and not stem.startswith("column ") and name != 0
        other = _is_about_censoring(name) or any(p.fullmatch(stem) for p in _SUSPECT.values())
        numbers = any(map(is_value, self.columns[name][:5])) or stem.startswith("column ")
        if numbers and not doubtful and not other:
            self.take("time", names)

    def check_form(self) -> None:
        """Require a time or two dates, with at most one flag, or else two bounds."""
        roles, names = self.roles, listing(self.columns)
        forms = [form for form in _FORMS if form & roles.keys()]
        clash = [roles[r] for r in ("time", "start", "end", "event", "censored") if r in roles]
        if clash and self.has("lower", "upper"):
            raise DataError(
                f"There are bounds as well as {listing(clash)}, and only one form can be used. "
                f"Pass time= to use times, or ignore={clash!r} to use lower and upper."
            )
        if len(forms) > 1:
            raise DataError("Only one form can be used. Pass either time=, or start= and end=.")
        if not forms:
            raise DataError(
                f"No column is called 'time'; the columns are {names}. Name the one that holds "
                "the times with time=, bounds with lower= and upper=, or dates with start= and "
                "end=."
            )
        if not forms[0] <= roles.keys():
            pair = "Bounds need two columns. Name them with lower= and upper="
            if "start" in forms[0]:
                pair = "Dates need two columns. Name them with start= and end="
            raise DataError(f"{pair}, from {names}.")
        if roles.keys() >= _FLAGS:
            raise DataError(
                "event= and censored= are opposite ways to say one thing. Pass only one."
            )

    def check_unexplained(self, flagged: bool) -> None:
        """Refuse a leftover column that might change what the rows mean."""
        for name in self.free:
            otherwise = f"otherwise pass covariates=[{name!r}] or ignore=[{name!r}]."
            if _is_about_censoring(name) and not flagged:
                raise DataError(
                    f"Column {name!r} can be read two ways. Pass censored={name!r} if 1 means "
                    f"still running, or event={name!r} if 1 means failed; {otherwise}"
                )
            for role, pattern in _SUSPECT.items():
                suspect = role not in self.roles and pattern.fullmatch(split_name(name)[0])
                if suspect and not holds_dates(self.columns[name]):
                    meaning = "numbers of units" if role == "count" else "ages at entry"
                    raise DataError(
                        f"Column {name!r} may hold {meaning}. If so, pass {role}={name!r}; "
                        f"{otherwise}"
                    )
        if self.has(*_FLAGS, "upper") or not (free := self.unexplained()):
            return
        if self.has("time") and codes.split_marks(self.columns[self.roles["time"]])[1] is not None:
            return
        likely = min(free, key=lambda name: len(distinct(self.columns[name][:1000])))
        raise DataError(
            f"There is no 'event' column, and {listing(free)} may say which units failed. "
            f"Pass event={likely!r} if 1 means failed, or censored={likely!r} if 1 means still "
            f"running. If every unit failed, pass covariates={free!r} or ignore={free!r}."
        )


def _is_about_censoring(name: Hashable) -> bool:
    return bool(_CENSORING.fullmatch(key(name)))


def assign_columns(
    columns: Columns,
    chosen: Mapping[str, Hashable | None],
    covariates: str | Iterable[Hashable] | None,
    ignore: str | Iterable[Hashable] | None,
    coded: bool,
) -> tuple[Roles, list[Hashable]]:
    """Return the column for each role ("time", "event", ...) and the columns kept as covariates.

    Parameters
    ----------
    columns : mapping
        The table's cells, by column name.
    chosen : mapping
        The column that the user named for each role, or None.
    covariates, ignore
        As in `read_data`.
    coded : bool
        Whether the user named the code of a failure.
    """
    names = list(columns)
    roles = {role: _find(name, names, role) for role, name in chosen.items() if name is not None}
    kept = _find_all(covariates, names, "covariates")
    used = [*roles.values(), *kept, *_find_all(ignore, names, "ignore")]
    if len(set(used)) < len(used):
        twice = next(name for name in used if used.count(name) > 1)
        raise DataError(f"Column {twice!r} is named twice in the arguments. Give it one meaning.")
    found = _Assignment(columns, roles, [name for name in names if name not in used])
    flagged = found.has(*_FLAGS)
    found.find_times()
    found.find_flag(coded)
    found.take("entry", [n for n in found.named("entry") if not holds_dates(columns[n])])
    found.take("count", [n for n in found.named("count") if split_name(n)[1] is None])
    found.find_last_resort()
    found.check_form()
    found.check_unexplained(flagged)
    return roles, found.free if covariates is None else kept
