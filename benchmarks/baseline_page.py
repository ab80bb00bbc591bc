"""The baseline dashboard, as a competent Dash user would write it: px.choropleth in a callback.

    python -m benchmarks.baseline_page DATA.json PORT

It has the same outlines and numbers as PopCompare, already computed, and it compresses responses.
"""

import json
import sys
from pathlib import Path
from typing import Any

import dash
import flask
import pandas as pd
import plotly.express as px
from dash import Input, Output, dcc, html

LAYERS = ("coastlines", "land", "ocean", "lakes", "rivers", "countries", "subunits")


def main(data: dict[str, Any], port: int) -> None:
    table = pd.DataFrame(data["table"])
    app = dash.Dash(__name__, compress=True, shared_storage=None)
    buttons = [html.Button(method, id=method) for method in data["methods"]]
    graph = dcc.Graph(
        id="map", config={"topojsonURL": "/base/"}, style={"width": 780, "height": 500}
    )
    app.layout = html.Div([*buttons, graph])

    @app.server.get("/base/<name>")
    def empty_base_map(name: str) -> flask.Response:
        nothing = {layer: {"type": "GeometryCollection", "geometries": []} for layer in LAYERS}
        return flask.jsonify(type="Topology", objects=nothing, arcs=[])

    @app.callback(
        Output("map", "figure"), [Input(method, "n_clicks") for method in data["methods"]]
    )
    def draw(*clicks: int) -> Any:
        figure = px.choropleth(
            table,
            geojson=data["geojson"],
            locations="area",
            color=dash.ctx.triggered_id or data["methods"][0],
            hover_name="name",
            range_color=(-20, 20),
            color_continuous_scale="RdBu_r",
            scope="usa",
        )
        return figure.update_geos(visible=False)

    app.run(port=port)


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2]))
