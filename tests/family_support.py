"""Shared by the tests of the distributions: example families, and cheap graph evaluation."""

import zlib

import numpy as np
import pytensor
from pytensor.compile.mode import Mode

import lifetime_bayes as lb
from lifetime_bayes.chains.parameters import Parameter
from lifetime_bayes.chains.steps import formula, shift

PLAIN = Mode(linker="py", optimizer=None)
"""Evaluates a graph as it was built, with no compiling."""

REWRITTEN = Mode(linker="py", optimizer="fast_run").excluding("fusion", "inplace")
"""Evaluates a graph after PyTensor's algebraic rewrites, which could undo a stable formula."""


def function(inputs, outputs, mode=PLAIN):
    # With a C compiler at hand, a random variable's inner graph would take a minute to build.
    with pytensor.config.change_flags(cxx=""):
        compiled = pytensor.function(inputs, outputs, mode=mode, on_unused_input="ignore")
    return np.errstate(all="ignore")(lambda *values: compiled(*values))


def evaluate(outputs):
    return function([], outputs)()


def _linear_hazard(m, u, c):
    share = u + m.log(c)
    return u + m.softplus(share), m.log1p(m.sigmoid(share))


NO_INVERSE = lb.Family(
    "LinearHazard",
    (shift("time", "rate"), formula("time", "hazard", _linear_hazard, None, "c")),
    (("rate", Parameter()), ("c", Parameter())),
)
"""The cumulative hazard x + c x^2 with x = rate t, defined without its inverse."""


def seeded(family):
    return np.random.default_rng(zlib.crc32(family.name.encode()))


def example_values(family, size=None):
    """Seeded parameter values from anywhere near the middle of each domain."""
    rng = seeded(family)
    domains = family.domains.items()
    return {name: d.example(rng, size) for name, d in domains}


def assert_close(actual, expected, tolerance):
    """Require finite values within ``tolerance * max(1, |expected|)``."""
    assert np.isfinite(expected).all()
    scale = np.maximum(1.0, np.abs(expected))
    np.testing.assert_allclose(actual / scale, expected / scale, rtol=0, atol=tolerance)


def derivative(f, step=1e-4):
    """Differentiate `f` at 0, to fourth order."""
    return (8 * (f(step) - f(-step)) - (f(2 * step) - f(-2 * step))) / (12 * step)
