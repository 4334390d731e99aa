"""Intervals and bounds, and the gaps that a highest-density interval can hide."""

from __future__ import annotations

import numpy as np

from ..numerics.draws import arviz_stats

_MOST_BLOCKS, _LEAST_IN_BLOCK = 80, 25
_DEPTH, _BREADTH = 5.0, 0.15
"""A gap is so many times emptier than the modes beside it, over this share of the interval."""


def tail_levels(prob: float, side: str) -> np.ndarray:
    """Return the probabilities below the two ends of an equal-tailed or a one-sided interval."""
    levels = {"both": [(1 - prob) / 2, (1 + prob) / 2], "lower": [1 - prob, 1], "upper": [0, prob]}
    if side not in levels:
        raise ValueError(f"side must be 'lower', 'upper' or 'both', not {side!r}.")
    if not 0 < prob < 1:
        raise ValueError(f"prob must lie between 0 and 1, such as 0.95, not {prob}.")
    return np.array(levels[side])


def shortest(draws: np.ndarray, prob: float) -> np.ndarray:
    """Return the shortest interval; it is one-sided if too many draws are infinite to leave out."""
    if np.isinf(draws).mean() > 1 - prob:
        upward = (draws == np.inf).sum() >= (draws == -np.inf).sum()
        return np.quantile(draws, tail_levels(prob, "lower" if upward else "upper"), method="lower")
    # ArviZ cannot subtract infinities, so the largest numbers stand in for them.
    top = np.finfo(float).max / 4
    ends = arviz_stats().hdi(np.clip(draws, -top, top).ravel(), prob)
    return np.where(np.abs(ends) < top, ends, ends * np.inf)


def _gap(inside: np.ndarray) -> float | None:
    """Return the middle of a gap in sorted draws, judged by the widths of equally full blocks."""
    blocks = min(_MOST_BLOCKS, inside.size // _LEAST_IN_BLOCK)
    if blocks < 5 or not 0 < inside[-1] - inside[0] < np.inf:
        return None
    edges = inside[np.linspace(0, inside.size - 1, blocks + 1).astype(int)]
    steps = np.diff(inside)
    # Neighbouring whole numbers have no gap between them.
    widths = np.maximum(np.diff(edges), steps[steps > 0].min())
    left, right = np.minimum.accumulate(widths), np.minimum.accumulate(widths[::-1])[::-1]
    empty = widths > _DEPTH * np.maximum(left, right)
    runs = np.flatnonzero(np.diff(empty, prepend=False, append=False)).reshape(-1, 2)
    low, high = max(edges[runs], key=np.ptp, default=(0.0, 0.0))
    return (low + high) / 2 if high - low > _BREADTH * np.ptp(edges) else None


def modes(draws: np.ndarray, prob: float) -> list[np.ndarray]:
    """Return the shortest interval of each group of draws that a clear gap sets apart."""
    draws, ends = np.sort(draws, axis=None), shortest(draws, prob)
    cut = _gap(draws[(draws >= ends[0]) & (draws <= ends[1])])
    if cut is None:
        return [ends]
    return modes(draws[draws <= cut], prob) + modes(draws[draws > cut], prob)
