"""Plots that hold a fit against its data, or against other fits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..bayes.posterior import Posterior
from ..checks.misfit import residuals
from ..classical.estimate import Estimate
from ..data.risk_sets import best_stretch, entering
from ..distributions.registry import family
from . import style
from .estimates import estimate_line, last_time
from .series import Series, as_series

_PAPER = np.array(
    [1e-6, 1e-5, 1e-4, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.632, 0.9, 0.99]
)


def _residuals(result: Any) -> Series:
    """Return each unit's cumulative hazard, which is standard exponential if the model holds."""
    target, draws = result._target, result._positions
    best = (target.log_prior(draws) + target.at_draws(draws)).argmax()
    position = draws.reshape(len(draws), -1)[:, best]
    data, law = residuals(target, position), family("Exponential").freeze(1)
    return Series(f"{result.family.name} residuals", law, data, result)


def _with_data(fits: Any, at: Any = None) -> list[Series]:
    regression = getattr(getattr(fits, "_target", None), "design", None)
    series = [_residuals(fits)] if regression and at is None else as_series(fits, at)
    if not any(x.data and x.data.n_failures for x in series):
        raise ValueError("This plot needs a fit to data with at least one failure.")
    return series


def _points(series: Series) -> tuple[np.ndarray, np.ndarray]:
    """Return times, and the nonparametric share failed: at an exact failure, mid-step."""
    if series.data is None:
        return np.empty(0), np.empty(0)
    times, levels = estimate_line(series.data)
    before, after, exact = levels[1:-1:2], levels[2::2], times[1:-1:2] == times[2:-1:2]
    failed = series.placed(np.where(exact, (before + after) / 2, after))
    kept = np.flatnonzero((failed > 1e-9) & (failed < 1 - 1e-9) & (before - after > 1e-7))
    kept = kept[:: max(1, kept.size // 1000)]
    return times[2:-1:2][kept], failed[kept]


def has_points(fit: Any) -> bool:
    """Say whether a fit's data have anything to show on probability paper."""
    return bool(fit.data.n_failures and _points(_with_data(fit)[0])[0].size)


def _dots(ax: style.Axes, x: np.ndarray, y: np.ndarray, index: int, label: str | None) -> None:
    marks = {"color": style.colour(index), "markersize": 4, "alpha": 0.8, "markeredgewidth": 0}
    ax.plot(x, y, "os^Dv"[index % 5], label=label and style.text(label), **marks)


def _against_diagonal(ax: style.Axes, xlabel: str, ylabel: str) -> style.Axes:
    top = max(ax.get_xlim()[1], ax.get_ylim()[1])
    ax.plot([0, top], [0, top], color=style.FAINT, linewidth=1, zorder=0)
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0, top), ylim=(0, top))
    style.legend(ax)
    return ax


def pp(fits: Any, *, at: Any = None, ax: style.Axes = None) -> style.Axes:
    """Plot the fitted share failed against the nonparametric one.

    A regression without `at` is judged by the residuals of all its units, here and in `qq` and
    `probability_paper`.
    """
    series, ax = _with_data(fits, at), style.one_panel(ax)
    for index, x in enumerate(series):
        times, failed = _points(x)
        _dots(ax, failed, x.summarise("cdf", times, 0.5)[1], index, x.label)
    return _against_diagonal(ax, "Share failed, from the data", "Share failed, fitted")


def qq(fits: Any, *, at: Any = None, ax: style.Axes = None) -> style.Axes:
    """Plot fitted quantiles against the times at which the data reach the same share."""
    series, ax = _with_data(fits, at), style.one_panel(ax)
    for index, x in enumerate(series):
        times, failed = _points(x)
        _dots(ax, times, x.summarise("ppf", failed, 0.5)[1], index, x.label)
    data = next(x.data for x in series if x.data)
    labels = (style.time_label(data, f"{kind} quantile") for kind in ("Observed", "Fitted"))
    return _against_diagonal(ax, *labels)


def probability_paper(
    fits: Any, *, at: Any = None, prob: float = 0.95, ax: style.Axes = None
) -> style.Axes:
    """Plot data and fits on Weibull paper, where a Weibull distribution is a straight line."""
    series, ax = _with_data(fits, at), style.one_panel(ax)
    points = [_points(x) for x in series]
    times, shares = (np.concatenate(column) for column in zip(*points, strict=True))
    if not times.size:
        raise ValueError("The data give no share failed between 0 and 1 to plot.")
    ends = [last_time(x.data) if x.data else float(np.median(x.law.ppf(0.5))) for x in series]
    t = np.geomspace(times.min() / 1.5, 1.3 * max(ends), 150)
    shared = len({x.data for x in series}) == 1
    with np.errstate(divide="ignore"):
        for index, (x, (time, failed)) in enumerate(zip(series, points, strict=True)):
            lower, middle, upper = np.log(x.summarise("cumhazard", t, prob)).clip(-999)
            ax.plot(t, middle, label=style.text(x.label), **style.line(index))
            ax.fill_between(t, lower, upper, color=style.colour(index), alpha=0.15, linewidth=0)
            if not (shared and index):
                _dots(ax, time, np.log(-np.log1p(-failed)), 6 if shared else index, "data" * shared)
    ticks, reach = np.log(-np.log1p(-_PAPER)), np.log(-np.log1p(-shares))
    ax.set_yticks(ticks, [f"{100 * p:g}" for p in _PAPER])
    ax.set(xscale="log", xlim=t[[0, -1]], ylim=(reach.min() - 1, min(reach.max() + 1.5, 2.2)))
    ax.set(xlabel=style.time_label(next(x.data for x in series if x.data)), ylabel="Failed (%)")
    style.plain_log_axis(ax.xaxis)
    ax.grid(color="#e5e5e5")
    style.legend(ax, loc="upper left")
    return ax


def profile(
    fit: Estimate, parameter: str, *, prob: float = 0.95, ax: style.Axes = None
) -> style.Axes:
    """Plot the profile log-likelihood of one parameter, with the level that bounds its interval."""
    from scipy.special import chdtri

    if not isinstance(fit, Estimate):
        raise TypeError("profile takes the result of lb.fit_classical.")
    curve, ax = fit.profile(parameter), style.one_panel(ax)
    ax.plot(curve.index, curve, label="profile", **style.line(0))
    ax.plot(fit.params[parameter], fit.loglik, "o", color=style.colour(1), label="maximum")
    level = fit.loglik - chdtri(1, 1 - prob) / 2
    ax.axhline(level, color=style.FAINT, linestyle="--", label=f"{100 * prob:g}% limit")
    ax.set(xlabel=style.text(parameter), ylabel="Log-likelihood")
    if style.spans_decades(curve.index.to_numpy()):
        ax.set_xscale("log")
    style.legend(ax)
    return ax


def predictive_check(
    fit: Posterior, *, draws: int = 60, seed: int | None = 0, ax: style.Axes = None
) -> style.Axes:
    """Plot the data's survival estimate among those of tests simulated from the posterior."""
    copies, ax = fit.posterior_predictive(draws, seed=seed), style.one_panel(ax)
    stretch = best_stretch(fit.data)
    for index, copy in enumerate(entering(x, *stretch) for x in copies):
        thin = {"color": style.colour(0), "alpha": 0.25, "linewidth": 0.7}
        ax.plot(*estimate_line(copy), label=None if index else "simulated tests", **thin)
    ax.plot(*estimate_line(fit.data), color=style.INK, linewidth=1.8, label="the data")
    ax.set(xlabel=style.time_label(fit.data), ylabel="Survival probability")
    ax.set_xlim(0, 1.15 * last_time(fit.data) or 1)
    style.flag(ax, fit)
    style.legend(ax)
    return ax


def comparison(table: Any, *, ax: style.Axes = None) -> style.Axes:
    """Plot each family's predictive accuracy below the best, with two standard errors."""
    rows = table[table.elpd_diff.notna()]
    if rows.empty:
        raise ValueError("No family in this comparison has a sound fit.")
    ax, y = style.one_panel(ax, height=1.2 + 0.32 * len(rows)), -np.arange(len(rows))
    for sound, face, label in ((True, style.colour(0), None), (False, "white", "fit not ok")):
        if (chosen := (rows.ok == sound).to_numpy()).any():
            marks = {"fmt": "o", "color": style.colour(0), "markerfacecolor": face, "label": label}
            ax.errorbar(rows.elpd_diff[chosen], y[chosen], xerr=2 * rows.dse[chosen], **marks)
    ax.axvline(0, color=style.FAINT, linewidth=1, zorder=0)
    ax.set_yticks(y, [style.text(name) for name in rows.index])
    ax.set(
        ylim=(y[-1] - 0.6, 0.6), xlabel="elpd_loo less the best family's, with 2 standard errors"
    )
    style.legend(ax)
    return ax
