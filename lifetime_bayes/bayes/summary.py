"""A fit in words and one table, for a terminal or for Jupyter."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from .result import Fit

_WIDTH = 100
CAUTIONS = "Caution"


def number(x: float) -> str:
    """Show four significant digits, without an exponent for the sizes that lifetimes have."""
    return f"{x:.0f}" if 1e3 <= abs(x) < 1e8 else f"{x:.4g}"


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
    def shown(self) -> pd.DataFrame:
        """The table, after any medians."""
        table = self.table.copy()
        if self.medians:
            table.insert(0, "median", pd.Series(self.medians))
        return table

    def _format(self, x: float) -> str:
        return number(x) if self.decimals is None else f"{x:.{self.decimals}f}"

    def _parts(self) -> tuple[pd.DataFrame, list[str]]:
        notes = [f"{name}: {note.rstrip('.')}." for name, note in self.table.note.items() if note]
        return self.shown.drop(columns="note").rename_axis(None), notes

    def __repr__(self) -> str:
        figures, notes = self._parts()
        margin = 2 + max(map(len, self.facts))
        lines = [self.title, ""]
        for label, texts in self.facts.items():
            wrapped = [line for text in texts for line in textwrap.wrap(text, _WIDTH - margin)]
            lines += [(label * (i == 0)).ljust(margin) + line for i, line in enumerate(wrapped)]
        lines += ["", self.caption, figures.to_string(float_format=self._format)]
        if notes:
            lines += ["", *(textwrap.fill(note, _WIDTH, subsequent_indent="  ") for note in notes)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        figures, notes = self._parts()
        cell = 'style="text-align: left; vertical-align: top"'
        facts = "".join(
            f"<tr><th {cell}>{escape(label)}</th>"
            f"<td {cell}>{'<br>'.join(map(escape, texts))}</td></tr>"
            for label, texts in self.facts.items()
        )
        # The two classes keep MathJax from reading a user's dollar signs as formulas.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{escape(self.title)}</strong></p>"
            f"<table>{facts}</table><p>{escape(self.caption)}</p>"
            f"{figures.to_html(float_format=self._format, border=0)}"
            f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul></div>"
        )
