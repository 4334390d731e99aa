"""What keeps the labels of a family's parts from switching, and its shares from exceeding 1.

The prior is the product of the parameters' own, cut down to where every restriction holds. Where a
restriction can be solved for one parameter, it is also a wall that the samplers' coordinates keep
within, so that no chain runs into it.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ..chains.junctions import Competing, Junction, Mixture
from ..chains.parameters import Binding, Point
from ..data import LifetimeData
from ..distributions.family import Family
from ..numerics.backend import Array
from ..numerics.links import Curve
from .parts import Part, of_steps, walk
from .priors.carriers import Carrier

_EVEN = np.float64(0.0)


@dataclass(frozen=True)
class Restriction(ABC):
    """A condition on the parameters.

    Attributes
    ----------
    name : str or None
        The parameter whose `walls` impose it.
    chance : float
        Its prior probability given the restrictions before it, or NaN if no formula gives that.
    """

    name: str | None
    chance: float = field(compare=False)
    text: str = field(compare=False)

    @abstractmethod
    def slack(self, point: Point) -> Array:
        """Return something that is negative where the condition fails."""

    @abstractmethod
    def walls(self, point: Point) -> tuple[Array, Array]:
        """Return the bounds on the free coordinate of `name`; one of them is None."""


@dataclass(frozen=True)
class _Medians(Restriction):
    earlier: Family
    later: Family

    def slack(self, point: Point) -> Array:
        return self.later.log_quantile(point, _EVEN) - self.earlier.log_quantile(point, _EVEN)

    def walls(self, point: Point) -> tuple[Array, Array]:
        carrier = Carrier(self.later, str(self.name))
        median = self.earlier.log_quantile(point, _EVEN)
        wall = carrier.through(point, median, Curve(point.m, "odds", _EVEN))
        return (wall, None) if carrier.direction < 0 else (None, wall)


@dataclass(frozen=True)
class _Shares(Restriction):
    shares: tuple[Binding, ...]

    def slack(self, point: Point) -> Array:
        return 1 - sum(point.m.sigmoid(share.free(point)) for share in self.shares)

    def walls(self, point: Point) -> tuple[Array, Array]:
        others = [share for share in self.shares if share.names != (self.name,)]
        taken = sum(point.m.sigmoid(share.free(point)) for share in others)
        return None, point.m.log1p(-taken) - point.m.log(taken)


@dataclass(frozen=True)
class _Shapes(Restriction):
    earlier: str
    rising: bool

    def slack(self, point: Point) -> Array:
        return (point.free(str(self.name)) - point.free(self.earlier)) * (2 * self.rising - 1)

    def walls(self, point: Point) -> tuple[Array, Array]:
        wall = point.free(self.earlier)
        return (wall, None) if self.rising else (None, wall)


def _likeness(family: Family, priors: Mapping[str, Any]) -> tuple:
    """Return what is equal for two parts that neither formulas nor priors tell apart."""
    plain = {name: Binding.of(f"p{index}") for index, name in enumerate(family.parameters)}
    given = (priors[name] for name in family.parameters)
    kinds = tuple((type(x), getattr(x, "coefficients", x)) for x in given)
    return tuple(step.substitute(plain) for step in family.steps), kinds


def _of_mixture(family: Family, step: Mixture, priors: Mapping[str, Any]) -> Iterator[Restriction]:
    free = {name for name, prior in priors.items() if not isinstance(prior, float)}
    for count in range(2, len(step.arguments) + 1):
        names = [name for share in step.arguments[:count] for name in share.names]
        last = step.arguments[count - 1].names
        flat = len(names) == count and all(repr(priors[x]) == "Uniform(0, 1)" for x in names)
        name = last[0] if last and last[0] in free else None
        yield _Shares(name, 1 / count if flat else math.nan, "", step.arguments[:count])
    parts = [of_steps(family, steps) for steps in step.parts]
    alike = len({_likeness(part, priors) for part in parts}) == 1
    text = f"the medians rise in the order {', '.join(step.labels)}"
    for count, (earlier, later) in enumerate(pairwise(parts), 2):
        carrier = Carrier.of(later) if later.scalable else None
        own = carrier and carrier.name in free - {x for p in parts[: count - 1] for x in p.domains}
        name = carrier.name if carrier and own else None
        yield _Medians(name, 1 / count if alike and own else math.nan, text, earlier, later)


def _of_modes(hidden: Sequence[Part], priors: Mapping[str, Any]) -> Iterator[Restriction]:
    twins: dict[tuple, list[Part]] = {}
    for part in hidden:
        twins.setdefault(_likeness(part.family, priors), []).append(part)
    for group in (group for group in twins.values() if len(group) > 1):
        labels = ", ".join(part.label for part in group)
        shapes = [part.family.sharpness.terms[:1] for part in group]
        names = [name for shape in shapes for name, _ in shape]
        if len(set(names)) < len(group) or isinstance(priors[names[0]], float):
            raise ValueError(
                f"No failure is known to be by {labels}, and with no shape of their own they "
                "cannot be told apart. Record the modes, or give them other families or priors."
            )
        text = (
            f"no failure names {labels}, so they are labelled from the most scattered to the least"
        )
        for count, (earlier, later) in enumerate(pairwise(names), 2):
            yield _Shapes(later, 1 / count, text, earlier, shapes[0][0][1] > 0)


def restrictions(
    family: Family, data: LifetimeData, priors: Mapping[str, Any]
) -> tuple[Restriction, ...]:
    """Return the restrictions of a family, for some data and resolved priors."""
    found: list[Restriction] = []
    parts = list(walk(Part(family, data)))
    for whole in (x.family for x in parts if x.family.steps[0].role != "threshold"):
        for step in (step for step in whole.steps if isinstance(step, Junction)):
            if isinstance(step, Mixture):
                found += _of_mixture(whole, step, priors)
            elif isinstance(step, Competing):
                own = [x for x in parts if x.hidden and x.family.steps in step.parts]
                found += _of_modes(own, priors)
    return tuple(found)
