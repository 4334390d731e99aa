"""Simulation-based calibration under censoring (Talts et al., 2018).

Parameters are drawn from the prior, and censored data from them. If the posterior is right, the
rank of the truth among its draws is uniform, for every parameter and for the log-likelihood.
"""

import numpy as np
import pandas as pd
from measuring import FIVE, main, replications
from scipy import stats

import lifetime_bayes as lb

_SPREAD = 0.7


def observe(lifetimes, rng):
    """Stop each unit at a random time, and know a third of the failures only to an octave."""
    stop = rng.lognormal(1, 1, lifetimes.size)
    lower, upper = np.minimum(lifetimes, stop), np.where(lifetimes > stop, np.inf, lifetimes)
    vague = (lifetimes <= stop) & (np.arange(lifetimes.size) % 3 == 0)
    octave = 2.0 ** np.floor(np.log2(lower))
    return lb.LifetimeData.interval(
        np.where(vague, octave, lower), np.where(vague, np.minimum(2 * octave, stop), upper)
    )


def ranks(name, size, sampler, units=30, **options):
    """Return the truth's rank, from 0 to 1, in each replication, and whether its fit was ok."""
    family, rng, rows = lb.family(name), np.random.default_rng(2026), []
    priors = dict.fromkeys(family.parameters, lb.priors.LogNormal(0.3, _SPREAD))
    priors |= {"phi": lb.priors.Uniform(-2, 0.9)} if "phi" in priors else {}
    for _ in range(size):
        truth = {
            key: rng.uniform(-2, 0.9) if key == "phi" else rng.lognormal(0.3, _SPREAD)
            for key in priors
        }
        law = family.freeze(**truth)
        data = observe(law.rvs(units, rng), rng)
        fit = lb.fit(data, family, priors, sampler=sampler, seed=rng, progressbar=False, **options)
        row = {key: np.mean(fit.distribution.params[key] < truth[key]) for key in truth}
        row["loglik"] = np.mean(fit.distribution.loglik(data) < law.loglik(data))
        rows.append({**row, "ok": fit.diagnostics.ok})
    return pd.DataFrame(rows)


def _about(value, spread=0.4):
    return lb.priors.LogNormal(np.log(value), spread)


_WEIBULL, _EFFECT = {"k": _about(2), "scale": _about(2)}, lb.priors.Normal(0, 0.5)
_MODES = {"a_k": _about(2), "a_scale": _about(3), "b_k": _about(1), "b_scale": _about(4)}
_ALIKE = {f"{part}_{key}": _about(2, 0.6) for part in "ab" for key in _WEIBULL}
_LOADED = {"formula": "x", "baseline": {"x": 0}}
KINDS = {
    "known modes": ("competing(a=weibull, b=weibull)", _MODES, {}),
    "unknown modes": ("competing(a=weibull, b=weibull)", _ALIKE, {}),
    "mixture": ("mixture(a=weibull, b=weibull)", _ALIKE | {"a_share": lb.priors.Uniform(0, 1)}, {}),
    "threshold": ("weibull3", _WEIBULL | {"threshold": lb.priors.Uniform(0, 1)}, {}),
    "ancillary": (
        "weibull",
        _WEIBULL | {"coef[x]": _EFFECT, "k_coef[x]": _EFFECT},
        _LOADED | {"ancillary": {"k": "x"}},
    ),
    "steps in exposure": ("weibull", _WEIBULL | {"coef[x]": _EFFECT}, _LOADED),
    "steps in hazard": ("weibull", _WEIBULL | {"coef[x]": _EFFECT}, _LOADED | {"effect": "ph"}),
}


def _draw_truth(kind, rng):
    """Draw from the priors, until any parts that are alike are in the order that a fit gives."""
    draw = {"LogNormal": rng.lognormal, "Normal": rng.normal, "Uniform": rng.uniform}
    while True:
        p = {key: draw[type(x).__name__](*vars(x).values()) for key, x in KINDS[kind][1].items()}
        if kind == "mixture":
            order = [p[f"{x}_scale"] * np.log(2) ** (1 / p[f"{x}_k"]) for x in "ab"]
        else:
            order = [p["a_k"], p["b_k"]] if kind == "unknown modes" else []
        if order == sorted(order):
            return p


def _simulate(kind, p, units, rng):
    """Make censored records by formulas of this file's own; any step in `x` is at age 1."""
    x, hazards, more = np.arange(units) % 3 - 1.0, rng.exponential(size=(2, units)), {}
    if "a_k" in p:
        a, b = (
            p[f"{s}_scale"] * h ** (1 / p[f"{s}_k"]) for s, h in zip("ab", hazards, strict=True)
        )
        lives = np.where(rng.random(units) < p["a_share"] if "a_share" in p else a < b, a, b)
        if kind == "known modes":
            more["mode"] = np.where(x < 0, None, np.where(a < b, "a", "b"))
    elif kind.startswith("steps"):
        power, sign = (p["k"], 1) if kind.endswith("hazard") else (1, -1)
        first, second = np.exp(sign * p["coef[x]"] * np.array([x, x + 1]))
        wear = (p["scale"] * hazards[0] ** (1 / p["k"])) ** power
        lives = np.where(wear < first, wear / first, 1 + (wear - first) / second) ** (1 / power)
        more["covariates"] = {"x": [lb.Steps({0: level, 1: level + 1}) for level in x]}
    else:
        shape, scale = (
            p[s] * np.exp(p.get(c, 0) * x) for s, c in [("k", "k_coef[x]"), ("scale", "coef[x]")]
        )
        lives = p.get("threshold", 0) + scale * hazards[0] ** (1 / shape)
        more["covariates"] = {"x": x}
    seen = observe(lives, rng)
    return lb.LifetimeData.interval(seen.lower, seen.upper, **more)


def ranks_of_kind(kind, size, sampler, units=30, **options):
    """Return the same for a model with parts, a threshold or changing conditions."""
    (family, priors, model), rng, rows = KINDS[kind], np.random.default_rng(2026), []
    for _ in range(size):
        truth = _draw_truth(kind, rng)
        data = _simulate(kind, truth, units, rng)
        fit = lb.fit(
            data, family, priors, sampler=sampler, seed=rng, progressbar=False, **model, **options
        )
        draws = fit.idata.posterior
        row = {key: np.mean(draws[key.removesuffix("[x]")].values < x) for key, x in truth.items()}
        rows.append({**row, "ok": fit.diagnostics.ok})
    return pd.DataFrame(rows)


def uniformity(table):
    """Return p-values against shifted ranks, and against ranks too near or far from the middle."""
    values = table.drop(columns="ok")
    folded = (2 * values - 1).abs().add_suffix(" spread")
    return pd.concat([values, folded], axis=1).apply(lambda x: stats.kstest(x, "uniform").pvalue)


def _report(sampler, size, names=FIVE, rank=ranks):
    for name in names:
        table = rank(name, size, sampler)
        p = uniformity(table)
        covered = table.drop(columns="ok").stack().between(0.025, 0.975).mean()
        print(
            f"{name}: {table.ok.sum()} of {size} ok, 95% intervals cover {covered:.1%}, "
            f"smallest of {len(p)} p-values {p.min():.3f} ({p.idxmin()})",
            flush=True,
        )


def smc():
    """1,200 replications of each family."""
    _report("smc", replications(1200))


def nuts():
    """100 replications of each family."""
    _report("nuts", replications(100))


def kinds():
    """200 replications of each kind of model, by smc."""
    _report("smc", replications(200), KINDS, ranks_of_kind)


if __name__ == "__main__":
    main(smc, nuts, kinds)
