"""Families whose likelihood is infinite somewhere, though a good estimate lies elsewhere.

A population or an unnamed mode can close in on a single failure, and a threshold on the first.
The estimate is then the best maximum that is none of those spikes.
"""

from __future__ import annotations

import numpy as np

from ..data import informative
from ..distributions.properties import Distribution
from ..model.parts import Part, leaves, thresholds
from ..model.target import Target

_FEW, _NARROW = 5, 0.05
"""A spike spans fewer failures than the first, in less than the second share of their spread."""


def free_thresholds(target: Target) -> list[str]:
    """Return the thresholds that are estimated, and that an exact failure bounds."""
    found = thresholds(target.family, target.data)
    return [
        name
        for name, part in found.items()
        if name in target.names and (part.data.lower == part.first_failure)[part.data.exact].any()
    ]


def _hidden(target: Target) -> list[Part]:
    parts = leaves(target.family, target.data)
    return [x for x in parts if x.hidden and len(set(x.family.domains) & set(target.names)) > 1]


def is_irregular(target: Target) -> bool:
    """Say whether the likelihood has spikes."""
    return bool(target.family.composite and (free_thresholds(target) or _hidden(target)))


def unbounded_at_threshold(target: Target) -> bool:
    """Say whether a shape is free to make the density infinite at a threshold."""
    parts = thresholds(target.family, target.data)
    shapes = (
        name
        for key in free_thresholds(target)
        for part in leaves(parts[key].family)
        for name in part.family.sharpness.names
    )
    return any(target.fixed.get(name, 0.0) < 1 for name in shapes)


def at_first_failure(target: Target, position: np.ndarray) -> list[str]:
    """Return the thresholds that have closed in on their first failure."""
    parts, point = thresholds(target.family, target.data), target.point(position)
    return [
        x for x in free_thresholds(target) if point.value(x) > (1 - 1e-7) * parts[x].first_failure
    ]


def on_a_few_points(target: Target, position: np.ndarray) -> bool:
    """Say whether a population or an unnamed mode is a narrow peak on a few failures."""
    data, point = informative(target.data), target.point(position)
    times, count = np.log(data.upper[~data.right]), data.count[~data.right]
    for part in _hidden(target) if times.size else ():
        delay = sum(map(point.value, thresholds(target.family, data))) * part.delayed
        low, high = np.log(Distribution(part.family, point).ppf([0.1, 0.9]) + delay)
        inside = (times > low) & (times < high)
        few = count @ inside < _FEW or np.unique(times[inside]).size < 3
        if few and high - low < _NARROW * np.ptp(np.quantile(times, [0.1, 0.9])):
            return True
    return False


def left_out(target: Target) -> str:
    """Say which spikes an estimate is not."""
    spikes = ["where the threshold meets the first failure"] * unbounded_at_threshold(target)
    if _hidden(target) and target.data.exact.any():
        spikes.append("where one part closes in on a single point")
    if not spikes:
        return ""
    return (
        f"This is the best regular maximum. The likelihood is unbounded {' and '.join(spikes)}; "
        "such spikes estimate nothing, and were left out."
    )
