"""How often a default fit is ok, and whether one that is ok is ever wrong."""

import numpy as np
import pandas as pd
from measuring import FIVE, main, timed

import lifetime_bayes as lb
from lifetime_bayes.model.target import Target
from lifetime_bayes.samplers import diagnostics, smc

LEVELS = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99]
PAPERS_DATA = {
    "Elgohari": "windshield_failure",
    "Chaudhary": "nepal_covid_deaths",
    "Bantan": "air_conditioning",
    "Hassan and Almetwally": "carbon_fibres_1mm",
}


def check(data, family):
    """Fit by default, and compare with populations ten times as large, from another seed."""
    target = Target(data, family)
    population = smc.sample(target, 10_000, 2, np.random.default_rng(99), particles=6000)
    reference = target.point(population.positions)
    row = {}
    for sampler in ("nuts", "smc"):
        seconds, fit = timed(lb.fit, data, family, sampler=sampler, seed=1, progressbar=False)
        draws = fit.idata.unconstrained_posterior
        gaps = [
            (draws[name].values.reshape(-1, 1) <= np.quantile(reference.free(name), LEVELS)).mean(0)
            for name in target.names
        ]
        row |= {
            f"{sampler} ok": fit.diagnostics.ok,
            f"{sampler} retries": len(fit.diagnostics.retries),
            f"{sampler} s": seconds,
            f"{sampler} gap": np.abs(np.subtract(gaps, LEVELS)).max(),
        }
    return row | {"evidence gap": abs(fit.log_evidence - diagnostics.evidence(population)[0])}


def report(pairs):
    rows = {(family, name): check(lb.load_dataset(name), family) for family, name in pairs}
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.round(3).to_string())
    for sampler in ("nuts", "smc"):
        ok = table[table[f"{sampler} ok"]]
        print(
            f"{sampler}: {len(ok)} of {len(table)} ok, {(ok[f'{sampler} retries'] > 0).sum()} "
            f"after a retry; their largest error in a posterior probability is "
            f"{ok[f'{sampler} gap'].max():.3f}"
        )
    print(f"largest error in the log evidence: {table['evidence gap'].max():.3f}")


def five():
    """The five families on every bundled set, with default priors."""
    report((family, name) for family in FIVE for name in lb.datasets().index)


def retries():
    """The five families by NUTS on every bundled set, without the reference populations."""
    rows = {}
    for family in FIVE:
        for name in lb.datasets().index:
            seconds, fit = timed(lb.fit, lb.load_dataset(name), family, seed=1, progressbar=False)
            rows[family, name] = seconds, fit.diagnostics.ok, bool(fit.diagnostics.retries)
            if fit.diagnostics.retries:
                print(family, name, f"{seconds:.0f} s", *fit.diagnostics.retries, flush=True)
    table = pd.DataFrame.from_dict(rows, "index", columns=["seconds", "ok", "retried"])
    print(f"{table.ok.sum()} of {len(table)} ok, {table.retried.sum()} after a retry")
    print(f"median {table.seconds.median():.1f} s")


def papers_data(name):
    """Name a data set of the paper that a family comes from."""
    return PAPERS_DATA.get(lb.family(name).source.split(",")[0], "guinea_pigs")


def catalogue():
    """Every family of the catalogue by NUTS, on its paper's data, with default priors."""
    verdicts, times = [], {}
    for name in lb.families().index:
        data = lb.load_dataset(papers_data(name))
        seconds, fit = timed(lb.fit, data, name, seed=1, progressbar=False)
        checks = fit.diagnostics
        verdicts.append(checks.ok)
        times[name] = seconds
        print(
            name, f"{seconds:.0f} s", len(checks.retries), "retries", *checks.problems, flush=True
        )
    print(f"{sum(verdicts)} of {len(verdicts)} ok")
    slowest, usual = max(times, key=times.get), np.median(list(times.values()))
    print(f"{slowest} took {times[slowest] / usual:.1f} times the median of {usual:.1f} s")


if __name__ == "__main__":
    main(five, retries, catalogue)
