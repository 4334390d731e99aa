"""What must hold for any family. A new entry in the catalogue is tested with no code here."""

from functools import cache

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from family_support import (
    NO_INVERSE,
    assert_close,
    derivative,
    evaluate,
    example_values,
    function,
    seeded,
)
from pymc.distributions.distribution import support_point
from scipy import optimize, stats

import lifetime_bayes as lb
from lifetime_bayes.chains.parameters import Point
from lifetime_bayes.distributions import registry
from lifetime_bayes.numerics.backend import NUMPY, quietly

COMPOSED = [
    NO_INVERSE,
    lb.generators.Kumaraswamy(lb.generators.MarshallOlkin(lb.Weibull)),
    lb.generators.OddLogLogistic(lb.generators.Inverse(lb.Gamma)),
]
pytestmark = pytest.mark.parametrize(
    "family",
    [
        pytest.param(family, id=family.name, marks=pytest.mark.xdist_group(family.name))
        for family in [*registry.all_families(), *COMPOSED]
    ],
)

TAILS = np.array([1e-40, 1e-12, 1e-3, 0.2, 0.45])[:, None]


def frozen(family, size=3):
    return family.freeze(**example_values(family, size))


def lower_tails(family, tails):
    """A double cannot tell times just past a threshold from it; test_thresholds.py covers them."""
    return tails[-2:] if family.delayed else tails


@cache
def grid(family):
    """Times from far in one tail to far in the other, each with its parameter values."""
    dist = frozen(family)
    t, *values = np.broadcast_arrays(
        np.vstack([dist.ppf(lower_tails(family, TAILS)), dist.isf(TAILS)]), *dist.params.values()
    )
    representable = (t > 1e-300) & (t < 1e300)
    assert representable.mean() > 0.7
    return t[representable], [value[representable] for value in values]


@cache
def graph(family):
    inputs = [pt.dvector(name) for name in ("t", *family.parameters)]
    rv = family.dist(*inputs[1:])
    return inputs, rv, [f(rv, inputs[0]) for f in (pm.logp, pm.logcdf, pm.logccdf)]


def test_density_integrates_to_one_and_to_the_cdf(family):
    dist = frozen(family, None)
    point = Point(NUMPY, family.domains, dist.params)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    with quietly():
        edges = family.log_quantile(point, np.linspace(-30, 30, 241))
        half = np.diff(edges)[:, None] / 2
        density = np.exp(family.curve(point, edges[:-1, None] + half * (1 + nodes)).logpdf)
        integral = np.cumsum(density * half @ weights)
        assert integral[-1] == pytest.approx(1, abs=1e-10)
        assert_close(integral, dist.cdf(np.exp(edges[1:])), 1e-10)


def test_quantile_inverts_the_cdf_in_both_tails(family):
    dist, tails = frozen(family), np.vstack([[1e-300], TAILS])
    sides = (dist.ppf, dist.logcdf, lower_tails(family, tails)), (dist.isf, dist.logsf, tails)
    for quantile, log_tail, p in sides:
        t = quantile(p)
        assert (t >= 0).all()
        representable = (t > 1e-300) & (t < 1e300)
        assert representable[-3:].all()
        assert_close((log_tail(t) / np.log(p))[representable], 1.0, 1e-10)


def test_ends_of_the_support(family):
    dist = frozen(family, None)
    np.testing.assert_array_equal(dist.cdf([-1, 0, np.inf, np.nan]), [0, 0, 1, np.nan])
    np.testing.assert_array_equal(dist.sf([-1, 0, np.inf]), [1, 1, 0])
    np.testing.assert_array_equal(dist.pdf([-1, np.inf]), [0, 0])
    np.testing.assert_array_equal(dist.ppf([0, 1, -0.1, 1.1]), [0, np.inf, np.nan, np.nan])
    np.testing.assert_array_equal(dist.isf([0, 1]), [np.inf, 0])
    t = np.logspace(-300, 300, 121)
    assert not np.isnan([dist.logpdf(t), dist.logcdf(t), dist.logsf(t)]).any()
    assert (np.diff(dist.cdf(t)) >= 0).all()


def test_hazards_are_consistent(family):
    t, values = grid(family)
    dist = family.freeze(*values)
    assert_close(dist.cdf(t) + dist.sf(t), 1.0, 1e-14)
    assert_close(dist.loghazard(t), dist.logpdf(t) - dist.logsf(t), 1e-11)
    assert_close(np.log(dist.reversed_hazard(t)), dist.logpdf(t) - dist.logcdf(t), 1e-11)
    np.testing.assert_allclose(np.exp(-dist.cumhazard(t)), dist.sf(t), rtol=1e-12)
    slope = derivative(lambda h: np.log(dist.cumhazard(t * np.exp(h))))
    np.testing.assert_allclose(t * dist.hazard(t) / dist.cumhazard(t), slope, rtol=1e-6)


def test_back_ends_agree(family):
    (t, values), (inputs, rv, logs) = grid(family), graph(family)
    dist, p = family.freeze(*values), np.geomspace(1e-12, 0.999, t.size)
    *actual, quantile, start = function(inputs, [*logs, pm.icdf(rv, p), support_point(rv)])(
        t, *values
    )
    assert_close(actual, np.array([dist.logpdf(t), dist.logcdf(t), dist.logsf(t)]), 1e-11)
    np.testing.assert_allclose(quantile, dist.ppf(p), rtol=1e-10)
    assert_close(dist.cdf(start), 0.5, 1e-10)


def test_gradients_match_differences(family):
    (t, values), (inputs, _, logs) = grid(family), graph(family)
    weights = pt.dvector("weights")
    cost = sum(weights[i] * log.sum() for i, log in enumerate(logs))
    gradient = function([weights, *inputs], pt.grad(cost, inputs))
    for weight, method in zip(np.eye(3), ("logpdf", "logcdf", "logsf"), strict=True):
        by_time, *by_values = gradient(weight, t, *values)

        def moved(h, index, method=method):
            at = [x + h * (i == index) for i, x in enumerate(values)]
            return getattr(family.freeze(*at), method)(t * np.exp(h * (index is None)))

        assert_close(t * by_time, derivative(lambda h: moved(h, None)), 1e-6)
        for index, actual in enumerate(by_values):
            assert_close(actual, derivative(lambda h, index=index: moved(h, index)), 1e-6)


@pytest.mark.parametrize("back_end", ["numpy", "pymc"])
def test_draws_follow_the_cdf(family, back_end):
    dist = frozen(family, None)
    if back_end == "numpy":
        draws = dist.rvs(4000, random_state=seeded(family))
    else:
        rng = pt.random.shared_rng(seeded(family))
        draws = evaluate(family.dist(**dist.params, size=4000, rng=rng))
    assert stats.kstest(draws, dist.cdf).pvalue > 1e-5


def test_units_tell_the_truth(family):
    point = Point(NUMPY, family.domains, example_values(family))
    free = np.array([point.free(name) for name in family.parameters])
    levels, log_c = np.linspace(-12, 12, 25), np.log(20.0)
    with quietly():
        log_t = family.log_quantile(point, levels) + log_c

    def misfit(free):
        moved = Point(NUMPY, family.domains, free=dict(zip(family.parameters, free, strict=True)))
        with quietly():
            return np.arcsinh(family.curve(moved, log_t).to("odds").value) - np.arcsinh(levels)

    units = family.units
    powers = [units[n].number * units[n].shape(point) if n in units else 0 for n in family.domains]
    rescaled = free + log_c * np.array(powers)
    if family.scalable:
        assert_close(misfit(rescaled), 0.0, 1e-10)
    else:
        assert np.abs(optimize.least_squares(misfit, rescaled, max_nfev=40).fun).max() > 1e-6
