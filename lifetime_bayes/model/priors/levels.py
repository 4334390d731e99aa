"""The default prior of a scale, stated for the share of units that has failed at a central time.

A prior centred on the recorded times is far from weak when few units fail: with 0.1% failed and a
Weibull shape of 0.5 the scale is a million times those times, and such a prior drags the shape up
to avoid that. The *level* of the curve where the failures are is known whatever the shapes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from ...chains.parameters import Point
from ...chains.steps import Step
from ...data import LifetimeData, informative, remembered
from ...data.nonparametric import ProductLimit
from ...distributions.family import Family
from ...numerics.backend import NUMPY, Array, Math
from ...numerics.links import Curve, Link
from ..parts import Part
from .carriers import Carrier
from .marginals import Default, Marginal

_SPREAD = 1.5
"""The logistic scale of the level, which makes its standard deviation 2.7."""

_TIME_SPREAD = 8.0
"""The same in log time, where a test ended at a failure and so did not fix its own times."""

_WIDEST = 100.0
"""No level needs more room than this, however sharp the distribution."""

_REACH = 17.0
"""The fence stands where a Weibull shape of about one over this would put the scale."""

_FENCE_POWER = 5
_LINKS = {
    "time": "standard score",
    "odds": "log odds of failure",
    "hazard": "log cumulative hazard",
    "reversed": "-log(-log F)",
}


@dataclass(frozen=True)
class Centre:
    """A time amid the failures, with a rough estimate of the cumulative hazard there."""

    log_time: float
    cumulative_hazard: float

    @staticmethod
    @remembered
    def of(data: LifetimeData) -> Centre:
        """Take the failures' geometric mean, and Nelson and Aalen's estimate for half of them.

        With no failure it is the longest time, as if one more unit had failed by then.
        """
        data = informative(data)
        lower = np.maximum(data.lower, data.entry)
        if not data.n_failures:
            longest = lower[lower > data.entry].max(initial=0.0) or 1.0
            return Centre(math.log(longest), 1 / (1 + int(data.count @ (lower > data.entry))))
        time = np.where(data.right, lower, lower + (data.upper - lower) / 2)
        time = np.where(data.right | data.exact, lower, time)
        steps = ProductLimit.of(LifetimeData(time, ~data.right, entry=data.entry, count=data.count))
        before = steps.failures.cumsum() - steps.failures
        counted = np.clip(data.n_failures / 2 - before, 0, steps.failures)
        hazard = -np.log1p(-counted / (steps.at_risk + 0.5)).sum()
        log_time = np.average(np.log(steps.time), weights=steps.failures)
        # The hazard before the first entry was not seen, and is taken to be like the rest.
        seen = 1 - data.entry[time >= data.entry].min() / math.exp(log_time)
        return Centre(float(log_time), float(hazard / max(seen, 1e-3)))

    def level(self, link: Link) -> float:
        """Return the estimate on a link."""
        value = np.float64(math.log(self.cumulative_hazard))
        return float(Curve(NUMPY, "hazard", value).to(link).value)

    @property
    def reach(self) -> float:
        """How far the log of a scale may need to lie from the centre."""
        return _REACH * max(-math.log(-math.expm1(-self.cumulative_hazard)), math.log(2))


@dataclass(frozen=True, repr=False)
class Level(Default):
    """A logistic prior for a link of the curve at one time, with a fence far out.

    Its location is `mu`, and its scale is `sigma` and `per_sharpness` times the family's sharpness,
    in quadrature. Without the fence, shapes near 0 would leave the scale with no mean at all.
    """

    per_sharpness: float = 0.0
    log_time: float = 0.0
    reach: float = math.inf
    link: Link = "odds"

    def _check(self) -> None:
        self._require(self.sigma + self.per_sharpness > 0, "a positive spread")

    def suits(self, family: Family) -> bool:
        """Say whether a family's curve has this link."""
        return self.link == _natural_link(family) or (family.scalable and self.link != "time")

    @property
    def coefficients(self) -> tuple[float, ...]:
        return self.mu, self.sigma, self.per_sharpness, self.log_time, self.reach


def _lifted(step: Step, m: Math, u: Array, *arguments: Array) -> tuple[Array, None]:
    """Stand in for a step with a ceiling: the same early on, but rising without end."""
    return u - m.softplus(-step.forward(m, np.float64(1e3), *arguments)[0]), None


def _chain(family: Family, link: Link) -> Family:
    """Return the steps that lead to a level which takes every real value as the scale moves."""
    if link == "time":
        return replace(family, steps=family.steps[:-1])
    own = _natural_link(family)
    steps = (
        Step(own, own, partial(_lifted, step), None, step.arguments) if step.bounded else step
        for step in family.steps
    )
    return replace(family, steps=tuple(steps))


def _natural_link(family: Family) -> Link:
    """Return the link that is most nearly linear in the carrier."""
    last = next(step for step in reversed(family.steps) if not step.bounded)
    plain = last.role == "formula" and not last.names and last.inverse is not None
    return "time" if plain and last.source == "time" and not family.defective else last.target


def _widened(part: Part, centre: Centre) -> tuple[Centre, float, float]:
    """Return the centre of a part, and how much less it knows of its level and its log time."""
    data, level, time = part.data, 0.0, 0.0
    failed = data.upper[~data.right], data.count[~data.right]
    if part.hidden and data.n_failures:
        # Its failures may be any of them: few of many units, or all of a few.
        level = min(math.log(centre.cumulative_hazard), 0.0) / 2
        time = math.hypot(0.3, _SPREAD * part.scatter)
    if part.delayed:
        # The time beyond the threshold is the whole age at most, and at least that since the first.
        mean = np.average(failed[0], weights=failed[1]) if data.n_failures else np.nan
        least = np.fmax(mean - part.first_failure, 1e-6 * math.exp(centre.log_time))
        half = max(centre.log_time - math.log(least), 0.0) / 2 if data.n_failures else 0.0
        centre, time = replace(centre, log_time=centre.log_time - half), math.hypot(time, half, 1)
    return centre, level, time


def default_level(carrier: Carrier, part: Part, regression: bool, shift: float) -> Level:
    """Return the default prior of a carrier; covariates may `shift` log life about so far."""
    family, data = carrier.family, part.data
    centre, unknown_level, unknown_time = _widened(part, Centre.of(data))
    shift = math.hypot(shift, unknown_time)
    where = f"at {math.exp(centre.log_time):.4g}" + " beyond the threshold" * part.delayed
    if not data.n_failures and family.scalable and not shift:
        # This makes the answer that of the success-run theorem.
        text = f"such that survival {where} is Uniform(0, 1)"
        return Level(0.0, 1.0, text, 0.0, centre.log_time, centre.reach, "odds")
    link = _natural_link(family)
    mu = centre.level("odds" if link == "time" else link)
    if link == "time":
        mu = float(
            family.steps[-1].undo(Curve(NUMPY, "odds", np.float64(mu)), Point(NUMPY, {})).value
        )
    # A test stopped by the clock fixes the time and finds the level. One that ends at a failure
    # fixes the level and finds the time, so there the prior is as wide in time for every shape.
    ended_at_failure = data.lower[data.right].max(initial=0.0) <= data.lower[~data.right].max(
        initial=-1.0
    )
    ended_at_failure &= not part.hidden
    per_sharpness = math.hypot(_TIME_SPREAD if ended_at_failure else _SPREAD * regression, shift)
    sigma = 0.0 if ended_at_failure and not (regression or data.entry.any()) else _SPREAD
    sigma = math.hypot(sigma, unknown_level)
    sharpness = family.sharpness.describe(per_sharpness)
    if sigma and per_sharpness:
        spread = f"hypot({sigma:.3g}, {sharpness})"
    else:
        spread = f"{sigma:.3g}" if sigma else sharpness
    text = f"such that the {_LINKS[link]} {where} is Logistic({mu + 0.0:.3g}, {spread})"
    return Level(mu, sigma, text, per_sharpness, centre.log_time, centre.reach + 2 * shift, link)


@dataclass(frozen=True)
class LevelMarginal(Marginal):
    """The prior of a carrier, given the family's other parameters, that a `Level` implies.

    The standardised level plus the fence rises with the carrier over the whole real line, and has
    the standard logistic law. So the density is exact, and leaves the shapes' priors as stated.
    """

    prior: Level
    carrier: Carrier = field(kw_only=True)

    @property
    def parents(self) -> tuple[str, ...]:
        return self.carrier.others

    @property
    def structure(self) -> tuple:
        return Level, self.prior.link

    @property
    def log_constant(self) -> float:
        return 0.0

    @cached_property
    def _family(self) -> Family:
        return _chain(self.carrier.family, self.prior.link)

    def _standard(self, point: Point, numbers: Sequence[Array]) -> tuple[Array, Array]:
        """Return the variable that is standard logistic, and the size of its derivative."""
        (mu, sigma, per_sharpness, log_time, reach), m, carrier = numbers, point.m, self.carrier
        sharpness = m.exp(carrier.family.sharpness.free(point))
        shrink = m.sqrt(1 / (sigma**2 + (per_sharpness * sharpness) ** 2) + _WIDEST**-2)
        curve = self._family.curve(point, np.float64(1.0) * log_time).to(self.prior.link)
        out = carrier.direction * (point.free(self.name) - self.start(point, numbers)) / reach
        fence = out ** (_FENCE_POWER - 1)
        slope = shrink * m.exp(carrier.log_rate(point, curve.log_slope))
        return shrink * (curve.value - mu) + fence * out, slope + _FENCE_POWER * fence / reach

    def start(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        return self.carrier.time_power(point) * (coefficients or self.prior.coefficients)[3]

    def log_kernel(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        standard, slope = self._standard(point, coefficients or self.prior.coefficients)
        return sum(point.m.log_sigmoids(standard)) + point.m.log(slope)

    def as_stated(self, point: Point) -> np.ndarray:
        return self._standard(point, self.prior.coefficients)[0]

    def log_strength(self, point: Point) -> np.ndarray:
        return np.add(*NUMPY.log_sigmoids(self.as_stated(point)))

    def level(self, point: Point, logistic: Array) -> np.ndarray:
        """Invert by bisection, on a scale that reaches far at full precision."""
        start, at = self.start(point), np.float64(0.0)
        for step in 16 * 0.5 ** np.arange(1, 46):
            free = start + self.carrier.direction * np.sinh(at)
            standard = self.as_stated(point.extended(self.name, self.domain, free))
            short = np.where(np.isnan(standard), at < 0, standard < logistic)
            at = at + np.where(short, step, -step)
        return free
