"""Data sets that the model could have produced, censored as the real one was."""

from __future__ import annotations

import numpy as np

from ..data import LifetimeData
from ..data.replication import Replicator
from ..model.target import Target


def replicate(
    target: Target, positions: np.ndarray, rng: np.random.Generator
) -> list[LifetimeData]:
    """Simulate the test once for each column of `positions`."""
    replicator = Replicator(target.data)
    units = replicator.units
    laws = (
        target.law(column, units.covariates if target.design else None) for column in positions.T
    )
    window = {"beyond": units.entry, "before": units.cutoff}
    return [replicator.censor(law.rvs(None, rng, **window), rng) for law in laws]
