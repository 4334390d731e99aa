"""Priors in an engineer's terms: on a quantile, or on survival at a time."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...chains.parameters import POSITIVE, SHARE, Parameter, Point
from ...distributions.family import Family
from ...numerics.backend import Array
from ...numerics.links import Curve
from .carriers import Carrier
from .kinds import Prior
from .marginals import Marginal

_LABEL = re.compile(r"(quantile|survival)\[(.*)\]")


def is_figure(label: Any) -> bool:
    """Say whether a key of `priors` names a quantile or a survival probability."""
    return isinstance(label, str) and bool(_LABEL.fullmatch(label))


@dataclass(frozen=True)
class Figure:
    """A quantile or a survival probability, as a stand-in for the scale.

    Its free coordinate is the log of the quantile, or the log odds of survival.
    """

    carrier: Carrier
    label: str
    is_quantile: bool
    at: Array
    """The log odds of the share failed, or the log of the time."""

    @classmethod
    def parse(cls, family: Family, label: str) -> Figure:
        """Read a label such as ``quantile[0.1]``, refusing a family that it cannot serve."""
        kind, _, text = label[:-1].partition("[")
        domain = SHARE if kind == "quantile" else POSITIVE
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not domain.contains(number):
            raise ValueError(
                f"Cannot read the prior on {label}. Write quantile[0.1] for the B10 life, with a "
                "share between 0 and 1, or survival[1000], with a positive time."
            )
        carrier = Carrier.of(family)
        if carrier is None or not family.scalable or family.defective:
            reason, remedy = "has no scale parameter", "fit lb.generators.Scale(family), or "
            if family.composite:
                reason, remedy = "has no one scale that moves all of it", ""
            elif family.defective:
                reason, remedy = "has a cure fraction, so its scale cannot give every value", ""
            elif family.scalable:
                reason, remedy = f"shares its scale among {' and '.join(family.units)}", ""
            raise ValueError(
                f"A prior on {label} takes the place of the scale's, but {family.name} {reason}. "
                f"Instead, {remedy}put priors on its parameters: {', '.join(family.parameters)}."
            )
        return cls(carrier, label, kind == "quantile", np.float64(domain.free_number(number)))

    @property
    def domain(self) -> Parameter:
        """The values that the figure can have."""
        return POSITIVE if self.is_quantile else SHARE

    def _odds(self, point: Point) -> Curve:
        return self.carrier.family.curve(point, self.at).to("odds")

    def read(self, point: Point) -> Array:
        """Return the free coordinate."""
        if self.is_quantile:
            return self.carrier.family.log_quantile(point, self.at)
        return -self._odds(point).value

    def log_rate(self, point: Point) -> Array:
        """Return the log size of the free coordinate's derivative in the scale's."""
        return self.carrier.log_rate(
            point, 0.0 if self.is_quantile else self._odds(point).log_slope
        )

    def solve(self, point: Point, free: Array) -> Array:
        """Return the scale's free coordinate that gives the figure this one."""
        at = self.at + 0.0 * free
        log_t, odds = (free, at) if self.is_quantile else (at, -free)
        return self.carrier.through(point, log_t, Curve(point.m, "odds", odds))


@dataclass(frozen=True)
class StatedMarginal(Marginal):
    """The prior of the scale, given the shapes, that a prior on a `Figure` implies."""

    figure: Figure = field(kw_only=True)

    @classmethod
    def of(cls, figure: Figure, prior: Prior) -> StatedMarginal:
        """Join a prior to a figure, refusing one that cannot describe it."""
        name = figure.carrier.name
        marginal = cls(name, figure.carrier.family.domains[name], prior, figure=figure)
        if not marginal.own.prior.proper:
            raise ValueError(f"The prior on {figure.label} must be proper: give it both bounds.")
        return marginal

    @cached_property
    def own(self) -> Marginal:
        """The prior, seen on the figure's free coordinate."""
        return Marginal(self.figure.label, self.figure.domain, self.prior).checked()

    @property
    def parents(self) -> tuple[str, ...]:
        return self.figure.carrier.others

    @property
    def on_free_coordinate(self) -> bool:
        return True

    @property
    def support(self) -> tuple[float, float]:
        return self.domain.lower, self.domain.upper

    @property
    def structure(self) -> tuple:
        return self.figure.label, *self.own.structure

    @property
    def log_constant(self) -> float:
        return self.own.log_constant

    def seen(self, point: Point) -> Point:
        """Return the point with the figure added."""
        return point.extended(self.own.name, self.own.domain, self.figure.read(point))

    def log_kernel(self, point: Point, coefficients: Sequence[Array] | None = None) -> Array:
        if point.m.symbolic:  # the chains' coordinates keep within any walls
            density = self.own.log_kernel(self.seen(point), coefficients)
        else:
            density = self.log_strength(point) + self.log_constant
        return density + self.figure.log_rate(point)

    def as_stated(self, point: Point) -> np.ndarray:
        return self.own.as_stated(self.seen(point))

    def log_strength(self, point: Point) -> np.ndarray:
        return self.own.log_density(self.seen(point))

    def level(self, point: Point, logistic: Array) -> np.ndarray:
        return self.figure.solve(point, self.own.level(point, logistic))

    def describe(self) -> str:
        return f"such that {self.figure.label} is {self.own.describe()}"
