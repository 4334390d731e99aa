"""Plots that show whether the chains have mixed, from ArviZ's statistics."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from ..numerics.draws import arviz_stats
from ..samplers.diagnostics import convergence
from . import style
from .draws import Names, chosen_chains


def _by_chain(
    fit: Any,
    parameters: Names,
    axes: Any,
    xlabel: str,
    panel: Callable[[style.Axes, np.ndarray], Any],
) -> np.ndarray:
    """Draw a panel for each parameter; `panel` returns x values and a row of y for each chain."""
    draws = chosen_chains(fit, parameters)[0]
    checks = getattr(fit, "diagnostics", None)
    table = checks.table if checks else convergence(np.array([*draws.values()]), [*draws], False)
    grid = style.panels(axes, len(draws))
    for ax, (name, values) in zip(grid, draws.items(), strict=True):
        x, rows, options = panel(ax, values)
        for chain, row in enumerate(rows):
            ax.plot(x, row, color=style.colour(chain), label=f"chain {chain}", **options)
        row = table.loc[name]
        title = f"{name}: R-hat {row.r_hat:.3f}, ESS {row.ess_bulk:.0f}"
        ax.set_title(style.text(title), loc="left", fontsize="medium")
        ax.set_xlabel(xlabel)
    style.shared_legend(grid, style.is_ours(axes))
    return grid


def trace(fit: Any, parameters: Names = None, *, axes: Any = None) -> np.ndarray:
    """Plot each chain's draws in order; they should overlap as one steady band.

    This and the other plots of convergence take a fit, or any trace that `diagnose` takes.
    """
    diverged = np.flatnonzero(chosen_chains(fit, parameters)[1].any(0))

    def panel(ax: style.Axes, values: np.ndarray) -> Any:
        ax.set_yscale("log" if style.spans_decades(values) else "linear")
        for draw in diverged[:500]:
            ax.axvline(draw, ymax=0.06, color=style.INK, linewidth=1)
        return np.arange(values.shape[1]), values, {"linewidth": 0.6, "alpha": 0.7}

    return _by_chain(fit, parameters, axes, "Draw", panel)


def rank(fit: Any, parameters: Names = None, *, axes: Any = None) -> np.ndarray:
    """Plot each chain's share of the pooled ranks; all should stay near the even share."""

    def panel(ax: style.Axes, values: np.ndarray) -> Any:
        ranks = arviz_stats().compute_ranks(values.ravel(), relative=True).reshape(values.shape)
        edges = np.linspace(0, 1, 11)
        counts = np.array([np.histogram(row, edges)[0] for row in ranks]) / values.shape[1] * 10
        ess = max(float(arviz_stats().ess(values)), 400) / len(values)
        margin = 2.6 * np.sqrt(9 / ess * (1 - 1 / len(values)))
        ax.axhspan(1 - margin, 1 + margin, color=style.FAINT, alpha=0.2, label="chance (99%)")
        ax.set(ylabel="Share / even share", ylim=(0, max(2, 1.05 * counts.max())))
        return edges[:-1] + 0.05, counts, {"marker": "o", "markersize": 3, "linewidth": 1.2}

    return _by_chain(fit, parameters, axes, "Rank among all draws", panel)


def autocorrelation(
    fit: Any, parameters: Names = None, *, lags: int = 40, axes: Any = None
) -> np.ndarray:
    """Plot each chain's autocorrelation, of ranks so that a few far draws do not hide it."""

    def panel(ax: style.Axes, values: np.ndarray) -> Any:
        ranks = arviz_stats().compute_ranks(values.ravel()).reshape(values.shape).astype(float)
        with np.errstate(all="ignore"):
            rows = arviz_stats().autocorr(ranks)[:, : lags + 1]
        ax.axhline(0, color=style.FAINT, linewidth=0.8)
        ax.set(ylabel="Autocorrelation", ylim=(-0.4, 1.05))
        return np.arange(rows.shape[1]), rows, {"linewidth": 1.2}

    return _by_chain(fit, parameters, axes, "Lag", panel)


def running_mean(fit: Any, parameters: Names = None, *, axes: Any = None) -> np.ndarray:
    """Plot each chain's mean so far; a late jump shows a mean that rests on a few draws."""

    def panel(ax: style.Axes, values: np.ndarray) -> Any:
        count = np.arange(1, values.shape[1] + 1)
        ax.axhline(values.mean(), color=style.INK, linewidth=0.8, linestyle="--", label="all draws")
        settled = slice(len(count) // 50, None)
        return count[settled], (values.cumsum(1) / count)[:, settled], {"linewidth": 1.2}

    return _by_chain(fit, parameters, axes, "Draws", panel)


def pairs(fit: Any, parameters: Names = None, *, axes: Any = None) -> np.ndarray:
    """Plot each pair of parameters, with divergences marked and log axes across decades."""
    chains, diverging = chosen_chains(fit, parameters)
    draws, diverged = {name: x.ravel() for name, x in chains.items()}, np.flatnonzero(diverging)
    if len(draws) < 2:
        raise ValueError("pairs needs at least two sampled parameters.")
    couples = list(combinations(draws, 2))
    grid = style.panels(axes, len(couples), columns=3, size=(3.2, 2.9))
    for ax, (first, second) in zip(grid, couples, strict=True):
        x, y = draws[first], draws[second]
        every = max(1, x.size // 4000)
        dots = {"linewidths": 0, "rasterized": True}
        ax.scatter(x[::every], y[::every], s=5, alpha=0.25, color=style.colour(0), **dots)
        if diverged.size:
            marks = {"marker": "x", "s": 18, "color": style.colour(1), "linewidths": 1}
            ax.scatter(x[diverged], y[diverged], label=f"{diverged.size} divergent", **marks)
        ax.set(xlabel=style.text(first), ylabel=style.text(second))
        ax.set_xscale("log" if style.spans_decades(x) else "linear")
        ax.set_yscale("log" if style.spans_decades(y) else "linear")
    style.shared_legend(grid, style.is_ours(axes))
    return grid
