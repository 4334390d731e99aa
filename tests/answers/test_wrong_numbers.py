"""A right posterior must not be turned into a plausible wrong answer."""

import io

import mpmath
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import integrate, optimize, stats

import lifetime_bayes as lb
from lifetime_bayes.fits.comparison import _reasons

A, B = [12, 19, 33, 41, 27, 22], [30, 52, 47, 61, 25, 44]
T = [52, 61, 75, 90, 30, 38, 44, 57, 15, 21, 26, 33]


def correlation(x, y):
    return stats.spearmanr(np.ravel(x), np.ravel(y)).statistic


@pytest.fixture(scope="module")
def fans(quick_fit):
    return quick_fit(lb.load_dataset("generator_fans"), "weibull")


def test_fits_with_one_seed_are_independent_and_repeatable(quick_fit):
    first = quick_fit(A, "weibull")
    assert quick_fit(A[::-1], "weibull").quantile(0.5).equals(first.quantile(0.5))
    others = [(B, "weibull"), (np.multiply(A, 2), "weibull"), (A, "loglogistic")]
    for other in (quick_fit(*x) for x in [*others, (A, "weibull", {"k": lb.priors.Gamma(3, 1)})]):
        assert abs(correlation(first.quantile(0.5), other.quantile(0.5))) < 0.08
        forecasts = (x.future_failures(20, [0] * 3, seed=1) for x in (first, other))
        assert abs(correlation(*forecasts)) < 0.08


def test_the_interval_of_a_ratio_suits_its_reciprocal(quick_fit):
    data = lb.LifetimeData(A + B, covariates={"arm": ["a"] * 6 + ["b"] * 6})
    fit, arms = quick_fit(data, "weibull", formula="arm"), [{"arm": "a"}, {"arm": "b"}]
    one, other = (
        lb.estimates(fit.contrast("quantile", 0.5, at=x, versus=y, ratio=True)).iloc[0]
        for x, y in (arms, arms[::-1])
    )
    assert [one.hpd_lower, one.hpd_upper] == pytest.approx([0.39, 0.97], abs=0.06)
    assert [one.hpd_lower * other.hpd_upper, one.hpd_upper * other.hpd_lower] == pytest.approx(
        [1, 1]
    )
    assert "logarithm" in one.note
    assert "logarithm" in lb.estimates(fit.acceleration_factor(*arms)).note.iloc[0]


def test_fleets_and_conditions_pair_by_position(quick_fit):
    fit = quick_fit(lb.load_dataset("motorettes"), "weibull", formula="arrhenius(celsius)")
    fleet = pd.DataFrame({"age": [0, 4e4] * 25, "celsius": [170, 130] * 25})
    shuffled = fleet.sort_values("celsius")
    counts = fit.future_failures(2000, fleet.age, at=fleet[["celsius"]])
    for at in (shuffled[["celsius"]], {"celsius": shuffled.celsius}):
        assert fit.future_failures(2000, shuffled.age, at=at).equals(counts)
    old = fit.survival([4e4, 4.2e4], {"celsius": 130}).values
    expected = 25 * (2 - fit.survival(2000, {"celsius": 170}) - old[..., 1] / old[..., 0]).mean()
    assert counts.mean() == pytest.approx(float(expected), abs=0.12)
    with pytest.raises(lb.DataError, match="fleet has 50 units"):
        fit.future_failures(2000, fleet.age, at=fleet[["celsius"]][:7])


def test_an_estimate_from_a_few_draws_is_not_shown(fans):
    row = lb.estimates(fans.quantile(0.1)).iloc[0]
    assert np.isnan(row["LINEX(1.5)"])
    assert 2500 < row.SELF < 4000
    assert "a delta nearer 0" in row.note
    assert "relative=True" in row.note


@pytest.mark.parametrize(
    ("loss", "formula"),
    [
        (lb.SELF(), lambda d, x: (d - x) ** 2),
        (lb.Absolute(), lambda d, x: abs(d - x)),
        (lb.LINEX(0.5), lambda d, x: np.expm1(0.5 * (d - x)) - 0.5 * (d - x)),
        (lb.Entropy(2), lambda d, x: (d / x) ** 2 - 2 * np.log(d / x) - 1),
        (
            lb.LINEX(1.5, relative=True),
            lambda d, x: np.expm1(1.5 * (d / x - 1)) - 1.5 * (d / x - 1),
        ),
        (lb.LINEX(-2, relative=True), lambda d, x: np.expm1(2 - 2 * d / x) + 2 * (d / x - 1)),
    ],
)
def test_each_estimate_has_the_least_risk_and_an_honest_error(loss, formula):
    samples = np.random.default_rng(1).gamma(30, 0.1, (60, 2000))
    table = lb.estimates(samples.T[None], loss, risk=True, all_errors=True)
    best = optimize.minimize_scalar(lambda d: formula(d, samples[0]).mean(), (2, 3, 4))
    assert table[str(loss)].iloc[0] == pytest.approx(best.x, rel=1e-3)
    assert table[f"risk {loss}"].iloc[0] == pytest.approx(best.fun, rel=1e-9)
    error = table.get(f"mcse {loss}", table.mcse).mean()
    assert error == pytest.approx(table[str(loss)].std(), rel=0.3)


def test_relative_linex_has_no_unit(fans):
    loss, life = lb.LINEX(1.5, relative=True), fans.quantile(0.2)
    hours, years = (lb.estimates(life / x, loss).iloc[0, 0] for x in (1, 8766))
    assert hours == pytest.approx(8766 * years, rel=1e-9)
    assert "negative" in lb.estimates(life - 7000, loss).note.iloc[0]


def test_a_mean_that_exists_is_not_denied(quick_fit, fans):
    fit = quick_fit(fans.data, "weibull", {"scale": lb.priors.LogNormal(11, 20)})
    note = fit.estimates(lb.SELF()).note["scale"]
    assert "remote tail" in note
    assert "does not exist" not in note


def test_two_modes_are_named():
    rng = np.random.default_rng(1)
    draws = rng.normal([10, 30] * 2000)
    note = lb.estimates(draws, lb.SELF()).note.iloc[0]
    ends = note.removeprefix("two modes, about ").partition(";")[0].split()[::2]
    modes = np.sort(draws).reshape(2, -1)
    first = (modes[:, 1900:] - modes[:, :100]).argmin(1)
    expected = [x[i + offset] for x, i in zip(modes, first, strict=True) for offset in (0, 1900)]
    assert list(map(float, ends)) == pytest.approx(expected, abs=0.01)
    single = [rng.lognormal(0, 3, 4000), rng.random(4000), rng.standard_cauchy(4000)]
    single += [rng.binomial(1, 0.4, 4000), rng.poisson(2, 4000), rng.normal(size=200)]
    assert not any("modes" in lb.estimates(x, lb.Absolute()).note.iloc[0] for x in single)


def test_a_small_regression_with_little_scatter(quick_fit):
    covariates = {"g": np.repeat(["low", "mid", "high"], 4), "s": [1, 2, 4, 8] * 3}
    data = lb.LifetimeData(T, covariates=covariates)
    fit = quick_fit(data, "lognormal", "independent", formula="g + s")
    assert fit.diagnostics.ok
    assert fit.estimates().SELF["sigma"] == pytest.approx(0.1199, abs=0.004)
    assert fit.log_evidence == pytest.approx(-52.282, abs=0.1)


@pytest.fixture(scope="module")
def cure_data():
    shares, ratios = (np.arange(100) + 0.5) / 100, np.repeat([0.5, 2], 100)
    left = np.maximum(2 * np.tile(1 - shares, 2) ** (1 / ratios) - 1, 1e-99)
    times = 100 * np.sqrt(-np.log(left))
    return lb.LifetimeData(np.minimum(times, 250), times < 250, covariates={"x": np.log(ratios)})


def test_survivors_of_a_cure_model_stay_censored_in_residuals(cure_data):
    fit = lb.fit_classical(
        cure_data, lb.generators.CureFraction(lb.Weibull), formula="x", effect="ph"
    )
    points = lb.plots.pp(fit, ax=Figure().subplots()).lines[0].get_xydata()
    assert np.abs(np.diff(points)).max() < 0.01


def test_infinite_quantiles_do_not_leak_into_ratios(quick_fit, cure_data):
    family, use, stress = lb.generators.CureFraction(lb.Weibull), {"x": -0.7}, {"x": 0.7}
    fit = quick_fit(cure_data, family, formula="x", draws=200)
    expected = np.exp(-1.4 * fit.idata.posterior["coef"].values[..., 0])
    np.testing.assert_allclose(fit.acceleration_factor(use, stress, 0.9), expected)
    assert "ratio of the time scales" in fit.acceleration_factor(use, stress, 0.9).note
    assert "infinite in 100%" in fit.contrast("mean", at=use, versus=stress, ratio=True).note
    with pytest.warns(lb.FitWarning, match="mean is infinite,"):
        lb.fit_classical(cure_data, family, formula="x").contrast(
            "mean", at=use, versus=stress, ratio=True
        )
    ratios = fit.contrast("quantile", [0.1, 0.9], at={"x": [-0.7, 0.7]}, versus=stress, ratio=True)
    np.testing.assert_allclose(ratios.isel(condition=0, p=1), expected)
    table = lb.estimates(fit.contrast("quantile", 0.9, at=use, versus=stress))
    assert table.SELF.isna().all()
    assert "too few units ever fail" in table.note.iloc[0]


@pytest.mark.parametrize("width", [1e-2, 1e-6, 1e-11])
def test_narrow_intervals_keep_their_digits(width):
    t = np.array([1200, 2100, 2900, 3400, 4200, 5600, 7300.0])
    fit = lb.fit_classical(lb.LifetimeData.interval(t, t + width), "weibull")
    assert fit.se["k"] == pytest.approx(0.62538, rel=1e-4)


@pytest.mark.parametrize("k", [0.3, 2, 400])
@pytest.mark.parametrize("width", [1e-13, 1e-7, 9e-4, 1.1e-3])
def test_narrow_intervals_against_mpmath(k, width):
    lower, upper = 1.01, 1.01 * (1 + width)
    with mpmath.workdps(60):
        ends = [mpmath.exp(-(mpmath.mpf(x) ** k)) for x in (lower, upper)]
        expected = float(mpmath.log(ends[0] - ends[1]))
    found = lb.Weibull.freeze(k, 1).loglik(lb.LifetimeData.interval([lower], [upper]))
    assert found == pytest.approx(expected, abs=1e-10)


def test_narrow_intervals_under_nuts():
    t, prior = np.array([3.0, 5, 9]), {"rate": lb.priors.Gamma(2, 10)}
    fit = lb.fit(lb.LifetimeData.interval(t, t + 1e-9), "exponential", prior, seed=1)
    assert fit.diagnostics.ok
    assert fit.estimates().SELF["rate"] == pytest.approx(5 / 27, rel=0.05)


def test_studies_give_relative_linex_as_the_table_does():
    loss = lb.LINEX(0.5, relative=True)
    study = lb.simulation_study(
        lb.Weibull.freeze(2, 3), 30, ["bayes"], 2, losses=loss, seed=1, workers=1
    )
    assert study.summary().used.tolist() == [2, 2]


def test_a_new_group_learns_from_the_age_of_its_units():
    times = np.outer([0.25, 0.5, 1, 2, 4], [80, 95, 105, 120]).ravel()
    data = lb.LifetimeData(times, covariates={"batch": np.repeat(list("abcde"), 4)})
    fit = lb.fit(data, "weibull", group="batch", seed=1)
    k, scale, sd = (fit.idata.posterior[x].values.ravel() for x in ("k", "scale", "group_sd"))
    z = np.linspace(-9, 9, 1201)[:, None]

    def survival(t, units=1):
        with np.errstate(over="ignore"):
            alive = np.exp(-units * (t / (scale * np.exp(sd * z))) ** k)
        return integrate.trapezoid(stats.norm.pdf(z) * alive, axis=0)

    median = fit.predictive_interval(age=200)["median"].item()
    assert 100 < median < 180
    assert np.mean(survival(200 + median) / survival(200)) == pytest.approx(0.5, abs=0.03)
    assert fit.future_failures(median, [200]).mean() == pytest.approx(0.5, abs=0.04)
    assert fit.remaining_life([0, 200]).sel(time=200).median() == pytest.approx(median, rel=0.15)
    assert fit.future_failures(30, [200] * 50).mean() < 50 * fit.future_failures(30, [200]).mean()


def test_tables_print_whole_at_80_characters(fans):
    tables = [lb.estimates(fans.quantile(0.1)), fans.estimates(risk=True), fans.sensitivity()]
    tables += [fans.predictive_interval(), fans.probability_of_reliability([100, 900], 0.9)]
    tables += [
        fans.predictive_check(20),
        lb.compare_estimators(A, "weibull", methods=["ml"], seed=1),
    ]
    for table in tables:
        text = " ".join(repr(table).split())
        assert all(name in text for name in table if name != "note")
        assert all(note.rstrip(".") in text for note in table.get("note", ()))
    for shown in map(repr, [*tables, fans, lb.families(), lb.datasets()]):
        assert max(map(len, shown.splitlines())) <= 80
        assert "..." not in shown


def test_printed_figures_keep_the_digits_that_matter():
    draws = np.random.default_rng(1).normal([100.02, 0.99996], [0.001, 1e-6], (1, 400, 2))
    text = repr(lb.estimates(draws, lb.SELF()))
    assert repr(lb.estimates(draws).T).split()[:3] == ["parameter", "value[0]", "value[1]"]
    assert "100.018" in text
    assert "0.99996" in text


def test_the_comparison_gives_a_reason_for_each_family():
    text = _reasons(pd.DataFrame({"elpd_diff": [-6.6, -10.5], "dse": [2, 6]}, ["a", "b"]))
    assert "and so worse: a (6.6 +/- 2.0)." in text
    assert "may be chance: b (10.5 +/- 6.0)." in text
    verdict = lb.compare(A + B, ["weibull", "gamma", "exponential"], seed=1).verdict
    assert "too little to tell" in verdict
    assert "Exponential (" in verdict


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("kind", "asked", "shown"),
    [(io.StringIO, None, False), (io.StringIO, True, True), (Terminal, None, True)],
)
def test_progress_stays_out_of_logs_unless_asked_for(monkeypatch, kind, asked, shown):
    monkeypatch.setattr("sys.stderr", stream := kind())
    lb.fit(A, "exponential", sampler="smc", seed=1, progressbar=asked)
    assert bool(stream.getvalue()) == shown
