"""Distribution functions of time on the whole real line, for either back end."""

from __future__ import annotations

import math

import numpy as np

from ..numerics.backend import Array
from .chain import Chain
from .kernels import never_as_infinite
from .parameters import Point

_INF = math.inf
_LAST_LOG_TIME = 709.0

# For each function: its value at t <= 0, its value at infinity, and whether it is per unit of time.
_FUNCTIONS = {
    "logpdf": (-_INF, -_INF, True),
    "loghazard": (-_INF, -_INF, True),
    "logrevhazard": (_INF, -_INF, True),
    "logcdf": (-_INF, 0.0, False),
    "logsf": (0.0, -_INF, False),
}


def at_log_time(function: str, family: Chain, point: Point, log_t: Array) -> Array:
    """Evaluate ``logpdf``, ``logcdf``, ``logsf``, ``loghazard`` or ``logrevhazard``."""
    value = getattr(family.curve(point, log_t), function)
    if family.delayed and function != "logsf":
        value = never_as_infinite(point.m, value)
    return value - log_t if _FUNCTIONS[function][2] else value


def at_time(function: str, family: Chain, point: Point, t: Array) -> Array:
    """Evaluate one of the functions of `at_log_time` at any time, however small or large."""
    m, (at_zero, at_infinity, _) = point.m, _FUNCTIONS[function]
    if family.defective and function in ("logcdf", "logsf"):
        at_infinity = at_log_time(function, family, point, np.float64(_LAST_LOG_TIME))
    before, after = t <= 0, t >= _INF
    value = at_log_time(function, family, point, m.log(m.where(before | after, 1.0, t)))
    return m.where(before, at_zero, m.where(after, at_infinity, value))


def quantile(family: Chain, point: Point, p: Array, upper: bool = False) -> Array:
    """Return the time with probability `p` below it, or above it if `upper`."""
    m = point.m
    inside = (p > 0) & (p < 1)
    safe = m.where(inside, p, 0.5)
    log_odds = m.log(safe) - m.log1p(-safe)
    value = m.exp(family.log_quantile(point, -log_odds if upper else log_odds))
    first, last = (_INF, 0.0) if upper else (0.0, _INF)
    edge = m.where((p >= 0) & (p <= 0), first, m.where((p >= 1) & (p <= 1), last, math.nan))
    return m.where(inside, value, edge)
