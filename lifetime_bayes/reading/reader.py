"""`read_data`: lifetimes from a file, a frame or another library's arrays."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..data import LifetimeData, as_data
from ..data.checks import DataError, is_sequence
from . import sources
from .assembly import Assembly, drop_unused_rows
from .cells import is_missing
from .columns import assign_columns
from .conventions import stack_lists
from .headers import key
from .tallies import AGES
from .totals import drop_labelled

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}


def read_data(
    path_or_dataframe: Any,
    time: Any = None,
    event: Any = None,
    *,
    censored: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    entry: str | None = None,
    count: str | None = None,
    start: str | None = None,
    end: str | None = None,
    covariates: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] | None = None,
    failed: Any = None,
    until: str | datetime.date | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    totals: bool | None = None,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    name: str | None = None,
    cutoff: str | float | None = None,
    mode: str | None = None,
    inspected: str | None = None,
    failures: str | None = None,
    shipped: str | None = None,
    ages: str | None = None,
    id: str | None = None,
) -> LifetimeData:
    """Read lifetimes from a text file, a workbook, a frame or arrays.

    Columns are found under their usual names, and the way the file is written is found from its
    content. An argument is needed only where the table can be read two ways. The result's
    ``notes`` say what was understood, and which rows were skipped.

    Parameters
    ----------
    path_or_dataframe : str, path, DataFrame, dict, array-like or scipy.stats.CensoredData
        A CSV, TSV or xlsx file or a list of numbers; a pandas or polars frame; or, as in
        lifelines, ``read_data(durations, event_observed)``.
    time, event, lower, upper, entry, count : str, optional
        The columns that play these parts in `LifetimeData`, if they have other names.
    censored : str, optional
        In place of `event`, a column in which 1 means still running and 0 means failed.
    start, end : str, optional
        In place of `time`, columns of dates or of meter readings, whose difference is the age.
    covariates : str or list of str, optional
        Columns to keep as covariates. By default, all that are left over.
    ignore : str or list of str, optional
        Columns to leave out.
    failed : str, number or list, optional
        The codes of a failure in the event column. All others mean still running.
    until : str or date, optional
        The date on which the units with no end date, or a later one, were still running.
    dayfirst : bool, optional
        Whether 03/04/2024 is the 3rd of April.
    decimal : {".", ","}, optional
        The decimal mark. The other of the two may separate thousands.
    totals : bool, optional
        True if the last row holds totals; False if every row is data.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    delimiter, encoding : str, optional
        The character between a text file's columns, and its encoding, such as "cp1250".
    unit, name : str, optional
        Unit of time, by default the one in the header; ages from dates are converted to it.
        And a title; a file's title is by default its name without the extension.
    cutoff : str or float, optional
        The ages by which units had to fail to be known at all: a column, or one age for all.
        Beside dates, this and `entry` may be dates.
    mode : str, optional
        The column of failure modes. In it, "Censored" and the like mean still running.
    inspected, failures : str, optional
        For an inspection table, the numbers inspected and found failed at each `time`.
    shipped : str, optional
        For a warranty table, the numbers shipped. Columns headed by months hold the returns.
    ages : {"once", "interval", "exact", "cumulative"}, optional
        How such a table gives ages: each unit was inspected once; a failure lies between one
        inspection, or month, and the next; it lies at exactly that age; or as for "interval",
        but with running totals of failures.
    id : str, optional
        The units' names, where each row is a stretch of a life from `entry` to `time`; see
        `LifetimeData.episodes`.

    Returns
    -------
    LifetimeData

    Raises
    ------
    DataError
        If a value is unusable, naming the file's line (counted from 1) or the frame's row
        (counted from 0); if a meaning is unclear, naming the argument that settles it; or if the
        table has more than 2 million rows, 30 million cells or 250 MB.

    Examples
    --------
    >>> read_data({"Time (h)": [12, 19, 40], "Status": ["F", "F", "S"]})
    <LifetimeData: 3 units: 2 failed, 1 right-censored (hours); 3 rows>
      Times are in column 'Time (h)'.
      In column 'Status', 'F' means failed and 'S' means still running.
    """
    source = path_or_dataframe
    chosen = {"time": time, "event": event, "censored": censored, "lower": lower, "upper": upper}
    chosen |= {"entry": entry, "count": count, "start": start, "end": end, "cutoff": cutoff}
    chosen |= {"mode": mode, "inspected": inspected, "failures": failures, "shipped": shipped}
    chosen["id"] = id
    values: dict[str, Any] = {"failed": failed, "until": until, "dayfirst": dayfirst}
    values |= {"decimal": decimal, "totals": totals, "ages": ages}
    form: dict[str, Any] = {"sheet": sheet, "encoding": encoding, "delimiter": _mark(delimiter)}
    _check_choices(values)

    path = frame = cells = None
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))
    else:
        _refuse_unused(form, "files")
        if (frame := sources.as_frame(source)) is None:
            rest = {**chosen, "time": None, "event": None, "covariates": covariates}
            _refuse_unused({**rest, **values, "ignore": ignore}, "tables")
            data = _from_arrays(source, time, event)
            return data.replace(unit=unit or data.unit, name=name or data.name)
    try:
        if path is not None:
            anchors = (time, lower, start, shipped)
            wanted = {key(column) for column in anchors if isinstance(column, str)}
            cells = sources.file_cells(path, wanted, decimal=decimal, **form)
        else:
            cells = sources.frame_cells(frame)
        if not any(chosen.values()) and covariates is None and ignore is None:
            stack_lists(cells)
        found = assign_columns(cells, chosen, covariates, ignore, values)
        drop_labelled(cells, found.roles, totals)
        drop_unused_rows(cells, found)
        if path is not None:  # a column without a name may have held only the word "Total"
            for column in [c for c in found.free if str(c).startswith("column ")]:
                if all(map(is_missing, cells.columns[column])):
                    found.free.remove(column)
                    del cells.columns[column]
        data = Assembly(cells, found, unit, **values).build(frame)
    except DataError as error:
        if cells is None or error.row is None:
            raise DataError(f"{path}: {error.problem}" if path else error.problem) from None
        if path is None:
            raise DataError(error.problem, cells.lines[error.row]) from None
        raise DataError(f"{path}, {cells.where(error.row)}: {error.problem}") from None
    return data.replace(name=path.stem if path and name is None else name)


def _mark(delimiter: Any) -> str | None:
    if delimiter is None:
        return None
    mark = _DELIMITERS.get(str(delimiter), str(delimiter))
    if len(mark) != 1 or mark.isalnum() or mark in '"\r\n':
        raise DataError(f"delimiter={delimiter!r} must be one character, such as ';', or 'tab'.")
    return mark


def _check_choices(values: Mapping[str, Any]) -> None:
    if values["decimal"] not in (None, ".", ","):
        raise DataError(f"decimal={values['decimal']!r} must be '.' or ','.")
    if values["ages"] not in (None, *AGES):
        raise DataError(f"ages={values['ages']!r} must be one of {', '.join(map(repr, AGES))}.")
    for argument in ("dayfirst", "totals"):
        if not isinstance(values[argument], bool | None):
            raise DataError(f"{argument} must be True or False, not {values[argument]!r}.")


def _refuse_unused(arguments: Mapping[str, Any], purpose: str) -> None:
    if given := [argument for argument, value in arguments.items() if value is not None]:
        raise DataError(f"{given[0]}= is only for {purpose}.")


def _from_arrays(source: Any, time: Any, event: Any) -> LifetimeData:
    """Read arrays, for which the second argument of `read_data` is ``event_observed``."""
    if hasattr(source, "read"):
        raise DataError("read_data takes the path of a file, not an open file.")
    flags = [value for value in (time, event) if value is not None]
    if len(flags) > 1 or not all(map(is_sequence, flags)):
        raise DataError("Arrays have no column names. Pass read_data(durations, event_observed).")
    return LifetimeData(source, *flags) if flags else as_data(source)
