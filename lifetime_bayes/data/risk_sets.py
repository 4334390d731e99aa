"""Breaks in the watch: ages through which, with late entry, no unit is seen to survive.

A nonparametric curve cannot be carried across one. It would stay at 0, or take it that nothing
fails while nobody is looking.
"""

from __future__ import annotations

import warnings

import numpy as np

from .checks import DataError, Floats
from .forms import informative, subset
from .lifetimes import LifetimeData


def watched_from(data: LifetimeData) -> Floats:
    """Return the age after which each row is at risk; one that failed at entry was so then too."""
    at_once = (data.exact & (data.entry == data.lower)) | (data.entry == 0)
    return np.where(at_once, np.nextafter(data.entry, -1), data.entry)


def breaks(data: LifetimeData) -> Floats:
    """Return a row for each break: the last exit before it, and the first entry after it."""
    data = informative(data)
    order = np.argsort(entry := watched_from(data))
    # A survivor bridges the moment of its exit, and a failure does not.
    reached = np.where(data.right, np.nextafter(data.lower, np.inf), data.upper)[order]
    broken = entry[order][1:] >= np.maximum.accumulate(reached)[:-1]
    exits = np.maximum.accumulate(np.where(data.right, data.lower, data.upper)[order])
    return np.column_stack([exits[:-1], data.entry[order][1:]])[broken]


def entering(data: LifetimeData, start: float, end: float = np.inf) -> LifetimeData:
    """Return the units that entered from `start` on, and before `end`."""
    data = informative(data)
    rows = (data.entry >= start) & (data.entry < end)
    if not rows.any():
        raise DataError(f"No unit entered between {start:g} and {end:g}.")
    return data if rows.all() else subset(data, rows)


def best_stretch(data: LifetimeData) -> tuple[float, float]:
    """Return the entry ages that bound the unbroken stretch with the most failures."""
    data = informative(data)
    starts = np.append(data.entry.min(), breaks(data)[:, 1])
    stretch = np.searchsorted(starts, data.entry, side="right") - 1
    best = np.bincount(stretch, data.count * ~data.right).argmax()
    return float(starts[best]), float(np.append(starts, np.inf)[best + 1])


def unbroken(data: LifetimeData) -> LifetimeData:
    """Return the units of the unbroken stretch with the most failures."""
    return entering(data, *best_stretch(data))


def since(data: LifetimeData, start: float | None) -> LifetimeData:
    """Return the data as if the watch had begun at the age `start`, if one is given."""
    if start is None:
        return data
    rows = (data.count > 0) & (np.where(data.right, data.lower, data.upper) > start)
    rows |= (data.count > 0) & (data.entry >= start)
    if not (start >= 0 and rows.any()):
        raise DataError(f"start must be an age that some unit lived beyond, not {start!r}.")
    if (data.lower[rows] < start).any():
        raise DataError(
            f"start={start:g} lies within a unit's interval, so whether it was alive then is not "
            "known. Choose the time of an inspection, or an age at which none were at risk."
        )
    return subset(data, rows, entry=np.maximum(data.entry[rows], start))


def window(data: LifetimeData) -> tuple[float, float]:
    """Return the ages between which a unit must fail, for a nonparametric curve to speak of it."""
    return best_stretch(data)[0], float(unbroken(data).cutoff.max())


def early_break(data: LifetimeData) -> float:
    """Return an age by which, with cutoffs, the share failed is not known; or else 0.

    Every unit that failed by then has its cutoff before any other unit's failure.
    """
    data = informative(data)
    order = np.argsort(data.lower)
    reach = np.maximum.accumulate(data.cutoff[order])[:-1]
    return float(reach[reach < data.lower[order][1:]].max(initial=0.0))


def warn_of_breaks(data: LifetimeData, remedy: str = "Give") -> str:
    """Warn if the watch has breaks; return the warning."""
    if not len(found := breaks(data)):
        return ""
    spans = [f"from {a:g} to {b:g}" if a < b else f"just after {a:g}" for a, b in found[:3]]
    text = (
        f"No unit was at risk {', '.join(spans)}{', and later' * (len(found) > 3)}, so survival "
        f"beyond {found[0, 0]:g} is not known. {remedy} start={found[-1, 1]:.10g} for the survival "
        "of units that reach that age, or fit a family."
    )
    warnings.warn(text, stacklevel=3)
    return text
