"""Any family as a PyMC distribution."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pytensor.tensor as pt
from pymc.distributions.continuous import PositiveContinuous
from pymc.distributions.dist_math import check_icdf_parameters, check_parameters
from pymc.distributions.distribution import SymbolicRandomVariable, _support_point
from pymc.distributions.shape_utils import implicit_size_from_params, rv_size_is_none
from pymc.logprob.abstract import _icdf, _logccdf, _logcdf, _logprob
from pymc.pytensorf import normalize_rng_param
from pytensor.tensor.random.utils import normalize_size_param

from ..chains import functions
from ..chains.chain import Chain
from ..chains.parameters import Point
from ..numerics.backend import Array
from ..numerics.backend_pytensor import PYTENSOR, as_double


class LifetimeRV(SymbolicRandomVariable):
    """The random variable of a family. One class serves all, so that models can be pickled."""

    ndim_supp = 0

    def __init__(self, *args: Any, family: Chain, **kwargs: Any) -> None:
        self.family = family
        self._print_name = (family.name, f"\\operatorname{{{family.name}}}")
        kwargs.setdefault("name", family.name)
        kwargs["extended_signature"] = f"[rng],[size]{',()' * len(family.parameters)}->[rng],()"
        super().__init__(*args, **kwargs)

    def rv_op(self, *values: Array, rng: Any = None, size: Any = None) -> Array:
        """Make another variable of the same family; PyMC calls this to resize one."""
        return draw(self.family, *values, rng=rng, size=size)

    def point(self, values: Sequence[Array]) -> Point:
        """Name the parameter inputs of a node."""
        return _point(self.family, values)

    def checked(self, result: Array, size: Array, values: Sequence[Array], check: Any) -> Array:
        """Broadcast `result` to the variable's size, and make it depend on valid parameters."""
        if not rv_size_is_none(size):
            result = pt.broadcast_arrays(result, pt.empty(size))[0]
        domains = self.family.domains
        conditions = [d.contains(x) for d, x in zip(domains.values(), values, strict=True)]
        message = ", ".join(f"{name} in {domain}" for name, domain in domains.items())
        return check(result, *conditions, msg=message) if conditions else result


def _point(family: Chain, values: Sequence[Array]) -> Point:
    return Point(PYTENSOR, family.domains, dict(zip(family.parameters, values, strict=True)))


def draw(family: Chain, *values: Array, rng: Any = None, size: Any = None) -> Array:
    """Build the graph that draws lifetimes, by inverting logistic draws of the log odds."""
    inputs = [as_double(value) for value in values]
    rng, size = normalize_rng_param(rng), normalize_size_param(size)
    if rv_size_is_none(size) and inputs:
        size = implicit_size_from_params(*inputs, ndims_params=[0] * len(inputs))
    # Fresh inner inputs: the same variable may have been given for two parameters.
    inner = [value.type() for value in inputs]
    next_rng, log_odds = pt.random.logistic(size=size, rng=rng, return_next_rng=True)
    draws = pt.exp(family.log_quantile(_point(family, inner), log_odds))
    op = LifetimeRV(inputs=[rng, size, *inner], outputs=[next_rng, draws], family=family)
    return op(rng, size, *inputs)


class Lifetime(PositiveContinuous):
    """The PyMC distribution behind ``family(name, ...)`` and ``family.dist(...)``."""

    rv_type = LifetimeRV
    rv_op = staticmethod(draw)

    @classmethod
    def dist(cls, family: Chain, values: Mapping[str, Array], **kwargs: Any) -> Array:
        """Make an unnamed variable."""
        return super().dist([family, *values.values()], **kwargs)


def _evaluate(function: str, op: LifetimeRV, t: Array, size: Array, values: Sequence) -> Array:
    result = functions.at_time(function, op.family, op.point(values), as_double(t))
    return op.checked(result, size, values, check_parameters)


@_logprob.register(LifetimeRV)
def _log_density(op: LifetimeRV, t: Sequence, rng: Any, size: Any, *values: Any, **_: Any) -> Array:
    return _evaluate("logpdf", op, t[0], size, values)


@_logcdf.register(LifetimeRV)
def _log_failed(op: LifetimeRV, t: Array, rng: Any, size: Any, *values: Any, **_: Any) -> Array:
    return _evaluate("logcdf", op, t, size, values)


@_logccdf.register(LifetimeRV)
def _log_survived(op: LifetimeRV, t: Array, rng: Any, size: Any, *values: Any, **_: Any) -> Array:
    return _evaluate("logsf", op, t, size, values)


@_icdf.register(LifetimeRV)
def _quantile(op: LifetimeRV, p: Array, rng: Any, size: Any, *values: Any, **_: Any) -> Array:
    result = functions.quantile(op.family, op.point(values), as_double(p))
    return op.checked(result, size, values, check_icdf_parameters)


@_support_point.register(LifetimeRV)
def _median(op: LifetimeRV, rv: Array, rng: Any, size: Any, *values: Any) -> Array:
    median = pt.exp(op.family.log_quantile(op.point(values), as_double(0.0)))
    return median if rv_size_is_none(size) else pt.full(size, median)
