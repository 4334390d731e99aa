"""Functions and properties of the lifetime distribution, draw by draw."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..distributions.properties import Distribution
from ..model.design import as_conditions
from ..model.target import Target

_DIMENSIONS = {"t": "time", "p": "p", "r": "r", "s": "s"}
_RANGES = {"time": (0.0, np.inf), "p": (0.0, 1.0)}
_METHODS = sorted(
    {name for name in dir(Distribution) if not name.startswith("_")}
    - {"from_values", "loglik", "rvs"}
)
_WHOLE_ORDERS = ("central_moment", "cumulant")
_NEED_A_MEAN = ("mean", "residual_life", "mean_deviation")
_CORNER = 8.0


def evaluate(
    law: Distribution, name: str, arguments: Sequence[Any], named: Mapping[str, Any]
) -> tuple[np.ndarray, str | None, np.ndarray]:
    """Call a method for all draws; return its values, and the last dimension's name and points."""
    if name not in _METHODS:
        raise ValueError(f"There is no property {name!r}. There are: {', '.join(_METHODS)}.")
    method = getattr(law, name)
    given = inspect.signature(method).bind(*arguments, **named).arguments
    first = next(iter(given), "")
    dim = None if name in _WHOLE_ORDERS else _DIMENSIONS.get(first)
    if any(np.ndim(value) for key, value in given.items() if key != first or not dim):
        raise ValueError(f"Only a first argument of times or probabilities can be a list: {name}.")
    if dim is None:
        return method(**given), None, np.empty(0)
    points, (low, high) = np.asarray(given[first], dtype=float), _RANGES.get(dim, (-np.inf, np.inf))
    if points.ndim > 1 or not ((points >= low) & (points <= high)).all():
        raise ValueError(f"{dim} must be a number or a list of numbers in [{low:g}, {high:g}].")
    values = method(**(given | {first: points.reshape(-1, *[1] * len(law.shape))}))
    return np.moveaxis(values, 0, -1), dim, points


def condition_labels(at: Any) -> list[str]:
    """Name each row of conditions by its values."""
    rows = as_conditions(at)[0].to_dict("records")
    return [
        ", ".join(f"{k}={x:.10g}" if isinstance(x, float) else f"{k}={x}" for k, x in row.items())
        for row in rows
    ]


def warning(target: Target, name: str, values: np.ndarray) -> str | None:
    """Say if the posterior allows lives with no mean, although no draw shows one."""
    if name not in _NEED_A_MEAN or np.isinf(values).any():
        return None
    ends = (np.clip(m.walls, -_CORNER, _CORNER) for m in target.marginals[: target.family_size])
    corners = Distribution(target.family, target.point(np.array(list(product(*ends))).T))
    if not (corners.tail_index() <= 1).any():
        return None
    return (
        "the priors allow tails too heavy for a mean life, so its posterior mean is strictly "
        "infinite although no draw is; prefer the median or restricted mean"
    )
