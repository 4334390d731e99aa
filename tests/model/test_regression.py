"""Regression, random intercepts and cure fractions."""

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats
from sweeps import sweep

import lifetime_bayes as lb

G = lb.generators
MOTORS = lb.load_dataset("motorettes")
TRUTHS = [lb.Weibull.freeze(2, 100), G.Exponentiated(lb.LogLogistic).freeze(3, 100, 0.6)]
each_truth = pytest.mark.parametrize(
    "truth", [sweep(x, sample=x is TRUTHS[0]) for x in TRUTHS], ids=["Weibull", "generated"]
)


def censored(lifetimes, table=None, tau=160):
    return lb.LifetimeData(np.minimum(lifetimes, tau), lifetimes <= tau, covariates=table)


def assert_recovered(fit, truths, sharper_than):
    table = fit.estimates(lb.SELF())
    assert fit.diagnostics.ok
    for name, value in truths.items():
        assert abs(table.SELF[name] - value) < 3 * table.sd[name] < sharper_than * abs(value)


def test_maximum_likelihood_matches_survreg():
    ml = lb.fit_classical(MOTORS, "weibull", formula="I(1000 / (celsius + 273.15))")
    k, _, slope = ml.params
    intercept = np.log(ml.distribution_at({"celsius": 1e15}).ppf(1 - 1 / np.e))
    expected = [-13.35300324, 9.72387903, 3.07272251, -146.2542961]
    np.testing.assert_allclose([intercept, slope, k, ml.loglik], expected, rtol=1e-6)
    hazards = lb.fit_classical(MOTORS, "weibull", formula="arrhenius(celsius)", effect="ph")
    energy = slope * 1000 * 8.617333262e-5
    assert hazards.params["coef[arrhenius(celsius)]"] == pytest.approx(-k * energy, rel=1e-5)


def test_b10_life_in_use():
    fit = lb.fit(MOTORS, "weibull", formula="arrhenius(celsius)", seed=1, progressbar=False)
    assert fit.diagnostics.ok
    assert fit.diagnostics.cross_checked
    assert fit.idata.posterior["coef"].dims == ("chain", "draw", "term")
    b10 = lb.estimates(fit.quantile(0.1, at={"celsius": 130})).iloc[0]
    survreg = np.exp(-13.35300324 + 9723.87903 / 403.15) * (-np.log(0.9)) ** (1 / 3.07272251)
    assert 0.4 * survreg < b10.hpd_lower < survreg < b10.hpd_upper < 2 * survreg
    energy = fit.idata.posterior["coef"].isel(term=0, drop=True)
    factor = fit.acceleration_factor(use={"celsius": 130}, stress={"celsius": 220})
    np.testing.assert_allclose(np.log(factor), energy / 8.617333262e-5 * (1 / 403.15 - 1 / 493.15))
    assert az.loo(fit.idata).elpd == pytest.approx(fit.loo().elpd_loo, abs=0.05)
    with pytest.raises(ValueError, match="which conditions"):
        fit.survival(1000)


@each_truth
@pytest.mark.parametrize("effect", ["aft", "ph"])
def test_coefficients_are_recovered_on_the_users_scale(quick_fit, truth, effect):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"rpm": rng.normal(50_000, 200, 300), "maker": rng.choice(["a", "b"], 300)}
    )
    shift = -0.004 * (table.rpm - 50_000) + 1.2 * (table.maker == "b")
    level = rng.uniform(size=300)
    life = (
        truth.isf(level) * np.exp(shift) if effect == "aft" else truth.isf(level ** np.exp(-shift))
    )
    data = censored(np.asarray(life), table, 250)
    fit = quick_fit(
        data, truth.family, formula="rpm + maker", effect=effect, draws=500, particles=300
    )
    assert_recovered(fit, {"coef[rpm]": -0.004, "coef[maker[T.b]]": 1.2}, 0.5)
    at = pd.DataFrame({"rpm": [50_000, 50_100], "maker": ["a", "b"]})
    survival = fit.survival([50, 100], at)
    assert survival.dims == ("chain", "draw", "condition", "time")
    np.testing.assert_allclose(
        survival[:, :, 0].mean(["chain", "draw"]), truth.sf([50, 100]), atol=0.08
    )
    difference = fit.contrast("survival", 100, at=at, versus=at.iloc[0])
    np.testing.assert_allclose(difference, survival[..., 1] - survival[:, :, 0, 1], atol=1e-12)
    assert len(lb.plots.survival(fit, at=at, ax=Figure().subplots()).collections) == 3


def test_plain_model_has_the_same_likelihood():
    table = pd.DataFrame({"volts": [1.0, 2, 3, 4], "lot": list("abab")})
    data = lb.LifetimeData.interval([2, 0, 3, 1], [2, 5, np.inf, 2], [1, 0, 0, 0], covariates=table)
    priors = {"rate": 0.5, "coef": lb.priors.Uniform(-3, 3), "group_sd": 0.4}
    model = lb.build_model(data, "exponential", priors, formula="inverse_power(volts)", group="lot")
    plain = pm.model.transform.conditioning.remove_value_transforms(model)
    values = {"coef[inverse_power(volts)]": 1.5, "scaled_effect": np.array([1.0, -2.0])}
    found = plain.compile_fn(plain.datalogp, mode="FAST_COMPILE")(values)
    x = -np.log(table.volts)
    law = stats.expon(scale=2 * np.exp(1.5 * (x - x.mean()) + [0.4, -0.8, 0.4, -0.8]))
    terms = [law.pdf(2) / law.sf(1), law.cdf(5), law.sf(3), law.cdf(2) - law.cdf(1)]
    assert found == pytest.approx(np.log(np.diag(terms)).sum())


@each_truth
@pytest.mark.exhaustive
def test_batch_spread_is_recovered(truth, tmp_path):
    rng = np.random.default_rng(1)
    batch, effects = np.repeat(np.arange(30), 8), rng.normal(0, 0.6, 30)
    table = pd.DataFrame({"batch": [f"lot {i}" for i in batch], "load": rng.normal(size=240)})
    data = censored(
        truth.rvs(240, rng) * np.exp(effects[batch] - 0.5 * table.load.to_numpy()), table
    )
    fit = lb.fit(data, truth.family, formula="load", group="batch", seed=1, progressbar=False)
    assert_recovered(fit, {"group_sd": 0.6, "coef[load]": -0.5}, 0.7)
    assert "second opinion was skipped" in " ".join(repr(fit).split())
    found = fit.idata.posterior["group_effect"].sel(group=[f"lot {i}" for i in range(30)])
    assert np.corrcoef(found.mean(["chain", "draw"]), effects)[0, 1] > 0.8
    known, new = (
        np.log(fit.quantile(0.5, at)) for at in ({"load": 0, "batch": "lot 3"}, {"load": 0})
    )
    assert known.std() < 0.35 < 0.45 < new.std()
    with pytest.raises(lb.DataError, match="no batch 'lot 99'"):
        fit.survival(1, {"load": 0, "batch": "lot 99"})
    fit.save(tmp_path / "fit.nc")
    assert (
        lb.load(tmp_path / "fit.nc").survival(50, {"load": 1}).equals(fit.survival(50, {"load": 1}))
    )


@pytest.mark.exhaustive
def test_many_covariates_run_without_a_second_opinion():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(400, 8)), columns=list("abcdefgh"))
    data = censored(
        TRUTHS[0].rvs(400, rng) * np.exp(table.to_numpy() @ np.linspace(-1, 1, 8)), table
    )
    fit = lb.fit(data, "weibull", formula="+".join(table), seed=1, progressbar=False)
    assert_recovered(fit, {"coef[a]": -1, "coef[h]": 1, "k": 2}, 0.2)
    assert (fit.diagnostics.cross_checked, len(fit.diagnostics.notes)) == (False, 1)


def test_comparison_with_a_formula():
    table = lb.compare(
        MOTORS, ["exponential", "weibull"], formula="arrhenius(celsius)", seed=1, progressbar=False
    )
    assert table.aic["Weibull"] == pytest.approx(6 + 2 * 146.2542961)
    assert list(table.index) == ["Weibull", "Exponential"]


TABLE = pd.DataFrame(
    {"x": [1.0, 2, 3, 5], "gap": [1, np.nan, 2, 3], "site": list("abab"), "one": 1}
)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y", "needs the covariate 'y'; those given are: x"),
        ("gap", "gap is missing in row 1"),
        ("x + I(2 * x)", "collinear"),
        ("one", "same for every unit"),
        ("log(x - 1)", "not a finite number in row 0"),
        ("time ~ x", "only the right side"),
        ("x - 1", "cannot remove"),
        ("1/x", "inside I"),
        ("x + x**2", "inside I"),
        ("log(x)^2", "inside I"),
        ("x - 273.15", "inside I"),
        ("x + (1 | site)", "group="),
        ("x +", "Cannot read"),
        ("print(x)", "cannot contain"),
        ("I(x.to_csv('out.csv'))", "cannot contain"),
        ("{[x for x in x]}", "cannot contain"),
        ("np.load(x)", "cannot contain"),
    ],
)
def test_bad_formulas(quick_fit, formula, message):
    with pytest.raises(lb.DataError, match=message):
        quick_fit(lb.LifetimeData([1, 2, 3, 4], covariates=TABLE), "weibull", formula=formula)


def test_interactions_and_bad_conditions(quick_fit):
    fit = quick_fit(
        lb.LifetimeData([1, 2, 3, 4], covariates=TABLE), "exponential", formula="x * site"
    )
    assert list(fit.idata.posterior["term"]) == ["x", "site[T.b]", "x:site[T.b]"]
    for at, message in (
        ({"x": 1, "site": "c"}, "no level 'c'"),
        ({"x": 1}, "'site'"),
        ({"x": "1", "site": "a"}, "a number"),
    ):
        with pytest.raises(lb.DataError, match=message):
            fit.survival(1, at)


@each_truth
def test_cure_fraction_is_recovered(truth):
    family = G.CureFraction(truth.family)
    data = censored(family.freeze(**truth.params, cure=0.35).rvs(400, 1), tau=500)
    fit = lb.fit(data, family, seed=1, progressbar=False)
    assert_recovered(fit, {"cure": 0.35}, 0.3)
    assert all(np.isfinite(x.lower).all() for x in fit.posterior_predictive(3, seed=1))


@pytest.mark.parametrize(
    "inner",
    [lb.Weibull.freeze(2, 1), lb.GMOIL.freeze(2, 9, 1), lb.family("APTL").freeze(2, 1)],
    ids=repr,
)
def test_functions_of_a_cure_fraction(inner):
    law = G.CureFraction(inner.family).freeze(**inner.params, cure=0.4)
    assert law.sf([1, np.inf]) == pytest.approx([0.4 + 0.6 * inner.sf(1), 0.4])
    assert law.ppf([0.3, 0.61]) == pytest.approx([inner.median(), np.inf])
    assert (law.mean(), law.hazard(np.inf), law.restricted_mean(np.inf)) == (np.inf, 0, np.inf)
    assert law.restricted_mean(2) == pytest.approx(integrate.quad(law.sf, 0, 2)[0])
    assert lb.stress_strength(law, inner) == pytest.approx(0.7)


def test_forecast_for_a_new_fleet(quick_fit):
    fit, at = quick_fit(MOTORS, "weibull", formula="arrhenius(celsius)"), {"celsius": 130}
    failures = fit.future_failures(20_000, [0] * 100, at=at)
    assert float(failures.mean()) == pytest.approx(
        100 - 100 * float(fit.survival(20_000, at).mean()), abs=0.3
    )
    with pytest.raises(ValueError, match="age of each unit"):
        fit.future_failures(20_000, 100, at=at)
    with pytest.raises(lb.DataError, match="no covariate 'volts'"):
        fit.survival(1, {"celsius": 130, "volts": 9})


def test_a_shape_that_changes_with_stress():
    fluid, stress = lb.load_dataset("insulating_fluid"), "log(kilovolts)"
    ml = lb.fit_classical(fluid, "weibull", formula=stress, ancillary={"k": stress})
    assert ml.params[f"coef[{stress}]"] == pytest.approx(-17.9264194, rel=1e-5)
    assert ml.params[f"k_coef[{stress}]"] == pytest.approx(0.85837767, rel=1e-4)
    assert ml.loglik == pytest.approx(-160.618352, abs=1e-5)
    with pytest.raises(ValueError, match="already moves scale"):
        lb.fit(fluid, "weibull", formula=stress, ancillary={"scale": stress})
