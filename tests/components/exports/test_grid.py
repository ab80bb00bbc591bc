"""The table's files follow its order and filters. The browser tests compare them with the grid."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from components.exports import export
from core.errors import UserError
from core.view_settings.grid import SortAndFilter
from tests import support

TABLE = pd.DataFrame(
    {"name": ["Ash (a.k.a.)", "Birch", "ashby", ""], "error": [1.004, np.nan, -2.0, 5.0]}
)


def text(test, value=None):
    return {"filterType": "text", "type": test, "filter": value}


def number(test, value=None, to=None):
    return {"filterType": "number", "type": test, "filter": value, "filterTo": to}


def either(*conditions):
    return {"filterType": conditions[0]["filterType"], "operator": "OR", "conditions": conditions}


@pytest.mark.parametrize(
    ("state", "rows"),
    [
        ({}, [0, 1, 2, 3]),
        ({"filter": {"name": text("contains", "ASH")}}, [0, 2]),
        ({"filter": {"name": text("contains", ".")}}, [0]),
        ({"filter": {"name": text("contains", "")}}, [0, 1, 2, 3]),
        ({"filter": {"name": text("notContains", "ash")}}, [1, 3]),
        ({"filter": {"name": text("blank")}}, [3]),
        ({"filter": {"error": number("equals", 1)}}, [0]),
        ({"filter": {"error": number("notEqual", 1)}}, [2, 3]),
        ({"filter": {"error": number("inRange", -2, 5)}}, [0]),
        ({"filter": {"error": either(number("lessThan", 0), number("blank"))}}, [1, 2]),
        ({"filter": {"error": number("greaterThan", 0), "name": text("notBlank")}}, [0]),
        ({"sort": {"error": "asc"}}, [1, 2, 0, 3]),
        ({"sort": {"error": "desc"}}, [3, 0, 2, 1]),
        ({"sort": {"gone": "asc"}, "filter": {"gone": text("blank")}}, [0, 1, 2, 3]),
    ],
)
def test_the_rows_that_are_kept(state, rows):
    arranged = SortAndFilter.parse(json.dumps(state)).apply(TABLE)
    pd.testing.assert_frame_equal(arranged, TABLE.loc[rows].reset_index(drop=True))


@pytest.mark.parametrize(
    "state",
    [
        [],
        {"sort": []},
        {"sort": {"name": "up"}},
        {"filter": {"name": 1}},
        {"filter": {"name": text("rhymes", "a")}},
        {"filter": {"name": text("contains", 1)}},
        {"filter": {"name": text("contains", "\ud800")}},
        {"filter": {"error": number("equals", "one")}},
        {"filter": {"error": number("equals", 10**400)}},
        {"filter": {"error": number("inRange", 1)}},
        {"filter": {"error": {"conditions": []}}},
    ],
)
def test_a_state_that_no_grid_wrote_is_refused(state):
    with pytest.raises(UserError, match="grid"):
        SortAndFilter.parse(json.dumps(state))


def test_a_workbook_says_how_it_was_filtered():
    state = {"sort": {"launch": "desc"}, "filter": {"launch": number("greaterThan", 150_000)}}
    view = support.view("study=simulated&state=RI").with_settings(grid=json.dumps(state))
    content = export.export("areas", "xlsx", view).content
    book = pd.read_excel(io.BytesIO(content), None, dtype=str, engine="openpyxl")
    assert book["Data"]["area"].tolist() == ["44007", "44003"]
    assert "Only rows where Population in 2020 is over 150,000." in " ".join(
        book["Settings and sources"]["value"]
    )
