"""Our likelihood in the user's own model, and our draws in PyMC's and ArviZ's functions."""

import re
from pathlib import Path

import arviz as az
import matplotlib.pyplot as plt
import numpy as np
import pymc as pm
import pytest
import xarray as xr
from model_kinds import KINDS, records
from scipy import stats

import lifetime_bayes as lb

INF = np.inf
SLOW = {"mode": "FAST_COMPILE"}
QUIET = {"compile_kwargs": SLOW, "progressbar": False}
ROWS = lb.LifetimeData.interval(
    [2, 3, 0, 1, 4, 2, 5, 7],
    [2, INF, 2, 3, 4, 2, 5.000001, 7],
    entry=[0, 1, 0, 0, 2, 1, 0, 0],
    count=[1, 3, 2, 1, 1, 1, 1, 0],
    cutoff=[INF, INF, INF, INF, INF, 6, INF, INF],
)
FACTORS = np.linspace(1, 2, len(ROWS))

pytestmark = pytest.mark.filterwarnings("ignore:Numba will use object mode")


def by_scipy(k, scale):
    law = stats.weibull_min(k, 0, scale * FACTORS)
    seen = np.where(ROWS.exact, law.pdf(ROWS.lower), law.sf(ROWS.lower) - law.sf(ROWS.upper))
    return np.log(seen / (law.sf(ROWS.entry) - law.sf(ROWS.cutoff)))


def own_model(**options):
    with pm.Model() as model:
        k, scale = pm.Normal("k", 2, 0.1), pm.LogNormal("scale", 1, 1)
        lb.observe("life", lb.Weibull, ROWS, k=k, scale=scale * FACTORS, **options)
    return model


def trace_of(**draws):
    return az.from_dict({"posterior": {name: np.atleast_2d(x) for name, x in draws.items()}})


@pytest.mark.parametrize("per_row", [False, True])
def test_every_kind_of_row_with_a_parameter_for_each(per_row):
    trace = trace_of(k=[1.5, 0.7, -1], scale=[3.0, 2.0, 1.0])
    pm.compute_log_likelihood(trace, model=own_model(per_row=per_row), **QUIET)
    ours = trace.log_likelihood["life"].values[0]
    for values, each in zip(ours, (by_scipy(1.5, 3), by_scipy(0.7, 2)), strict=False):
        expected = each * ROWS.count if per_row else np.repeat(each, ROWS.count)
        assert values == pytest.approx(expected, abs=1e-7)
    assert ours[2].sum() == -INF


def test_predictions_lie_between_entry_and_cutoff():
    trace = trace_of(k=[1.5] * 400, scale=[3.0] * 400)
    drawn = pm.sample_posterior_predictive(trace, own_model(), random_seed=1, **QUIET)
    rows, law = np.repeat(np.arange(len(ROWS)), ROWS.count), stats.weibull_min(1.5, 0, 3)
    lives = drawn.posterior_predictive["life"].values[0]
    low, high, at = (
        law.cdf(x / FACTORS[rows]) for x in (ROWS.entry[rows], ROWS.cutoff[rows], lives)
    )
    assert stats.kstest(((at - low) / (high - low)).ravel(), "uniform").pvalue > 0.001


def test_known_modes_in_ones_own_model():
    kind = KINDS["modes"]
    with pm.Model() as model:
        values = {name: pm.Data(name, x) for name, x in kind.truth.items()}
        lb.observe("life", kind.family, records("modes"), **values)
    expected = kind.loglik(kind.truth, records("modes"))
    assert model.compile_logp(**SLOW)({}) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"k": 1}, "scale"),
        ({"k": 1, "scale": 1, "rate": 2}, "rate"),
        ({"k": -1, "scale": 1}, "k must lie in"),
        ({"k": 1, "scale": np.ones(ROWS.n)}, "one for each of the data's 8 rows"),
    ],
)
def test_mistakes_are_named(values, words):
    with pm.Model(), pytest.raises((ValueError, TypeError), match=words):
        lb.observe("life", "weibull", ROWS, **values)


@pytest.mark.exhaustive
def test_sampling_checking_and_loo_agree_with_a_fit(quick_fit):
    data, prior = lb.load_dataset("generator_fans"), lb.priors.Gamma(2, 5e4)
    with pm.Model():
        lb.observe("life", "exponential", data, rate=pm.Gamma("rate", 2, 5e4))
        trace = pm.sample(2000, chains=4, random_seed=1, progressbar=False, quiet=True)
        pm.compute_log_likelihood(trace, progressbar=False)
    assert lb.diagnose(trace).ok
    exact = (2 + data.n_failures) / (5e4 + data.count @ data.lower)
    assert lb.estimates(trace).SELF["rate"] == pytest.approx(exact, rel=0.02)
    ours = quick_fit(data, "exponential", {"rate": prior}).loo()
    assert az.loo(trace).elpd == pytest.approx(ours.elpd_loo, abs=0.15)


def lots():
    rng = np.random.default_rng(0)
    table = {"volts": np.tile([10.0, 20, 40], 8), "lot": np.repeat([3, 1, 20, 7], 6)}
    return lb.LifetimeData(100 * rng.weibull(2, 24), rng.random(24) < 0.8, covariates=table)


@pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"priors": {"quantile[0.1]": lb.priors.LogNormal(3, 1), "k": 2}},
        {"formula": "log(volts) + volts", "ancillary": {"k": "volts"}, "effect": "ph"},
        {"formula": "I(1 / volts)", "priors": {"coef": lb.priors.Uniform(-50, 50)}},
        pytest.param({"formula": "volts", "group": "lot"}, marks=pytest.mark.exhaustive),
    ],
    ids=["stated", "ancillary", "bounded", "groups"],
)
def test_a_fits_draws_are_those_of_its_model(options, quick_fit):
    sampler = "nuts" if "group" in options else "smc"
    fit = quick_fit(lots(), "weibull", **options, sampler=sampler, draws=25, chains=2)
    with lb.build_model(lots(), "weibull", **options) as model:
        pm.Deterministic("twice", 2 * model["scale"])
        again = pm.compute_deterministics(fit.idata.posterior.dataset, **QUIET)
        logs = pm.compute_log_likelihood(fit.idata, extend_inferencedata=False, **QUIET)
        kept = ["lifetime", *(["group_effect"] * ("group" in options))]
        drawn = pm.sample_posterior_predictive(fit.idata, var_names=kept, random_seed=1, **QUIET)
    assert again["twice"].values == pytest.approx(2 * fit.idata.posterior["scale"].values)
    for name, values in [*again.drop_vars("twice").items(), *drawn.posterior_predictive.items()]:
        if name != "lifetime":
            assert values.values == pytest.approx(fit.idata.posterior[name].values)
    assert logs["lifetime"].values == pytest.approx(fit.idata.log_likelihood["lifetime"].values)
    assert drawn.posterior_predictive["lifetime"].shape == (2, 25, 24)


def test_a_model_of_very_many_units_keeps_its_rows_and_its_names():
    data = lb.LifetimeData([2, 5, 5], [1, 0, 0], count=[3, 10**9, 10**9])
    model = lb.build_model(data, "exponential", {"rate": 1e-9})
    expected = 3 * np.log(1e-9) - 1e-9 * (6 + 1e10)
    assert model.compile_logp(**SLOW)({}) == pytest.approx(expected)
    assert model["loglik_times"].eval(**SLOW) == pytest.approx(expected)


def test_any_trace_is_diagnosed_and_plotted():
    rng = np.random.default_rng(1)
    good = {
        "a": rng.normal(size=(4, 500)),
        "b": rng.normal(size=(4, 500, 2)),
        "c": np.ones((4, 500)),
    }
    verdict = lb.diagnose(trace := trace_of(**good))
    assert verdict.ok
    assert list(verdict.table.index) == ["a", "b[0]", "b[1]"]
    assert verdict.table.r_hat["a"] == pytest.approx(float(az.rhat(trace, var_names="a")["a"]))
    for plot in ("trace", "rank", "autocorrelation", "running_mean", "pairs"):
        assert len(getattr(lb.plots, plot)(trace)) == 3
    assert len(lb.plots.trace(trace, "b")) == 2
    plt.close("all")
    trace["sample_stats"] = xr.Dataset({"diverging": (("chain", "draw"), good["a"] > 3)})
    spoilt = {
        "diverged": trace,
        "R-hat": {"a": good["a"] + np.arange(4)[:, None]},
        "One chain": {"a": good["a"].reshape(1, -1)},
        "effective sample size": {"c": good["c"]},
        "not reliable": {"a": np.where(good["a"] > 3, np.nan, good["a"])},
    }
    for words, draws in spoilt.items():
        assert words in " ".join(lb.diagnose(draws).problems)


@pytest.fixture(scope="module")
def predicted(quick_fit):
    fit = quick_fit(lb.load_dataset("windshield"), "weibull", draws=250)
    assert fit.add_predictive(seed=1) is fit.idata
    return fit


def test_predictive_groups_and_their_saving(predicted, tmp_path):
    tree, data = predicted.idata, predicted.data
    k, scale = (tree.posterior[name].values[..., None] for name in ("k", "scale"))
    levels = stats.weibull_min(k, 0, scale).cdf(tree.posterior_predictive["lifetime"].values)
    assert stats.kstest(levels.ravel(), "uniform").pvalue > 0.001
    assert stats.kstest(np.log(tree.prior["k"].values.ravel()) / 3, "norm").pvalue > 0.001
    times, survival = az.kaplan_meier(tree, "lifetime")["lifetime"].values
    ours = lb.kaplan_meier(data).survival
    assert survival[np.searchsorted(times, ours.index)] == pytest.approx(ours.values)
    predicted.save(tmp_path / "fit.nc")
    again = lb.load(tmp_path / "fit.nc").idata
    for group in ("observed_data", "constant_data", "posterior_predictive"):
        assert again[group].to_dataset().equals(tree[group].to_dataset())


def test_arviz_is_not_trusted_with_intervals(quick_fit):
    with pytest.warns(lb.FitWarning, match="ArviZ knows only"):
        quick_fit(ROWS, "weibull", draws=250).add_predictive()


ARVIZ = {
    "summary": {},
    "loo": {},
    "psense_summary": {},
    "plot_trace": {},
    "plot_rank": {},
    "plot_dist": {},
    "plot_pair": {},
    "plot_prior_posterior": {"kind": "ecdf"},
    "plot_ppc_censored": {"num_samples": 5, "extrapolation_factor": None},
}


@pytest.mark.parametrize("name", ARVIZ)
def test_arviz_functions(name, predicted):
    result = getattr(az, name)(predicted.idata, **ARVIZ[name])
    if name.startswith("plot"):
        axes = result.viz["figure"].item().axes
        assert all(ax.lines or ax.collections for ax in axes[:1])
    elif name == "loo":
        assert result.elpd == pytest.approx(predicted.loo().elpd_loo, abs=0.02)
    else:
        assert set(result.index) == {"k", "scale"}
    plt.close("all")


def test_the_manual_names_no_other_arviz_function():
    pages = (Path(__file__).parents[2] / "docs").glob("*.md")
    named = {x for page in pages for x in re.findall(r"\baz\.(\w+)", page.read_text("utf-8"))}
    assert named <= {*ARVIZ, "from_netcdf"}
