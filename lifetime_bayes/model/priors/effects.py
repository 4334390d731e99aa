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
from ...numerics.backend import NUMPY, Array
from ..design import Design, Vector
from ..parts import of_steps
from .marginals import Default, Marginal

EFFECT_SPREAD = 5.0
"""The standard deviation of a term's effect on log life, from one end of its range to the other."""

_SHAPE_EFFECT = 1.0
"""The same for its effect on the free coordinate of a shape or a share."""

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


def sharpness_behind(family: Family, design: Design, name: str) -> Binding:
    """Return the sharpness of the life that a coefficient acts on; none for an ancillary one."""
    vector = next((x for x in design.vectors.values() if name in x.names), None)
    if vector and vector.parameter:
        return Binding()
    if vector and vector.mode:
        steps = family.steps[-1].parts[family.modes.index(vector.mode)]  # type: ignore[attr-defined]
        return of_steps(family, steps).sharpness
    return family.sharpness


def _effects_of(family: Family, design: Design, vector: Vector) -> dict[str, Effect]:
    linear, sharpness = vector.linear, sharpness_behind(family, design, vector.names[0])
    # Each condition counts once, however many units it has.
    values, size = linear.conditions - linear.conditions.mean(0), len(linear.terms)
    own, mimicked = values.copy(), np.zeros((size, size))
    for index, earlier in enumerate(linear.related):
        mimicked[earlier, index] = np.linalg.lstsq(own[:, earlier], values[:, index])[0]
        own[:, index] -= own @ mimicked[:, index]
    on_hazard, priors = design.effect == "ph" and not vector.parameter, {}
    of_life = vector.parameter is None or vector.parameter in family.units
    for index, name in enumerate(vector.names):
        later = [other for other in range(size) if index in linear.related[other]]
        sigma = (EFFECT_SPREAD if of_life else _SHAPE_EFFECT) / float(np.ptp(own[:, index]))
        natural = sigma / linear.spread[index]
        if sharpness.names:
            spread = sharpness.describe(natural) if on_hazard else f"{natural:.4g}"
            text = f"Normal(0, {spread}), wider where {sharpness.describe()} < 1"
        else:
            factor = _factor(Point(NUMPY, {}), sharpness, on_hazard)
            text = f"Normal(0, {natural * factor:.4g})"
        if later:
            text += f", at the mean of {', '.join(linear.terms[other] for other in later)}"
        names = tuple(vector.names[other] for other in later)
        priors[name] = Effect(0.0, sigma, text, on_hazard, names, mimicked[index, later].tolist())
    return priors


def default_effects(family: Family, design: Design) -> dict[str, Effect]:
    """Return the default prior of each coefficient."""
    each = (_effects_of(family, design, vector) for vector in design.vectors.values())
    return {name: prior for priors in each for name, prior in priors.items()}


def _factor(point: Point, sharpness: Binding, on_hazard: bool) -> Array:
    m = point.m
    value = m.exp(sharpness.free(point))
    # This falls to 1 as the sharpness grows beyond 1.
    widening = m.sqrt(1 + 1 / (value**2 + _WIDENING**-2))
    return widening * value if on_hazard else widening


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
        return _factor(point, self.sharpness, self.prior.on_hazard)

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
