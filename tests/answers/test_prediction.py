"""Predictions, against the closed forms of the conjugate exponential model."""

import numpy as np
import pytest
from scipy import stats

import lifetime_bayes as lb

DATA = lb.LifetimeData([1, 2, 4, 6], [1, 1, 1, 0], count=[1, 1, 1, 5])
SHAPE, RATE = 2 + 3, 3 + 37


@pytest.fixture(scope="module")
def fit(quick_fit):
    return quick_fit(DATA, "exponential", {"rate": lb.priors.Gamma(2, 3)}, draws=5000)


def test_predictive_interval(fit):
    table = fit.predictive_interval(0.9, age=[0, 50]).drop(columns="note")
    np.testing.assert_allclose(
        table, [stats.lomax(SHAPE, scale=RATE).ppf([0.05, 0.5, 0.95])] * 2, rtol=0.02
    )


def test_remaining_life(quick_fit):
    weibull = quick_fit(DATA, "weibull")
    k, scale = (weibull.idata.posterior[name] for name in ("k", "scale"))
    expected = scale * ((3 / scale) ** k - np.log(0.9)) ** (1 / k) - 3
    np.testing.assert_allclose(weibull.remaining_life(3, p=0.1), expected, rtol=1e-8)
    lower = weibull.predictive_interval(0.8, age=3).lower.item()
    assert float((weibull.survival(3 + lower) / weibull.survival(3)).mean()) == pytest.approx(0.9)


def test_future_failures(fit):
    counts = fit.future_failures([8, 2])
    assert (counts.sel(horizon=2) <= counts.sel(horizon=8)).all()
    assert float((counts.sel(horizon=8) == 0).mean()) == pytest.approx(
        (RATE / (RATE + 40)) ** SHAPE, abs=0.005
    )
    fleet = fit.future_failures(8, fleet=[0, 1, 30])
    assert float(fleet.mean()) == pytest.approx(3 * (1 - (RATE / (RATE + 8)) ** SHAPE), abs=0.03)


def test_probability_of_reliability(fit):
    row = fit.probability_of_reliability(2, 0.8).iloc[0]
    assert (
        abs(row.probability - stats.gamma(SHAPE, scale=1 / RATE).cdf(-np.log(0.8) / 2))
        < 4 * row.mcse
        < 0.03
    )


def test_without_failures_predictions_lean_on_the_prior(quick_fit):
    fit = quick_fit(lb.LifetimeData([1000], [0], count=[30]), "weibull")
    tables = [fit.predictive_interval(), fit.probability_of_reliability(500, 0.9)]
    tables += [lb.estimates(x) for x in (fit.future_failures(500), fit.remaining_life(1000))]
    assert all("leans on the prior" in table.note.iloc[0] for table in tables)
    assert tables[1].probability.item() > 0.95


def rank_of_the_real_count(quick_fit, truth, priors, rng):
    life, age = truth.rvs(150, rng), rng.choice([3.0, 5.0, 7.0], 150)
    data = lb.LifetimeData(np.minimum(life, age), life <= age)
    fit = quick_fit(data, "weibull", priors, seed=rng, draws=400, particles=300)
    predicted, actual = fit.future_failures(6).values, ((life > age) & (life <= age + 6)).sum()
    return (predicted < actual).mean() + rng.uniform() * (predicted == actual).mean()


@pytest.mark.exhaustive
def test_intervals_for_future_failures_cover(quick_fit):
    rng, truth = np.random.default_rng(1), lb.Weibull.freeze(1.8, 10)
    ranks = np.array([rank_of_the_real_count(quick_fit, truth, None, rng) for _ in range(150)])
    assert stats.binomtest(int((np.abs(ranks - 0.5) < 0.45).sum()), 150, 0.9).pvalue > 0.01


def test_future_failures_are_calibrated_at_every_level(quick_fit):
    # Ranks are exactly uniform only if the truth is drawn from the prior.
    rng = np.random.default_rng(1)
    priors = {"k": lb.priors.LogNormal(0.6, 0.4), "scale": lb.priors.LogNormal(2.4, 0.3)}
    truths = (lb.Weibull.freeze(*rng.lognormal([0.6, 2.4], [0.4, 0.3])) for _ in range(150))
    ranks = [rank_of_the_real_count(quick_fit, truth, priors, rng) for truth in truths]
    assert stats.kstest(ranks, "uniform").pvalue > 0.01
