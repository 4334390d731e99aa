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


def uniformity(table):
    """Return p-values against shifted ranks, and against ranks too near or far from the middle."""
    values = table.drop(columns="ok")
    folded = (2 * values - 1).abs().add_suffix(" spread")
    return pd.concat([values, folded], axis=1).apply(lambda x: stats.kstest(x, "uniform").pvalue)


def _report(sampler, size):
    for name in FIVE:
        table = ranks(name, size, sampler)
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


if __name__ == "__main__":
    main(smc, nuts)
