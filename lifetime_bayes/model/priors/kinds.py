"""The kinds of prior."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from ...chains import kernels
from ...chains.parameters import POSITIVE, REAL, SHARE, Parameter
from ...numerics import incomplete_beta, incomplete_gamma
from ...numerics.backend import NUMPY, Array, Math, quietly


@dataclass(frozen=True, repr=False)
class Prior(ABC):
    """A prior for one parameter.

    Each is written in a working coordinate ``w``: the value, its logarithm or its logit.
    """

    logarithmic: ClassVar[bool]

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            if not isinstance(value, Real) or math.isnan(value):
                raise ValueError(f"{type(self).__name__}'s {item.name} must be a number: {value!r}")
            object.__setattr__(self, item.name, float(value))
        self._check()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{x:.4g}' for x in astuple(self))})"

    def _require(self, condition: bool, rule: str) -> None:
        if not condition:
            raise ValueError(f"{self!r} is not a valid prior: it needs {rule}.")

    @classmethod
    def from_interval(cls, lower: float, upper: float, prob: float = 0.95) -> Self:
        """Make the prior that puts `prob` between two values, and the rest equally outside.

        Parameters
        ----------
        lower, upper : float
            The ends of the range in which you expect the parameter.
        prob : float
            How sure you are of that range.
        """
        working = cls._working()
        if not working.lower < lower < upper < working.upper:
            raise ValueError(
                f"A {cls.__name__} prior needs "
                f"{working.lower:g} < lower < upper < {working.upper:g}."
            )
        if not 0 < prob < 1:
            raise ValueError(f"prob must lie between 0 and 1, not {prob}.")
        low, high = map(working.free_number, (lower, upper))
        return cls._matching(low, high, math.log((1 + prob) / (1 - prob)))

    @classmethod
    def _working(cls) -> Parameter:
        return POSITIVE if cls.logarithmic else REAL

    @property
    def working(self) -> Parameter:
        """The domain whose free coordinate is ``w``."""
        return self._working()

    @property
    def support(self) -> tuple[float, float]:
        """The range of values that the prior allows."""
        return self.working.lower, self.working.upper

    @property
    def proper(self) -> bool:
        """Whether the prior has a finite integral."""
        return True

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The numbers that `log_kernel` takes."""
        return astuple(self)

    @abstractmethod
    def _check(self) -> None: ...

    @classmethod
    @abstractmethod
    def _matching(cls, low: float, high: float, odds: float) -> Self:
        """Return the prior whose log odds are ``-odds`` at `low` and `odds` at `high`."""

    @staticmethod
    @abstractmethod
    def log_kernel(m: Math, w: Array, *coefficients: Array) -> Array:
        """Return the log density of ``w``, up to a constant."""

    @abstractmethod
    def log_constant(self) -> float:
        """Return the log of the integral of the kernel."""

    @abstractmethod
    def log_odds(self, w: Array) -> Array:
        """Return the log odds of lying below a finite ``w`` inside the support."""

    @abstractmethod
    def level(self, log_odds: Array) -> Array:
        """Invert `log_odds`."""


@dataclass(frozen=True, repr=False)
class _Gaussian(Prior):
    mu: float
    sigma: float

    def _check(self) -> None:
        self._require(math.isfinite(self.mu) and 0 < self.sigma < math.inf, "a finite sigma > 0")

    @classmethod
    def _matching(cls, low: float, high: float, odds: float) -> Self:
        return cls((low + high) / 2, (high - low) / (2 * kernels.normal_inverse(NUMPY, odds)))

    @staticmethod
    def log_kernel(m: Math, w: Array, *coefficients: Array) -> Array:
        mu, sigma = coefficients
        return -0.5 * ((w - mu) / sigma) ** 2

    def log_constant(self) -> float:
        return math.log(self.sigma * math.sqrt(2 * math.pi))

    def log_odds(self, w: Array) -> Array:
        return kernels.normal(NUMPY, (w - self.mu) / self.sigma)[0]

    def level(self, log_odds: Array) -> Array:
        return self.mu + self.sigma * kernels.normal_inverse(NUMPY, log_odds)


class Normal(_Gaussian):
    """Normal prior.

    Parameters
    ----------
    mu, sigma : float
        Mean and standard deviation, before any truncation to the parameter's domain.
    """

    logarithmic = False


class LogNormal(_Gaussian):
    """Lognormal prior.

    Parameters
    ----------
    mu, sigma : float
        Mean and standard deviation of the parameter's logarithm.
    """

    logarithmic = True


@dataclass(frozen=True, repr=False)
class Gamma(Prior):
    """Gamma prior, with mean ``shape / rate``.

    Parameters
    ----------
    shape, rate : float
    """

    shape: float
    rate: float
    logarithmic = True

    def _check(self) -> None:
        valid = 0 < self.shape < math.inf and 0 < self.rate < math.inf
        self._require(valid, "a positive shape and rate (Reciprocal() is their limit at 0)")

    @classmethod
    def _matching(cls, low: float, high: float, odds: float) -> Self:
        from scipy.optimize import brentq

        def ends(log_shape: float) -> Array:
            with np.errstate(all="ignore"):
                return cls(math.exp(log_shape), 1.0).level(np.array([-odds, odds]))

        log_shape = brentq(lambda s: np.diff(ends(s))[0] - (high - low), -12.0, 40.0)
        return cls(math.exp(log_shape), math.exp(ends(log_shape)[1] - high))

    @staticmethod
    def log_kernel(m: Math, w: Array, *coefficients: Array) -> Array:
        shape, rate = coefficients
        return shape * w - rate * m.exp(w)

    def log_constant(self) -> float:
        return math.lgamma(self.shape) - self.shape * math.log(self.rate)

    def log_odds(self, w: Array) -> Array:
        return incomplete_gamma.gamma(NUMPY, w + math.log(self.rate), self.shape)[0]

    def level(self, log_odds: Array) -> Array:
        return incomplete_gamma.gamma_inverse(NUMPY, log_odds, self.shape) - math.log(self.rate)


@dataclass(frozen=True, repr=False)
class Beta(Prior):
    """Beta prior for a probability, with mean ``alpha / (alpha + beta)``.

    Parameters
    ----------
    alpha, beta : float
        For survival, they weigh like so many units that survived, and so many that failed.
    """

    alpha: float
    beta: float
    logarithmic = False

    def _check(self) -> None:
        valid = 0 < self.alpha < math.inf and 0 < self.beta < math.inf
        self._require(valid, "a positive alpha and beta")

    @classmethod
    def _working(cls) -> Parameter:
        return SHARE

    @classmethod
    def _matching(cls, low: float, high: float, odds: float) -> Self:
        from scipy.optimize import brentq

        def centred(log_weight: float) -> Any:
            def at(tilt: float) -> Beta:
                return cls(*np.exp(log_weight + NUMPY.softplus(np.array([tilt, -tilt]))))

            return at(brentq(lambda x: at(x).log_odds(np.array([low, high])).sum(), -60.0, 60.0))

        with quietly():
            return centred(brentq(lambda x: centred(x).log_odds(np.float64(high)) - odds, -9, 25))

    @staticmethod
    def log_kernel(m: Math, w: Array, *coefficients: Array) -> Array:
        (alpha, beta), (below, above) = coefficients, m.log_sigmoids(w)
        return alpha * below + beta * above

    def log_constant(self) -> float:
        return float(NUMPY.betaln(self.alpha, self.beta))

    def log_odds(self, w: Array) -> Array:
        return incomplete_beta.beta(NUMPY, w, self.alpha, self.beta)[0]

    def level(self, log_odds: Array) -> Array:
        below = NUMPY.betaincinv(self.alpha, self.beta, NUMPY.sigmoid(log_odds))
        above = NUMPY.betaincinv(self.beta, self.alpha, NUMPY.sigmoid(-log_odds))
        return np.log(below) - np.log(above)


@dataclass(frozen=True, repr=False)
class _Flat(Prior):
    lower: float
    upper: float

    def _check(self) -> None:
        self._require(self.lower < self.upper, "lower < upper")
        self._require(self.lower >= 0 or not self.logarithmic, "lower >= 0")

    @classmethod
    def _matching(cls, low: float, high: float, odds: float) -> Self:
        margin = (high - low) / math.expm1(odds)
        ends = np.array([low - margin, high + margin])
        return cls(*(np.exp(ends) if cls.logarithmic else ends))

    @property
    def _ends(self) -> tuple[float, float]:
        if not self.logarithmic:
            return self.support
        return (math.log(self.lower) if self.lower else -math.inf), math.log(self.upper)

    @property
    def support(self) -> tuple[float, float]:
        return self.lower, self.upper

    @property
    def proper(self) -> bool:
        return all(map(math.isfinite, self._ends))

    @property
    def coefficients(self) -> tuple[float, ...]:
        return ()

    @staticmethod
    def log_kernel(m: Math, w: Array, *coefficients: Array) -> Array:
        return 0.0

    def log_constant(self) -> float:
        return math.log(self._ends[1] - self._ends[0])

    def log_odds(self, w: Array) -> Array:
        return np.log(w - self._ends[0]) - np.log(self._ends[1] - w)

    def level(self, log_odds: Array) -> Array:
        return self._ends[0] + (self._ends[1] - self._ends[0]) * NUMPY.sigmoid(log_odds)


class Uniform(_Flat):
    """Uniform prior.

    Parameters
    ----------
    lower, upper : float
        The bounds. An infinite one makes the prior improper, unless the domain ends first.
    """

    logarithmic = False


@dataclass(frozen=True, repr=False)
class Reciprocal(_Flat):
    """The prior with density proportional to ``1 / x``, which is uniform in the logarithm.

    Parameters
    ----------
    lower, upper : float, optional
        The bounds. Without both the prior is improper, and with most flexible families so is
        the posterior.
    """

    lower: float = 0.0
    upper: float = math.inf
    logarithmic = True


KINDS = (Beta, Gamma, LogNormal, Normal, Reciprocal, Uniform)
"""The priors that a command or a saved fit can name."""
