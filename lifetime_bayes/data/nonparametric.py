"""What the data say without a family: survival estimates and descriptive statistics.

SciPy's product-limit estimate takes neither counts nor late entry, so it is written here.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .checks import DataError, Floats
from .forms import as_data, informative
from .groups import split
from .lifetimes import LifetimeData
from .risk_sets import breaks, early_break, since, warn_of_breaks, watched_from

if TYPE_CHECKING:
    import pandas as pd

_TURNBULL_TOLERANCE, _TURNBULL_ROUNDS = 1e-10, 3000


def needs_turnbull(data: LifetimeData) -> bool:
    """Say whether any unit is left- or interval-censored, or right-truncated."""
    return bool(data.count @ (data.left | data.within)) or data._table.truncated


def is_complete(data: LifetimeData) -> bool:
    """Say whether every unit was watched from new to its failure, however late that was."""
    return bool(data.exact.all() and not data.entry.any() and not data._table.truncated)


def require_right_censored(data: LifetimeData, purpose: str, late_entry: bool = False) -> None:
    """Refuse data for which `purpose` is not defined."""
    if data._table.truncated:
        kind = "right-truncated units, those with a cutoff"
    elif needs_turnbull(data):
        kind = "left- or interval-censored units"
    elif not late_entry and informative(data).entry.any():
        kind = "units that entered late"
    else:
        return
    raise DataError(
        f"{purpose} cannot use {kind}. Maximum likelihood, the Bayesian fits and turnbull() can."
    )


@dataclass(frozen=True)
class ProductLimit:
    """The distinct failure times, with the numbers that failed and were at risk at each."""

    time: Floats
    failures: Floats
    at_risk: Floats

    @classmethod
    def of(cls, data: LifetimeData, times: Floats | None = None) -> ProductLimit:
        """Count the risk sets of exact and right-censored data; `times` may add to their own."""
        data = data.merged()
        time = np.unique(data.lower[data.exact]) if times is None else times
        which = np.searchsorted(time, data.lower[data.exact])

        def before(ages: Floats, counts: np.ndarray) -> Floats:
            order = np.argsort(ages, kind="stable")  # which is quick on sorted ones
            return np.append(0, counts[order].cumsum())[np.searchsorted(ages[order], time)]

        at_risk = before(watched_from(data), data.count) - before(data.lower, data.count)
        return cls(
            time, np.bincount(which, data.count[data.exact], len(time)), at_risk.astype(float)
        )

    @property
    def survival(self) -> Floats:
        """The estimate just after each time."""
        return np.cumprod(1 - self.failures / self.at_risk)

    @property
    def levels(self) -> Floats:
        """The estimate before the first time, and after each."""
        return np.append(1.0, self.survival)


def _by_group(data: Any, by: Any, estimate: Callable[[LifetimeData], Any]) -> pd.DataFrame:
    import pandas as pd

    parts = {level: estimate(part) for level, part in split(as_data(data), by).items()}
    notes = [f"{by} {level}: {x.attrs['note']}" for level, x in parts.items() if x.attrs]
    return _noted(pd.concat(parts, names=[by]), " ".join(notes))


def kaplan_meier(
    data: Any, prob: float = 0.95, *, start: float | None = None, by: str | None = None
) -> pd.DataFrame:
    """Estimate survival from exact and right-censored lifetimes, with any late entry.

    With late entry it is survival given the earliest entry, and is erratic while few are at risk.

    Parameters
    ----------
    data : LifetimeData or array_like
    prob : float
        Level of the pointwise interval, from Greenwood's variance on the log-log scale.
    start : float, optional
        An age; the estimate is then for the units that survive it.
    by : str, optional
        A covariate. Each of its levels gets an estimate, and leads the index; a level in which
        no unit failed has no rows.

    Returns
    -------
    pandas.DataFrame
        By failure time: ``at_risk``, ``failures``, ``survival``, ``lower`` and ``upper``.

    Warns
    -----
    UserWarning
        If at some age no unit was at risk. Beyond it the estimate is NaN if it had reached 0, and
        otherwise takes it that nothing fails there.
    """
    import pandas as pd
    from scipy.special import ndtri

    if by is not None:
        return _by_group(data, by, lambda part: kaplan_meier(part, prob, start=start))
    data = since(as_data(data), start)
    require_right_censored(data, "The Kaplan-Meier estimate", late_entry=True)
    if not 0 < prob < 1:
        raise ValueError(f"prob must lie between 0 and 1, not {prob}.")
    steps = ProductLimit.of(data)
    survival, at_risk, failures = steps.survival, steps.at_risk, steps.failures
    survival[steps.levels[:-1] == 0] = np.nan
    with np.errstate(all="ignore"):
        spread = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / np.log(survival)
        power = np.exp(ndtri((1 + prob) / 2) * spread)
        band = {"lower": survival ** (1 / power), "upper": survival**power}
    counts = {"at_risk": at_risk.astype(int), "failures": failures.astype(int)}
    columns = {**counts, "survival": survival, **band}
    return _noted(pd.DataFrame(columns, pd.Index(steps.time, name="time")), warn_of_breaks(data))


def aalen_johansen(data: LifetimeData) -> tuple[Floats, dict[str, Floats]]:
    """Return the failure times, and the share of units that has failed by each mode at those.

    The known modes stand for the unknown ones too, as suits labels that were lost at random.
    """
    data = data.merged()
    steps, modes = ProductLimit.of(data), data.modes
    each = steps.levels[:-1] / steps.at_risk * data.n_failures / max(sum(modes.values()), 1)
    shares = {}
    for mode in modes:
        own = data.mode == mode
        failures = np.bincount(
            np.searchsorted(steps.time, data.lower[own]), data.count[own], len(each)
        )
        shares[mode] = np.cumsum(each * failures)
    return steps.time, shares


def _noted(table: pd.DataFrame, note: str) -> pd.DataFrame:
    from ..support.tables import Table

    if note:
        table = Table(table)
        table.attrs["note"] = note
    return table


def _turnbull(data: LifetimeData) -> tuple[Floats, Floats, Floats]:
    """Return the innermost intervals' bounds, and their probabilities."""
    data = informative(data)
    lower = np.where(data.exact, np.nextafter(data.lower, -1), data.lower)
    entry, weight = np.minimum(watched_from(data), lower), data.count / data.n
    # An entry time closes an interval too, and a cutoff opens one (Frydman, 1994).
    ends = np.unique([*data.upper, *entry[entry > 0]])
    starts = np.unique([*lower, *data.cutoff[data.cutoff < np.inf]])
    last_start = np.append(-np.inf, starts)[np.searchsorted(starts, ends)]
    innermost = last_start >= np.append(-1.0, ends[:-1])
    starts, ends = last_start[innermost], ends[innermost]
    first, stop = np.searchsorted(starts, lower), np.searchsorted(ends, data.upper, side="right")
    watched, size = np.searchsorted(starts, entry), len(ends)
    cut = np.searchsorted(ends, data.cutoff, side="right")

    def improve(p: Floats) -> tuple[Floats, float]:
        beyond = np.append(p[::-1].cumsum()[::-1], 0.0)
        own, alive = beyond[first] - beyond[stop], beyond[watched] - beyond[cut]
        change = np.bincount(first, weight / own, size + 1) - np.bincount(
            stop, weight / own, size + 1
        )
        unseen = np.bincount(watched, weight / alive, size + 1)[::-1].cumsum()[::-1]
        too_late = np.bincount(cut, weight / alive, size + 1).cumsum()
        new = p * (change.cumsum()[:-1] + unseen[1:] + too_late[:-1])
        return new / new.sum(), weight @ np.log(own / alive)

    p = np.full(size, 1 / size)
    with np.errstate(all="ignore"):
        for _ in range(_TURNBULL_ROUNDS):
            # Two self-consistency steps and an extrapolation (Varadhan and Roland, 2008).
            once, before = improve(p)
            twice, middle = improve(once)
            step, bend = once - p, twice - 2 * once + p
            length = max(1.0, np.sqrt((step @ step) / (bend @ bend + 1e-300)))
            leap = np.maximum(p + 2 * length * step + length**2 * bend, 0.1 * twice)
            ahead, after = improve(leap / leap.sum())
            p = ahead if after >= middle else twice
            if middle - before < _TURNBULL_TOLERANCE and np.abs(step).max() < 1e-7:
                break
        else:
            warnings.warn("Turnbull's estimate has not fully converged.", stacklevel=3)
    return np.where(starts == np.nextafter(ends, -1), ends, starts), ends, p


def turnbull(data: Any, *, start: float | None = None, by: str | None = None) -> pd.DataFrame:
    """Estimate the distribution from data with any censoring and truncation.

    `start`, `by` and the warning if at some age no unit was at risk are as in `kaplan_meier`. If
    every unit has a cutoff, the estimate is for the units that fail by the latest one.

    Returns
    -------
    pandas.DataFrame
        The intervals from ``lower`` to ``upper`` that can hold probability, with their
        ``probability`` and the ``survival`` after each. Within one, the data say nothing.
    """
    import pandas as pd

    if by is not None:
        return _by_group(data, by, lambda part: turnbull(part, start=start))
    data = since(as_data(data), start)
    lower, upper, p = _turnbull(data)
    table = pd.DataFrame({"lower": lower, "upper": upper, "probability": p, "survival": _after(p)})
    if note := warn_of_breaks(data):
        table.loc[lower >= breaks(data)[0, 1], ["probability", "survival"]] = np.nan
    if age := early_break(data):
        unknown = (
            f"The units that failed by {age:g} could not have been seen to fail as late as the "
            "others, so their share is not known, and the estimate leaves them out. Fit a family."
        )
        warnings.warn(unknown, stacklevel=2)
        table.loc[upper <= age, ["probability", "survival"]] = np.nan
        note = f"{note} {unknown}"
    if (last := informative(data).cutoff.max()) < np.inf:
        note += f" This is the distribution of the units that fail by {last:g}."
    return _noted(table, note.strip())


def _after(p: Floats) -> Floats:
    return np.append(p[::-1].cumsum()[::-1][1:], 0.0)


def survival_spans(data: LifetimeData) -> tuple[Floats, Floats, Floats]:
    """Return the finite spans in which the nonparametric estimate falls, and its values after."""
    if not needs_turnbull(data):
        steps = ProductLimit.of(data)
        return steps.time, steps.time, steps.survival
    lower, upper, p = _turnbull(data)
    return lower[upper < np.inf], upper[upper < np.inf], _after(p)[upper < np.inf]


def ttt(data: Any) -> pd.DataFrame:
    """Return the scaled total-time-on-test transform, from the Kaplan-Meier estimate.

    It is concave for a rising hazard, convex for a falling one, and convex and then concave for
    a bathtub. Under censoring it describes the lives that end by the last failure.

    Returns
    -------
    pandas.DataFrame
        By failure time: the share ``failed`` and the scaled ``ttt``, both ending at 1.
    """
    import pandas as pd

    data = as_data(data)
    require_right_censored(data, "The TTT transform")
    steps = ProductLimit.of(data)
    if not len(steps.time):
        raise DataError("The TTT transform needs at least one failure.")
    area, failed = np.cumsum(steps.levels[:-1] * np.diff(steps.time, prepend=0)), 1 - steps.survival
    columns = {"failed": failed / failed[-1], "ttt": area / area[-1]}
    return pd.DataFrame(columns, pd.Index(steps.time, name="time"))


def describe(data: Any) -> pd.Series:
    """Summarise lifetimes.

    Returns
    -------
    pandas.Series
        The numbers of ``units``, ``failures`` and ``censored`` units; the ``min`` and ``max`` of
        the recorded times; ``q1``, ``median`` and ``q3`` of the nonparametric estimate, NaN
        where it does not get so far or every unit has a cutoff; and for complete data only, the
        ``mean``, ``sd``, ``skewness`` and ``kurtosis``. A minimum or quartile that is known only
        to lie between two inspections is NaN, and its range is added, as ``median_lower`` and
        ``median_upper``.
    """
    import pandas as pd

    data = as_data(data)
    result = {"units": data.n, "failures": data.n_failures, "censored": data.n_censored}
    data = informative(data)
    last_seen = np.where(data.right, data.lower, data.upper)
    *spans, survival = survival_spans(data)
    if warn_of_breaks(data, "Give kaplan_meier or turnbull"):
        survival = np.where(spans[1] <= breaks(data)[0, 0], survival, np.nan)
        survival[survival < 1e-9] = np.nan  # as a lone early unit would decide every quartile
    if data.cutoff.max() < np.inf:
        survival = np.nan * survival
    ranges = {"min": [data.lower.min(), last_seen.min()]}
    for name, level in {"q1": 0.75, "median": 0.5, "q3": 0.25}.items():
        # Where the estimate rests at the level itself, the middle of that stretch is taken.
        steps = np.concatenate([np.flatnonzero(survival < level + x)[:1] for x in (1e-9, -1e-9)])
        ranges[name] = [ends[steps].mean() if steps.size else np.nan for ends in spans]
    quartiles = {}
    for name, (low, high) in ranges.items():
        quartiles[name] = np.nan if low < high else low
        quartiles |= {f"{name}_lower": low, f"{name}_upper": high} if low < high else {}
    moments = dict.fromkeys(["mean", "sd", "skewness", "kurtosis"], np.nan)
    if is_complete(data):
        mean = np.average(data.lower, weights=data.count)
        m2, m3, m4 = (np.average((data.lower - mean) ** r, weights=data.count) for r in (2, 3, 4))
        with np.errstate(all="ignore"):
            values = mean, np.sqrt(m2 * data.n / (data.n - 1)), m3 / m2**1.5, m4 / m2**2
        moments = dict(zip(moments, values, strict=True))
    figures = {**result, **quartiles, "max": last_seen.max(), **moments}
    return pd.Series(figures, name=data.name)
