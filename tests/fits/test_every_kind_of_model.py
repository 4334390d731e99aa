"""Every kind of model, on every kind of row, through every part of the package."""

import functools
import json
import pickle
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from model_kinds import CHANGE, KINDS, records
from sweeps import sweep

import lifetime_bayes as lb
from lifetime_bayes.cli import main

TIMES = np.array([35.0, 70.0, 110.0])
QUICK = ("mixture", "threshold", "ancillary", "steps in exposure")
SMC = {"sampler": "smc", "seed": 1, "progressbar": False}


def kinds(*quick):
    cases = [
        sweep(x, sample=x in (quick or QUICK), marks=[pytest.mark.xdist_group(x)]) for x in KINDS
    ]
    return pytest.mark.parametrize("name", cases)


@functools.cache
def posterior(name):
    return lb.fit(records(name), KINDS[name].family, **KINDS[name].options, **SMC)


@functools.cache
def maximum(name):
    return lb.fit_classical(records(name), KINDS[name].family, **KINDS[name].options)


def one_draw(fit, index=0):
    return {name: fit._values(name).flat[index] for name in fit._target.labels}


@kinds()
def test_the_likelihood_and_survival_are_scipys(name):
    kind, fit = KINDS[name], posterior(name)
    assert fit.diagnostics.ok
    values = one_draw(fit)
    pointwise = fit.idata["log_likelihood"].to_dataset().to_dataarray().isel(chain=0, draw=0)
    assert pointwise.size == records(name).n
    assert float(pointwise.sum()) == pytest.approx(kind.loglik(values, records(name)), abs=1e-5)
    assert fit.survival(TIMES, **kind.at)[0, 0].values == pytest.approx(
        kind.survival(values, TIMES, 0)
    )
    lives = fit.quantile([0.01, 0.5, 0.9], **kind.at)[0, 0].values
    assert kind.survival(values, lives, 0) == pytest.approx([0.99, 0.5, 0.1])
    ages = np.linspace(0, 1, 200_001) ** 3 * 5000
    mean = np.trapezoid(kind.survival(values, ages, 0), ages)
    assert float(fit.evaluate("mean", **kind.at)[0, 0]) == pytest.approx(mean, rel=1e-5)


@kinds()
def test_estimates_lie_near_the_truth(name):
    kind, fit, ml = KINDS[name], posterior(name), maximum(name)
    table = fit.estimates([lb.SELF(), lb.LINEX(0.5, relative=True), lb.Absolute()], 0.999)
    for key, truth in kind.truth.items():
        assert table.hpd_lower[key] < truth < table.hpd_upper[key]
        assert table.hpd_lower[key] < ml.params[key] < table.hpd_upper[key]
    assert not ml.at_boundary
    assert ml.loglik == pytest.approx(kind.loglik(dict(ml.params), records(name)), abs=1e-5)
    assert ml.loglik >= fit._target.log_likelihood(fit._positions).max()
    entropy = lb.estimates(fit.quantile(0.5, **kind.at), lb.Entropy(1)).iloc[0, 0]
    low, high = ml.ci(0.95, "profile", quantile=0.5, **kind.at).iloc[-1][["lower", "upper"]]
    assert low < entropy < high
    assert not fit.cautions
    assert all(key in str(fit) and key in str(ml) for key in kind.truth)


@pytest.mark.parametrize("sampler", ["nuts", "metropolis"])
@kinds("threshold")
def test_chains_agree_with_the_population(name, sampler):
    kind = KINDS[name]
    fit = lb.fit(records(name), kind.family, **kind.options, **SMC | {"sampler": sampler})
    assert fit.diagnostics.ok
    assert fit.diagnostics.cross_checked


@kinds("mixture", "steps in exposure")
def test_the_pymc_model_has_the_same_likelihood(name):
    kind = KINDS[name]
    model = lb.build_model(records(name), kind.family, **kind.options)
    wanted = [*model.free_RVs, *model.deterministics]
    point = model.initial_point()
    assert np.isfinite(model.compile_logp(mode="FAST_COMPILE")(point))
    values = model.compile_fn(
        model.replace_rvs_by_values(wanted), inputs=model.value_vars, mode="FAST_COMPILE"
    )(point)
    values = {x.name: np.ravel(value)[0] for x, value in zip(wanted, values, strict=True)}
    params = {key: values[key.removesuffix("[load]")] for key in kind.truth}
    total = model.compile_logp(model.observed_RVs, mode="FAST_COMPILE")(point)
    assert total == pytest.approx(kind.loglik(params, records(name)), abs=1e-5)


@kinds()
def test_replicates_are_like_the_data(name):
    kind, fit, data = KINDS[name], posterior(name), records(name)
    assert fit.predictive_check(100, seed=1).p_value.min() > 0.01
    for again in fit.posterior_predictive(3, seed=1):
        assert (again.n, again.modes.keys()) == (data.n, data.modes.keys())
        assert sorted(again.cutoff) == sorted(data.cutoff)
    assert 0 < fit.future_failures(20).mean() < data.n_censored
    assert fit.loo().p_loo == pytest.approx(len(kind.truth), abs=2.5)


@kinds("ancillary")
def test_comparison_with_a_plain_family(name):
    kind = KINDS[name]
    options = {key: x for key, x in kind.options.items() if key != "baseline"}
    fixed = {"plain": {"k": 0.8}}
    table = lb.compare(
        records(name), {"plain": "weibull", "true": kind.family}, fixed, **options, **SMC
    )
    assert list(table.index) == ["true", "plain"]
    assert table.ok.all()
    assert table.log_evidence.is_monotonic_decreasing


@kinds("modes", "threshold")
def test_studies(name):
    kind = KINDS[name]
    family = lb.family(kind.family)
    truth = family.freeze(**{key: kind.truth[key] for key in family.parameters})
    options = {"censoring": lb.schemes.TypeI(130), "seed": 1, "workers": 1, "progressbar": False}
    study = lb.simulation_study(
        truth, 150, replications=4, quantile=0.5, losses=lb.SELF(), **options
    )
    medians = study.dataset.estimate.sel(parameter="quantile[0.5]")
    assert np.abs(medians / truth.ppf(0.5) - 1).max() < 0.3
    assert (study.dataset.status == "ok").mean() >= 0.75


@kinds("steps in exposure")
def test_plots_and_reports(name, tmp_path):
    kind, fit = KINDS[name], posterior(name)
    for source in (fit, maximum(name)):
        line = lb.plots.survival(source, **kind.at).lines[0]
        assert np.isfinite(line.get_ydata()).all()
        for plot in (lb.plots.hazard, lb.plots.density, lb.plots.cdf, lb.plots.cumhazard):
            assert plot(source, **kind.at).lines
        source.report(tmp_path / "report.html")
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert all(key in page for key in kind.truth)
        assert len(re.findall("<svg|<img", page)) >= 2
        plt.close("all")


@kinds()
def test_saved_fits_answer_the_same(name, tmp_path):
    kind, fit = KINDS[name], posterior(name)
    fit.save(tmp_path / "fit.nc")
    for again in (lb.load(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit))):
        assert again.data == fit.data
        assert again.family == fit.family
        assert again.diagnostics.ok
        assert again.survival(TIMES, **kind.at).values == pytest.approx(
            fit.survival(TIMES, **kind.at).values
        )


@kinds("ancillary", "steps in exposure")
def test_the_command_line(name, tmp_path, capsys):
    kind, data, path = KINDS[name], records(name), tmp_path / "lives.csv"
    frame, options = data.to_frame(), kind.options
    if kind.stepped:
        plain = np.flatnonzero((data.exact | data.right) & (data.cutoff == np.inf))
        rows = [
            f"{row},{max(a, data.entry[row])},{min(b, data.lower[row])},"
            f"{int(data.exact[row] and b > data.lower[row])},{row % 3 - 1 + step}"
            for row in plain
            for step, (a, b) in enumerate([(0, CHANGE), (CHANGE, np.inf)])
            if a < data.lower[row]
        ]
        path.write_text("\n".join(["id,start,stop,event,load", *rows]))
    else:
        frame.to_csv(path, index=False)
    flags = [f"--{key}={options[key]}" for key in ("formula", "effect") if key in options]
    flags += ["--baseline=load=0"] * bool(options) + ["--ancillary=k=load"] * (
        "ancillary" in options
    )
    status = main(
        ["fit", str(path), "--family", kind.family, *flags, "--sampler=smc", "--seed=1", "--json"]
    )
    estimates = json.loads(capsys.readouterr().out)["estimates"]
    assert status == 0
    for key, row in posterior(name).estimates(lb.Absolute()).iterrows():
        assert estimates[key]["hpd_lower"] < row.iloc[0] < estimates[key]["hpd_upper"]
