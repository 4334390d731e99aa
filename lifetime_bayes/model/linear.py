"""One formula's terms, centred at a baseline and scaled by their spreads."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..data import DataError, LifetimeData, informative
from ..data.episodes import changing, unfold

if TYPE_CHECKING:
    import pandas as pd


class Linear:
    """The terms of a formula, with all that they learnt from the data.

    Means, levels and the like are learnt from the units that carry information; a unit whose
    covariates change is shared evenly among its steps. With `format_1` they are learnt from the
    distinct rows, as they were for the fits saved in that format.

    Attributes
    ----------
    terms : tuple of str
    columns : list
        The covariates that they use.
    centre : ndarray
        The terms where the family applies unchanged: at the baseline, or else at their means.
    spread : ndarray
        The standard deviation of each term over the units.
    conditions : ndarray
        The distinct rows of the scaled terms.
    remoteness : float
        How far the baseline lies from the means, in ranges of the terms.
    related : list
        For each term, the indices of the earlier ones that use one of its covariates.
    doubts : list
        What the user should check in the formula, each with whether it is surely a fault.
    """

    def __init__(self, data: LifetimeData, formula: str, format_1: bool = False) -> None:
        self.formula, self.format_1, self.remoteness = formula, format_1, 0.0
        try:
            self._learn(data.merged() if format_1 else informative(data))
        except DataError:
            self._learn(data)  # so that errors name the rows as given

    def _learn(self, data: LifetimeData) -> None:
        from .formulas.syntax import parse
        from .formulas.terms import Terms

        table, count = data.covariates, data.count.astype(float)
        assert table is not None
        used = parse(self.formula).columns
        if names := changing(table, (name for name in table if str(name) in used)):
            table, rows, _ = unfold(table, names)
            count = (count / np.bincount(rows))[rows]
        weights = np.ones(len(table)) if self.format_1 else count
        self._terms = Terms(self.formula, table, weights, by_dtype=self.format_1)
        self.terms, self.columns = self._terms.names, self._terms.columns
        self.related = self._terms.related
        self.doubts = [*self._terms.temperature_doubts(), *self._terms.text_doubts(table)]
        values, count = self._terms.matrix(table)[count > 0], count[count > 0]
        self.centre = np.average(values, axis=0, weights=count)
        self.spread = np.sqrt(np.average((values - self.centre) ** 2, axis=0, weights=count))
        self._refuse_collinear(values)
        self.conditions = (np.unique(values, axis=0) - self.centre) / self.spread

    def _refuse_collinear(self, values: np.ndarray) -> None:
        for index, term in enumerate(self.terms):
            if not self.spread[index] > 1e-12 * abs(self.centre[index]):
                raise DataError(f"{term} is the same for every unit. Leave it out of the formula.")
        left = np.abs(np.linalg.qr((values - self.centre) / self.spread, mode="r").diagonal())
        for index, term in enumerate(self.terms):
            if index >= len(left) or left[index] < 1e-7 * math.sqrt(len(values)):
                raise DataError(
                    f"{term} is collinear with the earlier terms ({', '.join(self.terms[:index])})"
                    ", so their effects cannot be told apart. Leave one out of the formula."
                )

    def move_to(self, baseline: pd.DataFrame) -> None:
        """Move the centre from the means to the one row of `baseline`."""
        centre = self._terms.matrix(baseline)[0]
        moved = (centre - self.centre) / self.spread
        self.centre, self.conditions = centre, self.conditions - moved
        self.remoteness = float(np.linalg.norm(moved / np.ptp(self.conditions, axis=0)))

    def rows(self, table: pd.DataFrame) -> np.ndarray:
        """Return the scaled terms, with a column for each row of `table`.

        If any covariate changes, they are repeated for each step, after the log age at which that
        begins. A unit with fewer steps than others has the rest begin at infinity.
        """
        if not (names := changing(table, self.columns)):
            return ((self._terms.matrix(table) - self.centre) / self.spread).T
        long, units, starts = unfold(table, names)
        place = np.arange(len(long)) - np.searchsorted(units, units)
        steps = np.zeros((place.max() + 1, 1 + len(self.terms), len(table)))
        steps[:, 0] = np.inf
        with np.errstate(divide="ignore"):
            steps[place, :, units] = np.vstack([np.log(starts), self.rows(long)]).T
        return steps.reshape(-1, len(table))
