"""Speed on many rows, as ratios in one run. Each time is for the whole call and its print."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import FIVE, main, timed

import lifetime_bayes as lb

QUIET = {"seed": 1, "progressbar": False}


def censored(law, size):
    """Return distinct times and events, with about a third of the units stopped at random."""
    life, stop = law.rvs(size, seed=1), law.ppf(np.random.default_rng(2).random(size) ** 0.5)
    return np.minimum(life, stop), life <= stop


def whole(records, family, **options):
    fit = lb.fit(lb.LifetimeData(*records), family, **QUIET, **options)
    str(fit)
    return fit


def weibull(size):
    return censored(lb.Weibull.freeze(1.8, 1000), size)


def families():
    """10,000 distinct censored rows over 200."""
    table = {}
    for family in FIVE:
        fit = lb.fit(lb.load_dataset("guinea_pigs"), family, sampler="smc", **QUIET)
        best = fit._target.at_draws(fit._positions).argmax()
        law = fit.family.freeze(**{k: x.flat[best] for k, x in fit.distribution.params.items()})
        whole(censored(law, 100), family)  # which compiles
        for sampler in ("nuts", "smc"):
            few, many = (
                timed(whole, censored(law, n), family, sampler=sampler) for n in (200, 10**4)
            )
            checks = many[1].diagnostics
            table[sampler, family] = (
                few[0],
                many[0],
                many[0] / few[0],
                checks.ok,
                len(checks.retries),
            )
    columns = ["200", "10,000", "ratio", "ok", "retries"]
    print(pd.DataFrame.from_dict(table, "index", columns=columns).sort_index().round(2).to_string())


def million():
    """A Weibull posterior by smc over lifelines' ML fit; then ten million rows over one."""
    from lifelines import WeibullFitter

    whole(weibull(1000), "weibull", sampler="smc")
    ours, fit = timed(whole, records := weibull(10**6), "weibull", sampler="smc")
    theirs, _ = timed(WeibullFitter().fit, *records)
    print(f"ours {ours:.2f} s, lifelines {theirs:.2f} s, ratio {ours / theirs:.2f}")
    print(*fit.diagnostics.notes)
    more, _ = timed(whole, weibull(10**7), "weibull", sampler="smc")
    print(f"ten million {more:.1f} s, ratio {more / ours:.1f}")
    # A child's own peak; getrusage would report its parent's.
    script = "from many_rows import *; whole(weibull(10**6), 'weibull', sampler='smc'); "
    script += "print(*(x for x in open('/proc/self/status') if 'VmHWM' in x))"
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parent, check=True)


def regression():
    """50,000 rows and ten covariates by smc, over lifelines' AFT fit."""
    from lifelines import WeibullAFTFitter

    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(50_000, 10))).add_prefix("x")
    life = rng.weibull(1.8, len(table)) * np.exp(1 + table.values @ np.linspace(-0.5, 0.5, 10))
    records = np.minimum(life, 5), life <= 5, None, None, table
    whole(weibull(1000), "weibull", sampler="smc")
    ours, fit = timed(whole, records, "weibull", formula=" + ".join(table), sampler="smc")
    theirs, _ = timed(WeibullAFTFitter().fit, table.assign(t=records[0], e=records[1]), "t", "e")
    verdict = f"ok {fit.diagnostics.ok}, ESS {fit.diagnostics.table.ess_bulk.min():.0f}"
    print(f"ours {ours:.2f} s ({verdict}), lifelines {theirs:.2f} s, ratio {ours / theirs:.1f}")


def compare():
    """Ten families on 100,000 rows over 1,000."""
    few, many = (timed(lb.compare, lb.LifetimeData(*weibull(n)), **QUIET) for n in (1000, 10**5))
    print(f"{many[0]:.1f} s ({many[1].ok.sum()} ok) over {few[0]:.1f} s: {many[0] / few[0]:.1f}")


def the_rest():
    """Everything else on a million rows, over the fit."""
    import matplotlib.pyplot as plt

    whole(weibull(1000), "weibull", sampler="smc").add_log_likelihood()
    base, fit = timed(whole, records := weibull(10**6), "weibull", sampler="smc")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pd.DataFrame({"time": records[0], "event": 1 * records[1]}).to_csv(
            folder / "a.csv", index=False
        )
        tasks = {
            "ML": lambda: str(lb.fit_classical(lb.LifetimeData(*records), "weibull")),
            "reading": lambda: lb.read_data(folder / "a.csv"),
            "Kaplan-Meier": lambda: lb.kaplan_meier(lb.LifetimeData(*records)),
            "survival plot": lambda: lb.plots.survival(fit).figure.savefig(folder / "a.png"),
            "probability paper": lambda: lb.plots.probability_paper(fit).figure.savefig(
                folder / "a.png"
            ),
            "report": lambda: fit.report(folder / "a.html"),
            "LOO": fit.loo,
            "saving": lambda: fit.save(folder / "a.nc"),
            "loading": lambda: lb.load(folder / "a.nc"),
        }
        for label, task in tasks.items():
            print(f"{label}: {timed(task)[0] / base:.1f} times the fit's {base:.1f} s", flush=True)
            plt.close("all")


if __name__ == "__main__":
    main(families, million, regression, compare, the_rest)
