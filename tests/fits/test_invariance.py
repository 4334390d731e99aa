"""What must not change an answer, over random families and data.

A Bayesian answer is compared draw for draw where the model stays the same to the last digit. Where
only the random stream changes, both models are given the same draws, so nothing rests on chance.
"""

import warnings
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import lifetime_bayes as lb
from lifetime_bayes.model.arguments import make_target

G = lb.generators
FAMILIES = [lb.Weibull, lb.LogNormal, lb.LogLogistic, lb.Exponential, G.CureFraction(lb.Weibull)]
FAMILIES += [G.MarshallOlkin(lb.Exponential), G.Exponentiated(lb.Exponential)]
BOUNDS = ["lower", "upper", "entry", "count"]
SAMPLING = {"sampler": "smc", "seed": 1, "draws": 100, "chains": 2, "particles": 150, "retries": 0}


@dataclass(frozen=True)
class Case:
    """A table of records, a model, and two conditions to ask about."""

    table: pd.DataFrame
    family: lb.Family
    formula: str | None
    effect: str
    at: pd.DataFrame
    unit: float = 1.0

    @property
    def data(self):
        columns = (self.table[name] for name in BOUNDS)
        return lb.LifetimeData.interval(*columns, self.table.drop(columns=BOUNDS))

    @property
    def model(self):
        return {"formula": self.formula, "effect": self.effect}

    def covariates(self, **changes):
        return replace(self, table=self.table.assign(**changes), at=self.at.assign(**changes))


@st.composite
def cases(draw):
    rng, size = np.random.default_rng(draw(st.integers(0, 10**6))), 36
    x, g = rng.integers(1, 9, size), rng.permutation(np.resize(list("abc"), size))
    life = 50 * rng.weibull(2, size) * np.exp(0.1 * x)
    stop = rng.uniform(60, 200, size)
    lower, upper = np.minimum(life, stop), np.where(life > stop, np.inf, life)
    if draw(st.booleans()):
        vague = (rng.random(size) < 0.3) & (life < stop)
        lower, upper = (
            np.where(vague, life // 20 * 20, lower),
            np.where(vague, life // 20 * 20 + 20, upper),
        )
    entry = np.where(rng.random(size) < 0.3 * draw(st.booleans()), lower / 3, 0)
    columns = [lower, upper, entry, rng.integers(1, 4, size), x, g]
    table = pd.DataFrame(dict(zip([*BOUNDS, "x", "g"], columns, strict=True)))
    formula = draw(st.sampled_from(["x + g", None, "poly(x, 2)", "I(scale(x)**2) + x:g"]))
    effect = draw(st.sampled_from(["aft", "ph"])) if formula else "aft"
    at = pd.DataFrame({"x": [2, 7], "g": ["a", "c"]})
    return Case(table, draw(st.sampled_from(FAMILIES)), formula, effect, at)


def shuffled(case):
    return replace(
        case, table=case.table.sample(frac=1, random_state=1), at=case.at.set_axis([7, 7])
    )


def unit_by_unit(case):
    return replace(
        case, table=case.table.loc[case.table.index.repeat(case.table["count"])].assign(count=1)
    )


def with_idle_rows(case):
    rows = [[0, np.inf, 0, 200, 40, "a"], [900, np.inf, 900, 5, 3, "0"], [7, 7, 0, 0, -5, "z"]]
    return replace(
        case, table=pd.concat([pd.DataFrame(rows, columns=case.table.columns), case.table])
    )


def retyped(case):
    return case.covariates(x=lambda f: f.x.map(Decimal), g=lambda f: f.g.astype("category"))


def renamed(case):
    return case.covariates(g=lambda f: f.g.map({"a": "Łódź [1]", "b": "Łódź `2`", "c": "中"}))


def rescaled(case):
    if "x:g" in (case.formula or ""):  # which has no g, so the zero of x is part of the model
        return case.covariates(x=lambda f: f.x * 1e6)
    return case.covariates(x=lambda f: 273.15 + f.x / 1e3)


def in_other_unit(case):
    times = {name: case.table[name] * 3600 for name in BOUNDS[:3]}
    return replace(case, table=case.table.assign(**times), unit=3600.0)


def figures(table):
    return table.select_dtypes(float).to_numpy()


def classical_answers(case):
    fit, u = lb.fit_classical(case.data, case.family, **case.model), case.unit
    jacobian = np.log(u) * (fit.data.count @ fit.data.exact)
    answers = {"loglik": fit.loglik + jacobian, "bic": fit.gof().bic - 2 * jacobian}
    answers["at_boundary"] = fit.at_boundary
    if fit.at_boundary:
        return {"at_boundary": True}
    at = case.at[:1] if case.formula else None
    answers["ci"] = figures(fit.ci(0.9, survival=40 * u, quantile=0.1, at=at)) / [[1], [u]]
    if at is None:
        answers["profile"] = figures(fit.ci(0.9, "profile", quantile=0.1)) / u
        answers["gof"] = fit.gof()[["ks", "ad", "cvm", "ad_star"]]
        answers["describe"] = lb.describe(fit.data)[["min", "q1", "median", "max"]] / u
        answers["turnbull"] = lb.turnbull(fit.data).survival
    return answers


def bayes_answers(fit, case):
    at, u = case.at if case.formula else None, case.unit
    answers = {
        "survival": fit.survival([20 * u, 90 * u], at),
        "hazard": fit.hazard(30 * u, at) * u,
        "quantile": figures(lb.estimates(fit.quantile(0.1, at) / u, lb.Entropy(0.5))),
        "remaining": fit.remaining_life(20 * u, 0.1, at) / u,
        "restricted": fit.evaluate("restricted_mean", 80 * u, at=at) / u,
        "predictive": figures(fit.predictive_interval(0.5, age=10 * u, at=at))[:, 0] / u,
        "probability": figures(fit.probability_of_reliability(30 * u, 0.85, at)),
        "loo": fit.loo().elpd_loo + np.log(u) * (fit.data.count @ fit.data.exact),
        "cautions": len(fit.cautions),
    }
    if at is not None:
        answers["ratio"] = fit.acceleration_factor(at[:1], at[1:], 0.1)
        answers["contrast"] = fit.contrast("survival", 50 * u, at=at, versus=at[:1])
    return answers


def assert_agree(first, second, rtol):
    assert first.keys() == second.keys()
    for name, values in first.items():
        np.testing.assert_allclose(second[name], values, rtol, rtol / 10, err_msg=name)


def searching(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, phases=[Phase.generate])


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        yield


@searching(8)
@given(cases())
def test_classical_answers(case):
    expected = classical_answers(case)
    for changed in (
        with_idle_rows(shuffled(unit_by_unit(case))),
        renamed(retyped(case)),
        in_other_unit(rescaled(case)),
    ):
        assert_agree(expected, classical_answers(changed), 2e-3)


@searching(6)
@given(case=cases())
def test_bayesian_answers(case, tmp_path_factory):
    def fitted(x):
        return lb.fit(x.data, x.family, **x.model, **SAMPLING)

    def more(fit, x):
        fleet = {"fleet": [0, 30], "at": x.at if x.formula else None}
        answers = {"future": fit.future_failures(40, **fleet), "evidence": fit.log_evidence}
        return bayes_answers(fit, x) | answers | {"sensitivity": figures(fit.sensitivity())}

    fit, path = fitted(case), tmp_path_factory.mktemp("fits") / "fit.nc"
    expected = more(fit, case)
    for changed in (with_idle_rows(shuffled(unit_by_unit(case))), renamed(retyped(case))):
        other = fitted(changed)
        other.save(path)
        assert_agree(expected, more(lb.load(path), changed), 1e-5)
        assert [x.n for x in other.posterior_predictive(1, seed=1)] == [changed.data.n]
        assert other.predictive_check(3, seed=1).observed.iloc[0] == fit.data.n_failures


@searching(10)
@given(cases())
def test_bayesian_answers_in_other_units(case):
    fit, changed = (
        lb.fit(case.data, case.family, **case.model, **SAMPLING),
        in_other_unit(rescaled(case)),
    )
    before, after = fit._target, make_target(changed.data, case.family, None, **case.model)
    units = {name: unit.number for name, unit in case.family.units.items()}
    shift = np.log(changed.unit) * np.array([units.get(name, 0) for name in before.names])
    positions = fit._positions + shift[:, None, None]
    np.testing.assert_allclose(after.log_prior(positions), before.log_prior(fit._positions), 1e-6)
    moved = lb.Fit(after, replace(fit._sample, positions=positions), "smc", 1)
    assert_agree(bayes_answers(fit, case), bayes_answers(moved, changed), 1e-5)
