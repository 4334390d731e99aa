"""Posterior draws of the lifetime distribution and its functions."""

from __future__ import annotations

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..distributions.properties import Distribution
from ..model.design import as_conditions
from ..model.target import Target
from ..numerics.streams import stream
from ..samplers.sampling import Sample
from . import quantities as derived
from .new_groups import learnt_effect

if TYPE_CHECKING:
    import xarray as xr

NOT_OK = "do not use: the fit failed its checks"
_NO_FAILURES = "no unit failed, so this leans on the prior"
_LABELS = {"sf": "survival", "ppf": "quantile"}
_GIVEN = {
    "residual_life": "logsf",
    "residual_quantile": "logsf",
    "reversed_residual_life": "logcdf",
}
"""The properties that take a unit's state at some age as known."""

_METHODS = {label: method for method, label in _LABELS.items()}


class Posterior:
    """The draws of a `Fit`, and functions of each."""

    def __init__(self, target: Target, sample: Sample, sampler: str, seed: int) -> None:
        self._target, self._sample, self._positions = target, sample, sample.positions
        self.data, self.family, self.priors = target.data, target.family, target.given_priors()
        self.sampler, self.seed, self.diagnostics = sampler, seed, sample.diagnostics
        self.log_evidence, self.log_evidence_error = sample.log_evidence, sample.log_evidence_error

    @cached_property
    def distribution(self) -> Distribution:
        """The lifetime distribution of every draw, with parameters of shape (chain, draw).

        In a regression it is that of a unit at the baseline.
        """
        return self._target.law(self._positions)

    @property
    def _caveat(self) -> str:
        """What must be said beside anything computed from these draws."""
        return NOT_OK if not self.diagnostics.ok else "" if self.data.n_failures else _NO_FAILURES

    def _stream(self, seed: Any, *about: np.ndarray) -> np.random.Generator:
        return stream(seed, self._positions[:, 0, 0], *about)

    def _draws(self, name: str, values: np.ndarray, **points: Any) -> xr.DataArray:
        from ..bayes.inference_data import labelled

        array = labelled(values, name, **points)
        return array.assign_attrs(note=self._caveat) if self._caveat else array

    def _in_new_group(self, at: Any) -> bool:
        group = self._target.design and self._target.design.group
        return group is not None and group not in ({} if at is None else at)

    def _law(
        self, at: Any, age: float = 0.0, record: str = "logsf"
    ) -> tuple[Distribution, dict[str, Any]]:
        """Return the distribution under some conditions, and the labels of any added axis.

        It is for a unit that was running at `age`, or had failed if the `record` is ``"logcdf"``.
        """
        at, effect = self._target.conditions(at), None
        if age and self._in_new_group(at):
            law_given = partial(self._target.law, self._positions, as_conditions(at)[0])
            effect = learnt_effect(self._positions, lambda z: getattr(law_given(z), record)(age))
        law = self._target.law(self._positions, at, effect)
        return law, {"condition": derived.condition_labels(at)} if len(law.shape) > 2 else {}

    def evaluate(self, name: str, *arguments: Any, at: Any = None, **named: Any) -> xr.DataArray:
        """Return posterior draws of any function or property of the lifetime distribution.

        Parameters
        ----------
        name : str
            A method of `Distribution`, such as ``"mean"``, ``"cdf"`` or ``"restricted_mean"``.
        *arguments, **named
            That method's arguments. The first may be a list, which becomes a dimension.
        at : dict or DataFrame, optional
            In a regression, the covariates of the unit. Several rows add the dimension
            ``condition``. With a random intercept, leave the group out for a new group.

        Returns
        -------
        xarray.DataArray
            With the dimensions ``chain`` and ``draw``, as `estimates` takes.
        """
        name, (law, dims) = _METHODS.get(name, name), self._law(at)
        values, dim, points = derived.evaluate(law, name, arguments, named)
        if name in _GIVEN and self._in_new_group(at):
            others = {key: x for key, x in named.items() if key != "t"}
            laws = ((t, self._law(at, t, _GIVEN[name])[0]) for t in points.flat)
            values = np.stack([getattr(x, name)(t, *arguments[1:], **others) for t, x in laws], -1)
        array = self._draws(
            _LABELS.get(name, name), values, **dims, **({dim: points.ravel()} if dim else {})
        )
        if self.diagnostics.ok and (note := derived.warning(self._target, name, values)):
            array.attrs["note"] = "; ".join(filter(None, [array.attrs.get("note"), note]))
        return array.squeeze(dim) if dim and not points.ndim else array

    def survival(self, t: ArrayLike, at: Any = None) -> xr.DataArray:
        """Return draws of the probability of surviving `t`; see `evaluate`."""
        return self.evaluate("sf", t, at=at)

    def hazard(self, t: ArrayLike, at: Any = None) -> xr.DataArray:
        """Return draws of the hazard at `t`; see `evaluate`."""
        return self.evaluate("hazard", t, at=at)

    def quantile(self, p: ArrayLike, at: Any = None) -> xr.DataArray:
        """Return draws of the time by which the share `p` fails (0.1 for the B10 life)."""
        return self.evaluate("ppf", p, at=at)
