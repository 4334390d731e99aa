"""This package's checks, for draws from any sampler."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..answers.estimation import quantities_of
from ..samplers import diagnostics as checks
from ..samplers.diagnostics import Diagnostics


def chains_of(trace: Any) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Return each scalar's (chain, draw) values, and the same of any divergences."""
    statistics = getattr(trace, "children", {}).get("sample_stats", {})
    diverging = statistics["diverging"].values if "diverging" in statistics else np.zeros((1, 0))
    return {x.label: x.draws for x in quantities_of(trace)}, diverging


def diagnose(trace: Any) -> Diagnostics:
    """Judge any draws by the checks of a fit: R-hat, effective sample sizes and divergences.

    There is no second opinion, so a mode that every chain missed goes unnoticed.

    Parameters
    ----------
    trace : DataTree, Dataset or dict
        Such as the result of ``pm.sample``; see `estimates`. A `Fit` gives its own verdict.

    Returns
    -------
    Diagnostics
    """
    if isinstance(getattr(trace, "diagnostics", None), Diagnostics):
        return trace.diagnostics
    draws, diverging = chains_of(trace)
    if len(shapes := {x.shape for x in draws.values()}) != 1:
        raise ValueError(
            "diagnose takes at least one variable, all with the same chains and draws."
        )
    ((chains, _),) = shapes
    constant = [name for name, x in draws.items() if (x == x.flat[0]).all()]
    names = [name for name in draws if name not in constant] or constant
    table = checks.convergence(np.array([draws[name] for name in names]), names, resampled=False)
    divergences = int(diverging.sum())
    faults = checks.mixing_faults(table, chains) + checks.divergence_faults(divergences)
    problems = [checks.ONE_CHAIN] * (chains == 1)
    if faults:
        advice = "raise target_accept, " * bool(divergences) + "run longer chains"
        problems.append(
            f"The draws are not reliable: {'; '.join(faults)}. Use priors that rule out values you "
            f"know to be absurd, {advice}, or write the model in other parameters."
        )
    notes = ["No second sampler was run, so a mode that every chain missed would go unnoticed."]
    if constant and names is not constant:
        notes.append(f"Taken to be fixed, since they never change: {', '.join(constant)}.")
    return Diagnostics(tuple(problems), table, divergences, notes=tuple(notes))
