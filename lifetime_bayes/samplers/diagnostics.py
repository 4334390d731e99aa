"""Whether a set of draws can be trusted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..numerics.backend import quietly
from ..numerics.draws import arviz_stats, held_to_scatter
from ..support.tables import Table
from .smc import Population

MAX_RHAT = 1.01
MIN_ESS = 400
MAX_EVIDENCE_ERROR = 0.05
ONE_CHAIN = "One chain cannot show convergence. Use chains=4."

_LEVELS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
_MAX_DISAGREEMENT = 4.5
"""In standard errors. Samplers that agree pass every comparison of a fit 9,998 times in 10,000."""


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The verdict on a fit.

    Attributes
    ----------
    ok : bool
        Whether nothing speaks against the draws.
    problems : tuple of str
        What is wrong, and what to do about it.
    table : pandas.DataFrame
        ``r_hat``, ``ess_bulk`` and ``ess_tail`` of each sampled parameter.
    divergences : int
        NUTS transitions that diverged after tuning.
    cross_checked : bool
        Whether the draws were held against those of the population sampler.
    retries : tuple of str
        What was tried again, and why.
    notes : tuple of str
        Any check that could not be made.
    """

    problems: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    divergences: int = 0
    cross_checked: bool = False
    retries: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether nothing speaks against the draws."""
        return not self.problems

    def __repr__(self) -> str:
        return f"Diagnostics(ok={self.ok}, problems={self.problems!r}, retries={self.retries!r})"


def convergence(positions: np.ndarray, names: Sequence[str], resampled: bool) -> pd.DataFrame:
    """Tabulate R-hat and effective sample sizes of (parameter, chain, draw) positions.

    Particles that were `resampled` are no chain: what they share through their ancestors shows
    only between independent runs, so the sizes are held to the scatter of those.
    """
    stats = arviz_stats()
    with quietly():
        r_hat = stats.rhat(positions) if positions.shape[1] > 1 else np.full(len(names), np.nan)
        bulk = stats.ess(positions, method="bulk")
        tail = stats.ess(positions, method="tail", prob=(0.05, 0.95))
        if resampled:
            for i, draws in enumerate(positions):
                low, high = np.quantile(draws, [0.05, 0.95])
                ranks = np.searchsorted(np.sort(draws, axis=None), draws)
                bulk[i] = held_to_scatter(min(bulk[i], draws.size), ranks)
                tail[i] = min(held_to_scatter(tail[i], x) for x in (draws < low, draws > high))
    stuck = np.ptp(positions, axis=2).min(1) == 0
    columns = {"r_hat": r_hat, "ess_bulk": bulk * ~stuck, "ess_tail": tail * ~stuck}
    return Table(columns, index=pd.Index(names, name="parameter"))


def mixing_faults(table: pd.DataFrame, chains: int) -> list[str]:
    """Name the parameters whose chains disagree or hold too little information."""
    faults = []
    high = table.r_hat[~(table.r_hat <= MAX_RHAT)]
    if chains > 1 and len(high):
        faults.append(
            f"R-hat reaches {high.max():.3f} for {', '.join(high.index)} (limit {MAX_RHAT})"
        )
    ess = table[["ess_bulk", "ess_tail"]].min(axis=1, skipna=False)
    if len(low := ess[~(ess >= MIN_ESS)]):
        faults.append(
            f"the effective sample size is {low.min():.0f} for {', '.join(low.index)} "
            f"({MIN_ESS} are needed)"
        )
    return faults


def divergence_faults(count: int) -> list[str]:
    """Say how many transitions diverged, if any."""
    return [f"{count} transition{'s' * (count > 1)} diverged"] * bool(count)


def evidence(population: Population) -> tuple[float, float]:
    """Return the log of the mean importance ratio, and its standard error."""
    top = population.log_weights.max()
    with quietly():
        weights = np.exp(population.log_weights - top)
        mean = weights.mean()
        error = weights.std() / math.sqrt(weights.size)
        if len(weights) > 1:
            error = max(error, weights.mean(1).std(ddof=1) / math.sqrt(len(weights)))
        return float(top + np.log(mean)), float(error / mean)


def population_faults(population: Population) -> list[str]:
    """Say what is wrong with a population, apart from the mixing of its draws."""
    if not population.finished:
        return ["the population did not reach the posterior"]
    error = evidence(population)[1]
    if not error <= MAX_EVIDENCE_ERROR:
        return [f"the log evidence has an error of {error:.2g} (limit {MAX_EVIDENCE_ERROR})"]
    return []


def disagreements(
    first: tuple[np.ndarray, pd.DataFrame], second: tuple[np.ndarray, pd.DataFrame]
) -> list[str]:
    """Compare two samples, each with its `convergence` table, from one tail to the other."""
    faults = []
    for name, ours, theirs in zip(first[1].index, first[0], second[0], strict=True):
        cuts = np.quantile(np.concatenate([ours, theirs], axis=None), _LEVELS)
        shares = [(x.reshape(-1, 1) <= cuts).mean(0) for x in (ours, theirs)]
        # The arcsine of a share's root has the variance 1 / (4 n), however small the share.
        gap = np.abs(np.subtract(*np.arcsin(np.sqrt(shares))))
        sizes = [table.loc[name, ["ess_bulk", "ess_tail"]].min() for _, table in (first, second)]
        worst = gap.argmax()
        if gap[worst] > _MAX_DISAGREEMENT * math.sqrt(sum(0.25 / max(n, 1) for n in sizes)):
            faults.append(
                f"the chains put {shares[0][worst]:.1%} of {name} below a point where the "
                f"population sampler puts {shares[1][worst]:.1%}"
            )
    return faults
