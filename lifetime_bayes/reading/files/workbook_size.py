"""Measure a workbook before openpyxl reads it, since that holds a whole row in memory."""

from __future__ import annotations

import zipfile
from contextlib import suppress
from xml.parsers import expat

from ..cells import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, check_size

_MOST_ELEMENTS = 1_000_000
"""In one row or text, or among the styles and the like."""

_NEVER_READ = {"calcChain", "pivotCacheRecords", "externalLink", "comments"}


class _SkippedError(Exception):
    """The part is one that openpyxl does not open."""


def _filled_width(part: bytes) -> int:
    """Return the last column of a part that holds a value or a formula."""
    from openpyxl.utils import column_index_from_string

    width = column = cells = elements = 0
    at_root = True

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal width, column, cells, elements, at_root
        tag, elements = tag.rpartition(":")[2], elements + 1
        if at_root and tag in _NEVER_READ:
            raise _SkippedError
        at_root = False
        if tag == "c":
            letters, cells = attributes.get("r", "").rstrip("0123456789").strip("$"), cells + 1
            column = column_index_from_string(letters) if letters else column + 1
            check_size(cells, MAX_COLUMNS, "columns")
        elif tag in ("v", "is", "f"):
            width = max(width, column)
        elif tag in ("row", "si"):
            column = cells = elements = 0
        if elements > _MOST_ELEMENTS:
            check_size(elements, _MOST_ELEMENTS, "styles or other entries in one place")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with suppress(_SkippedError, expat.ExpatError):  # a picture, or damage that openpyxl reports
        parser.Parse(part, True)
    return width


def checked_width(archive: zipfile.ZipFile) -> int:
    """Refuse a workbook beyond the limits; return the last column that any sheet fills."""
    members = archive.infolist()
    check_size(sum(member.file_size for member in members), MAX_BYTES, "bytes once unpacked")
    parts = [archive.read(member) for member in members]
    check_size(sum(part.count(b"<") - part.count(b"</") for part in parts), MAX_CELLS, "cells")
    return max(map(_filled_width, parts), default=0)
