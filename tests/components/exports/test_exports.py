"""What goes into a report."""

import io
import itertools
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.text import Text
from PIL import Image

from components import figures
from components.exports import spreadsheets
from components.printing import files
from components.specs import NOT_SELECTED
from core.storage import safe_csv
from tests import support

LONG_TITLE = "A title of $5 and $6 that runs on " * 5


def visible_boxes(figure):
    figure.draw_without_rendering()
    texts = list(figure.texts)
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis) if axes.axison else ():
            low, high = sorted(axis.get_view_interval())
            texts += [
                tick.label1
                for tick in axis.get_major_ticks(len(axis.get_majorticklocs()))
                if low <= tick.get_loc() <= high
            ]
    return [
        (text.get_text(), text.get_window_extent())
        for text in texts
        if isinstance(text, Text) and text.get_text().strip()
    ]


def assert_tidy(made, paper, gray=False):
    figure = files.lay_out(made, paper, gray).figure
    boxes = visible_boxes(figure)
    for text, box in boxes:
        assert figure.bbox.contains(box.x0, box.y0) and figure.bbox.contains(box.x1, box.y1), (
            f"{paper}: “{text}” is clipped"
        )
    edges = [(text, box.padded(-1).extents) for text, box in boxes]
    for (one, a), (other, b) in itertools.combinations(edges, 2):
        assert not (a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]), (
            f"{paper}: “{one}” overlaps “{other}”"
        )


@pytest.mark.parametrize("kind", figures.kinds())
def test_no_label_is_clipped_or_overlaps_at_any_size(real, kind):
    made = figures.make(kind, support.view(support.example_query(kind)))
    for paper in files.PAPERS:
        assert_tidy(made, paper)


@pytest.mark.parametrize(
    ("kind", "query"),
    [
        ("map", "beside=gross,multiregional,housing-unit&state=CA"),
        ("map", "show=closest&size=..10000"),
        ("map", "show=persons&state=AK"),
        ("errors-by-size", "classes=smith-cody-places&measure=rmse"),
        ("errors-by-growth", "classes=smith-1987"),
        ("errors-by-area", "state=TX"),
    ],
)
def test_crowded_figures_stay_tidy_in_gray_with_a_long_title(kind, query):
    made = figures.make(kind, support.view(f"study=simulated&{query}"))
    for paper in files.PAPERS:
        assert_tidy(replace(made, title=LONG_TITLE), paper, gray=True)


@pytest.mark.parametrize(("paper", "width"), [("page", 1950), ("column", 1020), ("slide", 4000)])
def test_png_is_300_dpi_and_gray_is_gray(client, paper, width):
    image = Image.open(
        io.BytesIO(
            client.get(f"/export/map.png?study=simulated&state=IA&paper={paper}&palette=grey").data
        )
    )
    assert (image.width, round(image.info["dpi"][0])) == (width, 300)
    assert np.ptp(np.array(image.convert("RGB").reduce(4), int), axis=2).max() == 0


def test_svg_and_pdf_hold_real_text_with_the_settings(client):
    query = "study=simulated&state=OH&smooth=3&title=From $1 to $2 <b>"
    texts = re.findall(
        r"<text[^>]*>([^<]*)", client.get(f"/export/errors-by-size.svg?{query}").text
    )
    assert "From $1 to $2 &lt;b&gt;" in texts
    for words in ("SIMULATED", "88 counties in Ohio", "Smooth the IRS rates: Mean of 3 years"):
        assert words in " ".join(texts)
    assert b"/FontFile2" in client.get(f"/export/errors-by-size.pdf?{query}").data


def test_a_wide_table_does_not_continue_for_an_empty_column(real, client):
    def flags_are_printed(state):
        return ">Flags<" in client.get(f"/export/areas.svg?study=us-2020&state={state}").text

    assert flags_are_printed("AK")
    assert not flags_are_printed("RI")


def test_a_maps_file_holds_the_areas_that_the_screen_shows(client):
    query = "study=simulated&state=OH&pick=size:100000.."
    drawn = figures.make("map", support.view(query))
    table = pd.read_csv(io.BytesIO(client.get(f"/export/map.csv?{query}").data))
    assert len(table) == (drawn.panels[0].classes != NOT_SELECTED).sum() < drawn.frame.sum() == 88


def test_xlsx_keeps_codes_as_text_and_lists_settings(client):
    book = openpyxl.load_workbook(
        io.BytesIO(client.get("/export/estimates.xlsx?study=simulated&state=AL&loss=1").data)
    )
    assert book["Data"]["A2"].value == "01001"
    about = dict(book["Settings and sources"].values)
    assert about["Units lost each year (%) (loss)"] == "1"
    assert "simulated data" in about["Source"]


def test_text_never_becomes_a_formula():
    table = pd.DataFrame({"=name": ["=1+1", "+x", "-x", "@x"], "value": -1.5})
    assert safe_csv.to_csv(table).decode().split() == [
        "'=name,value",
        "'=1+1,-1.5",
        "'+x,-1.5",
        "'-x,-1.5",
        "'@x,-1.5",
    ]
    sheet = openpyxl.load_workbook(io.BytesIO(spreadsheets.to_xlsx({"Data": table})))["Data"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"]][:2] == [
        ("=name", "s"),
        ("=1+1", "s"),
    ]
