"""How covariates and groups enter a family: as one shift, of log time or of the log hazard."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..chains.parameters import POSITIVE, REAL, Parameter, Point
from ..chains.steps import shift
from ..data import DataError, LifetimeData, informative
from ..distributions.family import Family
from ..numerics.backend import Array, quietly

if TYPE_CHECKING:
    import pandas as pd

PREDICTOR, GROUP_SD, NEW_GROUP = "linear_predictor", "group_sd", "new_group_effect"
EFFECTS = {"aft": "accelerated failure time", "ph": "proportional hazards"}
_MOST_GROUPS = 5_000


def as_conditions(at: Any) -> tuple[pd.DataFrame, bool]:
    """Return conditions as a table, and whether they were a single set of plain values.

    Columns are paired by position, whatever index they have.
    """
    import pandas as pd

    if isinstance(at, pd.DataFrame):
        return at.reset_index(drop=True), False
    if not isinstance(at, Mapping | pd.Series):
        raise TypeError("at takes a DataFrame or a dictionary, such as {'celsius': 130}.")
    columns = {k: x.array if isinstance(x, pd.Series) else x for k, x in dict(at).items()}
    sizes = {len(x) for x in columns.values() if np.ndim(x)}
    if len(sizes) > 1:
        raise DataError(f"The lists of conditions must be equally long, not {sorted(sizes)}.")
    return pd.DataFrame(columns, index=range(min(sizes, default=1))), not sizes


class Design:
    """The terms of a regression, centred at a baseline and scaled by their spreads.

    Means, levels and the like are learnt from the units that carry information. With `format_1`
    they are learnt from the distinct rows, as they were for the fits saved in that format.

    Attributes
    ----------
    terms : tuple of str
    centre : ndarray
        The terms where the family applies unchanged: at `baseline`, or else at their means.
    spread : ndarray
        The standard deviation of each term over the units.
    conditions : ndarray
        The distinct rows of the scaled terms.
    remoteness : float
        How far the baseline lies from the means, in ranges of the terms.
    related : list
        For each term, the indices of the earlier ones that use one of its covariates.
    coefficients, standard_effects : tuple of str
        The names under which a `Point` holds the coefficients, and the groups' effects in units
        of their standard deviation.
    domains : dict
        Of all these parameters. A coefficient's free coordinate is that of the scaled term.
    doubts : list of str
        What the user should check in the formula.
    """

    def __init__(
        self,
        data: LifetimeData,
        formula: str | None,
        effect: str,
        group: str | None = None,
        baseline: Any = None,
        format_1: bool = False,
    ) -> None:
        if effect not in EFFECTS:
            raise ValueError(f"effect must be 'aft' or 'ph', not {effect!r}.")
        if (table := data.covariates) is None:
            raise DataError("A regression needs covariates: LifetimeData(..., covariates=table).")
        self.formula, self.effect, self.group, self.format_1 = formula, effect, group, format_1
        self.covariates = list(table)
        try:
            self._learn(data.merged() if format_1 else informative(data))
        except DataError:
            self._learn(data)  # so that errors name the rows as given
        self.doubts = []
        for text, sure in (*self._terms.temperature_doubts(), *self._terms.text_doubts(table)):
            if sure and not format_1:
                raise DataError(text)
            self.doubts.append(text)
        self._place(baseline)
        self.coefficients = tuple(f"coef[{term}]" for term in self.terms)
        scales = zip(self.coefficients, self.spread, strict=True)
        self.domains = {name: Parameter(-math.inf, scale=float(1 / sd)) for name, sd in scales}
        self.levels = [] if group is None else self._groups(data.merged().covariates)
        self.domains |= {} if group is None else {GROUP_SD: POSITIVE}
        self.standard_effects = tuple(f"group_effect[{level}]" for level in self.levels)
        self.domains |= dict.fromkeys(self.standard_effects, REAL)

    def _learn(self, data: LifetimeData) -> None:
        from .formulas.terms import Terms

        table, count = data.covariates, data.count.astype(float)
        weights = np.ones(len(data)) if self.format_1 else count
        self._terms = Terms(self.formula or "1", table, weights, by_dtype=self.format_1)
        self.terms, self.columns = self._terms.names, self._terms.columns
        self.related = self._terms.related
        values, count = self._terms.matrix(table)[count > 0], count[count > 0]
        self.centre = np.average(values, axis=0, weights=count)
        self.spread = np.sqrt(np.average((values - self.centre) ** 2, axis=0, weights=count))
        self._refuse_collinear(values)
        self.conditions = (np.unique(values, axis=0) - self.centre) / self.spread

    def _place(self, baseline: Any) -> None:
        """Move the centre from the means to the user's baseline, if there is one."""
        self.baseline, self.remoteness = None, 0.0
        if baseline is None:
            return
        if not isinstance(baseline, Mapping) or not self.terms or not as_conditions(baseline)[1]:
            raise ValueError(
                "baseline takes one value for each covariate in the formula: {'celsius': 130}, say."
            )
        self.refuse_strangers(baseline)
        self.baseline, centre = dict(baseline), self._terms.matrix(as_conditions(baseline)[0])[0]
        moved = (centre - self.centre) / self.spread
        self.centre, self.conditions = centre, self.conditions - moved
        self.remoteness = float(np.linalg.norm(moved / np.ptp(self.conditions, axis=0)))

    def _groups(self, table: Any) -> list[Any]:
        from ..data.covariates import levels_of, plain

        whole = self.group in table and not table[self.group].isna().any()
        levels = levels_of(plain(table[self.group], keep_flags=True)) if whole else []
        if not 2 <= len(levels) <= _MOST_GROUPS:
            raise DataError(
                f"group={self.group!r} must be a covariate with no gaps and 2 levels or more, up "
                f"to the limit of {_MOST_GROUPS:,}."
            )
        return levels

    def refuse_strangers(self, names: Iterable[Any]) -> None:
        """Refuse a name that is not one of the data's covariates."""
        if strange := [name for name in names if name not in self.covariates]:
            known = ", ".join(map(str, self.covariates))
            raise DataError(f"The data have no covariate {strange[0]!r}, only {known}.")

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

    def moves_the_model(self, family: Family, point: Point, free: Sequence[str]) -> bool:
        """Say whether another baseline is another model, or only other values of the `free` ones.

        It is the same model if they can mimic a small change of the predictor at all times.
        """
        family, point = self.conditional(family), point.extended(PREDICTOR, REAL, np.float64(0.0))
        with quietly():
            log_t = family.log_quantile(point, np.linspace(-14.0, 6.0, 41))
            log_t = log_t[np.isfinite(log_t)]

            def slope(name: str) -> np.ndarray:
                ends = point.free(name) + np.array([[-1e-4], [1e-4]])
                curve = family.curve(point.extended(name, family.domains[name], ends), log_t)
                return np.nan_to_num(np.diff(curve.to("hazard").value, axis=0)[0])

            wanted, *others = map(slope, [PREDICTOR, *free])
        basis = np.reshape(others, (-1, log_t.size)).T
        left = wanted - basis @ np.linalg.lstsq(basis, wanted)[0]
        return bool(np.linalg.norm(left) > 1e-6 * np.linalg.norm(wanted))

    def rows(self, table: pd.DataFrame) -> np.ndarray:
        """Return the scaled terms and then any group's index (-1 if none is given), by column."""
        from ..data.covariates import level_codes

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
        index = level_codes(table[self.group], self.levels)
        if (index < 0).any():
            unknown = table[self.group].tolist()[index.argmin()]
            raise DataError(
                f"The data had no {self.group} {unknown!r}. Leave "
                f"{self.group} out of the conditions to predict for a new one."
            )
        return np.vstack([scaled, index])

    def apply(self, point: Point, rows: Array) -> Point:
        """Add the linear predictor of `rows` to a point whose arrays end in an axis of length 1.

        The point may hold `NEW_GROUP`, the standard effect of a group that the data do not have.
        """
        predictor = 0.0
        if self.coefficients:
            predictor = point.vector(self.coefficients) @ rows[: len(self.terms)]
        if self.group is not None:
            effects = point.vector(self.standard_effects)[..., rows[-1].astype("int64")]
            if NEW_GROUP in point.domains:
                effects = np.where(rows[-1] < 0, point.value(NEW_GROUP), effects)
            predictor = predictor + point.value(GROUP_SD) * effects
        return point.extended(PREDICTOR, REAL, predictor)
