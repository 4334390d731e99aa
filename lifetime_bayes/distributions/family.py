"""Families of lifetime distributions, as chains of steps."""

from __future__ import annotations

import keyword
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..chains.chain import Chain
from ..chains.parameters import Binding, BindingLike, Parameter
from ..chains.steps import Step
from ..numerics.backend import Array
from .properties import Distribution

_RESERVED = frozenset(
    {"shape", "size", "dims", "name", "observed", "initval", "transform", "rng", "total_size"}
    | {"default_transform", "chain", "draw", "self", "coef", "term"}
    | {"group", "group_sd", "group_effect", "note"}
)

type PriorSpec = tuple[str, tuple[float, ...]]
"""A prior as plain values: the name of its class and that class's arguments."""


@dataclass(frozen=True, repr=False)
class Family(Chain):
    """A parametric family of distributions on the positive half-line.

    Called inside a PyMC model, a family is a PyMC distribution; `freeze` gives a NumPy one.
    Families come from the catalogue, or from applying a generator to another family.

    Attributes
    ----------
    name : str
    parameters : tuple of str
    domains : dict of str to Parameter
    """

    about: str = field(default="", compare=False)
    paper_priors: Mapping[str, PriorSpec] | None = field(default=None, compare=False)
    source: str = field(default="", compare=False)
    recipe: Mapping[str, Any] | None = field(default=None, compare=False)
    """How to make the family again from the catalogue, as JSON values; None for a user's own."""

    def __post_init__(self) -> None:
        for name in self.parameters:
            if not name.isidentifier() or keyword.iskeyword(name) or name in _RESERVED:
                raise ValueError(
                    f"{name!r} cannot name a parameter: it must be a Python identifier that "
                    f"PyMC and ArviZ do not use themselves ({', '.join(sorted(_RESERVED))})."
                )
        if self.about:
            object.__setattr__(self, "__doc__", self.about)

    def freeze(self, *values: Array, **named: Array) -> Distribution:
        """Fix every parameter, giving a distribution that computes with NumPy.

        Parameters
        ----------
        *values, **named : float or array_like
            The parameters, in order or by name. Arrays broadcast.

        Returns
        -------
        Distribution
        """
        return Distribution.from_values(self, self.collect(values, named))

    def __call__(self, name: str, *values: Array, **kwargs: Any) -> Any:
        """Add a random variable of this family to the current PyMC model."""
        from .pymc_bridge import Lifetime

        if not isinstance(name, str):
            raise TypeError(
                f"{self.name}(name, ...) adds a variable to a PyMC model, so it needs a name "
                f"first. For a distribution to compute with, use {self.name}.freeze(...)."
            )
        named = {key: kwargs.pop(key) for key in self.parameters if key in kwargs}
        return Lifetime(name, self, self.collect(values, named), **kwargs)

    def dist(self, *values: Array, **kwargs: Any) -> Any:
        """Make an unnamed PyMC random variable, as ``pm.Censored`` and ``pm.logp`` take."""
        from .pymc_bridge import Lifetime

        named = {key: kwargs.pop(key) for key in self.parameters if key in kwargs}
        return Lifetime.dist(self, self.collect(values, named), **kwargs)

    def bind(self, **bindings: BindingLike) -> Family:
        """Fix or rename parameters, giving a new family.

        Parameters
        ----------
        **bindings : float, str or dict
            For each parameter to replace: a value, a new name, or, for a positive parameter, a
            product of powers of new ones such as ``{"rate": -1}``.

        Examples
        --------
        >>> import lifetime_bayes as lb
        >>> lb.Weibull.bind(k=2, scale="eta").parameters
        ('eta',)
        """
        self.check_names(bindings)
        steps, domains = rebind(self.steps, self.domains, bindings)
        name, recipe = self.name + describe_constants(bindings), self.derived("bind", bindings)
        return Family(name, steps, tuple(domains.items()), recipe=recipe)

    def derived(self, operation: str, bindings: Mapping[str, BindingLike]) -> dict | None:
        """Return the `recipe` of the result of an operation on this family."""
        plain = {
            name: spec
            if isinstance(spec, str)
            else {k: float(x) for k, x in spec.items()}
            if isinstance(spec, Mapping)
            else float(spec)
            for name, spec in bindings.items()
        }
        return (
            None if self.recipe is None else {"apply": operation, "with": plain, "to": self.recipe}
        )

    def collect(self, values: Sequence[Array], named: Mapping[str, Array]) -> dict[str, Array]:
        """Match positional and named values to the parameters, all of which must be given."""
        self.check_names(named)
        given = dict(zip(self.parameters, values, strict=False))
        if len(values) > len(given) or given.keys() & named.keys():
            raise TypeError(f"{self!r} takes each of its parameters once.")
        given.update(named)
        if missing := [name for name in self.parameters if name not in given]:
            raise TypeError(f"{self!r} needs a value for {', '.join(missing)}.")
        return {name: given[name] for name in self.parameters}

    def check_names(self, names: Mapping[str, Any]) -> None:
        """Refuse names that are not parameters of this family."""
        if unknown := [str(name) for name in names if name not in self.domains]:
            raise UnknownParameterError(
                f"{self.name} has no parameter {', '.join(unknown)}; "
                f"its parameters are {', '.join(self.parameters)}."
            )


class UnknownParameterError(TypeError, ValueError):
    """A name that is not a parameter of the family, given as a keyword or as a key."""


def rebind(
    steps: Sequence[Step], domains: Mapping[str, Parameter], bindings: Mapping[str, BindingLike]
) -> tuple[tuple[Step, ...], dict[str, Parameter]]:
    """Replace parameters in `steps`, and work out the domains of the new ones."""
    new: dict[str, Parameter] = {}
    replacements = {}
    for old, domain in domains.items():
        spec = bindings.get(old, old)
        if isinstance(spec, Mapping):
            if not domain.positive:
                raise ValueError(f"{old} lies in {domain}, so it cannot be a product of powers.")
            for name, power in spec.items():
                time_power = domain.time_power / power if len(spec) == 1 else 0.0
                new.setdefault(name, replace(domain, time_power=time_power))
        elif isinstance(spec, str):
            if str(new.setdefault(spec, domain)) != str(domain):
                raise ValueError(f"{spec} cannot lie in both {new[spec]} and {domain}.")
        elif not domain.contains(spec):
            raise ValueError(f"{old} must lie in {domain}, so it cannot be fixed at {spec}.")
        replacements[old] = Binding.of(spec, domain)
    return tuple(step.substitute(replacements) for step in steps), new


def describe_constants(bindings: Mapping[str, BindingLike]) -> str:
    """Return ``[a=1, b=2]`` for the bindings that are numbers, or nothing."""
    fixed = [f"{k}={v:g}" for k, v in bindings.items() if not isinstance(v, str | Mapping)]
    return f"[{', '.join(fixed)}]" if fixed else ""
