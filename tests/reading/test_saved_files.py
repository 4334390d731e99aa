"""Files and frames as people save them give the clean file's data, or a clear refusal."""

import datetime
import pickle
import time
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.stats import CensoredData

from lifetime_bayes.data import DataError, LifetimeData, as_data
from lifetime_bayes.reading.reader import read_data

CLEAN = LifetimeData([12.5, 1234, 40], [1, 1, 0])
EXPORT = "Lüfter, Prüfstand 3;\r\n\r\nTime (hours);Zustand\r\n12,5;F\r\n1.234;F\r\n40;S\r\n"


def test_windows_export_needs_no_options_and_says_what_was_understood(read):
    data = read((EXPORT + "Summe;\r\n").encode("cp1252"))
    assert data == CLEAN.replace(unit="hours")
    assert data.notes == (
        "The text is not UTF-8, and was read as Windows code page cp1252.",
        "Values are separated by semicolons.",
        "Skipped line 1, a title: 'Lüfter, Prüfstand 3'.",
        "Skipped line 7, a totals row: 'Summe'.",
        "Times are in column 'Time (hours)'.",
        "Commas in numbers are decimal marks.",
        "Points in numbers separate thousands.",
        "In column 'Zustand', 'F' means failed and 'S' means still running.",
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_encodings(read, encoding):
    data = read(EXPORT.encode(encoding))
    assert data == CLEAN.replace(unit="hours")
    assert "Lüfter" in repr(data)


def test_other_alphabets(read):
    text = "Испытания вентиляторов на надежность\ntime;event;завод\n5;1;Москва\n"
    assert read(text.encode("cp1251")).covariates.to_dict("list") == {"завод": ["Москва"]}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Duration\tFailed\n12.5\tyes\n1,234\tYes\n40\tNO\n", {}),
        ("sep=;\nLIFE ; Status\n12,5;failed\n1 234;Failed\n\n;\n40;suspended\n", {}),
        ("time event\n12.5   T\n1234 T\n  40 F\n", {}),
        ("time|censored\n12.5|no\n1'234|no\n40|yes\n", {}),
        ("time,Runout\n12.5,no\n1234,no\n40,yes\n", {}),
        ("time,censor\n12.5,F\n1234,F\n40,C\n", {}),
        ("12.5\n1234\n40+\n", {}),
        ("12,5\n1234\n40+\n", {}),
        ("12.5, 1234, 40+", {}),
        ("12,5; 1234; 40+", {}),
        ("My fans\n\ntime\n12,5\n1.234\n>40\nTotal\n", {}),
        ("Duration;500\nUnits;3\ntime;event\n12,5;1\n1234;1\n40;0\n", {}),
        ("Laufzeit;Status\n12,5;1\n1234;1\n40;0\n1286,5;2\n", {"totals": True}),
        ("id,time,event\na,12.5,1\nb,1234,1\nc,40,0\nTotal,1286.5,2\n", {"ignore": "id"}),
        ("time,event\n12.5,1\n1234,1\n40,0\n\nExported by the rig\n", {}),
        ("time,status\n12.5,2\n1234,2\n40,1\n", {"failed": 2}),
        ("time,mode\n12.5,a\n1234,b\n40,ok\n", {"event": "mode", "failed": ["a", "b"]}),
        ("12.5,1\n1234,1\n40,0\n", {"time": "column 1", "event": "column 2"}),
        ("a,b,event\n10,22.5,1\n0,1234,1\n2,42,0\n", {"start": "a", "end": "b"}),
    ],
)
def test_same_as_the_clean_file(read, content, options):
    assert read(content, **options) == CLEAN


@pytest.mark.parametrize(
    ("content", "message", "options", "lower"),
    [
        ('time\n"1,234"\n"2,500"\n', "decimal='.' if it is 1234", {"decimal": "."}, [1234, 2500]),
        ("time;event\n1.234;1\n2.500;0\n", "two ways", {"decimal": ","}, [1234, 2500]),
        ("980\n1.250\n", "line 2: .*two ways", {"decimal": "."}, [980, 1.25]),
        ("1,5\n2,25\n", "decimal=','", {"decimal": ","}, [1.5, 2.25]),
        ("time,status\n1,1\n2,2\n", "line 3: .*failed=", {"failed": "2"}, [1, 2]),
        ("time,event\n1,F\n", "'failed' or 'false'", {"failed": "F"}, [1]),
        ("time,Status (1=censored)\n1,1\n", "two ways", {"censored": "status"}, [1]),
        ("age,week,event\n30,2,1\n", "time=", {"time": "week"}, [2]),
        ("hours,cycles\n1,2\n", "time=", {"time": "cycles", "ignore": "hours"}, [2]),
        ("1\n2\n3\n4\n10\n", "line 5: .*totals=True", {"totals": True}, [1, 2, 3, 4]),
        ("1\n2\n3\n4\n10\n", "totals=False", {"totals": False}, [1, 2, 3, 4, 10]),
        ("id,time,event\nTotal,1,1\nb,2,1\n", "line 2: .*totals", {"totals": False}, [1, 2]),
        ("start,end\n03/04/2024,05/04/2024\n", "dayfirst=", {"dayfirst": True}, [2]),
        ("start,end\n03/04/2024,05/04/2024\n", "dayfirst=", {"dayfirst": False}, [61]),
        ("start,end\n2024-01-01,\n", "line 2: .*until=", {"until": "2024-02-01"}, [31]),
    ],
)
def test_doubt_is_refused_and_an_argument_settles_it(read, content, message, options, lower):
    with pytest.raises(DataError, match=message):
        read(content)
    assert read(content, **options).lower.tolist() == lower


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time;event\n1,5;1\n2.5;1\n", "line 3: .*same decimal mark"),
        ("time,event\n1,5,1\n", "Line 2 has 3 values"),
        ("time,event\n5+,1\n", "line 2: .*says failed"),
        ("time,event\n5,\n", "line 2: event is missing"),
        ("time,event\n5,F\n6,0\n7,S\n", "line 3: event is '0'"),
        ("5,1\ntime,event\n6,1\n", "Line 1 looks like data"),
        ("time,event\n5,1\ntime,event\n6,1\n", "line 3: time is 'time'"),
        ("time (h),entry (days)\n5,1\n", "different units"),
        ("start,end\n13/01/2024,01/14/2024\n", "different orders"),
        ("start,end\n2024-02-01,2024-01-01\n", "before the start"),
        ("start,end\n2024-02-01,2024-02-30\n", "line 2: .*not a date"),
        ("Fans\n12,1\n13,0\n", "one number, or a time and an event"),
        ("time,event\n1,1\n2,1\n3,0\n4,1\n10,3\n", "line 6: .*totals=True"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
    ],
)
def test_faults(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2024-04-03", "2024-04-13T12:00"),
        ("03.04.2024", "13.04.2024 12:00"),
        ("4/3/24", "4/13/24 12:00 PM"),
        ("3-Apr-2024", "April 13 2024 12:00"),
        ("2024-04-03T02:00+02:00", "2024-04-13T12:00Z"),
    ],
)
def test_dates(read, start, end):
    text = f"Start date,End date,Status\n{start},{end},S\n"
    assert read(text) == LifetimeData([10.5], [0], unit="days")
    assert read(text, unit="hours").lower == [252]


def test_counts_bounds_and_labels(read):
    data = read("Serial;Lower (h);Upper (h);Qty\na;0;2,5;3\nb;2,5;inf;1\nc;1;1;2\n")
    assert (data.upper.tolist(), data.n, data.unit) == ([2.5, np.inf, 1], 6, "hours")
    assert read("id,cycles\n1,5\n2,6\n3,7\n").lower.tolist() == [5, 6, 7]


def test_rows_between_names_and_values_are_accounted_for(read):
    assert "Skipped line 2, which is empty." in read("time\n\n5\n6\n").notes
    assert read("time,event\n[h],-\n5,1\n") == LifetimeData([5], unit="hours")


def test_workbook(tmp_path):
    book, path, day = openpyxl.Workbook(), tmp_path / "lives.xlsx", datetime.date
    book.active.append(["Read me first"])
    rows = [["Fans"], [], [None, "Time", "Event"], [None, 12.5, True], [None, "1234", 1]]
    sheet = book.create_sheet("Fans")
    for row in [*rows, [None, 40, False], ["Total", 1286.5]]:
        sheet.append(row)
    book.save(path)
    assert read_data(path).replace(name=None) == CLEAN
    sheet = book.create_sheet("Pumps")
    sheet.append(["Installed", "Failure date"])
    sheet.append([day(2024, 1, 1), day(2024, 1, 8)])
    book.save(path)
    with pytest.raises(DataError, match="'Pumps' with sheet="):
        read_data(path)
    assert read_data(path, sheet="pumps", unit="weeks").lower == [1]


def test_frames():
    columns = {"Life": ["12,5", None, "1234", "40"], "Status": ["F", None, "F", "S"]}
    data = read_data(pd.DataFrame(columns))
    assert (data, data.notes[0]) == (CLEAN, "Skipped row 1, which is empty.")
    assert read_data(pd.DataFrame({"time": pd.to_timedelta(["36h"])})).lower == [1.5]
    polars = pytest.importorskip("polars")
    assert read_data(polars.DataFrame(columns)) == read_data(polars.LazyFrame(columns)) == CLEAN


def test_forms_of_other_libraries():
    arrays = np.array([12.5, 1234, 40]), pd.Series([True, True, False])
    assert read_data(*arrays) == read_data(arrays[0], event=arrays[1]) == as_data(arrays) == CLEAN
    assert as_data((3, 4)) == LifetimeData([3, 4])
    scipy = CensoredData([1], left=[2], right=[3], interval=[[4, 5]])
    assert (
        as_data(scipy) == read_data(scipy) == LifetimeData.interval([1, 0, 3, 4], [1, 2, np.inf, 5])
    )
    assert read_data(*arrays).notes == ()


def test_notes_travel_with_the_data_but_do_not_change_it():
    data = CLEAN.replace(notes=["One."])
    assert (data, hash(data)) == (CLEAN, hash(CLEAN))
    for copy in (data.merged(), data.replace(unit="h"), pickle.loads(pickle.dumps(data))):
        assert copy.notes == ("One.",)


def test_a_million_rows(read):
    rows = "".join(f"{n},5;{'FS'[n % 2]}\n" for n in range(1_000_000))
    began = time.process_time()
    data = read("time;status\n" + rows)
    assert time.process_time() - began < 15
    assert (data.n, data.n_censored, data.lower[-1]) == (1_000_000, 500_000, 999_999.5)


def test_limits(read, tmp_path):
    with pytest.raises(DataError, match="2,000,000 rows"):
        read("1\n" * 2_100_000)
    path = tmp_path / "huge.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as member,
    ):
        member.writelines([bytes(1_000_000)] * 251)
    with pytest.raises(DataError, match="once unpacked"):
        read_data(path)
