"""Curves and tests by group, before any fit."""

import numpy as np
import pytest
from scipy import stats

import lifetime_bayes as lb


def trial(seed=0, n=90, late=False):
    rng = np.random.default_rng(seed)
    arm = np.array(list("abc"))[np.arange(n) % 3]
    time = np.ceil(10 * rng.weibull(1.5, n) * np.where(arm == "a", 1.6, 1))
    entry = np.floor(time * rng.random(n) * (rng.random(n) < 0.5)) * late
    return lb.LifetimeData(time, rng.random(n) < 0.7, entry, rng.integers(1, 4, n), {"arm": arm})


def test_two_groups_with_counts_agree_with_scipy():
    data = trial()
    first = data.covariates.arm == "a"
    data = lb.LifetimeData(data.lower, data.exact, count=data.count, covariates={"new": first})
    samples = [
        stats.CensoredData.right_censored(
            *(np.repeat(x[g], data.count[g]) for x in (data.lower, data.right))
        )
        for g in (first, ~first)
    ]
    ours, theirs = lb.logrank(data, by="new"), stats.logrank(*samples)
    assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.statistic**2, theirs.pvalue))
    curve = lb.kaplan_meier(data, by="new").loc[True]
    assert curve.survival.to_numpy() == pytest.approx(
        stats.ecdf(samples[0]).sf.evaluate(curve.index)
    )


def test_late_entry_agrees_with_hypergeometric_moments():
    data = trial(late=True)
    arms = data.covariates.arm.to_numpy() == np.array(list("ab"))[:, None]
    score, variance = np.zeros(2), np.zeros((2, 2))
    for t in np.unique(data.lower[data.exact]):
        risk = data.count * ((data.entry < t) & (data.lower >= t))
        died = risk * (data.upper == t)
        law = stats.multivariate_hypergeom([*arms @ risk, ~arms.any(0) @ risk], died.sum())
        score, variance = score + arms @ died - law.mean()[:2], variance + law.cov()[:2, :2]
    result = lb.logrank(data, by="arm")
    assert (result.statistic, result.df) == pytest.approx(
        (score @ np.linalg.solve(variance, score), 2)
    )


def test_refusals():
    with pytest.raises(lb.DataError, match=r"name of a covariate \('arm'\)"):
        lb.logrank(trial(), by="site")
    with pytest.raises(lb.DataError, match="log-rank"):
        lb.logrank(lb.load_dataset("heat_exchanger"), by="plant")


def test_a_failure_at_zero_has_a_curve_but_no_fit():
    data = lb.LifetimeData([0, 2, 3, 5], [1, 1, 0, 1])
    assert lb.kaplan_meier(data).survival.unique() == pytest.approx([0.75, 0.5, 0])
    for call in (lb.fit, lb.fit_classical, lambda x, family: lb.compare(x, [family, "gamma"])):
        with pytest.raises(lb.DataError, match=r"Row 0 .*exactly 0"):
            call(data, "weibull")


def test_plot_of_data_alone():
    ax = lb.plots.survival(trial(), by="arm")
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert [label[-1] for label in labels[:3]] == list("abc")
    drawn = next(line for line in ax.lines if line.get_label() == labels[0]).get_ydata()
    curve = lb.kaplan_meier(trial(), by="arm").loc["a"].survival
    assert np.unique(drawn) == pytest.approx(np.unique([1, *curve]))
