"""The quantities that get confidence intervals, each on a scale where it has no bounds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..model.design import as_conditions
from ..model.target import Target
from ..numerics.backend import NUMPY, quietly


@dataclass(frozen=True)
class Estimand:
    """A quantity on an unbounded scale, and the increasing map back to its own."""

    label: str
    unbounded: Callable[[np.ndarray], np.ndarray]
    natural: Callable[[np.ndarray], np.ndarray]

    def at(self, position: np.ndarray) -> float:
        """Return the unbounded value at one position."""
        return float(np.ravel(self.unbounded(position[:, None, None]))[0])

    def value(self, position: np.ndarray) -> float:
        """Return the value on its own scale."""
        return float(self.natural(np.array(self.at(position))))

    def slope(self, position: np.ndarray) -> float:
        """Return the derivative of the one value by the other."""
        with quietly():
            return float(
                np.diff(self.natural(self.at(position) + np.array([-1e-5, 1e-5])))[0] / 2e-5
            )


def parameters(target: Target) -> list[Estimand]:
    """Return the parameters that are estimated."""
    return [
        Estimand(
            name,
            partial(np.take, indices=i, axis=0),
            partial(target.domains[name].from_free, NUMPY),
        )
        for i, name in enumerate(target.names)
    ]


def of_life(target: Target, survival: Any, quantile: Any, mean: bool, at: Any) -> list[Estimand]:
    """Return survival at some times, some quantiles and the mean, under one set of conditions."""
    times, shares = (
        np.atleast_1d([] if x is None else x).astype(float) for x in (survival, quantile)
    )
    if not (((times > 0) & (times < np.inf)).all() and ((shares > 0) & (shares < 1)).all()):
        raise ValueError("survival takes positive times, and quantile shares between 0 and 1.")
    if target.design and (at is None or len(as_conditions(at)[0]) != 1):
        raise ValueError("In a regression, survival and quantile need one set of conditions, at=.")
    at = None if at is None else as_conditions(target.conditions(at))[0].to_dict("records")[0]

    def minus_log_cumhazard(t: float, x: np.ndarray) -> np.ndarray:
        law = target.law(x, at)
        return -law.family.curve(law._point, np.log(t)).to("hazard").value

    def log_quantile(p: float, x: np.ndarray) -> np.ndarray:
        law = target.law(x, at)
        return law.family.log_quantile(law._point, np.log(p / (1 - p)))

    def probability(y: np.ndarray) -> np.ndarray:
        return np.exp(-np.exp(-y))

    return [
        *(
            Estimand(f"survival[{t:.10g}]", partial(minus_log_cumhazard, t), probability)
            for t in times
        ),
        *(Estimand(f"quantile[{p:.10g}]", partial(log_quantile, p), np.exp) for p in shares),
        *[Estimand("mean", lambda x: np.log(target.law(x, at).mean()), np.exp)] * bool(mean),
    ]
