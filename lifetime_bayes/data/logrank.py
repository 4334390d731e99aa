"""The log-rank test. SciPy's takes only two groups, and neither counts nor late entry."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import DataError
from .forms import as_data
from .groups import split
from .nonparametric import ProductLimit, require_right_censored

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class LogRank:
    """The result of `logrank`.

    Attributes
    ----------
    statistic, pvalue : float
        The chi-squared statistic, and the chance of a larger one if all groups survive alike.
    df : int
        Its degrees of freedom.
    table : pandas.DataFrame
        For each group, its ``units``, and its ``observed`` and ``expected`` failures.
    """

    statistic: float
    pvalue: float
    df: int
    table: pd.DataFrame

    def __repr__(self) -> str:
        verdict = "differs" if self.pvalue < 0.05 else "does not clearly differ"
        text = (
            f"Survival {verdict} by {self.table.index.name}: p = {self.pvalue:.3g} "
            f"(log-rank chi-squared {self.statistic:.4g}, df {self.df})."
        )
        if self.table.expected.min() < 5:
            text += "\nA group expects fewer than 5 failures, so p is only rough."
        return f"{text}\n\n{self.table.round(2)}"


def logrank(data: Any, by: str) -> LogRank:
    """Test whether groups of units survive alike, from exact and right-censored lifetimes.

    Counts and late entry are allowed for. The test is strongest where one group's hazard is a
    multiple of another's, and can miss curves that cross.

    Parameters
    ----------
    data : LifetimeData
    by : str
        The covariate whose levels are the groups. Units with no level are left out, with a warning.

    Returns
    -------
    LogRank
        With ``statistic``, ``pvalue``, ``df`` and a ``table`` of the groups.
    """
    import pandas as pd
    from scipy.special import chdtrc

    data = as_data(data)
    require_right_censored(data, "The log-rank test", late_entry=True)
    groups = split(data, by)
    times = np.unique(np.concatenate([x.lower[x.exact] for x in groups.values()]))
    steps = [ProductLimit.of(part, times) for part in groups.values()]
    failures, at_risk = np.array([x.failures for x in steps]), np.array([x.at_risk for x in steps])
    failed, watched = failures.sum(0), at_risk.sum(0)
    share = at_risk / watched
    spread = share * failed * (watched - failed) / np.maximum(watched - 1, 1)
    # Each variance is summed from its covariances, since share * (1 - share) would lose digits.
    links = (spread @ share.T) * (1 - np.eye(len(groups)))
    variances, axes = np.linalg.eigh(np.diag(links.sum(1)) - links)
    if not (used := variances > 1e-12 * variances.max()).any():
        raise DataError(
            f"There is nothing to compare: the test needs a failure while units of two levels of "
            f"{by} are at risk."
        )
    observed, expected = failures.sum(1), share @ failed
    statistic = float((((observed - expected) @ axes[:, used]) ** 2 / variances[used]).sum())
    table = pd.DataFrame(
        {"units": [x.n for x in groups.values()], "observed": observed.astype(int)},
        pd.Index(list(groups), name=by),
    )
    df = int(used.sum())
    return LogRank(statistic, float(chdtrc(df, statistic)), df, table.assign(expected=expected))
