"""Labels in letters that the default font lacks."""

import io
import pickle
import warnings

import pytest
from matplotlib.figure import Figure

import lifetime_bayes as lb

BORROWED = "\u306e"  # the one hiragana in the STIX fonts that come with Matplotlib
NOWHERE = "\U0003fff0\U0003fff1"  # not assigned, so in no font


def draw(unit):
    fit = lb.fit_classical(lb.LifetimeData([3, 5, 9, 12], unit=unit), "weibull")
    with warnings.catch_warnings(record=True, action="always") as caught:
        ax = lb.plots.survival(fit, ax=Figure().subplots())
        ax.figure.savefig(io.BytesIO(), format="png")
    return ax.xaxis.label, [str(x.message) for x in caught]


def test_letters_are_borrowed_from_an_installed_font():
    label, said = draw(BORROWED)
    assert (label.get_text(), said) == (f"Time ({BORROWED})", [])
    assert len(label.get_fontfamily()) == 2


def test_letters_that_no_font_has_give_one_warning():
    label, (said,) = draw(NOWHERE)
    assert label.get_text() == "Time (<U+3FFF0><U+3FFF1>)"
    assert "Install a font" in said


def test_a_report_warns_once_for_all_its_plots(tmp_path, quick_fit):
    data = lb.LifetimeData([3, 5, 9, 12], unit=NOWHERE)
    for fit in (lb.fit_classical(data, "exponential"), quick_fit(data, "exponential")):
        with pytest.warns(UserWarning, match="Install a font") as caught:
            fit.report(tmp_path / "report.html")
        assert len(caught) == 1


@pytest.mark.parametrize("unit", ["hours", "часы"])
def test_other_labels_keep_their_font(unit):
    label, said = draw(unit)
    assert (label.get_fontfamily(), said) == (["sans-serif"], [])


def test_plots_can_be_pickled():
    assert pickle.loads(pickle.dumps(lb.plots.survival)) is lb.plots.survival
