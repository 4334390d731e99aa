"""Whether the posterior mean behind an estimate is finite.

Draws always have a finite average, so they cannot tell. If the prior has the mean, so has the
posterior. Otherwise it depends on the likelihood, which along a ridge may never fall: the
parameter is then pushed far beyond the draws, the others follow by optimisation, and the mean is
infinite if the integrand is still rising out there.

A scale whose prior follows the shapes has no tail of its own to go by, so its ridge is always
followed. With few failures its mean then proves to be carried by values beyond every draw.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import product

import numpy as np

from ..answers.estimation import OF_THE_DRAWS, REMOTE
from ..answers.losses import LINEX, Loss, Summand, log_size
from ..chains.likelihood import Likelihood
from ..chains.parameters import Parameter, Point
from ..distributions.properties import Distribution
from ..model.priors.levels import LevelMarginal
from ..model.priors.marginals import confine, release
from ..model.priors.stated import StatedMarginal
from ..model.target import Target
from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.optimize import maximise

_FLAT = -0.02
"""An integrand whose log falls more slowly than this, per unit of log distance, is not falling."""

_PATH = np.array([0, 0.3, 0.7, 1.2, 2, 3, 4, 5.5, 7, 8.5, 10, 12, 14, 16, 18, 20])
_ONWARD = np.array([24, 30, 38, 50, 70, 100, 140, 200, 280, 380, 500])
"""A likelihood that falls only as a power of the log takes this long to lose to a power."""

_FAR_END = np.array([300.0, 301.0])
_STARTS, _MOST_OTHERS = 4, 10

_NEED_A_MEAN = ("mean", "residual_life", "mean_deviation")
_CORNER = 8.0

_RISE = 5.0
"""The log integrand at the farthest draws is about this much below that at the mode."""


_PINNED = 0.1
"""With thousands of rows, a log scale that is known this well has no tail worth following."""


class _Tail:
    """The posterior as one parameter approaches an end of its support.

    The parameter is given by ``u``, the free coordinate of that support, or on the whole real
    line the inverse hyperbolic sine: far out it is always the log of a distance.
    """

    def __init__(self, target: Target, index: int, positions: np.ndarray) -> None:
        self.target, self.marginal = target, target.marginals[index]
        self.support = Parameter(*self.marginal.support)
        self.others = [m for m in target.marginals if m is not self.marginal]
        draws = positions.reshape(len(positions), -1)
        self.real = not (self.support.has_lower or self.support.has_upper)
        free = self.support.to_free(NUMPY, self.marginal.domain.from_free(NUMPY, draws[index]))
        self.u = np.arcsinh(free) if self.real else free
        rest = zip(np.delete(draws, index, 0), self.others, strict=True)
        self.rest = np.array([release(x, *m.finite_walls) for x, m in rest])

    @cached_property
    def likelihood(self) -> Likelihood:
        return self.target.likelihood.thinned()

    def value(self, u: np.ndarray) -> np.ndarray:
        return np.sinh(u) if self.real else self.support.from_free(NUMPY, u)

    def _place(self, u: np.ndarray, rest: np.ndarray) -> tuple[Point, np.ndarray]:
        """Return the point, and the log prior density of `u` there."""
        values: dict[str, Array] = {name: np.float64(x) for name, x in self.target.fixed.items()}
        pairs = zip(self.others, rest, strict=True)
        placed = [(m, *confine(NUMPY, x, *m.finite_walls)) for m, x in pairs]
        free = {m.name: value for m, value, _ in placed}
        # The spike at a threshold is high, but too thin to hold any mass.
        thinness = sum(slope for m, _, slope in placed if m.ceiling < math.inf)
        if self.support == Parameter(self.marginal.domain.lower, self.marginal.domain.upper):
            free[self.marginal.name] = np.sinh(u) / self.marginal.domain.scale if self.real else u
        else:
            values[self.marginal.name] = self.value(u)
        point = Point(NUMPY, self.target.domains, values, free)
        slope = np.log(np.cosh(u)) if self.real else self.support.log_jacobian(NUMPY, u)
        slope = slope - self.marginal.domain.log_jacobian(NUMPY, point.free(self.marginal.name))
        return point, self.marginal.log_kernel(point) + slope + thinness

    def log_prior(self, u: np.ndarray) -> np.ndarray:
        return self._place(u, self.rest[..., :1])[1]

    def log_posterior(self, u: np.ndarray, rest: np.ndarray) -> np.ndarray:
        point, density = self._place(u, rest)
        density = density + sum(marginal.log_kernel(point) for marginal in self.others)
        density = np.where(self.target.allows(point), density, -np.inf)
        shape = np.broadcast_shapes(u.shape, rest.shape[1:])
        return density + self.likelihood(self.target.family, point, shape)

    def _outermost(self, direction: float) -> np.ndarray:
        order = np.argsort(-direction * np.where(np.isfinite(self.u), self.u, np.median(self.u)))
        return order[: _STARTS + 1]

    def _follow(
        self, direction: float, path: np.ndarray, paces: np.ndarray, tolerance: float
    ) -> Iterator[float]:
        """Yield the best log density along a path, on which the ridge is straight in `paces`."""
        if not self.others:
            yield from self.log_posterior(path, np.empty((0, 1)))
            return
        points, drift, axes = self.rest[:, self._outermost(direction)[:-1]], 0.0, None
        for index, u in enumerate(path):
            climb = maximise(partial(self.log_posterior, u), points + drift, 12, tolerance, axes)
            if 0 < index < len(path) - 1:
                behind, ahead = np.diff(paces[index - 1 : index + 2])
                drift = (climb.points - points) * ahead / behind
            points, axes = climb.points, climb.axes
            yield climb.values.max()

    def scan(self, direction: float) -> tuple[np.ndarray, np.ndarray]:
        """Follow a scale's ridge in doubling steps, until no moment could make up for it."""
        middle = np.median(self.u)
        first = abs(self.u[self._outermost(direction)[-1]] - middle) + 1e-12
        farthest = math.asinh(_FAR_END[0]) if self.real else _FAR_END[0]
        if isinstance(self.marginal, LevelMarginal) and not self.real:
            farthest = min(farthest, 2 * self.marginal.prior.reach)
        farthest = max(farthest, 2 * first)
        distances = np.geomspace(first, farthest, 2 + int(1.5 * math.log2(farthest / first)))
        path, best = middle + direction * distances, []
        for density in self._follow(direction, path, np.log(distances), 0.1):
            best.append(density)
            if not density > best[0] - 2 * farthest:
                break
        return path[: len(best)], np.array(best)

    def profile(self, direction: float, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """Follow the ridge out from the farthest draws; return ``u`` and the best log density."""
        first = self.u[self._outermost(direction)[-1]]
        if math.isfinite(reach):
            path = first + direction * _PATH * max(1.0, (reach - direction * first) / _PATH[-1])
        else:
            path = first + direction * np.concatenate([_PATH, _ONWARD])
        return path, np.array(list(self._follow(direction, path, path, 1e-3)))


def _is_remote(tail: _Tail, scan: Callable, log_summand: Summand) -> bool:
    """Say whether a scale's mean of ``exp(log_summand)`` comes from beyond the draws."""
    if tail.likelihood is not tail.target.likelihood and tail.u.std() < _PINNED:
        return False
    for direction in (1.0, -1.0):
        if np.diff(log_summand(tail.value(direction * _FAR_END)))[0] > 1e-9:
            path, density = scan(direction)
            integrand = density + log_summand(tail.value(path))
            if (integrand > max(integrand[0], _bulk(tail, log_summand) + density[0]) + _RISE).any():
                return True
    return False


def _bulk(tail: _Tail, log_summand: Summand) -> float:
    return float(np.median(log_summand(tail.value(tail.u))))


def _prior_wins(tail: _Tail, log_summand: Summand, direction: float) -> bool:
    """Say whether the prior must outrun the summand in the end, beyond what doubles can hold.

    So it does if the summand is a power, and the log prior bends down like a normal law's.
    """
    far = direction * np.array([100.0, 200.0, 300.0])
    growth, prior = log_summand(tail.value(far)), tail.log_prior(far)
    return bool(abs(np.diff(growth, 2)[0]) < 1e-6 and np.diff(prior, 2)[0] < -1e-6)


def _obstacle(tail: _Tail, log_summand: Summand) -> str | None:
    """Return why the mean of ``exp(log_summand)`` cannot be had, if it cannot."""
    for direction in (1.0, -1.0):
        far = direction * _FAR_END
        growth = log_summand(tail.value(far))
        if not np.diff(growth)[0] > 1e-9 or np.diff(growth + tail.log_prior(far))[0] < _FLAT:
            continue
        if len(tail.others) > _MOST_OTHERS:
            return "may not exist: the prior's tail is too heavy for it"
        # An exponential summand must be followed until it outgrows any power in the likelihood.
        grid = np.arange(-300.0, 300.0)
        large = log_summand(tail.value(direction * grid)) > 1e4 * tail.target.data.n
        path, density = tail.profile(direction, grid[large][0] if large.any() else -math.inf)
        integrand = density + log_summand(tail.value(path))
        end = tail.marginal.support[direction > 0]
        where = f"towards {end:g}" if math.isfinite(end) else "far out"
        # The search may lose the ridge on the way, so it is also read where `_PATH` ends.
        if (np.diff(integrand) / np.abs(np.diff(path)) > _FLAT)[[len(_PATH) - 2, -1]].any():
            if _prior_wins(tail, log_summand, direction):
                return REMOTE
            return f"does not exist: the prior's tail {where} is too heavy for it"
        if np.nanmax(integrand) > integrand[0] + 10:
            return f"is decided by values {where}, beyond every draw"
    return None


def missing_estimates(
    target: Target, positions: np.ndarray, name: str, losses: list[Loss]
) -> dict[str, str]:
    """Return the reason for each estimate of a parameter, or its ``"sd"``, that has no value."""
    summands: dict[str, Summand] = {"sd": lambda x: 2 * log_size(x)}
    missing = {}
    with quietly():
        tail = _Tail(target, target.names.index(name), positions)
        for loss in losses:
            if loss.of_ratio and tail.support.lower < 0:
                missing[str(loss)] = f"is undefined: {name} can be negative"
            elif not (isinstance(loss, LINEX) and loss.relative and loss.delta > 0):
                summands[str(loss)] = loss.summand(tail.value(tail.u))
            elif _obstacle(tail, loss.summand(tail.value(tail.u))):
                missing[str(loss)] = OF_THE_DRAWS
        follows, scan = isinstance(tail.marginal, LevelMarginal | StatedMarginal), cache(tail.scan)
        for column, summand in summands.items():
            exponential = (np.abs(np.diff(summand(tail.value(_FAR_END * [[1], [-1]])))) > 1e3).any()
            if exponential or not follows:
                reason = _obstacle(tail, summand)
            else:
                # Where the mean is sound, the draws' spread describes the posterior well enough.
                decisive = log_size if column == "sd" else summand
                reason = REMOTE if _is_remote(tail, scan, decisive) else None
            missing |= {column: reason} if reason else {}
    return missing


def mean_life_remark(target: Target, name: str, values: np.ndarray) -> str | None:
    """Say if the posterior allows lives with no mean, although no draw shows one."""
    if name not in _NEED_A_MEAN or np.isinf(values).any():
        return None
    ends = (np.clip(m.walls, -_CORNER, _CORNER) for m in target.marginals[: target.family_size])
    if target.family_size > _MOST_OTHERS:
        return None
    point = target.point(np.array(list(product(*ends))).T)
    corners = Distribution(target._remaining(target.family), point)
    if not ((corners.tail_index() <= 1) & target.allows(point)).any():
        return None
    return (
        "the priors allow tails too heavy for a mean life, so its posterior mean is strictly "
        "infinite although no draw is; prefer the median or restricted mean"
    )
