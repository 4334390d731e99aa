"""The limits on size hold for every layout, and count only what is there."""

import io
import zipfile

import openpyxl
import pytest

from lifetime_bayes import DataError
from lifetime_bayes.reading.files import csv_file, layout, workbook_size


def saved(book, extra=b"", name="xl/worksheets/sheet1.xml"):
    """Return a workbook's bytes, with more rows at the end of its sheet, under any name."""
    book.save(plain := io.BytesIO())
    result = io.BytesIO()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(result, "w") as target:
        for member in source.namelist():
            part = source.read(member).replace(b"</sheetData>", extra + b"</sheetData>")
            usual = "xl/worksheets/sheet1.xml"
            target.writestr(
                member.replace(usual, name), part.replace(usual.encode(), name.encode())
            )
    return result.getvalue()


def lives(rows):
    book = openpyxl.Workbook()
    for row in [["time", "status"], *([n + 1, "F"] for n in range(rows))]:
        book.active.append(row)
    return book


@pytest.mark.parametrize("gap", [" ", "   ", " \t", ",", "\t"])
def test_cells_are_counted_with_any_separator(read, monkeypatch, gap):
    monkeypatch.setattr(csv_file, "MAX_CELLS", 202)
    monkeypatch.setattr(csv_file, "_PIECE", 7)
    head, row, mark = f"time{gap}status\n", f"125{gap}F\n", gap[0]
    assert read(head + row * 100, delimiter=mark).n == 100
    with pytest.raises(DataError, match="202 cells"):
        read(head + row * 300, delimiter=mark)


def test_rows_are_counted_in_any_layout(read, monkeypatch):
    monkeypatch.setattr(layout, "MAX_ROWS", 50)
    with pytest.raises(DataError, match="50 rows"):
        read("3 4 5 6 7\n" * 20 + "8 9\n")
    with pytest.raises(DataError, match="2,000,000 rows"):
        read("1\n1\r" * 1_100_000)


def test_a_line_cannot_run_on(read):
    with pytest.raises(DataError, match="cells on a line"):
        read("time,status\n5,F\n" + "," * 5_000_000)
    with pytest.raises(DataError, match="100,000 columns"):
        read("time,status" + "," * 100_000 + "\n5,F\n")


@pytest.mark.parametrize("name", ["xl/worksheets/sheet1.xml", "xl/other.xml"])
def test_a_workbook_row_cannot_run_on(read, name):
    assert read(saved(lives(3), name=name)).n == 3
    with pytest.raises(DataError, match="100,000 columns"):
        read(saved(lives(3), b"<row>" + b"<c/>" * 100_001 + b"</row>", name))


def test_empty_cells_of_a_workbook_are_counted(read, monkeypatch):
    monkeypatch.setattr(workbook_size, "MAX_CELLS", 5000)
    with pytest.raises(DataError, match="5,000 cells"):
        read(saved(lives(3), (b"<row>" + b"<c/>" * 100 + b"</row>") * 50))


@pytest.mark.parametrize("wide_neighbour", [False, True])
def test_formats_do_not_widen_a_table(read, wide_neighbour):
    book = lives(2000)
    for row in range(1, 2002):
        book.active.cell(row, 16_384).number_format = "0.00"
    if wide_neighbour:
        book.create_sheet()["XFD1"] = "a remark"
    data = read(saved(book))
    assert data.lower.tolist() == list(range(1, 2001))
