"""The values of a formula's factors in a table, and what they learn from the data."""

from __future__ import annotations

import inspect
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...data import DataError, covariates
from .syntax import COMPARISONS, ELEMENTARY, MOST_TERMS, Node, too_large

ZERO_CELSIUS = 273.15
_BOLTZMANN = 8.617333262e-5
"""In electronvolts per kelvin."""

_HIGHEST_DEGREE = 30
_OPERATORS: dict[str, Callable] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(frozen=True)
class Numbers:
    """Values in floating point, which cannot wrap round; `kind` says how they read as levels."""

    values: np.ndarray
    kind: type = float


@dataclass(frozen=True)
class Block:
    """A factor's columns as (row, column), with the suffixes of their labels."""

    values: np.ndarray
    suffixes: tuple[str, ...] = ("",)

    def block(self, reduced: bool) -> Block:
        """Return the columns, of which a term always takes all."""
        return self


@dataclass(frozen=True)
class Categories:
    """A factor with levels, which is coded only once its size is known to be within the limit."""

    codes: np.ndarray
    levels: list[Any]
    weights: np.ndarray | None = None
    spans_intercept: bool = True

    def block(self, reduced: bool) -> Block:
        """Return indicators of all levels, or of all but the first; or the user's contrasts."""
        if self.weights is not None:
            return Block(self.weights[self.codes], _numbered(self.weights.shape[1], 1))
        kept = np.arange(reduced, len(self.levels))
        suffixes = tuple(f"[{'T.' * reduced}{self.levels[index]}]" for index in kept)
        return Block((self.codes[:, None] == kept).astype(float), suffixes)


def _numbered(size: int, first: int) -> tuple[str, ...]:
    return tuple(f"[{number}]" for number in range(first, first + size))


class Evaluator:
    """Evaluates trees in one table.

    Levels, means and the like are kept in `learnt`. The first table fills it, with `weights` for
    the number of units in each row, and later tables only read it.
    """

    def __init__(
        self,
        columns: Mapping[str, pd.Series],
        size: int,
        learnt: dict[tuple[str, str], Any],
        weights: np.ndarray | None = None,
    ) -> None:
        self.columns, self.size, self.learnt, self.weights = columns, size, learnt, weights

    def _learn(self, what: str, node: Node, find: Callable[[], Any]) -> Any:
        key = what, f"`{node.value}" if node.kind == "column" else node.label
        if key not in self.learnt:
            self.learnt[key] = find()
        return self.learnt[key]

    def factor(self, node: Node, numeric: set[str]) -> Block | Categories:
        """Return a whole factor; of the bare columns, those in `numeric` are numbers."""
        while node.kind == "call" and node.value == "I" and len(node.parts) == 1:
            node = node.parts[0]
        value = self._value(node)
        if isinstance(value, Block | Categories):
            return value
        if isinstance(value, pd.Series) and not (node.kind == "column" and node.value in numeric):
            return self._c(node, node)
        return Block(self.numbers(node, value).values[:, None])

    def _value(self, node: Node) -> Any:
        if node.kind == "column":
            return self.columns[node.value]
        if node.kind == "constant":
            return node.value
        if node.kind == "call":
            return self._call(node)
        if node.kind == "sign":
            operand = self.numbers(node.parts[0])
            kind = float if operand.kind is float else int
            return Numbers(-operand.values if node.value == "-" else operand.values, kind)
        if node.kind == "operator":
            return self._operate(node, self._value(node.parts[0]), self._value(node.parts[1]))
        raise DataError(f"The formula cannot contain {node.label} there.")

    def numbers(self, node: Node, value: Any = None) -> Numbers:
        """Return a node's values, which must be numbers."""
        value = self._value(node) if value is None else value
        if isinstance(value, Real):
            return Numbers(np.full(self.size, float(value)), type(value))
        if isinstance(value, pd.Series):
            flags = value.dtype == object and {*map(type, value.unique())} <= {bool, np.bool_}
            if flags or covariates.holds_numbers(value):
                kind = self._learn("kind", node, lambda: int if value.dtype.kind in "iu" else float)
                return Numbers(value.to_numpy(float), kind)
        if isinstance(value, Numbers):
            return value
        alone = " It can only be a factor of its own." * isinstance(value, Block | Categories)
        raise DataError(f"The formula computes with {node.label}, which is not a number.{alone}")

    def _operate(self, node: Node, left: Any, right: Any) -> Any:
        sign, sides = node.value, list(zip(node.parts, (left, right), strict=True))
        if sign in COMPARISONS and any(self._has_levels(*side) for side in sides):
            return Numbers(self._compare_levels(node, sides).astype(float), bool)
        if sign == "+" and all(map(_is_text, (left, right))):
            return pd.Series(_objects(left) + _objects(right), range(self.size), dtype=object)
        first, second = (self.numbers(*side) for side in sides)
        kinds = {first.kind, second.kind}
        if sign in COMPARISONS or (sign == "*" and kinds == {bool}):
            kind: type = bool
        else:
            kind = float if float in kinds or sign == "/" else int
        values = _OPERATORS[sign](first.values, second.values)
        # A comparison must not hide an operand that has no value.
        undefined = np.isnan(first.values) | np.isnan(second.values)
        return Numbers(np.where(undefined, np.nan, values), kind)

    def _order(self, node: Node, value: Any) -> list[Any] | None:
        """Return the levels of an ordered category."""
        ordered = isinstance(value, pd.Series) and getattr(value.dtype, "ordered", False)
        return self._learn("order", node, lambda: list(value.cat.categories) if ordered else None)

    def _has_levels(self, node: Node, value: Any) -> bool:
        """Say whether a side of a comparison is anything but numbers in their usual order."""
        if not isinstance(value, pd.Series):
            return isinstance(value, str)
        order = self._order(node, value)
        numeric = self._learn("numbers", node, lambda: covariates.holds_numbers(value))
        return not numeric or (order is not None and order != sorted(order))

    def _compare_levels(self, node: Node, sides: list[tuple[Node, Any]]) -> np.ndarray:
        compare, columns = _OPERATORS[node.value], [x for x in sides if isinstance(x[1], pd.Series)]
        if not columns or any(isinstance(x, Numbers | Block | Categories) for _, x in sides):
            raise DataError(f"{node.label} compares text with a number. Compare like with like.")

        def known() -> list[Any]:
            found = (pd.Categorical(column).categories for _, column in columns)
            return list(dict.fromkeys(level for levels in found for level in levels))

        order = next(filter(None, (self._order(*side) for side in columns)), None)
        if order is None and node.value not in ("==", "!="):
            try:
                return np.asarray(compare(*(_objects(x) for _, x in sides)), dtype=bool)
            except TypeError:
                raise DataError(f"{node.label} compares values of different kinds.") from None
        levels = order or self._learn("levels", node, known)
        return compare(*(self._codes(columns[0][0], x, levels) for _, x in sides))

    def _codes(self, node: Node, value: Any, levels: list[Any]) -> np.ndarray:
        column = value if isinstance(value, pd.Series) else pd.Series([value] * self.size)
        codes = covariates.level_codes(column, levels)
        if (codes < 0).any():
            unknown = column.iloc[[codes.argmin()]].tolist()[0]
            shown = ", ".join(map(str, levels[:12])) + ", ..." * (len(levels) > 12)
            raise DataError(
                f"The data had no level {unknown!r} of {node.label}, so nothing is known about it. "
                f"Use one of: {shown}."
            )
        return codes

    def _call(self, node: Node) -> Any:
        function = (
            self._elementary
            if node.value in ELEMENTARY
            else getattr(self, f"_{node.value.lower()}")
        )
        positional = [part for part in node.parts if part.kind != "keyword"]
        named = {part.value: part.parts[0] for part in node.parts if part.kind == "keyword"}
        try:
            inspect.signature(function).bind(node, *positional, **named)
        except TypeError as error:
            raise DataError(f"Cannot apply {node.label}: {error}.") from None
        return function(node, *positional, **named)

    def _setting(self, node: Node | None, default: Any, *kinds: type) -> Any:
        """Return the constant, or the list of them, that an optional argument must be."""
        if node is None:
            return default
        value: Any = node.value
        if node.kind == "list":
            value = [self._setting(part, None, object) for part in node.parts]
        elif node.kind != "constant" and not node.columns:
            numbers = self.numbers(node)
            value = (numbers.kind if np.isfinite(numbers.values[0]) else float)(numbers.values[0])
        if node.columns or not isinstance(value, kinds):
            raise DataError(f"The formula cannot contain {node.label} as that setting.")
        return value

    def _i(self, node: Node, /, data: Node) -> Any:
        return self._value(data)

    def _elementary(self, node: Node, x: Node, /) -> Numbers:
        return Numbers(getattr(np, node.value)(self.numbers(x).values))

    def _arrhenius(self, node: Node, /, celsius: Node) -> Numbers:
        """Return ``1 / (k T)``, whose coefficient is the activation energy in electronvolts."""
        kelvin = self.numbers(celsius).values + ZERO_CELSIUS
        self._learn("coldest", node, lambda: kelvin.min() - ZERO_CELSIUS)
        return Numbers(np.where(kelvin > 0, 1 / (_BOLTZMANN * kelvin), np.nan))

    def _inverse_power(self, node: Node, /, stress: Node) -> Numbers:
        """Return ``-log(stress)``, whose coefficient is the power by which stress shortens life."""
        return Numbers(-np.log(self.numbers(stress).values))

    def _centred(self, node: Node, x: np.ndarray) -> np.ndarray:
        return x - self._learn("mean", node, lambda: self._sum(x) / self._sum(1.0))

    def _sum(self, x: Any) -> float:
        """Sum over units. A value that is not finite is reported later, with its row."""
        return np.where(np.isfinite(x), self.weights * x, 0.0).sum()

    def _center(self, node: Node, /, data: Node) -> Numbers:
        return Numbers(self._centred(node, self.numbers(data).values))

    def _scale(
        self,
        node: Node,
        /,
        data: Node,
        center: Node | None = None,
        scale: Node | None = None,
        ddof: Node | None = None,
    ) -> Numbers:
        x, lost = self.numbers(data).values, self._setting(ddof, 1, Real)
        origin, unit = self._setting(center, True, Real), self._setting(scale, True, Real)
        x = self._centred(node, x) if origin is True else x - origin
        if unit is True:
            unit = self._learn(
                "sd", node, lambda: np.sqrt(self._sum(x**2) / (self._sum(1.0) - lost))
            )
        return Numbers(x if unit is False else x / unit)

    def _poly(
        self, node: Node, /, x: Node, degree: Node | None = None, raw: Node | None = None
    ) -> Block:
        """Return powers, or polynomials orthonormal over the units, by Forsythe's recurrence."""
        values, size = self.numbers(x).values, self._setting(degree, 1, int)
        if not 1 <= size <= _HIGHEST_DEGREE:
            raise DataError(
                f"In {node.label}, the degree must be from 1 to the limit of {_HIGHEST_DEGREE}."
            )
        if self._setting(raw, False, int):
            return Block(values[:, None] ** np.arange(1, size + 1), _numbered(size, 0))
        if self._learn("distinct", node, lambda: np.unique(values).size) <= size:
            raise DataError(
                f"{node.label} needs more than {size} distinct values. Lower the degree."
            )
        steps = self._learn("recurrence", node, list)
        columns, length = [0.0 * values, np.ones_like(values)], 0.0
        columns[1] /= self._learn("units", node, lambda: np.sqrt(self._sum(1.0)))
        for index in range(size):
            if index == len(steps):
                middle = self._sum(values * columns[-1] ** 2)
                following = (values - middle) * columns[-1] - length * columns[-2]
                steps.append((middle, np.sqrt(self._sum(following**2))))
            following = (values - steps[index][0]) * columns[-1] - length * columns[-2]
            length = steps[index][1]
            columns.append(following / length)
        return Block(np.column_stack(columns[2:]), _numbered(size, 1))

    def _c(
        self,
        node: Node,
        /,
        data: Node,
        contrasts: Node | None = None,
        *,
        levels: Node | None = None,
        spans_intercept: Node | None = None,
    ) -> Categories:
        column = self._value(data)
        if not isinstance(column, pd.Series):
            numbers = self.numbers(data, column)
            whole = numbers.kind is not float and (numbers.values % 1 == 0).all()
            column = pd.Series([numbers.kind(x) if whole else x for x in numbers.values.tolist()])
        given = self._setting(levels, None, list, type(None))
        if given is not None and (
            any(isinstance(x, list) for x in given) or len({*given}) < len(given)
        ):
            raise DataError(f"In {node.label}, list each level once.")
        known = given or self._learn("levels", node, lambda: covariates.levels_of(column))
        if len(known) > MOST_TERMS:
            remedy = f"{data.label} has {len(known):,} levels; give it as group=, or merge levels."
            raise too_large("terms", MOST_TERMS, remedy)
        weights = self._setting(contrasts, None, list, type(None))
        if weights is not None:
            try:
                weights = np.array(weights, dtype=float).reshape(len(known), len(weights[0]))
            except (ValueError, TypeError, IndexError):
                raise DataError(
                    f"In {node.label}, give a list of numbers for each level."
                ) from None
        codes = self._codes(data, column, known)
        return Categories(codes, known, weights, bool(self._setting(spans_intercept, True, int)))


def _objects(value: Any) -> Any:
    return value.to_numpy(object) if isinstance(value, pd.Series) else value


def _is_text(value: Any) -> bool:
    return all(
        isinstance(x, str) for x in (value.unique() if isinstance(value, pd.Series) else [value])
    )
