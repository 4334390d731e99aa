"""The formulas of the steps that are not plain shifts and stretches.

Each forward function returns a value and the log of its derivative; each has its inverse beside it.
"""

from __future__ import annotations

import math

from ..numerics.backend import LOG_2, Array, Math
from ..numerics.links import Curve

_HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)

NEVER = -1e100
"""Stands for the log of 0 before a threshold, where an infinity would turn into NaN on the way."""


def normal(m: Math, u: Array) -> tuple[Array, Array]:
    """Map a standard normal score to the log odds."""
    sign = m.where(u > 0, 1.0, -1.0)
    log_mills = m.log(0.5 * m.erfcx(sign * u / math.sqrt(2)))
    log_tail = log_mills - 0.5 * u * u
    log_body = m.log1p(-m.exp(log_tail))
    return sign * (log_body - log_tail), -_HALF_LOG_2PI - log_mills - log_body


def normal_inverse(m: Math, odds: Array) -> Array:
    """Map the log odds to the standard normal score."""
    sign = m.where(odds > 0, 1.0, -1.0)
    return -sign * m.ndtri_exp(-m.softplus(sign * odds))


def lindley(m: Math, u: Array, theta: Array) -> tuple[Array, Array]:
    """Map ``log y`` to the log of ``y - log(1 + y / (1 + theta))``, Lindley's cumulative hazard."""
    # With w = y / (1 + theta) that is w (theta + g), where g = 1 - log1p(w) / w.
    log_w = u - m.log1p(theta)
    small = log_w < -4.0
    w = m.exp(m.guard(~small, -4.0, log_w))
    series = 0.0
    for order in range(10, 1, -1):
        series = w * (1 / order - series)
    large = m.guard(small, 0.0, log_w)
    factor = theta + m.where(small, series, 1 - m.softplus(large) * m.exp(-large))
    return log_w + m.log(factor), m.log((theta + m.sigmoid(log_w)) / factor)


def lindley_inverse(m: Math, v: Array, theta: Array) -> Array:
    """Return ``log y``, where ``y = -(1 + theta) - W(-(1 + theta) exp(-(1 + theta) - exp(v)))``.

    ``W`` is the lower branch of Lambert's function. Its argument underflows in one tail and the
    subtraction cancels in the other, so it is evaluated in log space, by Newton's method from
    its asymptotic forms; five steps reach double precision.
    """
    linear, root = v - m.log(theta), m.logaddexp(0.5 * (v + LOG_2), v)
    u = m.log1p(theta) + m.where(linear < root, linear, root)
    for _ in range(5):
        value, log_slope = lindley(m, u, theta)
        u = u - (value - v) * m.exp(-log_slope)
    return u


def inverted_topp_leone(m: Math, log_t: Array) -> tuple[Array, Array]:
    """Map log time to the log of ``t**2 / (1 + 2 t)``."""
    return 2 * log_t - m.softplus(log_t + LOG_2), m.log1p(m.sigmoid(-log_t - LOG_2))


def inverted_topp_leone_inverse(m: Math, odds: Array) -> Array:
    """Return the log of ``r + sqrt(r (1 + r))`` for ``r = exp(odds)``."""
    return m.logaddexp(odds, 0.5 * (odds + m.softplus(odds)))


def twice_sinh_of_half(m: Math, u: Array) -> tuple[Array, Array]:
    """Map ``log x`` to ``sqrt(x) - 1 / sqrt(x)``."""
    return m.expm1(u / 2) - m.expm1(-u / 2), m.logaddexp(u / 2, -u / 2) - LOG_2


def twice_sinh_of_half_inverse(m: Math, v: Array) -> Array:
    """Return ``log x``."""
    return 2 * m.arcsinh(v / 2)


def transmute(m: Math, u: Array, lam: Array) -> tuple[Array, Array]:
    """Map the log odds of ``G`` to those of ``G (1 + lam (1 - G))``."""
    early, late = m.log1p(lam) - u, m.log1p(-lam) + u
    value = 2 * u + m.softplus(early) - m.softplus(late)
    return value, m.logaddexp(-m.softplus(early), -m.softplus(late))


def _log_decay_ratio(m: Math, y: Array) -> Array:
    """Return ``log((1 - exp(-y)) / y)`` for ``y >= 0``."""
    small = y < 1e-2
    large = m.guard(small, 1.0, y)
    return m.where(small, y * (y * (1 / 24 - y * y / 2880) - 0.5), m.log(-m.expm1(-large) / large))


def alpha_power(m: Math, u: Array, log_alpha: Array) -> tuple[Array, Array]:
    """Map the log odds of ``G`` to those of ``(alpha**G - 1) / (alpha - 1)``."""
    positive, negative = m.split(log_alpha)
    size, failed, survived = positive - negative, m.sigmoid(u), m.sigmoid(-u)
    early, late = _log_decay_ratio(m, size * failed), _log_decay_ratio(m, size * survived)
    value = u + early - late - negative * failed - positive * survived
    return value, _log_decay_ratio(m, size) - early - late


def _log_softplus(m: Math, u: Array) -> tuple[Array, Array]:
    """Return the log of ``log(1 + exp(u))``, and the log of that one's derivative."""
    curve = Curve(m, "odds", u).to("hazard")
    return curve.value, curve.log_slope


def burr_hatke(m: Math, u: Array, theta: Array) -> tuple[Array, Array]:
    """Map ``log H`` to the log of ``theta H + log(1 + H)``."""
    value = m.logaddexp(u + m.log(theta), _log_softplus(m, u)[0])
    return value, u + m.log(theta + m.sigmoid(-u)) - value


def extended_lindley(
    m: Math, u: Array, alpha: Array, beta: Array, theta: Array
) -> tuple[Array, Array]:
    """Map ``log y`` to the log of ``y**beta - alpha log(1 + y / (1 + theta))``.

    The result is NaN for a positive `alpha` so large that this decreases somewhere.
    """
    power, (log_term, log_slope) = beta * u, _log_softplus(m, u - m.log1p(theta))
    top = m.where((alpha < 0) & (log_term > power), log_term, power)
    first, second = m.exp(power - top), -alpha * m.exp(log_term - top)
    safe = m.where(beta < 1, beta, 0.5)
    limit = m.exp(safe * m.log1p(theta) + (safe - 1) * m.log(1 / safe - 1))
    valid = alpha <= m.where(beta < 1, limit, m.where(beta > 1, 0.0, 1 + theta))
    total = m.where(valid, first + second, math.nan)
    return top + m.log(total), m.log((beta * first + second * m.exp(log_slope)) / total)


def delay(m: Math, log_t: Array, log_threshold: Array) -> tuple[Array, Array]:
    """Map log time to the log of the time beyond a threshold."""
    before = log_t <= log_threshold
    share = m.log(-m.expm1(m.guard(before, -1.0, log_threshold - log_t)))
    return m.where(before, NEVER, log_t + share), m.where(before, NEVER, -share)


def delay_inverse(m: Math, v: Array, log_threshold: Array) -> Array:
    """Return log time."""
    return m.logaddexp(v, log_threshold)


def never_as_infinite(m: Math, log: Array) -> Array:
    """Return a log density or probability, with minus infinity where `NEVER` went into it."""
    return m.where(log < 1e-10 * NEVER, -math.inf, log)


def cure(m: Math, u: Array, share: Array) -> tuple[Array, Array]:
    """Map the log odds of ``G`` to those of ``(1 - share) G``."""
    below, above = m.log_sigmoids(u + m.log(share))
    return m.log1p(-share) - m.log(share) + below, above


def cure_inverse(m: Math, v: Array, share: Array) -> Array:
    """Return the log odds of ``G``, which are infinite for a level that is never reached."""
    below = v + m.log(share) - m.log1p(-share)
    safe = m.where(below < 0, below, -1.0)
    return m.where(below < 0, safe - m.log1mexp(safe) - m.log(share), math.inf)
