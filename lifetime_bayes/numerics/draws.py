"""The precision of averages over (chain, draw) values."""

from __future__ import annotations

import math
from typing import Any

import numpy as np


def arviz_stats() -> Any:
    """Return ArviZ's functions on plain arrays, which take a second or two to import."""
    from arviz_stats.base import array_stats

    return array_stats


def held_to_scatter(ess: float, draws: np.ndarray) -> float:
    """Lower an effective sample size where the chains' means scatter more than it allows."""
    from scipy.special import chdtri

    chains = len(draws)
    if chains < 2 or not draws.var() > 0:
        return ess
    ratio = draws.mean(1).var(ddof=1) / chains / (draws.var() / ess)
    return ess / ratio if ratio > chdtri(chains - 1, 0.01) / (chains - 1) else ess


def monte_carlo_error(draws: np.ndarray) -> float:
    """Return the standard error of the mean of (chain, draw) values."""
    if not np.ptp(draws) > 0:
        return 0.0
    size = np.abs(draws - draws.mean()).max()
    standard = (draws - draws.mean()) / size
    ess = held_to_scatter(float(arviz_stats().ess(standard, method="mean")), standard)
    return float(size * standard.std(ddof=1) / math.sqrt(ess))
