"""Work on compressed rows, and hold the result against the full likelihood."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..support.progress import progress
from .target import Target

TOLERANCE = 0.01
"""The most by which the log-likelihood may differ from the true one."""

_MOST_EXTREMES, _SPREAD_OUT = 16, 4


@dataclass(frozen=True)
class Checked[Result]:
    """A result, the model that gave it, and a sentence on any compression."""

    result: Result
    target: Target
    note: tuple[str, ...] = ()


def across(positions: np.ndarray) -> np.ndarray:
    """Choose the draws at which each parameter is least and greatest, and a few others."""
    draws = positions.reshape(len(positions), -1)
    extremes = np.column_stack([draws.argmin(1), draws.argmax(1)]).ravel()[:_MOST_EXTREMES]
    others = np.linspace(0, draws.shape[1] - 1, _SPREAD_OUT).astype(int)
    return draws[:, np.unique([*extremes, *others])]


def compressed[Result](
    target: Target,
    run: Callable[[Target], Result],
    probes: Callable[[Result], np.ndarray],
    shown: bool | None = False,
) -> Checked[Result]:
    """Call `run` on ever finer versions of a model, until one is true at the result's `probes`.

    The last version is the model itself, which is the only one if it has few rows.
    """
    points, truth = np.empty((0, 0)), np.empty(0)

    def error(version: Target) -> float:
        with np.errstate(invalid="ignore"):
            values = version.log_likelihood(points)
            return float(np.where(values == truth, 0.0, np.abs(values - truth)).max())

    for likelihood in target.likelihood.versions(first=int(target.family.delayed)):
        version = target.with_likelihood(likelihood)
        if truth.size and not error(version) <= TOLERANCE:
            continue
        result = run(version)
        points = probes(result)
        with progress("Checking all rows", shown if target.likelihood.size > 1e6 else False) as bar:
            truth = np.empty(points.shape[1])
            for index in range(len(truth)):
                truth[index] = target.log_likelihood(points[:, [index]])[0]
                bar((index + 1) / len(truth))
        if (gap := error(version)) <= TOLERANCE:
            before, after = (x.likelihood.terms for x in (target, version))
            note = (
                f"The likelihood's {before:,} terms were compressed into {after:,}. At "
                f"{len(truth)} points across the fit, its log is within {gap:.1g} of the full one."
            )
            return Checked(result, version, (note,))
    return Checked(run(target), target)
