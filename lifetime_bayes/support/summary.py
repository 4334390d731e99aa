"""A fit in words and one table, for a terminal or for Jupyter."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .tables import WIDTH, Table, as_text

if TYPE_CHECKING:
    from ..bayes.posterior import Fit

CAUTIONS = "Caution"


def _verdict(fit: Fit) -> list[str]:
    checks, table = fit.diagnostics, fit.diagnostics.table
    figures = [
        f"R-hat {table.r_hat.max():.3f}",
        f"bulk ESS {table.ess_bulk.min():.0f}",
        f"tail ESS {table.ess_tail.min():.0f}",
    ]
    if fit.sampler == "nuts":
        figures.append(f"{checks.divergences} divergence{'s' * (checks.divergences != 1)}")
    if checks.cross_checked and checks.ok:
        figures.append("confirmed by smc")
    return [
        f"{'ok' if checks.ok else 'NOT OK'}: {', '.join(figures)}",
        *checks.problems,
        *checks.notes,
    ]


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A title, labelled lines, and a table whose ``note`` column becomes footnotes."""

    title: str
    facts: dict[str, list[str]]
    caption: str
    table: pd.DataFrame
    decimals: int | None = None
    medians: dict[str, float] = field(default_factory=dict)
    """Shown beside the table, where a mean cannot be."""

    @classmethod
    def of(cls, fit: Fit, priors: dict[str, str], table: pd.DataFrame, prob: float) -> Summary:
        """Summarise a fit."""
        chains, draws = fit._positions.shape[1:]
        facts = {
            **({CAUTIONS: list(fit.cautions)} if fit.cautions else {}),
            "Data": [str(fit.data), *fit.data.notes],
            **fit._target.facts(),
            "Priors": [f"{name}: {text}" for name, text in priors.items()],
            "Sampler": [f"{fit.sampler}, {chains} x {draws} draws, seed {fit.seed}"],
            "Checks": _verdict(fit),
        }
        facts["Sampler"] += fit.diagnostics.retries
        if not math.isnan(fit.log_evidence):
            facts["Evidence"] = [f"log {fit.log_evidence:.3f} +/- {fit.log_evidence_error:.3f}"]
        title = f"{fit.family.name} fit" + (f" to {fit.data.name}" if fit.data.name else "")
        caption, medians = f"Estimates, with {100 * prob:g}% HPD intervals", {}
        if table.note.str.contains("use the median").any():
            medians = {name: float(np.median(fit._values(name))) for name in table.index}
        return cls(title, facts, caption, table, medians=medians)

    @property
    def shown(self) -> Table:
        """The table, after any medians."""
        table = Table(self.table).rename_axis(None)
        if self.medians:
            table.insert(0, "median", pd.Series(self.medians))
        return table

    def __repr__(self) -> str:
        margin = 2 + max(map(len, self.facts))
        lines = [self.title, ""]
        for label, texts in self.facts.items():
            wrapped = [line for text in texts for line in textwrap.wrap(text, WIDTH - margin)]
            lines += [(label * (i == 0)).ljust(margin) + line for i, line in enumerate(wrapped)]
        return "\n".join([*lines, "", self.caption, self.shown.text(self.decimals)])

    def _repr_html_(self) -> str:
        cell = 'style="text-align: left; vertical-align: top"'
        facts = "".join(
            f"<tr><th {cell}>{escape(label)}</th>"
            f"<td {cell}>{'<br>'.join(map(escape, texts))}</td></tr>"
            for label, texts in self.facts.items()
        )
        return as_text(
            f"<p><strong>{escape(self.title)}</strong></p><table>{facts}</table>"
            f"<p>{escape(self.caption)}</p>{self.shown.html(self.decimals)}"
        )
