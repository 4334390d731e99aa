"""Dependent lifetimes: margins joined by a copula."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.links import Curve
from ..numerics.streams import either_seed
from .properties import Distribution

_FAR = 1e5
"""Log odds that stand for 0 and 1 in a copula, so that times of 0 and infinity give limits."""


class JointDistribution:
    """The joint law of dependent lifetimes. Make it by `Copula.join`.

    Its functions take one time, or array of times, for each margin.
    """

    def __init__(self, copula: Any, margins: Sequence[Distribution]) -> None:
        if not all(isinstance(margin, Distribution) and not margin.shape for margin in margins):
            raise TypeError("Each margin must be frozen at numbers, as lb.Weibull.freeze(2, 1) is.")
        if not 2 <= len(margins) <= copula.most_margins:
            raise ValueError(
                f"{type(copula).__name__} cannot join {len(margins)} margins. Every copula joins "
                "two, and Clayton's any more."
            )
        self.copula, self.margins, self._rho = copula, tuple(margins), copula._rho

    def __repr__(self) -> str:
        return f"{self.copula!r}.join({', '.join(map(repr, self.margins))})"

    def _apply(self, function: Any, times: Sequence[ArrayLike]) -> Array:
        if len(times) != len(self.margins):
            raise TypeError(f"Give {len(self.margins)} times, one for each margin.")
        with quietly():
            odds = (x.logcdf(t) - x.logsf(t) for x, t in zip(self.margins, times, strict=True))
            curves = [Curve(NUMPY, "odds", np.clip(x, -_FAR, _FAR)) for x in odds]
            return function(NUMPY, self._rho, *curves)[()]

    def cdf(self, *times: ArrayLike) -> Array:
        """Probability that every unit has failed by its time."""
        return np.exp(self._apply(self.copula._log_cdf, times))

    def sf(self, *times: ArrayLike) -> Array:
        """Probability that every unit survives its time."""
        return np.exp(self._apply(self.copula._log_survival, times))

    def logpdf(self, *times: ArrayLike) -> Array:
        """Log of the joint density."""
        dependence = self._apply(self.copula._log_density, times)
        return dependence + sum(x.logpdf(t) for x, t in zip(self.margins, times, strict=True))

    def pdf(self, *times: ArrayLike) -> Array:
        """Joint density."""
        return np.exp(self.logpdf(*times))

    def rvs(
        self, size: int | tuple[int, ...] = (), random_state: Any = None, *, seed: Any = None
    ) -> np.ndarray:
        """Draw lifetimes, with one for each margin along a last axis; see `Distribution.rvs`."""
        rng, shape = (
            np.random.default_rng(either_seed(random_state, seed)),
            np.broadcast_shapes(size),
        )
        with quietly():
            odds = self.copula._draw_odds(shape, len(self.margins), rng)
            pairs = zip(self.margins, odds, strict=True)
            return np.exp(np.stack([x.family.log_quantile(x._point, z) for x, z in pairs], axis=-1))

    def kendall_tau(self) -> float:
        """Kendall's rank correlation of any two of the lifetimes."""
        return self.copula.kendall_tau()
