"""How covariates and groups enter a family: as one shift, of log time or of the log hazard."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .data import DataError, LifetimeData
from .distributions.backend import Array
from .distributions.family import Family
from .distributions.parameters import POSITIVE, REAL, Parameter, Point
from .distributions.steps import shift

if TYPE_CHECKING:
    import pandas as pd

PREDICTOR, GROUP_SD = "linear_predictor", "group_sd"
EFFECTS = {"aft": "accelerated failure time", "ph": "proportional hazards"}


def as_conditions(at: Any) -> tuple[pd.DataFrame, bool]:
    """Return conditions as a table, and whether they were a single set of plain values."""
    import pandas as pd

    if isinstance(at, pd.DataFrame):
        return at, False
    if not isinstance(at, Mapping | pd.Series):
        raise TypeError("at takes a DataFrame or a dictionary, such as {'celsius': 130}.")
    single = all(np.ndim(value) == 0 for value in dict(at).values())
    return pd.DataFrame(dict(at), index=[0] if single else None), single


class Design:
    """The terms of a regression, centred at the data's means and scaled by their spreads.

    Attributes
    ----------
    terms : tuple of str
    centre, spread : ndarray
        The mean and standard deviation of each term over the units.
    conditions : ndarray
        The distinct rows of the scaled terms.
    related : list
        For each term, the indices of the earlier ones that use one of its covariates.
    coefficients, standard_effects : tuple of str
        The names under which a `Point` holds the coefficients, and the groups' effects in units
        of their standard deviation.
    domains : dict
        Of all these parameters. A coefficient's free coordinate is that of the scaled term.
    """

    def __init__(self, data: LifetimeData, formula: str | None, effect: str, group: str | None):
        import pandas as pd

        from .data.formula import Terms

        if effect not in EFFECTS:
            raise ValueError(f"effect must be 'aft' or 'ph', not {effect!r}.")
        if (table := data.covariates) is None:
            raise DataError("A regression needs covariates: LifetimeData(..., covariates=table).")
        self.formula, self.effect, self.group = formula, effect, group
        Terms(formula or "1", table).matrix(table)  # so that errors name the rows as given
        table, count = pd.DataFrame(data.merged().covariates), data.merged().count
        self._terms = Terms(formula or "1", table)
        self.terms, values = self._terms.names, self._terms.matrix(table)
        self.columns, self.covariates = self._terms.columns, list(table)
        self.centre = np.average(values, axis=0, weights=count)
        self.spread = np.sqrt(np.average((values - self.centre) ** 2, axis=0, weights=count))
        self._refuse_collinear(values)
        self.conditions = (np.unique(values, axis=0) - self.centre) / self.spread
        self.related = self._terms.related
        self.coefficients = tuple(f"coef[{term}]" for term in self.terms)
        scales = zip(self.coefficients, self.spread, strict=True)
        self.domains = {name: Parameter(-math.inf, scale=float(1 / sd)) for name, sd in scales}
        self.levels = pd.Index([])
        if group is not None:
            if group not in table or table[group].isna().any() or table[group].nunique() < 2:
                raise DataError(
                    f"group={group!r} must be a covariate with no gaps and 2 levels or more."
                )
            self.levels = pd.Index(pd.factorize(table[group], sort=True)[1].tolist())
            self.domains[GROUP_SD] = POSITIVE
        self.standard_effects = tuple(f"group_effect[{level}]" for level in self.levels)
        self.domains |= dict.fromkeys(self.standard_effects, REAL)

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

    def conditional(self, family: Family) -> Family:
        """Return the family with one more parameter, the linear predictor."""
        if self.effect == "aft":
            steps = (shift("time", {PREDICTOR: -1}), *family.steps)
        else:
            steps = (*family.steps, shift("hazard", PREDICTOR))
        return Family(family.name, steps, (*family._domains, (PREDICTOR, REAL)))

    def rows(self, table: pd.DataFrame) -> np.ndarray:
        """Return the scaled terms and then any group's index (-1 if none is given), by column."""
        scaled = ((self._terms.matrix(table) - self.centre) / self.spread).T
        if self.group is None:
            return scaled
        if self.group not in table:
            if strange := [name for name in table if name not in self.covariates]:
                raise DataError(
                    f"The data had no covariate {strange[0]!r}. Name the group as {self.group}, or "
                    "leave it out to predict for a new one."
                )
            return np.vstack([scaled, np.full(len(table), -1)])
        index = self.levels.get_indexer(table[self.group])
        if (index < 0).any():
            raise DataError(
                f"The data had no {self.group} {table[self.group].iloc[index.argmin()]!r}. Leave "
                f"{self.group} out of the conditions to predict for a new one."
            )
        return np.vstack([scaled, index])

    def apply(self, point: Point, rows: Array, new_group: Array = None) -> Point:
        """Add the linear predictor of `rows` to a point whose arrays end in an axis of length 1.

        `new_group` is the standard effect of a group that the data do not have.
        """
        predictor = 0.0
        if self.coefficients:
            predictor = point.vector(self.coefficients) @ rows[: len(self.terms)]
        if self.group is not None:
            effects = point.vector(self.standard_effects)[..., rows[-1].astype("int64")]
            if new_group is not None:
                effects = np.where(rows[-1] < 0, new_group, effects)
            predictor = predictor + point.value(GROUP_SD) * effects
        return point.extended(PREDICTOR, REAL, predictor)
