"""The parameter draws that a plot shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..bayes.posterior import Posterior
from ..bayes.traces import chains_of
from ..numerics.backend import quietly

type Names = Sequence[str] | str | None

_MOST_PANELS = 24


def _names(parameters: Names, sampled: Sequence[str]) -> list[str]:
    """Return the scalars that some names stand for; a vector's name gives all of it."""
    names = []
    for name in [parameters] if isinstance(parameters, str) else parameters or ():
        found = [x for x in sampled if x == name or x.startswith(f"{name}[")]
        if not found:
            raise ValueError(f"{name} was not sampled; the fit has {', '.join(sampled)}.")
        names += found
    return names or list(sampled)


def chosen_draws(fit: Posterior, parameters: Names) -> dict[str, np.ndarray]:
    """Return (chain, draw) values of some sampled parameters; by default of all."""
    if not isinstance(fit, Posterior):
        raise TypeError(f"This plot takes the result of lb.fit, not {type(fit).__name__}.")
    target = fit._target
    names = _names(parameters, [name for name in target.labels if name in target.names])
    point = target.point(fit._positions)
    with quietly():
        # Only a fit that has failed has draws beyond this, and no axis can show them.
        floors = {name: 1e-100 if target.domains[name].positive else -1e100 for name in names}
        return {name: np.clip(point.value(name), floor, 1e100) for name, floor in floors.items()}


def chosen_chains(source: Any, parameters: Names) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Return the same for a fit or any trace, and which (chain, draw) transitions diverged."""
    if not (isinstance(source, Mapping) or hasattr(source, "chain")):
        draws = chosen_draws(source, parameters)
        return draws, source._sample.statistics.get("diverging", np.zeros((1, 0)))
    draws, diverging = chains_of(source)
    names = _names(parameters, [name for name, x in draws.items() if (x != x.flat[0]).any()])
    if parameters is None and len(names) > _MOST_PANELS:
        raise ValueError(f"The trace has {len(names):,} values. Choose some with parameters=.")
    return {name: draws[name].clip(-1e100, 1e100) for name in names}, diverging
