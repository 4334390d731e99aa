"""Default priors leave the answer to the data, and are the same wherever they are used."""

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import integrate, special, stats

import lifetime_bayes as lb
from lifetime_bayes.model.arguments import make_target

P, G = lb.priors, lb.generators
QUICK = {"mode": "FAST_COMPILE"}
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

# Integrated circuits on a life test (Meeker, 1987).
HOURS = [
    0.1,
    0.15,
    0.6,
    0.8,
    1.2,
    2.5,
    3,
    4,
    6,
    10,
    12.5,
    20,
    43,
    48,
    54,
    74,
    84,
    94,
    168,
    263,
    593,
]
CIRCUITS = lb.LifetimeData(
    [*HOURS, 1370],
    [1] * 21 + [0],
    count=[2, 1, 1, 2, 1, 1, 1, 2, 1, 2, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 4128],
)
THREE = lb.LifetimeData([210, 560, 830, 1000], [1, 1, 1, 0], count=[1, 1, 1, 2000])
NONE = lb.LifetimeData([1000], [0], count=[6])
COMPLETE = lb.LifetimeData([12, 19, 33, 41, 27, 22])
LATE = lb.LifetimeData.interval(
    [0, 10, 20, 30], [15, 10, np.inf, 40], entry=[0, 2, 10, 5], count=[2, 1, 300, 3]
)


def ends(draws):
    return np.quantile(draws, [0.025, 0.975])


def two_lines(origin):
    x, g = np.tile(np.repeat([400.0, 410, 420], 20), 2), np.repeat([0, 1], 60)
    times = np.exp((0.02 + 0.04 * g) * (x - 410)) * np.random.default_rng(1).weibull(2, 120)
    return lb.LifetimeData(times, covariates=pd.DataFrame({"x": x - origin, "g": g}))


def test_few_failures_among_thousands(quick_fit):
    fit = quick_fit(CIRCUITS, "weibull")
    assert fit.diagnostics.ok
    assert ends(fit.distribution.params["k"]) == pytest.approx([0.13, 0.28], abs=0.012)
    assert 1 - fit.survival(50_000).median() == pytest.approx(0.014, abs=0.002)


@pytest.mark.parametrize(("family", "fixed"), [("weibull", {"k": 2}), ("lognormal", {})])
def test_no_failure_gives_the_success_run(quick_fit, family, fixed):
    fit = quick_fit(NONE, family, fixed)
    assert (fit.survival(1000) > 0.9).mean() == pytest.approx(1 - 0.9**7, abs=0.035)


def test_a_covariates_zero_plays_no_part(quick_fit):
    fits = [quick_fit(two_lines(origin), "weibull", formula="x * g") for origin in (0, 410)]
    for fit in fits:
        assert fit.estimates().SELF["coef[x:g]"] == pytest.approx(0.0485, abs=0.002)
        assert not fit.estimates().note.str.contains("prior").any()
    assert fits[0].log_evidence == pytest.approx(fits[1].log_evidence, abs=0.1)


def test_a_levels_rarity_plays_no_part():
    def spread(rare):
        table = pd.DataFrame({"x": [0, 0, 1, 1]})
        data = lb.LifetimeData([5, 9, 4, 9], [1, 0, 1, 0], None, [2, 99_994, 2, rare], table)
        target = make_target(data, "weibull", {"k": 2}, "x", "aft")
        draws = target.draw_reference(np.random.default_rng(1), (4000,))
        return target.point(draws).value("coef[x]").std()

    assert spread(2) == pytest.approx(spread(99_994))
    assert 3 < spread(2) < 10


def test_a_gamma_shape_in_the_thousands(quick_fit):
    fit = quick_fit([99.1, 100.4, 98.7, 101.2, 100.0, 99.6], "gamma")
    # Six failures put a posterior somewhat below the profile interval, which spans a factor of 10.
    profile = np.log([3_638, 37_935])
    assert np.log(ends(fit.distribution.params["k"])) == pytest.approx(profile, abs=0.5)
    assert "prior" not in fit.estimates().note["k"]


def test_a_weibull_is_one_model_under_both_effects(quick_fit):
    x = np.repeat([0, 1, 2], 5)
    times = np.tile([0.91, 0.96, 0.99, 1.01, 1.03], 3) * np.exp(-0.8 * x)
    data = lb.LifetimeData(times, covariates=pd.DataFrame({"x": x}))
    aft, ph = (quick_fit(data, "weibull", formula="x", effect=e) for e in ("aft", "ph"))
    assert ph.estimates().SELF["k"] == pytest.approx(aft.estimates().SELF["k"], rel=0.03)
    assert ph.estimates().SELF["k"] == pytest.approx(29.9, rel=0.15)
    assert ph.log_evidence == pytest.approx(aft.log_evidence, abs=0.1)


@pytest.mark.parametrize("name", ["windshield", "carbon_fibres_1mm", "guinea_pigs"])
@pytest.mark.parametrize(("family", "shape"), [("weibull", "k"), ("lognormal", "sigma")])
def test_an_ordinary_fit_is_like_the_profile_and_has_no_alarm(quick_fit, name, family, shape):
    data = lb.load_dataset(name)
    fit, table = quick_fit(data, family), lb.fit_classical(data, family).ci(0.95, "profile")
    profile = table.loc[shape, ["lower", "upper"]].to_numpy(float)
    gap = np.abs(ends(fit.distribution.params[shape]) - profile).max()
    assert gap < 0.1 * np.ptp(profile)
    estimates = fit.estimates()
    assert estimates[["SELF", "Entropy(0.5)"]].loc[shape].notna().all()
    assert estimates.SELF.notna().all()
    assert not estimates.note.str.contains("exist|prior|median").any()


def test_a_mean_in_a_remote_tail_gives_way_to_the_median(quick_fit):
    fit = quick_fit(CIRCUITS, "weibull")
    row = fit.estimates().loc["scale"]
    assert np.isnan(row.SELF)
    assert "use the median" in row.note
    assert fit.summary().shown["median"]["scale"] == np.median(fit.distribution.params["scale"])


@pytest.mark.parametrize("data", [THREE, NONE, COMPLETE, LATE], ids=str)
@pytest.mark.parametrize(
    "family",
    ["weibull", "lognormal", "gamma", "moipl", "obp", "ieole", "gmoil", G.CureFraction(lb.Weibull)],
    ids=str,
)
def test_the_density_is_that_of_the_draws(family, data):
    """Given the shapes, the last parameter's density sums to one, and to each draw's level."""
    target = make_target(data, family, None, None, "aft")
    last = max(target.marginals, key=lambda marginal: len(marginal.parents))
    start = target.draw_reference(np.random.default_rng(2), (50,))
    start = np.median(start, axis=1)
    index, point = target.names.index(last.name), target.point(start)
    levels = np.array([1e-7, 0.1, 0.5, 0.9, 1 - 1e-7])
    edges = np.array([last.level(point, np.float64(x)) for x in special.logit(levels)])

    def density(x):
        return np.exp(last.log_density(target.point([*start[:index], x, *start[index + 1 :]])))

    grids = np.linspace(edges[:-1], edges[1:], 4001)
    masses = np.abs(integrate.simpson(density(grids), x=grids, axis=0))
    assert masses == pytest.approx(np.diff(levels), abs=1e-4)


@pytest.mark.parametrize("data", [THREE, LATE], ids=str)
@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "moipl", "obp", "ieole"])
def test_the_unit_of_time_plays_no_part(family, data):
    def survival(factor):
        scaled = lb.LifetimeData.interval(
            factor * data.lower, factor * data.upper, factor * data.entry, data.count
        )
        target = make_target(scaled, family, None, None, "aft")
        return target.law(target.draw_reference(np.random.default_rng(3), (200,))).sf(factor * 25)

    assert survival(3600.0) == pytest.approx(survival(1.0), abs=1e-6)


def test_the_evidence_is_the_integral_under_the_prior_that_is_shown(quick_fit):
    fit = quick_fit(THREE, "weibull")
    centre, mu = np.exp(np.log([210, 560, 830]).mean()), fit.priors["scale"].mu
    assert f"log cumulative hazard at {centre:.4g} is Logistic({mu:.3g}, 1.5)" in " ".join(
        repr(fit).split()
    )
    assert "k: LogNormal(0, 3)" in repr(fit)
    log_k, level = np.meshgrid(np.linspace(-3, 3, 301), np.linspace(-16, -3, 301))
    k = np.exp(log_k)
    log_density = stats.norm(0, 3).logpdf(log_k) + stats.logistic(mu, 1.5).logpdf(level)
    log_density -= np.exp(level) * 2000 * (1000 / centre) ** k
    for time in (210, 560, 830):
        log_hazard = level + k * np.log(time / centre)
        log_density += log_hazard + np.log(k / time) - np.exp(log_hazard)
    evidence = special.logsumexp(log_density) + np.log(6 * 13 / 300**2)
    assert fit.log_evidence == pytest.approx(evidence, abs=0.05)


@pytest.mark.parametrize(
    ("data", "family", "options"),
    [
        (THREE, "weibull", {}),
        (NONE, "lognormal", {}),
        (LATE, "moipl", {}),
        (LATE, G.CureFraction(lb.Weibull), {}),
        (two_lines(0), "weibull", {"formula": "x * g", "effect": "ph"}),
    ],
    ids=["weibull", "lognormal", "moipl", "cure", "regression"],
)
def test_build_model_has_the_same_priors(data, family, options):
    model = lb.build_model(data, family, **options)
    target = make_target(data, family, None, options.get("formula"), options.get("effect", "aft"))
    assert np.isfinite(model.compile_logp(**QUICK)(model.initial_point()))
    names = [name for name in target.names if name in target.family.domains]
    variables = [model[name] for name in names + ["coef"] * bool(options)]
    drawn = np.column_stack(pm.draw(variables, 300, random_seed=1, **QUICK))
    ours = target.point(target.draw_reference(np.random.default_rng(1), (3000,)))
    for name, column in zip(target.names, drawn.T, strict=True):
        assert stats.ks_2samp(column, ours.value(name)).pvalue > 1e-4
    if not options:
        position = np.median(target.draw_reference(np.random.default_rng(1), (50,)), axis=1)
        point = target.point(position)
        plain = pm.model.transform.conditioning.remove_value_transforms(model)
        value = plain.compile_fn(plain.varlogp, **QUICK)({x: point.value(x) for x in names})
        jacobian = sum(target.domains[x].log_jacobian(point.m, point.free(x)) for x in names)
        assert value + jacobian == pytest.approx(target.log_prior(position), abs=1e-8)


def test_prior_predictive_tests_are_like_the_real_one():
    failures = [x.n_failures for x in lb.prior_predictive(THREE, "weibull", draws=200, seed=1)]
    assert np.quantile(failures, 0.2) <= 3 <= np.quantile(failures, 0.5) < 50


def test_independent_priors_are_centred_on_the_recorded_times(quick_fit):
    fit = quick_fit(COMPLETE, "weibull", "independent")
    assert fit.priors["k"] == P.LogNormal(0, 1.5)
    assert fit.priors["scale"].mu == pytest.approx(np.log(COMPLETE.lower).mean())
    assert fit.priors["scale"].sigma == 2.5


def test_one_models_default_is_refused_by_another(quick_fit):
    level = quick_fit(THREE, "weibull").priors["scale"]
    with pytest.raises(ValueError, match="default of another model"):
        quick_fit(THREE, "weibull", {"k": level})
