"""Copulas, and the joint distributions that they make of any margins.

Each bivariate copula states three things in log space, for NumPy or PyTensor: its density, the
probability that the second unit outlives its time given the first one's failure, and that both
outlive theirs. All are symmetric, and all take each margin as a `Curve`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..chains.parameters import Parameter
from ..numerics.backend import NUMPY, Array, Math, quietly
from ..numerics.links import Curve
from .joint import JointDistribution
from .properties import Distribution
from .registry import family


def _tails(margin: Curve) -> tuple[Array, Array]:
    return margin.m.exp(margin.logcdf), margin.m.exp(margin.logsf)


@dataclass(frozen=True)
class Copula(ABC):
    """The dependence between lifetimes, applied to their distribution functions.

    Parameters
    ----------
    rho : float, optional
        The strength of dependence. Leave it out for `build_pair_model` to estimate it.
    """

    rho: float | None = None
    most_margins = 2

    def __post_init__(self) -> None:
        if self.rho is not None and not self.domain.contains(self.rho):
            raise ValueError(
                f"{type(self).__name__} is a copula only for rho in {self.domain}, not {self.rho}."
            )

    @property
    @abstractmethod
    def domain(self) -> Parameter:
        """The values of rho that give a copula."""

    @property
    def _rho(self) -> float:
        if self.rho is None:
            raise ValueError(f"Give rho, as in {type(self).__name__}(0.5).")
        return self.rho

    def join(self, *margins: Distribution) -> JointDistribution:
        """Return the joint distribution with these margins."""
        return JointDistribution(self, margins)

    @abstractmethod
    def kendall_tau(self) -> float:
        """Return Kendall's rank correlation of any two of the lifetimes."""

    @abstractmethod
    def _log_cdf(self, m: Math, rho: Array, *margins: Curve) -> Array: ...

    @abstractmethod
    def _log_density(self, m: Math, rho: Array, *margins: Curve) -> Array: ...

    @abstractmethod
    def _log_outlives(self, m: Math, rho: Array, failed: Curve, running: Curve) -> Array: ...

    @abstractmethod
    def _log_survival(self, m: Math, rho: Array, *margins: Curve) -> Array: ...

    def _draw_odds(self, shape: tuple[int, ...], count: int, rng: np.random.Generator) -> Sequence:
        """Draw each margin's log odds; the second inverts its law given the first."""
        first, level = Curve(NUMPY, "odds", rng.logistic(size=shape)), -rng.exponential(size=shape)
        second = np.zeros(shape)
        for step in 40 * 0.5 ** np.arange(1, 50):
            early = (
                self._log_outlives(NUMPY, self._rho, first, Curve(NUMPY, "odds", second)) > level
            )
            second += np.where(early, step, -step)
        return first.value, second


class _Perturbed(Copula):
    """``C = u w + rho p(u) p(w)``, for a function ``p`` that is 0 at both ends."""

    @abstractmethod
    def _shape(self, margin: Curve) -> tuple[Array, Array]:
        """Return ``p / (u (1 - u))``, and the derivative of ``p``."""

    @cached_property
    def domain(self) -> Parameter:
        odds = np.sinh(np.linspace(-6.5, 6.5, 400_001))
        with quietly():
            slope = self._shape(Curve(NUMPY, "odds", odds))[1]
        low, high = slope.min(), slope.max()
        first, last = (round(float(x), 6) for x in (-1 / max(low**2, high**2), -1 / (low * high)))
        return Parameter(first, last, closed=True)

    def kendall_tau(self) -> float:
        from scipy.integrate import quad

        def p(u: float) -> float:
            return u * (1 - u) * self._shape(Curve(NUMPY, "odds", np.log(u / (1 - u))))[0]

        with quietly():
            return 8 * self._rho * quad(p, 0, 1)[0] ** 2

    def _log_cdf(self, m: Math, rho: Array, *margins: Curve) -> Array:
        excess = math.prod(self._shape(x)[0] * m.exp(x.logsf) for x in margins)
        return sum(x.logcdf for x in margins) + m.log1p(rho * excess)

    def _log_survival(self, m: Math, rho: Array, *margins: Curve) -> Array:
        excess = math.prod(self._shape(x)[0] * m.exp(x.logcdf) for x in margins)
        return sum(x.logsf for x in margins) + m.log1p(rho * excess)

    def _log_density(self, m: Math, rho: Array, *margins: Curve) -> Array:
        return m.log1p(rho * math.prod(self._shape(x)[1] for x in margins))

    def _log_outlives(self, m: Math, rho: Array, failed: Curve, running: Curve) -> Array:
        excess = self._shape(failed)[1] * self._shape(running)[0] * m.exp(running.logcdf)
        return running.logsf + m.log1p(-rho * excess)


class FGM(_Perturbed):
    """Farlie-Gumbel-Morgenstern copula, ``u w (1 + rho (1 - u) (1 - w))``, rho in [-1, 1]."""

    def _shape(self, margin: Curve) -> tuple[Array, Array]:
        u, v = _tails(margin)
        return 1.0, v - u


@dataclass(frozen=True)
class ModifiedFGM1(_Perturbed):
    """Modified FGM copula of type I, ``u w + rho p(u) p(w)`` with ``p = u (1 - K(u))``.

    ``K = 1 - (1 - u**a)**b`` is Kumaraswamy's distribution function on [0, 1], with ``a > 0``
    and ``b >= 1``. `domain` gives the range of rho.
    """

    a: float = field(default=2.0, kw_only=True)
    b: float = field(default=1.0, kw_only=True)

    def __post_init__(self) -> None:
        if not (0 < self.a < math.inf and 1 <= self.b < math.inf):
            raise ValueError("ModifiedFGM1 is a copula only for a > 0 and b >= 1.")
        super().__post_init__()

    def _shape(self, margin: Curve) -> tuple[Array, Array]:
        m, inner = margin.m, margin.to("reversed")
        power = Curve(m, "reversed", inner.value - math.log(self.a))
        kept, rest = m.exp((self.b - 1) * power.logsf), m.exp(power.logsf)
        ratio = kept * m.exp(power.logsf - margin.logsf)
        return ratio, kept * (rest - self.a * self.b * (1 - rest))


@dataclass(frozen=True)
class ModifiedFGM2(_Perturbed):
    """Modified FGM copula of type II, ``u w + rho p(u) p(w)`` with ``p = u**r (1 - u)**s``.

    Both ``r`` and ``s`` are at least 1. `domain` gives the range of rho.
    """

    r: float = field(default=2.0, kw_only=True)
    s: float = field(default=2.0, kw_only=True)

    def __post_init__(self) -> None:
        if not (1 <= self.r < math.inf and 1 <= self.s < math.inf):
            raise ValueError("ModifiedFGM2 is a copula only for r >= 1 and s >= 1.")
        super().__post_init__()

    def _shape(self, margin: Curve) -> tuple[Array, Array]:
        u, v = _tails(margin)
        ratio = margin.m.exp((self.r - 1) * margin.logcdf + (self.s - 1) * margin.logsf)
        return ratio, ratio * (self.r * v - self.s * u)


class ModifiedFGM3(_Perturbed):
    """Modified FGM copula of type III, with ``p = u**2 log(2 - u)`` and rho in [-1, 3.602]."""

    def _shape(self, margin: Curve) -> tuple[Array, Array]:
        m, (u, v) = margin.m, _tails(margin)
        safe = m.guard(v < 1e-16, 1.0, v)
        ratio = u * m.where(v < 1e-16, 1.0, m.log1p(safe) / safe)
        return ratio, 2 * u * m.log1p(v) - u * u / (1 + v)


class AliMikhailHaq(Copula):
    """Ali-Mikhail-Haq copula, ``u w / (1 - rho (1 - u) (1 - w))``, with rho in [-1, 1]."""

    @property
    def domain(self) -> Parameter:
        return Parameter(-1.0, 1.0, closed=True)

    def kendall_tau(self) -> float:
        from scipy.special import hyp2f1

        return float(2 / 9 * self._rho * hyp2f1(1, 1, 4, self._rho))

    @staticmethod
    def _log_divisor(m: Math, rho: Array, margins: Sequence[Curve]) -> Array:
        return m.log(1 - rho - rho * m.expm1(sum(x.logsf for x in margins)))

    def _log_cdf(self, m: Math, rho: Array, *margins: Curve) -> Array:
        return sum(x.logcdf for x in margins) - self._log_divisor(m, rho, margins)

    def _log_density(self, m: Math, rho: Array, *margins: Curve) -> Array:
        top = 1 - rho + 2 * rho * m.exp(self._log_cdf(m, rho, *margins))
        return m.log(top) - 2 * self._log_divisor(m, rho, margins)

    def _log_outlives(self, m: Math, rho: Array, failed: Curve, running: Curve) -> Array:
        (_, v), (w, z) = _tails(failed), _tails(running)
        top = (1 - rho * v) ** 2 * z + w * (1 + rho - 2 * rho * v)
        return running.logsf + m.log(top) - 2 * self._log_divisor(m, rho, (failed, running))

    def _log_survival(self, m: Math, rho: Array, *margins: Curve) -> Array:
        top = 1 + rho - rho * sum(m.exp(x.logsf) for x in margins)
        return sum(x.logsf for x in margins) + m.log(top) - self._log_divisor(m, rho, margins)


class Clayton(Copula):
    """Clayton copula in any dimension, ``(1 + sum(u**-rho - 1))**(-1 / rho)``, with rho > 0."""

    most_margins = 1000

    @property
    def domain(self) -> Parameter:
        return Parameter()

    def kendall_tau(self) -> float:
        return self._rho / (self._rho + 2)

    @staticmethod
    def _log_excess(m: Math, rho: Array, margin: Curve) -> Array:
        """Return ``log(u**-rho - 1)``."""
        return -Curve(m, "reversed", margin.to("reversed").value - m.log(rho)).to("odds").value

    def _log_cdf(self, m: Math, rho: Array, *margins: Curve) -> Array:
        first, *others = (self._log_excess(m, rho, x) for x in margins)
        for excess in others:
            first = m.where(first >= math.inf, first, m.logaddexp(first, excess))
        return -m.softplus(first) / rho

    def _log_density(self, m: Math, rho: Array, *margins: Curve) -> Array:
        constant = sum(m.log1p(k * rho) for k in range(1, len(margins)))
        joint = (1 + len(margins) * rho) * self._log_cdf(m, rho, *margins)
        return constant + joint - (1 + rho) * sum(x.logcdf for x in margins)

    def _log_outlives(self, m: Math, rho: Array, failed: Curve, running: Curve) -> Array:
        odds = self._log_excess(m, rho, running) + rho * failed.logcdf
        log_hazard = Curve(m, "odds", odds).to("hazard").value + m.log1p(1 / rho)
        return Curve(m, "hazard", log_hazard).logcdf

    def _log_survival(self, m: Math, rho: Array, *margins: Curve) -> Array:
        if len(margins) > 2:
            return self._frailty_survival(rho, margins)
        # C - u w is u w ((1 - x)**(-1 / rho) - 1), where x is the product of each 1 - u**rho.
        a, b = (self._log_excess(m, rho, x) for x in margins)
        odds = a + b - m.softplus(m.logaddexp(a, b))
        gain = Curve(m, "hazard", Curve(m, "odds", odds).to("hazard").value - m.log(rho))
        excess = sum(x.logcdf for x in margins) + gain.to("odds").value
        return m.logaddexp(sum(x.logsf for x in margins), excess)

    def _frailty(self) -> Distribution:
        """Return the law of the variable given which the margins are independent."""
        return family("Gamma").freeze(1 / self._rho, 1.0)

    def _frailty_survival(self, rho: float, margins: Sequence[Curve]) -> Array:
        excess = [self._log_excess(NUMPY, rho, x) for x in margins]

        def weight(x: Array, _: Curve, take: Array) -> Array:
            return sum(Curve(NUMPY, "hazard", x + take(e)).logcdf for e in excess)

        return self._frailty()._integral(weight, *excess)[0]

    def _draw_odds(self, shape: tuple[int, ...], count: int, rng: np.random.Generator) -> Sequence:
        law = self._frailty()
        log_frailty = law.family.log_quantile(law._point, rng.logistic(size=shape))
        excess = np.log(rng.exponential(size=(count, *shape))) - log_frailty
        level = Curve(NUMPY, "odds", -excess).to("reversed").value + math.log(self._rho)
        return Curve(NUMPY, "reversed", level).to("odds").value
