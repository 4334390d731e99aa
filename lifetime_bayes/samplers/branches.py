"""A transport that folds a curved or many-peaked posterior into one round hill.

Take a mixture that is fitted to the population, with means ``m_k`` and Cholesky factors ``S_k``.
One position ``u`` of a chain stands for a point ``y_k = m_k + S_k u`` in each component at once,
and has the density ``sum_k |S_k| r_k(y_k) p(y_k)``, where ``r_k`` is that component's share of the
mixture. Choosing a term of the sum in proportion to its size gives a draw from ``p``, whatever the
mixture; a good one makes ``u`` nearly standard normal. This is the Warp-U transformation of Wang,
Jones and Meng (2022). One narrow component is added in the midst of the posterior, so that a chain
still has ground under it where every other branch has passed a cliff.

The mixture travels as a table with a row for each branch: its log share, the log of its share over
``|S_k|``, the steepest slope that it may give, and then the affine maps from ``u`` to its point
and to that point's standard scores in every component.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numba
import numpy as np

from ..numerics.backend import quietly
from .mixture import Mixture

type Density = Callable[[np.ndarray], np.ndarray]

_DEGREES = 10.0
_NARROW_SHARE, _NARROW_WIDTH = 0.05, 0.3
_MAPS = 3
"""The column of the table at which the maps begin."""

_USUAL, _SPIKY = (3, 1e100), (8, 10.0)
"""The number of branches and their steepest slope, without and with spikes.

A population or unnamed mode can close in on a few failures, which puts spikes of little mass all
over the posterior. Limiting the slope keeps those from throwing a trajectory out. The draws stay
exact, since each point is weighed by its true density.
"""


def fit(
    y: np.ndarray, log_density: Density, spiky: bool, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Fit branches to draws, the columns of `y`; return the table, and ``u`` for each draw."""
    (count, steepest), y = _SPIKY if spiky else _USUAL, y[:, (np.abs(y) < 1e3).all(0)]
    mixture = Mixture.fit(y[:, None], np.full((1, y.shape[1]), 1 / y.shape[1]), count, 15, rng)
    # A chain would linger where the mixture is too thin, so a second fit leans towards there.
    with quietly():
        gaps = log_density(y) - mixture.logpdf(y[:, None])
        weights = np.exp(np.nan_to_num(gaps - np.nanmedian(gaps)).clip(0, 4))
    mixture = Mixture.fit(y[:, None], weights / weights.sum(), count, 25, rng)
    shares, means, roots = (x[0, :-1] for x in (mixture.shares, mixture.means, mixture.roots))
    main, shares = [shares.argmax()], np.append(shares, _NARROW_SHARE)
    means, roots = np.vstack([means, means[main]]), np.vstack([roots, _NARROW_WIDTH * roots[main]])
    whiten, own = np.linalg.inv(roots), np.concatenate([means[..., None], roots], -1)
    others = whiten @ own[:, None]
    others[..., 0] -= (whiten @ means[..., None])[..., 0]
    maps = np.concatenate([own[:, None], others], 1).reshape(len(shares), -1)
    heights = np.log(shares) - np.linalg.slogdet(roots)[1]
    scores = whiten @ (y - means[..., None])
    nearest = (heights[:, None] - 0.5 * (scores**2).sum(1)).argmax(0)
    starts = np.take_along_axis(scores, nearest[None, None], 0)[0]
    return np.column_stack([np.log(shares), heights, 0 * shares + steepest, maps]), starts


@numba.njit(error_model="numpy")
def _branch(table: np.ndarray, k: int, u: np.ndarray, work: np.ndarray) -> float:
    """Return ``log |S_k| r_k``. Put the point in ``work[0]``, and the gradient in ``work[1]``."""
    size, row = len(u), table[k]
    total = own = 0.0
    for a in range(size):
        own += u[a] * u[a]
        work[1, a] = 0.0
    for j in range(-1, len(table)):
        at, mapped, square = _MAPS + (j + 1) * size * (size + 1), work[0 if j < 0 else 2], 0.0
        for a in range(size):
            mapped[a] = row[at + a * (size + 1)]
            for b in range(size):
                mapped[a] += row[at + a * (size + 1) + 1 + b] * u[b]
            square += mapped[a] * mapped[a]
        if j >= 0:
            # Student's kernel, relative to the branch's own, so that the sum cannot vanish.
            ratio = (_DEGREES + own) / (_DEGREES + square)
            term = math.exp(table[j, 1] + (_DEGREES + size) / 2 * math.log(ratio))
            total += term
            for a in range(size):
                pull = term * mapped[a] / (_DEGREES + square)
                for b in range(size):
                    work[1, b] += pull * row[at + a * (size + 1) + 1 + b]
    for a in range(size):
        work[1, a] = (_DEGREES + size) * (work[1, a] / total - u[a] / (_DEGREES + own))
    return row[0] - math.log(total)


def folded(evaluate: Callable) -> Callable:
    """From a compiled density and gradient of ``y, *data``, make those of ``u, table, *data``."""

    @numba.njit(error_model="numpy")
    def density(u: np.ndarray, table: np.ndarray, *data: np.ndarray) -> tuple:
        size, top, total = len(u), -np.inf, 0.0
        work, gradient = np.empty((3, size)), np.zeros(size)
        for k in range(len(table)):
            weight = _branch(table, k, u, work)
            value, slope = evaluate(work[0], *data)
            log = weight + value[()]
            if not math.isfinite(log):
                continue
            old, new = math.exp(min(top - log, 0.0)), math.exp(min(log - top, 0.0))
            top, total = max(top, log), total * old + new
            for b in range(size):
                pull = work[1, b]
                for a in range(size):
                    pull += slope[a] * table[k, _MAPS + a * (size + 1) + 1 + b]
                pull = 0.0 if math.isnan(pull) else max(-table[k, 2], min(pull, table[k, 2]))
                gradient[b] = gradient[b] * old + new * pull
        for b in range(size):
            gradient[b] /= total
        return top + math.log(total), gradient

    return density


def choose(
    table: np.ndarray,
    u: np.ndarray,
    log_density: Density,
    rng: np.random.Generator,
) -> np.ndarray:
    """Turn (coordinate, chain, draw) positions of chains into draws from `log_density`."""
    flat = np.ascontiguousarray(u.reshape(len(u), -1).T)
    work = np.empty((len(flat), len(table), 3, len(u)))
    weights = [
        [_branch(table, k, at, spaces[k]) for k in range(len(table))]
        for at, spaces in zip(flat, work, strict=True)
    ]
    y = work[:, :, 0].transpose(2, 0, 1)
    with quietly():
        logs = np.nan_to_num(weights + log_density(y), nan=-np.inf, posinf=-np.inf)
    chosen = (logs + rng.gumbel(size=logs.shape)).argmax(-1)
    return y[:, np.arange(len(flat)), chosen].reshape(u.shape)
