"""From the `priors` argument to a prior for every parameter."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

from ...chains.likelihood import Likelihood
from ...distributions.family import Family
from ..design import Design
from ..parts import owner, thresholds
from . import kinds
from .carriers import Carrier
from .defaults import Defaults, paper_priors
from .effects import Effect, EffectMarginal, sharpness_behind
from .kinds import Prior
from .levels import Level, LevelMarginal
from .marginals import Default, Marginal
from .stated import Figure, StatedMarginal, is_figure
from .thresholds import check_threshold

type Priors = Mapping[str, Prior | float | str] | str | None

INDEPENDENT = "independent"


def as_mapping(family: Family, priors: Priors, regression: bool = False) -> dict[str, Any]:
    """Return what `priors` says, by name."""
    if priors is None or isinstance(priors, Mapping):
        return dict(priors or {})
    if isinstance(priors, str) and priors == "paper":
        return paper_priors(family)
    if isinstance(priors, str) and priors == INDEPENDENT:
        return dict.fromkeys([*family.parameters, *["coef"] * regression], INDEPENDENT)
    raise ValueError(
        f"priors must be None, 'paper', 'independent' or a dictionary by name, not {priors!r}."
    )


def with_independent_defaults(
    family: Family, priors: Priors, regression: bool = False
) -> dict[str, Any]:
    """Fill the gaps in `priors` with the independent priors."""
    given = {key: x for key, x in as_mapping(family, priors, regression).items() if x is not None}
    filled = as_mapping(family, INDEPENDENT, regression) | given
    for label in filter(is_figure, given):
        if (scale := Figure.parse(family, label).carrier.name) not in given:
            filled.pop(scale, None)
    return filled


def _figure_by_scale(family: Family, given: dict[str, Any]) -> dict[str, str]:
    """Return the label of any quantile or survival that has a prior, under the scale's name."""
    labels = [label for label in given if is_figure(label) and given[label] is not None]
    if not labels:
        return {}
    scale = Figure.parse(family, labels[0]).carrier.name
    if rivals := [*labels[1:], *[scale] * (given.get(scale) is not None)]:
        raise ValueError(
            f"The prior on {labels[0]} sets {family.name}'s {scale}, so {rivals[0]} cannot have "
            "one too. Keep one of them, and say the rest through a shape's prior."
        )
    if not isinstance(given[labels[0]], Prior):
        raise TypeError(
            f"{labels[0]} takes a prior from lb.priors, such as LogNormal.from_interval(200, 900) "
            "for a quantile or Beta(19, 1) for survival; it cannot be fixed."
        )
    return {scale: labels[0]}


def _check_names(family: Family, design: Design | None, given: Mapping[str, Any]) -> None:
    names = {name: None for name in given if not is_figure(name)}
    if design is None:
        family.check_names(names)
    elif unknown := [
        x for x in names if x not in {*family.domains, *design.domains, *design.vectors, "coef"}
    ]:
        known = (x for x in family.domains | design.domains if x not in design.standard_effects)
        raise ValueError(f"The model has no parameter {unknown[0]}; it has {', '.join(known)}.")


def resolve(family: Family, priors: Priors, likelihood: Likelihood) -> dict[str, Prior | float]:
    """Return a prior or a fixed value for every parameter, filling in the defaults.

    A prior on a quantile or on survival keeps its label, and stands where the scale's would.
    """
    design, domains = likelihood.design, family.domains
    given = as_mapping(family, priors, design is not None)
    _check_names(family, design, given)
    if design is not None:
        domains = domains | design.domains
        standard = dict.fromkeys(design.standard_effects, kinds.Normal(0.0, 1.0))
        vectors = design.vectors.items()
        shared = {x: given.get(label, given.get("coef")) for label, v in vectors for x in v.names}
        given = shared | given | standard
    figures, defaults = _figure_by_scale(family, given), Defaults(family, likelihood)
    resolved: dict[str, Prior | float] = {}
    for parameter, domain in domains.items():
        prior = given.get(name := figures.get(parameter, parameter))
        if prior is None:
            resolved[name] = defaults(name, domain)
        elif isinstance(prior, Prior):
            resolved[name] = prior
        elif isinstance(prior, str) and prior == INDEPENDENT:
            resolved[name] = defaults.independent(name, domain)
        elif not isinstance(prior, Real) or isinstance(prior, bool):
            raise TypeError(
                f"The prior for {name} must come from lb.priors, such as lb.priors.Gamma(3, 1), "
                f"or be a number that fixes it; got {type(prior).__name__}."
            )
        elif domain.contains(prior):
            resolved[name] = float(prior)
        else:
            raise ValueError(f"{name} must lie in {domain}, so it cannot be fixed at {prior}.")
    for name, part in defaults.thresholds.items():
        check_threshold(name, part, resolved[name])
    return resolved


def join(family: Family, name: str, prior: Prior, likelihood: Likelihood) -> Marginal:
    """Join a prior to its parameter or figure, refusing one that does not suit it."""
    if is_figure(name):
        return StatedMarginal.of(Figure.parse(family, name), prior)
    design = likelihood.design
    domains = family.domains | (design.domains if design else {})
    foreign = ValueError(
        f"The prior given for {name} is a default of another model. Leave it out, or give one "
        "from lb.priors."
    )
    if isinstance(prior, Level):
        carrier = Carrier.of(part := owner(family, name))
        if carrier is None or carrier.name != name or not prior.suits(part):
            raise foreign
        return LevelMarginal(name, domains[name], prior, carrier=carrier)
    if isinstance(prior, Effect):
        if name in family.domains or not {*prior.later} <= domains.keys() - {name}:
            raise foreign
        return EffectMarginal(
            name, domains[name], prior, sharpness=sharpness_behind(family, design, name)
        )
    if family.delayed and (delayed := thresholds(family, likelihood.data).get(name)):
        return Marginal(name, domains[name], prior, ceiling=delayed.first_failure).checked()
    unit = owner(family, name).units.get(name) if isinstance(prior, Default) else None
    return Marginal(name, domains[name], prior, unit if unit and unit.names else None).checked()
