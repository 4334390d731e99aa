"""Records as other programs lay them out are read with no options."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lifetime_bayes as lb
from lifetime_bayes import DataError, LifetimeData, read_data

INF = np.inf


def rows(data):
    return np.array([data.lower, data.upper, data.entry, data.count]).T.tolist()


def weibull(data):
    return list(lb.fit_classical(data, "weibull").params)


EVERY_KIND = [[0, 5, 0, 2], [5, 10, 0, 3], [7, 7, 0, 1], [10, INF, 0, 40]]


@pytest.mark.parametrize(
    "content",
    [
        "Lower Upper Event Count\n5 5 Left 2\n5 10 Interval 3\n7 7 Failed 1\n10 10 Right 40",
        "HoursL HoursU Status Weight\n0 5 L-Censored 2\n5 10 Bin 3\n7 7 Exact 1\n10 -1 Right 40",
        "lower,upper,censoring,n\nNA,5,left,2\n5,10,interval,3\n7,NA,failure,1\n10,NA,right,40",
        "lower,upper,status,qty\n5,,L,2\n5,10,I,3\n7,7,F,1\n10,,R,40",
        "Start\tEnd\tFrequency\n*\t5\t2\n5\t10\t3\n7\t7\t1\n10\t*\t40",
        "Start Time,End Time,Count\n.,5,2\n5,10,3\n7,7,1\n10,.,40",
        "Start,End,Censor,Freq\n*,5,Left,2\n5,10,Interval,3\n7,7,Exact,1\n10,*,Right,40",
        "ltime,rtime,count\n.,5,2\n5,10,3\n7,7,1\n10,.,40",
        "Time1,Time2,Freq\n,5,2\n5,10,3\n7,7,1\n10,,40",
        "left,right,count\nNA,5,2\n5,10,3\n7,7,1\n10,NA,40",
        "L,R,count\n0,5,2\n5,10,3\n7,7,1\n10,Inf,40",
        "Number in State,Last Inspected,State F or S,State End Time\n"
        "2,0,F,5\n3,5,F,10\n1,7,F,7\n40,5,S,10",
        '"","time1","time2","status","n"\n"1",5,1,2,2\n"2",5,10,3,3\n"3",7,1,1,1\n"4",10,1,0,40',
        "xl,xr,c,n\n5,5,-1,2\n5,10,2,3\n7,7,0,1\n10,10,1,40",
        'time,count\n<5,2\n"[5, 10]",3\n7,1\n>10,40',
        "time;count\n5-;2\n5-10;3\n7;1\n10+;40",
        "time;status;count\n≤ 5;F;2\n(5, 10];F;3\n7;F;1\n10;S;40",
    ],
)
def test_every_kind_of_censoring(read, content):
    assert rows(read(content)) == EVERY_KIND


@pytest.mark.parametrize(
    "content",
    [
        "Years\tEvent\tCount\n2.\tFailure\t1.\n5.\tFailure\t2.\n9.\tRight\t30.",
        "\tKilocycles\tEvent\t\tCount\n\t2\tFailed\t\t1\n\t5\tFailed\t\t2\n\t9\tSuspended\t30",
        "Days Event Count\n2\tDead\t1\n5 Dead 2\n9\tAlive 30",
        "Days\tEvent\tCount\n2\tDead\t1\n5 Dead 2\n9\tAlive 30",
        "Thousands of miles,Event,Number\n2,Repair,1\n5,Repair,2\n9,Survived,30",
        "time,quantity,category\n2,1,F\n5,2,F\n9,30,C",
        "event time,censor code,number of events\n2,0,1\n5,0,2\n9,1,30",
        "event time,censor code,number of events\n2,F,1\n5,F,2\n9,RC,30",
        "failures,number of failures,right censored,number of right censored\n2,1,9,30\n5,2,,",
        "Number in State,State F or S,State End Time (hr)\n1,F,2\n2,F,5\n30,S,9",
        "Time,Censor,Frequency\n2,Failed,1\n5,Failed,2\n9,Censored,30",
        "studytime,died,count,age\n2,1,1,61\n5,1,2,65\n9,0,30,59",
        "Status,Survival_in_days,count,Age_in_years\nTrue,2,1,69\nTrue,5,2,64\nFalse,9,30,38",
        "x,c,n\n2,0,1\n5,0,2\n9,1,30",
        '"time" "status" "n"\n"4" 2 1 1\n"7" 5 1 2\n"9" 9 0 30',
        "time,event,count\n2,1E+00,1\n5,1.00E+00,2\n9,0E+00,30",
        "time,event,count\nms,,\n\uff12,1,1\n5,1,2\n9,0,30",
        "Hours,Mode,Count\n2,wear,1\n5,crack,2\n9,Censored,30",
    ],
)
def test_counted_failures_and_survivors(read, content):
    assert rows(read(content)) == [[2, 2, 0, 1], [5, 5, 0, 2], [9, INF, 0, 30]]


@pytest.mark.parametrize(
    "content",
    [
        "_t0,_t,_d,_st\n0,5,1,1\n2,8,0,1\n,,,0\n3,9,1,1\n",
        "ageentry,age,death\n0,5,1\n2,8,0\n3,9,1",
        "start,stop,status\n0,5,1\n2,8,0\n3,9,1",
        "enter,exit,event\n0,5,1\n2,8,0\n3,9,1",
        "t0,t,event\n0,5,1\n2,8,0\n3,9,1",
        "time0,time1,died\n0,5,1\n2,8,0\n3,9,1",
        "tstart,tstop,event\n0,5,1\n2,8,0\n3,9,1",
        "x,c,tl,tr\n5,0,-inf,inf\n8,1,2,inf\n9,0,3,inf",
        'y\n"(0,5]"\n"(2,8+]"\n"(3,9]"',
        "Hours Event TrunTime TrunType\n5 Fail 0 Left\n8 Right 2 Left\n9 Fail 3 Left",
        "installed,entry date,removed,status\n2020-01-05,2020-01-03,2020-01-10,F\n"
        "2020-01-01,2020-01-03,2020-01-09,S\n2019-12-31,2020-01-03,2020-01-09,F",
    ],
)
def test_late_entry(read, content):
    assert rows(read(content)) == [[5, 5, 0, 1], [8, INF, 2, 1], [9, 9, 3, 1]]


def test_fits_agree_with_scipy(read):
    table = {"lower": [0, 500, 1000, 1000, 1500], "upper": [500, 1000, 1000, 1500, 1500]}
    table |= {"status": list("FFFFS"), "count": [4, 7, 1, 9, 30]}
    for options in ({}, {"lower": "lower", "upper": "upper"}):
        assert weibull(read_data(table, **options)) == pytest.approx([1.742684, 2158.819], 1e-6)
    stata = read("_t0,_t,_d,_st\n0,5,1,1\n2,8,0,1\n3,9,1,1\n1,12,0,1")
    assert weibull(stata) == pytest.approx([2.40734, 11.8673], 1e-5)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Hours\tTrunTime\tTrunType\n2.\t100.\tRight\n9.\t100.\tRight", {}),
        ("Hours\tTrunTime\tTrunType\n2.\t100.\tRight\n9.\t100.\tRight", {"cutoff": "TrunTime"}),
        ("Hours\tTrunTime\tTrunType\n2.\t100.\tRight\n9.\t100.\tRight", {"cutoff": 100}),
        ("hours,cutoff\n2,100\n9,100", {}),
        ("hours\n2\n9", {"cutoff": "100"}),
    ],
)
def test_cutoffs(read, content, options):
    assert read(content, **options) == LifetimeData([2, 9], cutoff=100, unit="hours")


def test_columns_that_only_look_like_something_else_stay_covariates(read):
    for name, values in {
        "cutoff": [2.5, 2.7, 2.5, 2.7],
        "mode": ["idle", "load", "idle", "load"],
        "age at entry": [61, 45, 70, 52],
        "side": ["left", "right", "left", "right"],
        "tested": [1, 0, 1, 1],
    }.items():
        table = {"time": [5, 8, 9, 12], "failed": [1, 0, 0, 1], name: values}
        assert read_data(table) == LifetimeData(
            table["time"], table["failed"], covariates={name: values}
        )
    rows = '"","time","voltage"\n"1",5.8,26\n"2",7.7,30\n"3",1.4,38'
    assert list(read(rows).covariates) == ["voltage"]


def test_modes(read):
    text = "Miles,Mode\n5,wear\n6,Censored\n7,crack\n8,unknown\n9,wear"
    for data in (read(text), read(text, mode="Mode")):
        assert data.mode.tolist() == ["wear", None, "crack", None, "wear"]
        assert (data.n_failures, data.modes) == (4, {"crack": 1, "wear": 2})
        assert read_data(data.to_frame()) == data.replace(unit=None)
    coded = read("time,status\n5,1\n6,0\n7,2", mode="status")
    assert (coded.modes, coded.n_censored) == ({"1": 1, "2": 1}, 1)
    assert "Modes" in str(lb.fit_classical(data, "weibull"))


def test_record_arrays():
    records = np.array([(True, 5.0), (False, 8.0)], [("Status", "?"), ("Survival_in_days", "f8")])
    assert read_data(records) == LifetimeData([5, 8], [1, 0])
    table = np.array([(5.0, 1, 3), (8.0, 0, 4)], [("time", "f8"), ("event", "i4"), ("count", "i4")])
    assert read_data(table).n == 7


def test_differences_keep_their_ties():
    table = {"on": [0.1, 0.2, 1.1, 0.7, 0, 2.2], "off": [0.4, 0.5, 1.4, 1, 0.9, 3.4]}
    data = read_data(table | {"status": [1, 0, 0, 1, 1, 0]}, start="on", end="off")
    assert lb.kaplan_meier(data).survival.unique() == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize("end", ["2024-09-01", "9999-12-31", ""])
def test_units_that_outlast_the_records_are_running(read, end):
    text = f"installed,removed\n2024-01-01,{end}\n2024-06-01,2024-06-30 12:00"
    assert rows(read(text, until="2024-06-30")) == [[181, INF, 0, 1], [29.5, 29.5, 0, 1]]


def test_units_of_time():
    spans = read_data(pd.DataFrame({"hours": pd.to_timedelta(["36h"])}))
    assert (spans.lower, spans.unit) == ([36], "hours")
    for header, unit in [("time (miles)", "minutes"), ("miles", "mm"), ("time (h)", "1000 hours")]:
        with pytest.raises(DataError, match="not converted"):
            read_data({header: [1]}, unit=unit)
    for header, unit in [("time (Std.)", "Stunden"), ("km", "kilometres"), ("time (h)", "Hrs")]:
        assert read_data({header: [1]}, unit=unit).unit == unit


def test_workbook_cells(tmp_path):
    def book(*lines, **options):
        workbook = openpyxl.Workbook()
        for line in lines:
            workbook.active.append(line)
        workbook.save(tmp_path / "lives.xlsx")
        return read_data(tmp_path / "lives.xlsx", **options)

    with pytest.raises(DataError, match=r"row 4: the formula .* no stored value"):
        book(["time"], [12], [40], ["=2*9"])
    assert (
        book(["id", "time"], *zip("abc", [12, 40, 7], strict=True), ["Total", "=SUM(B2:B4)"]).n == 3
    )
    clock = book(["time"], [datetime.time(1, 30)], [datetime.timedelta(hours=36)], unit="hours")
    assert clock.lower.tolist() == [1.5, 36]
    serials = ["start", "end"], [45292, 45352], [45300]
    for names in ({}, {"start": "start", "end": "end"}):
        assert rows(book(*serials, until="2024-03-09", **names)) == [
            [60, 60, 0, 1],
            [60, INF, 0, 1],
        ]


@pytest.mark.parametrize(
    ("page", "labels"),
    [
        ("cp1251", "Москва Казань"),
        ("cp1251", "Уфа"),
        ("cp1250", "Łódź Plzeň"),
        ("cp1250", "Kraków Gdańsk"),
        ("cp1252", "Größe Montréal España ação Tromsø città"),
        ("cp1252", "°C µA N/mm² £100"),
        ("cp932", "東京 大阪"),
        ("cp936", "北京 上海"),
        ("cp1253", "Αθήνα Θεσσαλονίκη"),
    ],
)
def test_code_pages(read, page, labels):
    text = "time,status,site\n" + "".join(f"12,F,{label}\n" for label in labels.split())
    assert read(text.encode(page)).covariates.site.tolist() == labels.split()


@pytest.mark.parametrize("labels", [["1.1", "1.10", "1.2"], ["007", "07", "08"]])
def test_labels_that_are_one_number_stay_apart(read, labels):
    times = [52, 61, 75, 90, 30, 38, 44, 57, 15, 21, 26, 33]
    data = read(
        "time,event,lot\n" + "".join(f"{t},1,{labels[i // 4]}\n" for i, t in enumerate(times))
    )
    ml = lb.fit_classical(data, "lognormal", formula="C(lot)")
    assert list(ml.params)[2:] == pytest.approx([-0.5033, -1.0931], abs=1e-4)
    assert read("time,event,volts\n1,1,5\n2,1,5.0\n3,1,7").covariates.volts.tolist() == [5, 5, 7]


def test_a_slip_among_numbers_is_named(read):
    volts = ["10", "10", "20", "2O", "30", "30"]
    with pytest.raises(DataError, match=r"line 5: .*'2O'"):
        read("time,event,volts\n" + "".join(f"{t + 1},1,{v}\n" for t, v in enumerate(volts)))
    with pytest.raises(DataError, match=r"Row 3 .*'2O'"):
        read_data({"time": [1] * 6, "event": [1] * 6, "volts": volts})
    data = LifetimeData([9, 8, 6, 5, 2, 3], covariates={"volts": volts})
    with pytest.raises(DataError, match=r"'2O'.*C\(volts\)"):
        lb.fit_classical(data, "weibull", formula="volts")


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("id,start,stop,event", {}),
        ("subject,_t0,_t,_d", {}),
        ("rig,on,off,broke", {"id": "rig", "entry": "on", "time": "off", "event": "broke"}),
    ],
)
def test_rows_of_one_unit_are_joined(read, header, options):
    data = read(f"{header},volts\na,0,5,0,20\nb,2,4,0,20\na,5,9,1,30\n", **options)
    assert (list(data.entry), list(data.lower), list(data.exact)) == ([0, 2], [9, 4], [True, False])
    assert data.covariates.to_dict("list") == {
        "volts": [lb.Steps({0: 20, 5: 30}), lb.Steps({0: 20})]
    }
