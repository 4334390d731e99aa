"""One call that runs a whole study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..answers.losses import Losses, as_losses
from ..distributions.family import Family
from ..distributions.properties import Distribution
from ..distributions.registry import as_family
from ..model.priors.resolving import Priors
from ..numerics.streams import as_seed
from ..samplers.sampling import settle
from ..support.files import PathLike
from ..support.progress import progress
from .checkpoint import Checkpoint, stored_study
from .plan import CensoringLike, Plan, make_cells
from .replication import STATUSES
from .study import Study
from .workers import run_locally, run_on_cluster

_SHORT_RUN = {"draws": 400, "particles": 300}
"""Enough for one fit of many: its Monte Carlo error is lost in that of the study."""


class _Ledger:
    """The results so far, in arrays of a fixed size."""

    def __init__(self, plan: Plan, replications: int) -> None:
        self.plan, self.targets = plan, plan.targets
        fits = (len(plan.cells), len(plan.estimators), replications)
        self.values = np.full((*fits, len(self.targets), 3), np.nan)
        self.gaps, self.status = np.full((*fits, 2), np.nan), np.zeros(fits, dtype=np.int8)
        self.thin = np.zeros(self.values.shape[:-1], dtype=bool)
        self.failures = np.full((len(plan.cells), replications), np.nan)
        self.done = np.zeros(self.failures.shape, dtype=bool)
        self.error: tuple[tuple, str] = ((np.inf,), "")

    def add(self, result: Mapping[str, Any]) -> None:
        cell, number = result["task"]
        if number >= self.done.shape[1]:
            return
        self.done[cell, number], self.failures[cell, number] = True, result["failures"]
        for index, outcome in enumerate(result["outcomes"]):
            at = cell, index, number
            self.status[at] = STATUSES.index(outcome["status"])
            if "error" in outcome:
                self.error = min(self.error, (at, outcome["error"]))
            else:
                self.values[at], self.gaps[at] = outcome["values"], outcome["gaps"]
                self.thin[at] = outcome.get("thin", False)

    def dataset(self) -> Any:
        import xarray as xr

        plan = self.plan
        sizes, labels = (
            list(dict.fromkeys(getattr(x, k) for x in plan.cells)) for k in ("n", "label")
        )

        def variable(array: np.ndarray, *dims: str) -> tuple:
            crossed = array.reshape(len(sizes), len(labels), *array.shape[1:])
            return ("n", "censoring", *dims, "replication"), crossed

        values = zip(
            ("estimate", "lower", "upper"), self.values.transpose(4, 0, 1, 3, 2), strict=True
        )
        methods, losses = map(list, zip(*plan.estimators, strict=True))
        variables = {
            **{name: variable(x, "estimator", "parameter") for name, x in values},
            "few_draws": variable(self.thin.swapaxes(2, 3), "estimator", "parameter"),
            "status": variable(np.array(STATUSES)[self.status], "estimator"),
            "d_abs": variable(self.gaps[..., 0], "estimator"),
            "d_max": variable(self.gaps[..., 1], "estimator"),
            "failures": variable(self.failures),
            "truth": ("parameter", list(self.targets.values())),
        }
        coords = {
            "n": sizes,
            "censoring": labels,
            "estimator": [" ".join(pair).strip() for pair in plan.estimators],
            "method": ("estimator", methods),
            "loss": ("estimator", losses),
            "parameter": list(self.targets),
            "replication": np.arange(self.done.shape[1]),
        }
        truth = repr(plan.truth).replace(".freeze", "")
        attrs = {"distribution": truth, "family": plan.family.name, "seed": plan.seed}
        return xr.Dataset(variables, coords, {**attrs, "prob": plan.prob, "error": self.error[1]})


def _plain(value: Any) -> Any:
    """Turn NumPy's scalars into Python's, which JSON holds and which do not overflow."""
    if isinstance(value, Mapping):
        return {_plain(key): _plain(item) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic | np.ndarray) and not value.ndim else value


def simulation_study(
    distribution: Distribution,
    n: int | Sequence[int],
    methods: str | Sequence[str] = ("ml", "bayes"),
    replications: int = 1000,
    priors: Priors = None,
    *,
    censoring: CensoringLike | Sequence[CensoringLike] | Mapping[str, CensoringLike] = None,
    losses: Losses = None,
    survival: ArrayLike = (),
    quantile: ArrayLike = (),
    prob: float = 0.95,
    family: Family | str | None = None,
    sampler: str = "smc",
    seed: int | np.random.Generator | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: PathLike | None = None,
    progressbar: bool | None = None,
    **options: Any,
) -> Study:
    """Simulate many life tests, and see how well each estimator recovers the truth.

    Parameters
    ----------
    distribution : Distribution
        The truth, which no estimator sees.
    n : int or list of int
        The numbers of units on test.
    methods : list of str
        Those of `fit_classical`, and ``"bayes"``.
    replications : int
        For each size and each kind of censoring.
    priors : dict, "paper" or "independent", optional
        As in `fit`. A value fixed here is fixed for every method.
    censoring : optional
        A plan from ``lb.schemes``; a frozen distribution of random censoring times; a function of
        ``n`` that returns either; or a list, or a dictionary by label, of those. By default none.
    losses, prob
        As in `estimates`.
    survival, quantile : float or array_like
        Times, and shares failed, to study besides the parameters.
    family : Family or str, optional
        The family to fit, if not the true one.
    sampler, **options
        As in `fit`; smc by default has 400 draws and 300 particles here.
    seed : int or numpy.random.Generator, optional
        Results depend on it alone, not on the workers.
    workers : int, optional
        Processes on this machine; by default one for each core.
    client : distributed.Client or str, optional
        A Dask client, or its scheduler's address, to run on instead.
    checkpoint : str or path, optional
        A file that records finished replications. The same call resumes from it, also with more
        replications, and under the default priors that the study began with.
    progressbar : bool, optional

    Returns
    -------
    Study
    """
    replications, workers, priors, prob, seed, options = map(
        _plain, (replications, workers, priors, prob, seed, options)
    )
    for name, count in {
        "replications": replications,
        "workers": 1 if workers is None else workers,
    }.items():
        if not isinstance(count, Integral) or count < 1:
            raise ValueError(f"{name} must be a positive whole number, not {count!r}.")
    if workers is not None and client is not None:
        raise ValueError("Give workers for this machine or client for a cluster, not both.")
    stored = stored_study(checkpoint)
    seed = stored.get("seed") if seed is None else seed
    times, shares = (
        tuple(dict.fromkeys(np.ravel(x).astype(float).tolist())) for x in (survival, quantile)
    )
    options = (_SHORT_RUN if sampler == "smc" else {}) | options
    plan = Plan(
        distribution,
        as_family(family or getattr(distribution, "family", "Exponential")),
        priors,
        make_cells(n, censoring),
        tuple(dict.fromkeys([methods] if isinstance(methods, str) else methods)),
        tuple(as_losses(losses)),
        times,
        shares,
        prob,
        settle(sampler, progressbar=False, **options),
        as_seed(seed),
    ).resuming(stored)
    ledger = _Ledger(plan, replications)
    record = None if checkpoint is None else Checkpoint(checkpoint, plan.describe())
    for result in record.read() if record else ():
        ledger.add(result)
    tasks = [(cell, number) for number, cell in np.argwhere(~ledger.done.T).tolist()]
    batches = (
        run_locally(plan, tasks, workers) if client is None else run_on_cluster(plan, tasks, client)
    )
    with progress("Replications", progressbar) as report, closing(batches):  # type: ignore[type-var]
        for results in batches:
            if record:
                record.append(results)
            for result in results:
                ledger.add(result)
            report(ledger.done.mean())
    return Study(ledger.dataset())
