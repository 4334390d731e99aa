"""Covariates of fits saved in format 1, which wrote every level that JSON lacks as plain text.

The types are not in the file. Each reading below is tried until one gives the fit's own terms and
log-likelihoods.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice, product
from typing import Any

from .values import encode

_NUMBER = r"-?(?:\d+\.?\d*(?:[eE][+-]?\d+)?|inf)"
_CLOSED = {"(]": "right", "[)": "left", "()": "neither", "[]": "both"}
_MOST_READINGS = 200


def _interval(text: str) -> Any:
    if not (found := re.fullmatch(rf"([(\[])({_NUMBER}), ({_NUMBER})([)\]])", text)):
        return text
    ends = (int(x) if x.lstrip("-").isdigit() else float(x) for x in found.group(2, 3))
    return {"Interval": [*ends, _CLOSED[found[1] + found[4]]]}


def _readings(column: Mapping[str, Any], labels: Sequence[str]) -> Iterator[Mapping[str, Any]]:
    levels, dtype = column.get("levels", [0]), column["dtype"]
    column = {**column, "dtype": "object"} if dtype.startswith("dictionary") else column
    if "ordered" in column or not all(isinstance(x, str) for x in levels):
        yield column
        return
    if dtype.startswith("interval"):
        yield {**column, "levels": [_interval(x) for x in levels]}
        return
    if not dtype.startswith("decimal"):
        yield column
    if all(re.fullmatch(_NUMBER, x) for x in levels):
        yield {**column, "dtype": "object", "levels": [encode(Decimal(x)) for x in levels]}

    def place(level: str) -> int:
        """Return where the labels first name a level. They leave out the first."""
        named = (i for i, x in enumerate(labels) if f"[T.{level}]" in x or f"[{level}]" in x)
        return next(named, -1)

    if len(levels) <= len(labels) + 1:
        yield {**column, "order": sorted(levels, key=place)}


def readings(
    about: Mapping[str, Any], used: Sequence[Any], labels: Sequence[str]
) -> Iterator[Mapping[str, Any]]:
    """Yield descriptions of the data, given the covariates and parameters that the fit has."""
    columns = (
        islice(_readings(column, labels), None if str(column["name"]) in used else 1)
        for column in about["covariates"]
    )
    for chosen in islice(product(*columns), _MOST_READINGS):
        yield {**about, "covariates": chosen}
