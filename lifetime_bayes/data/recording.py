"""How failures were recorded: to what precision, or between which inspections.

A data set holds only the two inspections around each failure, so the rest are inferred.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .checks import Floats, Integers
from .table import Table

_FINEST = 100
"""A grid of times is sought down to this fraction of their least distance."""


def time_grid(times: Floats) -> tuple[float, float] | None:
    """Return the first point and the step of a grid that tied times lie on, if there is one."""
    distinct = np.unique(times)
    if not 1 < distinct.size < times.size:
        return None
    least = np.diff(distinct, prepend=0.0).min()
    for parts in range(1, _FINEST + 1):
        step = distinct[-1] / np.rint(distinct[-1] * parts / least)
        multiples = np.rint(distinct / step)
        if np.abs(distinct / step - multiples).max() < 1e-6:
            midpoints = distinct.size > 4 and (multiples % 2 == 1).all()
            return step, step * (1 + midpoints)
    return None


class Recorder:
    """Records new lifetimes as those of the same units were. Each row of `units` is one unit.

    - Tied times on a grid were rounded, and new ones go to the nearest point of that grid.
    - If every failure was found at a unit's first inspection, each was inspected only once.
    - If the other failures are exact and later, a left-censored time is a limit of detection.
    - Intervals that never overlap, among all units or within a stratum, are a shared schedule.
    - Otherwise a unit is inspected regularly, at the spacing of its own interval or, if it
      survived, of another unit's.
    """

    def __init__(self, units: Table, strata: Sequence[Integers]) -> None:
        self.units, self.right = units, units.upper == np.inf
        self.exact = units.lower == units.upper
        self.found = ~(self.exact | self.right)
        self.grid = time_grid(units.lower[self.exact])
        first_look = self.found.any() and (units.lower == units.entry)[self.found].all()
        self.once = first_look and not self.exact.any()
        self.limits = np.sort(units.upper[self.found])
        self.detection = (
            first_look and not self.once and units.lower[self.exact].min() >= self.limits[0]
        )
        everyone = np.arange(len(units.lower))
        schedules = [(everyone, self._schedule(everyone))]
        if schedules[0][1] is None:
            schedules = [(members, self._schedule(members)) for members in strata]
        self.schedules = [(members, x) for members, x in schedules if x is not None]

    def _schedule(self, members: Integers) -> Floats | None:
        """Return the inspections that some units share, unless those are regular."""
        found = members[self.found[members]]
        lower, upper = self.units.lower[found], self.units.upper[found]
        # An entry is no inspection of the others.
        times = np.unique([0.0, np.inf, *lower[lower > self.units.entry[found]], *upper])
        widths = upper - lower
        regular = not found.size or np.ptp(widths) <= 1e-9 * widths.max()
        overlap = (times[np.searchsorted(times, upper) - 1] > lower).any()
        return None if regular or overlap else times

    def rounded(self, lifetimes: Floats) -> Floats:
        """Return lifetimes at the precision of the exact failures."""
        if self.grid is None:
            return lifetimes
        first, step = self.grid
        with np.errstate(over="ignore"):
            nearest = first + step * np.maximum(np.rint((lifetimes - first) / step), 0)
        # A point of the grid must equal the recorded time that it stands for, to the last digit.
        known = np.unique(self.units.lower)
        match = known[np.searchsorted(known, nearest - 1e-5 * step).clip(max=known.size - 1)]
        nearest = np.where(np.abs(match - nearest) < 1e-5 * step, match, nearest)
        return np.where(np.isfinite(nearest), np.maximum(nearest, self.units.entry), lifetimes)

    def _inspections(self, lifetimes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return each unit's last inspection before its failure, and the next."""
        units = self.units
        widths = (units.upper - units.lower)[self.found]
        period = rng.choice(widths, len(lifetimes))
        period[self.found] = widths
        own = np.where(self.found, units.upper, units.lower)
        with np.errstate(over="ignore", invalid="ignore"):
            upper = own + period * np.ceil((lifetimes - own) / period)
            lower = np.where(upper < np.inf, upper - period, own)
        lower[lower < 1e-9 * period] = 0.0
        for members, times in self.schedules:
            after = np.searchsorted(times, lifetimes[members])
            lower[members], upper[members] = times[after - 1], times[after]
        return np.maximum(lower, units.entry), upper

    def record(
        self, lifetimes: Floats, stop: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return the bounds on each lifetime, for units that are watched until `stop`."""
        units, chance = self.units, rng.random(len(lifetimes))
        lower = upper = seen = self.rounded(lifetimes)
        if self.once:
            lower = units.entry
            upper = stop = np.where(self.found, units.upper, units.lower)
        elif self.detection:
            # A unit seen beyond its limit takes that of a unit whose limit is no later.
            passed = np.searchsorted(self.limits, units.lower, side="right")
            limit = np.append(0.0, self.limits)[np.ceil(passed * chance).astype(int)]
            limit = np.where(self.found, units.upper, limit)
            early = lifetimes <= limit
            lower = np.where(early, units.entry, np.maximum(seen, limit))
            upper, seen = np.where(early, limit, lower), np.where(early, lifetimes, seen)
        elif self.found.any():
            share = self.exact.sum() / (~self.right).sum()
            watched = np.where(self.right, chance < share, self.exact)
            before, after = self._inspections(lifetimes, rng)
            lower = np.where(watched, seen, before)
            upper = np.where(watched, seen, np.minimum(after, stop))
            seen = np.where(watched, seen, lifetimes)
        running = seen > stop
        return np.where(running, stop, np.minimum(lower, upper)), np.where(running, np.inf, upper)
