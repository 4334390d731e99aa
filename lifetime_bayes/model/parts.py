"""The plain families inside one that has modes, populations or a threshold.

Priors and coordinates are worked out for each as they would be for a family by itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..chains.junctions import Competing, Junction, Mixture
from ..chains.steps import Step
from ..data import LifetimeData, informative, subset
from ..distributions.family import Family


def of_steps(family: Family, steps: Sequence[Step], name: str | None = None) -> Family:
    """Return some steps of a family as a family of their own."""
    used = {key for step in steps for key in step.names}
    domains = tuple(item for item in family._domains if item[0] in used)
    return Family(name or family.name, tuple(steps), domains)


@dataclass(frozen=True)
class Part:
    """A family within a family.

    Attributes
    ----------
    records : LifetimeData or None
        The data as this part sees them: for a mode, the other modes' failures are survivals.
    hidden : bool
        Whether the data never say which failures are its own.
    delayed : bool
        Whether its time begins at a threshold.
    masked : float
        The earliest age by which a unit failed that may, or may not, be one of its own.
    population : bool
        Whether it describes only some of the units.
    """

    family: Family
    records: LifetimeData | None = None
    label: str = ""
    hidden: bool = False
    delayed: bool = False
    masked: float = np.inf
    population: bool = False

    @cached_property
    def data(self) -> LifetimeData:
        """The `records` that carry information."""
        assert self.records is not None
        return informative(self.records)

    @property
    def scatter(self) -> float:
        """The standard deviation of the log failure times; 0 if there are none."""
        times, count = np.log(self.data.upper[~self.data.right]), self.data.count[~self.data.right]
        if not times.size:
            return 0.0
        return float(
            np.sqrt(np.average((times - np.average(times, weights=count)) ** 2, weights=count))
        )

    @property
    def first_failure(self) -> float:
        """The earliest age by which one of its units is known to have failed."""
        return float(self.data.upper.min())


def _mode(whole: Part, label: str) -> Part:
    if whole.records is None:
        return whole
    data = whole.data
    modes = np.full(len(data), None) if data.mode is None else data.mode
    own, unknown = modes == label, ~data.right & np.equal(modes, np.array(None))
    if not own.any() and unknown.any():
        return replace(whole, hidden=True)
    upper, cutoff = (np.where(own, x, np.inf) for x in (data.upper, data.cutoff))
    records = subset(data, upper=upper, cutoff=cutoff, mode=None)
    return replace(whole, records=records, masked=data.upper[unknown].min(initial=np.inf))


def walk(whole: Part, top: bool = True) -> Iterator[Part]:
    """Yield a family, and then all those within it."""
    yield whole
    family = whole.family
    if family.steps[0].role == "threshold":
        yield from walk(
            replace(whole, family=of_steps(family, family.steps[1:]), delayed=True), top
        )
        return
    for step in family.steps:
        if isinstance(step, Junction):
            named = top and isinstance(step, Competing) and step is family.steps[-1]
            for label, steps in zip(step.labels, step.parts, strict=True):
                inner = _mode(whole, label) if named else replace(whole, hidden=True)
                inner = replace(inner, family=of_steps(family, steps, label), label=label)
                inner = replace(inner, population=inner.population or isinstance(step, Mixture))
                yield from walk(inner, False)


def leaves(family: Family, data: LifetimeData | None = None) -> list[Part]:
    """Return the plain families within one, which may be that one itself."""
    return [part for part in walk(Part(family, data)) if not part.family.composite]


def owner(family: Family, name: str) -> Family:
    """Return the first plain family that has a parameter, or else the whole."""
    if not family.composite:
        return family
    return next((x.family for x in leaves(family) if name in x.family.domains), family)


def without_modes(family: Family, modes: Sequence[str]) -> Family:
    """Return a family of competing modes with some of them taken out."""
    *first, last = family.steps
    assert isinstance(last, Competing)
    kept = [index for index, label in enumerate(last.labels) if label not in modes]
    if not modes or not kept or not set(modes) <= set(last.labels):
        raise ValueError(f"Name some of the modes {', '.join(last.labels)}, but not all of them.")
    parts, labels = tuple(last.parts[i] for i in kept), tuple(last.labels[i] for i in kept)
    bounded = all(any(step.bounded for step in part) for part in parts)
    return replace(
        family, steps=(*first, replace(last, parts=parts, labels=labels, bounded=bounded))
    )


def thresholds(family: Family, data: LifetimeData) -> dict[str, Part]:
    """Return each parameter that is a threshold, with the part that it delays."""
    found = [x for x in walk(Part(family, data)) if x.family.steps[0].role == "threshold"]
    return {name: part for part in found for name in part.family.steps[0].names}
