"""The PyMC model of right-censored pairs of dependent lifetimes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..data import DataError, as_data
from ..distributions.copulas import Copula
from ..distributions.family import Family
from ..model.priors.defaults import ordinary_prior
from ..model.priors.kinds import Prior
from ..model.priors.marginals import Marginal
from ..model.priors.resolving import Priors
from ..model.target import Target
from .model import add_parameters, add_prior


def _check(first: Any, second: Any) -> None:
    if len(first) != len(second) or (first.count != second.count).any():
        raise DataError(
            "The two data sets are paired row by row, so they need the same rows and counts."
        )
    for data in (first, second):
        truncated = (data.entry > 0) | (data.cutoff < np.inf)
        if (odd := np.flatnonzero(data.left | data.within | truncated | (data.lower == 0))).size:
            raise DataError(
                f"Row {odd[0]} is not a failure or a right-censoring at a positive time, watched "
                "from new and with no cutoff; pairs allow only those."
            )


def build_pair_model(
    first: Any,
    second: Any,
    families: Sequence[Family | str],
    copula: Copula,
    priors: Sequence[Priors] = (None, None),
    rho: Prior | None = None,
) -> Any:
    """Build the PyMC model of pairs of dependent lifetimes, either of which may be censored.

    Parameters
    ----------
    first, second : LifetimeData or array_like
        The two members of each pair, row by row.
    families : pair of Family or str
    copula : Copula
        Such as ``lb.copulas.Clayton()``. If it was given a rho, that is fixed.
    priors : pair of dict, optional
        For each margin, as in `fit`.
    rho : Prior, optional
        By default uniform over the copula's domain, or ``LogNormal(0, 2)`` for Clayton's.

    Returns
    -------
    pymc.Model
        With the variables ``first_<parameter>``, ``second_<parameter>`` and ``rho``.
    """
    import pymc as pm

    from ..numerics.backend_pytensor import PYTENSOR, as_double

    data = as_data(first), as_data(second)
    _check(*data)
    if not isinstance(copula, Copula) or (copula.rho is not None and rho is not None):
        raise TypeError("Give a copula such as lb.copulas.Clayton(), with rho fixed or a prior.")
    if isinstance(families, str | Family) or len(families) != 2 or len(priors) != 2:
        raise ValueError("families and priors take a pair, one for each margin.")
    targets = [Target(*margin) for margin in zip(data, families, priors, strict=True)]
    with pm.Model(model=None) as model:
        points = [
            add_parameters(x, name) for x, name in zip(targets, ("first_", "second_"), strict=True)
        ]
        if copula.rho is None:
            marginal = Marginal("rho", copula.domain, rho or ordinary_prior(copula.domain))
            strength = add_prior("rho", marginal, {"rho": copula.domain}, {})
        else:
            strength = as_double(float(copula.rho))
        for pattern in ((True, True), (True, False), (False, True), (False, False)):
            rows = (data[0].exact == pattern[0]) & (data[1].exact == pattern[1])
            if not rows.any():
                continue
            log_t = [as_double(np.log(member.lower[rows])) for member in data]
            curves = [x.family.curve(p, t) for x, p, t in zip(targets, points, log_t, strict=True)]
            terms = sum(c.logpdf - t for c, t, f in zip(curves, log_t, pattern, strict=True) if f)
            if pattern[0] != pattern[1]:
                terms += copula._log_outlives(
                    PYTENSOR, strength, *curves[:: 1 if pattern[0] else -1]
                )
            else:
                joint = copula._log_density if pattern[0] else copula._log_survival
                terms += joint(PYTENSOR, strength, *curves)
            label = "_".join("failed" if failed else "running" for failed in pattern)
            pm.Potential(f"loglik_{label}", (data[0].count[rows] * terms).sum())
    return model
