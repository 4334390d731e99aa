"""read_data reads a table right or says what settles it."""

import numpy as np
import pandas as pd
import pytest

from lifetime_bayes.data import DataError, LifetimeData
from lifetime_bayes.reading.reader import read_data


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("time,event\n1.5,1\n20,0\n", {}),
        ("\ufeff Time , EVENT\r\n1.5, TRUE\r\n\r\n2E1, false\r\n,\r\n", {}),
        ('event,time,\r"1","1.5",\r0,20,', {}),
        ("lower,upper\n1.5,1.5\n20,Inf\n", {}),
        ("time,censored\n1.5,0\n20,1\n", {"censored": "censored"}),
        ("time,censored\n1.5,1\n20,0\n", {"event": "censored"}),
        ("time,event,qty\n1.5,1,1\n20,0,1\n", {"count": "qty"}),
        ("id,time,event\na,1.5,1\nb,20,0\n", {"ignore": "id"}),
        ("id,time,event\na,1.5,1\nb,20,0\n", {"covariates": []}),
    ],
)
def test_spellings_of_one_table(read, content, options):
    assert read(content, **options) == LifetimeData([1.5, 20], [1, 0])


@pytest.mark.parametrize("content", ["1.5\n20", "\ufeff1.5\n20\n\n", "time\n1.5\n20\n"])
def test_single_column_keeps_its_first_value(read, content):
    assert read(content) == LifetimeData([1.5, 20])


def test_covariates_are_numbers_only_if_the_whole_column_is(read):
    data = read("time,volts,site\n1,5,NA\n2,,07\n3,7,b\n", covariates=["volts", "site"])
    np.testing.assert_array_equal(data.covariates["volts"], [5, np.nan, 7])
    assert data.covariates["site"].tolist() == ["NA", "07", "b"]


def test_to_frame_reads_back_directly_and_from_a_file(read):
    data = LifetimeData.interval(
        [0, 0.1 + 0.2, 4], [2, np.inf, 4], [0, 0.25, 1], [3, 0, 1], {"site": ["a", "b,c", "d"]}
    )
    assert read_data(data.to_frame()) == data
    assert read(data.to_frame().to_csv(index=False)) == data


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("t,x\n1,0\n", {"time": "t", "covariates": []}, "event='x'.*censored='x'.*ignore="),
        ("time,censored\n1,0\n", {}, "two ways.*censored='censored'"),
        ("time,event,censored\n1,0,0\n", {}, "two ways"),
        ("time,event,start\n5,0,1\n", {}, "entry='start'"),
        ("time,lower,upper\n1,1,2\n", {}, "only one form"),
        ("lower\n1\n", {}, "two columns"),
        ("time,time\n1,2\n", {}, "Two columns"),
        ("time,Time\n1,2\n", {}, "look alike"),
        ("time\n1\n", {"event": "status"}, "event='status' does not name"),
        ("time\n1\n", {"event": [1]}, "name of a column"),
        ("a\n1\n", {"time": "a", "event": "a"}, "named twice"),
        ("time,a,b\n1,1,0\n", {"event": "a", "censored": "b"}, "only one"),
        ("time,c\n1,2\n", {"censored": "c"}, "line 2: censored is '2'"),
        ("time,event\n\n1,1\n-2,1\n", {}, "lives.csv, line 4: time is -2"),
        ("NA\n2\n", {}, "line 1: time is missing"),
        ("about 12\n2\n", {}, "No column is called 'time'"),
        ('time\n"1,234"\n', {}, "line 2: .*two ways.*decimal="),
        ("time\n1_0\n", {}, "line 2: .*text"),
        ("1,5\n2,5\n", {}, "no column names"),
        ('time\n"1\n2\n', {}, "Line 2 is not CSV"),
        ("time\n", {}, "no units"),
        ("\n", {}, "is empty"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(DataError, match=message):
        read(content, **options)


def test_dataframe_rows_are_counted_by_position():
    with pytest.raises(DataError, match=r"Row 1 \(counting from 0\): time is missing"):
        read_data(pd.DataFrame({"time": [1, None]}, index=[7, 3]))


def test_other_sources_are_refused(tmp_path):
    with pytest.raises(DataError, match="Cannot read"):
        read_data(tmp_path / "absent.csv")
    with pytest.raises(DataError, match="no column names"):
        read_data([1, 2], time="hours")


def test_unit_argument_cannot_contradict_the_header():
    table = {"time (h)": [10, 20], "status": ["F", "S"]}
    assert read_data(table, unit="hours").unit == "hours"
    with pytest.raises(DataError, match="not converted"):
        read_data(table, unit="days")
