"""Steps: the increasing maps that, chained, take log time to a distribution function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from ..numerics import incomplete_gamma
from ..numerics.backend import Array, Math
from ..numerics.links import MIRROR, Curve, Link
from .parameters import Binding, BindingLike, Point


@dataclass(frozen=True)
class Step:
    """An increasing map from one link to another.

    ``forward(m, u, *arguments)`` returns the new value and the log of its derivative in ``u``;
    ``inverse(m, v, *arguments)`` undoes it, and may be missing. An `iterative` inverse is only
    ever given NumPy arrays, and a `logarithmic` step gets the logs of its arguments. The
    `role` of the elementary steps lets other code find units and ridges without knowing the family.
    """

    source: Link
    target: Link
    forward: Callable[..., tuple[Array, Array]]
    inverse: Callable[..., Array] | None
    arguments: tuple[Binding, ...] = ()
    role: Literal["shift", "stretch", "relabel", "mirror", "threshold", "formula"] = "formula"
    iterative: bool = False
    logarithmic: bool = False
    bounded: bool = False
    """Whether the map has a ceiling, so that some units never fail."""

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters that the step depends on."""
        return tuple(name for argument in self.arguments for name in argument.names)

    @property
    def sharpening(self) -> float:
        """The power of the first argument with which the map grows steeper."""
        return {_multiply: 1.0, incomplete_gamma.gamma: 0.5}.get(self.forward, 0.0)

    def _evaluate_arguments(self, point: Point) -> list[Array]:
        if self.logarithmic:
            return [argument.free(point) for argument in self.arguments]
        return [argument.value(point) for argument in self.arguments]

    def apply(self, curve: Curve, point: Point) -> Curve:
        """Map a curve forwards."""
        curve = curve.to(self.source)
        value, log_slope = self.forward(point.m, curve.value, *self._evaluate_arguments(point))
        if log_slope is None:
            return Curve(point.m, self.target, value, curve.log_slope)
        return Curve(point.m, self.target, value, curve.log_slope + log_slope)

    def undo(self, curve: Curve, point: Point) -> Curve:
        """Map a level backwards; the slope of the result has no meaning."""
        assert self.inverse is not None
        value = curve.to(self.target).value
        arguments = self._evaluate_arguments(point)
        return Curve(point.m, self.source, self.inverse(point.m, value, *arguments))

    def substitute(self, replacements: Mapping[str, Binding]) -> Step:
        """Express the step in new parameters."""
        return replace(self, arguments=tuple(a.substitute(replacements) for a in self.arguments))


def follow(steps: Iterable[Step], curve: Curve, point: Point) -> Curve:
    """Map a curve through some steps."""
    for step in steps:
        curve = step.apply(curve, point)
    return curve


def formula(
    source: Link,
    target: Link,
    forward: Callable,
    inverse: Callable | None,
    *args: BindingLike,
    iterative: bool = False,
    logarithmic: bool = False,
) -> Step:
    """Make a step from its own formulas; a missing inverse is found numerically."""
    bindings = tuple(map(Binding.of, args))
    iterative = iterative or inverse is None
    return Step(source, target, forward, inverse, bindings, "formula", iterative, logarithmic)


def shift(link: Link, factor: BindingLike) -> Step:
    """Add the logarithm of `factor` to a link: a name, a number, or powers as ``{name: -1}``."""
    return Step(link, link, _add, _subtract, (Binding.of(factor),), "shift", logarithmic=True)


def stretch(link: Link, factor: BindingLike) -> Step:
    """Multiply a link by `factor`."""
    return Step(link, link, _multiply, _divide, (Binding.of(factor),), "stretch")


def relabel(source: Link, target: Link) -> Step:
    """Read the value of one link as that of another."""
    return Step(source, target, _keep, _keep_level, (), "relabel")


def mirror(link: Link) -> Step:
    """Exchange the tails. Mirrors come in pairs, so that the whole chain increases."""
    return Step(link, MIRROR[link], _negate, _negate_level, (), "mirror")


def _add(m: Math, u: Array, amount: Array) -> tuple[Array, None]:
    return u + amount, None


def _subtract(m: Math, v: Array, amount: Array) -> Array:
    return v - amount


def _multiply(m: Math, u: Array, factor: Array) -> tuple[Array, Array]:
    return u * factor, m.log(factor)


def _divide(m: Math, v: Array, factor: Array) -> Array:
    return v / factor


def _keep(m: Math, u: Array) -> tuple[Array, None]:
    return u, None


def _keep_level(m: Math, v: Array) -> Array:
    return v


def _negate(m: Math, u: Array) -> tuple[Array, None]:
    return -u, None


def _negate_level(m: Math, v: Array) -> Array:
    return -v
