"""A rough posterior sample, to start chains when there is no population."""

from __future__ import annotations

import numpy as np

from ..model.design import GROUP_SD
from ..model.priors.marginals import confine, release
from ..model.target import Target
from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.optimize import maximise
from .mixture import Mixture

_NEGLIGIBLE = 9.0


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
    if not target.restrictions:
        return draws
    allowed = np.flatnonzero(target.allows(target.point(draws)))
    return draws[:, np.resize(allowed, size)] if len(allowed) else draws


def around_peaks(target: Target, starts: np.ndarray) -> Mixture | None:
    """Climb the posterior from each column of `starts`, and cover the peaks that matter."""
    climb = maximise(lambda x: target.log_prior(x) + target.log_likelihood(x), starts, 12, 0.05)
    masses = climb.values + np.linalg.slogdet(climb.axes)[1]
    kept: list[int] = []
    for index in np.argsort(-masses):
        gaps = np.linalg.solve(
            climb.axes[kept], (climb.points[:, [index]] - climb.points[:, kept]).T[..., None]
        )
        if masses[index] > masses.max() - _NEGLIGIBLE and ((gaps**2).sum((1, 2)) > 1).all():
            kept.append(index)
    if not kept:
        return None
    # The transposed factor of a QR decomposition is the Cholesky factor, up to signs.
    roots = np.linalg.qr(climb.axes[kept].swapaxes(1, 2), mode="r").swapaxes(1, 2)
    roots *= np.sign(np.diagonal(roots, axis1=1, axis2=2))[:, None]
    return Mixture(
        np.full((1, len(kept)), 1 / len(kept)), climb.points[:, kept].T[None], roots[None]
    )
