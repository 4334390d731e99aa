"""Tables in which one unit has several rows, each a stretch of its life."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..data import checks, episodes
from ..data.checks import DataError, quote
from .cells import Cells, distinct, is_missing
from .roles import Assignment


def find_id(found: Assignment) -> None:
    """Take a column of repeated names of units, in a layout that has entry and exit times."""
    if found.convention and found.has("entry") and found.has("time") and "entry" not in found.given:
        repeated = [n for n in found.named("id") if _repeats(found, n)]
        found.take("id", repeated)


def _repeats(found: Assignment, name: Any) -> bool:
    return len(distinct(found.columns[name])) < len(found.columns[name])


def joined(rows: dict[str, Any], found: Assignment, cells: Cells) -> dict[str, Any]:
    """Turn the arguments of `LifetimeData` for episodes into those for units."""
    name = found.roles["id"]
    if not {"entry", "time"} <= rows.keys():
        raise DataError(
            "id= joins rows that each have a first and a last age, and end in a failure or not. "
            "Name those columns with entry=, time= and event=."
        )
    ids = np.array([None if is_missing(x) else x for x in cells.columns[name]], object)
    event = rows.get("event", np.ones(len(ids), bool))
    try:
        units = episodes.fold(ids, rows["entry"], rows["time"], event, rows["covariates"])
    except DataError as error:
        raise DataError(
            f"in the rows that share {quote(name)}, {error.problem} To take each row as a unit "
            f"of its own that entered late, pass ignore={name!r}.",
            error.row,
        ) from None
    last = units.pop("last")
    cells.notes.append(f"Rows that share {quote(name)} are stretches of one unit's life.")
    if "count" in rows:
        rows["count"] = checks.as_counts(rows["count"], "count")
    others = (role for role in ("count", "cutoff", "mode") if rows.get(role) is not None)
    return units | {role: np.asarray(rows[role])[last] for role in others}
