"""Cards: a figure with its title, notes and downloads, or an error message."""

from collections.abc import Sequence
from dataclasses import replace

import flask
from dash import dcc, html
from dash.development.base_component import Component

from components import chart_layout, figures, palettes
from components.screen import charts, figure_tables, maps, tables
from components.screen.card_footer import card_footer, table_switch
from components.specs import Chart, Figure, Map, Table, Trace
from components.view import View
from core.view_settings.pages import AS_TABLE

_MAP_PIXELS, _LEGEND_PIXELS = 400, 46
_MOST_BODY_PARTS = 3
_MOST_ROWS_IN_SIGHT = 16
KEY_SHAPES = {
    "line": "line",
    "dashes": "line dashed",
    "slope": "round",
    "dots": "round",
    "cloud": "round",
    "counts": "count",
    "band": "band",
}


def card(
    kind: str, view: View, controls: Sequence[Component | None] = (), table_kind: str = ""
) -> Component:
    """Return the figure of this kind in a card, with `controls` above it.

    A chart or a map can be switched to a table: of its own numbers, or the figure `table_kind`.
    """
    shows_table = kind in view[AS_TABLE]
    if shows_table and table_kind:
        figure, switch = figures.make(table_kind, view), table_switch(kind, "Chart", True)
        return _card(figure, table_kind, view, controls, _body(figure, table_kind, view), switch)
    figure = figures.make(kind, view)
    if not isinstance(figure, Chart | Map):
        return _card(figure, kind, view, controls, _body(figure, kind, view), None)
    switch = table_switch(kind, "Map" if isinstance(figure, Map) else "Chart", shows_table)
    if not shows_table:
        return _card(figure, kind, view, controls, _body(figure, kind, view), switch)
    table = figure_tables.as_table(figure, view)
    body = html.Div(
        tables.table_body(table, kind, view),
        className="in-place long" if len(table.displayed) > _MOST_ROWS_IN_SIGHT else "in-place",
        style={"minHeight": _height_of_drawing(figure)},
    )
    return _card(replace(figure, subtitle=table.subtitle), kind, view, controls, [body], switch)


def _card(
    figure: Figure,
    kind: str,
    view: View,
    controls: Sequence[Component | None],
    body: list[Component],
    switch: Component | None,
) -> Component:
    badge = html.Span("Simulated", className="badge") if figure.simulated else None
    head = html.Header(
        [html.H2([figure.title, badge]), html.P(figure.subtitle, className="subtitle")]
    )
    tools = html.Div(list(controls), className="card-controls")
    foot = card_footer(figure, kind, view, switch)
    # The footer is always the same child, so that its switch keeps the focus when it is pressed.
    parts = [head, tools, *body, *[None] * (_MOST_BODY_PARTS - len(body)), foot]
    return html.Section(parts, className="card", **{"data-kind": kind})


def _height_of_drawing(figure: Chart | Map) -> int:
    """Return about how many pixels the drawing and its legend take."""
    if isinstance(figure, Map):
        return _MAP_PIXELS
    return charts.height_of(charts.split_into_columns(figure)[0]) + _LEGEND_PIXELS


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
            **{"aria-label": f"{chart.title}. The Table button below gives its numbers."},
        )
        for number, column in enumerate(charts.split_into_columns(chart))
    ]
    return [
        html.Div(keys, className="legend"),
        html.P("" if chart.sideways else chart.y_label, className="axis-label"),
        html.Div(plots, className="chart-columns") if len(plots) > 1 else plots[0],
    ]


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
