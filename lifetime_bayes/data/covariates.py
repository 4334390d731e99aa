"""What a covariate's values mean, whatever their dtype: numbers, or levels in an order."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .checks import DataError


def is_number(value: Any) -> bool:
    """Say whether a value is a number, and not a flag."""
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def plain(column: pd.Series, keep_flags: bool = False) -> pd.Series:
    """Return a column without gaps as floats, whole numbers, categories or Python objects."""
    arrow = getattr(column.dtype, "pyarrow_dtype", None)
    if hasattr(arrow, "index_type"):
        column = column.array.__arrow_array__().to_pandas().rename(column.name)
        return column if column.cat.ordered else column.astype(object).astype("category")
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column
    kinds = {"b": object if keep_flags else float, "f": float, "i": np.int64, "u": np.uint64}
    return column.astype(kinds.get(column.dtype.kind, object))


def holds_numbers(column: pd.Series) -> bool:
    """Say whether all values of a `plain` column are numbers."""
    return column.dtype.kind in "fiu" or all(map(is_number, column.unique()))


def levels_of(column: pd.Series) -> list[Any]:
    """Return the levels that occur in a `plain` column: in a category's order, or else sorted."""
    levels = pd.Categorical(column).remove_unused_categories().categories.tolist()
    if len(set(map(str, levels))) < len(levels):
        raise DataError(
            f"{column.name} has two levels that read alike, such as the number 1 and the text '1'. "
            "Give the column one type."
        )
    return levels


def _reading(value: Any) -> Any:
    try:
        return float(str(value))
    except ValueError:
        return str(value)


def level_codes(column: pd.Series, levels: Sequence[Any]) -> np.ndarray:
    """Return each value's place among the levels, or -1.

    A value that equals no level may stand for the only one that reads like it, as 0.1 does for
    ``Decimal("0.10")``.
    """
    codes, values = pd.factorize(column)
    places = {level: index for index, level in enumerate(levels)}

    def place(value: Any) -> int:
        if value in places:
            return places[value]
        alike = [index for index, x in enumerate(levels) if _reading(x) == _reading(value)]
        return alike[0] if len(alike) == 1 else -1

    return np.array([*map(place, values), -1])[codes]
