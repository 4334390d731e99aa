"""Families of lifetime distributions, as chains of steps."""

from __future__ import annotations

import keyword
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..chains.parameters import Binding, BindingLike, Parameter, Point
from ..chains.steps import Step
from ..chains.units import Unit, find_units
from ..numerics.backend import Array
from ..numerics.links import Curve

if TYPE_CHECKING:
    from .properties import Distribution

_RESERVED = frozenset(
    {"shape", "size", "dims", "name", "observed", "initval", "transform", "rng", "total_size"}
    | {"default_transform", "chain", "draw", "self", "coef", "term"}
    | {"group", "group_sd", "group_effect", "note"}
)

_REACH, _PRECISION = math.asinh(1e15), 1e-13

type PriorSpec = tuple[str, tuple[float, ...]]
"""A prior as plain values: the name of its class and that class's arguments."""


@dataclass(frozen=True, repr=False)
class Family:
    """A parametric family of distributions on the positive half-line.

    Called inside a PyMC model, a family is a PyMC distribution; `freeze` gives a NumPy one.
    Families come from the catalogue, or from applying a generator to another family.

    Attributes
    ----------
    name : str
    parameters : tuple of str
    domains : dict of str to Parameter
    """

    name: str
    steps: tuple[Step, ...]
    _domains: tuple[tuple[str, Parameter], ...]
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

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"

    @cached_property
    def domains(self) -> dict[str, Parameter]:
        """The domain of each parameter."""
        return dict(self._domains)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters, in order."""
        return tuple(self.domains)

    @cached_property
    def _units(self) -> tuple[dict[str, Unit], bool]:
        return find_units(self.steps, self.domains)

    @property
    def units(self) -> dict[str, Unit]:
        """The power of time in the unit of each parameter that has one."""
        return self._units[0]

    @property
    def scalable(self) -> bool:
        """Whether a change of the time unit leads to another member of the family."""
        return self._units[1]

    @cached_property
    def sharpness(self) -> Binding:
        """How closely lives cluster, as a product of shapes: Weibull's ``k``, or ``1 / sigma``."""
        steep = [step for step in self.steps if step.sharpening]
        product = Binding(tuple((str(i), step.sharpening) for i, step in enumerate(steep)))
        return product.substitute({str(i): step.arguments[0] for i, step in enumerate(steep)})

    @property
    def defective(self) -> bool:
        """Whether a share of the units never fails."""
        return any(step.bounded for step in self.steps)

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
        from .properties import Distribution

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

    def stages(self, point: Point, log_t: Array) -> Iterator[tuple[Step, Curve]]:
        """Yield each step with the curve that enters it; `point` may be filled in meanwhile."""
        curve = Curve(point.m, "time", log_t)
        for step in self.steps:
            curve = curve.to(step.source)
            yield step, curve
            curve = step.apply(curve, point)

    def curve(self, point: Point, log_t: Array) -> Curve:
        """Evaluate the distribution function at finite log times."""
        curve = Curve(point.m, "time", log_t)
        for step in self.steps:
            curve = step.apply(curve, point)
        return curve

    def log_quantile(self, point: Point, log_odds: Array) -> Array:
        """Return the log time at which the log odds of failure reach a finite level."""
        if point.m.symbolic and any(step.iterative for step in self.steps):
            from ..chains.quantile_op import log_quantile

            return log_quantile(self, log_odds, *map(point.value, self.parameters))
        if any(step.inverse is None for step in self.steps):
            return self._solve(point, log_odds)
        m = point.m
        curve, never = Curve(m, "odds", log_odds), None
        for step in reversed(self.steps):
            curve = step.undo(curve, point)
            if step.bounded:
                unreached = curve.value >= math.inf
                never = unreached if never is None else never | unreached
                curve = Curve(m, curve.link, m.where(unreached, 0.0, curve.value))
        return curve.value if never is None else m.where(never, math.inf, curve.value)

    def _solve(self, point: Point, log_odds: Array) -> Array:
        """Newton's method within a bracket, on scales that reach any time at full precision."""
        level = np.arcsinh(log_odds)
        low, high, at, last = np.array([-_REACH, _REACH, 0.0, 4 * _REACH])
        for _ in range(150):
            curve = self.curve(point, np.sinh(at)).to("odds")
            miss = np.arcsinh(curve.value) - level
            # A formula that overflows to NaN is taken to be beyond the level on its own side.
            early = np.where(np.isnan(miss), at < 0, miss < 0)
            low, high = np.where(early, at, low), np.where(early, high, at)
            step = -miss * np.hypot(1, curve.value) * np.exp(-curve.log_slope) / np.cosh(at)
            tiny = np.abs(step) <= _PRECISION * (1 + np.abs(at))
            good = (at + step > low) & (at + step < high) & (np.abs(step) < last / 2)
            step = np.where(good | (tiny & (np.abs(miss) < 1e-3)), step, (low + high) / 2 - at)
            at, last = at + step, np.abs(step)
            if (last <= _PRECISION * (1 + np.abs(at))).all():
                break
            last = np.where(good, 2 * last, 4 * _REACH)
        return np.where(
            np.isnan(level), np.nan, np.sinh(at) * np.where(np.abs(at) > _REACH - 1e-6, np.inf, 1)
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
