"""Newton's method for many starting points at once, on functions with long curved ridges.

Derivatives are differences along axes that the last Hessian made round, so a ridge a million times
longer than it is wide loses no digits. Each step is tried at several lengths, and each trial is
pulled back onto the ridge before it is judged.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .backend import quietly

type Objective = Callable[[np.ndarray], np.ndarray]
"""Maps points as (coordinate, start, trial) to values as (start, trial); -inf where undefined."""

_STEP = 2e-3
_LONGEST_AXIS = 5.0
_DAMPINGS = np.array([1e-9, 1e-5, 1e-3, 1e-2, 0.1, 1.0, 30.0])
_SHORTENINGS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 0.1])


@dataclass(frozen=True)
class Climb:
    """Where each start has got to.

    Attributes
    ----------
    points : ndarray
        As (coordinate, start).
    values : ndarray
    axes : ndarray
        As (start, coordinate, axis): directions along which the curvature is about 1, or less.
    """

    points: np.ndarray
    values: np.ndarray
    axes: np.ndarray


def _evaluate(objective: Objective, points: np.ndarray) -> np.ndarray:
    """Evaluate points given as (start, ..., coordinate)."""
    flat = points.reshape(len(points), -1, points.shape[-1])
    values = objective(np.ascontiguousarray(np.moveaxis(flat, -1, 0)))
    return np.where(values < np.inf, values, -np.inf).reshape(points.shape[:-1])


def derivatives(
    objective: Objective, points: np.ndarray, axes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the gradient and minus the Hessian along `axes`, at (coordinate, start) points."""
    size = len(points)
    unit, pairs = np.eye(size), list(combinations(range(size), 2))
    half = np.vstack([unit, *(unit[i] + unit[j] for i, j in pairs)])
    stencil = _STEP * np.vstack([np.zeros(size), half, -half])
    values = _evaluate(objective, points.T[:, None] + stencil @ axes.swapaxes(1, 2))
    ahead, behind = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
    bend = -(ahead + behind) / _STEP**2
    curvature = bend[:, :size, None] * unit
    for column, (i, j) in enumerate(pairs, size):
        curvature[:, i, j] = curvature[:, j, i] = (bend[:, column] - bend[:, i] - bend[:, j]) / 2
    return (ahead - behind)[:, :size] / (2 * _STEP), curvature


def _iterate(objective: Objective, state: Climb) -> tuple[Climb, np.ndarray]:
    """Take one step; also say for which starts the axes were fit to take it along."""
    gradient, curvature = derivatives(objective, state.points, state.axes)
    usable = np.isfinite(curvature).all((1, 2))
    size = len(state.points)
    bends, turn = np.linalg.eigh(np.where(usable[:, None, None], curvature, 100 * np.eye(size)))
    axes = state.axes @ turn
    lengths = np.linalg.norm(axes, axis=1)
    stretch = np.minimum(np.clip(np.abs(bends) ** -0.5, 1e-3, 1e2), _LONGEST_AXIS / lengths)
    axes, bends = axes * stretch[:, None], np.abs(bends) * stretch**2
    slope = np.where(usable[:, None], (gradient[:, None] @ turn)[:, 0] * stretch, 0.0)

    rows = axes.swapaxes(1, 2)
    steps = _SHORTENINGS[:, None] * slope[:, None] / (bends[:, None] + _DAMPINGS[:, None])
    trials = state.points.T[:, None] + steps @ rows
    offsets = _STEP * np.concatenate([np.zeros_like(rows[:, :1]), rows, -rows], axis=1)
    around = _evaluate(objective, trials[:, :, None] + offsets[:, None])
    pull = (around[..., 1 : size + 1] - around[..., size + 1 :]) / (2 * _STEP)
    pull = np.where(np.isfinite(pull) & (bends[:, None] > 0.3), pull / bends[:, None], 0.0)
    corrected = trials + pull @ rows

    candidates = np.concatenate([state.points.T[:, None], trials, corrected], axis=1)
    values = np.hstack([state.values[:, None], around[..., 0], _evaluate(objective, corrected)])
    best = np.arange(len(values)), values.argmax(1)
    settled = usable & (np.abs(np.log(stretch)) < 1.5).all(1)
    return Climb(candidates[best].T, values[best], axes), settled


def maximise(
    objective: Objective,
    starts: np.ndarray,
    iterations: int,
    tolerance: float = 1e-9,
    axes: np.ndarray | None = None,
) -> Climb:
    """Climb from each column of `starts`, until no start gains `tolerance` in a step."""
    if axes is None:
        axes = np.tile(0.3 * np.eye(len(starts)), (starts.shape[1], 1, 1))
    with quietly():
        state = Climb(starts, _evaluate(objective, starts.T), axes)
        for _ in range(iterations):
            before = state.values
            state, settled = _iterate(objective, state)
            if ((settled & (state.values - before < tolerance)) | np.isinf(state.values)).all():
                break
    return state
