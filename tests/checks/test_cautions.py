"""A fit says when to doubt it, and an ordinary good fit does not."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifetime_bayes as lb

P = lb.priors
LEVELS = (np.arange(60) + 0.5) / 60
GOOD = stats.weibull_min(2, scale=100).ppf(LEVELS)
TWO_KINDS = np.concatenate([GOOD[::2] / 30, 200 + GOOD[::2]])
FEW = lb.LifetimeData([210, 560, 830, 1000], [1, 1, 1, 0], count=[1, 1, 1, 200])


@pytest.mark.parametrize(
    ("data", "priors", "words"),
    [
        (TWO_KINDS, None, "does not fit these data"),
        (GOOD, {"k": 0.7}, "with the values that you fixed does not fit"),
        (GOOD, {"scale": P.LogNormal.from_interval(800, 1200)}, "disagree"),
        (GOOD, {"quantile[0.1]": P.LogNormal.from_interval(200, 900)}, "disagree"),
        (GOOD[5::10], {"quantile[0.1]": P.LogNormal.from_interval(32, 35)}, "decides the B10"),
        (FEW, None, "3 failures are too few to learn the shape"),
        (lb.LifetimeData([1000], [0], count=[6]), None, "No unit failed"),
    ],
)
def test_each_reason_is_raised(quick_fit, data, priors, words):
    fit = quick_fit(data, "weibull", priors)
    assert fit.diagnostics.ok
    assert any(words in caution for caution in fit.cautions)


def test_a_regression_that_does_not_fit(quick_fit):
    x = np.tile([0.0, 1.0], 30)
    data = lb.LifetimeData(TWO_KINDS * np.exp(x), covariates=pd.DataFrame({"x": x}))
    assert "does not fit" in quick_fit(data, "weibull", formula="x").cautions[0]


@pytest.mark.parametrize("priors", [None, "independent", {"k": P.Gamma.from_interval(1, 4)}])
def test_a_good_fit_has_none(quick_fit, priors):
    fit = quick_fit(GOOD, "weibull", priors)
    assert fit.cautions == ()
    assert "Caution" not in repr(fit)


def test_false_alarms_are_rare(quick_fit):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(30):
        times = rng.lognormal(0, 1, 60)
        data = lb.LifetimeData(np.minimum(times, 1), times < 1)
        alarms += bool(quick_fit(data, "lognormal", draws=400, particles=300).cautions)
    assert alarms <= stats.binom(30, 0.05).ppf(0.99)


def test_they_come_first_everywhere_and_only_when_asked_for(quick_fit, tmp_path):
    fit = quick_fit(FEW, "weibull")
    fit.estimates()
    assert "cautions" not in vars(fit)
    fit.report(tmp_path / "fit.html")
    for text in (repr(fit), fit._repr_html_(), (tmp_path / "fit.html").read_text("utf-8")):
        assert 0 < text.index("too few to learn") < text.index("203 units")
