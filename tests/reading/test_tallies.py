"""Inspection tables and warranty tables."""

import pandas as pd
import pytest

import lifetime_bayes as lb
from lifetime_bayes import DataError, read_data
from lifetime_bayes.cli import main

NEVADA = "Month,Shipped,Feb,Mar,Apr\nJan,200,2,4,7\nFeb,260,,3,5\nMar,310,,,4\n"


def test_each_unit_inspected_once():
    table = {"hours": [400, 1000, 1400], "inspected": [39, 53, 33], "failed": [0, 1, 1]}
    data = read_data(table)
    assert str(data) == "125 units: 2 left-censored, 123 right-censored (hours)"
    assert "inspected once" in repr(data)


def test_groups_are_followed_apart():
    table = {"time": [1, 2, 1, 2], "at risk": [9, 8, 5, 3], "failed": [1, 2, 2, 0]}
    data = read_data(table | {"plant": list("aabb")}, ages="interval")
    assert (data.n, data.n_failures) == (14, 5)
    assert data.count[data.covariates.plant == "b"].tolist() == [2, 3]
    with pytest.raises(DataError, match="cannot be the units"):
        read_data(table, ages="interval")


def test_a_column_that_differs_in_every_row_does_not_part_the_units():
    table = {"time": [1, 2], "at risk": [9, 8], "failed": [1, 2]}
    assert read_data(table | {"percent failed": [11, 25]}, ages="exact").n == 9
    with pytest.raises(DataError, match=r"covariates=\[\]"):
        read_data(table | {"inspector": ["a", "b"]}, ages="exact")
    assert read_data(table | {"inspector": ["a", "b"]}, ages="exact", covariates=[]).n == 9


def test_numbered_periods_have_the_unit_of_their_header(read):
    data = read("Week,Shipped,1,2\n1,100,3,3\n2,140,2,")
    assert data.unit == "weeks"
    assert "first week after" in repr(data)


@pytest.mark.parametrize(
    "content",
    [
        NEVADA,
        "Returns\nShip month,Qty shipped,2023-12,2024-01,2024-02,Total\n"
        "2023-11,200,2,4,7,13\n2023-12,260,0,3,5,8\n2024-01,310,0,0,4,4\nTotal,770,2,7,16,25",
        ",Sold,Nov-23,Dec-23,Jan-24,Feb-24\nNov-23,200,0,2,4,7\nDec-23,260,-,0,3,5\nJan-24,310,-,-,0,4",
        "Month;Shipments;Jan;Feb;Mar\n01.12.2023;200;2;4;7\n01.01.2024;260;;3;5\n01.02.2024;310;;;4",
        "Shipped,Feb,Mar,Apr\n200,2,4,7\n260,,3,5\n310,,,4",
        "Month,Shipped,1,2,3\nJan,200,2,4,7\nFeb,260,3,5,\nMar,310,4,,",
        "Period,Shipped,2,3,4\n1,200,2,4,7\n2,260,,3,5\n3,310,,,4",
    ],
)
def test_layouts_of_one_warranty_table(read, content):
    assert read(content) == read(NEVADA)


@pytest.mark.parametrize(
    ("ages", "expected", "said"),
    [(None, [1.619466, 16.0628], "from 0 to 1"), ("exact", [2.736006, 7.400247], "exactly age 1")],
)
def test_warranty_fits_agree_with_scipy(read, ages, expected, said):
    data = read(NEVADA, ages=ages)
    assert (data.n, data.n_failures, data.unit) == (770, 25, "months")
    assert said in repr(data)
    assert list(lb.fit_classical(data, "weibull").params) == pytest.approx(expected, 1e-5)


def test_frames_with_months_as_their_index(read):
    months = pd.period_range("2024-01", periods=4, freq="M")
    frame = pd.DataFrame([[2, 4, 7], [0, 3, 5], [0, 0, 4]], months[:3], months[1:])
    assert read_data(frame.assign(shipped=[200, 260, 310])) == read(NEVADA)


def test_running_totals_and_returns_in_the_month_of_shipment(read):
    summed = "Month,Shipped,Feb,Mar,Apr\nJan,200,2,6,13\nFeb,260,,3,8\nMar,310,,,4\n"
    assert read(summed, ages="cumulative") == read(NEVADA)
    data = read("Month,Shipped,Jan,Feb\nJan,20,1,2\nFeb,30,,3")
    assert data.lower.tolist() == [0, 0.5, 1.5, 0, 0.5]
    assert data.count.tolist() == [1, 2, 17, 3, 27]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (NEVADA.replace("200", "12"), "line 2: 13 units came back, of only 12"),
        (NEVADA.replace("310,,", "310,1,"), "line 4: .*before they were shipped"),
        (NEVADA.replace("Apr", "May"), "months in a row"),
        (NEVADA.replace("Jan", "Dec"), "line 2: .*not in the table"),
        (NEVADA.replace(",4,7", ",4.5,7"), "line 2: .*not a number of units"),
        ("Shipped,1,2\n20,1,2\n30,0,3", "ages or calendar months"),
    ],
)
def test_faulty_warranty_tables(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_command_line(tmp_path, capsys):
    (path := tmp_path / "returns.csv").write_text(NEVADA.replace("Shipped", "Built"))
    options = ["--family", "weibull", "--sampler", "smc", "--seed", "1"]
    assert main(["fit", str(path), "--shipped", "Built", "--ages", "exact", *options]) == 0
    said = "".join(capsys.readouterr())
    assert "770 units" in said
    assert "exactly age 1" in said
