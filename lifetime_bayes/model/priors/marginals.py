"""A prior joined to its parameter: truncated to the domain, and seen on the free coordinate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...chains.parameters import Parameter, Point
from ...chains.units import Unit
from ...numerics.backend import NUMPY, Array, Math, quietly
from ...numerics.links import log_probability_between
from . import kinds
from .kinds import Prior


@dataclass(frozen=True, repr=False)
class Default(kinds.Normal):
    """A default prior that no ordinary one expresses: normal on the free coordinate.

    If the parameter's unit depends on a shape parameter, the centre is `mu` times that shape.
    """

    text: str = ""

    def __post_init__(self) -> None:
        self._check()

    def __repr__(self) -> str:
        return self.text

    @property
    def coefficients(self) -> tuple[float, ...]:
        return self.mu, self.sigma


@dataclass(frozen=True)
class Marginal:
    """The prior of one free parameter, given its `parents`."""

    name: str
    domain: Parameter
    prior: Prior
    unit: Unit | None = None
    ceiling: float = field(default=math.inf, kw_only=True)
    """A value beyond which the data are impossible, so that no sampler need go there."""

    def checked(self) -> Self:
        """Refuse a prior that misses the domain, and cut an improper one down to it."""
        lower, upper = self.support
        if self.ceiling <= lower:
            raise ValueError(
                f"The prior {self.prior!r} puts {self.name} after the first failure, at "
                f"{self.ceiling:g}. Choose one that allows an earlier age."
            )
        if not lower < upper:
            raise ValueError(
                f"The prior {self.prior!r} has no mass where {self.name} lies, in {self.domain}. "
                "Choose one that overlaps that range."
            )
        if self.prior.proper:
            return self
        return replace(self, prior=type(self.prior)(lower, upper))  # type: ignore[call-arg]

    @property
    def parents(self) -> tuple[str, ...]:
        """The parameters that the prior depends on."""
        return self.unit.names if self.unit else ()

    @property
    def on_free_coordinate(self) -> bool:
        """Whether the prior's working coordinate is the domain's free coordinate."""
        if isinstance(self.prior, Default):
            return True
        working, domain = self.prior.working, self.domain
        return (working.lower, working.upper, 1) == (domain.lower, domain.upper, domain.scale)

    @property
    def support(self) -> tuple[float, float]:
        """The values that both the prior and the domain allow."""
        lower, upper = self.prior.support
        return max(lower, self.domain.lower), min(upper, self.domain.upper, self.ceiling)

    @cached_property
    def walls(self) -> tuple[float, float]:
        """The support on the free coordinate: finite only where the prior ends first."""
        lower, upper = self.support
        return self.domain.free_number(lower), self.domain.free_number(upper)

    @property
    def finite_walls(self) -> list[float | None]:
        """The `walls`, with None for each that is infinite."""
        return [wall if math.isfinite(wall) else None for wall in self.walls]

    @property
    def structure(self) -> tuple:
        """What a compiled model depends on, besides `numbers`."""
        scale = 1.0 if self.on_free_coordinate else self.domain.scale
        return type(self.prior), scale, *map(math.isfinite, self.walls)

    @cached_property
    def _odds_range(self) -> tuple[float, float]:
        """The untruncated prior's log odds at the ends of the support."""
        ends = [-math.inf, math.inf]
        for side, (own, value) in enumerate(zip(self.prior.support, self.support, strict=True)):
            if value != own and not isinstance(self.prior, Default):
                with quietly():
                    w = self.prior.working.to_free(NUMPY, np.float64(value))
                    ends[side] = float(self.prior.log_odds(w))
        return ends[0], ends[1]

    @cached_property
    def log_constant(self) -> float:
        """The log integral of `log_kernel`; 0 for an improper prior."""
        if not self.prior.proper:
            return 0.0
        with quietly():
            kept = log_probability_between(NUMPY, *np.array(self._odds_range))
        return self.prior.log_constant() + float(kept)

    def log_kernel(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        """Return the log density of the free coordinate between the walls, up to a constant."""
        m, free = point.m, point.free(self.name)
        numbers = list(self.prior.coefficients if coefficients is None else coefficients)
        if self.unit is not None:
            numbers[0] = numbers[0] * self.unit.shape(point)
        if self.on_free_coordinate:
            return self.prior.log_kernel(m, free, *numbers)
        w = self.prior.working.to_free(m, point.value(self.name))
        jacobian = self.domain.log_jacobian(m, free) - self.prior.working.log_jacobian(m, w)
        return self.prior.log_kernel(m, w, *numbers) + jacobian

    def log_density(self, point: Point) -> np.ndarray:
        """Return the log density of the free coordinate, on NumPy."""
        free, (lower, upper) = point.free(self.name), self.walls
        inside = (free > lower) & (free < upper)
        return np.where(inside, self.log_kernel(point) - self.log_constant, -np.inf)

    def as_stated(self, point: Point) -> np.ndarray:
        """Return the quantity that the prior was stated for, or its logarithm."""
        logarithmic = self.prior.logarithmic or self.on_free_coordinate
        return point.free(self.name) if logarithmic else point.value(self.name)

    def log_strength(self, point: Point) -> np.ndarray:
        """Return the log density as the prior was stated, without what its parents add."""
        return self.log_density(point)

    def start(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        """Return a free coordinate that is central given the parents, on either back end."""
        assert self.unit is not None
        return (coefficients or self.prior.coefficients)[0] * self.unit.shape(point)

    def level(self, point: Point, logistic: Array) -> np.ndarray:
        """Turn standard logistic draws into draws of the free coordinate."""
        ends = (end if math.isfinite(end) else None for end in self._odds_range)
        w = self.prior.level(confine(NUMPY, logistic, *ends)[0])
        if self.unit is not None:
            w = w + self.prior.coefficients[0] * (self.unit.shape(point) - 1)
        if self.on_free_coordinate:
            return w
        return self.domain.to_free(NUMPY, self.prior.working.from_free(NUMPY, w))

    def describe(self) -> str:
        """Say what the prior is, with any truncation."""
        if isinstance(self.prior, Default) or self.support == self.prior.support:
            return repr(self.prior) + ("" if self.prior.proper else ", improper")
        return f"{self.prior!r} truncated to ({self.support[0]:g}, {self.support[1]:g})"


def confine(m: Math, y: Array, lower: Array | None, upper: Array | None) -> tuple[Array, Array]:
    """Map the real line between two walls, taking a logistic law to its truncation.

    Far from the walls this is the identity. Returns the image of `y` and the log derivative.
    """
    if lower is None and upper is None:
        return y, 0.0
    if lower is None:
        value, log_slope = confine(m, -y, -upper, None)  # type: ignore[operator]
        return -value, log_slope
    below, above = m.log_sigmoids(lower)
    if upper is None:
        return m.logaddexp(below, y) - above, -m.softplus(below - y)
    upper_below, upper_above = m.log_sigmoids(upper)
    first, second = y + upper_below - below, y + upper_above - above
    value = lower + m.softplus(first) - m.softplus(second)
    return value, log_probability_between(m, second, first)


def release(x: Array, lower: Array | None, upper: Array | None) -> Array:
    """Invert `confine`, on NumPy."""
    if lower is None and upper is None:
        return x
    low, high = -np.inf if lower is None else lower, np.inf if upper is None else upper
    return log_probability_between(NUMPY, low, x) - log_probability_between(NUMPY, x, high)
