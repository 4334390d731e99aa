"""Generators: operations that turn any family into a richer one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count

from ..chains.parameters import BindingLike, Parameter
from ..chains.steps import Step, mirror
from .family import Family, UnknownParameterError, describe_constants, rebind
from .registry import GENERATORS, as_family


class Generator:
    """An operation that turns any family into another.

    Call it on a family. The result has that family's parameters followed by the generator's;
    a generator's parameter whose name is taken gets the suffix ``_2``, then ``_3``, and so on.
    Keywords rename or fix the generator's parameters, as in `Family.bind`.
    """

    def __init__(
        self,
        name: str,
        domains: Mapping[str, Parameter],
        about: str,
        after: Sequence[Step] = (),
        before: Sequence[Step] = (),
    ) -> None:
        self.name, self.domains, self.__doc__ = name, dict(domains), about
        self.about = about
        self._before, self._after = tuple(before), tuple(after)

    def __repr__(self) -> str:
        return f"<generator {self.name}({', '.join(self.parameters)})>"

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the parameters that the generator adds."""
        return tuple(self.domains)

    def __call__(self, family: Family | str, **bindings: BindingLike) -> Family:
        """Apply the generator to a family, or to the catalogue's family of that name."""
        family = as_family(family)
        if unknown := [name for name in bindings if name not in self.domains]:
            raise UnknownParameterError(f"{self!r} has no parameter {', '.join(unknown)}.")
        if self._before and family.delayed:
            raise ValueError(
                f"{self.name} would change the time in which {family.name} has its threshold. "
                "Apply Threshold last."
            )
        label = f"{self.name}{describe_constants(bindings)}({family.name})"
        built_in = GENERATORS.get(self.name) is self
        recipe = family.derived(self.name, bindings) if built_in else None
        taken = {*family.parameters, *self.parameters}
        for name in self.parameters:
            if name in family.domains and name not in bindings:
                bindings[name] = next(new for n in count(2) if (new := f"{name}_{n}") not in taken)
        own, domains = rebind(self._before + self._after, self.domains, bindings)
        before, after = own[: len(self._before)], own[len(self._before) :]
        if sum(step.role == "mirror" for step in before) % 2:
            if family.defective:
                raise ValueError(f"{self.name} of a cure fraction would put units at time 0.")
            after = (mirror(family.steps[-1].target), *after)
        for name in domains.keys() & family.domains.keys():
            if str(domains[name]) != str(family.domains[name]):
                raise ValueError(
                    f"{name} cannot lie in both {family.domains[name]} and {domains[name]}."
                )
        added = {name: domain for name, domain in domains.items() if name not in family.domains}
        steps, all_domains = before + family.steps + after, (*family._domains, *added.items())
        return Family(label, steps, all_domains, recipe=recipe)
