"""The regularised incomplete gamma function as a step, exact where the library's underflows."""

from __future__ import annotations

import math
from functools import partial

from .backend import Array, Math, Primitive

FAR = -300.0
"""Log probability beyond which a tail comes from its continued fraction, a few terms of which
then suffice."""

_TERMS = 6
RELATIVE_STEP = 1e-4


def _lower_far(m: Math, k: Array, x: Array) -> Array:
    """Return ``log(P / (x**k exp(-x) / Gamma(k)))`` for ``x`` far below ``k``."""
    tail = 0.0
    for n in range(_TERMS, 0, -1):
        tail = -(k + n - 1) * x / (k + 2 * n - 1 + n * x / (k + 2 * n + tail))
    return -m.log(k + tail)


def _upper_far(m: Math, k: Array, u: Array) -> Array:
    """Return ``log(Q / (x**k exp(-x) / Gamma(k)))`` for ``x = exp(u)`` far above ``k``."""
    r, tail = m.exp(-u), 0.0
    for n in range(_TERMS, 0, -1):
        tail = n * (k - n) * r * r / (1 + (2 * n + 1 - k) * r + tail)
    return -u - m.log(1 + (1 - k) * r + tail)


def _log_kernel(m: Math, k: Array, u: Array) -> Array:
    """Return ``k u - exp(u) - log Gamma(k)``, whose terms cancel near the peak of a large `k`."""
    offset = u - m.log(k)
    near = (k > 300) & (offset * offset < 1)
    r, offset = 1 / m.where(near, k, 1.0), m.where(near, offset, 0.0)
    peak = r * (r * r / 360 - 1 / 12) - 0.5 * m.log(2 * math.pi * r)
    return m.where(near, peak + (offset - m.expm1(offset)) / r, k * u - m.exp(u) - m.gammaln(k))


def _is_lower(m: Math, k: Array, u: Array) -> Array:
    """Say where the lower tail is the smaller one, by an approximation to the median."""
    return u < m.where(k < 0.5, (m.gammaln(k + 1) - 0.7) / k, m.log(k * k / (k + 1 / 3)))


def _one_tail_ratio(m: Math, lower: bool, k: Array, u: Array, log_kernel: Array) -> Array:
    def near(k: Array, u: Array, log_kernel: Array) -> Array:
        return m.log((m.gammainc if lower else m.gammaincc)(k, m.exp(u))) - log_kernel

    def far(k: Array, u: Array, log_kernel: Array) -> Array:
        return _lower_far(m, k, m.exp(u)) if lower else _upper_far(m, k, u)

    # A tiny k makes the kernel small at any x, but the upper fraction needs a large one.
    small = log_kernel < FAR
    return m.cases(small | (u < FAR) if lower else small & (u > 3), far, near, k, u, log_kernel)


def _log_tail_ratio(m: Math, side: Array, k: Array, u: Array) -> Array:
    """Return the log of the lower (`side` 1) or upper (-1) tail probability over the kernel."""
    tails = partial(_one_tail_ratio, m, True), partial(_one_tail_ratio, m, False)
    return m.cases(side > 0, *tails, k, u, _log_kernel(m, k, u))


def _ratio_partials(m: Math, ratio: Array, side: Array, k: Array, u: Array) -> tuple[Array, ...]:
    # The series for the derivative in k lose their relative accuracy in the tails, where
    # censored rows fall; the ratio is smooth there, so differences do not.
    step = RELATIVE_STEP * k / m.sqrt(1 + k)
    above, below = (m.primitive(_LOG_TAIL_RATIO, side, k + h, u) for h in (step, -step))
    # For a huge x the exact derivative in u cancels, and its expansion in 1 / x takes over.
    x = m.exp(u)
    by_u = m.where(x > 1e5 * (1 + k), (1 - k) / (1 + x) - 1, side * m.exp(-ratio) + x - k)
    return 0.0, (above - below) / (2 * step), by_u


_LOG_TAIL_RATIO = Primitive(_log_tail_ratio, _ratio_partials)


def gamma(m: Math, u: Array, k: Array) -> tuple[Array, Array]:
    """Map ``log x`` to the log odds of the gamma distribution with shape `k`."""
    # Below exp(FAR) the argument may underflow, so only the lower tail can be had there.
    side = m.where(_is_lower(m, k, u) | (u < FAR), 1.0, -1.0)
    log_ratio = m.primitive(_LOG_TAIL_RATIO, side, k, u)
    log_tail = _log_kernel(m, k, u) + log_ratio
    log_body = m.log1mexp(log_tail)
    return side * (log_tail - log_body), -log_ratio - log_body


def gamma_inverse(m: Math, odds: Array, k: Array) -> Array:
    """Map the log odds to ``log x``, on NumPy."""

    def power_law(k: Array, odds: Array) -> Array:
        return (m.gammaln(k + 1) - m.softplus(-odds)) / k

    def lower(k: Array, odds: Array) -> Array:
        return m.log(m.gammaincinv(k, m.sigmoid(odds)))

    def upper(k: Array, odds: Array) -> Array:
        return m.log(m.gammainccinv(k, m.sigmoid(-odds)))

    def near(k: Array, odds: Array) -> Array:
        exact = power_law(k, odds)
        return m.where(exact < FAR, exact, m.cases(odds < 0, lower, upper, k, odds))

    def far(k: Array, odds: Array) -> Array:
        # The library would need a probability that underflows. Both log tails are concave in
        # log x, so Newton's method converges from a start beyond the root.
        sign = m.where(odds < 0, 1.0, -1.0)
        u = m.where(odds < 0, power_law(k, odds), m.log(2 * (k + odds)))
        for _ in range(14):
            ratio = m.where(odds < 0, _lower_far(m, k, m.exp(u)), _upper_far(m, k, u))
            u = u - (sign * (_log_kernel(m, k, u) + ratio) - odds) * m.exp(ratio)
        return u

    return m.cases((odds < 2 * FAR) | (odds > -2 * FAR), far, near, k, odds)
