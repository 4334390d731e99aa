"""Turn what a user passes into clean columns, or say which row is wrong and how to mend it."""

from __future__ import annotations

import datetime
import math
import numbers
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

type Floats = NDArray[np.float64]
type Integers = NDArray[np.int64]
type Mask = NDArray[np.bool_]

# Counts weight a log-likelihood as doubles, which hold whole numbers exactly up to here.
MAX_UNITS = 2**53
MOST_SPELLED_OUT = 5_000_000

_TO_NUMBERS = {
    "text": "Give a plain number such as 1234.5, with no quotes, unit or separators.",
    "a date": "Subtract each unit's start and give the age as a number, "
    "such as (end - start) / pd.Timedelta(days=1).",
    "a time span": "Divide it by the unit you want, such as span / pd.Timedelta(hours=1).",
    "true or false": "Give a number here; flags of failure belong in event.",
    "a complex number": "Give a real number.",
    "not a number": "Give one number per row.",
}
_IF_MISSING = {
    "lower": "Write 0 for a unit that failed some time before upper.",
    "upper": "Write inf for a unit that was still running at lower.",
    "entry": "Write 0 for a unit that was watched from new.",
    "cutoff": "Write inf for a unit that would be known whenever it failed.",
    "event": "Write 1 for a failure or 0 for a unit still running, or leave the row out.",
}
_IF_INFINITE = "For a unit that never failed, give the age at which it was last seen running"
_NO_MODES = ("censored", "suspended", "suspension", "running", "survived")
_CODES = {
    "event": "Write 1 (or True) for a failure and 0 (or False) for a unit still running.",
    "censored": "Write 1 (or True) for a unit still running and 0 (or False) for a failure.",
}


class DataError(ValueError):
    """Lifetime data that cannot be used as given.

    Parameters
    ----------
    problem : str
        The cause and the fix.
    row : int, optional
        Position of the first row at fault, counted from 0.
    """

    def __init__(self, problem: str, row: int | None = None) -> None:
        super().__init__(problem if row is None else f"Row {row} (counting from 0): {problem}")
        self.problem = problem
        self.row = row


def refuse(bad: Mask, cause: Callable[[int], str], fix: str) -> None:
    """Raise a `DataError` for the first row marked in `bad`, if there is one."""
    if bad.any():
        row, total = int(bad.argmax()), int(bad.sum())
        others = f" {total:,} rows have this fault." if total > 1 else ""
        raise DataError(f"{cause(row)}. {fix}{others}", row)


def show(value: float) -> str:
    """Write a number briefly, yet with all the digits that tell it from its neighbours."""
    return repr(float(value)).removesuffix(".0")


def _is_missing(value: Any) -> bool:
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def _fault(kind: type, flags: bool) -> str | None:
    """Say what values of this type are, unless they are numbers."""
    if issubclass(kind, bool | np.bool_):
        return None if flags else "true or false"
    if issubclass(kind, datetime.timedelta | np.timedelta64):
        return "a time span"
    if issubclass(kind, numbers.Real | Decimal):
        return None
    if issubclass(kind, str | bytes):
        return "text"
    if issubclass(kind, datetime.date | datetime.time | np.datetime64):
        return "a date"
    return "a complex number" if issubclass(kind, numbers.Complex) else "not a number"


def _one_dimensional(values: Any, label: str) -> np.ndarray:
    if values is None or isinstance(values, str | bytes | Mapping | Set):
        raise DataError(
            f"{label} must be a list, array or Series with one number per row, "
            f"not {'None' if values is None else 'a ' + type(values).__name__}."
        )
    if isinstance(values, Iterator):
        values = list(values)
    # Left to itself, NumPy would turn [1, "a"] into text and [2.5, True] into numbers.
    array = np.asarray(values, dtype=None if hasattr(values, "__array__") else object)
    if array.ndim == 0:
        raise DataError(
            f"{label} is the single value {values!r}. Give a list or array with one value per row."
        )
    if array.ndim > 1:
        raise DataError(
            f"{label} has shape {array.shape}, but must be one-dimensional. Pass a single column."
        )
    return array


def as_floats(values: Any, label: str, flags: bool = False) -> Floats:
    """Copy `values` to floats, with NaN for every kind of missing value."""
    array = _one_dimensional(values, label)
    if array.dtype.kind in ("iufb" if flags else "iuf"):
        column = array.astype(np.float64)
    else:
        cells = list(array)
        if any(_fault(kind, flags) for kind in set(map(type, cells))):
            for row, cell in enumerate(cells):
                if _is_missing(cell):
                    cells[row] = math.nan
                elif fault := _fault(type(cell), flags):
                    fix = _CODES[label] if flags else _TO_NUMBERS[fault]
                    shown = repr(str(cell)) if isinstance(cell, str) else cell
                    raise DataError(f"{label} is {shown}, which is {fault}. {fix}", row)
        try:
            column = np.array(cells, dtype=np.float64)
        except OverflowError:
            raise DataError(f"{label} holds a number beyond 1e308. Use a larger unit.") from None
    if isinstance(values, np.ma.MaskedArray):
        column[np.ma.getmaskarray(values)] = np.nan
    column += 0.0  # -0.0 becomes 0.0, so that equal rows are equal bit for bit
    return column


def _column(values: Any, label: str, rows: int | None, *, flags: bool = False) -> Floats:
    column = as_floats(values, label, flags)
    if rows is not None:
        check_length(len(column), rows, label)
    fix = _IF_MISSING.get(label, "Fill it in, or leave the row out.")
    refuse(np.isnan(column), lambda _: f"{label} is missing", fix)
    return column


def check_length(length: int, rows: int, label: str) -> None:
    """Refuse a column whose length differs from the number of times."""
    if length != rows:
        raise DataError(
            f"{label} has length {length}, but the times have length {rows}. "
            "Give exactly one value for each row.",
            min(length, rows),
        )


def as_times(values: Any, label: str, rows: int | None = None, *, finite: bool = True) -> Floats:
    """Return a new array of ages, none of them missing or negative."""
    column = _column(values, label, rows)
    refuse(
        column < 0,
        lambda row: f"{label} is {show(column[row])}, which is negative",
        "Times are ages, measured from 0 at the start of each unit's life.",
    )
    if finite:
        fix = _IF_MISSING["entry"] if label == "entry" else f"{_IF_INFINITE}, as right-censored."
        refuse(np.isinf(column), lambda _: f"{label} is infinite", fix)
    return column


def refuse_failure_at_zero(at_zero: Mask) -> None:
    """Refuse failures at age 0, where a lifetime density is zero or infinite."""
    refuse(
        at_zero,
        lambda _: "a failure at time exactly 0 is impossible for a continuous lifetime",
        "If the unit failed before a first check at time t, give it the bounds 0 and t with "
        "LifetimeData.interval; if it never worked, leave it out of a fit. kaplan_meier takes it "
        "as it is.",
    )


def as_flags(values: Any, label: str, rows: int | None = None) -> Mask:
    """Return a column "event" or "censored" as booleans, from 1 and 0 or True and False."""
    column = _column(values, label, rows, flags=True)
    refuse(
        (column != 0) & (column != 1),
        lambda row: f"{label} is {show(column[row])}, which is not a known code",
        _CODES[label],
    )
    return column == 1


def as_counts(values: Any, label: str, rows: int | None = None) -> Integers:
    """Return a new array of numbers of units."""
    column = _column(values, label, rows)
    refuse(
        (column < 0) | (column != np.floor(column)) | np.isinf(column),
        lambda row: f"{label} is {show(column[row])}, which is not a number of units",
        "Give a whole number, 0 or more.",
    )
    if (column >= MAX_UNITS).any() or column.sum() >= MAX_UNITS:
        raise DataError(f"{label} adds up to 2**53 units or more. Check that it holds counts.")
    return column.astype(np.int64)


def as_modes(values: Any, failed: Mask) -> pd.Categorical | None:
    """Return the mode of each failure as text, missing where it is unknown or the unit runs."""
    if values is None:
        return None
    import pandas as pd

    cells = _one_dimensional(values, "mode")
    check_length(len(cells), len(failed), "mode")
    try:
        codes, found = pd.factorize(np.where(failed, cells, np.array(None)))
    except TypeError:
        raise DataError("mode holds several values in a row. Give one label for each.") from None
    labels = [show(x) if isinstance(x, float) else str(x).strip() for x in found]
    refuse(
        np.isin(codes, [i for i, x in enumerate(labels) if x.lower() in _NO_MODES]),
        lambda row: f"the unit failed, but its mode is {quote(cells[row])}",
        "Give it the event 0 if it was still running. read_data does that for such words.",
    )
    known = sorted(set(labels) - {""})
    places = np.array([*(known.index(x) if x else -1 for x in labels), -1])
    return pd.Categorical.from_codes(places[codes], known) if known else None


def stray_texts(cells: Iterable[Any]) -> list[str] | None:
    """Return the cells that are not numbers, if most are numbers; None for a column of words."""
    found = Counter(str(x) for x in cells if not _is_missing(x) and x == x and x != "")
    strays = [x for x in found if not re.fullmatch(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?", x)]
    return strays if 4 * sum(found[x] for x in strays) <= found.total() else None


def mistyped(cells: Iterable[Any]) -> str | None:
    """Return a cell among numbers that has a letter for a digit, or a doubled point, if any."""
    slip = re.compile(r"(?=.*\d)-?[\dOoIl]*([.,]{1,2}[\dOoIl]*)?")
    return next(filter(slip.fullmatch, stray_texts(cells) or ()), None)


def as_covariates(table: Any, rows: int) -> pd.DataFrame | None:
    """Return a new DataFrame of covariates, matched to the rows by position."""
    if table is None:
        return None
    import pandas as pd

    if isinstance(table, pd.Series) and table.name is not None:
        table = table.to_frame()
    if isinstance(table, Mapping):
        for key, values in table.items():
            check_length(len(_one_dimensional(values, f"covariate {key!r}")), rows, repr(key))
        table = pd.DataFrame(
            {key: v.array if isinstance(v, pd.Series) else v for key, v in table.items()}
        )
    if not isinstance(table, pd.DataFrame):
        raise DataError(
            "covariates need names. Pass a DataFrame, or a dict such as {'celsius': values}."
        )
    if table.columns.empty:
        return None
    check_length(len(table), rows, "covariates")
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()][0]
        raise DataError(f"Two covariates are called {twice!r}. Rename one of them.")
    return table.reset_index(drop=True).copy()


def as_whole_number(value: Any, label: str) -> int:
    """Return a setting of a test that counts units, such as `n` or `r`."""
    if _fault(type(value), flags=False) or not 1 <= float(value) < MAX_UNITS or value % 1:
        raise DataError(f"{label} is {value!r}, but must be a whole number, 1 or more.")
    return int(value)


def as_time_limit(value: Any) -> float:
    """Return the time `tau` at which a test is stopped."""
    if _fault(type(value), flags=False) or not 0 < float(value) < math.inf:
        raise DataError(f"tau is {value!r}, but must be a finite time above 0.")
    return float(value)


def is_sequence(value: Any) -> bool:
    """Say whether `value` holds several values, as a list, an array or a Series does."""
    return np.iterable(value) and not isinstance(value, str | bytes)


def as_notes(notes: Any) -> tuple[str, ...]:
    """Return one sentence, several or None as a tuple."""
    several = notes if is_sequence(notes) else () if notes is None else [notes]
    sentences = tuple(several)
    if not all(isinstance(sentence, str) for sentence in sentences):
        raise DataError(f"notes is {notes!r}, but must be a sentence or a list of sentences.")
    return sentences


def quote(value: Any) -> str:
    """Quote a user's text for a message, on one line and cut to a readable length."""
    text = show(value) if isinstance(value, float) else " ".join(str(value).split())
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listing(values: Iterable[Any]) -> str:
    """Quote the first dozen of several values."""
    found = list(values)
    more = f" and {len(found) - 12:,} more" if len(found) > 12 else ""
    return (", ".join(map(quote, found[:12])) or "none") + more


def refuse_unit_by_unit(units: int, purpose: str) -> None:
    """Refuse to spell out counts that would fill the memory."""
    if units > MOST_SPELLED_OUT:
        raise DataError(
            f"{purpose} goes unit by unit, for at most {MOST_SPELLED_OUT:,}, and these data have "
            f"{units:,}. Fits and their leave-one-out figures have no such limit."
        )
