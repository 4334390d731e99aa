"""Data sets that the model could have produced, censored as the real one was."""

from __future__ import annotations

import numpy as np

from ..chains.chain import Chain
from ..chains.likelihood import Design, pointwise
from ..chains.parameters import Point
from ..data import LifetimeData, subset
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
    copies = [replicator.censor(law.rvs(None, rng, **window), rng) for law in laws]
    if not (target.family.modes and (named := sum(target.data.modes.values()))):
        return copies
    family, share = target.family, named / target.data.n_failures
    return [
        with_modes(data, family, target.point(column), rng, share, target.design)
        for data, column in zip(copies, positions.T, strict=True)
    ]


def with_modes(
    data: LifetimeData,
    family: Chain,
    point: Point,
    rng: np.random.Generator,
    named: float = 1.0,
    design: Design | None = None,
) -> LifetimeData:
    """Draw the mode of each failure, given its record; only the share `named` is kept."""
    import pandas as pd

    rows = np.repeat(np.arange(len(data)), np.where(data.right, 1, data.count))
    units = subset(data, rows, count=np.where(data.right, data.count, 1)[rows])

    def labelled(codes: np.ndarray) -> LifetimeData:
        mode = pd.Categorical.from_codes(np.where(units.right, -1, codes), list(family.modes))
        return subset(units, mode=mode.reorder_categories(sorted(family.modes)))

    each = (labelled(np.full(len(rows), index)) for index in range(len(family.modes)))
    chances = np.array([pointwise(x, family, point, (), design) for x in each])
    drawn = (chances + rng.gumbel(size=chances.shape)).argmax(0)
    return labelled(np.where(rng.random(len(rows)) < named, drawn, -1)).replace(scheme=data.scheme)
