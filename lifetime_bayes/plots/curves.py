"""Survival, density and hazard curves with credible bands, over what the data say alone."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..data import LifetimeData
from ..data.nonparametric import has_intervals, survival_spans
from ..data.risk_sets import best_stretch, unbroken
from ..distributions.family import Family
from ..distributions.registry import as_family
from . import style
from .series import Series, as_series

_FROM_SURVIVAL: dict[str, Callable] = {
    "sf": lambda s: s,
    "cdf": lambda s: 1 - s,
    "cumhazard": lambda s: -np.log(s),
}
_PARAMETERS = """

    Parameters
    ----------
    fits : Fit, ClassicalFit, Distribution, or a list or dictionary of those
        A Bayesian fit is drawn as its posterior median, with a pointwise equal-tailed band.
    times : array_like, optional
        By default the range of the data.
    at : dict or DataFrame, optional
        For a regression, the conditions; each row gives a curve.
    prob : float
        The probability within the band.
    ax : matplotlib.axes.Axes, optional
    """


def last_time(data: LifetimeData) -> float:
    """Return the latest time that the data record."""
    data = data.merged()
    return float(np.where(data.right, data.lower, data.upper).max())


def _times(series: list[Series]) -> np.ndarray:
    ends = [
        1.05 * last_time(x.data)
        if x.data
        else float(np.median(x.law.ppf(0.5 if hasattr(x.source, "data") else 0.95)))
        for x in series
    ]
    end = max((x for x in ends if 0 < x < np.inf), default=1.0)
    return end * np.linspace(0, 1, 241)[1:] ** 1.5


def survival_at_entry(series: Series) -> float:
    """Return the fitted survival to the age on which the nonparametric curve is conditional."""
    return float(np.median(series.law.sf(best_stretch(series.data)[0]))) if series.data else 1.0


def estimate_line(data: LifetimeData) -> tuple[np.ndarray, np.ndarray]:
    """Return the corners of the nonparametric survival curve; it slopes where it is unknown."""
    data = unbroken(data)
    *spans, after = survival_spans(data)
    times = np.concatenate([[data.entry.min()], np.transpose(spans).ravel(), [last_time(data)]])
    return times, np.repeat(np.append(1.0, after), 2)


def _overlay(ax: style.Axes, series: list[Series], transform: Callable) -> None:
    distinct = {x.data: (index, x) for index, x in reversed(list(enumerate(series))) if x.data}
    for order, (data, (index, owner)) in enumerate(distinct.items()):
        times, levels = estimate_line(data)
        levels = transform(survival_at_entry(owner) * levels)
        ink = (
            style.INK if len(distinct) == 1 and all(x.data for x in series) else style.colour(index)
        )
        name = "Turnbull" if has_intervals(data) else "Kaplan-Meier"
        ax.plot(times, levels, color=ink, linewidth=1)
        running = (shown := unbroken(data)).lower[shown.right]
        ticks = running[:: max(1, running.size // 150)]
        heights = levels[np.searchsorted(times, ticks, side="right") - 1]
        ax.plot(ticks, heights, "|", color=ink, markersize=5, markeredgewidth=0.8)
        if not order:
            ax.plot([], [], color=style.INK, linewidth=1, label=name)
    if any(data.n_censored for data in distinct):
        ax.plot([], [], "|", color=style.INK, label="censored")


def _curve(
    method: str, label: str, fits: Any, times: Any, at: Any, prob: float, ax: style.Axes
) -> style.Axes:
    series, ax = as_series(fits, at), style.one_panel(ax)
    t = _times(series) if times is None else np.sort(np.asarray(times, dtype=float).ravel())
    peak = 0.0
    for index, x in enumerate(series):
        lower, middle, upper = x.summarise(method, t, prob)
        ax.plot(t, middle, label=style.text(x.label), **style.line(index))
        if x.law.shape:
            alpha = 0.22 if len(series) < 3 else 0.12
            ax.fill_between(t, lower, upper, color=style.colour(index), alpha=alpha, linewidth=0)
        # A density or hazard that is infinite at zero must not flatten the rest, nor one that
        # grows after every unit has failed.
        alive = x.summarise("sf", t, prob)[1] > 0.003
        body = np.minimum(upper, 2 * middle)[(t > 0.02 * t[alive].max(initial=0)) & alive]
        peak = max(peak, body[np.isfinite(body)].max(initial=0.0))
    if any(x.law.shape for x in series):
        ax.fill_between(
            [], [], color=style.FAINT, alpha=0.4, linewidth=0, label=f"{100 * prob:g}% band"
        )
    if method in _FROM_SURVIVAL:
        with np.errstate(divide="ignore"):
            _overlay(ax, series, _FROM_SURVIVAL[method])
    data = next((x.source.data for x in series if hasattr(x.source, "data")), None)
    if method == "pdf" and len({x.data for x in series}) == 1 and (shown := series[0].data):
        peak = max(peak, _histogram(ax, shown, survival_at_entry(series[0])))
    is_rate = method not in _FROM_SURVIVAL
    label = style.rate_label(data, label) if is_rate else label
    ax.set(xlabel=style.time_label(data), ylabel=label, xlim=(0, t[-1]))
    if is_rate:
        ax.set_ylim(0, 1.1 * peak or 1)
    elif method == "sf":
        ax.set_ylim(max(ax.get_ylim()[0], -0.01), 1 + 0.02 * (1 - max(ax.get_ylim()[0], 0)))
    else:
        ax.set_ylim(0, min(ax.get_ylim()[1], 8))
    style.legend(ax)
    return ax


def _histogram(ax: style.Axes, data: LifetimeData, share: float) -> float:
    """Draw the nonparametric estimate's probability in bins, and return the tallest."""
    times, levels = estimate_line(data)
    if not data.n_failures or not times[-2] > times[0]:
        return 0.0
    edges = np.linspace(times[0], times[-2], int(np.clip(np.sqrt(data.n_failures), 2, 30)) + 1)
    passed = np.interp(edges[:-1], times, levels)
    heights = share * -np.diff([1.0, *passed[1:], levels[-1]]) / np.diff(edges)
    ax.stairs(heights, edges, color=style.INK, linewidth=0.8, label="data, allowing for censoring")
    return float(heights.max())


def _curve_plot(name: str, method: str, label: str, purpose: str) -> Callable:
    """Make the plot of a method of `Distribution`, a rate unless it is in `_FROM_SURVIVAL`."""

    def plot(
        fits: Any,
        times: ArrayLike | None = None,
        *,
        at: Any = None,
        prob: float = 0.95,
        ax: style.Axes = None,
    ) -> style.Axes:
        return _curve(method, label, fits, times, at, prob, ax)

    plot.__name__ = plot.__qualname__ = name
    plot.__doc__ = purpose + _PARAMETERS
    return plot


survival = _curve_plot(
    "survival",
    "sf",
    "Survival probability",
    "Plot survival over Kaplan-Meier's or Turnbull's estimate.",
)
cdf = _curve_plot(
    "cdf", "cdf", "Share failed", "Plot the share failed over the nonparametric estimate."
)
cumhazard = _curve_plot(
    "cumhazard", "cumhazard", "Cumulative hazard", "Plot the cumulative hazard over the data's."
)
density = _curve_plot("density", "pdf", "Density", "Plot the density over a histogram of the data.")
hazard = _curve_plot("hazard", "hazard", "Hazard", "Plot the hazard.")


def shapes(
    family: Family | str, values: Any, times: ArrayLike | None = None, *, axes: Any = None
) -> np.ndarray:
    """Plot a family's density and hazard for chosen parameters.

    `values` is a list of parameter sets, each a dictionary or in the family's order; or one
    dictionary in which lists give every combination.
    """
    family = as_family(family)
    if isinstance(values, Mapping):
        combinations = product(*(np.atleast_1d(x) for x in values.values()))
        values = [dict(zip(values, chosen, strict=True)) for chosen in combinations]
    laws = [family.freeze(**x) if isinstance(x, Mapping) else family.freeze(*x) for x in values]
    named = {", ".join(f"{k}={x:g}" for k, x in law.params.items()): law for law in laws}
    if times is None:
        times = np.median([law.ppf(0.95) for law in laws]) * np.linspace(0, 1, 301)[1:]
    grid = style.panels(axes, 2, size=(4.6, 3.4))
    for ax, plot in zip(grid, (density, hazard), strict=True):
        plot(named, times, ax=ax).get_legend().remove()
    style.shared_legend(grid, style.is_ours(axes), columns=2)
    return grid
