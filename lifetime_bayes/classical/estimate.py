"""A classical fit: estimates, their errors and intervals, and goodness of fit."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..answers.replicates import replicate
from ..data import informative
from ..data.nonparametric import require_right_censored
from ..distributions.properties import Distribution
from ..model.design import as_conditions
from ..model.target import Target
from ..numerics.backend import NUMPY, quietly
from ..samplers.diagnostics import FitWarning
from ..support.summary import Summary
from . import goodness
from .intervals import Estimand, Profile, standard_error
from .objectives import EFFICIENT, METHODS, objectives
from .search import Optimum, search

_INTERVALS = ("transformed", "wald", "profile", "bootstrap")
_SPIKE = 16.0
"""A log density of log time above this is a spike narrower than seven digits of the time."""


class ClassicalFit:
    """Point estimates of a lifetime family. Make it by `fit_classical`.

    Attributes
    ----------
    data : LifetimeData
    family : Family
    method : str
    params, se : pandas.Series
        Estimates, and standard errors from the observed information. A fixed parameter's error
        is 0; the others' are NaN at a boundary, and for the distance methods.
    loglik : float
        The log-likelihood at the estimates.
    at_boundary : bool
        Whether there is no proper optimum. `params` is then an arbitrary point on a ridge.
    unbounded : bool
        Whether that ridge is a spike on an observation, so that `loglik` has no upper limit.
    runaway : tuple of str
        The parameters that the data do not hold in place.
    note : str
        Says so in words; empty for a proper optimum.
    """

    def __init__(self, target: Target, method: str, start: np.ndarray | None = None) -> None:
        self._target, self._objectives = target, objectives(target, method)
        self.data, self.family, self.method = target.data, target.family, method
        self._optimum: Optimum = search(target, self._objectives, start)
        self._position = self._optimum.position
        self.loglik = float(target.log_likelihood(self._position[:, None])[0])
        self.at_boundary = self._optimum.covariance is None
        self.runaway = tuple(self._optimum.runaway)
        self.unbounded = self.at_boundary and method in EFFICIENT and self._has_spike()

    def _has_spike(self) -> bool:
        data = self.data.merged()
        log_density = self._target.pointwise(self._position, data)[data.exact]
        return bool((log_density + np.log(data.lower[data.exact]) > _SPIKE).any())

    @cached_property
    def distribution(self) -> Distribution:
        """The fitted distribution; in a regression, that at the baseline."""
        return self._target.law(self._position)

    def distribution_at(self, at: Any) -> Distribution:
        """Return a regression's distribution under some conditions, a dictionary or DataFrame."""
        return self._target.law(self._position, self._target.conditions(at))

    @cached_property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        values = {
            x.label: float(x.natural(np.array(x.at(self._position)))) for x in self._parameters()
        }
        return pd.Series(values | self._target.fixed, name=self.method)[self._target.labels]

    @cached_property
    def se(self) -> pd.Series:
        """The standard errors, by name."""
        errors = {x.label: self._natural_error(x) for x in self._parameters()}
        errors |= dict.fromkeys(self._target.fixed, 0.0)
        return pd.Series(errors, name="se")[self._target.labels]

    @property
    def note(self) -> str:
        """Why the estimates are not a proper optimum, if they are not."""
        if not self.at_boundary:
            return ""
        courses = []
        for name, sign in self._optimum.runaway.items():
            domain = self._target.domains[name]
            end = domain.upper if sign > 0 else domain.lower
            courses.append(f"{name} runs towards {end:g}" if sign else f"{name} is not determined")
        goal = "The likelihood has no maximum" if self.method == "ml" else "There is no best fit"
        goal += ", and is unbounded along a spike" * self.unbounded
        return (
            f"{goal}: {', '.join(courses)}. The values are one point on the way, not estimates, "
            "and have no standard errors. Fix a parameter, or use a simpler family or lb.fit."
        )

    def _parameters(self) -> Iterator[Estimand]:
        for index, name in enumerate(self._target.names):
            natural = partial(self._target.domains[name].from_free, NUMPY)
            yield Estimand(name, partial(np.take, indices=index, axis=0), natural)

    def _estimands(self, survival: Any, quantile: Any, at: Any) -> list[Estimand]:
        if survival is None and quantile is None:
            return list(self._parameters())
        times, shares = (
            np.atleast_1d([] if x is None else x).astype(float) for x in (survival, quantile)
        )
        if not (((times > 0) & (times < np.inf)).all() and ((shares > 0) & (shares < 1)).all()):
            raise ValueError("survival takes positive times, and quantile shares between 0 and 1.")

        if self._target.design and (at is None or len(as_conditions(at)[0]) != 1):
            raise ValueError(
                "In a regression, survival and quantile need one set of conditions, at=."
            )
        at = (
            None
            if at is None
            else as_conditions(self._target.conditions(at))[0].to_dict("records")[0]
        )

        def minus_log_cumhazard(t: float, x: np.ndarray) -> np.ndarray:
            law = self._target.law(x, at)
            return -law.family.curve(law._point, np.log(t)).to("hazard").value

        def log_quantile(p: float, x: np.ndarray) -> np.ndarray:
            law = self._target.law(x, at)
            return law.family.log_quantile(law._point, np.log(p / (1 - p)))

        def probability(y: np.ndarray) -> np.ndarray:
            return np.exp(-np.exp(-y))

        return [
            *(
                Estimand(f"survival[{t:.10g}]", partial(minus_log_cumhazard, t), probability)
                for t in times
            ),
            *(Estimand(f"quantile[{p:.10g}]", partial(log_quantile, p), np.exp) for p in shares),
        ]

    def _natural_error(self, estimand: Estimand) -> float:
        if self.at_boundary or self.method not in EFFICIENT:
            return math.nan
        with quietly():
            around = estimand.natural(estimand.at(self._position) + np.array([-1e-5, 1e-5]))
            return float(np.diff(around)[0] / 2e-5) * standard_error(estimand, self._optimum)

    def _refits(self, replications: int, seed: Any) -> Iterator[ClassicalFit]:
        """Fit the same way to tests simulated from this fit, climbing from its estimates."""
        if replications < 20:
            raise ValueError(f"A bootstrap needs at least 20 replications, not {replications}.")
        positions = np.repeat(self._position[:, None], replications, axis=1)
        for data in replicate(self._target, positions, np.random.default_rng(seed)):
            method = self.method if data.n_failures else "ml"
            yield ClassicalFit(self._target.with_data(data), method, self._position)

    def _bounds(self, estimand: Estimand, method: str, z: float) -> np.ndarray:
        centre, sides = estimand.at(self._position), np.array([-z, z])
        if method == "wald":
            return estimand.natural(np.array(centre)) + sides * self._natural_error(estimand)
        if method == "transformed":
            return estimand.natural(centre + sides * standard_error(estimand, self._optimum))
        profiles = (Profile(self._objectives[-1], estimand, self._optimum) for _ in sides)
        return estimand.natural(
            np.array([x.bound(s) for x, s in zip(profiles, sides, strict=True)])
        )

    def ci(
        self,
        prob: float = 0.95,
        method: str | None = None,
        *,
        survival: ArrayLike | None = None,
        quantile: ArrayLike | None = None,
        at: Any = None,
        replications: int = 500,
        seed: int | np.random.Generator | None = None,
    ) -> pd.DataFrame:
        """Return confidence intervals for the parameters, or for survival and quantiles.

        Parameters
        ----------
        prob : float
        method : {"transformed", "wald", "profile", "bootstrap"}, optional
            Wald's on a scale that respects the domain (the default); the papers' plain Wald
            intervals; the profile likelihood's; or parametric bootstrap percentiles, which are
            the default and the only kind for the distance estimators.
        survival, quantile : float or array_like, optional
            Times, and shares failed. Given either, the rows are those instead of the parameters.
        at : dict or DataFrame, optional
            For a regression, the one set of conditions that survival and quantiles refer to.
        replications, seed
            For the bootstrap.

        Returns
        -------
        pandas.DataFrame
            ``estimate``, ``lower`` and ``upper``. At a boundary the bounds are NaN.
        """
        from scipy.special import ndtri

        method = method or ("transformed" if self.method in EFFICIENT else "bootstrap")
        if method not in _INTERVALS or isinstance(prob, str) or not 0 < prob < 1:
            raise ValueError(
                f"Write ci(0.95, method), with a method among {', '.join(_INTERVALS)}."
            )
        if method != "bootstrap" and self.method not in EFFICIENT:
            raise ValueError(f"Estimates by {METHODS[self.method]} have bootstrap intervals only.")
        estimands = self._estimands(survival, quantile, at)
        with quietly():
            if self.at_boundary:
                warnings.warn(f"There are no intervals. {self.note}", FitWarning, stacklevel=2)
                bounds = [np.full(2, np.nan)] * len(estimands)
            elif method == "bootstrap":
                refits = list(self._refits(replications, seed))
                if (lost := sum(x.at_boundary for x in refits)) > replications * (1 - prob) / 2:
                    warnings.warn(
                        f"{lost} of {replications} bootstrap fits had no proper optimum, so a far "
                        "bound only means that the interval is open on that side.",
                        FitWarning,
                        stacklevel=2,
                    )
                draws = np.transpose([x._position for x in refits])[:, None]
                levels = [(1 - prob) / 2, (1 + prob) / 2]
                bounds = [x.natural(np.quantile(x.unbounded(draws), levels)) for x in estimands]
            else:
                bounds = [self._bounds(x, method, ndtri((1 + prob) / 2)) for x in estimands]
            rows = {
                x.label: [float(x.natural(np.array(x.at(self._position)))), *ends]
                for x, ends in zip(estimands, bounds, strict=True)
            }
        if survival is None and quantile is None:
            rows |= {name: [value] * 3 for name, value in self._target.fixed.items()}
            rows = {label: rows[label] for label in self._target.labels}
        table = pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "lower", "upper"])
        return table.rename_axis("parameter")

    def profile(self, name: str, points: int = 41) -> pd.Series:
        """Return the highest log-likelihood at each of a range of values of one parameter."""
        estimand = next((x for x in self._parameters() if x.label == name), None)
        if estimand is None or self.method != "ml":
            raise ValueError(f"profile takes an estimated parameter of an ML fit, not {name!r}.")
        if self.at_boundary:
            raise ValueError(f"There is no maximum to profile around. {self.note}")
        found = {}
        with quietly():
            for sign in (-1, 1):
                profile = Profile(self._objectives[-1], estimand, self._optimum)
                reach = np.nan_to_num(abs(profile.bound(3.0 * sign) - profile.centre), nan=np.inf)
                reach = min(reach, 12 * min(profile.error, 1.0))
                for offset in np.linspace(0, sign * reach, points // 2 + 1)[sign > 0 :]:
                    value, drop = profile.drop(profile.centre + offset)
                    found[float(estimand.natural(np.array(value)))] = self.loglik - drop
        return pd.Series(found, name="loglik").sort_index().rename_axis(name)

    def _criteria(self) -> dict[str, float]:
        """Return the information criteria, which an unbounded likelihood does not have."""
        loglik = math.nan if self.unbounded else self.loglik
        return goodness.criteria(loglik, len(self._target.names), informative(self.data).n)

    def gof(self, bootstrap: int = 0, seed: int | np.random.Generator | None = None) -> pd.Series:
        """Return the figures of `goodness_of_fit` at the estimates.

        Parameters
        ----------
        bootstrap : int
            If given, that many simulated tests are refitted to add ``ks_p``, ``ad_p`` and
            ``cvm_p``, which allow for estimation and for right-censoring.
        seed : int or numpy.random.Generator, optional
        """
        k = len(self._target.names)
        if self._target.design and not bootstrap:
            return pd.Series(self._criteria())
        self._target.refuse_covariates("A bootstrap p-value")
        figures = goodness.goodness_of_fit(self.data, self.distribution, k)
        figures[list(self._criteria())] = list(self._criteria().values())
        if bootstrap:
            require_right_censored(self.data, "A bootstrap p-value")
            refits = self._refits(bootstrap, seed)
            simulated = pd.DataFrame(goodness.distances(x.distribution, x.data) for x in refits)
            for name in goodness.DISTANCES:
                p = (1 + (simulated[name] >= figures[name]).sum()) / (1 + simulated[name].count())
                figures[f"{name}_p"] = p if self.data.n_failures else math.nan
        return figures

    def _summary(self) -> Summary:
        table = pd.DataFrame({"estimate": self.params, "se": self.se})
        caption = "Estimates"
        if not self.at_boundary and self.method in EFFICIENT:
            table[["lower", "upper"]] = self.ci()[["lower", "upper"]]
            caption += ", with 95% intervals"
        table["note"] = ["fixed" * (name in self._target.fixed) for name in table.index]
        aic = self._criteria()["aic"]
        facts = {"Data": [str(self.data), *self.data.notes], **self._target.facts()}
        facts["Fit"] = [f"log-likelihood {self.loglik:.3f}, AIC {aic:.2f}"]
        if self.note:
            facts["Warning"], caption = [self.note], "One point on the ridge"
        return Summary(f"{self.family.name} by {METHODS[self.method]}", facts, caption, table)

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_objectives"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _objectives=objectives(state["_target"], state["method"]))
