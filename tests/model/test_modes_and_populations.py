"""Competing modes and mixtures, against fits made outside the package and against closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats

import lifetime_bayes as lb

SHOCKS = lb.load_dataset("shock_absorbers")
FIRST, SECOND = SHOCKS.modes
BY_MODE = lb.competing(**dict.fromkeys(SHOCKS.modes, "weibull"))
TWO = lb.mixture(early="weibull", late="weibull")


def test_known_modes_by_maximum_likelihood():
    ml = lb.fit_classical(SHOCKS, BY_MODE)
    assert list(ml.params) == pytest.approx([3.38394621, 31205.798, 2.82221112, 40865.8601], 1e-5)
    assert ml.loglik == pytest.approx(-131.134121, abs=1e-5)
    assert ml.incidence(20_000).values == pytest.approx([0.185658786, 0.113185098], rel=1e-5)
    rest = stats.weibull_min(2.82221112, scale=40865.8601)
    assert ml.without(FIRST).quantile(0.1) == pytest.approx(rest.ppf(0.1), rel=1e-5)


def test_masked_modes_by_maximum_likelihood():
    mode = SHOCKS.mode.copy()
    mode[np.flatnonzero(SHOCKS.exact)[2::3]] = None
    ml = lb.fit_classical(lb.LifetimeData(SHOCKS.lower, SHOCKS.exact, mode=mode), BY_MODE)
    assert list(ml.params) == pytest.approx([3.3660041, 33541.8016, 2.97282984, 35588.5157], 1e-5)
    assert ml.loglik == pytest.approx(-129.508492, abs=1e-5)


def test_the_joint_posterior_is_that_of_separate_fits(quick_fit):
    joint, evidence = quick_fit(SHOCKS, BY_MODE, draws=4000), 0.0
    for mode in SHOCKS.modes:
        alone = quick_fit(lb.LifetimeData(SHOCKS.lower, SHOCKS.mode == mode), "weibull", draws=4000)
        evidence += alone.log_evidence
        for name in ("k", "scale"):
            ours, theirs = joint._values(f"{mode}_{name}").ravel(), alone._values(name).ravel()
            assert stats.ks_2samp(ours, theirs).statistic < 0.025
    assert joint.log_evidence == pytest.approx(evidence, abs=0.04)
    incidence = joint.incidence([5000, 30_000])
    assert incidence.sum("mode").values == pytest.approx(1 - joint.survival([5000, 30_000]).values)


@pytest.mark.parametrize("shape", [0.3, 2, 25])
@pytest.mark.parametrize("ends", [(0, 80), (50, 300), (99, 101)])
def test_a_known_mode_within_an_interval(shape, ends):
    own, other = stats.weibull_min(shape, scale=100), stats.lognorm(0.8, scale=120)
    law = lb.competing(a="weibull", b="lognormal").freeze(shape, 100, np.log(120), 0.8)
    chance = integrate.quad(lambda p: other.sf(own.ppf(p)), *own.cdf(ends), epsabs=0, limit=200)[0]
    data = lb.LifetimeData.interval(*np.transpose([ends]), mode=["a"])
    assert law.loglik(data) == pytest.approx(np.log(chance), abs=2e-5 * max(shape, 10))


def test_a_mixture_has_a_regular_maximum():
    ml = lb.fit_classical(lb.load_dataset("windshield"), TWO)
    expected = [1.24505138, 0.245272527, 2.75295479, 3.48201243, 0.0181472236]
    assert list(ml.params) == pytest.approx(expected, rel=1e-4)
    assert ml.loglik == pytest.approx(-163.455877, abs=1e-5)
    assert "spikes" in ml.note


def test_three_populations_keep_their_labels(quick_fit):
    family = lb.mixture(a="lognormal", b="lognormal", c="lognormal")
    rng, sizes = np.random.default_rng(0), {0: 30, 3: 60, 6: 30}
    times = np.concatenate([rng.lognormal(mu, 0.3, n) for mu, n in sizes.items()])
    fit = quick_fit(times, family)
    assert fit.diagnostics.ok
    assert (np.diff([fit._values(f"{x}_mu") for x in "abc"], axis=0) > 0).all()
    # Groups this far apart are as good as labelled, so the shares are Dirichlet(31, 61, 31).
    assert stats.kstest(fit._values("b_share").ravel(), stats.beta(61, 62).cdf).statistic < 0.04


@pytest.mark.exhaustive
def test_overlapping_populations_are_said_to_trade_labels(quick_fit):
    fit = quick_fit(lb.load_dataset("windshield"), TWO)
    assert fit.diagnostics.ok
    assert any("medians change order" in caution for caution in fit.cautions)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lb.competing(only="weibull"), "two families or more"),
        (lambda: lb.mixture(a=lb.generators.CureFraction(lb.Weibull), b="weibull"), "cure"),
        (lambda: lb.fit(SHOCKS, lb.competing(a="weibull", b="weibull")), "have the mode"),
        (lambda: lb.fit([1, 2], lb.competing(a="exponential", b="exponential")), "told apart"),
        (lambda: lb.fit([1, 2], lb.mixture(a="weibull3", b="weibull")), "cannot be estimated"),
        (lambda: lb.fit_classical(SHOCKS, "weibull").incidence(5), "competing modes"),
        (lambda: lb.fit_classical(SHOCKS, BY_MODE).without(FIRST, SECOND), "not all of them"),
        (lambda: lb.fit_classical(SHOCKS, BY_MODE, "mps"), "mode"),
        (lambda: lb.mixture(a="gamma", b="gamma", c="gamma").freeze(*[1] * 6, 0.6, 0.5), "add up"),
    ],
)
def test_what_cannot_work_is_refused_by_name(call, words):
    with pytest.raises(ValueError, match=words):
        call()
