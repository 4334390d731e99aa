"""Inspection tables: at each age, so many units inspected and so many found failed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..data.checks import DataError, Floats, Integers, refuse
from .cells import Column

AGES = {
    "once": "Each unit was inspected once, so one found failed had failed at some age up to then.",
    "interval": "The same units were inspected again, so a failure lies between its inspection "
    "and the one before. Units that are not inspected again were running when last seen.",
    "exact": "Failures happened at exactly the ages listed. Units that are not listed again were "
    "running at their last age.",
    "cumulative": "The same units were inspected again, and the numbers failed include those found "
    "before. A new failure lies between its inspection and the one before.",
}


class Rows(NamedTuple):
    """Units with their bounds, and the row of the table from which each set comes."""

    lower: Floats
    upper: Floats
    units: Integers
    source: Integers


def gather(*parts: tuple[Floats | float, Floats | float, Integers, Integers]) -> Rows:
    """Join sets of units in the order of their rows, leaving out the empty ones."""
    columns = [
        np.concatenate(x) for x in zip(*(np.broadcast_arrays(*p) for p in parts), strict=True)
    ]
    order = np.argsort(columns[3], kind="stable")
    order = order[columns[2][order] > 0] if columns[2].any() else order
    return Rows(*(column[order] for column in columns))


def inspections(
    age: Floats,
    inspected: Integers,
    failed: Integers,
    covariates: list[Column],
    ages: str | None,
    at_risk: bool,
) -> tuple[Rows, str]:
    """Return the units in an inspection table, and how their ages were taken.

    Parameters
    ----------
    age, inspected, failed : ndarray
    covariates : list
        Only rows that agree in these can be of the same units.
    ages : str or None
        One of `AGES`. None stands for "once", unless the numbers allow another reading.
    at_risk : bool
        Whether the header says that the same units are followed.
    """
    refuse(
        failed > inspected,
        lambda row: f"{failed[row]} failed, of only {inspected[row]} inspected",
        "Correct one of them, or check inspected= and failures=.",
    )
    keys = [np.unique(np.array(x, str), return_inverse=True)[1] for x in (0 * age, *covariates)]
    groups = np.unique(keys, axis=1, return_inverse=True)[1].ravel()
    rows, order = np.arange(len(age)), np.lexsort((age, groups))
    earlier, later = (x[groups[order[1:]] == groups[order[:-1]]] for x in (order[:-1], order[1:]))
    running, before, new = inspected - failed, np.zeros(len(age)), failed.copy()
    before[later] = age[earlier]
    ordered = (age[later] > age[earlier]).all()
    followed = inspected[later] <= running[earlier]
    summed = (inspected[later] == inspected[earlier]) & (failed[later] >= failed[earlier])
    if ages is None and (at_risk or (later.size and ordered and (followed.all() or summed.all()))):
        other = "ages='cumulative' if the same units were, and earlier failures are counted again"
        if not summed.all():
            other = "if units joined later, give each outcome a row, with its entry and count"
        if followed.all():
            other = (
                "ages='interval' if the survivors were inspected again; or ages='exact' if the "
                "failures happened at these very ages"
            )
        raise DataError(
            "The table can be read in more than one way. Pass ages='once' if each row is of other "
            f"units, inspected once; or {other}."
        )
    if ages not in (None, "once"):
        if len(age) > 1 and not later.size and np.ptp(age):
            raise DataError(
                f"No two rows have the same covariates, so no unit is followed as ages={ages!r} "
                "says. Pass covariates=[] if all rows are of one group."
            )
        bad = np.zeros(len(age), bool)
        bad[later] = ~(summed if ages == "cumulative" else followed) | (age[later] == age[earlier])
        refuse(
            bad,
            lambda _: f"these cannot be the units of the inspection before, as ages={ages!r} says",
            "Pass ages='once' if each row is of other units, or add a column for their groups.",
        )
        if ages == "cumulative":
            new[later] -= failed[earlier]
            running[earlier] = 0
        else:
            running[earlier] -= inspected[later]
    lower = {"exact": age, "interval": before, "cumulative": before}.get(ages or "once", 0.0)
    return gather((lower, age, new, rows), (age, np.inf, running, rows)), AGES[ages or "once"]
