"""The bundled sets, against their published sizes and summaries."""

from pathlib import Path

import pytest

from lifetime_bayes import fit_classical
from lifetime_bayes.data import DataError, catalogue, datasets, load_dataset
from lifetime_bayes.reading.reader import read_data

FILES = sorted((Path(__file__).parents[2] / "data").glob("*.csv"))


@pytest.mark.parametrize(
    ("name", "n", "mean", "unit"),
    [
        ("guinea_pigs", 72, 127.31 / 72, "100 days"),
        ("windshield_failure", 84, 214.826 / 84, "1000 hours"),
        ("windshield_service", 63, 131.372 / 63, "1000 hours"),
        ("air_conditioning", 30, 1788 / 30, "hours"),
        ("aarset", 50, 2284.3 / 50, None),
        ("fatigue_31kpsi", 101, 133.733, "1000 cycles"),
        ("fatigue_21kpsi", 101, 1400.91, "1000 cycles"),
        ("carbon_fibres_1mm", 56, 4.2606, "GPa"),
    ],
)
def test_published_summaries(name, n, mean, unit):
    data = load_dataset(name)
    assert (data.n_failures, data.unit, data.name) == (n, unit, name)
    assert data.lower.mean() == pytest.approx(mean, rel=2e-5)


@pytest.mark.parametrize(
    ("name", "k", "scale", "loglik"),
    [
        ("heat_exchanger", 1.34551502, 23.6199244, -54.4147053),
        ("integrated_circuits", 0.200165958, 9.47570975e13, -303.031625),
        ("shock_absorbers", 3.16047027, 27718.7182, -123.995361),
    ],
)
def test_field_records_give_the_weibull_fits_of_scipy(name, k, scale, loglik):
    ml = fit_classical(load_dataset(name), "weibull")
    assert [*ml.params, ml.loglik] == pytest.approx([k, scale, loglik], rel=1e-5)


def test_windshield_censors_the_service_times():
    data = load_dataset("windshield")
    assert str(data) == "147 units: 84 failed, 63 right-censored (1000 hours)"
    assert data.lower[data.right].sum() == pytest.approx(131.372)


def test_motorettes_keep_their_temperatures():
    temperatures = load_dataset("Motorettes").covariates["celsius"]
    assert temperatures.value_counts().to_dict() == {150: 10, 170: 10, 190: 10, 220: 10}


def test_catalogue_lists_every_file():
    table = datasets()
    assert set(table.index) == {file.stem for file in FILES} | {"windshield"}
    assert table.loc["generator_fans"].tolist()[:5] == [70, 12, 58, "hours", "Nelson (1982)"]


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_reading_a_file_gives_the_bundled_set(file):
    bundled = load_dataset(file.stem)
    mode = "mode" if bundled.modes else None
    assert read_data(file, unit=bundled.unit, mode=mode) == bundled


def test_files_inside_an_installed_package_come_first(tmp_path, monkeypatch):
    (tmp_path / "bundled").mkdir()
    (tmp_path / "bundled" / "aarset.csv").write_text("time\n42\n")
    monkeypatch.setattr(catalogue, "__file__", str(tmp_path / "catalogue.py"))
    assert load_dataset("aarset").lower.tolist() == [42]


@pytest.mark.parametrize(("typed", "meant"), [("ginea_pig", "guinea_pigs"), ("fans", "generator")])
def test_unknown_name_offers_close_ones(typed, meant):
    with pytest.raises(DataError, match=f"Did you mean '{meant}"):
        load_dataset(typed)
