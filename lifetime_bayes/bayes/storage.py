"""A fit as one netCDF file: ArviZ's groups, and a JSON record of everything else."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._version import __version__
from ..data import serial
from ..distributions.family import Family
from ..distributions.registry import as_family, from_recipe
from ..files import PathLike, write_atomically
from . import priors as kinds
from .diagnostics import Diagnostics
from .effects import Effect
from .levels import Level
from .marginals import Default
from .result import Fit
from .sampling import Sample
from .stated import is_figure
from .target import Target, make_target

FORMAT = 2
_READABLE = (1, 2)
"""Format 2 adds kinds of prior, and is otherwise format 1."""

_FORMAT, _RECORD, _CHECKSUM = (f"lifetime_bayes_{key}" for key in ("format", "record", "checksum"))
_PRIORS = {
    kind.__name__: kind
    for kind in (
        kinds.Beta,
        kinds.Gamma,
        kinds.LogNormal,
        kinds.Normal,
        kinds.Reciprocal,
        kinds.Uniform,
        Default,
        Effect,
        Level,
    )
}
_TEXTS = ("problems", "retries", "notes")


class FileFormatError(ValueError):
    """A file that is not a saved fit, is damaged, or comes from a newer version."""


def _checksum(record: str, groups: Mapping[str, Any]) -> str:
    digest = hashlib.sha256(record.encode())
    for group in ("posterior", "unconstrained_posterior", "observed_data"):
        for name in sorted(groups[group].data_vars):
            digest.update(np.ascontiguousarray(groups[group][name].values, dtype="<f8").tobytes())
    return digest.hexdigest()


def _fingerprint(target: Target, positions: np.ndarray) -> list[float]:
    """Return a few log-likelihoods, by which a user's own family is recognised."""
    return target.log_likelihood(positions[:, 0, :5]).tolist()


def _record(fit: Fit, data: dict[str, Any]) -> dict[str, Any]:
    checks, design = fit.diagnostics, fit._target.design
    priors = {
        name: {"kind": type(x).__name__, "values": astuple(x)} if isinstance(x, kinds.Prior) else x
        for name, x in fit.priors.items()
    }
    return {
        "package_version": __version__,
        "family": {"name": fit.family.name, "recipe": fit.family.recipe},
        "fingerprint": _fingerprint(fit._target, fit._positions),
        "data": data,
        "priors": priors,
        "regression": {k: getattr(design, k) for k in ("formula", "effect", "group")}
        if design
        else None,
        "sampler": fit.sampler,
        "seed": fit.seed,
        "log_evidence": [fit.log_evidence, fit.log_evidence_error],
        "diagnostics": {
            **{key: getattr(checks, key) for key in (*_TEXTS, "divergences", "cross_checked")},
            "table": checks.table.to_dict("index"),
        },
    }


def save(fit: Fit, path: PathLike) -> None:
    """Write a fit; see `Fit.save`."""
    import xarray as xr

    arrays, about = serial.pack(fit.data)
    tree = fit.idata.copy()
    # What was added to idata is kept, but the draws and data are written as they were fitted.
    for group, original in fit._inference_data(pointwise=False).children.items():
        tree[group] = original.to_dataset()
    tree["observed_data"] = xr.Dataset({name: ("row", x) for name, x in arrays.items()})
    record = json.dumps(_record(fit, about))
    tree.attrs = {
        **tree.attrs,
        _FORMAT: FORMAT,
        _RECORD: record,
        _CHECKSUM: _checksum(record, tree),
    }
    with write_atomically(path) as temporary:
        tree.to_netcdf(temporary, engine="h5netcdf")


def _read(path: PathLike) -> tuple[Any, dict[str, Any]]:
    import xarray as xr

    with Path(path).expanduser().open("rb") as file:
        signature = file.read(4)
    foreign = FileFormatError(
        f"{path} is not a fit saved by lifetime_bayes. Make one by fit.save()."
    )
    damaged = FileFormatError(f"{path} is damaged or incomplete. Restore it, or fit again.")
    if signature != b"\x89HDF":
        raise foreign
    try:
        # Given a name, HDF5 would keep a damaged file open.
        with (
            Path(path).expanduser().open("rb") as file,
            xr.open_datatree(file, engine="h5netcdf") as opened,
        ):
            version = opened.attrs.get(_FORMAT)
            tree = opened.load() if version in _READABLE else None
        whole = tree is not None and _checksum(tree.attrs[_RECORD], tree) == tree.attrs[_CHECKSUM]
    except Exception as error:  # HDF5 reports damage as almost any kind of error
        raise damaged from error
    if version is None:
        raise foreign
    if tree is None:
        raise FileFormatError(
            f"{path} has format {version}, and lifetime_bayes {__version__} reads formats up to "
            f"{FORMAT}. Upgrade lifetime_bayes to open it."
        )
    if not whole:
        raise damaged
    return tree, json.loads(tree.attrs[_RECORD])


def _positions(target: Target, stored: Any) -> np.ndarray:
    from .inference_data import blocks

    arrays = {name: stored[name].values for name in stored.data_vars}
    for name, (_, _, members) in blocks(target).items():
        arrays |= dict(zip(members, np.moveaxis(arrays[name], -1, 0), strict=True))
    return np.array([arrays[name] for name in target.names])


def load(path: PathLike, family: Family | None = None) -> Fit:
    """Read a fit that `Fit.save` wrote. Nothing in the file is run as code.

    Parameters
    ----------
    path : str or path
    family : Family, optional
        Needed only for a family with a baseline or generator of your own.

    Returns
    -------
    Fit

    Raises
    ------
    FileFormatError
        If the file is not a saved fit, is damaged, or needs a newer version.
    """
    tree, record = _read(path)
    name, recipe = record["family"]["name"], record["family"]["recipe"]
    if family is None and recipe is None:
        raise ValueError(
            f"{path} is a fit of {name}, which has a formula of your own. Define it again, and "
            "pass it as load(path, family=...)."
        )
    chosen = from_recipe(recipe) if family is None else as_family(family)
    wrong = ValueError(f"{chosen!r} is not the family {name} that {path} was fitted with.")
    if len(set(chosen.parameters) - set(record["priors"])) > sum(map(is_figure, record["priors"])):
        raise wrong
    arrays = {key: x.values for key, x in tree["observed_data"].data_vars.items()}
    priors = {
        key: _PRIORS[x["kind"]](*x["values"]) if isinstance(x, dict) else x
        for key, x in record["priors"].items()
    }
    regression = record["regression"] or {"formula": None, "effect": "aft"}
    target = make_target(serial.unpack(arrays, record["data"]), chosen, priors, **regression)
    positions = _positions(target, tree["unconstrained_posterior"])
    pairs = zip(_fingerprint(target, positions), record["fingerprint"], strict=True)
    if family is not None and not all(math.isclose(*pair, rel_tol=1e-8) for pair in pairs):
        raise wrong
    checks = record["diagnostics"] | {key: tuple(record["diagnostics"][key]) for key in _TEXTS}
    checks["table"] = pd.DataFrame.from_dict(checks["table"], "index").rename_axis("parameter")
    stored = tree["sample_stats"].data_vars if "sample_stats" in tree.children else {}
    statistics = {key: x.values for key, x in stored.items()}
    sample = Sample(positions, statistics, Diagnostics(**checks), *record["log_evidence"])
    result = Fit(target, sample, record["sampler"], record["seed"])
    result.idata = tree
    return result
