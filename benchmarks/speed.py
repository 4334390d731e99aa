"""Fitting speed, as ratios to a hand-written PyMC model and to surpyval, measured in one run."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import arviz as az
import by_hand
import numpy as np
import pandas as pd
from measuring import FIVE, geometric_mean, main, timed, typical

import lifetime_bayes as lb

DATA = ["guinea_pigs", "air_conditioning", "carbon_fibres_1mm"]
QUIET = {"seed": 1, "progressbar": False}


def vague(family):
    return dict.fromkeys(by_hand.parameters(family), lb.priors.LogNormal(0, 2.5))


def smallest_ess(idata, family):
    ess = az.ess(idata, var_names=list(by_hand.parameters(family)))
    return min(float(ess[name]) for name in by_hand.parameters(family))


def repeat():
    """Smallest bulk ESS per second, for a family already fitted in this process."""

    def ours(family, times, sampler):
        fit = lb.fit(times, family, vague(family), sampler=sampler, **QUIET)
        return fit, fit.idata

    rows = {}
    for family in FIVE:
        warm_up = lb.load_dataset("windshield_service").lower
        ours(family, warm_up, "nuts")
        for name in DATA:
            times, row = lb.load_dataset(name).lower, {}
            # The hand-written model repeats on the same data, so that it meets Numba's cache.
            by_hand.fit(family, times, seed=2)
            row["hand s"], idata = timed(by_hand.fit, family, times, seed=1)
            row["hand ESS"] = smallest_ess(idata, family)
            for sampler in ("nuts", "smc"):
                seconds, (fit, _) = timed(ours, family, times, sampler)
                ess = fit.diagnostics.table.ess_bulk.min()
                ratio = ess / seconds / (row["hand ESS"] / row["hand s"])
                row["hand R-hat"] = float(az.rhat(idata).to_dataset().to_dataarray().max())
                row |= {f"{sampler} s": seconds, f"{sampler} ESS": ess, f"{sampler} ratio": ratio}
            rows[family, name] = row
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(table.round(2).to_string())
    converged = (table["hand R-hat"] <= 1.01) & (table["hand ESS"] >= 400)
    for label, cases in table.groupby(converged.map({True: "converged", False: "did not"})):
        print(f"{len(cases)} cases in which the hand-written model {label}:")
        print(cases.agg(["median", "min", "max"]).round(2).to_string())


def first():
    """Seconds for a whole new process, with PyTensor's disk cache empty and then filled."""
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "times.txt")
        np.savetxt(path, lb.load_dataset("guinea_pigs").lower)
        for family in FIVE:
            priors = [f"--prior={name}=LogNormal(0,2.5)" for name in by_hand.parameters(family)]
            commands = {
                "hand": [by_hand.__file__, family, path],
                "ours": [
                    "-m",
                    "lifetime_bayes",
                    "fit",
                    path,
                    "--family",
                    family,
                    "--seed=1",
                    *priors,
                ],
            }
            for who, command in commands.items():
                flags = {"PYTENSOR_FLAGS": f"base_compiledir={folder}/{who}_{family}"}
                options = {"env": os.environ | flags, "capture_output": True, "check": True}
                for cache in ("empty", "filled"):
                    seconds, _ = timed(subprocess.run, [sys.executable, *command], **options)
                    rows.setdefault((cache, family), {})[who] = seconds
    table = pd.DataFrame.from_dict(rows, orient="index").sort_index()
    table["ours / hand"] = table.ours / table.hand
    print(table.round(2).to_string())
    print(table.groupby(level=0).agg(geometric_mean).round(2).to_string())


def surpyval():
    """Seconds for a Weibull fit and an interval for the B10 life."""
    import surpyval

    ratios = []
    for name in ("generator_fans", "windshield", "guinea_pigs"):
        data = lb.load_dataset(name)

        def ours(data=data):
            return lb.estimates(lb.fit(data, "weibull", sampler="smc", **QUIET).quantile(0.1))

        def theirs(data=data):
            return surpyval.Weibull.fit_bayes(data.lower, data.right.astype(int)).quantile_cri(0.1)

        seconds = typical(ours), typical(theirs)
        ratios.append(seconds[0] / seconds[1])
        print(f"{name}: ours {seconds[0]:.3f}, surpyval {seconds[1]:.3f}")
    print(f"ours / surpyval: {geometric_mean(ratios):.2f}")


def parts():
    """Seconds for two modes or populations on 200 rows, over those for one Weibull, by smc."""
    rng, two = np.random.default_rng(1), {"a": "weibull", "b": "weibull"}
    early, late = 300 * rng.weibull(0.8, 200), 100 * rng.weibull(5, 200)
    first = np.minimum(early, late)
    mixed = np.where(rng.random(200) < 0.3, 20 * rng.weibull(1.5, 200), late)
    cases = {
        "known modes": (first, np.where(early < late, "a", "b"), lb.competing(**two)),
        "unknown modes": (first, None, lb.competing(**two)),
        "mixture": (mixed, None, lb.mixture(**two)),
    }
    for name, (times, mode, family) in cases.items():
        data = lb.LifetimeData(times.clip(max=110), times < 110, mode=mode)
        ours, plain = (
            typical(partial(lb.fit, data, x, sampler="smc", **QUIET)) for x in (family, "weibull")
        )
        print(f"{name}: {ours:.2f} s against {plain:.2f} s, {ours / plain:.1f} times")


if __name__ == "__main__":
    main(repeat, first, surpyval, parts)
