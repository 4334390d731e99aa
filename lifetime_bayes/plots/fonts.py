"""Labels in any script: borrow letters from an installed font, or say that none has them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any

import numpy as np

_SPELLED = re.compile(r"<U\+[0-9A-F]{4,6}>")
_spelled: ContextVar[list[str]] = ContextVar("spelled")
"""The plots so far that had to spell out a letter."""


@cache
def _installed() -> list[Any]:
    """Return the fonts, plain faces first, with those newer than Matplotlib's stored list."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in sorted({*findSystemFonts()} - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            fontManager.addfont(path)
    # Last Resort has every letter, as a box.
    fonts = (x for x in fontManager.ttflist if not re.match(r"\.?Last ?Resort", x.name))
    return sorted(fonts, key=lambda x: (x.style != "normal", x.weight != 400, x.name))


@cache
def _letters(path: str) -> np.ndarray:
    from matplotlib.ft2font import FT2Font

    try:
        return np.fromiter(FT2Font(path).get_charmap(), np.int32)
    except (OSError, RuntimeError):
        return np.empty(0, np.int32)


@cache
def _lender(letter: str) -> str | None:
    """Name an installed font that has a letter."""
    return next((x.name for x in _installed() if ord(letter) in _letters(x.fname)), None)


def _lacking(text: str, font: Any = None) -> list[str]:
    """Return the letters that the chosen fonts, or else the default ones, do not have."""
    from matplotlib.font_manager import FontProperties, findfont

    letters = [x for x in dict.fromkeys(text) if not " " <= x <= "~" and x != "\n"]
    single = FontProperties() if font is None else font.copy()
    for family in single.get_family() if letters else ():
        single.set_family(family)
        present = _letters(str(findfont(single)))
        letters = [x for x in letters if ord(x) not in present]
    return letters


def drawable(text: str) -> str:
    """Write each letter that no installed font has as its code, so that labels still differ."""
    for letter in _lacking(text):
        if letter.isspace():
            text = text.replace(letter, " ")
        elif _lender(letter) is None:
            text = text.replace(letter, f"<U+{ord(letter):04X}>")
    return text


def one_font_warning[**P, Result](draw: Callable[P, Result]) -> Callable[P, Result]:
    """Have a function warn once of missing letters, however many plots it makes."""

    @wraps(draw)
    def warning(*arguments: P.args, **options: P.kwargs) -> Result:
        if _spelled.get(None) is not None:
            return draw(*arguments, **options)
        plots: list[str] = []
        token = _spelled.set(plots)
        try:
            result = draw(*arguments, **options)
        finally:
            _spelled.reset(token)
        if plots:
            warnings.warn(
                "No installed font has some letters of the labels, so they are shown as codes such "
                "as <U+6642>. Install a font that has them, such as Noto Sans, and restart Python.",
                stacklevel=2,
            )
        return result

    return warning


def with_fonts[**P, Axes](plot: Callable[P, Axes]) -> Callable[P, Axes]:
    """Have a plot give its labels the fonts that they need, and warn once if there are none."""

    @one_font_warning
    @wraps(plot)
    def drawn(*arguments: P.args, **options: P.kwargs) -> Axes:
        from matplotlib.text import Text

        axes: Any = plot(*arguments, **options)
        owners = list(np.ravel(axes))
        owners += [legend for figure in {ax.figure for ax in owners} for legend in figure.legends]
        labels = [label for owner in owners for label in owner.findobj(Text)]
        for label in labels:
            if lacking := _lacking(label.get_text(), label.get_fontproperties()):
                lenders = filter(None, map(_lender, lacking))
                label.set_fontfamily(list(dict.fromkeys([*label.get_fontfamily(), *lenders])))
        if any(_SPELLED.search(label.get_text()) for label in labels):
            _spelled.get().append(plot.__name__)
        return axes

    drawn.__module__ = __package__  # where pickle finds it
    return drawn
