"""Shortcuts for many rows must not cost truth."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from sweeps import sweep

import lifetime_bayes as lb
from lifetime_bayes.chains import compression
from lifetime_bayes.samplers import smc

N = 20_000


def compressed(fit):
    return any("compressed" in note for note in fit.diagnostics.notes)


def test_a_million_rows_have_the_conjugate_posterior_and_evidence(quick_fit):
    rng = np.random.default_rng(1)
    life, stop = rng.exponential(50, (2, 10**6))
    data = lb.LifetimeData(np.minimum(life, stop), life <= stop)
    fit = quick_fit(data, "exponential", {"rate": lb.priors.Gamma(2, 10)})
    shape, rate = 2 + data.n_failures, 10 + data.lower.sum()
    assert fit.diagnostics.ok
    assert compressed(fit)
    exact = stats.gamma(shape, scale=1 / rate)
    assert stats.kstest(fit._values("rate").ravel(), exact.cdf).statistic < 0.035
    evidence = 2 * np.log(10) + special.gammaln(shape) - shape * np.log(rate)
    assert fit.log_evidence == pytest.approx(evidence, abs=0.02)


def hard_case(name):
    """Return data, a family, and SciPy's law for its parameters."""
    rng = np.random.default_rng(2)
    life, stop = 100 * rng.weibull(1.5, N), rng.uniform(0, 300, N)
    family, law, extras = "weibull", lambda k, scale: stats.weibull_min(k, 0, scale), {}
    if name == "threshold":
        life, family = life + 40, "weibull3"
        law = lambda k, scale, threshold: stats.weibull_min(k, threshold, scale)  # noqa: E731
    elif name == "outliers":
        life[:4], stop[:4] = [1e-9, 1e-5, 3e3, 1e5], np.inf
    elif name == "heavy ties":
        life[: N * 9 // 10] = np.ceil(life[: N * 9 // 10] / 50) * 50
    elif name == "shape of 200":
        life = 100 * rng.weibull(200, N)
    elif name == "late entry":
        extras["entry"] = rng.random(N) * np.minimum(life, stop)
    elif name == "cutoffs":
        extras["cutoff"], stop = life * rng.uniform(1, 9, N), np.inf
    lower, upper = np.minimum(life, stop), np.where(life <= stop, life, np.inf)
    if name == "narrow intervals":
        upper = upper * (1 + 10 ** rng.uniform(-6, -2, N))
    elif name == "wide intervals":
        lower = np.where(life <= stop, lower * rng.uniform(-0.2, 1, N).clip(0), lower)
        upper = upper * rng.uniform(1, 2, N)
    return lb.LifetimeData.interval(lower, upper, **extras), family, law


def loglik(law, data):
    with np.errstate(divide="ignore"):
        seen = np.log(law.sf(data.lower) - law.sf(data.upper))
    seen = np.where(data.exact, law.logpdf(data.lower), seen)
    return (seen - np.log(law.sf(data.entry) - law.sf(data.cutoff))).sum()


HARD = ["threshold", "outliers", "heavy ties", "shape of 200", "late entry", "cutoffs"]


@pytest.mark.parametrize(
    "name",
    [sweep(x, sample=x != "cutoffs") for x in [*HARD, "narrow intervals", "wide intervals"]],
)
def test_hard_cases_keep_their_likelihood(name, quick_fit):
    data, family, law = hard_case(name)
    fit = quick_fit(data, family)
    assert fit.diagnostics.ok
    assert compressed(fit)
    used = fit._target.at_draws(fit._positions).ravel()
    for index in (used.argmin(), used.argmax(), *range(7, 4000, 500)):
        values = {key: x.flat[index] for key, x in fit.distribution.params.items()}
        assert used[index] == pytest.approx(loglik(law(**values), data), abs=0.01)


def test_a_coarse_version_is_refined_or_given_up(monkeypatch, quick_fit):
    times = np.random.default_rng(3).weibull(2, 3000)
    right = quick_fit(times, "weibull", compress=False)
    assert not compressed(right)
    monkeypatch.setattr(compression, "_NODES", 2)
    for widths, kept in (((3, 3, 2, 0.1), True), ((3, 3, 3, 2), False)):
        monkeypatch.setattr(compression, "_WIDTHS", widths)
        fit = quick_fit(times, "weibull")
        assert compressed(fit) == kept
        assert fit.log_evidence == pytest.approx(right.log_evidence, abs=0.025)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(-30, 30), st.integers(1, 10**6)), min_size=1, max_size=60))
def test_a_rule_has_positive_weights_and_the_same_moments(points):
    x, weights = np.array(sorted(points)).T
    nodes, new = compression._gauss(x, weights)
    assert len(nodes) <= 6
    assert (new >= 0).all()
    for power in range(12):
        ours, theirs = new @ (nodes / 30) ** power, weights @ (x / 30) ** power
        assert ours == pytest.approx(theirs, abs=1e-9 * weights.sum())


def test_maximum_likelihood_and_saving(quick_fit, tmp_path):
    data, family, law = hard_case("late entry")
    ml, slow = (lb.fit_classical(data, family, compress=x) for x in (True, False))
    assert "compressed" in str(ml)
    assert "compressed" not in str(slow)
    assert ml.params.values == pytest.approx(slow.params.values, rel=1e-6)
    assert ml.se.values == pytest.approx(slow.se.values, rel=1e-3)
    assert ml.loglik == pytest.approx(loglik(law(**ml.params), data), abs=1e-6)
    fit = quick_fit(data, family)
    fit.save(tmp_path / "fit.nc")
    again = lb.load(tmp_path / "fit.nc")
    assert again.data == data
    assert str(again) == str(fit)


def test_misfit_is_seen_through_compression(quick_fit):
    times = np.random.default_rng(4).lognormal(0, 1, N)
    assert "does not fit" in quick_fit(times, "weibull").cautions[0]
    assert not quick_fit(times, "lognormal").cautions


def test_loo_from_a_sample_of_rows_is_that_of_all(quick_fit):
    rng = np.random.default_rng(5)
    data = lb.LifetimeData(rng.lognormal(0, 1, 2100), rng.random(2100) < 0.8, count=[1, 2] * 1050)
    fit = quick_fit(data, "weibull", draws=300)
    assert fit.loo().values == pytest.approx(fit.loo(every_row=True).values, abs=0.15)


def test_a_large_regression_has_the_conjugate_posterior_and_evidence(quick_fit):
    rng, size = np.random.default_rng(6), 6000
    x = pd.DataFrame(rng.normal(size=(size, 10))).add_prefix("x")
    y = x.values @ np.linspace(-1, 1, 10) + rng.normal(size=size)
    priors = {"sigma": 1, "mu": lb.priors.Normal(0, 2), "coef": lb.priors.Normal(0, 2)}
    data = lb.LifetimeData(np.exp(y), covariates=x)
    fit = quick_fit(data, "lognormal", priors, formula=" + ".join(x))
    design = np.column_stack([np.ones(size), x - x.mean()])
    precision = design.T @ design + np.eye(11) / 4
    mean, errors = np.linalg.solve(precision, design.T @ y), np.linalg.inv(precision).diagonal()
    assert fit.diagnostics.ok
    for name, centre, variance in zip(fit._target.names, mean, errors, strict=True):
        exact = stats.norm(centre, variance**0.5)
        assert stats.kstest(fit._values(name).ravel(), exact.cdf).statistic < 0.04
    evidence = stats.norm.logpdf(y).sum() - y.sum() + mean @ precision @ mean / 2
    evidence -= np.linalg.slogdet(4 * precision)[1] / 2
    assert fit.log_evidence == pytest.approx(evidence, abs=0.02)


def test_a_skewed_regression_is_tempered_instead():
    rng = np.random.default_rng(7)
    x, life = rng.normal(size=2100), rng.exponential(size=2100)
    rare = np.arange(2100) < 30  # a level in which nothing fails
    data = lb.LifetimeData(life, ~rare, covariates={"x": x, "rare": 1 * rare})
    target = lb.fit_classical(data, "exponential", formula="x")._target
    assert smc.sample(target, 200, 2, rng, 100).stages == 0
    with pytest.warns(lb.FitWarning):
        target = lb.fit_classical(data, "exponential", formula="x + rare")._target
    assert smc.sample(target, 200, 2, rng, 100).stages > 0
