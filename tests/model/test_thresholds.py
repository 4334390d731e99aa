"""Families whose time begins at a threshold."""

import numpy as np
import pytest
from scipy import special, stats

import lifetime_bayes as lb

BEARINGS = lb.load_dataset("ball_bearings")


@pytest.mark.parametrize("k", [0.5, 1, 3])
def test_functions_on_both_sides_of_the_threshold(k):
    ours, theirs = lb.family("weibull3").freeze(k, 2, 5), stats.weibull_min(k, 5, 2)
    t = np.array([0, 1, 5 - 1e-6, 5 + 1e-6, 5.1, 9, 60])
    for name in ("logpdf", "logcdf", "logsf"):
        assert getattr(ours, name)(t) == pytest.approx(getattr(theirs, name)(t), rel=1e-7)
    assert ours.ppf([1e-9, 0.3]) == pytest.approx(theirs.ppf([1e-9, 0.3]))
    assert (ours.mean(), ours.var()) == pytest.approx((theirs.mean(), theirs.var()), rel=1e-7)


def test_the_regular_maximum():
    ml = lb.fit_classical(BEARINGS, "weibull3")
    assert list(ml.params) == pytest.approx([1.5939995, 63.872346, 14.8783444], rel=2e-5)
    assert ml.loglik == pytest.approx(-112.850243, abs=1e-5)
    assert "best regular maximum" in ml.note


def test_an_unbounded_likelihood_with_a_proper_posterior(quick_fit):
    times = 10 + stats.weibull_min(0.5, scale=20).ppf((np.arange(15) + 0.5) / 15)
    ml = lb.fit_classical(times, "weibull3")
    assert ml.unbounded
    assert "first failure" in ml.note
    fit = quick_fit(times, "weibull3", {"k": 0.5, "scale": 20})
    assert fit.diagnostics.ok
    # The posterior of the log gap to the first failure, on a grid.
    gap = np.linspace(-30, np.log(times[0]), 20_001)
    ages = (times - times[0])[:, None] + np.exp(gap)
    logs = gap + stats.weibull_min(0.5, scale=20).logpdf(ages).sum(0)
    evidence = special.logsumexp(logs) + np.log((gap[1] - gap[0]) / times[0])
    assert fit.log_evidence == pytest.approx(evidence, abs=0.02)
    drawn = np.log(times[0] - fit._values("threshold").ravel())
    levels = np.cumsum(special.softmax(logs))
    assert stats.kstest(drawn, lambda x: np.interp(x, gap, levels)).statistic < 0.035


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"priors": {"threshold": 20}}, "had failed by 17.88"),
        ({"ancillary": {"threshold": "x"}}, "cannot move threshold"),
    ],
)
def test_refusals(options, words):
    data = lb.LifetimeData(BEARINGS.lower, covariates={"x": np.arange(23) % 2})
    with pytest.raises(ValueError, match=words):
        lb.fit(data, "weibull3", **options)
