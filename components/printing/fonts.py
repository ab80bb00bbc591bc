"""Which fonts print a text: our own, and the system's for the letters that ours lack."""

import contextlib
import functools
import logging
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from numpy.typing import NDArray

from core.paths import ROOT

REGULAR, BOLD = (
    ROOT / "data" / "fonts" / f"LiberationSans-{weight}.ttf" for weight in ("Regular", "Bold")
)
# Liberation Sans has Arial's widths, so an SVG keeps its layout on a machine that has either.
BUNDLED_FAMILIES = ("Liberation Sans", "DejaVu Sans")
PREFERRED_FAMILIES = (
    "Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Malgun Gothic", "Apple SD Gothic Neo",
    "Noto Sans Devanagari", "Nirmala UI", "Noto Sans Thai", "Leelawadee UI", "Thonburi",
)  # fmt: skip
"""Fonts of Linux, Windows and macOS that suit the bundled ones, and are tried before others."""
INVISIBLE_CATEGORIES = ("Cc", "Cf", "Zl", "Zp")
MOST_LETTERS_NAMED = 3
_BOX = "□"
_SHAPING_CONTROLS = "\u200c\u200d\u200e\u200f"
"""The invisible characters that decide how letters join, and in which direction they run."""
STYLE: dict[Any, Any] = {
    "font.family": list(BUNDLED_FAMILIES),
    "text.parse_math": False,  # a "$" in a user's label is a dollar sign
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "popcompare",
    "pdf.fonttype": 42,
    "hatch.linewidth": 0.4,
}

for _file in (REGULAR, BOLD):
    font_manager.fontManager.addfont(_file)
# A font with no bold prints in its nearest weight, which needs no remark.
logging.getLogger(font_manager.__name__).addFilter(
    lambda record: "Failed to find font weight" not in str(record.msg)
)


@functools.cache
def system_families() -> tuple[str, ...]:
    """Return the installed font families, best first.

    The files are listed afresh, because matplotlib's cache misses newer fonts.
    """
    manager, files = font_manager.fontManager, set(font_manager.findSystemFonts())
    for file in sorted(files - {entry.fname for entry in manager.ttflist}):
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # damaged, or only bitmaps
            manager.addfont(file)
    names = {entry.name for entry in manager.ttflist if entry.fname in files}
    # A font of last resort claims every letter, and draws each as a box.
    others = [name for name in names if "lastresort" not in name.lower().replace(" ", "")]
    others.sort(key=lambda name: ("Sans" not in name, name))
    return tuple(dict.fromkeys([*(name for name in PREFERRED_FAMILIES if name in names), *others]))


def _font(family: str) -> FT2Font:
    properties = font_manager.FontProperties(family=[family])
    return font_manager.get_font(font_manager.findfont(properties))


@functools.cache
def _letters_of(family: str) -> NDArray[np.uint32]:
    try:
        return np.fromiter(_font(family).get_charmap(), np.uint32)
    except (OSError, RuntimeError):
        return np.zeros(0, np.uint32)


@functools.lru_cache(maxsize=65536)
def family_of(letter: str) -> str | None:
    """Return the first font family that has the letter, or None if none has it."""
    if letter.isascii() or unicodedata.category(letter) in INVISIBLE_CATEGORIES:
        return BUNDLED_FAMILIES[0]

    def first_among(families: Iterable[str]) -> str | None:
        return next((name for name in families if ord(letter) in _letters_of(name)), None)

    return first_among(BUNDLED_FAMILIES) or first_among(system_families())


def is_plain(text: str) -> bool:
    """Whether the main font has every letter, and the text needs no shaping or reordering."""
    return text.isascii() or all(map(_is_plain_letter, text))


@functools.lru_cache(maxsize=65536)
def _is_plain_letter(letter: str) -> bool:
    return (
        family_of(letter) == BUNDLED_FAMILIES[0]
        and unicodedata.category(letter) not in ("Mn", "Cf")
        and unicodedata.bidirectional(letter) not in ("R", "AL")
    )


def families_for(text: str) -> tuple[str, ...]:
    """Return the bundled font families, followed by any system ones that the text needs."""
    needed = {family_of(letter) for letter in set(text)} - {None, *BUNDLED_FAMILIES}
    if not needed:
        return BUNDLED_FAMILIES
    return (*BUNDLED_FAMILIES, *(name for name in system_families() if name in needed))


def missing_letters_note(text: str) -> str:
    """Return a sentence on the letters that no font has, or "" if there are none."""
    letters = sorted(letter for letter in set(text) if family_of(letter) is None)
    if not letters:
        return ""
    codes = ", ".join(f"U+{ord(letter):04X}" for letter in letters[:MOST_LETTERS_NAMED])
    if len(letters) > MOST_LETTERS_NAMED:
        codes += f" and {len(letters) - MOST_LETTERS_NAMED:,} more"
    return (
        f"No installed font has some of the letters ({codes}), so they print as boxes. Install a"
        " font that has them, such as Noto Sans for that script, and start PopCompare again."
    )


def printable(text: str) -> str:
    """Return the text without control characters, and with a box for each letter that has no font.

    PDF/UA allows neither a control character nor a font's own sign for a missing letter.
    """
    if text.isascii() and text.isprintable():
        return text
    return "".join(map(_printable_letter, text))


def _printable_letter(letter: str) -> str:
    if unicodedata.category(letter) not in INVISIBLE_CATEGORIES:
        return letter if family_of(letter) else _BOX
    if letter == "\n" or letter in _SHAPING_CONTROLS:
        return letter
    return " " if letter.isspace() else ""


def folders_for(text: str) -> list[Path]:
    """Return the folders that hold the fonts which the text needs, the main font's first."""
    needed = {family_of(letter) for letter in set(text)}
    others = [family for family in families_for(text)[1:] if family in needed]
    files = [font_manager.findfont(font_manager.FontProperties(family=[name])) for name in others]
    return list(dict.fromkeys([REGULAR.parent, *(Path(file).parent for file in files)]))


def _has_postscript_outlines(family: str) -> bool:
    profile = _font(family).get_sfnt_table("maxp")
    return profile is not None and profile["version"][0] == 0


@contextlib.contextmanager
def font_context(text: str) -> Iterator[None]:
    """Set matplotlib's fonts for drawing and saving the text.

    Warnings of missing glyphs are silenced, so the caller must show `missing_letters_note`.
    """
    families = families_for(text)
    # matplotlib would embed PostScript outlines as if they were TrueType, which viewers reject.
    as_drawings = any(map(_has_postscript_outlines, families[len(BUNDLED_FAMILIES) :]))
    font_settings = {"font.family": list(families), "pdf.fonttype": 3 if as_drawings else 42}
    with matplotlib.rc_context(STYLE | font_settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield
