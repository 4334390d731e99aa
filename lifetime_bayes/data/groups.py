"""A data set, split by the levels of a covariate."""

from __future__ import annotations

import warnings
from typing import Any

from .checks import DataError, listing
from .forms import subset
from .lifetimes import LifetimeData

_MOST_GROUPS = 200


def split(data: LifetimeData, by: Any) -> dict[Any, LifetimeData]:
    """Return the units at each level, in order; warn of any that have none."""
    from .covariates import level_codes, levels_of, plain

    data = data.merged()
    table = data._table.covariates
    names = [] if table is None else list(table)
    if table is None or not isinstance(by, str | int) or by not in names:
        given = repr(by) if isinstance(by, str | int) else f"a {type(by).__name__}"
        raise DataError(f"by= takes the name of a covariate ({listing(names)}), not {given}.")
    known = table[by].notna().to_numpy()
    column = plain(table[by][known], keep_flags=True)
    if not 0 < len(levels := levels_of(column)) <= _MOST_GROUPS:
        raise DataError(
            f"{by} has {len(levels):,} levels, and by= takes from 1 to {_MOST_GROUPS}. Sort the "
            "units into a few groups, or fit a regression."
        )
    if lost := int(data.count @ ~known):
        warnings.warn(f"Units with no {by} ({lost:,}) are left out.", stacklevel=3)
    rows, codes = known.nonzero()[0], level_codes(column, levels)
    return {level: subset(data, rows[codes == index]) for index, level in enumerate(levels)}
