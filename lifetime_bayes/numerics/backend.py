"""The math namespace that every formula is written against, and its NumPy form.

A formula takes a namespace ``m`` as its first argument. With `NUMPY` it computes numbers; with
the PyTensor namespace it builds a differentiable graph.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

type Array = Any
"""A number, a NumPy array or a PyTensor variable."""

NEGLIGIBLE = -37.0
"""Below this, ``1 + exp(x)`` is 1 in double precision, so first-order expansions are exact."""

LOG_2 = math.log(2.0)

_ELEMENTARY = frozenset(
    {"exp", "expm1", "log", "log1p", "sqrt", "sinh", "arcsinh", "minimum", "where", "isnan"}
)


@dataclass(frozen=True)
class Primitive:
    """A long formula that enters a graph as one operation; call it by `Math.primitive`.

    Compiling takes time for each node of a graph and of its gradient, and a graph evaluates
    every branch. A primitive is compiled as one scalar function, in which `Math.cases` branches.

    Attributes
    ----------
    formula : callable
        ``formula(m, *arguments)`` returns one value.
    partials : callable
        ``partials(m, value, *arguments)`` returns its derivative in each argument. It may use
        arithmetic, the NumPy and SciPy functions of `m`, ``m.guard`` and ``m.primitive``.
    """

    formula: Callable[..., Array]
    partials: Callable[..., tuple[Array, ...]]


class Math:
    """Elementary and log-space functions on NumPy arrays.

    Offers ``exp``, ``expm1``, ``log``, ``log1p``, ``sqrt``, ``sinh``, ``arcsinh``, ``minimum``,
    ``where`` and ``isnan``, the functions of `scipy.special` by name, and the methods below.
    """

    symbolic = False
    """Whether formulas build an expression instead of computing numbers."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        function = self._lookup(name)
        setattr(self, name, function)
        return function

    def _lookup(self, name: str) -> Any:
        if name in _ELEMENTARY:
            return getattr(np, name)
        from scipy import special

        return getattr(special, name)

    def guard(self, unused: Array, safe: float, x: Array) -> Array:
        """Replace `x` by `safe` where a later ``where`` discards whatever is made of it.

        A discarded branch still takes part in a gradient, and poisons it if it is not finite.
        NumPy has no gradients, so here `x` is returned as it is.
        """
        return x

    def split(self, x: Array) -> tuple[Array, Array]:
        """Return ``max(x, 0)`` and ``min(x, 0)``."""
        return np.maximum(x, 0.0), np.minimum(x, 0.0)

    def cases(
        self, condition: Array, if_true: Callable, if_false: Callable, *arguments: Array
    ) -> Array:
        """Choose between two costly functions of `arguments`, calling each only where needed."""
        condition, *arrays = np.broadcast_arrays(condition, *arguments)
        result = np.empty(condition.shape)
        for mask, function in ((condition, if_true), (~condition, if_false)):
            if mask.any():
                result[mask] = function(*(array[mask] for array in arrays))
        return result

    def primitive(self, definition: Primitive, *arguments: Array) -> Array:
        """Evaluate a `Primitive`."""
        return definition.formula(self, *arguments)

    def log_sigmoids(self, x: Array) -> tuple[Array, Array]:
        """Return the logarithms of ``p`` and ``1 - p``, given the log odds `x` of ``p``."""
        positive, negative = self.split(x)
        shared = self.log1p(self.exp(negative - positive))
        return negative - shared, -(positive + shared)

    def softplus(self, x: Array) -> Array:
        """Return ``log(1 + exp(x))``."""
        positive, negative = self.split(x)
        return positive + self.log1p(self.exp(negative - positive))

    def sigmoid(self, x: Array) -> Array:
        """Return ``1 / (1 + exp(-x))``."""
        return self.exp(-self.softplus(-x))

    def logaddexp(self, a: Array, b: Array) -> Array:
        """Return ``log(exp(a) + exp(b))``, to within 1e-16 even where that is near 0."""
        if not self.symbolic:
            top = np.maximum(a, b)
            return top + np.log(1 + np.exp(np.minimum(a, b) - top))
        first = a > b
        return self.where(first, a, b) + self.log1p(self.exp(self.where(first, b - a, a - b)))

    def log1mexp(self, x: Array) -> Array:
        """Return ``log(1 - exp(x))`` for ``x <= 0``."""
        return np.where(x < -LOG_2, np.log1p(-np.exp(x)), np.log(-np.expm1(x)))


NUMPY = Math()


def quietly() -> np.errstate:
    """Silence NumPy's warnings: discarded branches overflow by design."""
    return np.errstate(all="ignore")
