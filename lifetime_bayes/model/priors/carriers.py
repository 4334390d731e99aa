"""The one parameter that moves a family's whole curve, and the figures that it sets.

Given the other parameters, the scale is in one-to-one correspondence with any quantile, and with
survival at any time. A prior or a sampler may therefore speak of those instead.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...chains.parameters import Point
from ...distributions.family import Family
from ...numerics.backend import Array
from ...numerics.links import Curve


@dataclass(frozen=True)
class Carrier:
    """A family's scale; or, if it has none, the parameter that shifts its last link."""

    family: Family
    name: str

    @classmethod
    def of(cls, family: Family) -> Carrier | None:
        """Find the carrier of a family, if it has one."""
        if family.composite:
            return None
        if family.scalable:
            return cls(family, *family.units) if len(family.units) == 1 else None
        last = next(step for step in reversed(family.steps) if not step.bounded)
        uses = [name for step in family.steps for name in step.names]
        if last.role == "shift" and len(last.names) == 1 and uses.count(last.names[0]) == 1:
            return cls(family, last.names[0])
        return None

    @property
    def others(self) -> tuple[str, ...]:
        """The family's other parameters."""
        return tuple(name for name in self.family.parameters if name != self.name)

    @property
    def _number(self) -> float:
        if self.family.scalable:
            return -self.family.units[self.name].number
        step = next(step for step in self.family.steps if self.name in step.names)
        return step.arguments[0].terms[0][1]

    @property
    def direction(self) -> float:
        """1 if units fail sooner as the free coordinate grows, and -1 if later."""
        return math.copysign(1.0, self._number)

    def time_power(self, point: Point) -> Array:
        """Return what the free coordinate gains when log time gains 1; 0 without a scale."""
        if not self.family.scalable:
            return 0.0
        return -self._number * self.family.units[self.name].shape(point)

    def log_rate(self, point: Point, log_slope: Array) -> Array:
        """Return the log size of a link's derivative in the free coordinate.

        `log_slope` is that of the link in log time. Without a scale, the link is the shifted one.
        """
        if not self.family.scalable:
            return math.log(abs(self._number))
        return log_slope - point.m.log(-self.direction * self.time_power(point))

    def through(self, point: Point, log_t: Array, level: Curve) -> Array:
        """Return the scale's free coordinate for which the curve has a given level at a time."""
        unit = point.extended(self.name, self.family.domains[self.name], 0.0 * log_t)
        reached = self.family.log_quantile(unit, level.to("odds").value)
        return self.time_power(point) * (log_t - reached)
