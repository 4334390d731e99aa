"""What the benchmarks share."""

import os
import sys
import time
import warnings

import numpy as np

FIVE = ["moipl", "obp", "ieole", "gmoil", "kmoitl"]


def timed(function, *arguments, **options):
    """Return the wall time of one call, and its result."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def typical(function, repeats=5):
    """Return the median wall time of a call that has been made before."""
    function()
    return np.median([timed(function)[0] for _ in range(repeats)])


def replications(usual):
    """Return the number in the environment's REPLICATIONS, or else the usual one."""
    return int(os.environ.get("REPLICATIONS", usual))


def geometric_mean(values):
    return float(np.exp(np.mean(np.log(values))))


def main(*cases):
    """Run the cases named on the command line, or all of them."""
    warnings.simplefilter("ignore")
    known = {case.__name__: case for case in cases}
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No case {min(unknown)}; there are {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        print(f"\n## {name}: {known[name].__doc__}", flush=True)
        known[name]()
