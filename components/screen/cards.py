"""Cards: a figure with its title, notes and downloads, or an error message."""

import json
from collections.abc import Sequence

import flask
from dash import dcc, html
from dash.development.base_component import Component

from components import chart_layout, figures, palettes
from components.exports import export
from components.screen import charts, links, maps, tables
from components.specs import Chart, Figure, Map, Table, Trace
from components.view import View

LONGEST_NOTE_BESIDE_BUTTONS = 320
KEY_SHAPES = {
    "line": "line",
    "dashes": "line dashed",
    "slope": "round",
    "dots": "round",
    "cloud": "round",
    "counts": "count",
    "band": "band",
}


def card(kind: str, view: View, controls: Sequence[Component | None] = ()) -> Component:
    """Return the figure of this kind in a card, with `controls` above it."""
    figure = figures.make(kind, view)
    badge = html.Span("Simulated", className="badge") if figure.simulated else None
    head = html.Header(
        [html.H2([figure.title, badge]), html.P(figure.subtitle, className="subtitle")]
    )
    note = f"{figure.note} {figure.source}".strip()
    length = "long" if len(note) > LONGEST_NOTE_BESIDE_BUTTONS else ""
    foot = html.Footer([html.P(note, className=length), _downloads(figure, kind, view)])
    tools = html.Div(list(controls), className="card-controls")
    return html.Section(
        [head, tools, *_body(figure, kind, view), foot], className="card", **{"data-kind": kind}
    )


def _body(figure: Figure, kind: str, view: View) -> list[Component]:
    if isinstance(figure, Map):
        return maps.map_body(figure, kind, view)
    if isinstance(figure, Table):
        return [tables.table_body(figure, kind, view)]
    assert isinstance(figure, Chart)
    return _chart_body(figure, kind)


def _trace_key(trace: Trace) -> Component:
    translucent = f"{trace.color}{round(255 * trace.opacity):02x}"
    return maps.legend_key(trace.label, translucent, KEY_SHAPES.get(trace.mark, ""))


def _chart_body(chart: Chart, kind: str) -> list[Component]:
    keys = [_trace_key(chart.traces[position]) for position in chart_layout.legend_traces(chart)]
    if chart.extrapolated_span:
        keys.append(maps.legend_key("Extrapolated", palettes.SHADE_KEY, ""))
    plots = [
        html.Div(
            dcc.Graph(
                id={"type": "chart", "kind": f"{kind}-{number}" if number else kind},
                figure=charts.plotly_figure(column),
                config=charts.CONFIG,
                style={"position": "absolute", "inset": 0, "height": "100%"},
            ),
            role="img",
            className="chart",
            style={"minHeight": charts.height_of(column)},
            **{"aria-label": f"{chart.title}. The CSV link below gives its numbers."},
        )
        for number, column in enumerate(charts.split_into_columns(chart))
    ]
    return [
        html.Div(keys, className="legend"),
        html.P("" if chart.sideways else chart.y_label, className="axis-label"),
        html.Div(plots, className="chart-columns") if len(plots) > 1 else plots[0],
    ]


def _downloads(figure: Figure, kind: str, view: View) -> Component:
    base, query = links.address(f"/export/{kind}"), view.query()
    is_table = isinstance(figure, Table)
    formats = export.TABLES if is_table else (*export.PICTURES, "csv")
    buttons: list[Component] = [
        html.A(
            "GeoJSON" if format == "geojson" else format.upper(),
            href=f"{base}.{format}?{export.link_query(format, query)}",
            download="",
            **{"aria-label": f"Download {format.upper()}: {figure.title}"},
        )
        for format in (*formats, *export.gis_formats(figure, view))
    ]
    if not isinstance(figure, Table) or len(figure.displayed) <= tables.LONGEST_PLAIN:
        request = json.dumps({"base": base, "query": query, "title": figure.title})
        buttons.append(html.Button("Export…", className="button small", **{"data-export": request}))
    collect_attributes = {"data-collect": kind, "aria-label": f"Add to report: {figure.title}"}
    buttons.append(
        html.Button(
            "+ Report", title="Add to report", className="button small", **collect_attributes
        )
    )
    return html.Div(buttons, className="downloads")


def problem_card(message: str, *actions: Component) -> Component:
    """Return a card with an error message, and links that may resolve it."""
    if flask.has_request_context():
        flask.g.has_problem = True
    return html.Div(
        [html.P(message), html.Div(list(actions), className="chips")],
        className="card problem",
        role="alert",
    )


def request_has_problem() -> bool:
    """Whether a problem card has been drawn for the current request."""
    return bool(flask.g.get("has_problem"))
