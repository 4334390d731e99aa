"""Censor simulated lifetimes the way an observed data set was censored."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .checks import Floats, refuse_unit_by_unit
from .episodes import continued
from .lifetimes import LifetimeData
from .recording import Recorder
from .schemes import Complete

_LIMITS = np.finfo(float).tiny, np.finfo(float).max


class Replicator:
    """Repeats the observation of a data set on new lifetimes.

    A known scheme is applied as it is. Otherwise each unit keeps its entry and its cutoff, and a
    censored unit its time of censoring. When a failed unit would have been censored is not known,
    so that time is drawn from the Kaplan-Meier estimate of the censoring times beyond its failure:
    the conditional bootstrap of Davison and Hinkley (1997, section 3.5), among units with the same
    covariates if those take few values. `Recorder` keeps the inspections and the rounding.

    Attributes
    ----------
    units : Table
        A row for each unit that was watched, in the order that `censor` takes lifetimes.
    """

    def __init__(self, data: LifetimeData) -> None:
        refuse_unit_by_unit(data.n, "Simulating the test again")
        self.data = data
        planned = continued(data._table.covariates, np.where(data.right, data.lower, data.upper))
        table = replace(data._table, covariates=planned)
        self._everyone = table.take(np.repeat(np.arange(len(data)), data.count))
        self._watched = self._everyone.informative | ~self._everyone.informative.any()
        self.units = self._everyone.take(self._watched)
        self._right = self.units.upper == np.inf
        self._seen = np.where(self._right, self.units.lower, self.units.upper)
        strata = self._alike()
        self._strata = [(units, *self._censoring_law(units)) for units in strata]
        self._recorder = Recorder(self.units, strata)

    def _alike(self) -> list[np.ndarray]:
        """Group the units by their covariates, if those take few values."""
        from pandas import factorize

        if (table := self.units.covariates) is not None:
            columns = [factorize(column)[0] for _, column in table.items()]
            # One that tells the failures from the survivors, as a mode does, is an outcome.
            if (right := self._right).any():
                columns = [x * np.isin(x[right], x[~right]).any() for x in columns]
            codes = np.unique(columns, axis=1, return_inverse=True)[1].ravel()
            if codes.max() < len(codes) / 4:
                return [np.flatnonzero(codes == code) for code in range(codes.max() + 1)]
        return [np.arange(len(self._seen))]

    def _censoring_law(self, units: np.ndarray) -> tuple[Floats, Floats]:
        """Return the censoring times of some units, and the cumulative hazard before each."""
        seen, entry = self._seen[units], self.units.entry[units]
        times, stopped = np.unique(seen[self._right[units]], return_counts=True)
        # A unit that failed at a censoring time is not known to have outlasted the censoring.
        watched = np.searchsorted(np.sort(entry), times) + stopped
        watched -= np.searchsorted(np.sort(seen), times, side="right")
        # With late entry the risk set can empty and fill again, so a certain stop is kept finite.
        hazard = -np.log1p(-np.minimum(stopped / np.maximum(watched, stopped), 1 - 1e-15))
        return np.append(times, np.inf), np.append(0.0, hazard.cumsum())

    def _censoring_times(self, rng: np.random.Generator) -> Floats:
        drawn = rng.standard_exponential(len(self._seen))
        for units, stops, cumhazard in self._strata:
            level = drawn[units] + cumhazard[np.searchsorted(stops, self._seen[units])]
            drawn[units] = stops[np.searchsorted(cumhazard[1:], level)]
        return np.where(self._right, self._seen, drawn)

    def censor(self, lifetimes: Floats, rng: np.random.Generator) -> LifetimeData:
        """Return what would have been recorded of units with these lifetimes."""
        data = self.data
        # A lifetime that a double cannot hold is recorded as the nearest one that it can.
        lifetimes = np.clip(lifetimes, *_LIMITS)
        everyone, scheme = self._everyone, None if data._table.truncated else data.scheme
        lower, upper = everyone.lower.copy(), everyone.upper.copy()
        if scheme is not None and everyone.covariates is None and self._watched.all():
            return scheme.apply(self._recorder.rounded(lifetimes), rng).replace(unit=data.unit)
        if not isinstance(scheme, Complete | None) and scheme.n is None:
            # A plan that withdraws no units keeps them in their order.
            result = scheme.apply(self._recorder.rounded(lifetimes), rng)
            bounds = result.lower, result.upper
        else:
            scheme, stop = None, self._censoring_times(rng)
            stop[self.units.cutoff < np.inf] = np.inf
            # A unit that never fails is censored when the data end.
            stop[(lifetimes == _LIMITS[1]) & (stop == np.inf)] = self._seen.max()
            bounds = self._recorder.record(lifetimes, stop, rng)
        lower[self._watched], upper[self._watched] = bounds
        bounds = np.minimum(lower, everyone.cutoff), np.minimum(upper, everyone.cutoff)
        copy = LifetimeData.interval(
            *bounds, everyone.entry, None, everyone.covariates, cutoff=everyone.cutoff
        )
        return copy.replace(unit=data.unit, scheme=scheme)
