"""Times that carry their own censoring: "120+", "<5", "[5, 10]" and R's "(0, 5+]"."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from ...data.checks import DataError, Integers, quote
from ..cells import Column
from .codes import FAILED, INTERVAL, LEFT, RUNNING

_NUMBER = r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?|\.\d+"
_SIGNS = (
    (re.compile(r"(?:>=?|≥)\s*(.+)|(.+?)\s*\+"), RUNNING),
    (re.compile(r"(?:<=?|≤)\s*(.+)|(.*\d)\s*-"), LEFT),
)
_BRACKETS = re.compile(rf"([(\[])\s*({_NUMBER})\s*[,;]\s*({_NUMBER}|inf)\s*(\+?)\s*[\])]", re.I)
_RANGE = re.compile(rf"({_NUMBER})\s*(?:[-\u2013]|to)\s*({_NUMBER})")
_OPEN_CLASS = re.compile(rf"({_NUMBER})\s*-")
_ANY = re.compile(r"[<>≤≥(\[\u2013]|(?<![eE])[+-]|to")


class Marked(NamedTuple):
    """A column without its marks; `first` is an interval's lower bound, or an age at entry."""

    times: Column
    states: Integers
    first: np.ndarray
    entered: bool = False


def _split(cell: Any, entered: bool) -> tuple[Any, int, float]:
    if isinstance(cell, str) and len(cell) > 1 and _ANY.search(cell):
        if match := _BRACKETS.fullmatch(cell):
            if match[3].lower() == "inf":
                return float(match[2]), RUNNING, 0.0
            state = (RUNNING if match[4] else FAILED) if entered else INTERVAL
            return float(match[3]), state, float(match[2])
        if (match := _RANGE.fullmatch(cell)) and float(match[1]) < float(match[2]):
            return float(match[2]), INTERVAL, float(match[1])
        for pattern, state in _SIGNS:
            if match := pattern.fullmatch(cell):
                return match[1] or match[2], state, 0.0
    return cell, FAILED, 0.0


def split_marks(column: Column) -> Marked | None:
    """Take the marks off a column of times; None if it has none."""
    if isinstance(column, np.ndarray):
        return None
    texts = [cell for cell in column if isinstance(cell, str)]
    if not _ANY.search("\n".join(texts)):
        return None
    entered = any(re.search(r"\+\s*]", text) for text in texts)
    times, states, first = zip(*(_split(cell, entered) for cell in column), strict=True)
    if not entered and len(texts) == len(column) and all(x[:1] + x[-1:] == "(]" for x in texts):
        spans = set(zip(first, times, strict=True))
        # Classes of inspection never overlap, but the spans in which units were watched do.
        if any(a[1] > b[0] for a, b in zip(sorted(spans), sorted(spans)[1:], strict=False)):
            raise DataError(
                f"{quote(texts[0])} can be read two ways. If the unit failed between these ages, "
                "write both brackets square. If it entered at one and failed at the other, as in "
                "R's Surv, give them as columns called entry and time."
            )
    if INTERVAL in states and LEFT in states:
        top = max(x for x, state in zip(times, states, strict=True) if state == INTERVAL)
        for text in texts:
            if (match := _OPEN_CLASS.fullmatch(text)) and float(match[1]) == top:
                raise DataError(
                    f"{quote(text)} can be read two ways. Write '>{match[1]}' if these units were "
                    f"still running, or '<{match[1]}' if they had failed by then.",
                    column.index(text),
                )
    return Marked(list(times), np.array(states), np.array(first), entered) if any(states) else None
