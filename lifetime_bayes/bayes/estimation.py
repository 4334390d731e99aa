"""The table of Bayes estimates, for any posterior draws."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..distributions.backend import quietly
from .diagnostics import arviz_stats, held_to_scatter
from .losses import LINEX, SELF, Entropy, Loss, Losses, as_losses
from .summary import number

MAX_PARETO_K = 0.7
REMOTE = "is left to a remote tail"
_HANDFUL = 20
_LEAST_DRAWS = 25


@dataclass
class Quantity:
    """One row of the table: (chain, draw) values, and what is known beyond them.

    `missing` gives the reason for each column, a loss's name or ``"sd"``, that has no value.
    """

    label: str
    draws: np.ndarray
    notes: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)


def monte_carlo_error(draws: np.ndarray) -> float:
    """Return the standard error of the mean of (chain, draw) values."""
    if not np.ptp(draws) > 0:
        return 0.0
    size = np.abs(draws - draws.mean()).max()
    standard = (draws - draws.mean()) / size
    ess = held_to_scatter(float(arviz_stats().ess(standard, method="mean")), standard)
    return float(size * standard.std(ddof=1) / math.sqrt(ess))


def _pareto_k(values: np.ndarray) -> float:
    """Return the shape of the upper tail of `values`; 0 where it ends in a pile of equal ones."""
    try:
        shape = float(arviz_stats().pareto_khat(values, r_eff=1.0, tail="right"))
    except ValueError:
        return 0.0
    return shape if math.isfinite(shape) else 0.0


def thinness(loss: Loss, draws: np.ndarray) -> str | None:
    """Say if an estimate rests on few draws."""
    if isinstance(loss, SELF):
        summand = np.abs(draws - np.median(draws))
        summand /= summand.max()
    else:
        log_summand = loss.log_summand(draws)
        summand = np.exp(np.nan_to_num(log_summand - log_summand.max(), nan=0.0))
    shape, effective = _pareto_k(summand), summand.sum() ** 2 / (summand**2).sum()
    if effective < min(_HANDFUL, draws.size / 10) and shape <= MAX_PARETO_K:
        return f"{loss} rests on about {effective:.0f} of the draws"
    # A heavy tail that holds next to none of the sum, as of a probability near 1, is harmless.
    if shape > MAX_PARETO_K and (isinstance(loss, SELF) or summand.mean() < 0.5):
        return f"{loss} rests on a few draws (Pareto k {shape:.1f})"
    if shape > 0.5 and isinstance(loss, SELF):
        return f"sd and mcse are rough (Pareto k {shape:.1f})"
    return None


def _row(quantity: Quantity, losses: list[Loss], prob: float) -> dict[str, Any]:
    draws, notes, missing = quantity.draws, list(quantity.notes), dict(quantity.missing)
    if undefined := int(np.isnan(draws).sum()):
        return {"note": "; ".join([*notes, f"{undefined} of the draws are NaN"])}
    row: dict[str, Any] = {}
    infinite, varies = np.isinf(draws).mean(), (draws != draws.flat[0]).any()
    if infinite:
        notes.append(
            f"infinite in {100 * infinite:.3g}% of the draws, so there is no finite posterior "
            "mean; report quantiles of the draws (for a mean life: the median or restricted mean)"
        )
    median = f"use the median, {number(np.median(draws))}"
    if remote := [column for column in [*map(str, losses), "sd"] if missing.get(column) == REMOTE]:
        notes.append(
            f"{median}: the data leave {' and '.join(remote)} to a remote tail, beyond every draw"
        )
    for loss in losses:
        if isinstance(loss, Entropy) and (draws < 0).any():
            missing.setdefault(str(loss), "is undefined: the quantity can be negative")
        if str(loss) in missing:
            notes += [f"{loss} {missing[str(loss)]}"] * (str(loss) not in remote)
            continue
        row[str(loss)], errors = loss.estimate(draws)
        if np.isfinite(errors).all() and math.isfinite(row[str(loss)]):
            row[f"mcse {loss}"] = monte_carlo_error(errors)
            if varies and (thin := thinness(loss, draws)):
                if isinstance(loss, SELF) and " rests " in thin and not remote:
                    thin += f", so {median}"
                notes.append(
                    thin + " (a delta nearer 0 may suit this unit)" * isinstance(loss, LINEX)
                )
    if "sd" in missing:
        notes += [f"sd {missing['sd']}"] * ("sd" not in remote)
    elif not infinite:
        size = np.abs(draws).max()
        row["sd"] = float(size * (draws / size).std(ddof=1)) if varies else 0.0
        row["mcse"] = row["mcse SELF"] if "mcse SELF" in row else monte_carlo_error(draws)
    # ArviZ cannot subtract infinities, so the largest numbers stand in for them.
    top = np.finfo(float).max / 4
    ends = arviz_stats().hdi(np.clip(draws, -top, top).ravel(), prob)
    row["hpd_lower"], row["hpd_upper"] = np.where(np.abs(ends) < top, ends, ends * np.inf)
    if infinite > 1 - prob:
        row["hpd_lower"], row["hpd_upper"] = _unbounded_interval(draws, prob)
    return {**row, "note": "; ".join(notes)}


def _unbounded_interval(draws: np.ndarray, prob: float) -> np.ndarray:
    """Return the one-sided interval that reaches the infinity where most infinite draws are."""
    upward = (draws == np.inf).sum() >= (draws == -np.inf).sum()
    return np.quantile(draws, [1 - prob, 1] if upward else [0, prob], method="lower")


def tabulate(
    quantities: Iterable[Quantity], losses: list[Loss], prob: float, all_errors: bool
) -> pd.DataFrame:
    """Make the table of `estimates`."""
    if not 0 < prob < 1:
        raise ValueError(f"prob must lie between 0 and 1, such as 0.95, not {prob}.")
    errors = [f"mcse {loss}" for loss in losses if all_errors and not isinstance(loss, SELF)]
    columns = [*map(str, losses), "sd", "mcse", *errors, "hpd_lower", "hpd_upper", "note"]
    with quietly():
        rows = [(quantity.label, _row(quantity, losses, prob)) for quantity in quantities]
    index = pd.Index([label for label, _ in rows], name="parameter")
    return pd.DataFrame([row for _, row in rows], index=index, columns=columns)


def _labelled(name: str, array: Any) -> Iterator[Quantity]:
    """Yield a quantity for each element of an xarray or NumPy array of draws."""
    import xarray as xr

    if not isinstance(array, xr.DataArray):
        values = np.atleast_2d(np.asarray(array, dtype=float))
        array = xr.DataArray(values, dims=["chain", "draw", *map(str, range(values.ndim - 2))])
    if "draw" not in array.dims and array.dims.count("sample") == 1:
        array = array.drop_vars(["sample", "chain", "draw"], errors="ignore").rename(sample="draw")
    if "draw" not in array.dims:
        raise ValueError(f"{name} has the dimensions {array.dims}, but needs one called 'draw'.")
    if "chain" not in array.dims:
        array = array.expand_dims("chain")
    array = array.transpose(..., "chain", "draw")
    if array.shape[-1] < _LEAST_DRAWS:
        raise ValueError(
            f"{name} has {array.shape[-1]} draws in each of {array.shape[-2]} chains, and at least "
            f"{_LEAST_DRAWS} are needed. A plain array must be laid out as (chain, draw, ...)."
        )
    values = np.asarray(array.values, dtype=float)
    labels = [array[dim].values for dim in array.dims[:-2]]
    scalars = [
        x.item()
        for key, x in array.coords.items()
        if key in ("time", "p", "r", "s", "horizon") and not x.ndim
    ]
    for index in np.ndindex(values.shape[:-2]):
        at = [*scalars, *(column[i] for column, i in zip(labels, index, strict=True))]
        where = ", ".join(f"{x:.10g}" if isinstance(x, float) else str(x) for x in at)
        notes = [array.attrs["note"]] if array.attrs.get("note") else []
        yield Quantity(f"{name}[{where}]" if at else name, values[index], notes)


def estimates(
    draws: Any, losses: Losses = None, prob: float = 0.95, *, all_errors: bool = False
) -> pd.DataFrame:
    """Tabulate Bayes estimates and HPD intervals of any posterior draws.

    Parameters
    ----------
    draws : DataArray, Dataset, DataTree, dict or array_like
        Draws with the dimensions ``chain`` and ``draw``, such as ``fit.survival([1, 2])`` or the
        result of ``pm.sample``. A plain array is (draw,) or (chain, draw, ...).
    losses : list of SELF, LINEX or Entropy, optional
        By default ``SELF()``, ``LINEX(1.5)`` and ``Entropy(0.5)``.
    prob : float
        The probability within the highest-posterior-density interval.
    all_errors : bool
        Whether to add a column of Monte Carlo errors for each asymmetric loss.

    Returns
    -------
    pandas.DataFrame
        A row for each quantity: a column for each loss, ``sd``, ``mcse`` (the Monte Carlo error
        of the posterior mean), ``hpd_lower``, ``hpd_upper`` and a ``note`` on any figure that
        is missing or not to be trusted.
    """
    import xarray as xr

    if isinstance(draws, xr.DataTree):
        draws = (draws["posterior"] if "posterior" in draws.children else draws).to_dataset()
    if not isinstance(draws, Mapping | pd.DataFrame):
        if hasattr(draws, "estimates"):
            return draws.estimates(losses, prob, all_errors=all_errors)
        draws = {getattr(draws, "name", None) or "value": draws}
    quantities = [row for name, array in draws.items() for row in _labelled(str(name), array)]
    return tabulate(quantities, as_losses(losses), prob, all_errors)
