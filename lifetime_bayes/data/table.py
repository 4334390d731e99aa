"""The checked, read-only table behind `LifetimeData`."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import checks
from .checks import DataError, Floats, Integers, refuse, show

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("lower", "upper", "entry", "count", "cutoff")


def read_only[Array: np.ndarray](array: Array) -> Array:
    """Lock an array that nobody else holds, and return a view that cannot be unlocked."""
    array.flags.writeable = False
    return array.view()


@dataclass(frozen=True, eq=False)
class Table:
    """Rows in one form: each unit entered at `entry` and failed between `lower` and `upper`.

    It would not be known had it outlived its `cutoff`. Only failures have a `mode`.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    count: Integers
    covariates: pd.DataFrame | None
    cutoff: Floats = field(default_factory=lambda: np.array(np.inf))
    mode: pd.Categorical | None = None

    def __post_init__(self) -> None:
        if np.isinf(self.cutoff).all():
            object.__setattr__(self, "cutoff", np.broadcast_to(np.inf, self.lower.shape))
        for name in COLUMNS:
            object.__setattr__(self, name, read_only(getattr(self, name)))

    def __reduce__(self) -> tuple[type[Table], tuple[Any, ...]]:
        # Through __init__, since copied and unpickled arrays come back writable.
        return Table, tuple(getattr(self, x.name) for x in fields(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        if not all(np.array_equal(getattr(self, x), getattr(other, x)) for x in COLUMNS):
            return False
        pairs = (self.covariates, other.covariates), (self.mode, other.mode)
        return all(a is b if a is None or b is None else a.equals(b) for a, b in pairs)

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, name).tobytes() for name in COLUMNS))

    @property
    def truncated(self) -> bool:
        """Whether any unit is known only because it failed by some age."""
        return bool(self.count[self.cutoff < np.inf].any())

    @property
    def arrays(self) -> dict[str, np.ndarray]:
        """The numeric columns, by name; `cutoff` only if some row has one."""
        names = COLUMNS[:-1] if np.isinf(self.cutoff).all() else COLUMNS
        return {name: getattr(self, name) for name in names}

    @classmethod
    def from_events(cls, time: Any, event: Any, entry: Any, **others: Any) -> Table:
        """Check rows given as times with event codes."""
        lower = upper = checks.as_times(time, "time")
        if event is not None:
            upper = np.where(checks.as_flags(event, "event", len(lower)), lower, np.inf)
        return cls._finish(lower, upper, _entries(entry, len(lower)), "time", **others)

    @classmethod
    def from_bounds(cls, lower: Any, upper: Any, entry: Any, **others: Any) -> Table:
        """Check rows given as bounds on the time of failure."""
        low = checks.as_times(lower, "lower")
        high = checks.as_times(upper, "upper", len(low), finite=False)
        refuse(
            low > high,
            lambda row: f"lower ({show(low[row])}) is above upper ({show(high[row])})",
            "Swap them, or write inf as upper for a unit that was still running.",
        )
        start = _entries(entry, len(low))
        refuse(
            (low == 0) & (high <= start) & (start > 0),
            lambda row: (
                f"the unit had failed by {show(high[row])}, yet entered alive at {show(start[row])}"
            ),
            "entry is the age at which watching began, and must be below upper.",
        )
        # A unit was alive when it entered, so "before upper" means "between entry and upper".
        return cls._finish(np.where(low == 0, start, low), high, start, "lower", **others)

    @classmethod
    def _finish(
        cls,
        lower: Floats,
        upper: Floats,
        entry: Floats,
        label: str,
        *,
        count: Any,
        covariates: Any,
        cutoff: Any,
        mode: Any,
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
        extras = _cutoffs(cutoff, upper, entry), checks.as_modes(mode, upper < np.inf)
        return cls(lower, upper, entry, units, checks.as_covariates(covariates, rows), *extras)

    @property
    def informative(self) -> np.ndarray:
        """Rows with units that failed, or were watched for some time."""
        return (self.count > 0) & ((self.lower > self.entry) | (self.upper < np.inf))

    def take(self, rows: Any) -> Table:
        """Return some of the rows."""
        table = self.covariates
        return Table(
            **{name: array[rows] for name, array in self.arrays.items()},
            covariates=None if table is None else table.iloc[rows].reset_index(drop=True),
            mode=None if self.mode is None else self.mode[rows],
        )

    def merged(self) -> Table:
        """Return the distinct rows that hold units, sorted, with their counts added up."""
        covariates = self.covariates
        columns = [] if covariates is None else [column for _, column in covariates.items()]
        columns += [self.cutoff] + ([] if self.mode is None else [self.mode.codes])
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


def _cutoffs(cutoff: Any, upper: Floats, entry: Floats) -> Floats:
    if cutoff is None:
        return np.array(np.inf)
    several = cutoff if checks.is_sequence(cutoff) else np.full(len(upper), cutoff)
    ages = checks.as_times(several, "cutoff", len(upper), finite=False)
    refuse(
        (upper == np.inf) & (ages < np.inf),
        lambda row: f"the unit is still running, yet has the cutoff {show(ages[row])}",
        "A cutoff says that a unit is known only because it failed by then. If survivors were "
        "counted, leave cutoff out, or write inf as the cutoff of the units that were watched.",
    )
    refuse(
        upper > ages,
        lambda row: f"the failure ({show(upper[row])}) is after the cutoff ({show(ages[row])})",
        "Both are ages, and a unit with a cutoff must have failed by then.",
    )
    refuse(
        ages <= entry,
        lambda row: f"cutoff ({show(ages[row])}) is not after entry ({show(entry[row])})",
        "No time is left in which to fail. Correct one of them.",
    )
    return ages


def _ranks(column: Any) -> tuple[Integers, Any]:
    """Return each value's place among the distinct ones, and those in order."""
    from pandas import factorize

    # Hashing and then sorting only the distinct values is far quicker, unless they are many.
    if isinstance(column, np.ndarray) and len(np.unique(column[:20_000])) > 15_000:
        return np.unique(column, return_inverse=True)[::-1]
    return factorize(column, sort=True, use_na_sentinel=False)


def _group(columns: list[Any], count: Integers) -> tuple[Integers, Integers]:
    """Return one position for each distinct row that holds units, sorted, and its total count."""
    group, groups = np.zeros(len(count), dtype=np.int64), 1
    for column in columns:
        if isinstance(column, np.ndarray) and (column == column[0]).all():
            continue
        codes, levels = _ranks(column)
        group = codes if groups == 1 else group * len(levels) + codes
        groups *= len(levels)
        if groups > len(count):  # renumber, leaving out the combinations that do not occur
            group, levels = _ranks(group)
            groups = len(levels)
    rows = np.empty(groups, dtype=np.int64)
    rows[group] = np.arange(len(count))
    totals = np.zeros(groups, dtype=np.int64)
    np.add.at(totals, group, count)
    return rows[totals > 0], totals[totals > 0]
