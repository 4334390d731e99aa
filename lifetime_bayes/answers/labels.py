"""Draws with ArviZ's dimensions."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.design import as_conditions

if TYPE_CHECKING:
    import xarray as xr

DRAW = ("chain", "draw")


def labelled(values: np.ndarray, name: str, **points: Any) -> xr.DataArray:
    """Label an array as (chain, draw), followed by one dimension for each keyword."""
    import xarray as xr

    coords = {dim: np.arange(size) for dim, size in zip(DRAW, values.shape, strict=False)}
    return xr.DataArray(values, coords=coords | points, dims=[*DRAW, *points], name=name)


def condition_labels(at: Any) -> list[str]:
    """Name each row of conditions by its values."""
    rows = as_conditions(at)[0].to_dict("records")
    return [
        ", ".join(f"{k}={x:.10g}" if isinstance(x, float) else f"{k}={x}" for k, x in row.items())
        for row in rows
    ]
