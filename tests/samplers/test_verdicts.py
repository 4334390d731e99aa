"""A fit that is not right must say so."""

import dataclasses

import numpy as np
import pytest
import reference_cases
from scipy import stats

import lifetime_bayes as lb
from lifetime_bayes.samplers import diagnostics, nuts, smc

P = lb.priors
PIGS = lb.load_dataset("guinea_pigs")
with_case_a = pytest.mark.xdist_group("case A")


def fit_case_a(**options):
    return lb.fit(*reference_cases.load("A")[:3], seed=1, progressbar=False, **options)


def spoil_nuts(monkeypatch, spoil, runs):
    """Pass the results of the first `runs` runs of NUTS through `spoil`."""
    real, calls = nuts.sample, []

    def sample(*arguments, **options):
        calls.append(options)
        y, statistics = real(*arguments, **options)
        if len(calls) <= runs:
            spoil(y, statistics)
        return y, statistics

    monkeypatch.setattr(nuts, "sample", sample)
    return calls


def lose_a_tail(y, statistics):
    y[0] = np.where(y[0] > 2, -y[0], y[0])


def diverge(y, statistics):
    statistics["diverging"][0, 1] = True


@with_case_a
def test_second_opinion_catches_a_tail_that_every_chain_misses(monkeypatch):
    spoil_nuts(monkeypatch, lose_a_tail, runs=2)
    assert fit_case_a(cross_check=False, retries=0).diagnostics.ok
    with pytest.warns(lb.FitWarning, match="where the population sampler puts"):
        fit = fit_case_a(retries=0)
    assert fit.diagnostics.table.r_hat.max() < 1.01
    assert not fit.diagnostics.ok
    assert fit.estimates().note.str.contains("do not use").all()
    assert "do not use" in lb.estimates(fit.survival(1)).note.iloc[0]
    assert "NOT OK" in repr(fit)


@with_case_a
@pytest.mark.parametrize("spoil", [diverge, lose_a_tail])
def test_a_bad_run_is_repeated_and_recorded(monkeypatch, spoil):
    calls = spoil_nuts(monkeypatch, spoil, runs=1)
    fit = fit_case_a()
    assert fit.diagnostics.ok
    assert [call["target_accept"] for call in calls] == pytest.approx([0.9, 0.98])
    assert "target_accept=0.98" in fit.diagnostics.retries[-1]
    assert fit.idata.posterior["alpha"].shape == (4, 1000)


@with_case_a
def test_retries_end(monkeypatch):
    calls = spoil_nuts(monkeypatch, diverge, runs=9)
    with pytest.warns(lb.FitWarning, match="1 transition diverged. Use priors"):
        fit = fit_case_a(retries=2, draws=300)
    assert (len(calls), fit.diagnostics.divergences) == (3, 1)


@with_case_a
def test_chains_are_not_ok_without_a_sound_second_opinion(monkeypatch):
    real = smc.sample
    monkeypatch.setattr(smc, "sample", lambda *x: dataclasses.replace(real(*x), finished=False))
    with pytest.warns(lb.FitWarning, match="could not be confirmed"):
        fit = fit_case_a(retries=0)
    assert not fit.diagnostics.cross_checked
    assert np.isnan(fit.log_evidence)


def test_starved_population_is_enlarged(quick_fit, monkeypatch):
    monkeypatch.setattr("lifetime_bayes.samplers.smc._REFITS", 0)  # which would rescue it
    case = reference_cases.load("F")[:3]
    with pytest.warns(lb.FitWarning):
        quick_fit(*case, particles=60, retries=0)
    fit = quick_fit(*case, particles=60)
    assert fit.diagnostics.ok
    assert "180 particles" in fit.diagnostics.retries[0]


@pytest.mark.parametrize(
    ("options", "advice"), [({"draws": 50}, "more draws"), ({"chains": 1}, "chains=4")]
)
def test_too_little_sampling_is_not_ok(quick_fit, options, advice):
    with pytest.warns(lb.FitWarning, match=advice):
        assert not quick_fit(PIGS, "weibull", **options).diagnostics.ok


def test_shuffled_copies_do_not_pass_for_independent_draws():
    rng = np.random.default_rng(0)
    copies = rng.permuted(np.repeat(rng.normal(size=(1, 4, 25)), 40, axis=-1), axis=-1)
    assert diagnostics.convergence(copies, ["x"], resampled=True).ess_bulk.item() < 400


def test_improper_posterior_is_never_ok(quick_fit):
    priors = dict.fromkeys(lb.MOIPL.parameters, P.Reciprocal())
    with pytest.warns(lb.FitWarning, match="improper"):
        fit = quick_fit(PIGS, "moipl", priors)
    assert not fit.diagnostics.ok
    assert np.isnan(fit.log_evidence)
    assert "improper" in repr(fit)


@pytest.mark.parametrize(
    ("data", "priors"),
    [
        (lb.LifetimeData([5, 6], [0, 0]), {"scale": P.Reciprocal()}),
        ([5.0], {"k": P.Reciprocal()}),
        ([5.0], {"k": 0.5, "scale": P.Uniform(0, np.inf)}),
        (lb.LifetimeData([5, 6], entry=[4, 4]), {"scale": P.Reciprocal()}),
    ],
)
def test_other_improper_posteriors(quick_fit, data, priors):
    with pytest.warns(lb.FitWarning, match="improper"):
        assert not quick_fit(data, "weibull", priors).diagnostics.ok


def test_improper_prior_with_a_proper_posterior(quick_fit):
    times = np.array([1.0, 2.5, 4.0, 4.5, 9.0])
    fit = quick_fit(times, "lognormal", {"mu": P.Uniform(-np.inf, np.inf), "sigma": P.Reciprocal()})
    assert fit.diagnostics.ok
    exact = stats.t(4, np.log(times).mean(), stats.sem(np.log(times)))
    assert stats.kstest(fit.distribution.params["mu"].ravel(), exact.cdf).statistic < 0.035


def test_one_failure_leaves_the_shape_to_the_prior(quick_fit):
    fit = quick_fit(lb.LifetimeData([4000, 5200, 6100, 9000], [0, 0, 0, 1]), "weibull")
    assert fit.diagnostics.ok
    assert "by the prior" in fit.estimates().note["k"]


def test_zero_failure_test(quick_fit):
    fit = quick_fit(lb.LifetimeData([1000], [0], count=[20]), "weibull")
    assert fit.diagnostics.ok
    assert fit.sensitivity().decided_by["k"] == "prior"
    assert "No unit failed" in repr(fit)


def test_identical_failures_warn(quick_fit):
    with pytest.warns(lb.FitWarning, match="exactly 7"):
        fit = quick_fit([7, 7, 7, 7], "weibull")
    assert float(fit.quantile(0.5).median()) == pytest.approx(7, rel=1e-3)


def test_intervals_of_probabilities_stay_inside_the_unit_interval(quick_fit):
    fit = quick_fit(lb.LifetimeData([30, 55, 60], [1, 1, 0], count=[1, 1, 500]), "weibull")
    figures = lb.estimates(fit.survival([0, 1, 900, 1e9])).drop(columns="note")
    assert ((figures >= 0) & (figures <= 1) | figures.isna()).all(axis=None)
    assert figures[["SELF", "hpd_lower", "hpd_upper"]].notna().all(axis=None)


def test_sensitivity_tells_data_from_prior(quick_fit):
    assert set(quick_fit(PIGS, "weibull").sensitivity().decided_by) == {"data"}
    table = quick_fit(PIGS, "weibull", {"k": P.Gamma(4000, 2000)}).sensitivity()
    assert table.decided_by["k"] == "prior"
    assert table.prior["k"] > 0.05 > table.likelihood["k"]


def test_leaning_on_a_bound_is_noted(quick_fit):
    notes = quick_fit(PIGS, "weibull", {"k": P.Uniform(0.1, 1.7), "scale": P.Uniform(0, 50)})
    assert list(notes.estimates().note.str.contains("leans on")) == [True, False]
    assert notes.sensitivity().leans_on["k"] == 1.7


def test_conflict_of_prior_and_data_is_noted(quick_fit):
    notes = quick_fit(PIGS, "weibull", {"k": P.Gamma(100, 20)}).estimates().note
    assert list(notes.str.contains("conflict")) == [True, False]
