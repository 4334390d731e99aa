"""Priors on a quantile or on survival, and the beta prior."""

import numpy as np
import pymc as pm
import pytest
from scipy import special, stats
from sweeps import sweep

import lifetime_bayes as lb
from lifetime_bayes.model.target import Target

P, G = lb.priors, lb.generators
TIMES = np.array([420.0, 760.0, 910.0])
DATA = lb.LifetimeData([*TIMES, 1000], [1, 1, 1, 0], count=[1, 1, 1, 40])
SHAPE = P.Gamma(20, 10)
B10 = P.LogNormal.from_interval(200, 900)


def on_a_grid(label):
    """Return the Weibull's log evidence, and its means of k and of survival at 1500, by SciPy."""
    k, u = np.meshgrid(np.linspace(0.2, 6, 400), (np.arange(2000) + 0.5) / 2000)
    if label == "quantile[0.1]":
        scale = stats.lognorm(B10.sigma, scale=np.exp(B10.mu)).ppf(u) / (-np.log(0.9)) ** (1 / k)
    else:
        scale = 1000 / (-np.log(stats.beta(19, 1).ppf(u))) ** (1 / k)
    law = stats.weibull_min(k, scale=scale)
    log_weight = stats.gamma(20, scale=0.1).logpdf(k) + 40 * law.logsf(1000)
    log_weight += sum(map(law.logpdf, TIMES))
    weight = special.softmax(log_weight)
    evidence = special.logsumexp(log_weight) + np.log(5.8 / 399 / 2000)
    return evidence, (weight * k).sum(), (weight * law.sf(1500)).sum()


@pytest.mark.parametrize("sampler", ["smc", "nuts", sweep("metropolis", sample=False)])
@pytest.mark.parametrize(
    ("label", "prior"), [("quantile[0.1]", B10), ("survival[1000]", P.Beta(19, 1))]
)
def test_every_sampler_agrees_with_a_grid(quick_fit, sampler, label, prior):
    fit = quick_fit(DATA, "weibull", {label: prior, "k": SHAPE}, sampler=sampler)
    evidence, k, survival = on_a_grid(label)
    assert fit.diagnostics.ok
    assert fit.log_evidence == pytest.approx(evidence, abs=0.05)
    assert fit.estimates().SELF["k"] == pytest.approx(k, abs=0.04)
    assert fit.survival(1500).mean() == pytest.approx(survival, abs=0.008)
    assert f"scale: such that {label} is {prior}" in repr(fit)


def test_beta_prior_on_survival_is_conjugate_for_pass_or_fail(quick_fit):
    data = lb.LifetimeData.interval([0, 1000], [1000, np.inf], count=[2, 30])
    fit = quick_fit(data, "lognormal", {"survival[1000]": P.Beta(19, 1), "sigma": 0.5})
    draws = fit.survival(1000).values.ravel()
    assert stats.kstest(draws, stats.beta(49, 3).cdf).statistic < 0.04


@pytest.mark.parametrize("family", ["gamma", "moipl", "obp", "ieole"])
def test_the_quantile_has_its_prior_whatever_the_shapes(family):
    target = Target(DATA, family, {"quantile[0.1]": B10})
    lives = target.law(target.draw_reference(np.random.default_rng(1), (2000,))).ppf(0.1)
    assert stats.kstest(np.log(lives), stats.norm(B10.mu, B10.sigma).cdf).statistic < 0.04


def test_build_model_makes_the_scale_from_the_quantile():
    model = lb.build_model(DATA, "weibull", {"quantile[0.1]": B10, "k": SHAPE})
    names = ("k", "scale", "quantile[0.1]")
    k, scale, life = pm.draw([model[x] for x in names], 5, random_seed=1, mode="FAST_COMPILE")
    assert stats.weibull_min(k, scale=scale).ppf(0.1) == pytest.approx(life)


@pytest.mark.parametrize(
    ("family", "priors", "message"),
    [
        ("gmoil", {"quantile[0.1]": B10}, "has no scale parameter"),
        (G.CureFraction(lb.Weibull), {"quantile[0.1]": B10}, "cure fraction"),
        ("weibull", {"quantile[10]": B10}, "share between 0 and 1"),
        ("weibull", {"survival[soon]": P.Beta(2, 1)}, "Cannot read"),
        ("weibull", {"quantile[0.1]": B10, "scale": 5}, "scale cannot have one too"),
        ("weibull", {"quantile[0.1]": B10, "quantile[0.5]": B10}, "Keep one"),
        ("weibull", {"quantile[0.1]": 500}, "cannot be fixed"),
        ("weibull", {"quantile[0.1]": P.Reciprocal()}, "must be proper"),
        ("weibull", {"survival[1000]": P.Uniform(90, 99)}, r"survival\[1000\]"),
    ],
)
def test_refusals(quick_fit, family, priors, message):
    with pytest.raises((ValueError, TypeError), match=message):
        quick_fit(DATA, family, priors)


@pytest.mark.parametrize("ends", [(0.9, 0.99), (1e-4, 0.5), (0.4999, 0.5001), (0.999, 0.99999)])
def test_beta_from_an_interval(ends):
    prior = P.Beta.from_interval(*ends, prob=0.9)
    assert stats.beta(*vars(prior).values()).cdf(ends) == pytest.approx([0.05, 0.95], abs=1e-6)


@pytest.mark.parametrize("call", [lambda: P.Beta(0, 1), lambda: P.Beta.from_interval(0.5, 2)])
def test_invalid_beta(call):
    with pytest.raises(ValueError, match="needs"):
        call()
