"""Formulas mean what they say for any name and dtype, and never run as code."""

import contextlib
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix
from hypothesis import given, settings
from hypothesis import strategies as st

import lifetime_bayes as lb
from lifetime_bayes.model.formulas.terms import Terms

T = [52, 61, 75, 90, 30, 38, 44, 57, 15, 21, 26, 33]
TABLE = pd.DataFrame(
    {
        "x": np.geomspace(1, 9, 12),
        "y": [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8],
        "g": np.repeat(["low", "mid", "high"], 4).astype(object),
        "h": np.array(["a", "b"] * 6, dtype=object),
    }
)


def terms(formula, table=TABLE):
    found = Terms(formula, table, np.ones(len(table)))
    return pd.DataFrame(found.matrix(table), columns=found.names)


def ml(times, formula, family="weibull", event=None, **covariates):
    return lb.fit_classical(
        lb.LifetimeData(times, event, covariates=covariates), family, formula=formula
    )


@pytest.mark.parametrize(
    "formula",
    [
        "x*g",
        "g:h + x:g",
        "(x + y):h + g*h",
        "~ 1 + np.log(x) + I(x**2/ -y) + {x*(y+1)}",
        "C(y) + I(y>2):x",
        "C(g, levels=['mid','low','high']) + C(h):x",
        "poly(x, 3)*h + poly(y, degree=2, raw=True)",
        "scale(x) + center(y) + scale(y, center=False, ddof=0)",
        "I(g == 'low') + I(2**-x) + I((x-y)-(y-1.50))",
        "x %in% h",
    ],
)
def test_labels_and_values_are_those_of_formulaic(formula):
    expected, found = model_matrix(formula, TABLE, context={}).iloc[:, 1:], terms(formula)
    assert list(found) == list(expected)
    np.testing.assert_allclose(found, expected.to_numpy(float), atol=1e-12)


@pytest.mark.parametrize(
    "name",
    [
        *("load (kN)", "stress (N/mm²)", "current (µA)", "lot #", "class", "operator's load"),
        *("I", "Intercept", "x max", "a`b", "f0", "V+", "1", "np", 'say "so"', "a\\b", "log"),
    ],
)
def test_any_name_works(name):
    table, quoted = TABLE.assign(**{name: TABLE.y}), f"`{name.replace('`', '``')}`"
    formula = "{0} + I({0} * center({0}) - x) + scale({0}):g + scale(x) + exp({0})"
    named = Terms(formula.format(quoted), table, np.ones(12))
    np.testing.assert_array_equal(named.matrix(table[3:5]), terms(formula.format("y"))[3:5])


def test_nothing_vanishes_or_is_overwritten():
    assert list(terms("h", TABLE.replace({"b": "__other", "a": "A"}))) == ["h[T.__other]"]
    assert set(terms("I((x > 2) + (y > 2))").iloc[:, 0]) == {0, 1, 2}
    with pytest.raises(lb.DataError, match=r"log\(x, y\)"):
        terms("log(x, y)")


@pytest.mark.parametrize(
    "formula",
    [
        "label",
        "poly(x, 100000)",
        "*".join(f"x{i}" for i in range(16)),
        "I(" + " + ".join(["x"] * 600) + ")",
        "(" * 900 + "x" + ")" * 900,
        "I(" + "-" * 900 + "x)",
    ],
    ids=range(6),
)
def test_limits_are_stated(formula):
    columns = {f"x{i}": 1.0 for i in range(16)} | {"x": np.arange(30_000)}
    with pytest.raises(lb.DataError, match="limit"):
        terms(formula, pd.DataFrame(columns).assign(label=lambda f: f.x.astype(str)))


def test_a_tower_of_powers_ends_at_once():
    with pytest.raises(lb.DataError, match="not a finite number"):
        terms("I(x + I(9)**I(9)**I(9))")


def test_text_that_could_be_read_two_ways_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict.fromkeys(["True_exec", "a_log_True", "and", "for", "in"], TABLE.x)
    formula = (
        'I([log(\'open("MARK","w")\') == aforloginTrue * I([Trueandexec])] # `for` `in` `and`\n)'
    )
    with pytest.raises(lb.DataError, match="cannot contain"):
        ml(T, formula, **names)
    assert not list(tmp_path.iterdir())


_compiled = []


def _audit(event, arguments):
    if _compiled and event in ("compile", "exec"):
        _compiled.append(arguments[0])


sys.addaudithook(_audit)

_ATOMS = st.sampled_from(["x", "y", "g", "`x`", "`for`", "2", "0", "1.5", "'low'", "True", "None"])
_SIGNS = st.sampled_from([*"+-*/<:,", "**", "=="])
_EXPRESSIONS = st.recursive(
    _ATOMS,
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, _SIGNS, inner),
        st.builds(
            "{}({})".format,
            st.sampled_from(["", "-", "I", "C", "log", "center", "scale", "poly", "exec"]),
            inner,
        ),
        st.builds("[{}]".format, inner),
        st.builds("{}, {}={}".format, inner, st.sampled_from(["levels", "degree", "ddof"]), inner),
    ),
    max_leaves=6,
)
_SCRAPS = st.sampled_from([*"()[]{}`'\"#\\\n.~|=+-*:0", "x", "g", "I(", " for ", "__import__", "1"])
_FORMULAS = st.one_of(
    _EXPRESSIONS,
    _EXPRESSIONS.map("I({})".format),
    st.lists(_SCRAPS | _EXPRESSIONS | st.text(max_size=2), max_size=8).map("".join),
)


@pytest.fixture(scope="module")
def _imported():
    terms("poly(x, 2)*g")


@pytest.mark.usefixtures("_imported")
@settings(max_examples=600, derandomize=True, deadline=None)
@given(_FORMULAS)
def test_any_text_gives_terms_or_a_clear_error_and_compiles_nothing(formula):
    table = TABLE.assign(**{"for": TABLE.y})
    _compiled.append("watching")
    try:
        with contextlib.suppress(lb.DataError):
            assert np.isfinite(terms(formula, table).to_numpy()).all()
    finally:
        seen, _compiled[:] = _compiled[1:], []
    assert set(seen) <= {b"0", b"1"}  # formulaic reads the intercept of our skeleton as a literal


def test_the_audit_hook_sees_an_eval():
    _compiled.append("watching")
    eval("1 + 1")
    seen, _compiled[:] = _compiled[1:], []
    assert seen


@pytest.mark.parametrize("term", ["I(center(x)**2)", "I(scale(x)**2)", "I(center(x) * center(x))"])
def test_means_are_taken_over_units_and_not_distinct_rows(term):
    times, event = [5, 8, 9, 9, 9, 9, 12, 3], [1, 1, 0, 0, 0, 0, 1, 1]
    fit = ml(times, term, event=event, x=[1, 2, 4, 4, 4, 4, 3, 1])
    assert fit.loglik == pytest.approx(-10.152034, abs=1e-5)


def test_polynomials_are_orthonormal_over_units():
    counts, table = np.arange(1, 13), TABLE[["x"]]
    values = Terms("poly(x, 3)", table, counts.astype(float)).matrix(table)
    expected = model_matrix("poly(x, 3)", table.loc[table.index.repeat(counts)]).iloc[:, 1:]
    np.testing.assert_allclose(np.repeat(values, counts, axis=0), expected, atol=1e-12)


def test_whole_numbers_do_not_overflow():
    fit = ml([90, 60, 30, 12, 110, 75, 41, 17], "I(v**3)", v=np.tile([1, 2, 3, 4], 2) * 10**6)
    assert fit.loglik == pytest.approx(-27.468950, abs=1e-5)


def test_a_mean_used_twice_is_kept_for_predictions():
    fit = ml([5, 8, 9, 12, 7, 3], "I(center(x) * center(x))", x=range(1, 7))
    assert fit.distribution_at({"x": 1}).ppf(0.5) == pytest.approx(4.258533, rel=1e-5)


def test_an_ordered_category_compares_in_its_order():
    g = pd.Categorical(TABLE.g, ["low", "mid", "high"], ordered=True)
    fit = ml(T, "I(g > 'low')", "lognormal", g=g)
    assert fit.distribution_at({"g": "high"}).ppf(0.5) == pytest.approx(30.6199, rel=1e-5)
    with pytest.raises(lb.DataError, match="no level 'hihg'"):
        fit.distribution_at({"g": "hihg"})
    with pytest.raises(lb.DataError, match="no level 'lwo'"):
        ml(T, "I(g > 'lwo')", g=g)


def test_numbers_stay_numbers_whatever_their_dtype():
    for dtype in (object, "uint8", "Int64", "float32", "int8[pyarrow]"):
        table = TABLE.astype({"y": dtype})
        assert terms("y + I(y**4 - 9)", table).equals(terms("y + I(y**4 - 9)"))
    assert terms("log(y) + y", TABLE.assign(y=TABLE.y.map(Decimal))).equals(terms("log(y) + y"))


def test_kelvin_is_not_taken_for_celsius():
    data = lb.load_dataset("motorettes")
    kelvin = (data.covariates.celsius + 273.15).to_numpy()

    def fit(formula):
        table = {"kelvin": kelvin, "temp": kelvin}
        same = lb.LifetimeData.interval(data.lower, data.upper, None, data.count, table)
        return lb.fit_classical(same, "weibull", formula=formula)

    assert fit("arrhenius(kelvin - 273.15)").params.iloc[-1] == pytest.approx(0.838, abs=5e-4)
    with pytest.raises(lb.DataError, match=r"arrhenius\(kelvin - 273.15\)"):
        fit("arrhenius(kelvin)")
    with pytest.warns(lb.FitWarning, match="If that is in kelvin"):
        assert "kelvin" in repr(fit("arrhenius(temp)"))


def test_the_baseline_ignores_empty_rows_and_can_be_chosen():
    x = np.repeat([0.0, 1.0, 2.0], 4)

    def fit(family, unused=0, **options):
        data = lb.LifetimeData([*T, 0], [1] * 12 + [0], None, [1] * 12 + [unused], {"x": [*x, 2]})
        return lb.fit_classical(data, family, formula="x", effect="ph", **options)

    plain, chosen = fit("loglogistic"), fit("loglogistic", baseline={"x": 0})
    assert fit("loglogistic", 200).params.equals(plain.params)
    assert "baseline=" in repr(plain)
    assert "x = 0" in repr(chosen)
    assert abs(chosen.loglik - plain.loglik) > 0.01
    assert chosen.distribution.ppf(0.5) == pytest.approx(chosen.distribution_at({"x": 0}).ppf(0.5))
    assert "baseline=" not in repr(fit("weibull"))
    assert fit("weibull", baseline={"x": -3}).loglik == pytest.approx(fit("weibull").loglik)


def test_a_far_baseline_leaves_a_weibull_posterior_alone(quick_fit):
    data = lb.load_dataset("motorettes")
    medians = [
        np.log(
            quick_fit(data, "weibull", formula="arrhenius(celsius)", baseline=baseline)
            .quantile(0.1, {"celsius": 130})
            .quantile([0.1, 0.5, 0.9])
        )
        for baseline in (None, {"celsius": 20})
    ]
    np.testing.assert_allclose(*medians, atol=0.06)
