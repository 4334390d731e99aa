"""Which parameters carry the unit of time, read off a family's steps."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..numerics.backend import Array
from .parameters import Binding, Parameter, Point
from .steps import Step


@dataclass(frozen=True)
class Unit:
    """A power of time: a number times some shape parameters.

    Multiplying all times by ``c`` adds ``power * log(c)`` to the parameter's free coordinate.
    """

    number: float
    factors: tuple[Binding, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters that the power depends on."""
        return tuple(name for factor in self.factors for name in factor.names)

    def shape(self, point: Point) -> Array:
        """Return the product of the factors, without the number."""
        return math.prod((factor.value(point) for factor in self.factors), start=1.0)


def find_units(
    steps: Sequence[Step], domains: Mapping[str, Parameter]
) -> tuple[dict[str, Unit], bool]:
    """Return the units of the parameters, and whether they absorb a rescaling exactly.

    A change of unit adds a constant to log time. That constant passes through stretches,
    mirrors and relabellings until a shift takes it up, or until something bends it.
    """
    first = steps[0]
    if first.role == "threshold":
        units, scalable = find_units(steps[1:], domains)
        return units | dict.fromkeys(first.names, Unit(1.0)), scalable and bool(first.names)
    if parts := [find_units(part, domains) for part in getattr(first, "parts", ())]:
        return {k: x for units, _ in parts for k, x in units.items()}, all(ok for _, ok in parts)
    used = {name for step in steps for name in step.names}
    domains = {name: domain for name, domain in domains.items() if name in used}
    declared = {name: Unit(p.time_power) for name, p in domains.items() if p.time_power}
    number, factors, link = 1.0, (), "time"
    for step in steps:
        if step.source != link:
            break
        if step.role == "formula":
            units = {
                name: Unit(number * unit.number, factors)
                for name, unit in declared.items()
                if name in step.names
            }
            return units, bool(units)
        link = step.target
        if step.role == "mirror":
            number = -number
        elif step.role == "stretch" and step.names:
            factors += step.arguments  # type: ignore[assignment]
        elif step.role == "stretch":
            number *= math.exp(step.arguments[0].offset)
        elif step.role == "shift" and step.names:
            name, power = step.arguments[0].terms[0]
            unit = Unit(-number / power, factors)
            if name in unit.names:
                break
            if name in declared:
                ratio = unit.number / declared[name].number
                return {k: Unit(ratio * u.number, factors) for k, u in declared.items()}, True
            return {name: unit}, sum(name in other.names for other in steps) == 1
    return {}, False
