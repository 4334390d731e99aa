"""The ways of saying which units failed: 1/0, yes/no, F/S and "120+"."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from ...data.checks import DataError, Mask, is_sequence, listing, quote
from ..cells import Column, distinct, is_missing
from ..headers import key

_FAILED = {"f", "fail", "failed", "failure", "dead", "died", "death", "event", "broken"}
_RUNNING = {
    *("s", "c", "susp", "suspended", "suspension", "censored", "right censored", "right-censored"),
    *("running", "still running", "survived", "alive", "working", "in service", "runout"),
}
_YES = {"true", "t", "yes", "y", "wahr", "ja", "vrai", "oui"}
_NO = {"false", "f", "no", "n", "falsch", "nein", "faux", "non"}


def _code(cell: Any) -> str:
    """Spell a code one way, so that 1, 1.0 and "1,00" agree."""
    return re.sub(r"(?<=\d)[.,](0|00|0000+)$|(?<=^[01])[.,]000$", "", key(cell))


def _codes(column: Column) -> set[str]:
    return {_code(cell) for cell in distinct(column) if not is_missing(cell)}


def speaks_for_itself(column: Column, *, both: bool = False) -> bool:
    """Say whether a column holds words such as F and S, whose meaning needs no header.

    With `both`, each of the two states must occur, in words that could not be C and F degrees.
    """
    if isinstance(column, np.ndarray) or not _codes(column[:20]) <= _FAILED | _RUNNING:
        return False
    codes = _codes(column)
    mixed = bool(codes & _FAILED and codes & _RUNNING - {"c"})
    return bool(codes) and codes <= _FAILED | _RUNNING and (mixed or not both)


def is_yes_or_no(column: Column) -> bool:
    """Say whether a column answers its header in words."""
    return _codes(column) <= _YES | _NO


def _meanings(codes: set[str], name: Hashable, role: str) -> dict[str, bool]:
    """Return whether each known code is a failure."""
    if codes == {"f"} and role == "event" and not re.search("stat|f.*s", key(name)):
        raise DataError(
            f"Column {quote(name)} holds only F, which may be 'failed' or 'false'. "
            "Pass failed='F' if every unit failed; otherwise write 0."
        )
    if codes == {"f"} or codes & (_FAILED | _RUNNING) - {"f"}:
        return dict.fromkeys(_FAILED, True) | dict.fromkeys(_RUNNING, False)
    yes = role == "event"
    words = _YES | _NO if "t" in codes else (_YES | _NO) - {"f"}
    return {"1": yes, "0": not yes} | {word: (word in _YES) == yes for word in words}


def read_events(column: Column, name: Hashable, role: str, failed: Any, notes: list[str]) -> Mask:
    """Return which rows failed, from a column whose `role` is "event" or "censored".

    `failed` is None, or the code or codes of a failure, all others being units still running.
    """
    cells = column.tolist() if isinstance(column, np.ndarray) else column
    found = distinct(column)
    if any(map(is_missing, found)):
        raise DataError(
            f"{role} is missing. Say whether the unit failed, or leave the row out.",
            next(row for row, cell in enumerate(cells) if is_missing(cell)),
        )
    code = {cell: _code(cell) for cell in found}
    codes = set(code.values())
    if failed is None:
        meanings = _meanings(codes, name, role)
    else:
        wanted = set(map(_code, failed if is_sequence(failed) else [failed]))
        if not wanted:
            raise DataError("failed= is empty. Give at least one code.")
        if absent := wanted - codes:
            raise DataError(
                f"failed={min(absent)!r} does not occur in column {quote(name)}, "
                f"which holds {listing(found)}."
            )
        meanings = {each: each in wanted for each in codes}
    for cell in found:
        if code[cell] not in meanings:
            raise DataError(
                f"{role} is {quote(cell)}, which is not a known code; column {quote(name)} holds "
                f"{listing(found)}. Name the code of a failure with failed=, and all others will "
                "count as still running. Numbers of failures need a row for each outcome, "
                "with count=.",
                cells.index(cell),
            )
    fails = {cell: meanings[code[cell]] for cell in found}
    parts = [
        f"{listing(group)} means {meaning}"
        for state, meaning in ((True, "failed"), (False, "still running"))
        if (group := [cell for cell in found if fails[cell] == state])
    ]
    notes.append(f"In column {quote(name)}, {' and '.join(parts)}.")
    return np.fromiter(map(fails.__getitem__, cells), bool, len(cells))


def split_marks(column: Column) -> tuple[Column, Mask | None]:
    """Take the marks off times such as "120+" and ">120", and return the rows that had one."""
    if isinstance(column, np.ndarray):
        return column, None
    marked = [
        isinstance(cell, str) and len(cell) > 1 and (cell[-1] == "+" or cell[0] == ">")
        for cell in column
    ]
    if not any(marked):
        return column, None
    bare = [
        cell.removesuffix("+").removeprefix(">").strip() if mark else cell
        for cell, mark in zip(column, marked, strict=True)
    ]
    return bare, np.array(marked)
