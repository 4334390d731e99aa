"""How often 95% intervals hold a fixed truth, from three failures to fifty.

Default priors give HPD intervals, as the tables of a fit show them, and equal-tailed ones. Maximum
likelihood gives profile and Wald intervals; the latter are taken on the log or logit scale. An
interval that cannot be had counts as a miss.
"""

import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from measuring import main, replications
from threadpoolctl import threadpool_limits

import lifetime_bayes as lb
from lifetime_bayes.classical.estimands import of_life, parameters
from lifetime_bayes.classical.intervals import Profile
from lifetime_bayes.numerics.draws import arviz_stats

SHAPES = {
    "weibull": ("k", 0.2, 1.5, 200),
    "lognormal": ("sigma", 8, 1, 0.05),
    "loglogistic": ("k", 0.3, 2, 30),
    "gamma": ("k", 0.3, 3, 3000),
}
"""Each family's shape, with values for widely scattered, ordinary and tightly clustered lives."""

FLEXIBLE = {
    "moipl": ("alpha", {"alpha": 1.5, "beta": 0.8, "theta": 0.01, "delta": 2}),
    "obp": ("v", {"v": 1.5, "theta": 0.8, "alpha": 2, "beta": 30}),
    "ieole": ("theta", {"alpha": 20, "lam": 1.5, "theta": 0.8, "delta": 2}),
}

FEW = [(3, 0.0003, "time"), (3, 0.01, "failure"), (3, 1, "failure")]
MORE = [(5, 0.5, "time"), (10, 0.01, "time"), (10, 1, "failure"), (50, 0.0003, "time")]
"""Failures, the share that fails, and whether the test stops at a time or at that failure."""


def simulate(law, failures, share, stop, rng):
    """Return one test and its length. One stopped at a time is kept if two units or more failed."""
    units = round(failures / share)
    if stop == "time":
        while (failed := rng.binomial(units, share)) < 2:
            pass
        times, end = law.ppf(share * rng.random(failed)), float(law.ppf(share))
    else:
        hazards = np.cumsum(rng.standard_exponential(failures) / (units - np.arange(failures)))
        times = law.ppf(-np.expm1(-hazards))
        end = times[-1]
    events, counts = [1] * len(times) + [0], [1] * len(times) + [units - len(times)]
    return lb.LifetimeData([*times, end], events, count=counts), end


def bayes_intervals(data, family, shape, later, rng, priors=None):
    """Return the HPD and the equal-tailed ends for the shape, B10 and a later survival."""
    options = {"draws": 500, "particles": 300, "chains": 2, "retries": 1, "progressbar": False}
    law = lb.fit(data, family, priors, sampler="smc", seed=rng, **options).distribution
    draws = [np.minimum(x, 1e300).ravel() for x in (law.params[shape], law.ppf(0.1), law.sf(later))]
    return {
        "hpd": [arviz_stats().hdi(x, 0.95) for x in draws],
        "equal": [np.quantile(x, [0.025, 0.975]) for x in draws],
    }


def ml_verdicts(data, family, shape, later, truths, profile):
    """Say whether each interval by maximum likelihood holds its truth."""
    ml = lb.fit_classical(data, family)
    kinds = ["wald"] + ["profile"] * profile
    if ml.at_boundary:
        return {(name, kind): False for name in truths for kind in kinds}
    curves = ml.ci(survival=later, quantile=0.1)[["lower", "upper"]].values
    wald = [ml.ci().loc[shape, ["lower", "upper"]], *curves[::-1]]
    held = holds({"wald": wald}, truths)
    if profile:
        # The interval holds the truth if the profile there is within 1.92 of its top.
        own = next(x for x in parameters(ml._target) if x.label == shape)
        levels = np.log([truths["shape"], truths["B10"], -1 / np.log(truths["S"])])
        estimands = [own, *of_life(ml._target, later, 0.1, False, None)[::-1]]
        for name, estimand, level in zip(truths, estimands, levels, strict=True):
            drop = Profile(ml._objectives[-1], estimand, ml._optimum).drop(level)[1]
            held[name, "profile"] = drop < 1.9207
    return held


def holds(ends, truths):
    return {
        (name, kind): low <= truth <= high
        for kind, intervals in ends.items()
        for (name, truth), (low, high) in zip(truths.items(), intervals, strict=True)
    }


def cell(law, shape, design, size, ml_size, profile):
    """Return the share of tests in which each interval held the truth."""
    rng, rows = np.random.default_rng(zlib.crc32(repr((law, design)).encode())), []
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for number in range(size):
            data, end = simulate(law, *design, rng)
            truths = {"shape": law.params[shape], "B10": law.ppf(0.1), "S": law.sf(5 * end)}
            held = holds(bayes_intervals(data, law.family, shape, 5 * end, rng), truths)
            if number < ml_size:
                held |= ml_verdicts(data, law.family, shape, 5 * end, truths, profile)
            # A survival too small for a double is no test of an interval.
            rows.append({k: float(x) if truths[k[0]] > 1e-300 else np.nan for k, x in held.items()})
    table = pd.DataFrame(rows)
    return table.mean().where(table.count() > ml_size / 2)


def report(cells, size, ml_size, profile):
    with ProcessPoolExecutor() as pool:
        jobs = {
            (law.family.name, float(law.params[shape]), *design): pool.submit(
                cell, law, shape, design, size, ml_size, profile
            )
            for law, shape, design in cells
        }
        table = 100 * pd.DataFrame({key: job.result() for key, job in jobs.items()}).T
    table.columns = pd.MultiIndex.from_tuples(table.columns)
    table = table.rename_axis(["family", "shape", "failures", "share", "stop"]).sort_index(axis=1)
    print(table.round(0).to_string(), table.agg(["min", "mean"]).round(1).to_string(), sep="\n")
    if ml_size:
        miss = (table - 95).abs().swaplevel(axis=1)
        nearer = (miss["hpd"] <= miss["wald"]).where(miss["hpd"].notna()).stack().dropna()
        print(f"HPD is at least as near 95% as Wald in {nearer.sum()} of {nearer.size} figures")


def classical_cells():
    for name, (shape, wide, ordinary, tight) in SHAPES.items():
        family = lb.family(name)
        for value, designs in ((wide, FEW), (tight, FEW), (ordinary, MORE)):
            law = family.freeze(**dict.fromkeys(family.parameters, 1.0) | {shape: value})
            yield from ((law, shape, design) for design in designs)


def classical():
    """Weibull, lognormal, log-logistic and gamma: 40 cells of 400 tests, 100 of them by ML."""
    report(classical_cells(), replications(400), 100, profile=True)


def flexible():
    """The papers' families that have a scale: 12 cells of 100 tests, without profiles."""
    designs = [FEW[0], *MORE[1:]]
    laws = [(lb.family(name).freeze(**truth), shape) for name, (shape, truth) in FLEXIBLE.items()]
    cells = [(*law, design) for law in laws for design in designs]
    report(cells, replications(100), 30, profile=False)


def false_alarms():
    """How often a fit to data from its own family has a caution, with 12 failures or more."""
    designs = [(12, 0.001, "failure"), (30, 0.1, "time"), (20, 1, "failure"), (200, 1, "failure")]
    laws = [law for law, _, design in classical_cells() if design == MORE[0]]
    laws += [lb.family(name).freeze(**truth) for name, (_, truth) in FLEXIBLE.items()]
    options, rng = {"sampler": "smc", "progressbar": False}, np.random.default_rng(1)
    for law in laws:
        alarms = [
            np.mean(
                [
                    bool(
                        lb.fit(simulate(law, *x, rng)[0], law.family, seed=rng, **options).cautions
                    )
                    for _ in range(replications(40))
                ]
            )
            for x in designs[len(law.params) > 2 :]
        ]
        print(f"{law.family.name}: {np.mean(alarms):.1%}; by design {np.round(alarms, 2)}")


def profile_gap(data, family):
    """Return the largest gap between the ends of the two intervals, in the profile's log width."""
    shape, ml = SHAPES[family][0], lb.fit_classical(data, family)
    law = lb.fit(data, family, sampler="smc", seed=1, progressbar=False).distribution
    ours = [np.quantile(x, [0.025, 0.975]) for x in (law.params[shape], law.ppf(0.1))]
    tables = ml.ci(0.95, "profile").loc[[shape]], ml.ci(0.95, "profile", quantile=0.1)
    profile = np.log(pd.concat(tables)[["lower", "upper"]].to_numpy())
    return (np.abs(np.log(ours) - profile) / np.diff(profile)).max()


def profiles():
    """Equal-tailed against profile intervals of shape and B10: bundled sets with 25 failures."""
    for name in lb.datasets().index:
        if (data := lb.load_dataset(name)).n_failures >= 25:
            print(name, *(f"{x} {profile_gap(data, x):.2f}" for x in ("weibull", "lognormal")))


if __name__ == "__main__":
    main(classical, flexible, false_alarms, profiles)
