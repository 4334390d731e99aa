"""The prior of a threshold, which cannot lie beyond the first failure.

With a shape below 1 the density is infinite at the threshold. For one failure at the first time
that spike has a finite area, so any proper prior gives a proper posterior. For several it need not.
"""

from __future__ import annotations

import numpy as np

from ..parts import Part
from . import kinds


def ties(part: Part) -> int:
    """Return how many units failed at exactly the earliest age."""
    data = part.data
    return int(data.count @ (data.exact & (data.upper == part.first_failure)))


def default_threshold(part: Part) -> kinds.Uniform:
    """Return a flat prior up to the first failure; tied times were rounded, so it stops short."""
    data, limit = part.data, part.first_failure
    if limit == np.inf:
        return kinds.Uniform(0.0, float(data.lower.max()) or 1.0)
    if ties(part) > 1:
        limit -= np.diff(np.unique([0.0, *data.upper[data.exact]])).min() / 2
    return kinds.Uniform(0.0, float(limit))


def check_threshold(name: str, part: Part, prior: object) -> None:
    """Refuse a threshold that the data contradict, or that no one failure bounds."""
    if isinstance(prior, float):
        if prior >= part.first_failure and not part.hidden:
            raise ValueError(
                f"{name} is fixed at {prior:g}, but a unit had failed by {part.first_failure:g}. "
                "Fix it below that."
            )
    elif part.hidden or part.masked < part.first_failure:
        raise ValueError(
            f"{name} cannot be estimated: it is not known which failure is the first of "
            f"{part.label}, and the likelihood is infinite at each that may be. Fix {name}, or "
            "apply Threshold to the whole family."
        )
