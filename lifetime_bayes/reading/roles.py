"""Which column plays which part, as far as that is known."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from ..data.checks import DataError, listing
from .cells import Column, distinct
from .conventions import Convention
from .headers import split_name, suggests
from .values.marks import split_marks

FLAGS = ("event", "censored")
TIMES = ("time", "lower", "upper", "start", "end")

_LABEL = re.compile(
    r"(.* )?(id|nr|no|serial|serial number)|unit|item"
    r"|specimen|sample|index|name|unnamed 0|column 1|"
)


@dataclass
class Assignment:
    """The columns that have a role so far, and those that are still `free`.

    Attributes
    ----------
    given : set
        The roles that the user assigned.
    returns : list
        A warranty table's columns of returns.
    """

    columns: Mapping[Hashable, Column]
    roles: dict[str, Hashable]
    free: list[Hashable]
    convention: Convention | None = None
    returns: list[Hashable] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.given = set(self.roles)

    def has(self, *roles: str) -> bool:
        """Say whether any of these roles is taken."""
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
        """Return the free columns that have one of a role's usual names."""
        return [name for name in self.free if suggests(name, role)]

    def marked(self) -> bool:
        """Say whether the times carry their own censoring, as "120+" does."""
        return self.has("time") and split_marks(self.columns[self.roles["time"]]) is not None

    def unexplained(self) -> list[Hashable]:
        """Return the free columns, except those that only tell the units apart."""
        return [name for name in self.free if not self._is_label(name)]

    def _is_label(self, name: Hashable) -> bool:
        column = self.columns[name]
        named = _LABEL.fullmatch(split_name(name)[0])
        return bool(named) and len(distinct(column)) == len(column) > 2
