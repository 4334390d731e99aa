"""The usual names of columns, and the units written beside them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable

_UNITS = {
    "milliseconds": "ms msec millisecond",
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
    "operations": "",
    "actuations": "",
    "landings": "",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in (unit, *words.split())}
_MULTIPLE = r"(?:k|kilo|mega|(?:hundred|thousand|million|10+)s?(?: of)?) ?"
_ANY_UNIT = rf"(?:{_MULTIPLE})?(?:{'|'.join(_UNITS)}|kilomet(?:er|re)s)"
_AGE = rf"(?:time|t|age|{_ANY_UNIT})"
_SO_MANY = r"(?:(?:n|no|num|number|qty|quantity|units|total)(?: of)?(?: units)? ?)?"

_NAMES = {
    "time": rf"t|ttf|age|hrs|mileage|(operating |running |service )?{_ANY_UNIT}|durations?"
    r"|life|life ?times?|(failure |survival |operating |running |run |service |event )?times?"
    rf"|{_AGE} (to|at) (failure|fail|event|f or s|inspection)|state end time|time (failed|f or s)"
    r"|futime|stime|inspection (time|age)",
    "loose time": rf"(study|fail|surv|follow ?up) ?time|survival (in )?{_ANY_UNIT}",
    "second time": r"time ?2",
    "event": r"events?|status|failed|fail|failure|(event )?observed|dead|death|died|fustat"
    r"|(is|has) failed|(event|failure) (flag|indicator|status)|(state|condition) f or s",
    "lower": rf"(lower|left)( bound| limit| endpoint| {_AGE})?|last inspected|l|ltime"
    rf"|(?!t low?$){_AGE} (l|lo|low|lower|left)",
    "upper": rf"(upper|right)( bound| limit| endpoint| {_AGE})?|r|u|rtime"
    rf"|(?!t hi){_AGE} (u|r|hi|high|upper|right)",
    "entry": r"entry( time| age)?|left trunc(ation|ated)?( time| age| at)?",
    "entry age": r"age ?(at )?entry|enter",
    "entry date": r"(entry|entered)( date| on)?|date (of entry|entered)|first seen"
    r"|(observation|monitoring|records?|study) (start|begin|began)( date)?"
    r"|(observed|watched|monitored) (from|since)",
    "cutoff": r"cut ?off( time| age)?|right trunc(ation|ated)?( time| age| at)?",
    "truncation": rf"trun(c|cation)?( ?{_AGE})?",
    "side": r"trun(c|cation)?( ?(type|side|kind))?",
    "count": r"counts?|quantity|qty|number (of units|in state|in group)",
    "loose count": r"n|num|number|freq|frequency|frequencies|units|weights?|anzahl"
    r"|(n|no|num|number)( of)? (units|items|parts|events|obs|observations)",
    "mode": r"(fail(ure)? )?(modes?|causes?)|(mode|cause) of (failure|death)"
    r"|failure (type|mechanism)",
    "inspected": rf"{_SO_MANY}(inspected|examined|at risk)|n ?risk"
    r"|(n|no|num|number|qty|quantity|units|total)( of)?( units)? ?(tested|checked)",
    "loose inspected": r"tested|checked|sample size",
    "failures": rf"{_SO_MANY}(found )?(failed|failures|fails|cracked|defective|dead|deaths|event)",
    "survivors": rf"{_SO_MANY}((not |un|non ?)(failed|cracked)|surviv(ed|ors|ing)|passed|good"
    r"|censor(ed)?|suspen(ded|sions)|withdrawn)",
    "estimate": r"(percent|pct|fraction|proportion|cum|cumulative)( .*)?|surv(ival)?|std err"
    r"|reliability|hazard",
    "shipped": rf"{_SO_MANY}(shipped|sold|delivered)|shipments?|sales|(qty|quantity) in service"
    r"|ship (qty|quantity)",
    "id": r"(.* )?id|(unit|item|specimen|subject|patient|serial)( ?(id|no|nr|number))?",
    "cohort": r"((ship|shipment|sales?|production) )?(week|month|period|date)( .*)?|cohort",
    "start": r"(start|begin|install|installation|in service)( date| time)?|from"
    r"|(date )?(started|installed)( on| at)?",
    "end": r"(end|stop|finish|removal|failure|last seen)( date| time)?|to"
    r"|(date )?(ended|removed|stopped)( on| at)?",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _NAMES.items()}
_TIMED = ("time", "event", "lower", "upper", "entry", "cutoff", "count", "start", "end")
_CENSORING = re.compile(r".*(censor|suspen).*|cens|run.?outs?")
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
        if any(_PATTERNS[role].fullmatch(stem) for role in _TIMED):
            return stem, UNITS[words[-1]]
    return " ".join(words), remark and UNITS.get(remark.lower(), remark)


def suggests(name: Hashable, role: str) -> bool:
    """Say whether `name` is one of the usual names for a column that plays `role`."""
    return bool(_PATTERNS[role].fullmatch(split_name(name)[0]))


def unit_of(name: Hashable) -> str | None:
    """Return the unit that a name gives, as "Time (h)" and "Hours to failure" do."""
    stem, remark = split_name(name)
    found = re.search(rf"\b{_ANY_UNIT}\b", stem)
    return remark or (known_unit(found[0]) if found else None)


def known_unit(text: Hashable) -> str | None:
    """Return the usual spelling of a unit of time or use, or None if it is not one."""
    text = key(text)
    return UNITS.get(text) or (text if re.fullmatch(_ANY_UNIT, text) else None)


def same_unit(first: str, second: str) -> bool:
    """Say whether two words name one unit. One that is not known may abbreviate the other."""
    known = known_unit(first), known_unit(second)
    if all(known):
        return known[0] == known[1]
    short, long = sorted((key(first).rstrip("."), key(second).rstrip(".")), key=len)
    if known_unit(short) and len(short) > 2:
        return long.startswith(short.removesuffix("s"))
    return bool(re.match(".*".join(map(re.escape, short[:8])), long[: _LONGEST // 5]))


def is_about_censoring(name: Hashable) -> bool:
    """Say whether a name speaks of censoring, in which case 1 may mean either state."""
    return bool(_CENSORING.fullmatch(key(name)))
