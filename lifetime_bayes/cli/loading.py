"""The data that a command's options describe: a file or bundled set, and its censoring scheme."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

import numpy as np

from ..data import DataError, LifetimeData, load_dataset
from ..data.schemes import Scheme
from ..model.formulas.syntax import parse
from ..reading.cells import MAX_ROWS
from ..reading.reader import read_data
from .parser import READING, SCHEMES
from .values import parse_ancillary, parse_removals


def _needed(options: Namespace) -> list[str]:
    """Return the columns that the formula and the groups use."""
    group = getattr(options, "group", None)
    formulas = [options.formula, *parse_ancillary(options.ancillary).values()]
    columns = [name for text in formulas if text is not None for name in parse(text).columns]
    return sorted({*columns, *([] if group is None else [group])})


def _read(options: Namespace, needed: list[str]) -> LifetimeData:
    """Read the file of that name or, if there is none, the bundled set."""
    reading = {key: getattr(options, key) for key in READING}
    path = Path(options.data).expanduser()
    if (path.exists() and not path.is_dir()) or path.suffix or len(path.parts) > 1:
        given = reading["covariates"] or []
        reading["covariates"] = list(dict.fromkeys([*given, *needed])) or None
        try:
            return read_data(path, **reading)
        except DataError as error:
            message = str(error)
            for name in set(needed) - set(given):
                flag = "group" if name == getattr(options, "group", None) else "formula"
                message = message.replace(f"covariates={name!r}", f"{name!r} in --{flag}")
            raise DataError(message) from None
    try:
        data = load_dataset(options.data)
    except DataError as error:
        raise DataError(f"There is no file {options.data!r}. {error}") from None
    if used := [key for key, value in reading.items() if value is not None]:
        raise DataError(f"--{used[0]} is for files, and {options.data} is a bundled set.")
    return data


def _check_scheme(options: Namespace) -> None:
    """Require exactly the settings that the chosen scheme has."""
    given = [key for key in ("tau", "r", "removed", "n") if getattr(options, key) is not None]
    if options.scheme is None:
        if given:
            raise ValueError(f"--{given[0]} needs --scheme, one of {', '.join(SCHEMES)}.")
        return
    settings = SCHEMES[options.scheme]
    if extra := [key for key in given if key not in (*settings, "n")]:
        raise ValueError(f"--scheme {options.scheme} does not take --{extra[0]}.")
    lacking = [f"--{key}" for key in settings if key not in given]
    if options.scheme == "type-ii":  # which ends at the last listed failure by default
        lacking = [] if given else ["--r or --n"]
    if lacking:
        raise ValueError(f"--scheme {options.scheme} needs {' and '.join(lacking)}.")


def _censor(data: LifetimeData, options: Namespace, needed: list[str]) -> LifetimeData:
    """Take the listed times as the failures of a planned test."""
    if ((~data.exact | (data.entry > 0)) & (data.count > 0)).any() or data._table.truncated:
        raise DataError(
            f"--scheme is for plain failure times, but these data are already censored or "
            f"truncated ({data}). Leave it out."
        )
    if data.n > MAX_ROWS:
        raise DataError(f"--scheme takes at most {MAX_ROWS:,} failure times.")
    rows = np.repeat(np.arange(len(data)), data.count)
    settings = {key: getattr(options, key) for key in SCHEMES[options.scheme]}
    if "removed" in settings:
        settings["removed"] = parse_removals(options.removed)
    if "r" in settings and options.r is None:
        settings["r"] = data.n
    scheme = Scheme.from_dict({"kind": options.scheme.replace("-", "_"), **settings})
    result = scheme.record(data.lower[rows], options.n)
    notes = [note for note in data.notes if not note.startswith("No column marks censoring")]
    notes.append(f"The times are from a test of {result.n:,} units with the plan {scheme}.")
    if data.covariates is not None or data.modes:
        if result.n == data.n and "removed" not in settings:
            units = data._table.take(rows)
            result = LifetimeData.interval(
                result.lower, result.upper, covariates=units.covariates, mode=units.mode
            )
        elif needed:
            raise DataError(
                "The units that --scheme adds have no covariates. For a regression, list every "
                "unit in the file, with a column that says which failed."
            )
        else:
            notes.append("Any covariates and modes are left out, since the added units have none.")
    return result.replace(unit=data.unit, name=data.name, scheme=scheme, notes=notes)


def load_data(options: Namespace) -> LifetimeData:
    """Return the data that the reading, scheme and regression options describe."""
    _check_scheme(options)
    needed = _needed(options)
    data = _read(options, needed)
    return data if options.scheme is None else _censor(data, options, needed)
