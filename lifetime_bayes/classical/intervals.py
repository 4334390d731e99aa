"""Confidence intervals for functions of the parameters."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..numerics.optimize import Objective, maximise
from .estimands import Estimand
from .search import Optimum

_PENALTIES = (10.0, 300.0, 1e4)
"""Raised in turn, since a stiff penalty makes a valley too narrow to travel along."""

_FARTHEST = 200.0


def standard_error(estimand: Estimand, optimum: Optimum) -> float:
    """Return the standard error on the unbounded scale, by the delta method."""
    assert optimum.covariance is not None
    variances, turn = np.linalg.eigh(optimum.covariance)
    deviations = np.sqrt(np.abs(variances))
    steps = 1e-4 * np.minimum(deviations, 1.0)
    ahead, behind = (
        estimand.unbounded((optimum.position[:, None] + sign * steps * turn)[:, None])
        for sign in (1, -1)
    )
    return float(np.linalg.norm((ahead - behind) / (2 * steps) * deviations))


class Profile:
    """The best objective for each value of an estimand, followed outwards from the optimum."""

    def __init__(self, objective: Objective, estimand: Estimand, optimum: Optimum) -> None:
        self.objective, self.estimand, self.top = objective, estimand, optimum.value
        self.centre = estimand.at(optimum.position)
        self.error = standard_error(estimand, optimum)
        self._visited = {self.centre: optimum.position}

    def drop(self, level: float) -> tuple[float, float]:
        """Return a value next to `level`, and how far the objective falls there."""

        def penalised(penalty: float, x: np.ndarray) -> np.ndarray:
            miss = (self.estimand.unbounded(x) - level) / min(self.error, 1.0)
            return self.objective(x) - penalty * miss**2

        nearest = sorted(self._visited, key=lambda value: abs(value - level))[:2]
        starts = [self._visited[value] for value in nearest]
        if len(nearest) == 2:
            slope = (starts[0] - starts[1]) / (nearest[0] - nearest[1])
            starts.append(starts[0] + slope * (level - nearest[0]))
        points = np.transpose(starts)
        for penalty in _PENALTIES:
            climb = maximise(partial(penalised, penalty), points, 100, 1e-8)
            points = climb.points[:, [climb.values.argmax()]]
        position = points[:, 0]
        reached = self.estimand.at(position)
        self._visited[reached] = position
        return reached, self.top - float(self.objective(position[:, None, None])[0, 0])

    def bound(self, z: float) -> float:
        """Return where the signed root of twice the drop is `z`, or an infinity if nowhere."""
        inner, step = (self.centre, 0.0), np.copysign(min(self.error, 1.0), z)
        while (outer := self._root(inner[0] + step))[1] < abs(z):
            if abs(outer[0] - self.centre) > _FARTHEST:
                return np.copysign(np.inf, z)
            if not (outer[0] - inner[0]) / step > 0.5:
                return np.nan
            inner, step = outer, 1.5 * step
        for _ in range(25):
            share = (abs(z) - inner[1]) / (outer[1] - inner[1]) if outer[1] < np.inf else 0.5
            guess = inner[0] + share * (outer[0] - inner[0])
            if min(abs(end[1] - abs(z)) for end in (inner, outer)) < 5e-3:
                return guess
            found = self._root(inner[0] + np.clip(share, 0.05, 0.95) * (outer[0] - inner[0]))
            inner, outer = (found, outer) if found[1] < abs(z) else (inner, found)
        return np.nan

    def _root(self, level: float) -> tuple[float, float]:
        reached, drop = self.drop(level)
        return reached, float(np.sqrt(2 * max(drop, 0.0)))
