"""Expectations over many distributions at once, with heavy tails and sharp peaks.

SciPy's vectorised rules refine a whole interval at a time. Here each distribution has panels of its
own, first cut at its quantiles and then halved where needed. They lie on a scale of log time that
is linear in the bulk and logarithmic beyond, and reach a billion units of log time each way.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.links import Curve, log_probability_between
from .chain import Chain
from .parameters import Point

type Take = Callable[[Array], Array]
"""Selects, from an array that broadcasts with the parameters, the values for the current panels."""

type Weight = Callable[[np.ndarray, Curve, Take], Any]
"""Given log times and the curve there, returns a log weight, or that and a plain factor."""

_REACH = 1e9
_CUTS = np.array([-40.0, -16.0, -5.0, -1.1, 0.0, 1.1, 5.0, 16.0, 40.0])
_TOLERANCE = 1e-7
"""On a panel's last Legendre coefficients; the rule has twice their degree, so errs far less."""

_DEPTH, _MOST_PANELS, _BLOCK = 60, 300, 1000

_NODES = np.concatenate([[-1.0], legendre.Legendre.basis(16).deriv().roots().real, [1.0]])
_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, 16))[[0, -2, -1]].T
"""From values at the 17 Lobatto nodes to the mean and the last two Legendre coefficients."""


def _cuts(family: Chain, point: Point, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Return the quantiles `_CUTS` of log time, given that it lies between the limits."""
    first, last = family.curve(point, lower), family.curve(point, upper)
    mass = log_probability_between(NUMPY, first.to("odds").value, last.to("odds").value)
    below, above = NUMPY.log_sigmoids(_CUTS)
    # A formula that overflows at a limit has no probability beyond it.
    outside = [np.nan_to_num(x, nan=-np.inf, neginf=-np.inf) for x in (first.logcdf, last.logsf)]
    mass = np.where(np.isnan(mass), NUMPY.log1mexp(np.logaddexp(*outside)), mass)
    odds = np.logaddexp(outside[0], mass + below) - np.logaddexp(outside[1], mass + above)
    cuts = family.log_quantile(point, odds)
    return np.sort(np.clip(np.where(np.isnan(cuts), lower, cuts), lower, upper), axis=-1)


@dataclass
class _Integrand:
    family: Chain
    point: Point
    weight: Weight
    shape: tuple[int, ...]
    centre: np.ndarray
    width: np.ndarray

    def panels(self, owner: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Return for each panel a log scale, and on it the integral, its size and its error."""

        def take(x: Array) -> Array:
            return x if np.ndim(x) == 0 else np.broadcast_to(x, self.shape).flat[owner][:, None]

        half = (ends[:, 1:] - ends[:, :1]) / 2
        s = ends[:, :1] + half * (1 + _NODES)
        log_t = self.centre[owner] + self.width[owner] * np.sinh(s)
        curve = self.family.curve(self.point.map(take), log_t)
        weight = self.weight(log_t, curve, take)
        log_weight, factor = weight if isinstance(weight, tuple) else (weight, 1.0)
        density = curve.logpdf + np.log(2 * half * self.width[owner] * np.cosh(s))
        density = np.where(density < np.inf, density, -np.inf)
        terms = density + log_weight
        terms = np.where(terms < np.inf, terms, -np.inf)
        top = np.maximum(terms.max(1, keepdims=True), -1e300)
        values = np.where(terms > -np.inf, np.exp(terms - top) * factor, 0.0)
        total, *rough = (values @ _COEFFICIENTS).T
        size = np.abs(values) @ _COEFFICIENTS[:, 0]

        # A peak between the nodes shows as probability that the rule did not find.
        odds = curve.to("odds").value
        mass = log_probability_between(NUMPY, odds[:, :1], odds[:, -1:])
        missed = np.abs(np.exp(density - mass) @ _COEFFICIENTS[:, 0] - 1)
        resolved = (odds[:, -1] - odds[:, 0] > 1e-5) & (np.abs(odds).min(1) < _CUTS[-1])
        error = np.abs(rough).sum(0) + size * np.where(resolved & (missed < 1e3), missed, 0.0)
        rounding = 1e-14 * np.abs(np.where(values != 0, density, 0.0)).max(1) * size
        return np.array([top[:, 0], total, size, np.where(error > rounding, error, 0.0)])


def expect(
    family: Chain,
    point: Point,
    shape: tuple[int, ...],
    weight: Weight,
    lower: Array = -math.inf,
    upper: Array = math.inf,
) -> tuple[np.ndarray, np.ndarray]:
    """Integrate a weight against the distribution between two log times.

    Returns
    -------
    log_size, ratio : ndarray
        The integral is ``ratio * exp(log_size)``; `ratio` is 1 unless the weight has a negative
        factor. `log_size` is inf if the integrand has not died out at the end of an infinite
        range, and NaN if the accuracy was not reached.
    """
    count = math.prod(shape)

    def column(x: Array) -> np.ndarray:
        return np.broadcast_to(x, shape).reshape(count, 1)

    with quietly():
        limits = [np.clip(column(x), -_REACH, _REACH) for x in (lower, upper)]
        cuts = _cuts(family, point.map(column), *limits)
        centre = cuts[:, 4:5]
        width = np.clip(cuts[:, 5:6] - cuts[:, 3:4], 1e-13 * (1 + np.abs(centre)), 1e3)
        edges = np.arcsinh((np.hstack([limits[0], cuts, limits[1]]) - centre) / width)
        integrand = _Integrand(family, point, weight, shape, centre, width)
        owner = np.repeat(np.arange(count), edges.shape[1] - 1)
        ends = np.stack([edges[:, :-1].ravel(), edges[:, 1:].ravel()], axis=1)
        log_size, ratio = _refine(integrand, owner, ends, count)

        for side, limit in ((0, lower), (-1, upper)):
            rim = edges[:, side, None] + [-0.01, 0.0] if side else edges[:, :1] + [0.0, 0.01]
            top, _, size, _ = integrand.panels(np.arange(count), rim)
            alive = top + np.log(size) > log_size - 20
            log_size[alive & (np.isinf(column(limit)) & (limits[0] < limits[1]))[:, 0]] = np.inf
        log_size[np.isnan(limits[0] + limits[1])[:, 0]] = np.nan
    return log_size.reshape(shape), ratio.reshape(shape)


def _refine(
    integrand: _Integrand, owner: np.ndarray, ends: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Halve panels until each is accurate, relative to the whole of its owner's integral."""
    sums, failed = np.full((2, count), -np.inf), np.zeros(count, dtype=bool)
    for _ in range(_DEPTH):
        if not owner.size:
            break
        blocks = (slice(i, i + _BLOCK) for i in range(0, owner.size, _BLOCK))
        top, total, size, error = np.hstack([integrand.panels(owner[b], ends[b]) for b in blocks])
        whole = np.logaddexp(*sums)
        np.logaddexp.at(whole, owner, top + np.log(size))
        split = top + np.log(error) > whole[owner] + math.log(_TOLERANCE)
        done = ((total < 0)[~split].astype(int), owner[~split])
        np.logaddexp.at(sums, done, (top + np.log(np.abs(total)))[~split])
        failed |= np.bincount(owner[split], minlength=count) > _MOST_PANELS
        split &= ~failed[owner]
        owner, ends = np.repeat(owner[split], 2), ends[split]
        middle = ends.mean(1)
        ends = np.stack([ends[:, 0], middle, middle, ends[:, 1]], axis=1).reshape(-1, 2)
    failed[owner] = True
    ratio = np.where(sums[1] > -np.inf, np.tanh((sums[0] - sums[1]) / 2), 1.0)
    return np.where(failed, np.nan, np.logaddexp(*sums)), ratio
