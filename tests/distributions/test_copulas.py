"""Copulas against their plain formulas, and the model of censored pairs."""

import mpmath as mp
import numpy as np
import pymc as pm
import pytest
from scipy import stats

import lifetime_bayes as lb

C = lb.copulas
MARGINS = lb.Weibull.freeze(2, 3), lb.OBP.freeze(2, 0.8, 1.5, 2)


def perturbed(rho, p):
    return lambda u, w: u * w + rho * p(u) * p(w)


CASES = [
    (C.FGM(-0.8), perturbed(-0.8, lambda u: u * (1 - u))),
    (C.ModifiedFGM1(0.9, a=2, b=2), perturbed(0.9, lambda u: u * (1 - u**2) ** 2)),
    (C.ModifiedFGM2(4, r=2, s=1.5), perturbed(4, lambda u: u**2 * (1 - u) ** 1.5)),
    (C.ModifiedFGM3(3.5), perturbed(3.5, lambda u: u**2 * mp.log(2 - u))),
    (C.AliMikhailHaq(0.9), lambda u, w: u * w / (1 - 0.9 * (1 - u) * (1 - w))),
    (C.Clayton(2.5), lambda u, w: (u**-2.5 + w**-2.5 - 1) ** (-1 / mp.mpf(2.5))),
]
each_copula = pytest.mark.parametrize(
    ("copula", "plain"), CASES, ids=[type(c).__name__ for c, _ in CASES]
)


@each_copula
@pytest.mark.parametrize("times", [(2.0, 1.5), (1e-4, 1e-5), (25.0, 1e12), (1e-3, 1e4)])
def test_joint_functions_and_likelihood(copula, plain, times):
    joint = copula.join(*MARGINS)
    with mp.workdps(200):
        u, w = (-mp.expm1(x.logsf(t)) for x, t in zip(MARGINS, times, strict=True))
        f, g = (x.pdf(t) for x, t in zip(MARGINS, times, strict=True))
        exact = {
            (1, 1): mp.diff(plain, (u, w), (1, 1)) * f * g,
            (1, 0): (1 - mp.diff(plain, (u, w), (1, 0))) * f,
            (0, 1): (1 - mp.diff(plain, (u, w), (0, 1))) * g,
            (0, 0): 1 - u - w + plain(u, w),
        }
        expected = np.array([plain(u, w), exact[0, 0], exact[1, 1]], dtype=float)
        loglik = float(sum(n * mp.log(x) for n, x in enumerate(exact.values(), 1)))
    found = [joint.cdf(*times), joint.sf(*times), joint.pdf(*times)]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    columns = zip(times, np.transpose(list(exact)), strict=True)
    data = [lb.LifetimeData([t] * 4, events, count=[1, 2, 3, 4]) for t, events in columns]
    model = lb.build_pair_model(*data, ["weibull", "obp"], copula, [x.params for x in MARGINS])
    assert model.potentiallogp.eval(mode="FAST_COMPILE") == pytest.approx(loglik, rel=1e-9)


@each_copula
def test_draws_and_limits(copula, plain):
    joint = copula.join(*MARGINS)
    x, y = joint.rvs(20_000, random_state=1).T
    assert stats.kendalltau(x, y).statistic == pytest.approx(joint.kendall_tau(), abs=0.015)
    assert stats.kstest(y, MARGINS[1].cdf).pvalue > 1e-3
    assert np.mean((x < 2) & (y < 1.5)) == pytest.approx(joint.cdf(2, 1.5), abs=0.012)
    assert joint.cdf([0, np.inf], 2) == pytest.approx([0, MARGINS[1].cdf(2)])
    assert joint.sf([0, np.inf], 2) == pytest.approx([MARGINS[1].sf(2), 0])


def test_clayton_in_three_dimensions():
    unit = lb.Exponential.freeze(1)
    joint, times = C.Clayton(1.5).join(unit, unit, unit), (0.5, 1.0, 30.0)

    def cdf(*u):
        return (1 + sum(x**-1.5 - 1 for x in u)) ** (-1 / mp.mpf(1.5))

    with mp.workdps(50):
        a, b, c = u = [-mp.expm1(-t) for t in times]
        sf = 1 - a - b - c + cdf(a, b) + cdf(a, c) + cdf(b, c) - cdf(*u)
        expected = [cdf(*u), sf, mp.diff(cdf, u, (1, 1, 1)) * mp.exp(-sum(times))]
    found = [joint.cdf(*times), joint.sf(*times), joint.pdf(*times)]
    np.testing.assert_allclose(found, np.array(expected, dtype=float), rtol=1e-8)
    draws = joint.rvs(20_000, random_state=1)
    assert (draws > 0.7).all(1).mean() == pytest.approx(joint.sf(0.7, 0.7, 0.7), abs=0.012)


def test_only_copulas_are_accepted():
    assert (C.FGM().domain.lower, C.FGM().domain.upper) == (-1, 1)
    assert C.ModifiedFGM3().domain.upper == pytest.approx(3.602, abs=1e-3)
    for call in (
        lambda: C.FGM(1.1),
        lambda: C.ModifiedFGM2(0.1, r=0.5, s=0.5),
        lambda: C.Clayton(0),
        lambda: C.FGM().join(*MARGINS),
        lambda: C.FGM(0.5).join(*MARGINS, *MARGINS),
        lambda: lb.build_pair_model([1, 2], [1], ["weibull"] * 2, C.FGM()),
    ):
        with pytest.raises(ValueError, match=r"copula|rho|paired"):
            call()


@pytest.mark.exhaustive
def test_dependence_of_censored_pairs_is_recovered():
    pairs = C.Clayton(2.0).join(MARGINS[0], lb.LogLogistic.freeze(3, 1)).rvs(400, random_state=1)
    data = [lb.LifetimeData.type_i(x, tau) for x, tau in zip(pairs.T, (3.3, 1.3), strict=True)]
    with lb.build_pair_model(*data, ["weibull", "loglogistic"], C.Clayton()):
        table = lb.estimates(pm.sample(400, chains=2, random_seed=1, progressbar=False))
    truth = {"rho": 2, "first_k": 2, "first_scale": 3, "second_k": 3, "second_scale": 1}
    for name, value in truth.items():
        assert abs(table.SELF[name] - value) < 3 * table.sd[name] < 0.4 * value
