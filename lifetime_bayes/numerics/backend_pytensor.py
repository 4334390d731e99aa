"""The PyTensor form of the math namespace."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from typing import Any

import pytensor
import pytensor.tensor as pt
from pytensor.tensor.elemwise import Elemwise

from ..support.settings import shared
from .backend import Array, Math, Primitive


class GraphMath(Math):
    """The functions of `Math`, on PyTensor variables."""

    symbolic = True

    def _lookup(self, name: str) -> Any:
        function = getattr(pt, name, None) or getattr(pt.special, name)

        def in_double_precision(*arguments: Array) -> Array:
            # PyTensor would narrow a Python number to float32, and compute on it as such.
            return function(*(as_double(x) if isinstance(x, float) else x for x in arguments))

        return in_double_precision

    def guard(self, unused: Array, safe: float, x: Array) -> Array:
        return self.where(unused, safe, x)

    def split(self, x: Array) -> tuple[Array, Array]:
        positive = x > 0
        return self.where(positive, x, 0.0), self.where(positive, 0.0, x)

    def cases(
        self, condition: Array, if_true: Callable, if_false: Callable, *arguments: Array
    ) -> Array:
        # Routing the arguments through a switch keeps the other branch out of their gradients.
        when_true = if_true(*(self.where(condition, x, 0.5) for x in arguments))
        when_false = if_false(*(self.where(condition, 0.5, x) for x in arguments))
        return self.where(condition, when_true, when_false)

    def primitive(self, definition: Primitive, *arguments: Array) -> Array:
        from .primitive_op import PrimitiveOp

        return Elemwise(PrimitiveOp(definition))(*map(as_double, arguments))

    def sigmoid(self, x: Array) -> Array:
        return pt.sigmoid(as_double(x))

    def log1mexp(self, x: Array) -> Array:
        return pt.log1mexp(as_double(x))


def as_double(x: Array) -> Array:
    """Return `x` as a float64 tensor."""
    if isinstance(x, int | float):
        return pt.constant(x, dtype="float64")
    return pt.as_tensor_variable(x).astype("float64")


def require_cache() -> None:
    """Say what to do if PyTensor cannot store compiled code. Importing PyMC would fail on that."""
    folder = pytensor.config.base_compiledir
    try:
        (folder / "numba").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder / "numba").close()
    except OSError as error:
        raise OSError(
            f"PyTensor cannot keep its compiled code in {folder} ({error.strerror}). Before "
            "starting Python, set the environment variable PYTENSOR_FLAGS to "
            "base_compiledir=FOLDER, with a folder that you can write to; or use sampler='smc', "
            "which compiles nothing."
        ) from None


@shared
def in_doubles() -> Any:
    """Have PyTensor and PyMC work in double precision within a block, whatever ``floatX`` is."""
    require_cache()
    return pytensor.config.change_flags(floatX="float64", warn_float64="ignore")


PYTENSOR = GraphMath()
