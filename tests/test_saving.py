"""Saved fits open whole, and other files get a clear error."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import arviz as az
import h5py
import numpy as np
import pandas as pd
import pytest

import lifetime_bayes as lb
from lifetime_bayes.files import write_csv

SAVED = Path(__file__).parent / "saved"
G = lb.generators
TABLE = pd.DataFrame(
    {
        "load/kN": [1.0, 1, 2, 2, 3, 3, 4, 4],
        "site": pd.Categorical(list("nsnsnsns"), ["s", "n"], ordered=True),
        "remark": ["=1+1", None, "\N{GREEK SMALL LETTER MU}m", "", "a", "a", "a", "a"],
        "checked": [True, False] * 4,
        "day": pd.date_range("2020-01-01", periods=8),
        "lot": pd.array([1, None, 3, 4, 5, 6, 7, 8], dtype="Int64"),
    }
)
MIXED = lb.LifetimeData.interval(
    [9, 0, 5, 6, 2, 3, 1, 2], [9, 8, np.inf, 7, 2, 3, 1, 2], [0, 0, 1] + [0] * 5, None, TABLE
).replace(unit="h", name="\N{GREEK SMALL LETTER MU} test", notes=("Read from a table.",))


def assert_same(loaded, fit, at=None):
    assert (loaded.data, loaded.family, loaded.priors) == (fit.data, fit.family, fit.priors)
    assert repr(loaded) == repr(fit)
    assert loaded.estimates().equals(fit.estimates())
    assert loaded.diagnostics.table.equals(fit.diagnostics.table)
    assert loaded.survival([1, 3], at).identical(fit.survival([1, 3], at))
    assert loaded.posterior_predictive(2, seed=1) == fit.posterior_predictive(2, seed=1)


def test_composed_family_and_scheme(quick_fit, tmp_path):
    family = G.Exponentiated(G.MarshallOlkin(lb.MOIPL.bind(beta=1), delta={"w": -1}), a=2)
    data = lb.LifetimeData.progressive([1, 2, 3, 5], [1, 0, 2, 1])
    fit = quick_fit(data, family, {"alpha": lb.priors.Reciprocal(0.1, 9), "delta": 2})
    fit.save(tmp_path / "fit.nc")
    assert_same(lb.load(tmp_path / "fit.nc"), fit)
    opened = az.from_netcdf(tmp_path / "fit.nc")
    assert az.loo(opened).elpd == az.loo(fit.idata).elpd


@pytest.mark.parametrize("priors", [None, "independent", {"survival[4]": lb.priors.Beta(3, 2)}])
def test_priors_are_kept(quick_fit, tmp_path, priors):
    fit = quick_fit(MIXED, "weibull", priors)
    fit.save(tmp_path / "fit.nc")
    assert_same(lb.load(tmp_path / "fit.nc"), fit)


def test_regression_in_another_process(quick_fit, tmp_path):
    path, at = tmp_path / "fit.nc", {"load/kN": 2.5, "site": "n"}
    fit = quick_fit(MIXED, "weibull", formula="log(`load/kN`) + site")
    fit.save(path)
    loaded = lb.load(path)
    assert_same(loaded, fit, at)
    pd.testing.assert_frame_equal(loaded.data.covariates, MIXED.covariates)
    loaded.save(path)
    code = f"import lifetime_bayes as lb; fit = lb.load({str(path)!r})\n"
    code += f"print(fit.survival(3, {at}).mean().item())"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert float(printed) == fit.survival(3, at).mean()


@pytest.mark.filterwarnings("ignore::lifetime_bayes.FitWarning")
def test_a_failed_fit_stays_failed(quick_fit, tmp_path):
    fit = quick_fit([1, 2, 4], "moipl", {"beta": lb.priors.Reciprocal()})
    fit.save(tmp_path / "fit.nc")
    assert lb.load(tmp_path / "fit.nc").diagnostics.problems == fit.diagnostics.problems != ()


def test_own_baseline_is_passed_again(quick_fit, tmp_path):
    own = lb.define_baseline()(lambda m, log_t, rate: (log_t + m.log(rate), m.log(rate)))
    fit, path = quick_fit([1, 2, 4], own), tmp_path / "fit.nc"
    fit.save(path)
    assert_same(lb.load(path, own), fit)
    with pytest.raises(ValueError, match="family="):
        lb.load(path)
    for other in (lb.Weibull, lb.Weibull.bind(k=2, scale="rate")):
        with pytest.raises(ValueError, match="is not the family"):
            lb.load(path, other)


@pytest.mark.parametrize("name", ["format_1", "format_1_regression"])
def test_files_of_format_1_still_open(name):
    fit, expected = lb.load(SAVED / f"{name}.nc"), json.loads((SAVED / f"{name}.json").read_text())
    assert (str(fit.data), repr(fit.family), fit.seed) == tuple(expected["about"])
    assert fit.estimates().SELF.to_dict() == pytest.approx(expected["means"], rel=1e-12)
    assert fit.quantile(0.1, expected["at"]).median() == pytest.approx(expected["b10"], rel=1e-9)
    assert fit.diagnostics.ok


def test_other_files_are_refused(tmp_path):
    path, whole = tmp_path / "fit.nc", (SAVED / "format_1.nc").read_bytes()
    for content, message in (
        (b"time\n1\n", "not a fit"),
        (b"", "not a fit"),
        (whole[:9000], "damaged"),
    ):
        path.write_bytes(content)
        with pytest.raises(lb.FileFormatError, match=message):
            lb.load(path)
    az.from_dict({"posterior": {"x": np.ones((2, 9))}}).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(lb.FileFormatError, match="not a fit"):
        lb.load(path)
    shutil.copy(SAVED / "format_1.nc", path)
    with h5py.File(path, "r+") as file:
        file["observed_data/lower"][0] += 1
    with pytest.raises(lb.FileFormatError, match="damaged"):
        lb.load(path)
    with h5py.File(path, "r+") as file:
        file.attrs["lifetime_bayes_format"] = 99
    with pytest.raises(lb.FileFormatError, match="Upgrade"):
        lb.load(path)


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = shutil.copy(SAVED / "format_1.nc", tmp_path / "fit.nc")
    fit = lb.load(path)
    fit.idata.attrs["unwritable"] = {"a": 1}
    with pytest.raises(TypeError):
        fit.save(path)
    assert path.read_bytes() == (SAVED / "format_1.nc").read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_text_stays_text_in_csv(tmp_path):
    table = pd.DataFrame({"=a": [-1.5], "b": ["@SUM(A1)"]}, pd.Index(["-2+3"], name="row"))
    write_csv(table, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "row,'=a,b\n'-2+3,-1.5,'@SUM(A1)\n"
