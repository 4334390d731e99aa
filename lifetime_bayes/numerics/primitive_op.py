"""A `Primitive` as one scalar PyTensor operation, which Numba compiles in nopython mode."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from hashlib import sha256
from typing import Any

import numpy as np
import pytensor.scalar as ps
import pytensor.tensor as pt
from pytensor.link.numba.cache import compile_numba_function_src
from pytensor.link.numba.dispatch.basic import (
    numba_funcify,
    numba_njit,
    register_funcify_and_cache_key,
)

from .backend import NUMPY, Array, Math, Primitive, quietly
from .backend_source import write_source


def _scalar_op(name: str) -> Any:
    return getattr(pt, "switch" if name == "where" else name).scalar_op


class _SpecialFunction(ps.ScalarOp):
    """Names a function of `scipy.special` for PyTensor to look up, whether it has it or not."""

    def __init__(self, name: str, arity: int) -> None:
        super().__init__()
        self.name, self.nfunc_spec = name, (f"scipy.special.{name}", arity, 1)

    def resolve_dtypes(self, input_dtypes: Sequence) -> tuple[tuple[str, ...], tuple[str]]:
        return ("float64",) * len(input_dtypes), ("float64",)


class _ScalarMath(Math):
    """The element-wise functions of `Math`, on the scalar variables that a pullback is given."""

    symbolic = True

    def _lookup(self, name: str) -> Any:
        return _scalar_op(name)

    def guard(self, unused: Array, safe: float, x: Array) -> Array:
        return self.where(unused, safe, x)

    def primitive(self, definition: Primitive, *arguments: Array) -> Array:
        return PrimitiveOp(definition)(*arguments)


class PrimitiveOp(ps.ScalarOp):
    """Evaluate a `Primitive` on float64 scalars."""

    def __init__(self, definition: Primitive) -> None:
        super().__init__()
        self.definition, self.name = definition, definition.formula.__name__.lstrip("_")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PrimitiveOp) and self.definition == other.definition

    def __hash__(self) -> int:
        return hash(self.definition)

    def resolve_dtypes(self, input_dtypes: Sequence) -> tuple[tuple[str, ...], tuple[str]]:
        return ("float64",) * len(input_dtypes), ("float64",)

    def impl(self, *inputs: float) -> float:
        with quietly():
            return float(self.definition.formula(NUMPY, *map(np.float64, inputs)))

    def pullback(self, inputs: Sequence, outputs: Sequence, cotangents: Sequence) -> list:
        partials = self.definition.partials(_ScalarMath(), outputs[0], *inputs)
        return [cotangents[0] * partial for partial in partials]


def _numba_function(name: str, arity: int) -> Callable:
    if hasattr(np, name):
        return getattr(np, name)
    op = _SpecialFunction(name, arity) if name.startswith("beta") else _scalar_op(name)
    node = op.make_node(*(ps.float64() for _ in range(arity)))
    return numba_funcify(node.op, node=node)


@cache
def _compile(formula: Callable) -> tuple[Callable, str]:
    source, calls = write_source(formula, "primitive")
    names = {name: _numba_function(name, arity) for name, arity in calls.items()}
    function = compile_numba_function_src(
        source, "primitive", {**names, "inf": math.inf, "nan": math.nan}
    )
    compiled = numba_njit(function, fastmath=False, error_model="numpy")
    return compiled, sha256(source.encode()).hexdigest()


@register_funcify_and_cache_key(PrimitiveOp)
def _call_from_numba(op: PrimitiveOp, node: Any, **_: Any) -> tuple[Callable, str]:
    return _compile(op.definition.formula)
