"""The parts that every report has: one self-contained HTML page, its tables and its figures."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from .._version import __version__
from ..answers.base import Answers
from ..answers.labels import condition_labels
from ..data import informative
from ..model.design import as_conditions
from ..plots import hazard, incidence, probability_paper, survival
from ..plots.fit_quality import has_points
from ..support.files import PathLike, write_atomically
from ..support.summary import CAUTIONS, Summary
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
_MOST_CONDITIONS = 5
LIVES = {"B10 life": 0.1, "Median life": 0.5}


def items(texts: Iterable[str], kind: str = "") -> str:
    listed = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="{kind}">{listed}</ul>' if listed else ""


def table(figures: pd.DataFrame) -> str:
    names = {"hpd_lower": "HPD lower", "hpd_upper": "HPD upper"}
    cells, notes = Table(figures).parts(html=True)
    html = cells.replace("NaN", "none").rename(columns=names).rename_axis(None).to_html(border=0)
    return f'<div class="wide">{html}</div>{items(notes, "notes")}'


def figure(
    plot: Callable, fit: Answers, caption: str, several: bool = False, **options: Any
) -> str:
    from matplotlib.figure import Figure

    canvas, image = Figure(figsize=(5.4, 3.7), layout="constrained"), io.BytesIO()
    if several:
        plot(fit, axes=canvas, **options)
    else:
        plot(fit, ax=canvas.subplots(), **options).spines[["top", "right"]].set_visible(False)
    canvas.savefig(image, format="png", dpi=130, metadata={"Software": None})
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    return (
        f'<figure class="{"full" * several}"><img src="{source}" alt="{escape(caption)}" '
        f'width="{96 * canvas.get_figwidth():.0f}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def usual_conditions(fit: Answers) -> pd.DataFrame | None:
    """Return the conditions of a regression's data, or a spread of them if they are many."""
    design = fit._target.design
    if design is None or not design.columns:
        return None
    found = informative(fit.data).covariates[design.columns].drop_duplicates()  # type: ignore[index]
    found = found.sort_values(design.columns)
    return found.iloc[:: -(-len(found) // _MOST_CONDITIONS)]


def notice(kind: str, headline: str, details: Iterable[str]) -> str:
    """Return a box whose `kind` is ``"good"``, ``"doubt"`` or ``"bad"``."""
    return f'<div class="verdict {kind}"><p><strong>{headline}</strong></p>{items(details)}</div>'


def curves(fit: Answers, at: Any, prob: float, *others: str) -> str:
    """Return the plots that hold any kind of fit against its data, with `others` among them."""
    captions = {
        survival: "Survival, over the estimate from the data alone.",
        hazard: "Hazard: the failure rate among the units still running.",
    }
    shown = [figure(plot, fit, text, at=at, prob=prob) for plot, text in captions.items()]
    if fit.family.modes:
        first = None if at is None else as_conditions(at)[0].iloc[:1]
        where = "" if first is None else f", at {condition_labels(first)[0]}"
        caption = f"The share of units that has failed by each mode{where}."
        shown.append(figure(incidence, fit, caption, at=first, prob=prob))
    shown += others
    if has_points(fit):
        caption = "Weibull paper: the points should follow the curve."
        shown.append(figure(probability_paper, fit, caption, prob=prob))
    return f'<div class="plots">{"".join(shown)}</div>'


def life_heading(fit: Answers, prob: float, kind: str) -> str:
    """Return the heading of the B10 and median lives."""
    unit = f" ({fit.data.unit})" if fit.data.unit else ""
    return f"Life{unit}, with {100 * prob:g}% {kind} intervals"


def check_name(path: PathLike) -> None:
    """Refuse a name that promises anything but HTML."""
    if Path(path).suffix.lower() not in ("", ".html", ".htm"):
        raise ValueError(f"A report is HTML, so name it such as report.html, not {path}.")


def write(path: PathLike, summary: Summary, verdict: str, sections: dict[str, str]) -> None:
    """Write the page: the verdict, the summary's facts, and each section under its heading."""
    facts = "".join(
        f"<tr><th>{escape(label)}</th><td>{'<br>'.join(map(escape, texts))}</td></tr>"
        for label, texts in summary.facts.items()
        if label != CAUTIONS
    )
    sections = {
        "Data and model": f'<div class="wide"><table class="facts">{facts}</table></div>'
    } | sections
    body = "\n".join(f"<h2>{escape(heading)}</h2>\n{part}" for heading, part in sections.items())
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(summary.title)}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{escape(summary.title)}</h1>\n{verdict}\n{body}\n"
        f"<footer>Made with lifetime_bayes {__version__}.</footer></body></html>\n"
    )
    with write_atomically(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="backslashreplace")
