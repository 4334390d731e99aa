"""The effect of a group that the fit has not seen, given what its units have been through.

A unit that has lived long probably comes from a good batch. So each draw's effect is taken from
the groups' normal law times the likelihood of that record. The parameters do not learn from it:
a unit is asked about because it survived, and so is no random sample.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..model.target import unseen_effect
from ..numerics.backend import quietly

_POINTS, _MOST_ZOOMS = 33, 12
_NEGLIGIBLE = 12.0
"""The grid closes in on the effects whose log density is within this of the highest."""


def learnt_effect(
    positions: np.ndarray, log_likelihood: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Draw the standard effect for each position, with the last axis that `log_likelihood` has."""
    from scipy.special import ndtr

    unseen = unseen_effect(positions)
    grid = np.sinh(np.linspace(-7, 7, _POINTS)).reshape(-1, *[1] * unseen.ndim) + 0 * unseen
    with quietly():
        for zoom in range(_MOST_ZOOMS):
            density = np.array([log_likelihood(z) - z**2 / 2 for z in grid])
            density = np.where(density < np.inf, density, -np.inf)
            grid, top = np.broadcast_to(grid, density.shape), density.max(0)
            kept = density >= top - _NEGLIGIBLE
            first, last = kept.argmax(0), _POINTS - 1 - kept[::-1].argmax(0)
            if zoom == _MOST_ZOOMS - 1 or (zoom and (last - first > _POINTS / 2).all()):
                break
            low, high = np.take_along_axis(grid, np.clip([first - 1, last + 1], 0, _POINTS - 1), 0)
            grid = np.linspace(low, high, _POINTS)
        # Each point's weight is spread evenly over its cell.
        weights = np.exp(density - top)
        passed = (ndtr(unseen) * weights.sum(0) - (weights.cumsum(0) - weights)) / weights
        cells = np.nan_to_num(passed).clip(0, 1).sum(0) - 0.5
    return np.where(top > -np.inf, grid[0] + cells * (grid[1] - grid[0]), unseen)
