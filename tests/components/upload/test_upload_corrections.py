"""The options that clicks on a preview set, its command line, its map and its progress."""

import base64
import io
import shlex

import pytest
from PIL import Image, ImageColor

from components.screen import match_map
from components.upload import upload_corrections, upload_steps
from core.errors import UserError
from core.uploads.reading_options import Options
from tests import support
from tests.core.uploads.test_studies import TABLES, read, squares


def column(option, key, value):
    return {"option": option, "column": key, "value": value}


@pytest.mark.parametrize(
    ("edits", "options"),
    [
        ([column("roles", "A", "ignore"), column("roles", "A", "")], Options()),
        ([column("roles", "A", "area"), column("roles", "B", "area")], Options(roles="B=area")),
        ([column("rows", "Y", "1"), column("rows", "Y", "2")], Options(rows="Y=2")),
        ([column("rows", "Y", "1"), column("more rows", "Y", "2")], Options(rows="Y=1; Y=2")),
        ([column("more rows", "Y", "2") | {"kept": ["1"]}], Options(rows="Y=1; Y=2")),
        ([column("rows", "Sex", "F"), column("roles", "Sex", "part")], Options(roles="Sex=part")),
        ([column("roles", "Sex", "part"), column("rows", "Sex", "F")], Options(rows="Sex=F")),
        ([column("assign", "Kent", "omit"), column("assign", "Kent", "")], Options()),
        ([{"set": {"month": 7}}, column("month", "A", "1")], Options(month="7; A=1")),
        (
            [column("month", "A", "1"), column("month", "B", "4"), column("month", "A", "7")],
            Options(month="B=4; A=7"),
        ),
        ([column("assign", "#3", "omit"), {"set": {"header": 2}}], Options(header="2")),
        (
            [
                {"set": {"header": 3, "state": "RI"}},
                column("dates", "A", "2019"),
                {"set": {"sheet": "B"}},
            ],
            Options(sheet="B", state="RI"),
        ),
    ],
)
def test_clicks_come_to_options(edits, options):
    assert upload_corrections.options_after(edits) == options


@pytest.mark.parametrize(
    "edit",
    [{}, None, {"set": {"color": "red"}}, {"set": {"assign": "Kent"}}, column("nothing", "A", "1")],
)
def test_a_garbled_click_is_refused(edit):
    with pytest.raises(UserError):
        upload_corrections.options_after([edit])


def test_the_command_survives_a_shell():
    options = Options(rows="YEAR=13; AGEGRP=0", roles="Cost in $=ignore", header="2")
    text = upload_corrections.command("estimates", ["my file.csv"], "us-2020", options)
    assert '--read header=2 --read "rows=YEAR=13; AGEGRP=0"' in text
    assert shlex.split(text)[3:6] == ["estimates", "my file.csv", "--study"]
    assert text.endswith("'roles=Cost in $=ignore'")


def test_the_map_fills_the_areas_that_matched():
    study = read(TABLES | {"b.geojson": squares(4326).to_json().encode()})
    picture, caption = match_map.match_map(study, ["A1"]).children
    image = Image.open(io.BytesIO(base64.b64decode(picture.src.partition(",")[2]))).convert("RGB")
    west, middle, east = (image.getpixel((x, image.height // 2)) for x in (100, 300, 500))
    assert east == ImageColor.getrgb(match_map.MATCHED)
    assert west == middle == ImageColor.getrgb(match_map.UNMATCHED)
    assert caption.children[0].children == "1 of 3 towns in Massachusetts"


def test_progress_is_kept_by_ticket_while_a_study_is_read(empty_home):
    sent = [
        {"name": name, "contents": f"data:,{base64.b64encode(data).decode()}"}
        for name, data in TABLES.items()
    ]
    view, seen = support.view("study=simulated"), []
    with upload_steps.progress_reporter("mine") as report:

        def watched(*step):
            report(*step)
            seen.append((upload_steps.progress_of("mine"), upload_steps.progress_of("another")))

        upload_steps.read_upload("study", sent, view, Options(), watched)
    assert seen[-1] == (("Reading census.csv", 0.5), upload_steps.SENDING)
    assert upload_steps.progress_of("mine") == upload_steps.SENDING
