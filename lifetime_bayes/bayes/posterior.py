"""A fitted posterior, and all that can be asked of it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..answers import estimation
from ..answers import replicates as predictive
from ..answers.base import NOT_OK
from ..answers.forecasts import Predictor
from ..answers.losses import SELF, Loss, Losses, as_losses
from ..checks import cautions, existence, influence
from ..checks import predictions as checking
from ..data import LifetimeData
from ..model import propriety
from ..numerics.backend import quietly
from ..support.files import PathLike
from ..support.summary import Summary
from ..support.tables import Table

if TYPE_CHECKING:
    import xarray as xr


class Fit(Predictor):
    """The posterior of a lifetime family. Make it by `lifetime_bayes.fit`.

    Attributes
    ----------
    data : LifetimeData
    family : Family
    priors : dict
        The prior or fixed value of every parameter, defaults included. A prior on a quantile or
        on survival stands in place of the scale's.
    sampler : str
    seed : int
        Repeats the fit.
    diagnostics : Diagnostics
    log_evidence, log_evidence_error : float
        The log marginal likelihood and its Monte Carlo error. They leave out the combinatorial
        constant of a censoring scheme, and are NaN under an improper prior.
    """

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Why the answer may mislead, and what to do; empty for an ordinary good fit.

        One is raised if the family does not fit the data, if a prior and the data disagree, if
        the prior decides the B10 life or the median, or if too few units failed to learn a shape.
        Whether the sampling itself is sound is told by `diagnostics`.
        """
        return cautions.cautions(self._target, self._positions, self.diagnostics.ok)

    @cached_property
    def idata(self) -> xr.DataTree:
        """The draws as an ArviZ DataTree.

        It holds the log-likelihood of every unit if that is at most ten million values;
        `add_log_likelihood` adds a larger one.
        """
        return self._inference_data()

    def _inference_data(self, pointwise: bool = True) -> xr.DataTree:
        from . import inference_data

        attrs = {"family": self.family.name, "sampler": self.sampler}
        return inference_data.build(self._target, self._sample, attrs, pointwise)

    def add_log_likelihood(self) -> xr.DataTree:
        """Return `idata` with the log-likelihood of every unit, however large that is."""
        from . import inference_data

        if "log_likelihood" not in self.idata.children:
            pointwise = inference_data.log_likelihood(self._target, self._positions)
            self.idata["log_likelihood"] = pointwise
        return self.idata

    def estimates(
        self,
        losses: Losses = None,
        prob: float = 0.95,
        *,
        all_errors: bool = False,
        risk: bool = False,
    ) -> pd.DataFrame:
        """Tabulate Bayes estimates and HPD intervals of the parameters.

        The arguments and columns are those of `lifetime_bayes.estimates`. Since the priors are
        known here, an estimate that does not exist is NaN with the reason in its note, and the
        note also says where the prior decides.
        """
        return self._estimates(self._target.labels, as_losses(losses), prob, all_errors, risk)

    def _missing(self, name: str, losses: list[Loss]) -> dict[str, str]:
        """Return the reason for each estimate of a parameter that has no value."""
        if name not in self._target.names or propriety.doubt(self._target):
            return {}
        return existence.missing_estimates(self._target, self._positions, name, losses)

    def _values(self, name: str) -> np.ndarray:
        with quietly():
            values = self._target.point(self._positions).value(name)
        return np.broadcast_to(values, self._positions.shape[1:])

    def _estimates(
        self,
        names: list[str],
        chosen: list[Loss],
        prob: float,
        all_errors: bool = False,
        risk: bool = False,
    ) -> pd.DataFrame:
        rows = []
        for name in names:
            row = estimation.Quantity(name, self._values(name))
            if name in self._target.fixed:
                row.notes.append("fixed")
            elif not self.diagnostics.ok:
                row.notes.append(NOT_OK)
            else:
                row.notes += influence.remarks(self._sensitivity.loc[name])
            row.missing = self._missing(name, chosen + [SELF()] * risk)
            rows.append(row)
        return estimation.tabulate(rows, chosen, prob, all_errors, risk)

    @cached_property
    def _sensitivity(self) -> pd.DataFrame:
        return influence.sensitivity(self._target, self._positions)

    def sensitivity(self) -> pd.DataFrame:
        """Say which parameters the priors decide, and which the data.

        Returns
        -------
        pandas.DataFrame
            For each sampled parameter: how far its posterior moves when the ``prior`` or the
            ``likelihood`` is raised to a power (above 0.05 is sensitive); its ``width``
            relative to its prior's; whether it is
            ``decided_by`` the ``"data"``, the ``"prior"`` or ``"both"``; whether the two are in
            ``conflict``; and the bound of its
            prior that it ``leans_on``, if any.
        """
        return Table(
            self._sensitivity.loc[[x for x in self._target.labels if x in self._target.names]]
        )

    @cached_property
    def _loo(self) -> checking.LeaveOneOut:
        efficiency = self.diagnostics.table.ess_bulk.mean() / self._positions[0].size
        return checking.leave_one_out(self._target, self._positions, np.clip(efficiency, 0.01, 1))

    def loo(self) -> pd.Series:
        """Estimate how well the fit predicts a unit that it has not seen, by PSIS-LOO.

        Returns
        -------
        pandas.Series
            ``elpd_loo`` with its ``se``, the effective number of parameters ``p_loo``, and the
            number of units with a Pareto k above 0.7, ``high_pareto_k``. One unit is left out at
            a time, censored or not, whatever the count of its row.
        """
        return pd.Series(self._loo.totals())

    def _some_positions(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        pooled = self._positions.reshape(len(self._positions), -1)
        return pooled[:, rng.choice(pooled.shape[1], draws, replace=draws > pooled.shape[1])]

    def predictive_check(
        self, draws: int = 200, prob: float = 0.95, *, seed: int | np.random.Generator | None = None
    ) -> pd.DataFrame:
        """Hold the data against tests simulated from the posterior, with the same censoring.

        Returns
        -------
        pandas.DataFrame
            For the number of failures, nonparametric survival at five times, and (except in a
            regression) its largest gap from the fitted curve: the ``observed`` value, the
            ``lower`` and ``upper`` ends of what the model produces, and a ``p_value`` that is
            small if the model does not explain the data.
        """
        rng = self._stream(seed)
        return checking.predictive_check(self._target, self._some_positions(draws, rng), rng, prob)

    def posterior_predictive(
        self, draws: int = 200, *, seed: int | np.random.Generator | None = None
    ) -> list[LifetimeData]:
        """Simulate the same test again, with the same censoring, from `draws` posterior draws."""
        rng = self._stream(seed)
        return predictive.replicate(self._target, self._some_positions(draws, rng), rng)

    def summary(self, losses: Losses = None, prob: float = 0.95) -> Summary:
        """Return the data, priors, verdict and estimates, to print or to show in Jupyter."""
        priors = {marginal.name: marginal.describe() for marginal in self._target.marginals}
        priors |= {name: f"fixed at {value:g}" for name, value in self._target.fixed.items()}
        return Summary.of(
            self,
            {name: priors[name] for name in self._target.labels},
            self.estimates(losses, prob),
            prob,
        )

    def save(self, path: PathLike) -> None:
        """Write the fit to one netCDF file, which `lifetime_bayes.load` and ArviZ both read."""
        from ..storage.netcdf import save

        save(self, path)

    def report(
        self, path: PathLike, losses: Losses = None, prob: float = 0.95, *, at: Any = None
    ) -> None:
        """Write one self-contained HTML page: data, priors, verdict, estimates and plots.

        For a regression, `at` gives the conditions to show; by default some of the data's.
        """
        from ..report.page import write_report

        write_report(self, path, losses, prob, at)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
