"""The results of a study, and their summary."""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..support.files import PathLike, write_atomically, write_csv
from ..support.tables import Table, as_text, number, wrapped
from .replication import STATUSES

if TYPE_CHECKING:
    import xarray as xr

_COUNTS = [status.replace(" ", "_") for status in STATUSES[1:]]
_SHOWN = ["bias", "rmse", "length", "coverage", "used", *_COUNTS, "no_estimate", "few_draws"]
_LABELS = ["n", "censoring", "method", "loss", "parameter"]
_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
}


def _mean(values: np.ndarray) -> tuple[float, float]:
    if not values.size:
        return math.nan, math.nan
    return values.mean(), np.sqrt(
        ((values - values.mean()) ** 2).sum() / (values.size * (values.size - 1))
    )


def _median(values: np.ndarray) -> tuple[float, float]:
    """Return a median, with the error that the binomial law of its rank gives it."""
    if not values.size:
        return math.nan, math.nan
    margin = min(0.5, 1 / math.sqrt(values.size))
    low, high = np.quantile(values, [0.5 - margin, 0.5 + margin], method="nearest")
    return np.median(values), (high - low) / 4 if values.size > 4 else math.nan


def _figures(
    truth: float, values: np.ndarray, gaps: np.ndarray
) -> Iterator[tuple[str, float, float]]:
    """Yield each figure with its Monte Carlo error, from rows of estimate, lower and upper."""
    errors, (lower, upper) = values[:, 0] - truth, values[~np.isnan(values).any(1), 1:].T
    mse, spread = _mean(errors**2)
    yield "mean", *_mean(values[:, 0])
    yield "bias", *_mean(errors)
    yield "mse", mse, spread
    yield "rmse", np.sqrt(mse), spread / (2 * np.sqrt(mse))
    yield "median_bias", *_median(errors)
    yield "median_squared_error", *_median(errors**2)
    yield "median_absolute_error", *_median(np.abs(errors))
    yield "lower", *_mean(lower)
    yield "upper", *_mean(upper)
    yield "length", *_mean(upper - lower)
    yield "coverage", *_mean(((lower <= truth) & (truth <= upper)).astype(float))
    for name, column in zip(("d_abs", "d_max"), gaps.T, strict=True):
        yield name, *_mean(column[~np.isnan(column)])


def _main_columns(table: pd.DataFrame, figures: Any = None) -> list[str]:
    """Name the labels that vary, the chosen figures, and the counts that are not all 0."""
    labels = [x for x in _LABELS if x in ("n", "method", "parameter") or table[x].nunique() > 1]
    counts = [name for name in _SHOWN[4:] if table[name].any() or name == "used"]
    return list(dict.fromkeys([*labels, *(figures or _SHOWN[:4]), *counts]))


class Study:
    """The results of `simulation_study`.

    Attributes
    ----------
    dataset : xarray.Dataset
        Every replication: ``estimate``, ``lower`` and ``upper`` by ``n``, ``censoring``,
        ``estimator``, ``parameter`` and ``replication``; each fit's ``status``, ``d_abs`` and
        ``d_max``; each sample's ``failures``; and the ``truth``. ``Study(dataset)`` restores a
        study from it.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset

    def summary(self, include: str = "ok") -> pd.DataFrame:
        """Summarise each estimator of each quantity, at each sample size and censoring.

        Parameters
        ----------
        include : {"ok", "all"}
            Whether the figures rest on the sound fits alone, or also on those that ran to a
            boundary or did not converge.

        Returns
        -------
        pandas.DataFrame
            The ``mean`` estimate, ``bias``, ``mse`` and ``rmse``, the medians of the error and of
            its square and size, the intervals' mean ``lower``, ``upper`` and ``length``, their
            ``coverage``, ``d_abs`` and ``d_max``, each with its ``_mcse``. ``used`` counts the
            replications behind them; ``boundary``, ``not_converged``, ``failed`` and
            ``no_estimate`` (a sound fit whose estimate does not exist) count the others.
            ``few_draws`` counts the Bayes estimates used that rest on a few posterior draws.
        """
        if include not in ("ok", "all"):
            raise ValueError(f"include must be 'ok' or 'all', not {include!r}.")
        data, rows = self.dataset, []
        values = np.stack([data[name].values for name in ("estimate", "lower", "upper")], axis=-1)
        gaps, statuses = np.stack([data["d_abs"], data["d_max"]], axis=-1), data["status"].values
        labels = {name: data[name].values.tolist() for name in (*_LABELS, "truth")}
        for i, j, k, m in product(*map(range, values.shape[:4])):
            row = {
                name: labels[name][x] for name, x in zip(labels, (i, j, k, k, m, m), strict=True)
            }
            status, known = statuses[i, j, k], ~np.isnan(values[i, j, k, m, :, 0])
            used = known & ((status == "ok") | (include == "all"))
            with np.errstate(all="ignore"):
                for name, x, error in _figures(
                    row["truth"], values[i, j, k, m, used], gaps[i, j, k, used]
                ):
                    row |= {name: x, f"{name}_mcse": error}
            counts = {
                name: (status == x).sum() for name, x in zip(_COUNTS, STATUSES[1:], strict=True)
            }
            counts["few_draws"] = (data["few_draws"].values[i, j, k, m] & used).sum()
            rows.append(
                {
                    **row,
                    "used": used.sum(),
                    **counts,
                    "no_estimate": (~known & (status == "ok")).sum(),
                }
            )
        table = Table(rows)
        main = _main_columns(table)
        return table.hiding([name for name in table if name not in main])

    def _brief(self, columns: Any = None, include: str = "ok") -> pd.DataFrame:
        table = self.summary(include)
        return table[_main_columns(table, columns)]

    def to_csv(self, path: PathLike, include: str = "ok") -> None:
        """Write the whole `summary` as CSV."""
        write_csv(self.summary(include), path)

    def to_latex(
        self, path: PathLike | None = None, columns: list[str] | None = None, include: str = "ok"
    ) -> str:
        """Return, and write if asked, a booktabs table of some `columns` of the `summary`.

        Monte Carlo errors follow in brackets. The counts of unusable fits are always shown.
        """
        table, errors = self._brief(columns, include), self.summary(include)

        def cell(name: str, row: int) -> str:
            value = table[name][row]
            if not isinstance(value, float):
                return "".join(_LATEX.get(character, character) for character in str(value))
            if math.isnan(value):
                return "--"
            error = errors[f"{name}_mcse"][row] if f"{name}_mcse" in errors else math.nan
            return (f"{value:.3g}" + f" ({error:.2g})" * math.isfinite(error)).replace("-", "$-$")

        layout = "".join("l" if name in _LABELS[1:] else "r" for name in table)
        header = " & ".join(name.replace("_", " ") for name in table)
        body = (" & ".join(cell(name, row) for name in table) + r" \\" for row in table.index)
        lines = [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", header + r" \\", r"\midrule"]
        text = "\n".join([*lines, *body, r"\bottomrule", r"\end{tabular}", ""])
        if path is not None:
            with write_atomically(path) as temporary:
                temporary.write_text(text, encoding="utf-8")
        return text

    def _captions(self) -> list[str]:
        attrs, status = self.dataset.attrs, self.dataset["status"]
        size = self.dataset.sizes["replication"]
        captions = [f"{size} replications from {attrs['distribution']}, seed {attrs['seed']}"]
        if (status != "ok").any():
            captions.append("The figures leave out the fits counted at the right, so they flatter.")
        if self.dataset["few_draws"].any():
            captions.append("few_draws: estimates that are unreliable, as under too large a delta.")
        return captions + ([f"First failure: {attrs['error']}"] if attrs["error"] else [])

    def __repr__(self) -> str:
        title, *notes = map(wrapped, self._captions())
        table = self._brief()
        table = table.set_index([name for name in _LABELS if name in table])
        with pd.option_context("display.max_rows", None):
            return "\n\n".join([title, table.text(), *notes])

    def _repr_html_(self) -> str:
        title, *notes = (f"<p>{escape(text)}</p>" for text in self._captions())
        table = self._brief().to_html(index=False, float_format=number, border=0)
        return as_text(title + table + "".join(notes))
