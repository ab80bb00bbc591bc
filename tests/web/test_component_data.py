"""Components as plain data, against Dash's own conversion."""

import json

import dash_mantine_components as dmc
from dash import html
from plotly.io.json import to_json_plotly

from components.screen.elements import element
from web.component_data import component_data


def without_empty_children(data):
    return json.loads(
        to_json_plotly(data),
        object_hook=lambda d: {k: v for k, v in d.items() if (k, v) != ("children", None)},
    )


def test_the_data_is_what_dash_would_send():
    field = dmc.TextInput(id="a", label=html.B("Name"), **{"data-state": "{}"})
    tree = html.Div([html.Br(), None, "text", html.Nav([field])], style={"top": 0})
    assert json.loads(json.dumps(component_data(tree))) == without_empty_children(tree)


def test_a_table_is_drawn_whole_unless_a_callback_can_refer_to_a_part():
    table = html.Table(html.Tr([html.Td("1", className="number")]))
    assert component_data(table)["props"] == {"tree": without_empty_children(table)}
    assert component_data(html.Table(html.Tr(html.Td(id="cell"))))["type"] == "Table"


def test_a_quick_element_is_the_component_that_dash_makes():
    props = {"className": "number", "data-set": "{}"}
    assert to_json_plotly(element(html.Td, "1", **props)) == to_json_plotly(html.Td("1", **props))
    assert component_data(element(dmc.Checkbox, value="a")) == component_data(
        dmc.Checkbox(value="a")
    )
