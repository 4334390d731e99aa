"""Maximum likelihood: the global search, boundaries, errors and intervals."""

import pickle

import mpmath as mp
import numpy as np
import published
import pytest
from scipy import optimize, special, stats
from sweeps import sweep

import lifetime_bayes as lb

FANS = lb.load_dataset("generator_fans")


def extended_lindley(times, alpha, beta, theta):
    alpha, beta, theta = map(mp.mpf, (alpha, beta, theta))
    ys = [theta * t for t in times]
    hazards = (theta * (beta * y ** (beta - 1) - alpha / (1 + theta + y)) for y in ys)
    return sum(map(mp.log, hazards)) + sum(alpha * mp.log1p(y / (1 + theta)) - y**beta for y in ys)


@pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")
@pytest.mark.parametrize(
    "row",
    [
        sweep(x, sample=i % 4 == 0 and x.family not in ("BP", "McP"), id=f"{x.family}-{x.data}")
        for i, x in enumerate(published.BEST_FITS.itertuples())
    ],
)
def test_best_fits(row):
    data = lb.load_dataset(row.data)
    ml = lb.fit_classical(data, published.family(row.family))
    assert ml.at_boundary == (row.boundary == "yes")
    assert ml.loglik > row.loglik - (0.05 if ml.at_boundary else 0.01)
    assert ml.unbounded == (row.family == "ExtendedLindley")
    assert ml.se.isna().all() if ml.at_boundary else (ml.se > 0).all()
    assert ml.family.freeze(**ml.params).loglik(data) == pytest.approx(ml.loglik, abs=0.1)
    if ml.loglik > row.loglik + 0.01:
        # Only an unbounded likelihood beats the reference, and high precision must confirm it.
        assert row.family == "ExtendedLindley"
        with mp.workdps(60):
            exact = float(extended_lindley(data.lower, *ml.params))
        assert exact == pytest.approx(ml.loglik, abs=0.1)


@pytest.mark.parametrize("seed", [sweep(seed, sample=not seed) for seed in range(8)])
def test_a_flat_ridge_is_no_maximum_whatever_the_rounding(seed):
    times = lb.load_dataset("windshield_service").lower
    times = times * (1 + 1e-12 * np.random.default_rng(seed).standard_normal(times.size))
    with pytest.warns(lb.FitWarning, match="no maximum"):
        assert lb.fit_classical(times, "BP").se.isna().all()


def test_weibull_matches_survreg():
    ml = lb.fit_classical(FANS, "weibull")
    np.testing.assert_allclose(
        [*ml.params, ml.loglik], [1.05844585, 26296.8452, -135.1527199], 3e-7
    )
    assert pickle.loads(pickle.dumps(ml)).ci(method="profile").equals(ml.ci(method="profile"))


def test_every_kind_of_censoring_against_scipy():
    data = lb.LifetimeData.interval([0, 1, 2, 3, 4.5, 2.5], [1.5, 1, np.inf, 4, 4.5, 2.5])
    theirs = stats.CensoredData([1, 4.5, 2.5], left=[1.5], right=[2], interval=[[3, 4]])
    k, _, scale = stats.weibull_min.fit(theirs, floc=0)
    np.testing.assert_allclose(lb.fit_classical(data, "weibull").params, [k, scale], rtol=1e-4)
    late = lb.LifetimeData([5, 7, 9], [1, 1, 0], entry=[1, 6, 2])
    assert lb.fit_classical(late, "exponential").params["rate"] == pytest.approx(2 / 12)


def test_errors_and_intervals_of_the_lognormal():
    logs = np.random.default_rng(1).normal(2, 0.5, 15)
    ml, z = lb.fit_classical(np.exp(logs), "lognormal"), special.ndtri(0.95)
    mu, sigma, sides = logs.mean(), logs.std(), np.array([-1, 1])
    np.testing.assert_allclose(ml.se, [sigma / 15**0.5, sigma / 30**0.5], rtol=1e-5)

    def bounds(row, *arguments, **named):
        return list(ml.ci(0.9, *arguments, **named).loc[row, ["lower", "upper"]])

    assert bounds("sigma", "wald") == pytest.approx(sigma * (1 + sides * z / 30**0.5), rel=1e-5)
    assert bounds("sigma") == pytest.approx(sigma * np.exp(sides * z / 30**0.5), rel=1e-5)
    profile = mu + sides * sigma * np.sqrt(np.expm1(z**2 / 15))
    assert bounds("mu", "profile") == pytest.approx(profile, rel=1e-4)
    assert bounds("quantile[0.5]", "profile", quantile=0.5) == pytest.approx(
        np.exp(profile), rel=1e-4
    )
    simulated = sigma * np.sqrt(stats.chi2(14).ppf([0.05, 0.95]) / 15)
    assert bounds("sigma", "bootstrap", seed=1, replications=300) == pytest.approx(
        simulated, rel=0.06
    )
    curve = ml.profile("mu")
    expected = ml.loglik - 7.5 * np.log1p(((curve.index - mu) / sigma) ** 2)
    np.testing.assert_allclose(curve, expected, atol=1e-6)


def test_survival_intervals_of_the_exponential():
    ml = lb.fit_classical([1.0, 2.0, 6.0], "exponential")

    def excess(rate):
        return ml.loglik - (3 * np.log(rate) - 9 * rate) - stats.chi2(1).ppf(0.95) / 2

    rates = np.array([optimize.brentq(excess, *ends) for ends in ((1 / 3, 9), (1e-3, 1 / 3))])
    found = ml.ci(method="profile", survival=2).loc["survival[2]", ["lower", "upper"]]
    np.testing.assert_allclose(found, np.exp(-2 * rates), rtol=1e-3)


def test_profile_interval_can_be_open():
    ml = lb.fit_classical(lb.load_dataset("air_conditioning"), "gmoil")
    assert ml.ci(method="profile").upper["b"] == np.inf


def test_far_survival_stays_a_probability():
    ml = lb.fit_classical(lb.LifetimeData([30, 55, 60], [1, 1, 0], count=[1, 1, 500]), "weibull")
    for method in ("transformed", "profile"):
        estimate, lower, upper = ml.ci(method=method, survival=900).iloc[0]
        assert 0 <= lower <= estimate <= upper <= 1


@pytest.mark.parametrize(
    ("data", "family", "course"),
    [
        (lb.LifetimeData([4000, 5200, 6100, 9000], [0, 0, 0, 1]), "weibull", "k runs towards inf"),
        (lb.LifetimeData([4000, 5200], [0, 0]), "exponential", "rate runs towards 0"),
        (lb.LifetimeData([4000, 5200], [0, 0]), "weibull", "no maximum"),
        ([7, 7, 7, 7], "weibull", "k runs towards inf"),
        ([7, 7, 7, 7], "lognormal", "sigma runs towards 0"),
        (lb.load_dataset("guinea_pigs"), "obp", "beta runs towards inf, alpha runs towards inf"),
        (lb.load_dataset("air_conditioning"), "PRHRP", "theta"),
    ],
)
def test_no_maximum_is_reported(data, family, course):
    with pytest.warns(lb.FitWarning, match=course):
        ml = lb.fit_classical(data, family)
    assert ml.at_boundary
    assert "not estimates" in " ".join(repr(ml).split())
    with pytest.warns(lb.FitWarning, match="no intervals"):
        assert ml.ci()[["lower", "upper"]].isna().all(axis=None)


@pytest.mark.parametrize("unit", [1e-6, 3600])
def test_unit_of_time_changes_nothing(unit):
    times = lb.load_dataset("windshield_service").lower
    plain, scaled = (lb.fit_classical(c * times, "moipl") for c in (1, unit))
    assert scaled.loglik + times.size * np.log(unit) == pytest.approx(plain.loglik, abs=1e-6)
    assert scaled.se["alpha"] == pytest.approx(plain.se["alpha"], rel=1e-2)


@pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")
def test_a_spike_is_told_from_a_ridge():
    spike = lb.fit_classical(lb.load_dataset("aarset"), "ExtendedLindley")
    ridge = lb.fit_classical(lb.load_dataset("guinea_pigs"), "moipl")
    assert (spike.unbounded, np.isnan(spike.gof().aic), "unbounded" in spike.note) == (True,) * 3
    assert (ridge.unbounded, np.isfinite(ridge.gof().aic)) == (False, True)
    assert set(ridge.runaway) >= {"alpha", "beta", "theta"}
