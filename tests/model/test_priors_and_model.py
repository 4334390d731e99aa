"""Priors, elicitation, and the plain PyMC model."""

import numpy as np
import pymc as pm
import pytest
import reference_cases
from scipy import stats

import lifetime_bayes as lb
from lifetime_bayes.model.target import Target
from lifetime_bayes.samplers.coordinates import Coordinates

P = lb.priors
QUICK = {"mode": "FAST_COMPILE"}
MIXED = lb.LifetimeData.interval([0, 1, 2, 3], [1.5, 1, np.inf, 4], entry=[0, 0, 1, 0])
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

PHI_PRIORS = [
    (P.Gamma(2, 2), stats.gamma(2, scale=0.5)),
    (P.Normal(0.5, 2), stats.norm(0.5, 2)),
    (P.LogNormal(-1, 1), stats.lognorm(1, scale=np.exp(-1))),
    (P.Uniform(-3, 0.5), stats.uniform(-3, 3.5)),
    (P.Reciprocal(0.01, 10), stats.loguniform(0.01, 10)),
]


def log_densities(model, **values):
    """Return the model's log prior and log-likelihood at natural parameter values."""
    plain = pm.model.transform.conditioning.remove_value_transforms(model)
    return plain.compile_fn([plain.varlogp, plain.datalogp], **QUICK)(values)


@pytest.mark.parametrize(("prior", "law"), PHI_PRIORS)
def test_priors_are_truncated_to_the_domain(prior, law):
    priors = {"phi": prior, "c": 2, "d": 1.5, "gamma": 3}
    model = lb.build_model(MIXED, "kmoitl", priors)
    log_prior, loglik = log_densities(model, phi=0.3)
    assert log_prior == pytest.approx(law.logpdf(0.3) - law.logcdf(1))
    assert loglik == pytest.approx(lb.KMOITL.freeze(0.3, 2, 1.5, 3).loglik(MIXED))
    assert np.isfinite(model.compile_logp(**QUICK)(model.initial_point()))
    target = Target(MIXED, "kmoitl", priors)
    samples = [
        pm.draw(pm.distributions.shape_utils.change_dist_size(model["phi"], 3000), 1, 1, **QUICK),
        target.point(target.draw_reference(np.random.default_rng(1), (3000,))).value("phi"),
    ]
    for sample in samples:
        assert stats.kstest(sample, lambda x: law.cdf(x) / law.cdf(1)).pvalue > 1e-4


def test_independent_prior_of_a_parameter_whose_unit_is_a_power():
    times = np.array([10.0, 100.0, 1000.0])
    values = {"alpha": 2.0, "beta": 0.7, "theta": 1e-3, "delta": 4.0}
    laws = [(1.5, 1), (2, 1), (2.5, 100.0**-2), (2, 1)]
    expected = sum(
        stats.lognorm(s, scale=c).logpdf(x) for (s, c), x in zip(laws, values.values(), strict=True)
    )
    model = lb.build_model(times, "moipl", "independent")
    assert log_densities(model, **values)[0] == pytest.approx(expected)


def test_improper_model_can_be_built():
    model = lb.build_model([1, 2], "moipl", dict.fromkeys(lb.MOIPL.parameters, P.Reciprocal()))
    log_prior, _ = log_densities(model, alpha=2.0, beta=3.0, theta=1.0, delta=5.0)
    assert log_prior == pytest.approx(-np.log(30))


def test_model_can_be_extended_and_sampled_alone():
    data, family, priors, rows = reference_cases.load("E")
    with lb.build_model(data, family, priors) as model:
        pm.Deterministic("tail_index", model["gamma"] * model["d"])
        idata = pm.sample(1000, chains=2, random_seed=1, progressbar=False, target_accept=0.9)
    table = lb.estimates(idata)
    assert "tail_index" in table.index
    assert ((table.SELF - rows["mean"]) / table.mcse).abs().max() < 4


@pytest.mark.parametrize("case", "BCE")
def test_straightening_is_one_to_one_with_the_stated_jacobian(quick_fit, case):
    fit = quick_fit(*reference_cases.load(case)[:3])
    positions = fit._positions.reshape(len(fit._positions), -1)
    coordinates, y, log_jacobian = Coordinates.fit(fit._target, positions)
    np.testing.assert_allclose(coordinates.positions(y)[0], positions, atol=1e-9)
    steps = 1e-6 * np.eye(len(y))[..., None]
    slopes = [coordinates.positions(y + h)[0] - coordinates.positions(y - h)[0] for h in steps]
    np.testing.assert_allclose(
        np.linalg.slogdet(np.transpose(slopes) / 2e-6)[1], log_jacobian, atol=1e-4
    )
    assert np.linalg.cond(np.corrcoef(y)) < 3 < 30 < np.linalg.cond(np.corrcoef(positions))


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        (P.Gamma, lambda p: stats.gamma(p.shape, scale=1 / p.rate)),
        (P.LogNormal, lambda p: stats.lognorm(p.sigma, scale=np.exp(p.mu))),
        (P.Normal, lambda p: stats.norm(p.mu, p.sigma)),
        (P.Uniform, lambda p: stats.uniform(p.lower, p.upper - p.lower)),
        (P.Reciprocal, lambda p: stats.loguniform(p.lower, p.upper)),
    ],
)
@pytest.mark.parametrize("ends", [(1.5, 3), (1e-3, 1e5), (1000, 1001)])
def test_prior_from_an_interval(kind, law, ends):
    assert law(kind.from_interval(*ends, prob=0.9)).cdf(ends) == pytest.approx([0.05, 0.95])


def test_priors_matched_to_maximum_likelihood():
    with pytest.warns(UserWarning, match="twice"):
        prior = P.matched_to_ml(lb.LifetimeData([1, 2, 3, 9], [1, 1, 1, 0]), "exponential")["rate"]
    assert (prior.shape, prior.rate) == pytest.approx((3, 15), rel=1e-5)


@pytest.mark.parametrize(
    ("data", "family", "message"),
    [("guinea_pigs", "gmoil", "no maximum"), ("carbon_fibres_1mm", "kmoitl", "phi is -3.")],
)
def test_matching_is_refused(data, family, message):
    with pytest.raises(ValueError, match=message):
        P.matched_to_ml(lb.load_dataset(data), family)


@pytest.mark.parametrize(
    "call",
    [
        lambda: P.Gamma(0, 1),
        lambda: P.LogNormal(0, -1),
        lambda: P.Uniform(2, 1),
        lambda: P.Reciprocal(-1, 1),
        lambda: P.Gamma.from_interval(0, 1),
    ],
)
def test_invalid_priors(call):
    with pytest.raises(ValueError, match="needs"):
        call()
