"""The default prior of a regression's coefficients.

It speaks of what a term does to life across the range that the data cover, so the term's unit and
the rarity of a level play no part. A term that shares a covariate with a later one, as ``g`` does
with ``x:g``, is judged together with the part of the later one that it can mimic, so neither does
the covariate's zero.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...chains.parameters import Binding, Point
from ...distributions.family import Family
from ...numerics.backend import Array
from ..design import Design
from .marginals import Default, Marginal

EFFECT_SPREAD = 5.0
"""The standard deviation of a term's effect on log life, from one end of its range to the other."""

_WIDENING = 10.0
"""Where lives scatter widely, a modest hazard ratio moves life far; the prior widens up to this."""


@dataclass(frozen=True, repr=False)
class Effect(Default):
    """A normal prior for a coefficient's free coordinate, plus `weights` times those of `later`."""

    on_hazard: bool = False
    later: tuple[str, ...] = ()
    weights: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("later", "weights"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @property
    def coefficients(self) -> tuple[float, ...]:
        return self.sigma, *self.weights


def default_effects(family: Family, design: Design) -> dict[str, Effect]:
    """Return the default prior of each coefficient."""
    # Each condition counts once, however many units it has.
    values, size = design.conditions - design.conditions.mean(0), len(design.terms)
    own, mimicked = values.copy(), np.zeros((size, size))
    for index, earlier in enumerate(design.related):
        mimicked[earlier, index] = np.linalg.lstsq(own[:, earlier], values[:, index])[0]
        own[:, index] -= own @ mimicked[:, index]
    on_hazard, priors = design.effect == "ph", {}
    for index, name in enumerate(design.coefficients):
        later = [other for other in range(size) if index in design.related[other]]
        sigma = EFFECT_SPREAD / float(np.ptp(own[:, index]))
        natural = sigma / design.spread[index]
        spread = family.sharpness.describe(natural) if on_hazard else f"{natural:.4g}"
        text = f"Normal(0, {spread})"
        if family.sharpness.names:
            text += f", wider where {family.sharpness.describe()} < 1"
        if later:
            text += f", at the mean of {', '.join(design.terms[other] for other in later)}"
        names = tuple(design.coefficients[other] for other in later)
        priors[name] = Effect(0.0, sigma, text, on_hazard, names, mimicked[index, later].tolist())
    return priors


@dataclass(frozen=True)
class EffectMarginal(Marginal):
    """The prior of a coefficient, given the family's sharpness and the later coefficients.

    A Weibull's log hazard ratio is ``-k`` times its log time ratio, and the priors follow that.
    """

    prior: Effect
    sharpness: Binding = field(kw_only=True)

    @property
    def parents(self) -> tuple[str, ...]:
        return *self.sharpness.names, *self.prior.later

    @property
    def structure(self) -> tuple:
        return Effect, self.prior.on_hazard, self.prior.later

    def spread(self, point: Point) -> Array:
        """Return the factor by which the family's sharpness multiplies the standard deviation."""
        m = point.m
        sharpness = m.exp(self.sharpness.free(point))
        # This is 1 at a sharpness of 1 and beyond it, near enough.
        widening = m.sqrt(1 + 1 / (sharpness**2 + _WIDENING**-2))
        return widening * sharpness if self.prior.on_hazard else widening

    def start(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        pairs = zip((coefficients or self.prior.coefficients)[1:], self.prior.later, strict=True)
        return -sum((weight * point.free(name) for weight, name in pairs), 0.0)

    def log_kernel(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        sigma, spread = (coefficients or self.prior.coefficients)[0], self.spread(point)
        centre, free = self.start(point, coefficients), point.free(self.name)
        return self.prior.log_kernel(point.m, free, centre, sigma * spread) - point.m.log(spread)

    def as_stated(self, point: Point) -> np.ndarray:
        return (point.free(self.name) - self.start(point)) / self.spread(point)

    def log_strength(self, point: Point) -> np.ndarray:
        return self.log_density(point) + np.log(self.spread(point))

    def level(self, point: Point, logistic: Array) -> np.ndarray:
        return self.start(point) + self.spread(point) * self.prior.level(logistic)
