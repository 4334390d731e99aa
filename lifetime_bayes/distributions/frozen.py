"""A family with its parameters fixed, computing with NumPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..chains import functions
from ..chains.chain import Chain
from ..chains.junctions import Mixture
from ..chains.likelihood import Likelihood
from ..chains.parameters import Point
from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.links import log_probability_between
from ..numerics.streams import either_seed

_FAR_ODDS = (1e12, 1e4, 300.0, 30.0)
"""Where limits are read: the farthest of these log odds at which a formula gives a number."""


class Functions:
    """The functions of time and of probability; `Distribution` adds the integrals."""

    def __init__(self, family: Chain, point: Point) -> None:
        self.family: Any = family
        self._point = point
        with quietly():
            self.params = {name: point.value(name) for name in family.parameters}
        self.shape = np.broadcast_shapes(*(np.shape(value) for value in self.params.values()))

    @classmethod
    def from_values(cls, family: Chain, values: Mapping[str, ArrayLike]) -> Self:
        """Check parameter values against their domains, and freeze them."""
        arrays = {name: np.array(value, dtype=float)[()] for name, value in values.items()}
        for name, array in arrays.items():
            outside = np.extract(~family.domains[name].contains(array), array)
            if outside.size:
                raise ValueError(
                    f"{family.name}'s {name} must lie in {family.domains[name]}, "
                    f"but is {outside[0]:g}."
                )
        point = Point(NUMPY, family.domains, arrays)
        with quietly():
            for step in family.steps:
                if isinstance(step, Mixture) and not np.isfinite(step.log_shares(point)[-1]).all():
                    raise ValueError(f"{family.name}'s shares must add up to less than 1.")
            limited = any(domain.usual for domain in family.domains.values())
            if limited and np.isnan(family.curve(point, np.float64(0.0)).value).any():
                raise ValueError(f"These values give no distribution. {family.__doc__}")
        return cls(family, point)

    def __repr__(self) -> str:
        shown = (
            f"{name}={value:g}" if np.ndim(value) == 0 else f"{name}=<array {np.shape(value)}>"
            for name, value in self.params.items()
        )
        return f"{self.family.name}.freeze({', '.join(shown)})"

    def _full(self, value: Array) -> Array:
        shape = np.broadcast_shapes(np.shape(value), self.shape)
        return (value if np.shape(value) == shape else np.broadcast_to(value, shape).copy())[()]

    def _at_log_time(self, function: str, log_t: Array) -> Array:
        return functions.at_log_time(function, self.family, self._point, log_t)

    def _limit(self, function: Callable, levels: Sequence[float], tolerance: float) -> Array:
        """Return the limit of a function of log time in the tail that the `levels` go into."""
        limit = np.full(self.shape, np.nan)
        for level in levels:
            ends = (self.family.log_quantile(self._point, np.float64(k * level)) for k in (0.5, 1))
            near, far = map(function, ends)
            change = np.where(np.isfinite(near), far - near, near)
            limit = np.where(
                np.isnan(limit), np.where(abs(change) < tolerance, far, change * np.inf), limit
            )
            if not np.isnan(limit).any():
                break
        return limit

    def _tail_index(self, upper: bool) -> Array:
        """Return the power with which a tail decays: inf if faster than any, 0 if slower."""
        function, levels = "loghazard" if upper else "logrevhazard", np.array(_FAR_ODDS)
        limit = self._limit(
            lambda x: getattr(self.family.curve(self._point, x), function),
            list(levels if upper else -levels),
            tolerance=0.1,
        )
        return np.exp(np.where(np.isnan(limit), -np.inf, limit))

    def _at(self, function: str, t: ArrayLike) -> Array:
        t, at = np.asarray(t, dtype=float), partial(self._at_log_time, function)
        with quietly():
            value = functions.at_time(function, self.family, self._point, t)
            if function in ("logpdf", "loghazard") and (t == 0).any() and not self.family.delayed:
                # Farther out, dividing by the time would cost digits.
                limit = self._limit(at, [-level for level in _FAR_ODDS[1:]], 1e-8)
                value = np.where(t == 0, limit, value)
            if function == "loghazard" and (t == np.inf).any() and not self.family.defective:
                value = np.where(t == np.inf, self._limit(at, _FAR_ODDS, 1e-8), value)
        return self._full(value)

    def _exp_at(self, function: str, t: ArrayLike) -> Array:
        with quietly():
            return np.exp(self._at(function, t))

    def logpdf(self, t: ArrayLike) -> Array:
        """Log density at `t`."""
        return self._at("logpdf", t)

    def pdf(self, t: ArrayLike) -> Array:
        """Density at `t`."""
        return self._exp_at("logpdf", t)

    def logcdf(self, t: ArrayLike) -> Array:
        """Log probability of failing by `t`."""
        return self._at("logcdf", t)

    def cdf(self, t: ArrayLike) -> Array:
        """Probability of failing by `t`."""
        return self._exp_at("logcdf", t)

    def logsf(self, t: ArrayLike) -> Array:
        """Log probability of surviving `t`."""
        return self._at("logsf", t)

    def sf(self, t: ArrayLike) -> Array:
        """Probability of surviving `t`."""
        return self._exp_at("logsf", t)

    def loghazard(self, t: ArrayLike) -> Array:
        """Log hazard at `t`."""
        return self._at("loghazard", t)

    def hazard(self, t: ArrayLike) -> Array:
        """Hazard at `t`: the density over the survival function."""
        return self._exp_at("loghazard", t)

    def cumhazard(self, t: ArrayLike) -> Array:
        """Cumulative hazard at `t`."""
        return 0.0 - self.logsf(t)

    def reversed_hazard(self, t: ArrayLike) -> Array:
        """Reversed hazard at `t`: the density over the distribution function."""
        return self._exp_at("logrevhazard", t)

    def _quantile(self, p: ArrayLike, upper: bool) -> Array:
        with quietly():
            p = np.asarray(p, dtype=float)
            return self._full(functions.quantile(self.family, self._point, p, upper))

    def ppf(self, p: ArrayLike) -> Array:
        """Time by which the share `p` has failed; NaN outside [0, 1]."""
        return self._quantile(p, upper=False)

    def isf(self, p: ArrayLike) -> Array:
        """Time that the share `p` survives; NaN outside [0, 1]."""
        return self._quantile(p, upper=True)

    def median(self) -> Array:
        """Median life."""
        return self.ppf(0.5)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Any = None,
        *,
        beyond: ArrayLike = 0.0,
        seed: Any = None,
        before: ArrayLike = np.inf,
    ) -> Array:
        """Draw lifetimes.

        Parameters
        ----------
        size : int or tuple of int, optional
            Shape of the result; by default that of the parameters.
        random_state, seed : int or numpy.random.Generator, optional
            Two names for one argument.
        beyond, before : float or array_like
            An age that the units are known to have reached, and one by which they are known to
            fail. Both broadcast with the parameters.
        """
        random_state = either_seed(random_state, seed)
        legacy = isinstance(random_state, np.random.RandomState)
        rng = random_state if legacy else np.random.default_rng(random_state)
        shape = np.broadcast_shapes(self.shape, np.shape(beyond), np.shape(before))
        log_odds = rng.logistic(size=shape if size is None else size)
        if np.broadcast_shapes(log_odds.shape, shape) != log_odds.shape:
            raise ValueError(f"size={size} must end in the parameters' shape, {shape}.")
        if np.all(np.equal(before, np.inf)):
            return self._quantile_beyond(beyond, log_odds)
        if not np.all(np.less(beyond, before)):
            raise ValueError("before must be a later age than beyond.")
        return self._quantile_between(beyond, before, log_odds)

    def _quantile_between(self, first: Any, last: Any, log_odds: Array) -> Array:
        """Return the time at which units that fail between two ages have these log odds of it."""
        with quietly():
            early, late = self.logcdf(first), np.where(last < np.inf, self.logsf(last), -np.inf)
            ends = early - self.logsf(first), np.where(last < np.inf, self.logcdf(last), 0) - late
            failed, left = np.add(
                NUMPY.log_sigmoids(log_odds), log_probability_between(NUMPY, *ends)
            )
            log_odds = np.logaddexp(early, failed) - np.logaddexp(late, left)
            times = np.exp(self.family.log_quantile(self._point, log_odds))
        return np.fmin(np.fmax(times, first), last)[()]

    def _quantile_beyond(self, age: ArrayLike, log_odds: Array) -> Array:
        """Return the time at which units that reached an age have these log odds of failure."""
        with quietly():
            if np.any(age):
                # Given survival S to that age, the odds of failure are (1 - S + odds) / S.
                log_odds = NUMPY.logaddexp(self.logcdf(age), log_odds) - self.logsf(age)
            return np.exp(self.family.log_quantile(self._point, log_odds))[()]

    def loglik(self, data: Any) -> Array:
        """Log-likelihood of censored data, or of an array of failure times."""
        return Likelihood(data, None, self.family.modes)(self.family, self._point, self.shape)[()]
