"""`LifetimeData`: complete, censored and late-entering lifetimes in one form."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks, episodes, schemes
from .checks import DataError, Floats, Integers, Mask
from .table import Table, read_only

if TYPE_CHECKING:
    import pandas as pd

type Label = str | None


class LifetimeData:
    """Lifetimes of units that failed, are still running, or failed between two checks.

    The object is immutable. Its arrays have one value per row, in the order given, and every
    row is exactly one of `exact`, `right`, `left` and `within`.

    Parameters
    ----------
    time : array-like
        Age of each unit when it failed or was last seen running.
    event : array-like, optional
        1 or True for a failure, 0 or False for a right-censored unit. By default all failed.
    entry : array-like, optional
        Age at which each unit came under observation (left truncation); 0 if watched from new.
    count : array-like, optional
        Number of units that each row stands for; 1 by default.
    covariates : DataFrame or dict of array-like, optional
        Conditions of each row. Like all columns, they are matched by position, not by index.
    unit, name : str, optional
        Unit of time, such as "hours", and a title for the data.
    cutoff : float or array-like, optional
        Age by which a unit had to fail to be known at all (right truncation); inf if there is none.
    mode : array-like, optional
        A label for the way each unit failed, None or NaN where that is unknown. It is kept as
        text, and ignored for units still running.

    Raises
    ------
    DataError
        If a value is unusable. The message names the row, counting from 0.

    Examples
    --------
    >>> print(LifetimeData([12, 19, 40], event=[1, 1, 0], count=[1, 1, 8], unit="hours"))
    10 units: 2 failed, 8 right-censored (hours)
    """

    _table: Table
    unit: Label
    name: Label
    scheme: schemes.Scheme | None
    """The plan of the test: `Complete()` for uncensored data, None if it is not known."""
    notes: tuple[str, ...]
    """How a table was understood, in sentences. They play no part in equality."""

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Any = None,
        *,
        unit: Label = None,
        name: Label = None,
        cutoff: ArrayLike | None = None,
        mode: Any = None,
    ) -> None:
        others = {"count": count, "covariates": covariates, "cutoff": cutoff, "mode": mode}
        self._fill(Table.from_events(time, event, entry, **others), unit, name, None)

    @classmethod
    def interval(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        entry: ArrayLike | None = None,
        count: ArrayLike | None = None,
        covariates: Any = None,
        *,
        unit: Label = None,
        name: Label = None,
        cutoff: ArrayLike | None = None,
        mode: Any = None,
    ) -> LifetimeData:
        """Build data from bounds: each unit failed in ``(lower, upper]``.

        Equal bounds are an exact failure, `lower` 0 is left-censored and `upper` inf is
        right-censored. With late entry, a `lower` of 0 is stored as the entry time, since the
        unit was alive then. The other parameters are those of `LifetimeData`.
        """
        others = {"count": count, "covariates": covariates, "cutoff": cutoff, "mode": mode}
        return _build(Table.from_bounds(lower, upper, entry, **others), unit, name, None)

    @classmethod
    def episodes(
        cls,
        frame: Any,
        id: str = "id",
        start: str = "start",
        stop: str = "stop",
        event: str = "event",
        *,
        mode: str | None = None,
        count: str | None = None,
        unit: Label = None,
        name: Label = None,
    ) -> LifetimeData:
        """Build data from a table with a row for each stretch of a unit's life.

        The arguments name its columns; `mode` and `count` are taken from a unit's last row. The
        other columns are covariates. The result has a row for each unit, and holds a covariate
        that changes as `Steps`. A unit whose first `start` is above 0 entered late, and is taken
        to have had its first conditions from new.
        """
        roles = {"id": id, "start": start, "stop": stop, "event": event}
        rows = episodes.from_frame(frame, **roles, mode=mode, count=count)
        return cls(**rows, unit=unit, name=name)

    @classmethod
    def type_i(
        cls,
        times: ArrayLike,
        tau: float,
        n: int | None = None,
        *,
        unit: Label = None,
        name: Label = None,
    ) -> LifetimeData:
        """Build data from a test of `n` units that stopped at time `tau`.

        Times above `tau`, and the ``n - len(times)`` unlisted units, are censored at `tau`.
        """
        return schemes.TypeI(tau).record(times, n).replace(unit=unit, name=name)

    @classmethod
    def type_ii(
        cls,
        times: ArrayLike,
        r: int | None = None,
        n: int | None = None,
        *,
        unit: Label = None,
        name: Label = None,
    ) -> LifetimeData:
        """Build data from a test of `n` units that stopped at failure number `r`.

        All but the `r` smallest times, and the unlisted units, are censored at that failure.
        Both `r` and `n` are ``len(times)`` by default.
        """
        listed = checks.as_times(times, "time")
        if not len(listed):
            raise DataError("A Type II test ends at a failure. With no failures, use type_i.")
        scheme = schemes.TypeII(len(listed) if r is None else r)
        return scheme.record(listed, n).replace(unit=unit, name=name)

    @classmethod
    def hybrid_type_i(
        cls,
        times: ArrayLike,
        r: int,
        tau: float,
        n: int | None = None,
        *,
        unit: Label = None,
        name: Label = None,
    ) -> LifetimeData:
        """Build data from a test that stopped at the earlier of failure `r` and time `tau`."""
        return schemes.HybridTypeI(r, tau).record(times, n).replace(unit=unit, name=name)

    @classmethod
    def hybrid_type_ii(
        cls,
        times: ArrayLike,
        r: int,
        tau: float,
        n: int | None = None,
        *,
        unit: Label = None,
        name: Label = None,
    ) -> LifetimeData:
        """Build data from a test that stopped at the later of failure `r` and time `tau`."""
        return schemes.HybridTypeII(r, tau).record(times, n).replace(unit=unit, name=name)

    @classmethod
    def progressive(
        cls, times: ArrayLike, removed: Any, *, unit: Label = None, name: Label = None
    ) -> LifetimeData:
        """Build data from a test that withdrew ``removed[i]`` survivors at ``times[i]``.

        `times` are the failures, in the order they happened.
        """
        return schemes.Progressive(removed).record(times).replace(unit=unit, name=name)

    @classmethod
    def progressive_hybrid(
        cls, times: ArrayLike, removed: Any, tau: float, *, unit: Label = None, name: Label = None
    ) -> LifetimeData:
        """Build data from a progressive test that stopped at time `tau` at the latest.

        `removed` is the whole plan, so it is longer than `times` if `tau` came first.
        """
        return schemes.ProgressiveHybrid(removed, tau).record(times).replace(unit=unit, name=name)

    def _fill(
        self, table: Table, unit: Label, name: Label, scheme: schemes.Scheme | None, notes: Any = ()
    ) -> None:
        notes = checks.as_notes(notes)
        for label, value in (("unit", unit), ("name", name)):
            if not isinstance(value, str | None):
                raise DataError(f"{label} is {value!r}, but must be text or None.")
        if not isinstance(scheme, schemes.Scheme | None):
            raise DataError(f"scheme is {scheme!r}, but must be a Scheme, such as TypeI(100).")
        if scheme is None:
            incomplete = (table.lower != table.upper) | (table.entry > 0) | (table.cutoff < np.inf)
            scheme = None if (incomplete & (table.count > 0)).any() else schemes.Complete()
        vars(self).update(_table=table, unit=unit, name=name, scheme=scheme, notes=notes)

    @property
    def lower(self) -> Floats:
        """Age up to which each row is known to have lived; never below `entry`."""
        return self._table.lower

    @property
    def upper(self) -> Floats:
        """Age by which each row is known to have failed; inf if it is right-censored."""
        return self._table.upper

    @property
    def entry(self) -> Floats:
        """Age at which each row came under observation; 0 if it was watched from new."""
        return self._table.entry

    @property
    def cutoff(self) -> Floats:
        """Age by which each row had to fail to be known; inf if it would be known anyway."""
        return self._table.cutoff

    @property
    def mode(self) -> np.ndarray | None:
        """Each row's mode of failure, None where there is none; or None if no row has one."""
        if (mode := self._table.mode) is None:
            return None
        return read_only(np.array([*mode.categories, None], dtype=object)[mode.codes])

    @property
    def modes(self) -> dict[str, int]:
        """The number of failures by each known mode."""
        if (mode := self._table.mode) is None:
            return {}
        totals = np.bincount(mode.codes + 1, self.count, len(mode.categories) + 1)[1:]
        return {name: int(n) for name, n in zip(mode.categories, totals, strict=True) if n}

    @property
    def count(self) -> Integers:
        """Number of units in each row."""
        return self._table.count

    @property
    def covariates(self) -> pd.DataFrame | None:
        """A copy of the covariates, indexed from 0, or None."""
        return None if self._table.covariates is None else self._table.covariates.copy()

    @cached_property
    def exact(self) -> Mask:
        """Rows that failed at a known time."""
        return read_only(self.lower == self.upper)

    @cached_property
    def right(self) -> Mask:
        """Rows that were still running at `lower`."""
        return read_only(np.isinf(self.upper))

    @cached_property
    def left(self) -> Mask:
        """Rows that failed some time between 0 and `upper`."""
        return read_only((self.lower == 0) & ~self.right & ~self.exact)

    @cached_property
    def within(self) -> Mask:
        """Rows that failed between two different times, both positive and finite."""
        return read_only(~(self.exact | self.right | self.left))

    @property
    def n(self) -> int:
        """Number of units."""
        return int(self.count.sum())

    @property
    def n_failures(self) -> int:
        """Number of units known to have failed, at a known time or not."""
        return self.n - self.n_censored

    @property
    def n_censored(self) -> int:
        """Number of right-censored units."""
        return int(self.count @ self.right)

    def merged(self) -> LifetimeData:
        """Return the data with equal rows merged, empty rows dropped, and the rest sorted.

        Rows are sorted by `lower`, `upper`, `entry` and then each covariate, so neither the order
        of the input nor counts in place of repeats change the result. It is computed once.
        """
        if "_merged" not in vars(self):
            merged = _build(self._table.merged(), self.unit, self.name, self.scheme, self.notes)
            vars(self)["_merged"], vars(merged)["_merged"] = merged, None
        return vars(self)["_merged"] or self

    def replace(self, **labels: Any) -> LifetimeData:
        """Return the same rows with another `unit`, `name`, `scheme` or `notes`."""
        current = {key: getattr(self, key) for key in ("unit", "name", "scheme", "notes")}
        if unknown := labels.keys() - current.keys():
            raise TypeError(f"replace takes unit, name, scheme and notes, not {min(unknown)!r}.")
        return _build(self._table, **(current | labels))

    def to_frame(self) -> pd.DataFrame:
        """Return a new DataFrame of the bounds, entries, counts, and any other columns."""
        import pandas as pd

        frame, covariates = pd.DataFrame(self._table.arrays, copy=True), self.covariates
        if self.modes and (covariates is None or "mode" not in covariates):
            frame["mode"] = self.mode
        return frame if covariates is None else pd.concat([frame, covariates], axis=1)

    def __len__(self) -> int:
        return len(self.count)

    def __str__(self) -> str:
        kinds = {
            "failed": self.exact,
            "left-censored": self.left,
            "interval-censored": self.within,
            "right-censored": self.right,
        }
        totals = {kind: int(self.count @ rows) for kind, rows in kinds.items()}
        text = f"{self.n:,} unit{'s' * (self.n != 1)}: "
        text += ", ".join(f"{total:,} {kind}" for kind, total in totals.items() if total)
        if late := int(self.count @ (self.entry > 0)):
            text += f"; {late:,} entered late"
        if cut := int(self.count @ (self.cutoff < np.inf)):
            text += f"; {cut:,} right-truncated"
        return f"{text} ({self.unit})" if self.unit else text

    def __repr__(self) -> str:
        parts = [str(self), f"{len(self):,} row{'s' * (len(self) != 1)}"]
        if self._table.covariates is not None:
            parts.append("covariates " + ", ".join(map(str, self._table.covariates.columns)))
        if self.modes:
            parts.append(f"modes {checks.listing(self.modes)}")
        if not isinstance(self.scheme, schemes.Complete | None):
            parts.append(repr(self.scheme))
        head = f"<LifetimeData{f' {self.name!r}' if self.name else ''}: {'; '.join(parts)}>"
        return "\n  ".join([head, *self.notes])

    def _state(self) -> tuple[Table, Label, Label, schemes.Scheme | None]:
        return self._table, self.unit, self.name, self.scheme

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LifetimeData):
            return NotImplemented
        return self._state() == other._state()

    def __hash__(self) -> int:
        return hash(self._state())

    def __reduce__(self) -> tuple[Any, ...]:
        return _build, (*self._state(), self.notes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("LifetimeData is immutable. Use replace(), or build new data.")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("LifetimeData is immutable. Use replace(), or build new data.")


schemes.Scheme._container = LifetimeData


def _build(
    table: Table, unit: Label, name: Label, scheme: schemes.Scheme | None, notes: Any = ()
) -> LifetimeData:
    data = object.__new__(LifetimeData)
    data._fill(table, unit, name, scheme, notes)
    return data
