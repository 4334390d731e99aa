"""The form of the math namespace that writes a formula out as source code for Numba."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

from .backend import LOG_2, Array, Math


def _operator(template: str) -> Callable[..., _Local]:
    def apply(self: _Local, *others: Array) -> _Local:
        return self.writer.assign(template.format(self, *map(_text, others)))

    return apply


class _Local:
    """A local variable of the function being written."""

    __array_ufunc__ = None

    def __init__(self, writer: SourceMath, name: str) -> None:
        self.writer, self.name = writer, name

    def __str__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        raise TypeError("A formula cannot branch with `if`; use m.where or m.cases.")

    __add__, __radd__ = _operator("{0} + {1}"), _operator("{1} + {0}")
    __sub__, __rsub__ = _operator("{0} - {1}"), _operator("{1} - {0}")
    __mul__, __rmul__ = _operator("{0} * {1}"), _operator("{1} * {0}")
    __truediv__, __rtruediv__ = _operator("{0} / {1}"), _operator("{1} / {0}")
    __lt__, __le__ = _operator("{0} < {1}"), _operator("{0} <= {1}")
    __gt__, __ge__ = _operator("{0} > {1}"), _operator("{0} >= {1}")
    __and__, __or__ = _operator("{0} & {1}"), _operator("{0} | {1}")
    __neg__, __invert__ = _operator("-{0}"), _operator("not {0}")


def _text(x: Array) -> str:
    return str(x) if isinstance(x, _Local) else repr(float(x))


class SourceMath(Math):
    """The functions of `Math`, recorded as statements on scalars; `cases` becomes an ``if``."""

    symbolic = True

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.calls: dict[str, int] = {}
        self._depth = 1

    def _write(self, statement: str) -> None:
        self.lines.append("    " * self._depth + statement)

    def _fresh(self) -> _Local:
        return _Local(self, f"v{len(self.lines)}")

    def assign(self, expression: str) -> _Local:
        """Store the value of an expression in a new variable."""
        result = self._fresh()
        self._write(f"{result} = {expression}")
        return result

    def _lookup(self, name: str) -> Any:
        def call(*arguments: Array) -> _Local:
            self.calls[name] = len(arguments)
            return self.assign(f"{name}({', '.join(map(_text, arguments))})")

        return call

    def where(self, condition: Array, a: Array, b: Array) -> Array:
        return self.assign(f"{_text(a)} if {condition} else {_text(b)}")

    def split(self, x: Array) -> tuple[Array, Array]:
        return self.where(x > 0, x, 0.0), self.where(x > 0, 0.0, x)

    def log1mexp(self, x: Array) -> Array:
        return self.where(x < -LOG_2, self.log1p(-self.exp(x)), self.log(-self.expm1(x)))

    def cases(
        self, condition: Array, if_true: Callable, if_false: Callable, *arguments: Array
    ) -> Array:
        result = self._fresh()
        for header, function in ((f"if {condition}:", if_true), ("else:", if_false)):
            self._write(header)
            self._depth += 1
            self._write(f"{result} = {_text(function(*arguments))}")
            self._depth -= 1
        return result


def write_source(formula: Callable, name: str) -> tuple[str, dict[str, int]]:
    """Write ``formula(m, *arguments)`` as a Python function of scalars.

    Returns
    -------
    source : str
        The definition of a function called `name`.
    calls : dict
        The functions of the namespace that it calls, each with its number of arguments.
    """
    m = SourceMath()
    arguments = [f"x{i}" for i in range(len(inspect.signature(formula).parameters) - 1)]
    result = formula(m, *(_Local(m, argument) for argument in arguments))
    header = f"def {name}({', '.join(arguments)}):"
    return "\n".join([header, *m.lines, f"    return {_text(result)}", ""]), m.calls
