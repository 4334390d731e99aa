"""The censored likelihood, on both back ends."""

import mpmath as mp
import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytensor.compile.mode import Mode
from scipy import stats

import lifetime_bayes as lb
from lifetime_bayes.chains import likelihood
from lifetime_bayes.chains.parameters import Point
from lifetime_bayes.numerics.backend import NUMPY
from lifetime_bayes.numerics.backend_pytensor import PYTENSOR

INF = np.inf
REWRITTEN = Mode(linker="py", optimizer="fast_run").excluding("fusion", "inplace")

SURVIVAL = {
    lb.Exponential: lambda t, rate: mp.exp(-rate * t),
    lb.Weibull: lambda t, k, scale: mp.exp(-((t / scale) ** k)),
    lb.Gamma: lambda t, k, rate: mp.gammainc(k, rate * t, mp.inf, regularized=True),
    lb.LogLogistic: lambda t, k, scale: 1 / (1 + (t / scale) ** k),
    lb.OBP: lambda t, v, theta, a, beta: (1 + ((1 + t / beta) ** a - 1) ** v) ** -theta,
}

# Rows of lower, upper, entry and count: each kind of observation, with and without late entry.
MIXED = [
    (1.2, 1.2, 0, 2),
    (2.5, 2.5, 0.7, 1),
    (2.5, INF, 0, 4),
    (4.0, INF, 1.5, 3),
    (0, 0.8, 0, 2),
    (0, 3.0, 2.0, 1),
    (1.0, 2.0, 0, 5),
    (2.0, 6.0, 0.5, 2),
    (3.0, INF, 3.0, 1),
]

CASES = {
    "far censoring": (lb.Weibull, (2, 1), [(1, 1, 0, 1), (40, INF, 0, 1)]),
    "far gamma": (lb.Gamma, (2, 1), [(50, INF, 0, 1)]),
    "left after entry": (lb.Exponential, (1,), [(0, 3, 2, 1)]),
    "far entry": (lb.Weibull, (2, 1), [(39.5, 39.5, 39, 1), (40, INF, 39, 1)]),
    "open intervals": (lb.Weibull, (2, 4), [(0, 2, 0, 1), (6, INF, 0, 1)]),
    "steep": (lb.LogLogistic, (60, 1e6), [(2e6, INF, 0, 1)]),
    "tie with censoring": (lb.Weibull, (2, 30), [(15, 15, 0, 4), (15, INF, 0, 30)]),
    "intervals in the tails": (lb.Weibull, (2, 1), [(1e-9, 2e-9, 0, 1), (40, 41, 0, 1)]),
    "underflowing gamma": (lb.Gamma, (2.5, 1), [(900, 901, 0, 1), (2000, INF, 1500, 1)]),
    "mixed gamma": (lb.Gamma, (2.5, 0.8), MIXED),
    "mixed obp": (lb.OBP, (1.5, 0.7, 2.5, 4), MIXED),
}

# The log-likelihood and its derivative in the first parameter, each with its printed precision.
KNOWN = {
    "far censoring": [(-1600.30685, 1e-5), (-5901.707, 1e-3)],
    "far gamma": [(-46.068174, 1e-6), (3.509231, 1e-6)],
    "left after entry": [(-0.458675, 1e-6)],
    "far entry": [(-113.88, 1e-2)],
    "open intervals": [(-3.758692, 1e-6)],
    "steep": [(-41.588831, 1e-6)],
}


def as_data(rows):
    lower, upper, entry, count = np.array(rows, dtype=float).T
    return lb.LifetimeData.interval(lower, upper, entry=entry, count=count)


def exact_loglik(family, values, rows):
    def survival(t):
        return SURVIVAL[family](mp.mpf(t), *values) if 0 < t < INF else mp.mpf(t == 0)

    result = 0
    for lower, upper, entry, count in rows:
        if lower == upper:
            mass = -mp.diff(survival, lower, h=mp.mpf("1e-25"))
        else:
            mass = survival(max(lower, entry)) - survival(upper)
        result += count * mp.log(mass / survival(entry))
    return result


def on_pytensor(family, values, data):
    inputs = {name: pt.dscalar(name) for name in family.parameters}
    tables = {kind: pt.constant(x) for kind, x in likelihood.Likelihood(data).tables.items()}
    total = likelihood.total(family, Point(PYTENSOR, family.domains, inputs), tables)
    variables = list(inputs.values())
    compiled = pytensor.function(variables, [total, *pt.grad(total, variables)], mode=REWRITTEN)
    with np.errstate(all="ignore"):
        return np.array(compiled(*map(float, values)))


@pytest.mark.parametrize("case", CASES)
def test_value_and_gradient_against_high_precision(case):
    family, values, rows = CASES[case]
    with mp.workdps(70):
        at, h = np.array([mp.mpf(x) for x in values]), mp.mpf("1e-18")
        value = exact_loglik(family, at, rows)
        moved = [exact_loglik(family, at + h * e, rows) for e in np.eye(at.size, dtype=object)]
        gradient = [float((x - value) / h) for x in moved]
    graph = on_pytensor(family, values, as_data(rows))
    assert family.freeze(*values).loglik(as_data(rows)) == pytest.approx(float(value), rel=1e-11)
    assert graph[0] == pytest.approx(float(value), rel=1e-11)
    np.testing.assert_allclose(graph[1:], gradient, rtol=1e-7)
    for actual, (printed, precision) in zip(graph, KNOWN.get(case, []), strict=False):
        assert actual == pytest.approx(printed, abs=precision)


def scipy_rows(dist):
    lower, upper, entry, _ = np.array(MIXED).T
    between = dist.sf(np.maximum(lower, entry)) - dist.sf(upper)
    return np.log(np.where(lower == upper, dist.pdf(lower), between) / dist.sf(entry))


@pytest.mark.parametrize("shape", [(), (3,), (2, 2500)], ids=["one", "few", "several blocks"])
def test_pointwise_matches_scipy_and_sums_to_the_total(shape):
    data, sigma = as_data(MIXED), np.random.default_rng(1).uniform(0.5, 2, shape)
    point = Point(NUMPY, lb.LogNormal.domains, {"mu": 0.4, "sigma": sigma})
    rows = likelihood.pointwise(data, lb.LogNormal, point, shape)
    expected = scipy_rows(stats.lognorm(sigma[..., None], scale=np.exp(0.4)))
    np.testing.assert_allclose(rows, expected, rtol=1e-11)
    np.testing.assert_allclose(rows @ data.count, lb.LogNormal.freeze(0.4, sigma).loglik(data))


def test_plain_array_is_failure_times():
    expected = stats.weibull_min(2, scale=3).logpdf([1, 2, 2]).sum()
    assert lb.Weibull.freeze(2, 3).loglik([1, 2, 2]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "row", [(1e9, 1e9, 0, 1), (1e9, INF, 0, 1), (1e9, 2e9, 0, 1), (2e9, INF, 1e9, 1)]
)
def test_overflowing_hazard_is_zero_likelihood(row):
    data, values = as_data([row]), {"k": 100.0, "scale": 1.0}
    assert lb.Weibull.freeze(**values).loglik(data) == -INF
    point = Point(NUMPY, lb.Weibull.domains, values)
    assert likelihood.pointwise(data, lb.Weibull, point, ()) == -INF


def test_free_coordinate_beyond_the_range_of_its_value():
    family = lb.generators.ProportionalHazards(lb.Exponential)
    point = Point(NUMPY, family.domains, free={"rate": 2000.0, "b": -2000.0})
    assert likelihood.Likelihood([1.0, 2.0])(family, point, ()) == pytest.approx(-3)


@st.composite
def observations(draw):
    t = draw(st.sampled_from([1.0, 2.0]) | st.floats(1e-3, 1e3))
    lower, upper = draw(st.sampled_from([(t, t), (t, INF), (0, t), (t, 2 * t)]))
    return lower, upper, draw(st.sampled_from([0, t / 2])), draw(st.integers(1, 4))


QUICK = settings(max_examples=40, derandomize=True, database=None, deadline=None)
ROWS = st.lists(observations(), min_size=1, max_size=8)
DIST = lb.MOIPL.freeze(1.5, 0.7, 0.3, 2)


@QUICK
@given(ROWS, st.data())
def test_order_of_rows_changes_nothing(rows, source):
    shuffled = source.draw(st.permutations(rows))
    assert DIST.loglik(as_data(shuffled)) == DIST.loglik(as_data(rows))


@QUICK
@given(ROWS)
def test_counts_stand_for_repeated_rows(rows):
    repeated = [(*row[:3], 1) for row in rows for _ in range(row[3])]
    total = DIST.loglik(as_data(rows))
    assert DIST.loglik(as_data(repeated)) == total
    assert sum(DIST.loglik(as_data([row])) for row in repeated) == pytest.approx(total, abs=1e-9)


@QUICK
@given(ROWS, st.floats(1e-6, 1e6))
def test_unit_of_time_changes_only_the_jacobian(rows, c):
    data, rescaled = as_data(rows), as_data(np.array(rows) * [c, c, c, 1])
    expected = lb.OBP.freeze(1.5, 0.7, 2, 4).loglik(data) - data.count[data.exact].sum() * np.log(c)
    assert lb.OBP.freeze(1.5, 0.7, 2, 4 * c).loglik(rescaled) == pytest.approx(expected, abs=1e-9)
