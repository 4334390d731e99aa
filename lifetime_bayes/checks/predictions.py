"""Whether the data look like the whole test, simulated again from the fit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..answers.intervals import tail_levels
from ..answers.replicates import replicate
from ..data import LifetimeData
from ..data.nonparametric import survival_spans
from ..data.risk_sets import best_stretch, entering
from ..distributions.properties import Distribution
from ..model.target import Target
from ..support.tables import Table


def _features(
    data: LifetimeData,
    laws: list[Distribution | None],
    times: np.ndarray,
    stretch: tuple[float, float],
) -> np.ndarray:
    """Return the statistics of one data set, in a row for each law."""
    data_seen = entering(data, *stretch)
    (_, time, survival), last = survival_spans(data_seen), data_seen.cutoff.max()
    shared = [data.n_failures, *np.append(1.0, survival)[np.searchsorted(time, times, "right")]]

    def gap(law: Distribution) -> float:
        failed = -np.expm1(law.logsf(np.append(time, last)) - law.logsf(stretch[0]))
        fitted = 1 - failed[:-1] / (failed[-1] if last < np.inf else 1.0)
        return np.abs(fitted - survival).max(initial=0.0)

    return np.array([shared if law is None else [*shared, gap(law)] for law in laws])


def predictive_check(
    target: Target, positions: np.ndarray, rng: np.random.Generator, prob: float
) -> pd.DataFrame:
    """Make the table of `Fit.predictive_check`, from one simulated test for each position."""
    data, stretch = target.data, best_stretch(target.data)
    times = survival_spans(entering(data, *stretch))[1]
    if times.size:
        times = np.unique(np.quantile(times, [0.1, 0.3, 0.5, 0.7, 0.9], method="lower"))
    laws = [None if target.design else target.law(column) for column in positions.T]
    copies = zip(replicate(target, positions, rng), laws, strict=True)
    real = _features(data, laws, times, stretch)
    simulated = np.vstack([_features(x, [law], times, stretch) for x, law in copies])
    lower, upper = np.quantile(simulated, tail_levels(prob, "both"), axis=0)
    above, below = (simulated >= real - 1e-12).mean(0), (simulated <= real + 1e-12).mean(0)
    p = np.minimum(1, 2 * np.minimum(above, below))
    index = ["failures", *(f"survival[{t:.6g}]" for t in times)]
    if not target.design:
        p[-1], index = above[-1], [*index, "largest gap"]
    columns = {"observed": real.mean(0), "lower": lower, "upper": upper, "p_value": p}
    return Table(columns, index=pd.Index(index, name="statistic"))
