"""The parameter draws that a plot shows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..bayes.posterior import Posterior
from ..numerics.backend import quietly


def chosen_draws(fit: Posterior, parameters: Sequence[str] | str | None) -> dict[str, np.ndarray]:
    """Return (chain, draw) values of some sampled parameters; by default of all."""
    if not isinstance(fit, Posterior):
        raise TypeError(f"This plot takes the result of lb.fit, not {type(fit).__name__}.")
    target = fit._target
    sampled = [name for name in target.labels if name in target.names]
    names = (
        sampled
        if parameters is None
        else [parameters]
        if isinstance(parameters, str)
        else parameters
    )
    if unknown := [name for name in names if name not in sampled]:
        raise ValueError(f"{unknown[0]} was not sampled; the fit has {', '.join(sampled)}.")
    point = target.point(fit._positions)
    with quietly():
        # Only a fit that has failed has draws beyond this, and no axis can show them.
        floors = {name: 1e-100 if target.domains[name].positive else -1e100 for name in names}
        return {name: np.clip(point.value(name), floor, 1e100) for name, floor in floors.items()}
