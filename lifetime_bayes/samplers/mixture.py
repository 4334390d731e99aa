"""Mixtures of Student t distributions fitted to weighted points: the proposals of the SMC sampler.

Arrays of points are (dimension, run, point); every run has a mixture of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

_DEGREES = 6.0
_WIDE_SHARE = 0.08
_WIDE_FACTOR = 3.0
_PRIOR_POINTS = 3.0


def _distances(y: np.ndarray, means: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """Return squared Mahalanobis distances as (run, component, point)."""
    runs, components, dimension = means.shape
    whiten = np.linalg.inv(roots)
    white = whiten.reshape(runs, -1, dimension) @ y.transpose(1, 0, 2)
    white = white.reshape(runs, components, dimension, -1)
    white -= whiten @ means[..., None]
    return np.einsum("rkdn,rkdn->rkn", white, white)


def _log_determinants(roots: np.ndarray) -> np.ndarray:
    return np.log(np.diagonal(roots, axis1=-2, axis2=-1)).sum(-1)


@dataclass(frozen=True)
class Mixture:
    """Shares (run, component), means (run, component, dimension) and Cholesky factors."""

    shares: np.ndarray
    means: np.ndarray
    roots: np.ndarray

    @classmethod
    def fit(
        cls,
        y: np.ndarray,
        weights: np.ndarray,
        components: int,
        iterations: int,
        rng: np.random.Generator,
    ) -> Mixture:
        """Fit normal components by EM, then fatten their tails and add one wide component."""
        dimension, runs, _ = y.shape
        points = y.transpose(1, 2, 0)
        products = (points[..., :, None] * points[..., None, :]).reshape(runs, -1, dimension**2)
        effective = 1 / (weights**2).sum(-1)[:, None, None, None]

        def moments(mass: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            shares = mass.sum(-1) + 1e-12
            means = mass @ points / shares[..., None]
            second = (mass @ products).reshape(runs, -1, dimension, dimension)
            outer = means[..., :, None] * means[..., None, :]
            return shares, means, second / shares[..., None, None] - outer

        _, centre, overall = moments(weights[:, None, :])
        overall = overall + 1e-8 * np.eye(dimension) * (1 + np.abs(overall).max())
        chosen = resample(weights, components, rng)
        means = np.take_along_axis(points, chosen[..., None], axis=1)
        shares = np.full((runs, components), 1 / components)
        roots = np.repeat(np.linalg.cholesky(overall / 2), components, axis=1)
        for _ in range(iterations):
            score = -0.5 * _distances(y, means, roots)
            score += (np.log(shares) - _log_determinants(roots))[..., None]
            mass = np.exp(score - score.max(1, keepdims=True))
            mass *= (weights / mass.sum(1))[:, None, :]
            shares, means, spreads = moments(mass)
            # A few imaginary points with the overall spread keep a small component from collapsing.
            seen = shares[..., None, None] * effective
            roots = np.linalg.cholesky(
                (seen * spreads + _PRIOR_POINTS * overall / 2) / (seen + _PRIOR_POINTS)
            )
        shares = shares / shares.sum(1, keepdims=True) * (1 - _WIDE_SHARE)
        return cls(
            np.hstack([shares, np.full((runs, 1), _WIDE_SHARE)]),
            np.hstack([means, centre]),
            np.hstack([roots * 0.95, np.linalg.cholesky(_WIDE_FACTOR * overall)]),
        )

    def draw(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """Draw `size` independent points for each run."""
        runs, _, dimension = self.means.shape
        edges = self.shares.cumsum(1)[:, :-1, None]
        chosen = np.arange(runs)[:, None], (rng.random((runs, 1, size)) > edges).sum(1)
        noise = rng.standard_normal((runs, size, dimension))
        noise *= np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (runs, size, 1)))
        points = self.means[chosen] + np.einsum("rnij,rnj->rni", self.roots[chosen], noise)
        return np.ascontiguousarray(points.transpose(2, 0, 1))

    def logpdf(self, y: np.ndarray) -> np.ndarray:
        """Return the log density at points `y`."""
        half = (_DEGREES + len(y)) / 2
        constant = math.lgamma(half) - math.lgamma(_DEGREES / 2)
        constant -= len(y) / 2 * math.log(_DEGREES * math.pi)
        score = -half * np.log1p(_distances(y, self.means, self.roots) / _DEGREES)
        score += (np.log(self.shares) - _log_determinants(self.roots))[..., None]
        top = score.max(1)
        return constant + top + np.log(np.exp(score - top[:, None]).sum(1))


def resample(weights: np.ndarray, size: int, rng: np.random.Generator) -> np.ndarray:
    """Choose `size` indices in each run by systematic resampling, in increasing order."""
    levels = (rng.random((len(weights), 1)) + np.arange(size)) / size
    edges = weights.cumsum(-1)
    return np.array([np.searchsorted(e, u * e[-1]) for e, u in zip(edges, levels, strict=True)])
