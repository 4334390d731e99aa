"""Baselines and generators from a user's own formula, checked as they are defined."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..chains.parameters import POSITIVE, Parameter, Point
from ..chains.steps import Step, formula
from ..numerics.backend import NUMPY, Array, Math, quietly
from .family import Family
from .generator import Generator
from .registry import family

_STEP = 1e-5


@dataclass(frozen=True)
class _FromHazards:
    function: Callable

    def __call__(self, m: Math, log_t: Array, *values: Array) -> tuple[Array, Array]:
        log_cumhazard, log_hazard = self.function(m, log_t, *values)
        return log_cumhazard, log_hazard + log_t - log_cumhazard


@dataclass(frozen=True)
class _FromProbabilities:
    function: Callable

    def __call__(self, m: Math, odds: Array, *values: Array) -> tuple[Array, Array]:
        inner_cdf, inner_sf = m.log_sigmoids(odds)
        logcdf, logsf, log_derivative = self.function(m, inner_cdf, inner_sf, *values)
        return logcdf - logsf, log_derivative + (inner_cdf - logcdf) + (inner_sf - logsf)


def _domains(function: Callable, skip: int, given: dict[str, Parameter]) -> dict[str, Parameter]:
    names = list(inspect.signature(function).parameters)[skip:]
    for name, domain in given.items():
        if name not in names or not isinstance(domain, Parameter):
            raise TypeError(
                f"{name}= must be an lb.Parameter, for one of {function.__name__}'s parameters "
                f"({', '.join(names)})."
            )
    return {name: given.get(name, POSITIVE) for name in names}


def _check(trial: Family, derivative: str) -> Point:
    """Refuse a formula that is no distribution function or has the wrong derivative."""
    rng = np.random.default_rng(0)
    values = {name: domain.example(rng, (5, 1)) for name, domain in trial.domains.items()}
    point = Point(NUMPY, trial.domains, values)
    with quietly():
        log_t = trial.log_quantile(point, np.linspace(-3.0, 1.0, 5))
        reached = np.isfinite(log_t)
        before, curve, after = (trial.curve(point, log_t + h) for h in (-_STEP, 0.0, _STEP))
        slope = (after.value - before.value) / (2 * _STEP)
        if not (reached.any() and (slope > 0)[reached].all()):
            raise ValueError(f"{trial.name} does not give an increasing distribution function.")
        if not (np.abs(np.log(slope) - curve.log_slope) < 1e-5)[reached].all():
            raise ValueError(f"{trial.name}'s {derivative} does not match its other results.")
    return point


def _check_units(trial: Family, point: Point) -> None:
    log_t = np.linspace(-1.0, 1.0, 3)
    free = {k: point.free(k) + domain.time_power for k, domain in trial.domains.items()}
    with quietly():
        rescaled = trial.curve(Point(NUMPY, trial.domains, free=free), log_t + 1).value
        if not np.allclose(rescaled, trial.curve(point, log_t).value):
            raise ValueError(
                f"{trial.name} changes with the unit of time in spite of its time_power values. "
                "Correct them, or leave them all out."
            )


def define_baseline(**domains: Parameter) -> Callable[[Callable], Family]:
    """Make a decorator that turns a hazard formula into a family.

    The function takes ``(m, log_t, *parameters)`` and returns the logarithms of the cumulative
    hazard and of the hazard. It must compute with operators and the functions of ``m``, such as
    ``m.exp``, ``m.log1p``, ``m.softplus``, ``m.logaddexp`` and ``m.where``, which stand for
    NumPy's or PyTensor's. Quantiles are found numerically.

    Parameters
    ----------
    **domains : Parameter
        For each parameter that is not simply positive and free of units.

    Examples
    --------
    >>> import lifetime_bayes as lb
    >>> @lb.define_baseline(a=lb.Parameter(time_power=-1), b=lb.Parameter(time_power=-2))
    ... def LinearHazard(m, log_t, a, b):
    ...     growth = m.log(b) + log_t
    ...     log_mean_hazard = m.logaddexp(m.log(a), growth - m.log(2.0))
    ...     return log_t + log_mean_hazard, m.logaddexp(m.log(a), growth)
    >>> print(LinearHazard.freeze(a=1, b=2).hazard(3).round(9))
    7.0
    """

    def define(function: Callable) -> Family:
        known = _domains(function, 2, domains)
        step = formula("time", "hazard", _FromHazards(function), None, *known)
        result = Family(function.__name__, (step,), tuple(known.items()), function.__doc__ or "")
        point = _check(result, "log hazard")
        if result.units:
            _check_units(result, point)
        return result

    return define


def define_generator(**domains: Parameter) -> Callable[[Callable], Generator]:
    """Make a decorator that turns a formula for ``F`` in terms of ``G`` into a generator.

    The function takes ``(m, logcdf, logsf, *parameters)``, the logarithms of ``G`` and ``1 - G``,
    and returns those of ``F``, ``1 - F`` and ``dF / dG``. See `define_baseline` for ``m``.

    Parameters
    ----------
    **domains : Parameter
        For each parameter that is not simply positive.
    """

    def define(function: Callable) -> Generator:
        known = _domains(function, 3, domains)
        step: Step = formula("odds", "odds", _FromProbabilities(function), None, *known)
        result = Generator(function.__name__, known, function.__doc__ or "", [step])
        trial = replace(result(family("LogLogistic").bind(k=1, scale=1)), name=result.name)
        point = _check(trial, "log derivative")
        with quietly():
            inner = NUMPY.log_sigmoids(np.linspace(-3.0, 3.0, 5))
            logcdf, logsf, _ = function(NUMPY, *inner, *map(point.value, known))
        if not np.allclose(np.logaddexp(logcdf, logsf), 0):
            raise ValueError(f"{result.name}'s first two results are not log F and log(1 - F).")
        return result

    return define
