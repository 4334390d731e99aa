"""From bytes to text, in whichever encoding they were saved."""

from __future__ import annotations

import codecs
import io
import re
from itertools import islice

import numpy as np

from ...data.checks import DataError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 936, 949, 950)]
_NOT_TEXT = "It is not text or an xlsx workbook. Save it as one of these, or give its encoding=."
_WORD = re.compile(rb"[^\x00-\x3f]*[\x80-\xff][^\x00-\x3f]*")
_LETTERS = {
    "cp1252": "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüºª áâãàçéêíóôõúºª àèéìòù æøåé åäöé áðéíóúýþæö",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
}
"""The accented letters of each language that a Latin code page serves."""
_SIGNS = r"\u00a0°µ±²³\u00d7§©®€£¥‰™…•·«»¿¡½¼¾Øø\u2013-\u201e"
_NOT_A_WORD = re.compile(
    r"[À-ÖØ-öø-ž]{4}|^[^ -~]{3,}$|ì[a-z]|ø[íì]|è[a-z]*[íý]|ñ(?![aeiouáéíóú])|eò$|[a-z]º[a-z]"
)
_CYRILLIC = re.compile(r"[\u0400-\u042f]?[\u0430-\u045f]+|[\u0400-\u042f]+")


def _is_latin(word: str, page: str) -> bool:
    """Say whether a word is spelt as in one language, with signs only at its ends."""
    if re.search(r"[^\W\d_][³¹£¥¼¾½¿¡][^\W\d_]|^[£¥¼¾][^\W\d_]{2}", word):
        return False
    accents = set(re.sub(rf"[\x00-\x7f{_SIGNS}]", "", word).lower())
    spelt = any(accents <= set(letters) for letters in _LETTERS[page].split())
    return spelt and not _NOT_A_WORD.search(word)


def _code_page(content: bytes) -> str:
    """Return the likeliest Windows code page, judging by the words that differ among them.

    A few labels are too little text for statistics, so their spelling is tried first.
    """
    from charset_normalizer import from_bytes

    lines = (line[:2000] for line in io.BytesIO(content) if not line.isascii())
    found = (word for line in islice(lines, 2000) for word in _WORD.findall(line))
    words = list(dict.fromkeys(found))[:2000]
    for page in _LETTERS:
        if (
            np.mean([_is_latin(word.decode(page, "replace"), page) for word in words] or [True])
            > 0.9
        ):
            return page
    russian = [word.decode("cp1251", "replace") for word in words]
    if all(map(_CYRILLIC.fullmatch, russian)) and any(map(str.istitle, russian)):
        return "cp1251"
    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _detect(content: bytes) -> tuple[str, list[str]]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding, [f"The text is {encoding.upper()}."]
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", ["The text is UTF-16."]
    if b"\0" in content:
        raise DataError(_NOT_TEXT)
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        page = _code_page(content)
        return page, [f"The text is not UTF-8, and was read as Windows code page {page}."]
    return "utf-8", []


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text of a file, and a note on its encoding unless that is UTF-8."""
    chosen, notes = (encoding, [f"The text is {encoding}."]) if encoding else _detect(content)
    try:
        text = content.decode(chosen)
    except (LookupError, TypeError):
        raise DataError(f"encoding={encoding!r} is unknown. An example is 'cp1252'.") from None
    except UnicodeError:
        raise DataError(f"It is not {chosen} text. Give the right encoding=.") from None
    if "\0" in text:
        raise DataError(_NOT_TEXT)
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a"), notes
