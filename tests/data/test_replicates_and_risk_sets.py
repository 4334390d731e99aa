"""Replicates are observed as the real test was, and curves stop where nobody was watching."""

import numpy as np
import pytest

import lifetime_bayes as lb
from lifetime_bayes.data.recording import time_grid
from lifetime_bayes.data.replication import Replicator

INF = np.inf


def again(data, lifetimes):
    copy = Replicator(data).censor(np.array(lifetimes, float), np.random.default_rng(1))
    return np.column_stack([copy.lower, copy.upper]).tolist()


def inspected_once(seed):
    age = np.arange(1.0, 151)
    failed = 100 * np.random.default_rng(seed).weibull(2, 150) < age
    return lb.LifetimeData.interval(np.where(failed, 0, age), np.where(failed, age, INF))


def test_each_unit_keeps_its_one_inspection(quick_fit):
    data = inspected_once(0)
    fit = quick_fit(data, "weibull", draws=200)
    for copy in fit.posterior_predictive(3, seed=1):
        assert np.where(copy.right, copy.lower, copy.upper).tolist() == list(range(1, 151))
    assert fit.predictive_check(60, seed=1).p_value["largest gap"] > 0.05
    bounds = lb.fit_classical(data, "weibull").ci(0.95, "bootstrap", replications=150, seed=1)
    assert bounds.loc["k", ["lower", "upper"]].tolist() == pytest.approx([1.2, 2.6], abs=0.25)


def test_rounded_times_are_rounded_again():
    data = lb.LifetimeData(np.arange(1, 8), count=[11, 25, 27, 20, 11, 4, 2])
    assert lb.fit_classical(data, "weibull").gof(bootstrap=99, seed=1).ks_p > 0.3
    assert time_grid(np.array([3, 3, 5, 10]) / 7) == pytest.approx((1 / 7, 1 / 7))
    assert time_grid(np.array([0.5, 1.5, 1.5, 2.5, 4.5, 7.5])) == (0.5, 1.0)
    assert time_grid(np.array([1, 1, np.e, np.pi])) is time_grid(np.array([1.0, 2, 3])) is None
    tenths = lb.LifetimeData([0.1, 0.1, 0.2, 0.3], [1, 1, 1, 0])
    assert again(tenths, [0.01, 0.22, 0.33, 0.36]) == [[0.1] * 2, [0.2] * 2, [0.3] * 2, [0.3, INF]]


def test_schedules_of_inspection():
    shared = lb.LifetimeData.interval([0, 10, 30, 100], [10, 30, 100, INF])
    assert again(shared, [50, 200, 5, 20]) == [[30, 100], [100, INF], [0, 10], [10, 30]]
    own = lb.LifetimeData.interval([10, 13, 21], [20, 23, 24])
    assert again(own, [35, 2, 10]) == [[30, 40], [0, 3], [9, 12]]
    lower, upper = np.repeat([[0, 10, 0, 7], [10, 40, 7, 9]], 3, axis=1)
    by_site = lb.LifetimeData.interval(lower, upper, covariates={"site": np.repeat([1, 2], 6)})
    assert again(by_site, [8] * 12) == [[0, 10]] * 6 + [[7, 9]] * 6


def test_a_limit_of_detection_holds_for_every_unit():
    data = lb.LifetimeData.interval([0, 0, 6.1, 9.3], [5, 5, 6.1, 9.3])
    assert again(data, [7.7, 2, 3, 8.2]) == [[7.7, 7.7], [0, 5], [0, 5], [8.2, 8.2]]


def test_a_plan_is_kept_beside_covariates():
    data = lb.LifetimeData([1, 2.5, 2.5, 2.5], [1, 1, 0, 0], covariates={"x": [1, 2, 3, 4]})
    planned = data.replace(scheme=lb.schemes.TypeII(2))
    assert again(planned, [9, 8, 7, 6]) == [[7, INF], [7, INF], [7, 7], [6, 6]]


def test_a_gap_in_the_risk_set_is_named():
    data = lb.LifetimeData([2, 6, 8, 9], [1, 1, 0, 1], entry=[0, 4, 4, 5])
    for estimate in (lb.kaplan_meier, lb.turnbull):
        with pytest.warns(UserWarning, match="No unit was at risk from 2 to 4.*start=4"):
            table = estimate(data)
        assert table.survival.iloc[1:].isna().all()
        assert "start=4" in repr(table)
        assert estimate(data, start=4).survival.tolist() == pytest.approx([2 / 3, 0], abs=1e-6)
    with pytest.warns(UserWarning, match="No unit was at risk"):
        assert np.isnan(lb.describe(data)["median"])


def test_quartiles_between_inspections_are_ranges():
    figures = lb.describe(lb.LifetimeData.interval([0, 5000], [5000, INF], count=[18, 2]))
    for name in ("min", "q1", "median", "q3"):
        assert np.isnan(figures[name])
        assert figures[[f"{name}_lower", f"{name}_upper"]].tolist() == [0, 5000]
