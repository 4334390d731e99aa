"""The regularised incomplete beta function as a step, exact where the library's underflows."""

from __future__ import annotations

from .backend import Array, Math, Primitive
from .incomplete_gamma import FAR, RELATIVE_STEP

_TERMS = 6
_UNDERFLOW = -700.0


def _log_kernel(m: Math, a: Array, b: Array, u: Array) -> Array:
    """Return the log density of the log odds ``u`` of a beta variable."""
    below, above = m.log_sigmoids(u)
    return a * below + b * above - m.betaln(a, b)


def _log_lower_ratio(m: Math, a: Array, b: Array, u: Array) -> Array:
    """Return the log of the lower tail probability over the kernel."""

    def near(a: Array, b: Array, u: Array, log_kernel: Array) -> Array:
        # The library's complement is ten times slower, and needed only where x would be rounded.
        tail = m.cases(
            u < 7,
            lambda a, b, u: m.betainc(a, b, m.sigmoid(u)),
            lambda a, b, u: m.betaincc(b, a, m.sigmoid(-u)),
            a,
            b,
            u,
        )
        return m.log(tail) - log_kernel

    def far(a: Array, b: Array, u: Array, log_kernel: Array) -> Array:
        odds, rest = m.exp(u), 0.0
        for n in range(_TERMS - 1, -1, -1):
            rest = odds / (a + 2 * n + 1) * (n + 1) * ((a + b + n) / (a + 2 * n + 2)) / (1 + rest)
            rest = -odds / (a + 2 * n + 1) * (b - 1 - n) * ((a + n) / (a + 2 * n)) / (1 + rest)
        return m.softplus(u) - m.log(a) - m.log1p(rest)

    log_kernel = _log_kernel(m, a, b, u)
    return m.cases((log_kernel < FAR) | (u < _UNDERFLOW), far, near, a, b, u, log_kernel)


def _ratio_partials(m: Math, ratio: Array, a: Array, b: Array, u: Array) -> tuple[Array, ...]:
    def at(a: Array, b: Array) -> Array:
        return m.primitive(_LOG_LOWER_RATIO, a, b, u)

    da, db = (RELATIVE_STEP * x / m.sqrt(1 + x) for x in (a, b))
    by_u = m.exp(-ratio) - a / (1 + m.exp(u)) + b / (1 + m.exp(-u))
    return (
        (at(a + da, b) - at(a - da, b)) / (2 * da),
        (at(a, b + db) - at(a, b - db)) / (2 * db),
        by_u,
    )


_LOG_LOWER_RATIO = Primitive(_log_lower_ratio, _ratio_partials)


def beta(m: Math, u: Array, a: Array, b: Array) -> tuple[Array, Array]:
    """Map the log odds of ``x`` to those of the beta distribution function at ``x``."""
    # The smaller tail is computed. That is the one away from the mean, unless a small shape piles
    # the mass at an end, where the tail is a power law.
    log_beta, before_mean = m.betaln(a, b), u < m.log(a) - m.log(b)
    piled_low = (a < 0.5) & (a * u - m.log(a) - log_beta > -0.7) & (u > _UNDERFLOW)
    piled_high = (b < 0.5) & (-b * u - m.log(b) - log_beta > -0.7) & (u < -_UNDERFLOW)
    lower = (before_mean & ~piled_low) | (~before_mean & piled_high)
    side = m.where(lower, 1.0, -1.0)
    log_ratio = m.primitive(_LOG_LOWER_RATIO, m.where(lower, a, b), m.where(lower, b, a), side * u)
    log_tail = _log_kernel(m, a, b, u) + log_ratio
    log_body = m.log1mexp(log_tail)
    return side * (log_tail - log_body), -log_ratio - log_body
