"""Right truncation, from the likelihood to the saved file."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import lifetime_bayes as lb

INF = np.inf


def truncated(n=300, seed=0):
    rng = np.random.default_rng(seed)
    times, cutoffs = 10 * rng.weibull(2, 2 * n), rng.uniform(5, 30, 2 * n)
    seen = np.flatnonzero(times <= cutoffs)[:n]
    return lb.LifetimeData(times[seen], cutoff=cutoffs[seen], unit="days")


@pytest.mark.parametrize(
    ("lower", "upper", "entry", "cutoff"),
    [
        (1.2, 1.2, 0, 3),
        (1.2, 1.2, 0.5, 3),
        (0, 1, 0, 3),
        (1, 2, 0.5, 3),
        (1e-100, 1e-100, 0, 2e-100),
        (40.01, 40.01, 40, 40.1),
        (2 + 1e-10, 2 + 1e-10, 2, 2 + 3e-10),
    ],
)
def test_likelihood_in_the_middle_and_the_tails(lower, upper, entry, cutoff):
    def between(a, b):
        return mp.exp(-(mp.mpf(a) ** 2)) * -mp.expm1(mp.mpf(a) ** 2 - mp.mpf(b) ** 2)

    with mp.workdps(60):
        seen = between(lower, upper) if lower < upper else 2 * upper * mp.exp(-(mp.mpf(upper) ** 2))
        expected = 3 * float(mp.log(seen / between(entry, cutoff)))
    data = lb.LifetimeData.interval([lower], [upper], [entry], [3], cutoff=cutoff)
    model = lb.build_model(data, "weibull")
    point = {name: np.log(2.0 if name.startswith("k") else 1.0) for name in model.initial_point()}
    graph = model.compile_fn(model.datalogp, inputs=model.value_vars, mode="FAST_COMPILE")
    assert graph(point) == pytest.approx(expected, rel=1e-9)
    assert lb.Weibull.freeze(2, 1).loglik(data) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("sampler", ["smc", "nuts", "metropolis"])
def test_samplers_agree_with_a_grid(quick_fit, sampler):
    data = truncated()
    k, scale = np.meshgrid(np.linspace(1.4, 2.8, 60), np.linspace(8, 13, 60))
    law = stats.weibull_min(k[..., None], scale=scale[..., None])
    log = (law.logpdf(data.lower) - law.logcdf(data.cutoff)).sum(-1)
    weights = np.exp(log - log.max()) / (k * scale)
    fit = quick_fit(data, "weibull", sampler=sampler)
    assert fit.diagnostics.ok
    expected = [np.average(x, weights=weights) for x in (k, scale)]
    assert fit.estimates().SELF.tolist() == pytest.approx(expected, rel=0.006)


def test_it_reaches_everything_else(quick_fit, tmp_path):
    data = truncated(80)
    fit, ml = quick_fit(data, "weibull"), lb.fit_classical(data, "weibull")
    copy = fit.posterior_predictive(1, seed=1)[0]
    assert (np.sort(copy.cutoff) == np.sort(data.cutoff)).all()
    assert copy.n_failures == 80
    assert (fit.predictive_check(seed=1).p_value.dropna() > 0.01).all()
    assert ml.ci(0.95, "profile").notna().all(axis=None)
    ranks = lb.compare(data, ["weibull", "exponential"], seed=1, progressbar=False)
    assert ranks.index[0] == "Weibull"
    fit.save(tmp_path / "fit.nc")
    assert lb.load(tmp_path / "fit.nc").data == data
    fit.report(tmp_path / "fit.html")
    assert "right-truncated" in (tmp_path / "fit.html").read_text()


def test_unseen_survivors_are_a_caution(quick_fit):
    times = 100 * np.random.default_rng(0).random(25) ** 2
    assert "cutoff" in " ".join(quick_fit(lb.LifetimeData(times, cutoff=100), "weibull").cautions)


def test_turnbull_is_the_product_limit_in_reversed_time():
    data = truncated(60)
    times = np.sort(data.lower)
    at_risk = [((data.lower <= t) & (data.cutoff >= t)).sum() for t in times]
    expected = np.append(np.cumprod(1 - 1 / np.array(at_risk[:0:-1]))[::-1], 1)
    assert 1 - lb.turnbull(data).survival.to_numpy() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "call",
    [lb.kaplan_meier, lb.ttt, lambda data: lb.fit_classical(data, "weibull", method="mps")],
)
def test_what_has_no_meaning_is_refused_by_name(call):
    with pytest.raises(ValueError, match=r"cutoff|truncat"):
        call(truncated(20))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [1, 2], "event": [1, 0], "cutoff": 5}, "still running"),
        ({"time": [1, 6], "cutoff": 5}, "after the cutoff"),
        ({"time": [1, 5], "entry": [0, 5], "cutoff": [INF, 5]}, "not after entry"),
    ],
)
def test_impossible_rows(arguments, message):
    with pytest.raises(lb.DataError, match=f"Row 1 .*{message}"):
        lb.LifetimeData(**arguments)
