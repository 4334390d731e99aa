"""The checked, read-only table behind `LifetimeData`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import checks
from .checks import DataError, Floats, Integers, refuse, show

if TYPE_CHECKING:
    import pandas as pd


def read_only[Array: np.ndarray](array: Array) -> Array:
    """Lock an array that nobody else holds, and return a view that cannot be unlocked."""
    array.flags.writeable = False
    return array.view()


@dataclass(frozen=True, eq=False)
class Table:
    """Rows in one form: each unit entered at `entry` and failed between `lower` and `upper`."""

    lower: Floats
    upper: Floats
    entry: Floats
    count: Integers
    covariates: pd.DataFrame | None

    def __post_init__(self) -> None:
        for name in ("lower", "upper", "entry", "count"):
            object.__setattr__(self, name, read_only(getattr(self, name)))

    def __reduce__(self) -> tuple[type[Table], tuple[Any, ...]]:
        # Through __init__, since copied and unpickled arrays come back writable.
        return Table, (*self.arrays, self.covariates)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        if not all(map(np.array_equal, self.arrays, other.arrays)):
            return False
        if self.covariates is None or other.covariates is None:
            return self.covariates is other.covariates
        return bool(self.covariates.equals(other.covariates))

    def __hash__(self) -> int:
        return hash(tuple(array.tobytes() for array in self.arrays))

    @property
    def arrays(self) -> tuple[Floats, Floats, Floats, Integers]:
        """The four numeric columns."""
        return self.lower, self.upper, self.entry, self.count

    @classmethod
    def from_events(cls, time: Any, event: Any, entry: Any, count: Any, covariates: Any) -> Table:
        """Check rows given as times with event codes."""
        lower = upper = checks.as_times(time, "time")
        if event is not None:
            upper = np.where(checks.as_flags(event, "event", len(lower)), lower, np.inf)
        checks.refuse_failure_at_zero(upper == 0)
        return cls._finish(lower, upper, _entries(entry, len(lower)), count, covariates, "time")

    @classmethod
    def from_bounds(cls, lower: Any, upper: Any, entry: Any, count: Any, covariates: Any) -> Table:
        """Check rows given as bounds on the time of failure."""
        low = checks.as_times(lower, "lower")
        high = checks.as_times(upper, "upper", len(low), finite=False)
        refuse(
            low > high,
            lambda row: f"lower ({show(low[row])}) is above upper ({show(high[row])})",
            "Swap them, or write inf as upper for a unit that was still running.",
        )
        checks.refuse_failure_at_zero(high == 0)
        start = _entries(entry, len(low))
        refuse(
            (low == 0) & (high <= start),
            lambda row: (
                f"the unit had failed by {show(high[row])}, yet entered alive at {show(start[row])}"
            ),
            "entry is the age at which watching began, and must be below upper.",
        )
        # A unit was alive when it entered, so "before upper" means "between entry and upper".
        return cls._finish(np.where(low == 0, start, low), high, start, count, covariates, "lower")

    @classmethod
    def _finish(
        cls, lower: Floats, upper: Floats, entry: Floats, count: Any, covariates: Any, label: str
    ) -> Table:
        rows = len(lower)
        refuse(
            entry > lower,
            lambda row: f"entry ({show(entry[row])}) is after {label} ({show(lower[row])})",
            f"Both are ages: measure {label} from the start of the unit's life, not from entry.",
        )
        units = np.ones(rows, np.int64) if count is None else checks.as_counts(count, "count", rows)
        if not units.any():
            cause = "every count is 0" if rows else "there are no rows"
            raise DataError(f"The data hold no units: {cause}. Give at least one unit.")
        return cls(lower, upper, entry, units, checks.as_covariates(covariates, rows))

    @property
    def informative(self) -> np.ndarray:
        """Rows with units that failed, or were watched for some time."""
        return (self.count > 0) & ((self.lower > self.entry) | (self.upper < np.inf))

    def take(self, rows: Any) -> Table:
        """Return some of the rows."""
        lower, upper, entry, count = (array[rows] for array in self.arrays)
        table = self.covariates
        table = None if table is None else table.iloc[rows].reset_index(drop=True)
        return Table(lower, upper, entry, count, table)

    def merged(self) -> Table:
        """Return the distinct rows that hold units, sorted, with their counts added up."""
        covariates = self.covariates
        columns = [] if covariates is None else [column for _, column in covariates.items()]
        # Sorts like upper among rows with one lower, but usually has only one or two values.
        ending = np.where(self.upper == self.lower, 0.0, self.upper)
        try:
            rows, count = _group([self.lower, ending, self.entry, *columns], self.count)
        except TypeError as error:
            raise DataError(
                f"The covariates cannot be compared ({error}). Use numbers, text or categories."
            ) from None
        return replace(self.take(rows), count=count)


def _entries(entry: Any, rows: int) -> Floats:
    return np.zeros(rows) if entry is None else checks.as_times(entry, "entry", rows)


def _group(columns: list[Any], count: Integers) -> tuple[Integers, Integers]:
    """Return one position for each distinct row that holds units, sorted, and its total count."""
    from pandas import factorize

    # Hashing a column and sorting only its distinct values is far quicker than sorting the rows.
    group, groups = np.zeros(len(count), dtype=np.int64), 1
    for column in columns:
        if isinstance(column, np.ndarray) and (column == column[0]).all():
            continue
        codes, levels = factorize(column, sort=True, use_na_sentinel=False)
        group = codes if groups == 1 else group * len(levels) + codes
        groups *= len(levels)
        if groups > len(count):  # renumber, leaving out the combinations that do not occur
            group, levels = factorize(group, sort=True)
            groups = len(levels)
    rows = np.empty(groups, dtype=np.int64)
    rows[group] = np.arange(len(count))
    totals = np.zeros(groups, dtype=np.int64)
    np.add.at(totals, group, count)
    return rows[totals > 0], totals[totals > 0]
