"""The posterior as seen from its modes: a start for the samplers, or with many rows all of it."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..chains.likelihood import THINNED
from ..model.design import GROUP_SD
from ..model.priors.marginals import confine, release
from ..model.target import Target
from ..numerics.backend import NUMPY, Array, quietly
from ..numerics.optimize import maximise
from ..support.progress import Report
from .mixture import Mixture, resample

_NEGLIGIBLE = 9.0
_DEGREES, _EVEN = 10, 0.75
"""The proposal's degrees of freedom for each parameter; the share of its draws that must count."""


class _Laplace:
    """The normal approximation at the mode of a model without its groups.

    It is made in coordinates that keep within the priors' walls.
    """

    def __init__(self, target: Target, size: int, rng: np.random.Generator) -> None:
        count = len(target.names) - len(target.standard_effects) - (GROUP_SD in target.names)
        self.target, self.rest = target, target.draw_reference(rng, (size,))[count:]
        self.walls = [marginal.finite_walls for marginal in target.marginals[:count]]
        self.typical = np.median(self.rest, axis=1) * [x == GROUP_SD for x in target.names[count:]]
        if not count:
            return
        draws = target.draw_reference(rng, (1, 60))[:count]
        draws[target.family_size :] = np.median(draws[target.family_size :], axis=-1, keepdims=True)
        draws = np.array([release(row, *ends) for row, ends in zip(draws, self.walls, strict=True)])
        # A share of many rows leads most of the way, at a share of the cost.
        rough = partial(self._log_posterior, target.with_likelihood(target.likelihood.thinned()))
        start = draws[:, 0, [np.nan_to_num(rough(draws), nan=-np.inf).argmax()]]
        self.mode = maximise(rough, start, 60, tolerance=0.01)
        if target.likelihood.terms > THINNED:
            whole = partial(self._log_posterior, target)
            self.mode = maximise(whole, self.mode.points, 60, 0.5, self.mode.axes)

    def place(self, x: np.ndarray) -> tuple[np.ndarray, Array]:
        """Return the positions at some coordinates, and the log Jacobian."""
        parts = [confine(NUMPY, row, *ends) for row, ends in zip(x, self.walls, strict=True)]
        others = [np.full(x.shape[1:], value) for value in self.typical]
        return np.array([*(value for value, _ in parts), *others]), sum(slope for _, slope in parts)

    def _log_posterior(self, target: Target, x: np.ndarray) -> np.ndarray:
        positions, log_jacobian = self.place(x)
        return target.log_prior(positions) + log_jacobian + target.log_likelihood(positions)


def rough_sample(target: Target, size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw positions from a normal approximation at the mode of the model without its groups."""
    with quietly():
        laplace = _Laplace(target, size, rng)
        if not (count := len(laplace.walls)):
            return laplace.rest
        spread = laplace.mode.axes[0] @ rng.standard_normal((count, size))
        draws = np.vstack([laplace.place(laplace.mode.points + spread)[0][:count], laplace.rest])
    if not target.restrictions:
        return draws
    allowed = np.flatnonzero(target.allows(target.point(draws)))
    return draws[:, np.resize(allowed, size)] if len(allowed) else draws


def from_the_mode(
    target: Target, shape: tuple[int, int], rng: np.random.Generator, report: Report | None
) -> tuple[np.ndarray, np.ndarray] | None:
    """Sample by importance from a Student t at the mode, or give up if the weights are uneven.

    Returns (parameter, run, draw) positions, with copies adjacent, and the log weights.
    """
    from scipy.stats import multivariate_t

    laplace, size, runs = _Laplace(target, 1, rng), len(target.names), []
    axes, standard = laplace.mode.axes[0], multivariate_t(np.zeros(size), df=_DEGREES * size)
    for done in range(1, shape[0] + 1):
        scores = standard.rvs(shape[1], rng).reshape(-1, size)
        positions, jacobian = laplace.place(laplace.mode.points + axes @ scores.T)
        values = target.log_likelihood(positions)
        logs = values + target.log_prior(positions) + jacobian
        logs += np.linalg.slogdet(axes)[1] - standard.logpdf(scores)
        weights = np.exp(logs - logs.max())
        if not weights.sum() ** 2 > _EVEN * shape[1] * (weights @ weights):
            return None
        kept = resample(weights[None], shape[1], rng)[0]
        runs.append((positions[:, kept], logs, values[kept]))
        if report:
            report(done / shape[0])
    positions, logs, values = (np.stack(x, -2) for x in zip(*runs, strict=True))
    target.at_draws(positions, values)
    return positions, logs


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
