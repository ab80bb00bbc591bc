"""The links that download a report on what the page shows."""

from dash import html
from dash.development.base_component import Component

from components.exports import export
from components.report.report_export import FORMATS
from components.screen import links
from components.view import METHOD, View


def report_links(view: View, area: str = "") -> Component:
    """Return the menu of the view's report, which picks its own method unless one is chosen."""
    method = view.method() if view[METHOD] else ""
    files = _file_links(view.selection.replace(area=area, method=method).to_query())
    items = [html.P("A full report on this selection"), html.Div(files, className="formats")]
    return html.Details(
        [
            html.Summary("Download report", className="button small"),
            html.Div(items, className="menu-items"),
        ],
        className="menu downloads report",
    )


def report_files(query: str) -> Component:
    """Return a download button for each format of the report with this query."""
    buttons = _file_links(query, className="button small")
    return html.Div([html.Span("Report", className="muted"), *buttons], className="row")


def _file_links(query: str, **props: str) -> list[Component]:
    return [
        html.A(
            label,
            href=links.address(f"/export/report.{format}", export.link_query(format, query)),
            download="",
            **props,
            **{"aria-label": f"Report: {label}"},
        )
        for format, label in FORMATS.items()
    ]
