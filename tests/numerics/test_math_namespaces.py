"""One formula gives the same numbers in every form of the math namespace."""

import numpy as np
import pytensor.tensor as pt
import pytest
from family_support import assert_close, function
from scipy import special

from lifetime_bayes.chains import kernels
from lifetime_bayes.numerics import incomplete_gamma
from lifetime_bayes.numerics.backend import NUMPY, quietly
from lifetime_bayes.numerics.backend_pytensor import PYTENSOR
from lifetime_bayes.numerics.backend_source import write_source


def branching(m, x):
    return m.cases(x > 0, m.log, lambda x: m.sqrt(-x), x)


@pytest.mark.parametrize(
    "formula",
    [
        branching,
        lambda m, x: m.log1mexp(-m.softplus(x)) / np.float64(2) - m.logaddexp(x, 1 - x),
        lambda m, x: sum(kernels.normal(m, x)),
        lambda m, x: sum(kernels.lindley(m, x, 0.3)),
        lambda m, x: sum(incomplete_gamma.gamma(m, x, m.exp(x / 10))),
    ],
)
def test_written_source_computes_the_formula(formula):
    source, calls = write_source(formula, "written")
    names = {name: getattr(np, name, None) or getattr(special, name) for name in calls}
    exec(source, names)
    x = np.array([-30.0, -2.0, 0.3, 12.0])
    with quietly():
        assert_close([names["written"](value) for value in x], formula(NUMPY, x), 1e-13)


def test_python_branches_are_refused_in_source():
    with pytest.raises(TypeError, match=r"m\.where"):
        write_source(lambda m, x: x if x > 0 else -x, "written")


def test_discarded_case_stays_out_of_the_gradient():
    x = pt.dvector("x")
    gradient = function([x], pt.grad(branching(PYTENSOR, x).sum(), x))
    np.testing.assert_allclose(gradient(np.array([-4.0, 2.0])), [-0.25, 0.5])
