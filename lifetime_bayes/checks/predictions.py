"""How well a fit predicts: leaving one unit out, and simulating the whole test again."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..answers.estimation import MAX_PARETO_K
from ..answers.intervals import tail_levels
from ..answers.replicates import replicate
from ..data import LifetimeData, informative
from ..data.nonparametric import survival_spans
from ..data.risk_sets import best_stretch, entering
from ..distributions.properties import Distribution
from ..model.target import Target
from ..numerics.backend import quietly
from ..numerics.draws import arviz_stats
from ..support.tables import Table

_ROWS_AT_A_TIME = 500


@dataclass(frozen=True)
class LeaveOneOut:
    """PSIS-LOO for one unit of each distinct row; every sum honours the rows' counts."""

    count: np.ndarray
    elpd: np.ndarray
    pareto_k: np.ndarray
    penalty: np.ndarray

    def error(self, other: LeaveOneOut | None = None) -> float:
        """Return the standard error of the total, or of its difference from another's."""
        terms = self.elpd if other is None else self.elpd - other.elpd
        units, squares = self.count.sum(), (terms - np.average(terms, weights=self.count)) ** 2
        # ArviZ's divisors: n - 1 for a total, and n for a difference.
        return float(np.sqrt(self.count @ squares * units / max(units - (other is None), 1)))

    def totals(self) -> dict[str, float]:
        """Return the figures of `Fit.loo`."""
        return {
            "elpd_loo": float(self.count @ self.elpd),
            "se": self.error(),
            "p_loo": float(self.count @ self.penalty),
            "high_pareto_k": int(self.count @ (self.pareto_k > MAX_PARETO_K)),
        }


def _one_unit(log_likelihood: np.ndarray, efficiency: float) -> tuple[float, float, float]:
    try:
        return arviz_stats().loo(log_likelihood, r_eff=efficiency)
    except ValueError:
        # The largest weights are all equal, so they need no smoothing.
        elpd = -np.logaddexp.reduce(-log_likelihood, axis=None) + np.log(log_likelihood.size)
        return elpd, 0.0, np.log(np.exp(log_likelihood - elpd).mean())


def leave_one_out(target: Target, positions: np.ndarray, efficiency: float) -> LeaveOneOut:
    """Estimate each unit's predictive density given all the others, through ArviZ."""
    data, results = informative(target.data), []
    with quietly():
        for start in range(0, len(data), _ROWS_AT_A_TIME):
            rows = target.pointwise(positions, data, slice(start, start + _ROWS_AT_A_TIME))
            results += [_one_unit(row, efficiency) for row in np.moveaxis(rows, -1, 0)]
    return LeaveOneOut(data.count, *np.array(results, dtype=float).T)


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
