"""Plans of life tests: when a test stops, and which units it withdraws on the way.

Each plan states its rule once, in `_rows`. Recorded tests (`Scheme.record`, behind the
constructors of `LifetimeData`) and simulated ones (`Scheme.apply`) both go through it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import DataError, Floats, Integers, Mask

type Rows = tuple[Floats, Mask, Integers]  # time, failed, count

_SETTINGS = {
    "tau": checks.as_time_limit,
    "r": lambda r: checks.as_whole_number(r, "r"),
    "removed": lambda removed: tuple(checks.as_counts(removed, "removed").tolist()),
}


@dataclass(frozen=True)
class Scheme(ABC):
    """The plan of a life test."""

    kind: ClassVar[str]
    _container: ClassVar[type]
    """`LifetimeData`, which holds a plan and so enters itself here."""

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _SETTINGS[field.name](getattr(self, field.name)))

    @property
    def n(self) -> int | None:
        """Units that the plan needs, or None if it suits samples of many sizes."""
        return None

    def record(self, times: ArrayLike, n: int | None = None) -> Any:
        """Return the `LifetimeData` of a test that was run to this plan.

        Parameters
        ----------
        times : array-like
            Failure times. Those that the test would not have seen are censored.
        n : int, optional
            Units on test, if there were more than are listed.
        """
        listed = checks.as_times(times, "time")
        units = (self.n or len(listed)) if n is None else checks.as_whole_number(n, "n")
        self._check_size(units)
        if units < len(listed):
            raise DataError(
                f"{len(listed)} times are listed, but only {units} units were on test. "
                "The number of units includes those that failed."
            )
        return self._data(listed, units)

    def apply(self, lifetimes: ArrayLike, rng: np.random.Generator | int | None = None) -> Any:
        """Return a complete sample as `LifetimeData`, censored as this test would have.

        Parameters
        ----------
        lifetimes : array-like
            The lifetime of every unit put on test; inf for one that never fails.
        rng : numpy.random.Generator or int, optional
            Chooses the survivors that a progressive plan withdraws.
        """
        sample = checks.as_times(lifetimes, "lifetime", finite=False)
        self._check_size(len(sample))
        return self._data(self._left_to_fail(sample, rng), len(sample))

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain JSON values, which `Scheme.from_dict` reads."""
        settings = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(self).items()}
        return {"kind": self.kind, **settings}

    @staticmethod
    def from_dict(values: Mapping[str, Any]) -> Scheme:
        """Rebuild a plan from the result of `to_dict`."""
        settings = dict(values)
        kind = settings.pop("kind", None)
        if not isinstance(kind, str) or kind not in _KINDS:
            raise DataError(f"Unknown censoring scheme {kind!r}. Use one of: {', '.join(_KINDS)}.")
        expected = [field.name for field in fields(_KINDS[kind])]
        if set(settings) != set(expected):
            raise DataError(f"The scheme {kind!r} takes {expected}, but got {list(settings)}.")
        return _KINDS[kind](**settings)

    @abstractmethod
    def _rows(self, times: Floats, n: int) -> Rows:
        """Censor a test of `n` units, of which those with these lifetimes are listed."""

    def _left_to_fail(self, lifetimes: Floats, rng: np.random.Generator | int | None) -> Floats:
        """Return the lifetimes of the units that are not withdrawn along the way."""
        return lifetimes

    def _check_size(self, n: int) -> None:
        if self.n not in (None, n):
            raise DataError(
                f"This plan is for {self.n} units (its failures plus its removals), not {n}."
            )
        if getattr(self, "r", 0) > n:
            raise DataError(
                f"{self} waits for more failures than there are units ({n}). "
                "Lower r, or give the number of units on test as n."
            )

    def _data(self, times: Floats, n: int) -> Any:
        time, failed, count = self._rows(times, n)
        used = count > 0
        return self._container(time[used], failed[used], count=count[used]).replace(scheme=self)


def _listed_then_unlisted(times: Floats, n: int) -> Rows:
    """One failure for each listed time, and a last row of units that outlasted the test."""
    count = np.append(np.ones(len(times), dtype=np.int64), n - len(times))
    return np.append(times, np.inf), np.arange(len(count)) < len(times), count


def _stop_at_time(rows: Rows, tau: float) -> Rows:
    time, failed, count = rows
    return np.minimum(time, tau), failed & (time <= tau), count


def _stop_at_failure(times: Floats, n: int, r: int) -> Rows:
    if np.isfinite(times).sum() < r:
        raise DataError(
            f"The test runs until failure number {r}, but there are only "
            f"{np.isfinite(times).sum()} failure times. List them all, or lower r."
        )
    time, _, count = _listed_then_unlisted(times, n)
    first = np.argsort(times, kind="stable")[:r]
    failed = np.zeros(len(time), dtype=bool)
    failed[first] = True
    return np.minimum(time, times[first[-1]]), failed, count


@dataclass(frozen=True)
class Complete(Scheme):
    """Every unit runs until it fails."""

    kind = "complete"

    def _rows(self, times: Floats, n: int) -> Rows:
        if np.isfinite(times).sum() < n:
            raise DataError(
                f"A complete test needs a finite failure time for each of its {n} units. "
                "Use a plan that stops, such as TypeI."
            )
        return _listed_then_unlisted(times, n)


@dataclass(frozen=True)
class TypeI(Scheme):
    """The test stops at time `tau`. A failure at exactly `tau` is a failure."""

    kind = "type_i"
    tau: float

    def _rows(self, times: Floats, n: int) -> Rows:
        return _stop_at_time(_listed_then_unlisted(times, n), self.tau)


@dataclass(frozen=True)
class TypeII(Scheme):
    """The test stops at failure number `r`. Further units tied with it are censored."""

    kind = "type_ii"
    r: int

    def _rows(self, times: Floats, n: int) -> Rows:
        return _stop_at_failure(times, n, self.r)


@dataclass(frozen=True)
class HybridTypeI(Scheme):
    """The test stops at failure number `r` or at time `tau`, whichever comes first."""

    kind = "hybrid_type_i"
    r: int
    tau: float

    def _rows(self, times: Floats, n: int) -> Rows:
        reached = (times <= self.tau).sum() >= self.r
        return (TypeII(self.r) if reached else TypeI(self.tau))._rows(times, n)


@dataclass(frozen=True)
class HybridTypeII(Scheme):
    """The test stops at failure number `r` or at time `tau`, whichever comes last."""

    kind = "hybrid_type_ii"
    r: int
    tau: float

    def _rows(self, times: Floats, n: int) -> Rows:
        reached = (times <= self.tau).sum() >= self.r
        return (TypeI(self.tau) if reached else TypeII(self.r))._rows(times, n)


@dataclass(frozen=True)
class _Withdrawing(Scheme):
    """What the progressive plans share: survivors are withdrawn at each failure."""

    removed: Sequence[int]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.removed:
            raise DataError("removed is empty. Give one number for each planned failure.")

    @property
    def n(self) -> int:
        """Units on test: the planned failures plus all removals."""
        return len(self.removed) + sum(self.removed)

    def _rows(self, times: Floats, n: int) -> Rows:
        if len(times) > len(self.removed):
            checks.check_length(len(self.removed), len(times), "removed")
        checks.refuse(
            np.append(False, times[1:] < times[:-1]),
            lambda row: f"time {checks.show(times[row])} is earlier than the one before it",
            "List the failures in the order they happened, with removed in the same order.",
        )
        # Each failure is followed by its removals; a last row holds the units still on test.
        time = np.append(np.repeat(times, 2), np.inf)
        failed = np.arange(len(time)) % 2 == 0
        failed[-1] = False
        count = np.ones(len(time), dtype=np.int64)
        count[1::2] = self.removed[: len(times)]
        count[-1] = n - count[:-1].sum()
        return time, failed, count

    def _left_to_fail(self, lifetimes: Floats, rng: np.random.Generator | int | None) -> Floats:
        ordered = np.sort(lifetimes)
        gone = [False] * len(ordered)
        # The next survivors in one shuffled queue are a uniform choice among all survivors.
        queue = np.random.default_rng(rng).permutation(len(ordered)).tolist()
        by_chance = (unit for unit in queue if not gone[unit])
        by_age = (unit for unit in range(len(ordered)) if not gone[unit])
        failures = []
        for removals in self.removed:
            failures.append(next(by_age))
            gone[failures[-1]] = True
            for _ in range(removals):
                gone[next(by_chance)] = True
        times = ordered[failures]
        return times[np.isfinite(times)]


@dataclass(frozen=True)
class Progressive(_Withdrawing):
    """Progressive Type II: `removed[i]` survivors are withdrawn at random at failure `i`."""

    kind = "progressive"

    def _rows(self, times: Floats, n: int) -> Rows:
        if len(times) < len(self.removed):
            raise DataError(
                f"removed plans {len(self.removed)} failures, but there are only {len(times)} "
                "failure times. Give one removal for each failure, or use the progressive "
                "hybrid scheme if the test was stopped early."
            )
        return super()._rows(times, n)


@dataclass(frozen=True)
class ProgressiveHybrid(_Withdrawing):
    """Type I progressive hybrid: a `Progressive` test that stops at `tau` at the latest."""

    kind = "progressive_hybrid"
    tau: float

    def _rows(self, times: Floats, n: int) -> Rows:
        return _stop_at_time(super()._rows(times, n), self.tau)


_KINDS: dict[str, type[Scheme]] = {
    "complete": Complete,
    "type_i": TypeI,
    "type_ii": TypeII,
    "hybrid_type_i": HybridTypeI,
    "hybrid_type_ii": HybridTypeII,
    "progressive": Progressive,
    "progressive_hybrid": ProgressiveHybrid,
}
