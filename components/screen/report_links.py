"""The links that download a report on what the page shows."""

from dash import html
from dash.development.base_component import Component

from components.exports import export
from components.report.report_export import FORMATS
from components.screen import links
from components.view import METHOD, View


def report_links(view: View, area: str = "") -> Component:
    """Return the links to the view's report, which picks its own method unless one is chosen."""
    method = view.method() if view[METHOD] else ""
    return report_files(view.selection.replace(area=area, method=method).to_query())


def report_files(query: str) -> Component:
    """Return a download link for each format of the report with this query."""
    buttons = [
        html.A(
            label,
            href=links.address(f"/export/report.{format}", export.link_query(format, query)),
            download="",
            className="button small",
            **{"aria-label": f"Report: {label}"},
        )
        for format, label in FORMATS.items()
    ]
    return html.Div([html.Span("Report", className="muted"), *buttons], className="row")
