"""Plots draw what the fit says, for every kind of data; and the report."""

import io
import re
import warnings

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import lifetime_bayes as lb

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

HOSTILE = r"<script>$\frac{$ & co"
DATA = {
    "complete": lb.load_dataset("guinea_pigs"),
    "censored": lb.load_dataset("generator_fans").replace(unit=HOSTILE, name=HOSTILE),
    "interval": lb.LifetimeData.interval(
        [0, 1, 2, 4, 2], [1, 2, 4, np.inf, 3], count=[2, 5, 9, 4, 1]
    ),
}
ONE_PANEL = ["survival", "cdf", "cumhazard", "density", "hazard", "pp", "qq", "probability_paper"]
PANELS = ["trace", "rank", "autocorrelation", "running_mean", "pairs", "posterior"]


def new_axes():
    return Figure(figsize=(4, 3)).subplots()


def picture(ax):
    image = io.BytesIO()
    np.ravel(ax)[0].figure.savefig(image, format="raw", dpi=40)
    return image.getvalue()


@pytest.fixture(scope="module")
def fits(quick_fit):
    return {kind: quick_fit(data, "weibull", draws=300) for kind, data in DATA.items()}


@pytest.mark.parametrize("kind", DATA)
def test_every_plot_is_labelled_and_the_same_after_loading(fits, kind, tmp_path):
    fits[kind].save(tmp_path / "fit.nc")
    both = fits[kind], lb.load(tmp_path / "fit.nc")
    for name in [*ONE_PANEL, "predictive_check", *PANELS]:
        plot = getattr(lb.plots, name)
        drawn = [plot(x, axes=Figure()) if name in PANELS else plot(x, ax=new_axes()) for x in both]
        assert all(ax.get_xlabel() and ax.has_data() for ax in np.ravel(drawn[0]))
        assert picture(drawn[0]) == picture(drawn[1])


def test_survival_curve_is_the_posterior_median_over_kaplan_meier(fits):
    fit, ax = fits["complete"], new_axes()
    assert lb.plots.survival(fit, [1, 2], ax=ax) is ax
    median = fit.survival([1, 2]).median(["chain", "draw"])
    np.testing.assert_allclose(ax.lines[0].get_ydata(), median, atol=1e-3)
    np.testing.assert_allclose(ax.lines[1].get_ydata()[2::2], lb.kaplan_meier(fit.data).survival)
    assert ax.get_xlabel() == "Time (100 days)"


def test_weibull_is_straight_on_weibull_paper():
    ml = lb.fit_classical(DATA["complete"], "weibull")
    t, y = lb.plots.probability_paper(ml, ax=new_axes()).lines[0].get_data()
    np.testing.assert_allclose(np.diff(y) / np.diff(np.log(t)), ml.params["k"])
    profile = lb.plots.profile(ml, "k", ax=new_axes()).lines[0].get_ydata()
    assert (profile.max(), profile.min()) == pytest.approx((ml.loglik, ml.loglik - 4.5), abs=0.05)


def test_remaining_plots(fits):
    data = DATA["censored"]
    assert len(lb.plots.overview(data, ax=new_axes()).lines[0].get_xdata()) == data.n_failures
    np.testing.assert_allclose(
        lb.plots.ttt(data, ax=new_axes()).lines[1].get_ydata()[1:], lb.ttt(data).ttt
    )
    linex, entropy = lb.plots.asymmetry(fits["complete"], "k", axes=Figure())
    assert all((np.diff(ax.lines[1].get_ydata()) < 0).all() for ax in (linex, entropy))
    hazards = lb.plots.shapes("weibull", {"k": [1, 2], "scale": 1}, [1, 3], axes=Figure())[1]
    np.testing.assert_allclose([x.get_ydata() for x in hazards.lines], [[1, 1], [2, 6]])
    table = lb.compare(data, {"_a$": "weibull", "b": "exponential"}, seed=1, progressbar=False)
    assert picture(lb.plots.comparison(table, ax=new_axes()))
    legend = lb.plots.survival(table, ax=new_axes()).get_legend()
    assert legend.get_texts()[0].get_text() == r" _a\$"


def test_report_is_self_contained_and_escaped(fits, tmp_path):
    fits["censored"].report(tmp_path / "fit.html")
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert set(re.findall(r'(?:src|href)="(.{10})', page)) == {"data:image"}
    b10 = float(fits["censored"].quantile(0.1).median())
    for part in ("passed every check", "12 failed, 58 right-censored", "LogNormal(", f"{b10:.0f}"):
        assert part in page


@pytest.mark.parametrize(
    ("data", "family", "priors", "verdict"),
    [
        (lb.LifetimeData([1000], [0], count=[9]), "weibull", None, "No unit failed"),
        (
            [1, 2, 4],
            "moipl",
            dict.fromkeys(["beta", "theta"], lb.priors.Reciprocal()),
            "Do not use",
        ),
        (
            lb.LifetimeData([5, 6, 9], [1, 0, 1], entry=[4, 4, 5]),
            "exponential",
            None,
            "entered late",
        ),
    ],
)
def test_report_of_awkward_fits(quick_fit, tmp_path, data, family, priors, verdict):
    with warnings.catch_warnings(action="ignore", category=lb.FitWarning):
        fit = quick_fit(data, family, priors, draws=300)
    fit.report(tmp_path / "fit.html")
    assert verdict in (tmp_path / "fit.html").read_text(encoding="utf-8")
