"""Letters that our fonts lack come from the system's, and a file says so when none has them."""

import io
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from pypdf import PdfReader

from components.printing import files, fonts, report_pdf, sheet
from components.report.report_outline import Report, Section
from components.specs import Chart, Column, Table, Trace
from tests import support

NAMES = ["北京", "서울", "नगर", "นคร"]
NO_FONT = "No installed font has some of the letters"


def forget_fonts():
    for cached in (fonts.system_families, fonts.family_of, sheet._piece_width):
        cached.cache_clear()


@pytest.fixture
def installed(monkeypatch):
    """The system's font files, of which there are none until a test adds some."""
    found = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: found)
    forget_fonts()
    yield found
    forget_fonts()


@pytest.fixture(scope="session")
def squares(tmp_path_factory):
    """A font that draws each letter of the names as a square, one em wide."""
    glyphs = {ord(letter): f"uni{ord(letter):04X}" for letter in "".join(NAMES)}
    order, pen = [".notdef", *glyphs.values()], TTGlyphPen(None)
    pen.moveTo((100, 0))
    for corner in ((100, 800), (900, 800), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder(order)
    font.setupCharacterMap(glyphs)
    font.setupGlyf(dict.fromkeys(order, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(order, (1000, 100)))
    font.setupHorizontalHeader(ascent=900, descent=-200)
    names = {"familyName": "Squares", "styleName": "Regular", "fullName": "Squares"}
    font.setupNameTable(names | {"psName": "Squares"})
    font.setupOS2(usWeightClass=400)
    font.setupPost()
    path = tmp_path_factory.mktemp("fonts") / "squares.ttf"
    font.save(path)
    return str(path)


TOWNS = pd.DataFrame({"name": NAMES, "people": range(4)})
TABLE = Table(title="Towns", table=TOWNS, columns=[Column("name", "Name")])
CHART = Chart(
    title="Towns",
    table=TOWNS,
    traces=[Trace("People", "dots", "#000000", range(4), range(4))],
    categories=NAMES,
    sideways=True,
    x_label="",
    y_label="People",
)


def text_of(pdf):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)


@pytest.mark.parametrize("figure", [TABLE, CHART])
def test_a_system_font_prints_what_ours_lack(installed, squares, figure, caplog):
    installed.append(squares)
    pdf = files.render(figure, "pdf")
    text = text_of(pdf)
    assert all(name in text for name in NAMES)
    assert b"+Squares" in pdf and b"LastResort" not in pdf
    assert b"'Squares'" in files.render(figure, "svg")
    assert NO_FONT not in text and caplog.text == ""
    assert sheet.width_of("北京", 72) == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("figure", [TABLE, CHART])
def test_without_a_font_the_note_and_the_log_say_so(installed, figure, caplog):
    assert f"{NO_FONT} (U+0917, U+0928, U+0930 and 7 more)" in files.render(figure, "svg").decode()
    assert NO_FONT in caplog.text


@pytest.mark.parametrize("has_font", [True, False])
def test_a_reports_text_and_tables_fall_back_too(installed, squares, has_font):
    if has_font:
        installed.append(squares)
    sections = [Section("Towns", {"towns": replace(TABLE, table=TOWNS[1:])})]
    report = Report(title=NAMES[0], subtitle="", sections=sections, notes=[], references=[])
    text = text_of(report_pdf.render(report, gray=False))
    assert (NO_FONT not in text) == has_font
    assert not has_font or all(name in text for name in NAMES)


def test_letters_that_are_not_printed_need_no_font(installed):
    numbers_only = Table(title="Towns", table=TOWNS, columns=[Column("people", "People", "d")])
    assert NO_FONT not in files.render(numbers_only, "svg").decode()


def test_a_word_is_not_broken_before_a_mark(installed):
    assert sheet.wrap("e\u0301" * 3, 0.01, 10) == ["e\u0301"] * 3


def test_the_command_says_so_on_standard_error(tmp_path):
    start = (
        "from matplotlib import font_manager as m; m.findSystemFonts = list; import cli; cli.main()"
    )
    arguments = ["figure", "scoreboard", "--study", "simulated-towns", "--set", "title=北京"]
    ran = subprocess.run(
        [sys.executable, "-c", start, *arguments, "-o", tmp_path / "a.png"],
        cwd=support.ROOT,
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, ran.stderr.count(NO_FONT), "Glyph" in ran.stderr) == (0, 1, False)
