"""Other libraries' lifetimes as `LifetimeData`, and parts of a data set."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from . import checks
from .checks import DataError
from .lifetimes import LifetimeData, _build


def subset(data: LifetimeData, rows: Any = slice(None), **columns: Any) -> LifetimeData:
    """Return some rows, unchecked, with any of the `columns` of their `Table` replaced."""
    table = data._table.take(rows)
    return _build(replace(table, **columns), data.unit, data.name, None, data.notes)


def remembered[Function: Callable](function: Function) -> Function:
    """Keep what a function makes of some data, and of hashable arguments, as long as the data."""

    @wraps(function)
    def lookup(data: LifetimeData, *arguments: Hashable) -> Any:
        known, key = vars(data).setdefault("_remembered", {}), (function, *arguments)
        if key not in known:
            known[key] = function(data, *arguments)
        return known[key]

    return lookup  # type: ignore[return-value]


@remembered
def _watched(data: LifetimeData) -> LifetimeData | None:
    rows = data._table.informative
    return None if rows.all() or not rows.any() else subset(data, rows)


def informative(data: LifetimeData) -> LifetimeData:
    """Return the merged rows, less those of units never watched, unless that leaves none."""
    return _watched(data.merged()) or data.merged()


def _from_scipy(data: Any) -> LifetimeData:
    # CensoredData has no public way to its values.
    exact, left, right, within = data._uncensored, data._left, data._right, data._interval
    return LifetimeData.interval(
        np.concatenate([exact, np.zeros(len(left)), right, within[:, 0]]),
        np.concatenate([exact, left, np.full(len(right), np.inf), within[:, 1]]),
    )


def is_record_of_events(data: Any) -> bool:
    """Say whether this is scikit-survival's array: a flag of failure, and then a time."""
    kind = data.dtype if isinstance(data, np.ndarray) else None
    if kind is None or len(kind.names or ()) != 2:
        return False
    return kind[0].kind == "b" and kind[1].kind in "fiu" and "censored" not in kind.names[0].lower()


def as_data(data: Any) -> LifetimeData:
    """Return lifetimes in any of the forms that the package takes as `LifetimeData`.

    Parameters
    ----------
    data : LifetimeData, array-like, tuple, record array or scipy.stats.CensoredData
        A plain sequence of numbers holds failure times, and a tuple of two sequences is
        ``(durations, event_observed)``, as in lifelines. A record array is scikit-survival's.

    Raises
    ------
    DataError
        For anything else, saying which function takes it.
    """
    if isinstance(data, LifetimeData):
        return data
    if isinstance(data, str | os.PathLike):
        raise DataError(
            f"Expected lifetimes, but got the name {str(data)!r}. Use load_dataset({str(data)!r}) "
            f"for a bundled data set, or read_data({str(data)!r}) for a file."
        )
    if is_record_of_events(data):
        return LifetimeData(*(data[name] for name in reversed(data.dtype.names)))
    if hasattr(data, "columns") or getattr(getattr(data, "dtype", None), "names", None):
        raise DataError(
            "Expected lifetimes, but got a table. Use read_data(table, time=..., event=...) to "
            "say which columns hold them."
        )
    if any(kind.__name__ == "CensoredData" for kind in type(data).__mro__):
        return _from_scipy(data)
    if isinstance(data, tuple) and len(data) == 2 and all(map(checks.is_sequence, data)):
        return LifetimeData(*data)
    return LifetimeData(data)
