"""The report of a Bayesian fit."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..answers.estimation import estimates
from ..answers.losses import SELF, Losses
from ..bayes.posterior import Posterior
from ..plots import posterior, predictive_check, trace
from ..plots.fonts import one_font_warning
from ..support.files import PathLike
from . import page

_MOST_SIMULATED = 50_000


def _lives(fit: Posterior, at: Any, prob: float) -> pd.DataFrame:
    parts = []
    for name, share in page.LIVES.items():
        draws = fit.quantile(share, at).drop_vars("p").rename(name)
        table = estimates(draws, SELF(), prob).rename(columns={"SELF": "posterior mean"})
        table.insert(0, "posterior median", draws.median(["chain", "draw"]).values.ravel())
        parts.append(table)
    return pd.concat(parts)


def _verdict(fit: Posterior) -> str:
    checks = fit.diagnostics
    if checks.ok:
        headline = "The sampling passed every check. Judge the family itself by the plots."
    else:
        headline = "Do not use these estimates: the fit failed its checks."
    verdict = page.notice("good" if checks.ok else "bad", headline, checks.problems + checks.notes)
    if not fit.cautions:
        return verdict
    cautions = page.notice("doubt", "Read these figures with caution.", fit.cautions)
    return cautions + verdict if checks.ok else verdict + cautions


@one_font_warning
def write_report(fit: Posterior, path: PathLike, losses: Losses, prob: float, at: Any) -> None:
    """Write the page of `Fit.report`."""
    page.check_name(path)
    summary, at = fit.summary(losses, prob), page.usual_conditions(fit) if at is None else at
    caption, simulated = "The data should look like one of the simulated tests.", ""
    if fit.data.n <= _MOST_SIMULATED:
        simulated = page.figure(predictive_check, fit, caption)
    caption = "Posteriors with their priors and estimates."
    posteriors = page.figure(posterior, fit, caption, True, losses=losses, prob=prob)
    chains = page.figure(trace, fit, "The chains should overlap as one steady band.", True)
    sections = {
        page.life_heading(fit, prob, "HPD"): page.table(_lives(fit, at, prob)),
        summary.caption: page.table(summary.shown) + posteriors,
        "How well it fits": page.curves(fit, at, prob, simulated),
        "Convergence": page.table(fit.diagnostics.table) + chains,
    }
    page.write(path, summary, _verdict(fit), sections)
