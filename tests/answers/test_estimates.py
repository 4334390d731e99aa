"""The estimates under each loss, and the notes on those that do not exist."""

import mpmath as mp
import numpy as np
import pytest
import reference_cases
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import lifetime_bayes as lb

P = lb.priors


def draws(law, size=(4, 1000), seed=0):
    return law.rvs(size=size, random_state=np.random.default_rng(seed))


def test_columns():
    table = lb.estimates(draws(stats.gamma(5)), [lb.SELF(), lb.LINEX(1.5), lb.Entropy(0.5)])
    losses = ["SELF", "LINEX(1.5)", "Entropy(0.5)"]
    assert list(table) == [*losses, "sd", "mcse", "hpd_lower", "hpd_upper", "note"]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(0.05, 3), st.sampled_from([-1, 1]))
def test_each_estimate_minimises_its_loss(size, sign):
    x, delta = draws(stats.gamma(9, scale=0.2), 200), sign * size
    risks = {
        lb.LINEX(delta): lambda e: np.mean(np.exp(delta * (e - x)) - delta * (e - x)),
        lb.Entropy(delta): lambda e: np.mean((e / x) ** delta - delta * np.log(e / x)),
    }
    for loss, risk in risks.items():
        best = optimize.minimize_scalar(risk, bounds=(0.5, 5), options={"xatol": 1e-9}).x
        assert loss.estimate(x)[0] == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("delta", [-50, 1e-14, 50])
def test_linex_neither_overflows_nor_cancels(delta):
    x = draws(stats.norm(2e4, 300), 100)
    with mp.workdps(60):
        exact = -mp.log(mp.fsum(mp.exp(-mp.mpf(delta) * v) for v in x) / 100) / delta
    assert lb.LINEX(delta).estimate(x)[0] == pytest.approx(float(exact), rel=1e-12)


def test_entropy_of_tiny_values():
    x = draws(stats.gamma(9), 100)
    scaled = lb.estimates(1e-250 * x, lb.Entropy(3)).iloc[0]
    assert scaled["Entropy(3)"] == pytest.approx(
        1e-250 * np.mean(x**-3) ** (-1 / 3), rel=1e-12, abs=0
    )
    assert scaled.sd == pytest.approx(1e-250 * x.std(ddof=1), rel=1e-12, abs=0)


def test_interval_is_the_shortest():
    row = lb.estimates(draws(stats.expon(), (4, 20_000)), prob=0.9).iloc[0]
    assert (row.hpd_lower, row.hpd_upper) == pytest.approx((0, np.log(10)), abs=0.03)


def test_monte_carlo_errors_are_the_scatter_of_repeats():
    repeats = np.repeat(draws(stats.gamma(9, scale=0.2), (4, 100, 150)), 3, axis=1)
    table = lb.estimates(repeats, all_errors=True)
    for loss in ("SELF", "LINEX(1.5)", "Entropy(0.5)"):
        claimed = table["mcse" if loss == "SELF" else f"mcse {loss}"].mean()
        assert claimed == pytest.approx(table[loss].std(), rel=0.2)


def test_any_posterior_is_taken():
    x = draws(stats.norm(), (2, 100, 2))
    posterior = xr.Dataset({"b": (("chain", "draw", "site"), x)}, coords={"site": ["n", "s"]})
    table = lb.estimates(xr.DataTree.from_dict({"posterior": posterior}))
    assert list(table.index) == ["b[n]", "b[s]"]
    np.testing.assert_allclose(table.SELF, x.mean((0, 1)))
    assert table["Entropy(0.5)"].isna().all()
    assert table.note.str.contains("can be negative").all()
    stacked = lb.estimates(posterior.stack(sample=["chain", "draw"]))
    np.testing.assert_allclose(stacked.SELF, table.SELF)


def test_estimates_on_few_draws_are_flagged():
    assert "SELF rests on a few" in lb.estimates(draws(stats.pareto(0.8))).note.item()
    assert "LINEX(1.5) rests on" in lb.estimates(draws(stats.norm(900, 50))).note.item()
    assert "Entropy(3) rests on" in lb.estimates(draws(stats.gamma(2)), lb.Entropy(3)).note.item()
    assert lb.estimates(draws(stats.gamma(30, scale=0.1))).note.item() == ""


def test_infinite_draws():
    x = draws(stats.gamma(5))
    x[0, :40] = np.inf
    row = lb.estimates(x).iloc[0]
    assert (row.SELF, "infinite in 1%" in row.note) == (np.inf, True)
    assert row.hpd_upper < 15
    x[:2] = np.inf
    assert lb.estimates(x).hpd_upper.item() == np.inf


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: lb.LINEX(0), ValueError),
        (lambda: lb.Entropy(np.nan), ValueError),
        (lambda: lb.estimates(np.ones(50), ["SELF"]), TypeError),
        (lambda: lb.estimates(np.ones(50), prob=95), ValueError),
        (lambda: lb.estimates(np.ones((1000, 3))), ValueError),
    ],
)
def test_mistakes(call, error):
    with pytest.raises(error):
        call()


def missing(fit, loss):
    """Name the parameters whose estimate does not exist, however many draws there are."""
    table = fit.estimates(loss)
    absent = table[str(loss)].isna()
    assert table.note[absent].str.contains(str(loss), regex=False).all()
    return set(table.index[absent & ~table.note.str.contains(f"{loss} rests", regex=False)])


def test_kmoitl_estimates_that_do_not_exist(quick_fit):
    # Every prior has the shape 2, and those of c, d and gamma the rate 0.2.
    fit = quick_fit(*reference_cases.load("E")[:3])
    assert missing(fit, lb.LINEX(-1.5)) == {"c", "d", "gamma"}
    assert missing(fit, lb.LINEX(-0.1)) == missing(fit, lb.LINEX(1.5)) == set()
    assert missing(fit, lb.Entropy(1.5)) == set()
    assert missing(fit, lb.Entropy(2)) == {"phi"}


def test_default_phi_can_be_negative(quick_fit):
    fit = quick_fit(lb.load_dataset("guinea_pigs"), "kmoitl")
    assert missing(fit, lb.Entropy(0.5)) == missing(fit, lb.LINEX(1.5)) == {"phi"}


def test_existence_follows_the_conjugate_posterior(quick_fit):
    # The posterior is Gamma(2.5, 7), although the prior has hardly any of these means.
    fit = quick_fit([2.0, 4.0], "exponential", {"rate": P.Gamma(0.5, 1)})
    assert missing(fit, lb.LINEX(-6)) == missing(fit, lb.Entropy(2.3)) == set()
    assert missing(fit, lb.LINEX(-7.5)) == missing(fit, lb.Entropy(2.5)) == {"rate"}


def test_posterior_mean_that_does_not_exist(quick_fit):
    # With k = 1 the scale is inverse gamma, with the number of failures as its shape.
    priors = {"k": 1, "scale": P.Reciprocal()}
    rows = [quick_fit(np.arange(1.0, n + 1), "weibull", priors).estimates() for n in (1, 2, 3)]
    assert [np.isnan(row.SELF["scale"]) for row in rows] == [True, False, False]
    assert [np.isnan(row.sd["scale"]) for row in rows] == [True, True, False]


def test_a_ridge_that_wins_only_far_out(quick_fit):
    # Along d = -1 / log c the likelihood falls as a power of log c, and the prior's shape is 1.
    fit = quick_fit(lb.load_dataset("carbon_fibres_1mm"), "kmoitl", "paper")
    assert "c" in missing(fit, lb.Entropy(1.5))
