"""The usual names of columns, and the units written beside them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable

_UNITS = {
    "seconds": "s sec secs second",
    "minutes": "min mins minute",
    "hours": "h hr hrs hour",
    "days": "d day",
    "weeks": "wk wks week",
    "months": "month",
    "years": "y yr yrs year",
    "cycles": "cycle",
    "km": "kilometres kilometers",
    "miles": "mi",
    "revolutions": "revs",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in (unit, *words.split())}
_ANY_UNIT = "|".join(_UNITS)

_NAMES = {
    "time": rf"t|ttf|age|hrs|mileage|(operating |running |service )?({_ANY_UNIT})|durations?"
    r"|life|life ?times?|(failure |survival |operating |running |run |service |event )?times?"
    rf"|(time|age|{_ANY_UNIT}) (to|at) (failure|fail|event|f or s)",
    "event": r"events?|status|failed|fail|failure|(event )?observed|dead|death|died"
    r"|(is|has) failed|(event|failure) (flag|indicator|status)",
    "lower": r"(lower|left)( bound| limit| time)?|last inspected",
    "upper": r"(upper|right)( bound| limit| time)?",
    "entry": r"entry( time| age)?",
    "count": r"counts?|quantity|qty|number (of units|in state)",
    "start": r"(start|begin|install|installation|in service)( date| time)?|from"
    r"|(date )?(started|installed)( on| at)?",
    "end": r"(end|stop|finish|removal|failure|last seen)( date| time)?|to"
    r"|(date )?(ended|removed|stopped)( on| at)?",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _NAMES.items()}
_BRACKETS = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_LONGEST = 200


def key(name: Hashable) -> str:
    """Return a name without its case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def split_name(name: Hashable) -> tuple[str, str | None]:
    """Return a name as plain words, and its unit or other remark: "time" and "hours"."""
    text, remark = str(name).strip()[:_LONGEST], None
    if match := _BRACKETS.fullmatch(text):
        text, remark = match[1], match[2].strip().removeprefix("in ") or None
    words = re.findall(r"[^\W_]+", key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    if remark is None and len(words) > 1 and words[-1] in UNITS:
        stem = " ".join(words[:-1]).removesuffix(" in")
        if any(pattern.fullmatch(stem) for pattern in _PATTERNS.values()):
            return stem, UNITS[words[-1]]
    return " ".join(words), remark and UNITS.get(remark.lower(), remark)


def suggests(name: Hashable, role: str) -> bool:
    """Say whether `name` is one of the usual names for a column that plays `role`."""
    return bool(_PATTERNS[role].fullmatch(split_name(name)[0]))


def unit_of(name: Hashable) -> str | None:
    """Return the unit that a name gives, as "Time (h)" and "Hours to failure" do."""
    stem, remark = split_name(name)
    return remark or next((word for word in stem.split() if word in _UNITS), None)
