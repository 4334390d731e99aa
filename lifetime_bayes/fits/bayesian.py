"""One call from lifetimes to a checked posterior."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ..bayes.posterior import Fit
from ..checks import influence
from ..distributions.family import Family
from ..model.priors.resolving import Priors
from ..model.target import Target, make_target
from ..numerics.streams import stream
from ..samplers.diagnostics import FitWarning
from ..samplers.sampling import SAMPLERS, Settings, draw_sample


def as_seed(seed: int | np.random.Generator | None) -> int:
    """Return a whole number that repeats a run, drawing one if none is given."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(np.random.default_rng(seed).integers(2**31))
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number, at least 0, or a Generator, not {seed!r}.")
    return int(seed)


def settle(
    sampler: str = "nuts",
    draws: int | None = None,
    tune: int | None = None,
    chains: int = 4,
    target_accept: float = 0.9,
    retries: int = 3,
    cross_check: bool = True,
    progressbar: bool | None = None,
    particles: int = 600,
) -> Settings:
    """Check the sampling arguments of `fit`, and fill in the sampler's own defaults."""
    if sampler not in SAMPLERS:
        raise ValueError(f"sampler must be one of {', '.join(SAMPLERS)}, not {sampler!r}.")
    draws = SAMPLERS[sampler][0] if draws is None else draws
    tune = SAMPLERS[sampler][1] if tune is None else tune
    return Settings(
        sampler, draws, tune, chains, target_accept, retries, cross_check, progressbar, particles
    )


def warn_of_doubts(target: Target) -> None:
    """Warn of what may be a slip in the formula, before time is spent on the fit."""
    for doubt in target.design.doubts if target.design else ():
        warnings.warn(doubt, FitWarning, stacklevel=3)


def run(target: Target, settings: Settings, seed: int, own_seed: bool = False) -> Fit:
    """Fit without warning; `own_seed` says that no other fit has this seed."""
    target.require_unknowns()
    if target.standard_effects and settings.sampler != "nuts":
        raise ValueError("A random intercept needs sampler='nuts'.")
    rng = np.random.default_rng(seed) if own_seed else stream(seed, target.key)
    return Fit(target, draw_sample(target, settings, rng), settings.sampler, seed)


def fit(
    data: Any,
    family: Family | str,
    priors: Priors = None,
    *,
    formula: str | None = None,
    effect: str = "aft",
    group: str | None = None,
    baseline: Mapping[str, Any] | None = None,
    sampler: str = "nuts",
    draws: int | None = None,
    tune: int | None = None,
    chains: int = 4,
    target_accept: float = 0.9,
    particles: int = 600,
    retries: int = 3,
    cross_check: bool = True,
    seed: int | np.random.Generator | None = None,
    progressbar: bool | None = None,
) -> Fit:
    """Sample the posterior of a lifetime family, and check the draws.

    Parameters
    ----------
    data : LifetimeData or array_like
        The lifetimes; a plain array is a complete sample.
    family : Family or str
        Such as ``lb.MOIPL``, ``"weibull"``, or the result of a generator.
    priors : dict, "paper" or "independent", optional
        By parameter, a prior from ``lb.priors`` or a number that fixes it. Those left out get
        proper, weak defaults. A prior on ``"quantile[0.1]"`` or ``"survival[1000]"`` takes the
        place of the scale's. In a regression, ``"coef"`` names all coefficients and
        ``"coef[term]"`` one. ``"paper"`` gives the kinds of prior that the family's paper uses.
        ``"independent"``, for all parameters or for one, gives plain priors centred on the
        recorded times, which are weak only if most units failed.
    formula : str, optional
        Makes a regression on the data's covariates, as in ``"arrhenius(celsius) + supplier"``.
    effect : {"aft", "ph"}
        Whether the terms add to the log lifetime (accelerated failure time) or to the log hazard.
    group : str, optional
        A covariate, such as the batch, whose levels get normal random intercepts.
    baseline : dict, optional
        The covariates at which the family's parameters apply; by default every term's mean. Where
        the choice changes the model, as for a log-logistic with ``effect="ph"``, the fit says so.
    sampler : {"nuts", "metropolis", "smc"}
        The No-U-Turn sampler; Metropolis, one parameter at a time; or a population sampler
        that has nothing to compile.
    draws : int, optional
        Draws kept from each chain: 1,000 by default, and 5,000 for Metropolis.
    tune : int, optional
        Tuning steps before those: 300 by default, and 1,000 for Metropolis; unused by smc.
    chains : int
        Independent chains, or independent populations for smc.
    target_accept : float
        The acceptance rate that NUTS tunes its step for in its first run.
    particles : int
        The size of each population of the population sampler in its first run.
    retries : int
        How many times each sampler may be run again, more carefully, if its draws fail a check;
        0 switches that off.
    cross_check : bool
        Whether the draws of NUTS or Metropolis must agree with those of the population sampler.
    seed : int or numpy.random.Generator, optional
        Makes the run repeatable. Without one, ``fit.seed`` tells the seed that was drawn. Fits of
        other data or models are independent of this one, even with the same seed.
    progressbar : bool, optional
        Whether to show progress on standard error; by default only in a terminal or a notebook.

    Returns
    -------
    Fit

    Warns
    -----
    FitWarning
        If ``fit.diagnostics.ok`` is false, or if the data have no spread.

    Examples
    --------
    >>> import lifetime_bayes as lb
    >>> fit = lb.fit([12, 19, 33, 41], "weibull", sampler="smc", seed=1, progressbar=False)
    >>> fit.diagnostics.ok
    True
    """
    settings = settle(
        sampler, draws, tune, chains, target_accept, retries, cross_check, progressbar, particles
    )
    target = make_target(data, family, priors, formula, effect, group, baseline)
    warn_of_doubts(target)
    result = run(target, settings, as_seed(seed))
    if not result.diagnostics.ok:
        problems = " ".join(result.diagnostics.problems)
        warnings.warn(f"{target.family.name} fit: {problems}", FitWarning, stacklevel=2)
    if target.data.n_failures > 1 and (remark := influence.data_remark(target)):
        warnings.warn(remark, FitWarning, stacklevel=2)
    return result
