"""The priors that a parameter gets when the user gives none."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from ...chains.likelihood import Likelihood
from ...chains.parameters import POSITIVE, SHAPE, SHARE, Parameter
from ...distributions.family import Family
from ..design import GROUP_SD
from ..parts import Part, leaves, owner, thresholds
from . import kinds
from .carriers import Carrier
from .effects import EFFECT_SPREAD, Effect, default_effects
from .kinds import Prior
from .levels import Centre, default_level
from .marginals import Default
from .thresholds import default_threshold

UNIT_SPREAD = 2.5
"""Least spread of an independent prior for a parameter that carries the unit of time."""

COEFFICIENT_SPREAD = 2.5
"""Spread of a coefficient's independent prior, for one standard deviation of its term."""

SHARPNESS_SPREAD = 3.0
"""Spread of the log of the one shape that says how closely lives cluster."""

_POPULATION_SPREAD = 1.25
_HALF_FAILED = -math.log(0.75)


def ordinary_prior(domain: Parameter, mu: float = 0.0, sigma: float | None = None) -> Prior:
    """Return the default prior of a bounded, positive or real parameter."""
    if domain.usual or (domain.has_lower and domain.has_upper):
        return kinds.Uniform(*(domain.usual or (domain.lower, domain.upper)))
    return (kinds.LogNormal if domain.positive else kinds.Normal)(mu, sigma or domain.spread)


def independent_prior(family: Family, name: str, log_time_scale: float, domain: Parameter) -> Prior:
    """Return a parameter's prior under ``priors="independent"``, given the data's mean log time."""
    if name == GROUP_SD:
        return kinds.Normal(0.0, 1.0)
    if name not in family.domains:
        return Default(
            0.0, COEFFICIENT_SPREAD, f"Normal(0, {COEFFICIENT_SPREAD * domain.scale:.4g})"
        )
    unit = owner(family, name).units.get(name) or family.units.get(name)
    if domain.usual or (domain.has_lower and domain.has_upper):
        return ordinary_prior(domain)
    mu = unit.number * log_time_scale if unit else 0.0
    sigma = max(domain.spread, UNIT_SPREAD) if unit else domain.spread
    if unit and unit.names:
        powers = [
            key if power == 1 else f"{key}^{power:g}"
            for factor in unit.factors
            for key, power in factor.terms
        ]
        centre = f"{mu * math.exp(sum(f.offset for f in unit.factors)):.4g} {' '.join(powers)}"
    elif domain.positive or not (domain.has_lower or domain.has_upper):
        return ordinary_prior(domain, mu, sigma)
    else:
        centre = f"{(-mu if domain.has_upper else mu) + 0.0:.4g}"
    law = f"Normal({centre}, {sigma:g})"
    if domain.has_lower:
        law = f"Log{law}" if domain.positive else f"{domain.lower:g} + Log{law}"
    elif domain.has_upper:
        law = f"{domain.upper:g} - Log{law}"
    return Default(mu, sigma, law)


class Defaults:
    """The default priors of one model, each worked out when it is asked for.

    A `part` of a composite family has defaults of its own.
    """

    def __init__(self, family: Family, likelihood: Likelihood, part: Part | None = None) -> None:
        self.family, self.likelihood = family, likelihood
        self.carrier, self.part = Carrier.of(family), part or Part(family, likelihood.data)
        # Life at a baseline far from the data is as little known as the effects that lead there.
        design = likelihood.design
        self._shift = EFFECT_SPREAD * design.main.remoteness if design else 0.0

    @cached_property
    def _effects(self) -> dict[str, Effect]:
        design = self.likelihood.design
        return default_effects(self.family, design) if design else {}

    @cached_property
    def thresholds(self) -> dict[str, Part]:
        """The family's thresholds, each with the part that it delays."""
        return thresholds(self.family, self.likelihood.data) if self.family.delayed else {}

    @cached_property
    def _inner(self) -> list[Defaults]:
        parts = leaves(self.family, self.likelihood.data) if self.family.composite else []
        return [Defaults(part.family, self.likelihood, part) for part in parts]

    @property
    def _lies_among_the_data(self) -> bool:
        """Whether to centre the scale of a family with several shapes on the recorded times.

        Once about half of the units have failed that is weak enough, and it cuts short the ridges
        along which such a family's parameters trade off at one level.
        """
        capped = {name for step in self.family.steps if step.bounded for name in step.names}
        data = self.part.data
        if len(self.family.domains.keys() - capped) <= 2 or not data.n_failures:
            return False
        # Where units are known only through their failures, the share that fails may be any.
        counted = not (self._shift or data._table.truncated)
        return counted and Centre.of(data).cumulative_hazard > _HALF_FAILED

    def independent(self, name: str, domain: Parameter) -> Prior:
        """Return the prior that depends on the data only through their mean log time."""
        if name in self.thresholds:
            return default_threshold(self.thresholds[name])
        return independent_prior(self.family, name, self.likelihood.log_time_scale, domain)

    def __call__(self, name: str, domain: Parameter) -> Prior:
        """Return the default prior of a parameter."""
        family, data = self.family, self.part.data
        if inner := next((x for x in self._inner if name in x.family.domains), None):
            return inner(name, domain)
        if name in self.thresholds:
            return self.independent(name, domain)
        if name not in family.domains:
            return self._effects.get(name) or self.independent(name, domain)
        if domain.usual:
            return ordinary_prior(domain)
        if self.carrier and name == self.carrier.name and not self._lies_among_the_data:
            return default_level(
                self.carrier, self.part, self.likelihood.design is not None, self._shift
            )
        if name in family.units and not self.carrier:
            # No one parameter sets the level, so all are centred as for a constant hazard.
            centre = Centre.of(data)
            beyond = -math.log(centre.cumulative_hazard)
            spread = math.hypot(UNIT_SPREAD, beyond, self._shift)
            wider = replace(domain, spread=max(domain.spread, spread))
            return independent_prior(family, name, centre.log_time + beyond, wider)
        # With no failure there is no shape to learn, and a wider prior would only add absurd ones.
        if name in family.sharpness.names[:1] and domain in (SHAPE, POSITIVE) and data.n_failures:
            power = family.sharpness.terms[0][1]
            if not self.part.hidden:
                return kinds.LogNormal(0.0, SHARPNESS_SPREAD / abs(power))
            # A part scatters less than all failures together, as a rule. A wider prior would
            # reward it for closing in on a few tied ones.
            middle = math.log(2 / self.part.scatter) if self.part.scatter > 1e-9 else 0.0
            spread = _POPULATION_SPREAD if self.part.population else SHAPE.spread
            return kinds.LogNormal(middle / power, spread / abs(power))
        if domain == SHARE and any(x.bounded and name in x.names for x in family.steps):
            # The units that can fail may be a tiny share of all.
            return kinds.Beta(1.0, 0.5)
        return self.independent(name, domain)


def paper_priors(family: Family) -> dict[str, Prior]:
    """Return the kinds of prior that a family's paper uses."""
    if family.paper_priors is None:
        raise ValueError(
            f"{family.name} has no paper priors. Leave priors out for the defaults, "
            "or give a dictionary of them."
        )
    return {name: getattr(kinds, kind)(*xs) for name, (kind, xs) in family.paper_priors.items()}
