"""The ways of saying what became of a unit: 1/0, yes/no, F/S, Left/Right, or a mode of failure."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ...data.checks import DataError, Integers, is_sequence, listing, quote
from ..cells import Column, distinct, is_missing
from ..headers import key

FAILED, RUNNING, LEFT, INTERVAL = range(4)
MEANINGS = "failed", "still running", "failed by then", "failed between the bounds"

_WORDS = {
    FAILED: "f, fail, failed, failure, dead, died, death, event, broken, exact, uncensored, "
    "observed, report",
    RUNNING: "s, c, r, rc, uf, nf, susp, suspend, suspended, suspension, cens, censor, censored, "
    "right, right cens, right censored, r censored, running, still running, survive, survived, "
    "survivor, alive, working, in service, runout, run out, unfail, unfailed, no fail, "
    "no failure, not failed, noreport, no report",
    LEFT: "left, lc, left cens, left censored, l censored",
    INTERVAL: "interval, ic, interval censored, i censored, bin",
}
_STATES = {word: state for state, words in _WORDS.items() for word in words.split(", ")}
_INITIALS = {"l": LEFT, "i": INTERVAL, "e": FAILED}
"""These count only beside F or R, and in a column that is known to hold the status."""
_REPAIRS = dict.fromkeys(("repair", "repaired", "replaced", "replacement"), FAILED)
_REMOVALS = dict.fromkeys(("removed", "withdrawn"), RUNNING)
"""The first count unless the column has a plainer word for failures, the second only if it has."""
_YES = {"true", "t", "yes", "y", "wahr", "ja", "vrai", "oui"}
_NO = {"false", "f", "no", "n", "falsch", "nein", "faux", "non"}

_NO_MODE = {"0", "none", "ok", "intact", "no", "nff"}
_UNKNOWN_MODE = {"unknown", "unk", "masked", "undetermined"}
_MAY_BE_RUNNING = re.compile(
    r"censor|susp|surviv|running|end ?of|unfail|not? ?fail|withdr|remov|good|pass|activ|alive"
    r"|\bcens\b|still|working|in (use|operation|service)|operational|run ?out|no (fault|defect)"
    r"|preventi|planned|scheduled|^pm$|upgrade|retired|lost to|ongoing|test (end|stop)|terminated"
    r"|^dnf$"
)


def _code(cell: Any) -> str:
    """Spell a code one way, so that 1, "1,00" and "1E+00" agree, as do "Run-out" and "run out"."""
    text = key(cell)
    if re.fullmatch(r"-?\d[.,]?0*e[+-]?0+", text):
        return str(int(re.split("[.,e]", text)[0]))
    text = re.sub(r"(?<=[a-z])[-_.](?=[a-z])", " ", text)
    return re.sub(r"(?<=\d)[.,](|0|00|0000+)$|(?<=^[01])[.,]000$", "", text)


def codes_of(column: Column) -> set[str]:
    """Return the codes in a column, each spelt one way."""
    return {_code(cell) for cell in distinct(column) if not is_missing(cell)}


def states_in(column: Column) -> set[int]:
    """Return the states in a column of words such as F and S; none if it holds anything else."""
    if isinstance(column, np.ndarray) or not codes_of(column[:20]) <= _STATES.keys():
        return set()
    codes = codes_of(column)
    return {_STATES[code] for code in codes} if codes <= _STATES.keys() else set()


def is_yes_or_no(column: Column) -> bool:
    """Say whether a column answers its header in words."""
    return codes_of(column) <= _YES | _NO


def _usual(codes: set[str], name: Hashable, role: str) -> dict[str, int]:
    """Return the state that each known code stands for."""
    if codes == {"f"} and role == "event" and not re.search("stat|f.*s", key(name)):
        raise DataError(
            f"Column {quote(name)} holds only F, which may be 'failed' or 'false'. "
            "Pass failed='F' if every unit failed; otherwise write 0."
        )
    if "left" in codes and len(codes) > 1 and codes <= {"left", "working", "in service"}:
        raise DataError(
            f"Left in column {quote(name)} can be read two ways. Pass failed='Left' if leaving is "
            "the event; write 'left censored' if these units had failed by then."
        )
    if codes == {"f"} or codes & _STATES.keys() - {"f"}:
        plain = any(_STATES.get(code, RUNNING) != RUNNING for code in codes)
        extra = _REMOVALS if plain else _REPAIRS
        return _STATES | extra | (_INITIALS if codes & {"f", "r"} else {})
    yes, no = (FAILED, RUNNING) if role == "event" else (RUNNING, FAILED)
    words = _YES | _NO if "t" in codes else (_YES | _NO) - {"f"}
    return {"1": yes, "0": no} | {word: yes if word in _YES else no for word in words}


def _named(failed: Any, found: list[Any], name: Hashable) -> dict[str, int]:
    """Return the states, given the codes of a failure. Words such as Interval keep their sense."""
    codes = set(map(_code, found))
    wanted = set(map(_code, failed if is_sequence(failed) else [failed]))
    if not wanted:
        raise DataError("failed= is empty. Give at least one code.")
    if absent := wanted - codes:
        raise DataError(
            f"failed={min(absent)!r} does not occur in column {quote(name)}, "
            f"which holds {listing(found)}."
        )
    states = {code: FAILED if code in wanted else RUNNING for code in codes}
    # The left bearing may fail, and an employee may have left.
    literal = "left" in wanted and not {"right", "interval"} & codes - (wanted & {"right"})
    vague = {c: _STATES[c] for c in codes - {"bin"} if _STATES.get(c, FAILED) >= LEFT}
    return states if literal else states | vague


def _unknown_code(cell: Any, found: list[Any], name: Hashable, role: str) -> str:
    start = f"{role} is {quote(cell)}, which is not a known code; column {quote(name)} holds "
    if set(map(_code, found)) == {"1", "2"}:
        return (
            f"{start}1 and 2, which can be read two ways. Pass failed=2 if 2 means failed, as in "
            "R, or failed=1 if 1 does. Numbers found failed need the numbers inspected."
        )
    return (
        f"{start}{listing(found)}. Name the codes of a failure with failed=, and all others will "
        f"count as still running; add mode={name!r} if they are modes of failure. Write Left or "
        "Interval for a failure whose time is not exact. For numbers found failed, pass "
        f"failures={name!r} and inspected=."
    )


def _spread(column: Column, values: Mapping[Any, Any], kind: type) -> np.ndarray:
    """Return the value that stands for each cell."""
    cells = column.tolist() if isinstance(column, np.ndarray) else column
    return np.fromiter(map(values.get, cells), kind, len(cells))


def _note(name: Hashable, states: Mapping[Any, int]) -> str:
    parts = [
        f"{listing(group)} means {meaning}"
        for state, meaning in enumerate(MEANINGS)
        if (group := [cell for cell in states if states[cell] == state])
    ]
    return f"In column {quote(name)}, {(' and ' if len(parts) < 3 else '; ').join(parts)}."


def read_states(
    column: Column,
    name: Hashable,
    role: str,
    failed: Any,
    notes: list[str],
    convention: Mapping[str, int] | None = None,
) -> Integers:
    """Return the state of each row, from a column whose `role` is "event" or "censored".

    `failed` is None, or the code or codes of a failure. A `convention` adds its own codes.
    """
    found = distinct(column)
    if any(map(is_missing, found)):
        raise DataError(
            f"{role} is missing. Say whether the unit failed, or leave the row out.",
            next(row for row, cell in enumerate(column) if is_missing(cell)),
        )
    if failed is None:
        meanings = _usual(set(map(_code, found)), name, role) | dict(convention or {})
    else:
        meanings = _named(failed, found, name)
    for cell in found:
        if _code(cell) not in meanings:
            raise DataError(_unknown_code(cell, found, name, role), list(column).index(cell))
    states = {cell: meanings[_code(cell)] for cell in found}
    notes.append(_note(name, states))
    return _spread(column, states, np.int64)


def means_running(mode: Any) -> bool:
    """Say whether a cell in a column of modes says that the unit did not fail.

    A single letter may be the name of a mode.
    """
    code = _code(mode)
    return code in _NO_MODE or (len(code) > 1 and _STATES.get(code) == RUNNING)


def read_modes(column: Column) -> np.ndarray:
    """Return the modes of failure, with None where the mode is not known."""
    known = [x for x in distinct(column) if not is_missing(x) and _code(x) not in _UNKNOWN_MODE]
    return _spread(column, {x: x for x in known}, object)


def states_of_modes(column: Column, name: Hashable, failed: Any, notes: list[str]) -> Integers:
    """Return the state of each row, where only the column of modes says which units failed."""
    column = ["" if cell != cell else cell for cell in column]
    found = distinct(column)
    if failed is not None:
        meanings = _named(failed, found, name)
        states = {cell: min(meanings[_code(cell)], RUNNING) for cell in found}
    else:
        states = {cell: RUNNING if means_running(cell) else FAILED for cell in found}
        failures = [cell for cell in found if states[cell] == FAILED]
        lone = RUNNING not in states.values() and {"s", "c", "r"} & set(map(_code, found))
        doubts = [
            cell
            for cell in failures
            if (is_missing(cell) and cell != "?")
            or _MAY_BE_RUNNING.search(_code(cell))
            or _code(cell) in (lone or ())
        ]
        if len({_code(cell) for cell in found if states[cell] == RUNNING}) > 1:
            doubts += [cell for cell in found if _code(cell) == "suspension"]  # of a vehicle?
        if doubts:
            sure = [str(cell) for cell in failures if cell not in doubts]
            fix = f"Pass failed={sure!r}" if 0 < len(sure) <= 30 else "Write 'censored' instead"
            raise DataError(
                f"The mode {quote(doubts[0])} can be read two ways. {fix} if it means still "
                "running. If the unit failed, list it with all other modes of failure in failed=, "
                "or write 'unknown' if the mode is not known.",
                column.index(doubts[0]),
            )
    notes.append(_note(name, states))
    return _spread(column, states, np.int64)
