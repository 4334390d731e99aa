"""Quantiles that have no closed form, as a PyTensor operation that calls NumPy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.graph.replace import _vectorize_node, graph_replace
from pytensor.link.numba.dispatch.basic import generate_fallback_impl, numba_funcify

from ..numerics.backend import NUMPY, Array, Math, quietly
from ..numerics.backend_pytensor import PYTENSOR, as_double
from ..support.settings import without_warnings
from .parameters import Point


class LogQuantile(Op):
    """`Chain.log_quantile` of the log odds and the parameters' values, all of one shape."""

    __props__ = ("family",)

    def __init__(self, family: Any) -> None:
        self.family = family

    def _point(self, m: Math, values: Sequence[Array]) -> Point:
        return Point(m, self.family.domains, dict(zip(self.family.parameters, values, strict=True)))

    def make_node(self, *inputs: Array) -> Apply:
        return Apply(self, list(inputs), [inputs[0].type()])

    def perform(self, node: Apply, inputs: Sequence, outputs: Sequence) -> None:
        with quietly():
            result = self.family.log_quantile(self._point(NUMPY, inputs[1:]), inputs[0])
        outputs[0][0] = np.array(result, dtype=float, order="C")

    def infer_shape(self, node: Apply, shapes: Sequence) -> list:
        return [shapes[0]]

    def pullback(self, inputs: Sequence, outputs: Sequence, cotangents: Sequence) -> list:
        """Differentiate ``log_odds(log_t, parameters) = level`` as an implicit function."""
        # Stand-ins make these partial derivatives: the real log_t depends on the parameters.
        actual = [outputs[0], cotangents[0], *inputs[1:]]
        log_t, seed, *values = stand_ins = [x.type() for x in actual]
        odds = self.family.curve(self._point(PYTENSOR, values), log_t).to("odds")
        by_level = seed * PYTENSOR.exp(-odds.log_slope)
        by_values = pt.grad(
            None, values, known_grads={odds.value: -by_level}, disconnected_inputs="ignore"
        )
        replacements = dict(zip(stand_ins, actual, strict=True))
        return graph_replace([by_level, *by_values], replacements, strict=False)


def log_quantile(family: Any, *inputs: Array) -> Array:
    """Apply `LogQuantile` to log odds and parameter values that broadcast."""
    return LogQuantile(family)(*pt.broadcast_arrays(*map(as_double, inputs)))


@_vectorize_node.register(LogQuantile)
def _vectorize(op: LogQuantile, node: Apply, *inputs: Array) -> Apply:
    return log_quantile(op.family, *inputs).owner


@numba_funcify.register(LogQuantile)
def _call_from_numba(op: LogQuantile, node: Apply, **_: Any) -> Any:
    # One call to Python for a whole array costs nothing that a user should be warned of.
    with without_warnings(UserWarning):
        return generate_fallback_impl(op, node)
