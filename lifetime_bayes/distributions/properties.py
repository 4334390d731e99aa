"""Moments, inequality curves and entropies, written once for all families."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..chains import quadrature
from ..numerics.backend import NUMPY, Array, quietly
from .frozen import Functions

_ENTROPIES = ("shannon", "renyi", "tsallis", "arimoto")


def _property(method: Callable) -> Callable:
    """Compute without NumPy's warnings, and return a scalar where the parameters are scalars."""

    @functools.wraps(method)
    def compute(self: Distribution, *arguments: Any, **named: Any) -> Array:
        with quietly():
            return self._full(np.asarray(method(self, *arguments, **named)))

    return compute


def _times(t: ArrayLike) -> np.ndarray:
    if (np.asarray(t) < 0).any():
        raise ValueError("A time cannot be negative.")
    return np.asarray(t, dtype=float)


def _log_time(t: ArrayLike) -> np.ndarray:
    return np.log(_times(t))


def _whole(r: Any, least: int) -> int:
    if not isinstance(r, Integral) or r < least:
        raise ValueError(f"The order must be a whole number, at least {least}, not {r!r}.")
    return int(r)


class Distribution(Functions):
    """A lifetime distribution with the methods of a frozen SciPy one. Make it by `Family.freeze`.

    Parameters may be arrays; they broadcast with each other and with every method's argument.
    A moment that does not exist is ``inf``.

    Attributes
    ----------
    family : Family
    params : dict
        The value of each parameter.
    shape : tuple of int
        The shape that the parameters broadcast to.
    """

    def _integral(
        self,
        weight: quadrature.Weight,
        *arrays: Array,
        lower: Array = -math.inf,
        upper: Array = math.inf,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Call `quadrature.expect`; `arrays` are those that the weight takes."""
        shape = np.broadcast_shapes(self.shape, *map(np.shape, (*arrays, lower, upper)))
        return quadrature.expect(self.family, self._point, shape, weight, lower, upper)

    def _exists(self, r: Array, upper: bool = True) -> Array:
        return r < (1 - 1e-7) * self._tail_index(upper)

    def _log_moment(self, r: ArrayLike, upper: Array = math.inf) -> np.ndarray:
        """Return the log of ``E[T**r; log T <= upper]``."""
        r = np.asarray(r, dtype=float)
        finite = (self._exists(r) | (upper < math.inf) | (r <= 0)) & (
            self._exists(-r, upper=False) | (r >= 0)
        )
        order = np.where(finite, r, 0.0)
        value = self._integral(lambda x, _, take: take(order) * x, order, upper=upper)[0]
        return np.where(np.isnan(r), np.nan, np.where(finite, value, np.inf))

    def _log_deviation(self, r: ArrayLike, log_t: Array, above: bool) -> np.ndarray:
        """Return the log of ``E[|T - t|**r]`` over the times above `t`, or below it."""
        if not np.all(np.greater(r, 0)):
            raise ValueError(f"The order must be positive, not {r!r}.")
        finite = self._exists(r) | (not above)
        order = np.where(finite, r, 0.0)

        def weight(x: np.ndarray, _: Any, take: quadrature.Take) -> np.ndarray:
            gap = np.maximum(x, take(log_t)) + NUMPY.log1mexp(-np.abs(x - take(log_t)))
            return take(order) * gap

        limit = {"lower" if above else "upper": log_t}
        return np.where(finite, self._integral(weight, order, **limit)[0], np.inf)

    @functools.cached_property
    def _log_mean(self) -> np.ndarray:
        return self._log_moment(1.0)

    def _central(self, r: int, log_unit: Array = 0.0) -> np.ndarray:
        """Return a central moment, in a unit of time that keeps it from overflowing."""
        centre = np.where(np.isfinite(self._log_mean), self._log_mean, 0.0)
        above, below = (self._log_deviation(r, centre, side) for side in (True, False))
        value = np.exp(above - r * log_unit) + (-1) ** r * np.exp(below - r * log_unit)
        return np.where(np.isinf(above) | np.isinf(self._log_mean), np.inf, value)

    def _standardised(self, r: int) -> np.ndarray:
        moment, variance = (self._central(order, self._log_mean) for order in (r, 2))
        return np.where(np.isinf(moment), np.inf, moment / variance ** (r / 2))

    @_property
    def tail_index(self) -> Array:
        """The order from which moments are infinite: the limit of ``t h(t)``."""
        return self._tail_index(upper=True)

    @_property
    def moment(self, r: ArrayLike) -> Array:
        """Raw moment ``E T**r``, of any real order."""
        return np.exp(self._log_moment(r))

    @_property
    def incomplete_moment(self, t: ArrayLike, r: ArrayLike = 1) -> Array:
        """The part of the raw moment of order `r` that comes from times up to `t`."""
        return np.exp(self._log_moment(r, _log_time(t)))

    @_property
    def central_moment(self, r: int) -> Array:
        """Central moment ``E (T - mean)**r``, of a whole order from 2."""
        return self._central(_whole(r, 2))

    @_property
    def cumulant(self, r: int) -> Array:
        """Cumulant of a whole order from 1."""
        if _whole(r, 1) == 1:
            return self.mean()
        central = {n: self._central(n) for n in range(2, r + 1)}
        found: dict[int, Array] = {}
        for n, moment in central.items():
            lower = (math.comb(n - 1, k - 1) * found[k] * central[n - k] for k in range(2, n - 1))
            found[n] = moment - sum(lower)
        return np.where(np.isinf(central[r]), np.inf, found[r])

    @_property
    def mean(self) -> Array:
        """Mean life."""
        return np.exp(self._log_mean)

    @_property
    def var(self) -> Array:
        """Variance."""
        return self._central(2)

    @_property
    def std(self) -> Array:
        """Standard deviation."""
        return self.mean() * np.sqrt(self._central(2, self._log_mean))

    @_property
    def skewness(self) -> Array:
        """Third standardised moment."""
        return self._standardised(3)

    @_property
    def kurtosis(self, excess: bool = False) -> Array:
        """Fourth standardised moment, as in the papers; less the normal's 3 if `excess`."""
        return self._standardised(4) - 3 * excess

    @_property
    def dispersion_index(self) -> Array:
        """Variance over mean."""
        return self.mean() * self._central(2, self._log_mean)

    @_property
    def mgf(self, s: ArrayLike) -> Array:
        """Moment generating function ``E exp(s T)``; finite below the hazard's limit."""
        s = np.asarray(s, dtype=float)
        finite = (s < (1 - 1e-7) * self.hazard(np.inf)) | ((s <= 0) | np.isnan(s))
        rate = np.where(finite, s, 0.0)

        def weight(x: np.ndarray, _: Any, take: quadrature.Take) -> np.ndarray:
            return np.sign(take(rate)) * np.exp(x + np.log(np.abs(take(rate))))

        value = np.where(s == 0, 1.0, np.exp(self._integral(weight, rate)[0]))
        return np.where(np.isnan(s), np.nan, np.where(finite, value, np.inf))

    @_property
    def mode(self) -> Array:
        """The time of highest density; 0 if no later one exceeds the density there."""
        grid = np.sinh(np.linspace(-4.5, 3.5, 49)).reshape(-1, *[1] * len(self.shape))
        log_t = self._full(self.family.log_quantile(self._point, grid))
        for _ in range(15):
            density = np.nan_to_num(self._at_log_time("logpdf", log_t), nan=-np.inf)
            best = density.argmax(0)[None]
            around = np.clip(np.concatenate([best - 1, best + 1]), 0, len(log_t) - 1)
            first, last = np.take_along_axis(log_t, around, 0)
            log_t = np.linspace(first, last, 9)
        return np.where(self.logpdf(0.0) >= density.max(0) - 1e-9, 0.0, np.exp(log_t[4]))

    def _octiles(self, *which: int) -> list[Array]:
        return [self.ppf(i / 8) for i in which]

    @_property
    def bowley_skewness(self) -> Array:
        """Skewness from the quartiles, which always exists."""
        low, middle, high = self._octiles(2, 4, 6)
        return (high - 2 * middle + low) / (high - low)

    @_property
    def moors_kurtosis(self) -> Array:
        """Kurtosis from the octiles, which always exists."""
        e1, e2, e3, e5, e6, e7 = self._octiles(1, 2, 3, 5, 6, 7)
        return (e7 - e5 + e3 - e1) / (e6 - e2)

    @_property
    def residual_life(self, t: ArrayLike, r: ArrayLike = 1) -> Array:
        """Moment ``E[(T - t)**r | T > t]``; by default the mean residual life."""
        return np.exp(self._log_deviation(r, _log_time(t), above=True) - self.logsf(t))

    @_property
    def residual_quantile(self, t: ArrayLike, p: ArrayLike = 0.5) -> Array:
        """Further time in which the share `p` of the units of age `t` fails."""
        if not (np.greater(p, 0) & np.less(p, 1)).all():
            raise ValueError(f"p must lie between 0 and 1, not {p!r}.")
        age = _times(t)
        return np.maximum(self._quantile_beyond(age, np.log(p) - np.log1p(np.negative(p))) - age, 0)

    @_property
    def reversed_residual_life(self, t: ArrayLike, r: ArrayLike = 1) -> Array:
        """Moment ``E[(t - T)**r | T <= t]``; by default the mean time since failure."""
        return np.exp(self._log_deviation(r, _log_time(t), above=False) - self.logcdf(t))

    @_property
    def restricted_mean(self, t: ArrayLike) -> Array:
        """Mean life up to `t`, ``E min(T, t)``, which always exists."""
        return self.incomplete_moment(t) + np.where(self.sf(t) > 0, np.multiply(t, self.sf(t)), 0.0)

    @_property
    def lorenz(self, p: ArrayLike) -> Array:
        """Share of all life that the shortest-lived share `p` has; NaN without a mean."""
        part = np.exp(self._log_moment(1.0, np.log(self.ppf(p))) - self._log_mean)
        return np.where(np.isfinite(self._log_mean), part, np.nan)

    @_property
    def bonferroni(self, p: ArrayLike) -> Array:
        """Mean life of the shortest-lived share `p`, over that of all."""
        return self.lorenz(p) / np.asarray(p)

    @_property
    def mean_deviation(self, about: str = "mean") -> Array:
        """Mean absolute deviation about the ``"mean"`` or the ``"median"``."""
        if about not in ("mean", "median"):
            raise ValueError(f"about must be 'mean' or 'median', not {about!r}.")
        finite = np.isfinite(self._log_mean)
        centre = np.where(finite, self._log_mean if about == "mean" else np.log(self.median()), 0)
        value = sum(np.exp(self._log_deviation(1, centre, side)) for side in (True, False))
        return np.where(finite, value, np.inf)

    @_property
    def entropy(self, kind: str = "shannon", order: float | None = None) -> Array:
        """Entropy in nats.

        Parameters
        ----------
        kind : {"shannon", "renyi", "tsallis", "arimoto"}
            With ``I`` the integral of the density to the power ``q = order``, the last three are
            ``log(I) / (1 - q)``, ``(I - 1) / (1 - q)`` and ``q (I**(1 / q) - 1) / (1 - q)``.
        order : float
            Positive, and needed for all but Shannon's, which the others equal at 1.
        """
        if kind not in _ENTROPIES:
            raise ValueError(f"kind must be one of {', '.join(_ENTROPIES)}, not {kind!r}.")
        if self.family.defective:
            raise ValueError(
                "With a cure fraction there is no density of all units, so no entropy."
            )
        if order == 1 or (kind == "shannon" and order is None):
            log_size, ratio = self._integral(lambda x, curve, _: (0.0, x - curve.logpdf))
            return ratio * np.exp(log_size)
        if kind == "shannon" or order is None or not 0 < order < math.inf:
            raise ValueError("Give a positive order with kind 'renyi', 'tsallis' or 'arimoto'.")
        # In log time the integrand is (t f)**q t**(1 - q), which has the tails of a moment.
        finite = self._exists(abs(1 / order - 1), upper=order < 1)
        power = np.where(finite, order - 1, 0.0)
        value = self._integral(lambda x, curve, take: take(power) * (curve.logpdf - x), power)[0]
        log_integral = np.where(finite, value, np.inf)
        if kind == "renyi":
            return log_integral / (1 - order)
        root = order if kind == "arimoto" else 1.0
        return root * np.expm1(log_integral / root) / (1 - order)

    def _exceeds(self, other: Distribution) -> Array:
        """Return the probability that this lifetime exceeds an independent one."""

        def weight(x: np.ndarray, _: Any, take: quadrature.Take) -> np.ndarray:
            return other.family.curve(other._point.map(take), x).logcdf

        with quietly():
            finite = np.exp(self._integral(weight, np.empty(other.shape))[0])
            return np.minimum(finite + self.sf(np.inf) * other.cdf(np.inf), 1.0)[()]
