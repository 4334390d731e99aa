"""Results as JSON and CSV."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..bayes.posterior import Posterior
from ..data import LifetimeData
from ..support.files import write_atomically, write_csv


def _plain(value: Any) -> Any:
    """Convert to what strict JSON holds: NaN becomes null, and an infinity its name."""
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("index"))
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def _json(value: Any) -> str:
    return json.dumps(_plain(value), indent=2, allow_nan=False)


def print_json(value: Any) -> None:
    """Print tables and dictionaries as one JSON document."""
    print(_json(value))


def write(path: Path, table: pd.DataFrame, document: Any) -> None:
    """Write `table` to a path that ends in .csv, or else `document` as JSON."""
    if path.suffix.lower() == ".csv":
        write_csv(table, path)
        return
    with write_atomically(path) as temporary:
        Path(temporary).write_text(_json(document) + "\n", encoding="utf-8")


def describe_data(data: LifetimeData) -> dict[str, Any]:
    """Return what was understood of the data."""
    counts = {"units": data.n, "failures": data.n_failures, "censored": data.n_censored}
    words = {"description": str(data), "notes": data.notes}
    scheme = data.scheme and data.scheme.to_dict()
    return {"name": data.name, "unit": data.unit, **counts, "scheme": scheme, **words}


def describe_fit(fit: Posterior, estimates: pd.DataFrame) -> dict[str, Any]:
    """Return a fit's settings, verdict and estimates."""
    checks = fit.diagnostics
    return {
        "family": fit.family.name,
        "cautions": list(fit.cautions),
        "data": describe_data(fit.data),
        "priors": {name: str(prior) for name, prior in fit.priors.items()},
        "sampler": fit.sampler,
        "seed": fit.seed,
        "diagnostics": {"ok": checks.ok, **vars(checks)},
        "log_evidence": fit.log_evidence,
        "log_evidence_error": fit.log_evidence_error,
        "estimates": estimates,
    }
