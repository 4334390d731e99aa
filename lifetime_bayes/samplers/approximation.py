"""A rough posterior sample, to start chains when there is no population."""

from __future__ import annotations

import numpy as np

from ..model.design import GROUP_SD
from ..model.priors.marginals import confine, release
from ..model.target import Target
from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.optimize import maximise


def rough_sample(target: Target, size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw positions from a normal approximation at the mode of the model without its groups."""
    count = len(target.names) - len(target.standard_effects) - (GROUP_SD in target.names)
    walls = [marginal.finite_walls for marginal in target.marginals[:count]]
    rest = target.draw_reference(rng, (size,))[count:]
    typical = np.median(rest, axis=1) * [name == GROUP_SD for name in target.names[count:]]

    def place(x: np.ndarray) -> tuple[np.ndarray, Array]:
        parts = [confine(NUMPY, row, *ends) for row, ends in zip(x, walls, strict=True)]
        others = [np.full(x.shape[1:], value) for value in typical]
        return np.array([*(value for value, _ in parts), *others]), sum(slope for _, slope in parts)

    def log_posterior(x: np.ndarray) -> np.ndarray:
        positions, log_jacobian = place(x)
        return target.log_prior(positions) + log_jacobian + target.log_likelihood(positions)

    if not count:
        return rest
    with quietly():
        draws = target.draw_reference(rng, (1, 60))[:count]
        draws[target.family_size :] = np.median(draws[target.family_size :], axis=-1, keepdims=True)
        draws = np.array([release(row, *ends) for row, ends in zip(draws, walls, strict=True)])
        start = draws[:, 0, [np.nan_to_num(log_posterior(draws), nan=-np.inf).argmax()]]
        mode = maximise(log_posterior, start, 60, tolerance=0.01)
        spread = mode.axes[0] @ rng.standard_normal((count, size))
        draws = np.vstack([place(mode.points + spread)[0][:count], rest])
    allowed = np.flatnonzero(target.allows(target.point(draws))) if target.restrictions else []
    return draws[:, np.resize(allowed, size)] if len(allowed) else draws
