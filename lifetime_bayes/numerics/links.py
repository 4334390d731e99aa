"""A distribution function on a scale that keeps both of its tails.

A `Curve` holds one increasing function of time, the *link*, and the logarithm of that function's
derivative with respect to log time:

==========  ==================  ==========================================
link        value               what merely shifts it
==========  ==================  ==========================================
time        ``log t``           a change of scale
odds        ``log(F / S)``      a Marshall-Olkin tilt
hazard      ``log(-log S)``     proportional hazards
reversed    ``-log(-log F)``    exponentiation
==========  ==================  ==========================================

Every link spans the real line, so neither tail rounds to 0 or 1, and the conversions below never
subtract two large numbers.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from .backend import NEGLIGIBLE, Array, Math

type Link = Literal["time", "odds", "hazard", "reversed"]

MIRROR: dict[Link, Link] = {
    "time": "time",
    "odds": "odds",
    "hazard": "reversed",
    "reversed": "hazard",
}


@dataclass(frozen=True)
class Curve:
    """The value of a link at some times, with the log of its slope against log time."""

    m: Math
    link: Link
    value: Array
    log_slope: Array = field(default_factory=float)

    def mirrored(self) -> Curve:
        """Exchange the two tails: ``F`` for ``S``, or ``t`` for ``1 / t``."""
        return Curve(self.m, MIRROR[self.link], -self.value, self.log_slope)

    def to(self, link: Link) -> Curve:
        """Express the same distribution function on another link."""
        if link == self.link:
            return self
        if "time" in (link, self.link):
            raise ValueError(f"There is no conversion from the {self.link} to the {link} link.")
        if link == "odds":
            return self._odds
        if link == "hazard":
            return self._odds._odds_to_hazard()
        return self._odds.mirrored()._odds_to_hazard().mirrored()

    @cached_property
    def _odds(self) -> Curve:
        if self.link == "odds":
            return self
        if self.link == "reversed":
            return self.mirrored()._odds.mirrored()
        m, tiny = self.m, self.value < NEGLIGIBLE
        cumhazard = m.exp(self.value)
        logcdf = m.where(tiny, self.value, m.log(-m.expm1(-m.guard(tiny, 1.0, cumhazard))))
        log_ratio = m.guard(tiny, 0.0, self.value - logcdf)
        return Curve(m, "odds", cumhazard + logcdf, self.log_slope + log_ratio)

    def _odds_to_hazard(self) -> Curve:
        m, tiny = self.m, self.value < NEGLIGIBLE
        logcdf, logsf = self._log_tails
        value = m.where(tiny, self.value, m.log(m.guard(tiny, 1.0, -logsf)))
        return Curve(m, "hazard", value, self.log_slope + m.guard(tiny, 0.0, logcdf - value))

    @cached_property
    def _log_tails(self) -> tuple[Array, Array]:
        return self.m.log_sigmoids(self._odds.value)

    @property
    def logsf(self) -> Array:
        """The log survival function."""
        return -self.m.exp(self.value) if self.link == "hazard" else self._log_tails[1]

    def log_record(self, log_t: Array, failed: Array, exposed: Array) -> Array:
        """Return ``failed * log h - exposed * H``, with the hazard per unit of time."""
        if not (self.m.symbolic or np.any(failed)):
            return exposed * self.logsf
        loghazard = self.m.where(abs(failed) > 0, self.loghazard - log_t, 0.0)
        return failed * loghazard + exposed * self.logsf

    @property
    def logcdf(self) -> Array:
        """The log distribution function."""
        return self.mirrored().logsf

    @property
    def loghazard(self) -> Array:
        """The log hazard of log time, that is ``log(t h(t))``."""
        if self.link == "hazard":
            return self.value + self.log_slope
        return self._odds.log_slope + self._log_tails[0]

    @property
    def logrevhazard(self) -> Array:
        """The log reversed hazard of log time, that is ``log(t f(t) / F(t))``."""
        return self.mirrored().loghazard

    @property
    def logpdf(self) -> Array:
        """The log density of log time, that is ``log(t f(t))``."""
        logsf = self.logsf
        return self.m.where(logsf <= -float("inf"), logsf, self.loghazard + logsf)


def log_probability_between(m: Math, lower: Array, upper: Array, gap: Array = None) -> Array:
    """Return ``log(F(b) - F(a))`` from the log odds at ``a`` and ``b``, exact in both tails.

    `gap` is their difference, if that is known better than by subtracting.
    """
    fall = lower - upper if gap is None else -gap
    return -m.softplus(-upper) - m.softplus(lower) + m.log1mexp(fall)
