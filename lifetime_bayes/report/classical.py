"""The report of a classical fit."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..answers.labels import condition_labels
from ..classical.estimate import Estimate
from ..model.design import as_conditions
from ..plots.fonts import one_font_warning
from ..support.files import PathLike
from . import page

_FEW_FAILURES = 20


def _lives(fit: Estimate, at: Any, prob: float) -> pd.DataFrame:
    rows = [None] if at is None else as_conditions(at)[0].to_dict("records")
    places = [""] if at is None else [f"[{label}]" for label in condition_labels(at)]
    tables = (fit.ci(prob, quantile=list(page.LIVES.values()), at=row, seed=0) for row in rows)
    return pd.concat(
        table.set_axis([name + place for name in page.LIVES])
        for table, place in zip(tables, places, strict=True)
    )


def _verdict(fit: Estimate) -> str:
    if fit.at_boundary:
        return page.notice("bad", "Do not use these values as estimates.", [fit.note])
    if (failures := fit.data.n_failures) < _FEW_FAILURES:
        detail = (
            f"With {failures} failure{'s' * (failures != 1)} they hold the truth less often than "
            "they state. Profile intervals do better, and those of lb.fit better still."
        )
        return page.notice("doubt", "These intervals are probably too narrow.", [detail])
    return page.notice("good", "A best fit was found. Judge the family itself by the plots.", [])


@one_font_warning
def write_classical_report(fit: Estimate, path: PathLike, prob: float, at: Any) -> None:
    """Write the page of `ClassicalFit.report`."""
    page.check_name(path)
    summary, at = fit._summary(prob), page.usual_conditions(fit) if at is None else at
    sections = {}
    if not fit.at_boundary:
        sections[page.life_heading(fit, prob, "confidence")] = page.table(_lives(fit, at, prob))
    sections[summary.caption] = page.table(summary.shown)
    sections["How well it fits"] = page.curves(fit, at, prob)
    page.write(path, summary, _verdict(fit), sections)
