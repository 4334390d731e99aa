"""What a known mode of failure adds to the likelihood, for a chain of competing modes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..numerics.backend import Array, Math
from .chain import Chain
from .junctions import Competing, Mixture, Stepped, capped
from .parameters import Point

CELLS = 48
_WIDEST = 40.0
"""All log times more than this before an interval's end make one cell."""


def _pick(m: Math, mode: Array, values: Sequence[Array]) -> Array:
    chosen = values[0]
    for index, value in enumerate(values[1:], 1):
        chosen = m.where(mode >= index, value, chosen)
    return chosen


def mode_terms(family: Chain, point: Point, log_t: Array, mode: Array, count: Array) -> Array:
    """Return `count` times the log hazard of the mode with that index."""
    hazards = [curve.loghazard for curve in family.mode_curves(point, log_t)]
    return count * (_pick(point.m, mode, hazards) - log_t)


def shares_of_failure(family: Chain, point: Point, log_t: np.ndarray) -> np.ndarray:
    """Return, along a first axis, the chance that a failure at a time is each part's own."""
    for step, curve in family.stages(point, log_t):
        if isinstance(step, Stepped):
            return shares_of_failure(replace(family, steps=step.parts[0]), point, log_t)
        if isinstance(step, Competing | Mixture):
            logs = [
                x.loghazard if isinstance(step, Competing) else x.logpdf
                for x in step.curves(curve, point)
            ]
            if isinstance(step, Mixture):
                logs = [x + share for x, share in zip(logs, step.log_shares(point), strict=True)]
            stacked = np.array(np.broadcast_arrays(*logs))
            return np.nan_to_num(np.exp(stacked - np.logaddexp.reduce(stacked, axis=0)))
    raise ValueError(f"{family.name} has no parts.")


def mode_interval_terms(
    family: Chain, point: Point, log_lower: Array, log_upper: Array, count: Array, mode: Array
) -> Array:
    """Return `count` times the log probability of failing in an interval, and by that mode."""
    axes = 1 if point.m.symbolic else 2
    return count * log_incidence(family, point, log_lower, log_upper, mode, axes)


def log_incidence(
    family: Chain,
    point: Point,
    log_lower: Array,
    log_upper: Array,
    mode: Array,
    axes: int,
    cells: int = CELLS,
    near: Array = 0.5,
) -> Array:
    """Return the log probability of failing by one mode between two log times.

    The interval is cut into cells, evenly in log time `near` its end and ever wider before that.
    Each cell's probability is exact, and is shared out by the modes' cumulative hazards within it.
    Richardson's extrapolation from half as many cells removes the leading error. The arguments
    and the parameters have at most so many `axes`.
    """
    m, x = point.m, np.linspace(1.0, 0.0, cells + 1).reshape(-1, *[1] * axes)
    left, width = log_lower <= -math.inf, log_upper - log_lower
    width = m.where(width > _WIDEST, _WIDEST, width)
    log_t = log_upper - near * m.sinh(x * m.arcsinh(width / near))
    log_t = m.where((x == 1) & ~left, m.where(left, 0.0, log_lower), log_t)
    logs = [capped(m, curve.to("hazard").value) for curve in family.mode_curves(point, log_t)]
    begun = m.where((x == 1) & left, 0.0, 1.0)
    total, own = begun * sum(map(m.exp, logs)), _pick(m, mode, logs)
    relative = begun * m.exp(own - own[-1])

    def log_sum(total: Array, relative: Array) -> Array:
        rise = total[1:] - total[:-1]
        tiny = rise < 1e-12
        safe = m.where(tiny, 1.0, rise)
        alive = m.exp(total[0] - total[:-1]) * m.where(tiny, 1.0, -m.expm1(-safe) / safe)
        return m.log(((relative[1:] - relative[:-1]) * alive).sum(0))

    fine, coarse = log_sum(total, relative), log_sum(total[::2], relative[::2])
    return own[-1] - total[0] + fine + m.where(fine > -math.inf, (fine - coarse) / 3, 0.0)
