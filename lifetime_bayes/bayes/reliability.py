"""Stress-strength reliability, from distributions or from fits."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..distributions.properties import Distribution
from .posterior import Posterior


def stress_strength(strength: Distribution | Posterior, stress: Distribution | Posterior) -> Any:
    """Return the probability that a strength exceeds an independent stress.

    Parameters
    ----------
    strength, stress : Distribution or Fit
        Of any families. Two fits must come from independent samples.

    Returns
    -------
    float, ndarray or xarray.DataArray
        If either is a fit, posterior draws that `estimates` takes.
    """
    if not all(isinstance(x, Distribution | Posterior) for x in (strength, stress)):
        raise TypeError("stress_strength takes fits, or distributions from a family's freeze().")
    fits = [x for x in (strength, stress) if isinstance(x, Posterior)]
    for fit in fits:
        fit._target.refuse_covariates("Stress-strength reliability")
    laws = [x.distribution if isinstance(x, Posterior) else x for x in (strength, stress)]
    if len(fits) == 2:
        # The draws are paired at random, since the fits may differ in size, or be one fit.
        size, shape = np.prod(laws[1].shape), laws[0].shape
        index = np.resize(np.random.default_rng(0).permutation(size), shape)
        point = laws[1]._point.map(lambda x: x.ravel()[index] if np.ndim(x) else x)
        laws[1] = Distribution(laws[1].family, point)
    reliability = laws[0]._exceeds(laws[1])
    if not fits:
        return reliability
    return min(fits, key=lambda fit: fit.diagnostics.ok)._draws("reliability", reliability)
