"""Plots of the data alone."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..data import as_data, nonparametric
from . import style
from .estimates import last_time

_MOST_ROWS = 150


def overview(data: Any, *, ax: style.Axes = None) -> style.Axes:
    """Draw a line for each unit, from its entry to its failure or censoring.

    Of more than 150 units, that many are shown, evenly spaced in order of time.
    """
    data, ax = as_data(data).merged(), style.one_panel(ax)
    units = np.unique(np.linspace(1, data.n, _MOST_ROWS).round())
    rows = np.searchsorted(data.count.cumsum(), units)
    lower, upper, width = data.lower[rows], data.upper[rows], min(1.5, 110 / units.size)
    ax.hlines(units, data.entry[rows], lower, color="#c8c8c8", linewidth=width)
    size = np.clip(250 / units.size, 2.5, 6)
    for mask, marker, index, label in (
        (data.exact[rows], "o", 1, "failed"),
        (data.right[rows], ">", 0, "still running"),
    ):
        if mask.any():
            marks = {"color": style.colour(index), "markersize": size, "markeredgewidth": 0}
            ax.plot(lower[mask], units[mask], marker, label=label, **marks)
    if (vague := (data.left | data.within)[rows]).any():
        bars = {"color": style.colour(2), "linewidth": 1.5 * width, "label": "failed within"}
        ax.hlines(units[vague], lower[vague], upper[vague], **bars)
    if (cut := data.cutoff[rows] < np.inf).any():
        ax.plot(data.cutoff[rows][cut], units[cut], "|", color=style.INK, label="cutoff")
    ax.set(xlabel=style.time_label(data), ylabel="Unit, in order of time")
    ax.set_xlim(0, 1.03 * data.cutoff[rows][cut].max(initial=last_time(data)) or 1)
    ax.yaxis.get_major_locator().set_params(integer=True)
    style.legend(ax, loc="lower right", markerscale=6 / size)
    return ax


def ttt(data: Any, *, ax: style.Axes = None) -> style.Axes:
    """Plot the scaled total time on test: above the diagonal for a hazard that rises."""
    table, ax = nonparametric.ttt(data), style.one_panel(ax)
    ax.plot([0, 1], [0, 1], "--", color=style.FAINT, label="constant hazard")
    ax.plot(
        [0, *table.failed],
        [0, *table.ttt],
        marker=".",
        markersize=4,
        label="the data",
        **style.line(0),
    )
    ax.set(
        xlabel="Share of the failures",
        ylabel="Scaled total time on test",
        xlim=(0, 1),
        ylim=(0, 1.02),
    )
    style.legend(ax, loc="lower right")
    return ax
