"""What a preview offers, for the readings that need no browser to check."""

import base64
import json

import pytest

from components.screen import upload_grid, upload_preview
from components.upload import area_search, upload_steps
from components.upload.upload_reading import Reading
from core.errors import UserError
from core.uploads import store
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import Account, Column, GridRow, Options
from tests import support


def sent(**files):
    """Return the files as a browser sends them. An underscore in a name stands for a dot."""
    return [
        {
            "name": name.replace("_", "."),
            "contents": "data:," + base64.b64encode(text.encode()).decode(),
        }
        for name, text in files.items()
    ]


def test_a_mapping_is_told_from_boundaries():
    mapping, boundaries = FileMapping(kind="study").to_json(), json.dumps({"type": "Topology"})
    files = sent(towns_csv="", outlines_json=boundaries, saved_json=mapping)
    assert upload_steps.saved_mapping("study", files) == ("saved.json", mapping)
    assert upload_steps.saved_mapping("study", files[:2]) == ("", "")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a_json": FileMapping().to_json()}, "Now choose the table"),
        ({"a_csv": "county,2030", "a_json": "{}"}, "not a saved mapping"),
        ({"a_csv": "county,2030", "a_json": "{}", "b_json": "{}"}, "at most one saved mapping"),
    ],
)
def test_a_mapping_that_cannot_be_used_is_refused(files, message):
    with pytest.raises(UserError, match=message):
        upload_steps.read_upload(
            "estimates", sent(**files), support.view("study=simulated"), Options()
        )


@pytest.mark.parametrize(
    ("has_problem_rows", "needs_mending", "offered"),
    [(True, False, True), (True, True, False), (False, False, False)],
)
def test_leaving_rows_out_is_offered_whatever_the_message(has_problem_rows, needs_mending, offered):
    account = Account(problems=["row 2: no figure"], needs_mending=needs_mending)
    message = "Any wording." if offered else "It mentions skip=true."
    reading = Reading(
        "study", ["a.zip"], Options(), account, None, message, has_problem_rows=has_problem_rows
    )
    assert ("Leave those rows out" in str(upload_preview.preview(reading))) == offered


def test_county_totals_on_a_study_of_towns_are_previewed_and_added():
    view = support.view("study=simulated-towns")
    inputs = view.study.inputs
    county = inputs.areas.parents[0]
    files = sent(totals_csv=f"county,year,county_total\n{county},2030,123456")
    upload = upload_steps.read_upload("indicators", files, view, Options())
    reading = Reading("indicators", ["totals.csv"], Options(), upload.account, upload.study)
    assert "totals.csv is ready to add" in str(upload_preview.preview(reading))
    assert area_search.rows_are_counties(upload.account, inputs)
    assert area_search.areas_named(inputs, county, counties=True)[0][0] == county
    entry = upload.save("someone")
    assert 123456 in support.view(entry.query).study.inputs.series["county_total"].values
    store.remove(entry.id, "someone")


def test_a_reading_that_stops_early_still_names_rows_and_offers_roles():
    columns = [Column("Place", "Place", "area"), Column("2030", "2030", "ignore")]
    account = Account(columns=columns, grid=[GridRow(2, ["Hull", "10"], "left out")])
    box = upload_grid.grid(account, Options(), None).children[0]
    shown = json.loads(getattr(box, "data-file-grid"))
    assert shown["rows"][0]["name"] == "Hull"
    assert {"area", "state", "ignore"} <= dict(shown["roles"]).keys()
