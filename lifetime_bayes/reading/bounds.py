"""Bounds on each age at failure, from the times of a row and what its status says of them."""

from __future__ import annotations

import numpy as np

from ..data.checks import Floats, Integers, refuse, show
from .values.codes import FAILED, INTERVAL, LEFT, MEANINGS, RUNNING


def from_times(time: Floats, states: Integers, first: Floats | None) -> tuple[Floats, Floats]:
    """Return the bounds for one column of times; `first` holds any lower bounds written in it."""
    if first is None:
        refuse(
            states == INTERVAL,
            lambda _: "the unit failed in an interval, but only one time is given",
            "Name the columns of both bounds with lower= and upper=.",
        )
    lower = np.where(states == LEFT, 0.0, time)
    lower = lower if first is None else np.where(states == INTERVAL, first, lower)
    return lower, np.where(states == RUNNING, np.inf, time)


def from_pairs(
    low: Floats, high: Floats, states: Integers | None, runs_to_upper: bool
) -> tuple[Floats, Floats]:
    """Return the bounds for two columns, in which NaN is an open end.

    With `runs_to_upper`, a survivor is known to have lived to the later of its two times.
    """
    refuse(
        np.isnan(low) & ~np.isfinite(high),
        lambda _: "both bounds are missing",
        "Give at least one, or leave the row out.",
    )
    if states is None:
        return np.nan_to_num(low, nan=0.0, posinf=np.inf), np.where(np.isnan(high), np.inf, high)

    running, left = states == RUNNING, states == LEFT
    # Where a status needs only one time, the other is often filled with a copy, 0 or -1.
    no_low = np.isnan(low) | ((low <= 0) & (running | left))
    no_high = np.isnan(high) | ((running | left) & ((high <= 0) | (high == np.inf)))
    only = np.where(no_high, low, high)
    two = ~no_low & ~no_high & (low != high)

    def cause(row: int) -> str:
        meaning = MEANINGS[states[row]]
        return (
            f"the status says {meaning}, but the bounds are {show(low[row])} and {show(high[row])}"
        )

    refuse(
        running & two & ~(runs_to_upper & (low < high)),
        cause,
        "The unit may have been last seen running at either. Write that age in both columns.",
    )
    refuse(
        (left & two) | ((states == FAILED) & (high == np.inf)),
        cause,
        "Correct one of them. A unit that failed by some age has that age in both columns.",
    )
    refuse(
        (states == INTERVAL) & np.isnan(high),
        lambda _: "the unit failed in an interval, but its upper bound is missing",
        "Fill it in, or correct the status.",
    )
    lower = np.where(running, only, np.where(left | no_low, 0.0, low))
    return lower, np.where(running, np.inf, only)
