"""A covariate's values as JSON, each with its type, and back."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from ..data.episodes import Steps


def _zoned(kind: Callable) -> tuple[Callable, Callable]:
    def read(text: str, zone: str | None) -> Any:
        return kind(pd.Timestamp(text).tz_convert(zone) if zone else pd.Timestamp(text))

    return lambda x: [x.isoformat(), getattr(x.tzinfo, "key", None)], read


_TYPES: dict[type, tuple[Callable, Callable]] = {
    Decimal: (lambda x: [str(x)], Decimal),
    Fraction: (lambda x: [x.numerator, x.denominator], lambda a, b: Fraction(int(a), int(b))),
    complex: (lambda x: [x.real, x.imag], complex),
    bytes: (lambda x: [x.hex()], bytes.fromhex),
    UUID: (lambda x: [x.hex], UUID),
    tuple: (list, lambda *parts: parts),
    dt.date: (lambda x: [x.isoformat()], dt.date.fromisoformat),
    dt.time: (lambda x: [x.isoformat()], dt.time.fromisoformat),
    dt.datetime: _zoned(pd.Timestamp.to_pydatetime),
    dt.timedelta: (lambda x: [x.days, x.seconds, x.microseconds], dt.timedelta),
    pd.Timestamp: _zoned(pd.Timestamp),
    pd.Timedelta: (lambda x: [x.isoformat()], pd.Timedelta),
    pd.Period: (lambda x: [x.ordinal, x.freqstr], lambda n, x: pd.Period(ordinal=n, freq=x)),
    pd.Interval: (lambda x: [x.left, x.right, x.closed], pd.Interval),
    pd.CategoricalDtype: (lambda x: [tuple(x.categories), x.ordered], pd.CategoricalDtype),
    Steps: (
        lambda x: [tuple(zip(x.starts, x.values, strict=True)), x.categories],
        lambda pairs, levels: Steps(dict(pairs), levels),
    ),
}
"""How each type is taken apart, and put together again."""

_READERS = {kind.__name__: read for kind, (_, read) in _TYPES.items()}


def encode(value: Any) -> Any:
    """Return a JSON value. One of a type that a file cannot name, such as an Enum, becomes text."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    if type(value) in _TYPES:
        return {type(value).__name__: [encode(x) for x in _TYPES[type(value)][0](value)]}
    if value is None or isinstance(value, bool):
        return value
    for kind in (int, float):
        if isinstance(value, kind) and str(value) == str(kind(value)):
            return kind(value)
    return str(value)


def decode(value: Any) -> Any:
    """Invert `encode`."""
    if not isinstance(value, dict):
        return value
    ((name, parts),) = value.items()
    return _READERS[name](*map(decode, parts))
