"""Families made of several others: competing modes of failure, and mixed populations."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..chains.junctions import Competing, Junction, Mixture
from ..chains.parameters import SHARE, Binding, Parameter
from .family import Family
from .registry import COMBINATIONS, as_family


def prefix(label: str) -> str:
    """Return what the parameters of a part begin with: ``wear_``, or ``mode_1_`` for "1"."""
    word = re.sub(r"\W+", "_", label).strip("_")
    return f"{word}_" if word.isidentifier() else f"mode_{word}_"


def _combine(kind: type[Junction], given: Mapping[str, Family | str]) -> Family:
    name = kind.__name__.lower()
    if len(given) < 2:
        raise ValueError(
            f"{name} takes two families or more, each under a name, as in "
            f"{name}(early=lb.Weibull, late=lb.LogNormal)."
        )
    families = {label: as_family(family) for label, family in given.items()}
    domains: list[tuple[str, Parameter]] = []
    parts = []
    for label, family in families.items():
        renamed = family.bind(**{key: prefix(label) + key for key in family.parameters})
        parts.append(renamed.steps)
        domains += renamed._domains
    shares = [f"{prefix(label)}share" for label in families][:-1] * (kind is Mixture)
    domains += [(share, SHARE) for share in shares]
    names = [key for key, _ in domains]
    if twice := [key for key in names if names.count(key) > 1]:
        raise ValueError(
            f"Two parameters would both be called {twice[0]}. Rename one of the parts."
        )
    cured = [label for label, family in families.items() if family.defective]
    if cured and kind is Mixture:
        raise ValueError(
            f"The population {cured[0]} has a cure fraction, which its share cannot be told from. "
            "Apply CureFraction to the whole mixture."
        )
    step = kind(
        arguments=tuple(map(Binding.of, shares)),
        bounded=len(cured) == len(families),
        labels=tuple(families),
        parts=tuple(parts),
    )
    title = f"{name}({', '.join(f'{label}={x.name}' for label, x in families.items())})"
    recipes = {label: family.recipe for label, family in families.items()}
    recipe = {"combine": name, "parts": recipes} if all(recipes.values()) else None
    return Family(title, (step,), tuple(domains), recipe=recipe)


def competing(**modes: Family | str) -> Family:
    """Make the family of units that fail by the earliest of several independent modes.

    Parameters
    ----------
    **modes : Family or str
        The family of each mode, under the label that the data's ``mode`` uses. A failure whose
        mode is not known may be by any. Modes of one family that the data never name, and that have
        the same priors, are labelled in order of rising shape: list early failures before wear.

    Returns
    -------
    Family
        Its parameters are those of each mode, behind the mode's name.

    Examples
    --------
    >>> import lifetime_bayes as lb
    >>> lb.competing(wear=lb.Weibull, crack=lb.LogNormal).parameters
    ('wear_k', 'wear_scale', 'crack_mu', 'crack_sigma')
    """
    return _combine(Competing, modes)


def mixture(**populations: Family | str) -> Family:
    """Make the family of units that each belong to one of several populations.

    Parameters
    ----------
    **populations : Family or str
        The family of each population. In a fit, their medians rise in the order given.

    Returns
    -------
    Family
        Its parameters are those of each population, behind its name, and then the share of all
        units in each population but the last.

    Examples
    --------
    >>> import lifetime_bayes as lb
    >>> lb.mixture(early=lb.Weibull, late=lb.Weibull).parameters
    ('early_k', 'early_scale', 'late_k', 'late_scale', 'early_share')
    """
    return _combine(Mixture, populations)


COMBINATIONS.update(competing=competing, mixture=mixture)
