"""Priors made from a maximum-likelihood fit."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ..distributions.family import Family
from ..model.priors.kinds import Gamma
from ..model.target import Target
from ..numerics.backend import NUMPY
from .search import search


def matched_to_ml(data: Any, family: Family | str) -> dict[str, Gamma]:
    """Make gamma priors with the means and variances of the maximum-likelihood estimates.

    This is the recipe of Hassan and Almetwally (2024). Fitting the same data with these priors
    uses them twice, and makes intervals too narrow; it is sound for data from an earlier test.

    Parameters
    ----------
    data : LifetimeData or array_like
    family : Family or str

    Returns
    -------
    dict
        A prior for each parameter, as `lifetime_bayes.fit` takes.

    Raises
    ------
    ValueError
        If the likelihood has no maximum, or an estimate is not positive.
    """
    target = Target(data, family, "independent")
    optimum = search(target, [target.log_likelihood])
    advice = "State the priors yourself, as by Gamma.from_interval(lower, upper)."
    if optimum.covariance is None:
        raise ValueError(
            f"The {target.family.name} likelihood of these data has no maximum, so there are no "
            f"estimates or variances to match. {advice}"
        )
    priors = {}
    for name, free, spread in zip(
        target.names, optimum.position, optimum.covariance.diagonal(), strict=True
    ):
        domain = target.family.domains[name]
        mean = domain.from_free(NUMPY, free)
        variance = spread * np.exp(2 * domain.log_jacobian(NUMPY, free))
        if not mean > 0:
            raise ValueError(
                f"The maximum-likelihood estimate of {name} is {mean:.4g}, and a gamma prior "
                f"needs a positive mean. {advice}"
            )
        priors[name] = Gamma(mean**2 / variance, mean / variance)
    warnings.warn(
        "These priors come from the data. Fitting the same data with them uses the data twice, "
        "so intervals will be too narrow.",
        stacklevel=2,
    )
    return {name: priors[name] for name in target.family.parameters}
