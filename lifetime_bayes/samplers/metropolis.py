"""PyMC's Metropolis sampler, one coordinate at a time, compiled once for each structure."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..support.progress import Report
from . import graph
from .coordinates import Coordinates

_FIRST_SCALE = 4.0
"""About 2.4 standard deviations of a straightened coordinate, the best step in one dimension."""


@graph.once_per_structure
def _compile(model: Any) -> Any:
    import pymc as pm

    start = {graph.VARIABLE: np.zeros(model[graph.VARIABLE].type.shape)}
    return model, pm.Metropolis(model=model, scaling=_FIRST_SCALE, initial_point=start)


def sample(
    coordinates: Coordinates,
    starts: np.ndarray,
    *,
    draws: int,
    tune: int,
    chains: int,
    rng: np.random.Generator,
    report: Report,
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Run chains from columns of `starts`; return (coordinate, chain, draw) and statistics."""
    y, accepted = np.empty((len(starts), chains, draws)), np.empty((chains, draws))
    with _compile(coordinates) as (model, step):
        for name, value in graph.model_data(coordinates).items():
            model[name].set_value(value)
        for chain, stream in enumerate(rng.spawn(chains)):
            point = {graph.VARIABLE: starts[:, stream.integers(starts.shape[1])].copy()}
            step.rng, step.tune = stream, True
            step.reset_tuning()
            step.enum_dims.sort()
            with np.errstate(all="ignore"):
                for i in range(-tune, draws):
                    step.tune = i < 0
                    point, (statistics,) = step.step(point)
                    if i >= 0:
                        y[:, chain, i] = point[graph.VARIABLE]
                        accepted[chain, i] = statistics["accepted"]
                    if i % 200 == 0:
                        report((chain + (tune + i) / (tune + draws)) / chains)
    return y, {"accepted": accepted}
