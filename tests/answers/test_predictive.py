"""Simulated data sets are censored as the real one was."""

import numpy as np
import pytest
from scipy import stats

import lifetime_bayes as lb

UNIT_RATE = {"rate": 1.0}


def simulate(data, draws=300):
    return lb.prior_predictive(data, "exponential", UNIT_RATE, draws=draws, seed=1)


def test_planned_tests_keep_their_plan():
    timed = simulate(lb.LifetimeData.type_i([0.1, 0.3], tau=0.5, n=20))
    assert {(data.n, data.lower.max()) for data in timed} == {(20, 0.5)}
    assert np.mean([d.n_failures for d in timed]) == pytest.approx(20 * -np.expm1(-0.5), abs=0.5)
    staged = simulate(lb.LifetimeData.progressive([1, 2, 3], [2, 0, 4]), 20)
    assert {(data.n, data.n_failures) for data in staged} == {(9, 3)}


def test_random_censoring_is_reproduced():
    rng = np.random.default_rng(2)
    life, stop = rng.exponential(size=(2, 2000)) * [[1], [2]]
    copies = simulate(lb.LifetimeData(np.minimum(life, stop), life <= stop), 10)
    assert np.mean([data.n_censored for data in copies]) / 2000 == pytest.approx(1 / 3, abs=0.02)
    assert stats.kstest(copies[0].lower, stats.expon(scale=2 / 3).cdf).pvalue > 1e-3


def test_late_entry_conditions_on_survival():
    (copy,) = simulate(lb.LifetimeData([801.0], entry=[800.0], count=[3000]), 1)
    assert stats.kstest(copy.lower - copy.entry, "expon").pvalue > 1e-3


def test_inspections_are_kept():
    data = lb.LifetimeData.interval([0, 1, 2], [1, 2, np.inf], count=[630, 230, 140])
    merged = simulate(data, 1)[0].merged()
    assert (list(merged.lower), list(merged.upper)) == ([0, 1, 2], [1, 2, np.inf])
    assert (
        stats.chisquare(merged.count, -1000 * np.diff(np.exp([0, -1, -2, -np.inf]))).pvalue > 1e-3
    )


def test_posterior_predictive_carries_parameter_uncertainty(quick_fit):
    fit = quick_fit([1.0, 2.0], "exponential", {"rate": lb.priors.Gamma(1, 1)})
    first = [data.lower[0] for data in fit.posterior_predictive(1500, seed=1)]
    assert stats.kstest(first, stats.lomax(3, scale=4).cdf).pvalue > 1e-3


def test_vague_priors_can_be_simulated_but_improper_ones_cannot():
    assert len(lb.prior_predictive(lb.load_dataset("windshield"), "obp", seed=1)) == 200
    with pytest.raises(ValueError, match="improper"):
        lb.prior_predictive([1.0], "exponential", {"rate": lb.priors.Reciprocal()})
