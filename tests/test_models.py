"""The builders in models/ give the papers' PyMC models."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import lifetime_bayes as lb

MODELS = Path(__file__).parents[1] / "models"
POINTS = {
    "moipl": {"alpha": 3.0, "beta": 0.3, "theta": 2.5, "delta": 46.0},
    "obp": {"v": 2.2, "theta": 1.5, "alpha": 0.9, "beta": 2.5},
    "ieole": {"alpha": 0.8, "lam": 1.9, "theta": 1.5, "delta": 4.0},
    "gmoil": {"alpha": 6.0, "b": 2.9, "theta": 1.2},
    "kmoitl": {"phi": 0.4, "c": 3.0, "d": 2.0, "gamma": 2.5},
}
DATA = lb.LifetimeData.type_i(lb.load_dataset("guinea_pigs").lower, tau=2)


@pytest.fixture(params=POINTS)
def paper(request):
    return request.param


@pytest.fixture
def build(paper, monkeypatch):
    monkeypatch.syspath_prepend(MODELS)
    return runpy.run_path(str(MODELS / f"{paper}.py"))["build"]


def test_model_has_the_parameters_and_likelihood_of_its_family(paper, build):
    import pytensor

    model, family, point = build(DATA), lb.family(paper), POINTS[paper]
    assert sorted(x.name for x in model.free_RVs) == sorted(family.parameters)

    inputs = [model[name] for name in point]
    loglik = pytensor.function(
        inputs,
        sum(x for name, x in model.named_vars.items() if name.startswith("loglik_")),
        mode="FAST_COMPILE",
    )
    expected = family.freeze(**point).loglik(DATA)
    assert np.isfinite(expected)
    assert loglik(*point.values()) == pytest.approx(expected, rel=1e-10)


def test_builder_takes_other_priors(paper, build):
    fixed, *free = POINTS[paper]
    model = build(DATA, {fixed: POINTS[paper][fixed]})
    assert sorted(x.name for x in model.free_RVs) == sorted(free)
