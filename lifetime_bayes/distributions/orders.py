"""A numerical check of the usual orders between two lifetime distributions."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..numerics.backend import NUMPY, quietly
from .properties import Distribution

if TYPE_CHECKING:
    import pandas as pd

_TOLERANCE = 1e-8


def _grid(*laws: Distribution) -> np.ndarray:
    p = NUMPY.sigmoid(-(np.linspace(0.0, 6.0, 120) ** 2))
    t = np.unique([quantile(p) for law in laws for quantile in (law.ppf, law.isf)])
    return t[(t > 0) & (t < np.inf)]


def _largeness(law: Distribution, t: np.ndarray) -> dict[str, np.ndarray]:
    """Return, for each order, a function of time that is higher for the larger lifetime."""
    return {
        "stochastic": np.arcsinh(law.logsf(t) - law.logcdf(t)),
        "hazard_rate": -law.loghazard(t),
        "reversed_hazard": law._at("logrevhazard", t),
        "likelihood_ratio": np.diff(law.logpdf(t), append=np.nan),
        "mean_residual_life": np.log(np.where(law.logsf(t) > -1e4, law.residual_life(t), np.nan)),
    }


def stochastic_orders(first: Distribution, second: Distribution) -> pd.DataFrame:
    """Check whether one lifetime is smaller than another, in five senses.

    The check covers about 500 times, from where either distribution has the probability 1e-15
    below to where it has that above. It can refute an order, but only support one.

    Parameters
    ----------
    first, second : Distribution
        With scalar parameters.

    Returns
    -------
    pandas.DataFrame
        For the stochastic, hazard-rate, reversed-hazard, likelihood-ratio and mean-residual-life
        orders: whether ``first_smaller`` and whether ``second_smaller`` holds, and the time at
        which each fails worst (NaN if it holds). The last order needs one finite mean.
    """
    import pandas as pd

    if first.shape or second.shape:
        raise ValueError("stochastic_orders takes two distributions with scalar parameters.")
    t, rows = _grid(first, second), {}
    with quietly():
        ours, theirs = _largeness(first, t), _largeness(second, t)
        for order in ours:
            gap = theirs[order] - ours[order]
            known = not np.isnan(gap).all()
            row: dict[str, object] = {}
            for who, margin in (("first", gap), ("second", -gap)):
                fails = (margin < -_TOLERANCE).any()
                row[f"{who}_smaller"] = known and not fails
                row[f"{who}_fails_at"] = t[np.nanargmin(margin)] if fails else np.nan
            rows[order] = row
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("order")
