"""The data sets that come with the package."""

from __future__ import annotations

import difflib
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .checks import DataError
from .lifetimes import LifetimeData

if TYPE_CHECKING:
    import pandas as pd


class _About(NamedTuple):
    unit: str | None
    source: str
    description: str


_ROLES = ("time", "event", "lower", "upper", "count", "mode")
_CATALOGUE = {
    "aarset": _About(None, "Aarset (1987)", "Failures of devices; the hazard is bathtub-shaped"),
    "air_conditioning": _About(
        "hours", "Proschan (1963)", "Times between failures of an aircraft's air conditioning"
    ),
    "ball_bearings": _About(
        "million revolutions", "Lieblein & Zelen (1956)", "Fatigue of deep-groove ball bearings"
    ),
    "carbon_fibres_1mm": _About(
        "GPa", "Bader & Priest (1982)", "Tensile strengths of single carbon fibres, 1 mm long"
    ),
    "fatigue_21kpsi": _About(
        "1000 cycles", "Birnbaum & Saunders (1958, 1969)", "Fatigue of aluminium at 21,000 psi"
    ),
    "fatigue_31kpsi": _About(
        "1000 cycles", "Birnbaum & Saunders (1969)", "Fatigue of aluminium at 31,000 psi"
    ),
    "fatigue_31kpsi_paper_variant": _About(
        "1000 cycles",
        "Reconstructed from Chaudhary, Telee & Kumar (2022)",
        "fatigue_31kpsi with one value altered; only for reproducing that paper",
    ),
    "generator_fans": _About("hours", "Nelson (1982)", "Service of diesel generator fans"),
    "guinea_pigs": _About(
        "100 days", "Bjerkedal (1960)", "Survival of guinea pigs infected with tubercle bacilli"
    ),
    "heat_exchanger": _About(
        "years", "Meeker & Escobar (1998)", "Tubes found cracked at yearly inspections, by plant"
    ),
    "insulating_fluid": _About(
        "minutes", "Nelson (1972)", "Breakdown of an insulating fluid at four voltages (kilovolts)"
    ),
    "integrated_circuits": _About(
        "hours", "Meeker (1987)", "A life test with 28 early failures among 4,156 circuits"
    ),
    "motorettes": _About(
        "hours", "Nelson & Hahn (1972)", "Motor insulation at four temperatures (celsius)"
    ),
    "nepal_covid_deaths": _About(
        "deaths per day",
        "Ministry of Health and Population, Nepal (2020)",
        "Daily COVID-19 deaths; dependent counts, not lifetimes",
    ),
    "shock_absorbers": _About("km", "O'Connor (1985)", "Shock absorbers with two modes of failure"),
    "windshield": _About(
        "1000 hours", "Blischke & Murthy (2000)", "Aircraft windshields, failed and still in use"
    ),
    "windshield_failure": _About(
        "1000 hours", "Blischke & Murthy (2000)", "Only the failures of windshield"
    ),
    "windshield_service": _About(
        "1000 hours",
        "Blischke & Murthy (2000)",
        "The censored ages of windshield taken as failures; only for comparing with papers",
    ),
}


def _columns(name: str) -> dict[str, np.ndarray]:
    here = Path(__file__).resolve().parent
    # A wheel carries the files inside the package; a checkout keeps them at its top level.
    folder = here / "bundled" if (here / "bundled").is_dir() else here.parents[1] / "data"
    header, *lines = (folder / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    values = np.array([line.split(",") for line in lines]).T
    columns = zip(header.split(","), values, strict=True)
    return {name: x if name == "mode" else x.astype(float) for name, x in columns}


def load_dataset(name: str) -> LifetimeData:
    """Return a bundled data set, with its unit and name.

    Parameters
    ----------
    name : str
        A name listed by `datasets`. Case is ignored, and "-" or a space may stand for "_".

    Raises
    ------
    DataError
        If there is no such set; the message offers close names.
    """
    key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
    if key not in _CATALOGUE:
        close = [known for known in _CATALOGUE if len(key) > 2 and key in known]
        close = close or difflib.get_close_matches(key, _CATALOGUE)
        hint = f" Did you mean {' or '.join(map(repr, close))}?" if close else ""
        raise DataError(
            f"No bundled data set is called {name!r}.{hint} The sets are: {', '.join(_CATALOGUE)}."
        )
    if key == "windshield":
        failed, running = (_columns(f"windshield_{s}")["time"] for s in ("failure", "service"))
        columns = {
            "time": np.concatenate([failed, running]),
            "event": np.repeat([1.0, 0.0], [len(failed), len(running)]),
        }
    else:
        columns = _columns(key)
    rows = {role: columns.pop(role) for role in _ROLES if role in columns}
    build: Any = LifetimeData if "time" in rows else LifetimeData.interval
    return build(**rows, covariates=columns or None, unit=_CATALOGUE[key].unit, name=key)


def datasets() -> pd.DataFrame:
    """List the bundled data sets.

    Returns
    -------
    DataFrame
        Indexed by name, with the numbers of `units`, `failures` and `censored` units, the `unit`
        of measurement (empty if unknown), the `source` and a `description`.
    """
    from ..support.tables import Table

    rows = []
    for name, (unit, source, description) in _CATALOGUE.items():
        data = load_dataset(name)
        rows.append(
            (name, data.n, data.n_failures, data.n_censored, unit or "", source, description)
        )
    columns = ["name", "units", "failures", "censored", "unit", "source", "description"]
    return Table(rows, columns=columns).set_index("name").hiding(["units", "source"])
