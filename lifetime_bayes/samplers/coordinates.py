"""Coordinates in which the posterior's ridge is straight.

The data pin down the level and the slope of the distribution function in their midst far better
than any one parameter. A generator's parameter shifts or stretches the curve that enters it, so
along a ridge it must undo whatever the inner parameters do to that curve. Each parameter is
therefore written as

    free coordinate = location + scale * y,

where the location is linear in the entering curve's value and log slope at an anchor time, and
in smooth functions of the inner parameters. The weights come from a regression on a rough sample,
so a ridge that a tight prior removes is not straightened away. The map is triangular and one to
one whatever the weights, and its Jacobian is accounted for: prior and posterior are unchanged.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..chains.parameters import Point
from ..distributions.family import Family
from ..model.parts import leaves
from ..model.priors.carriers import Carrier
from ..model.priors.defaults import SHARPNESS_SPREAD
from ..model.priors.effects import sharpness_behind
from ..model.priors.kinds import LogNormal
from ..model.priors.levels import LevelMarginal
from ..model.priors.marginals import Marginal, confine, release
from ..model.priors.stated import Figure, StatedMarginal
from ..model.target import Target
from ..numerics.backend import Array, Math, quietly

_LOGISTIC_SD = math.pi / math.sqrt(3)
_PENALTY = 1e-9


@dataclass(frozen=True)
class _Features:
    """What the location and the log scale of one parameter are linear in, besides a constant."""

    location: list[Array]
    scale: list[Array]


def straightened(target: Target) -> int:
    """Return how many of the parameters are mapped; groups' effects are standard as they are."""
    return len(target.names) - len(target.standard_effects)


def _is_simple(target: Target) -> bool:
    """Say whether to place the scale last, as suits one shape that is free to come near 0.

    Other models keep the order of their steps, on which a study's seeded results depend.
    """
    family = target.family
    if target.family_size > 2 or not family.scalable or family.defective or family.composite:
        return False
    return target.design is not None or any(
        isinstance(x, LevelMarginal | StatedMarginal)
        or (x.name in family.sharpness.names and x.prior == LogNormal(0.0, SHARPNESS_SPREAD))
        for x in target.marginals
    )


def _stand_in(target: Target, anchor: Array) -> Figure | None:
    """Return a figure to map in place of the scale, if the prior and the data both fix one."""
    for marginal in target.marginals:
        if isinstance(marginal, StatedMarginal):
            return marginal.figure
        if isinstance(marginal, LevelMarginal) and _is_simple(target) and not target.design:
            quick = not any(step.iterative for step in target.family.steps)
            return Figure(marginal.carrier, "", False, anchor) if quick else None
    return None


def _walls(marginal: Marginal) -> list[float | None]:
    return (marginal.own if isinstance(marginal, StatedMarginal) else marginal).finite_walls


def _bounded(done: Iterable[Array], m: Math) -> list[Array]:
    return [y / m.sqrt(y * y + 16.0) for y in done]


def _inner(point: Point, done: Mapping[str, Array]) -> _Features:
    """Return the features that come from the coordinates already placed."""
    location = [*map(point.free, done), *(point.m.sqrt(y * y + 9.0) for y in done.values())]
    return _Features(location, _bounded(done.values(), point.m))


def _along_the_chain(
    target: Target, point: Point, anchor: Array, done: Mapping[str, Array]
) -> Iterator[tuple[str, _Features]]:
    """Place a family's parameters in the order of its steps, each given the curve so far."""
    for step, curve in target.family.stages(point, anchor):
        while len(done) < target.family_size and target.names[len(done)] in step.names:
            features = _inner(point, done)
            if done and curve.link != "time":
                first = next(iter(done.values()))
                features.location.extend([curve.value, curve.log_slope + 0.0 * first])
            yield target.names[len(done)], features
        if len(done) == target.family_size:
            break


def _scale_last(
    target: Target, family: Family, point: Point, replaced: bool, done: Mapping[str, Array]
) -> Iterator[tuple[str, _Features]]:
    """Place the shapes, and then the scale, which lies beyond the data by about 1 / sharpness."""
    scale = (carrier := Carrier.of(family)) and carrier.name
    waiting = [name for name in target.names if name in family.domains and name not in done]
    for name in waiting:
        if name != scale:
            yield name, _inner(point, done)
    if scale not in waiting:
        return
    features, m = _inner(point, done), point.m
    for name, power in family.sharpness.terms:
        if name in done and not replaced:
            free = point.free(name) * power
            features.location.extend(1 / (m.exp(free / x) + 0.01) for x in {1.0, abs(power)})
            features.scale.extend([free, m.softplus(free + 2), m.softplus(free - 1)])
    yield str(scale), features


def _part_by_part(
    target: Target, point: Point, done: Mapping[str, Array]
) -> Iterator[tuple[str, _Features]]:
    """Place thresholds and shares, and then each family within, as if it stood alone."""
    parts = [part.family for part in leaves(target.family)]
    delays = [m for m in target.marginals if m.ceiling < math.inf]
    for name in target.names[: target.family_size]:
        if not any(name in part.domains for part in parts):
            yield name, _inner(point, done)
    for part in parts:
        for name, features in _scale_last(target, part, point, False, done):
            # Near the first failure, what matters is the distance to it.
            features.location.extend(done[delay.name] for delay in delays)
            yield name, features


def _walk(
    target: Target, point: Point, anchor: Array, done: Mapping[str, Array]
) -> Iterator[tuple[str, _Features]]:
    """Yield each parameter's features, given that `point` and `done` hold the earlier ones."""
    family, m, carrier = target.family, point.m, Carrier.of(target.family)
    replaced = _stand_in(target, anchor) is not None
    if family.composite:
        yield from _part_by_part(target, point, done)
    elif carrier and carrier.name in target.names and (replaced or _is_simple(target)):
        yield from _scale_last(target, family, point, replaced, done)
    else:
        yield from _along_the_chain(target, point, anchor, done)
    for name in target.names[target.family_size : straightened(target)]:
        assert target.design is not None
        # An effect on log time is known to within 1 / sharpness; one on the hazard grows with it.
        sharpness = sharpness_behind(family, target.design, name)
        sharp = [sharpness.free(point)] * any(x in done for x in sharpness.names)
        growing = [m.exp(x) for x in sharp if target.design.effect == "ph"]
        yield name, _Features([*done.values(), *growing], sharp)


def _combine(numbers: Iterator[Array], features: list[Array]) -> Array:
    result = next(numbers)
    for feature in features:
        result = result + next(numbers) * feature
    return result


def _restricted(target: Target, name: str, point: Point, walls: list, features: _Features) -> list:
    """Add the walls that the other parameters set; the posterior may follow one."""
    for restriction in (x for x in target.restrictions if x.name == name):
        for side, wall in enumerate(restriction.walls(point)):
            if wall is not None:
                features.location.append(wall)
                old, sign = walls[side], 1 - 2 * side
                walls[side] = (
                    wall if old is None else point.m.where(sign * (old - wall) > 0, old, wall)
                )
    return walls


def _standardised_walls(walls: Sequence[Array], location: Array, scale: Array) -> list[Array]:
    return [None if wall is None else (wall - location) / scale for wall in walls]


def place(target: Target, point: Point, y: Sequence[Array], numbers: Iterator[Array]) -> Array:
    """Set the free parameters of `point` from coordinates `y`, and return the log Jacobian.

    `numbers` yields those of a `Coordinates`, as numbers or as PyTensor variables.
    """
    m: Math = point.m
    done: dict[str, Array] = {}
    log_jacobian, anchor = 0.0, next(numbers)
    for name, features in _walk(target, point, anchor, done):
        index = target.names.index(name)
        walls = [None if x is None else next(numbers) for x in _walls(target.marginals[index])]
        walls = _restricted(target, name, point, walls, features)
        location = _combine(numbers, features.location)
        log_scale = _combine(numbers, features.scale)
        scale = m.exp(log_scale)
        inside, log_slope = confine(m, y[index], *_standardised_walls(walls, location, scale))
        point.set_free(name, location + scale * inside)
        log_jacobian = log_jacobian + log_scale + log_slope
        done[name] = y[index]
    if figure := _stand_in(target, anchor):
        point.set_free(figure.carrier.name, figure.solve(point, point.free(figure.carrier.name)))
        log_jacobian = log_jacobian - figure.log_rate(point)
    return log_jacobian


def _regress(features: list[Array], response: np.ndarray, weights: np.ndarray) -> list[Array]:
    """Weighted least squares along the last axis; returns the constant and the slopes."""

    def mean(x: np.ndarray) -> np.ndarray:
        return (x * weights).sum(-1, keepdims=True)

    if not features:
        return [mean(response)]
    design = np.array(np.broadcast_arrays(*features, response)[:-1])
    centre = mean(design)
    spread = np.sqrt(mean((design - centre) ** 2))
    usable = np.isfinite(spread) & (spread > 1e-9 * np.abs(centre))
    standard = np.moveaxis(np.where(usable, (design - centre) / spread, 0.0), 0, -2)
    weighted = standard * weights[..., None, :]
    gram = weighted @ standard.swapaxes(-1, -2)
    moments = weighted @ (response - mean(response))[..., None]
    # Penalise in proportion to what is left unexplained: noise must not earn large, cancelling
    # weights, yet a ridge a millionth as wide as it is long must be followed exactly.
    identity = np.eye(len(features))
    slopes = np.linalg.solve(gram + _PENALTY * identity, moments)
    variance = mean((response - mean(response)) ** 2)[..., None]
    unexplained = 1 - (slopes * moments).sum(-2, keepdims=True) / (variance + 1e-300)
    slopes = np.linalg.solve(gram + (_PENALTY + 3e-3 * np.abs(unexplained)) * identity, moments)
    slopes = np.where(usable, np.moveaxis(slopes, -2, 0) / spread, 0.0)
    return [mean(response) - np.where(usable, slopes * centre, 0.0).sum(0), *slopes]


@dataclass(frozen=True)
class Coordinates:
    """One straightening map, or a batch of them.

    Attributes
    ----------
    numbers : tuple
        The anchor time and then, for each parameter, its walls and regression weights.
    """

    target: Target
    numbers: tuple[Any, ...]

    @classmethod
    def fit(
        cls, target: Target, positions: np.ndarray, weights: np.ndarray | None = None
    ) -> tuple[Coordinates, np.ndarray, np.ndarray]:
        """Fit a map to each sample along the last axis of `positions`.

        Returns the map, the positions' coordinates, and the log Jacobian there.
        """
        if weights is None:
            weights = np.full(positions.shape[1:], 1 / positions.shape[-1])
        numbers: list[Any] = [np.float64(target.likelihood.log_anchor)]
        done: dict[str, Array] = {}
        rounds = 3 if target.design or _is_simple(target) else 2
        log_jacobian, point = np.zeros(positions.shape[1:]), target.point(positions)
        with quietly():
            if figure := _stand_in(target, numbers[0]):
                log_jacobian -= figure.log_rate(point)
                point.set_free(figure.carrier.name, figure.read(point))
            for name, features in _walk(target, point, numbers[0], done):
                free, walls = point.free(name), _walls(target.marginals[target.names.index(name)])
                numbers += [wall for wall in walls if wall is not None]
                walls = _restricted(target, name, point, walls, features)
                local = weights
                for _ in range(rounds if features.scale else 1):
                    slopes = _regress(features.location, free, local)
                    location = _combine(iter(slopes), features.location)
                    log_slopes = _fit_scale(features.scale, free - location, weights)
                    log_scale = _combine(iter(log_slopes), features.scale)
                    scale = np.exp(log_scale)
                    local = weights / scale**2
                    local = local / local.sum(-1, keepdims=True)
                numbers += slopes + log_slopes
                bounds = _standardised_walls(walls, location, scale)
                done[name] = release((free - location) / scale, *bounds)
                log_jacobian += log_scale + confine(point.m, done[name], *bounds)[1]
        y = [done.get(name, x) for name, x in zip(target.names, positions, strict=True)]
        return cls(target, tuple(numbers)), np.array(y), log_jacobian

    def positions(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Map coordinates to positions, and return the log Jacobian too."""
        point = self.target.point()
        with quietly():
            log_jacobian = place(self.target, point, list(y), iter(self.numbers))
        count = straightened(self.target)
        return np.array([*map(point.free, self.target.names[:count]), *y[count:]]), log_jacobian

    def log_density(self, y: np.ndarray) -> np.ndarray:
        """Return the log posterior density of coordinates, up to a constant."""
        positions, log_jacobian = self.positions(y)
        prior = self.target.log_prior(positions)
        return prior + log_jacobian + self.target.log_likelihood(positions)


def _fit_scale(features: list[Array], residual: np.ndarray, weights: np.ndarray) -> list[Array]:
    """Regress the log spread of residuals, and scale them like a standard logistic variable."""
    size = np.abs(residual)
    typical = (size * weights).sum(-1, keepdims=True) + 1e-12
    slopes = _regress(features, np.log(size + 0.1 * typical), weights)
    relative = size / np.exp(_combine(iter(slopes), features))
    excess = np.sqrt((relative**2 * weights).sum(-1, keepdims=True)) + 1e-12
    return [slopes[0] + np.log(excess / _LOGISTIC_SD), *slopes[1:]]
