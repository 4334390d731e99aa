"""Lifetime data as plain arrays and JSON values, and back."""

from __future__ import annotations

from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..data.covariates import plain
from ..data.lifetimes import LifetimeData
from ..data.schemes import Scheme
from ..data.table import COLUMNS
from .values import decode, encode


def _pack_column(column: pd.Series) -> tuple[np.ndarray, dict[str, Any]]:
    about = {"name": encode(column.name), "dtype": str(column.dtype)}
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiubmM":
        values = column.to_numpy()
        return values if values.dtype.kind in "fiu" else values.astype(np.int64), about
    if isinstance(column.dtype, pd.ArrowDtype):
        about["arrow"] = _arrow_schema(column.dtype.pyarrow_dtype)
        column = plain(column) if "dictionary" in about["dtype"] else column
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = column.cat.codes.to_numpy(), column.cat.categories
        about |= {"ordered": bool(column.cat.ordered), "level_dtype": str(levels.dtype)}
    else:
        codes, levels = pd.factorize(column)
        if column.dtype == object and not all(type(x) is str for x in levels):
            # Equal values may read differently, as 5 and 5.0 do, and a term is named by one.
            codes = pd.factorize(column.map(repr, na_action="ignore"))[0]
            levels = column[codes >= 0].iloc[np.unique(codes[codes >= 0], return_index=True)[1]]
    encoded = [encode(x) for x in levels]
    as_text = any(
        type(y) is str and type(x) is not str for x, y in zip(levels, encoded, strict=True)
    )
    if as_text and "ordered" not in about:
        # As text these levels would sort otherwise, so a category keeps their order.
        return _pack_column(column.astype("category"))
    return codes.astype(np.int64), {**about, "levels": encoded}


def _arrow_schema(kind: Any) -> str:
    return b64encode(pa.schema([("", kind)]).serialize()).decode()


def _typed(values: Any, dtype: Any) -> pd.Series:
    """Return objects as a column of a dtype, or as they are if that cannot hold them."""
    column = pd.Series(values, dtype=object)
    try:
        return column.astype(dtype)
    except (TypeError, ValueError, NotImplementedError):
        return column


def _unpack_column(values: np.ndarray, about: Mapping[str, Any]) -> Any:
    if "levels" not in about:
        return values.astype(np.dtype(about["dtype"]))
    levels, dtype = [decode(x) for x in about["levels"]], about["dtype"]
    if "arrow" in about:
        dtype = pd.ArrowDtype(pa.ipc.read_schema(pa.py_buffer(b64decode(about["arrow"]))).types[0])
    if "order" in about:
        return pd.Categorical.from_codes(values, levels).reorder_categories(about["order"])
    if "ordered" not in about:
        return _typed(np.fromiter([*levels, None], object)[values], dtype)
    known = _typed(levels, about["level_dtype"]) if "level_dtype" in about else levels
    column = pd.Categorical.from_codes(values, known, ordered=about["ordered"])
    if "arrow" in about:
        return pd.Series(pa.array(column).cast(dtype.pyarrow_dtype), dtype=dtype)
    return column


def pack(data: LifetimeData) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """Return an array for each column, and all else as JSON values."""
    arrays, columns, modes = data._table.arrays, [], []
    if (mode := data._table.mode) is not None:
        arrays["mode"], modes = mode.codes.astype(np.int64), list(mode.categories)
    if (table := data.covariates) is not None:
        for index in range(table.shape[1]):
            arrays[f"covariate_{index}"], about = _pack_column(table.iloc[:, index])
            columns.append(about)
    scheme = None if data.scheme is None else data.scheme.to_dict()
    labels = {"unit": data.unit, "name": data.name, "notes": list(data.notes)}
    return arrays, {**labels, "scheme": scheme, "covariates": columns, "modes": modes}


def unpack(arrays: Mapping[str, np.ndarray], about: Mapping[str, Any]) -> LifetimeData:
    """Invert `pack`."""
    covariates = {
        decode(column["name"]): _unpack_column(arrays[f"covariate_{index}"], column)
        for index, column in enumerate(about["covariates"])
    }
    columns: dict[str, Any] = {name: arrays.get(name) for name in COLUMNS}
    mode = pd.Categorical.from_codes(arrays["mode"], about["modes"]) if "mode" in arrays else None
    data = LifetimeData.interval(**columns, covariates=covariates or None, mode=mode)
    scheme = about["scheme"] and Scheme.from_dict(about["scheme"])
    return data.replace(
        unit=about["unit"], name=about["name"], notes=tuple(about["notes"]), scheme=scheme
    )
