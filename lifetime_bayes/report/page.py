"""A fit as one self-contained HTML page."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from .. import plots
from .._version import __version__
from ..answers.estimation import estimates
from ..answers.losses import SELF, Losses
from ..bayes.posterior import Fit
from ..data import informative
from ..plots.fit_quality import has_points
from ..support.files import PathLike, write_atomically
from ..support.summary import CAUTIONS
from ..support.tables import Table

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2rem; font-size: 1.2rem }
.verdict { padding: .2rem 1rem; border-left: 6px solid #009e73; background: #eef8f4 }
.verdict.bad { border-color: #d55e00; background: #fdf0e8 }
.verdict.doubt { border-color: #e69f00; background: #fdf6e3; margin: .6rem 0 }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #ddd; text-align: right }
tbody th, .facts td { text-align: left; vertical-align: top }
.plots { display: flex; flex-wrap: wrap; gap: 1rem }
figure { margin: 0; flex: 1 1 26rem }
figure.full { flex-basis: 100% }
img { max-width: 100%; height: auto }
figcaption, footer, .notes { color: #555; font-size: .9rem }
footer { margin-top: 2rem }
"""
_MOST_CONDITIONS, _MOST_SIMULATED = 5, 50_000


def _items(texts: Iterable[str], kind: str = "") -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="{kind}">{items}</ul>' if items else ""


def _table(table: pd.DataFrame) -> str:
    names = {"hpd_lower": "HPD lower", "hpd_upper": "HPD upper"}
    cells, notes = Table(table).parts(html=True)
    html = cells.replace("NaN", "none").rename(columns=names).rename_axis(None).to_html(border=0)
    return f'<div class="wide">{html}</div>{_items(notes, "notes")}'


def _figure(plot: Callable, fit: Fit, caption: str, several: bool = False, **options: Any) -> str:
    from matplotlib.figure import Figure

    figure, image = Figure(figsize=(5.4, 3.7), layout="constrained"), io.BytesIO()
    if several:
        plot(fit, axes=figure, **options)
    else:
        plot(fit, ax=figure.subplots(), **options).spines[["top", "right"]].set_visible(False)
    figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return (
        f'<figure class="{"full" * several}"><img src="{source}" alt="{escape(caption)}" '
        f'width="{96 * figure.get_figwidth():.0f}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _usual_conditions(fit: Fit) -> pd.DataFrame | None:
    """Return the conditions of a regression's data, or a spread of them if they are many."""
    design = fit._target.design
    if design is None or not design.columns:
        return None
    table = informative(fit.data).covariates[design.columns].drop_duplicates()  # type: ignore[index]
    table = table.sort_values(design.columns)
    return table.iloc[:: -(-len(table) // _MOST_CONDITIONS)]


def _lives(fit: Fit, at: Any, prob: float) -> pd.DataFrame:
    parts = []
    for name, share in (("B10 life", 0.1), ("Median life", 0.5)):
        draws = fit.quantile(share, at).drop_vars("p").rename(name)
        table = estimates(draws, SELF(), prob).rename(columns={"SELF": "posterior mean"})
        table.insert(0, "posterior median", draws.median(["chain", "draw"]).values.ravel())
        parts.append(table)
    return pd.concat(parts)


def _verdict(fit: Fit) -> str:
    checks = fit.diagnostics
    if checks.ok:
        headline = "The sampling passed every check. Judge the family itself by the plots."
    else:
        headline = "Do not use these estimates: the fit failed its checks."
    details = _items([*checks.problems, *checks.notes])
    kind = "verdict" if checks.ok else "verdict bad"
    verdict = f'<div class="{kind}"><p><strong>{headline}</strong></p>{details}</div>'
    if not fit.cautions:
        return verdict
    heading = "<p><strong>Read these figures with caution.</strong></p>"
    cautions = f'<div class="verdict doubt">{heading}{_items(fit.cautions)}</div>'
    return cautions + verdict if checks.ok else verdict + cautions


def write_report(fit: Fit, path: PathLike, losses: Losses, prob: float, at: Any) -> None:
    """Write the page of `Fit.report`."""
    if Path(path).suffix.lower() not in ("", ".html", ".htm"):
        raise ValueError(f"A report is HTML, so name it such as report.html, not {path}.")
    summary, at = fit.summary(losses, prob), _usual_conditions(fit) if at is None else at
    facts = "".join(
        f"<tr><th>{escape(label)}</th><td>{'<br>'.join(map(escape, texts))}</td></tr>"
        for label, texts in summary.facts.items()
        if label != CAUTIONS
    )
    shown = {"at": at, "prob": prob}
    curves = [
        _figure(plots.survival, fit, "Survival, over the estimate from the data alone.", **shown),
        _figure(
            plots.hazard, fit, "Hazard: the failure rate among the units still running.", **shown
        ),
    ]
    if fit.data.n <= _MOST_SIMULATED:
        caption = "The data should look like one of the simulated tests."
        curves.append(_figure(plots.predictive_check, fit, caption))
    if has_points(fit):
        caption = "Weibull paper: the points should follow the curve."
        curves.append(_figure(plots.probability_paper, fit, caption, prob=prob))
    caption = "Posteriors with their priors and estimates."
    posteriors = _figure(plots.posterior, fit, caption, True, losses=losses, prob=prob)
    chains = _figure(plots.trace, fit, "The chains should overlap as one steady band.", True)
    unit = f" ({fit.data.unit})" if fit.data.unit else ""
    sections = {
        "Data and model": f'<div class="wide"><table class="facts">{facts}</table></div>',
        f"Life{unit}, with {100 * prob:g}% HPD intervals": _table(_lives(fit, at, prob)),
        summary.caption: _table(summary.shown) + posteriors,
        "How well it fits": f'<div class="plots">{"".join(curves)}</div>',
        "Convergence": _table(fit.diagnostics.table) + chains,
    }
    body = "\n".join(f"<h2>{escape(heading)}</h2>\n{part}" for heading, part in sections.items())
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(summary.title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{escape(summary.title)}</h1>\n{_verdict(fit)}\n{body}\n"
        f"<footer>Made with lifetime_bayes {__version__}.</footer></body></html>\n"
    )
    with write_atomically(path) as temporary:
        temporary.write_text(page, encoding="utf-8")
