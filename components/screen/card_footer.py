"""The foot of a card: its warnings, its folded notes, the table switch and the Download menu."""

import json

from dash import html
from dash.development.base_component import Component

from components.exports import export
from components.screen import links, tables
from components.specs import Figure, Table
from components.view import View
from core.studies.study import date_label

_LONGEST_LINE = 260
"""More characters than the widest card shows in one line."""


def card_footer(figure: Figure, kind: str, view: View, switch: Component | None) -> Component:
    """Return the figure's warnings, then one line of its notes beside its buttons."""
    warnings = " ".join(_warnings(figure))
    parts = [
        html.P(warnings, className="warning") if warnings else None,
        _notes(figure),
        switch,
        download_menu(figure, kind, view),
    ]
    return html.Footer(parts)


def _warnings(figure: Figure) -> list[str]:
    """Return what changes how the figure is read. The notes have each at full length."""
    warnings = list(figure.warnings)
    if figure.extrapolation and figure.extrapolated_after is not None:
        warnings.append(f"Includes extrapolation after {date_label(figure.extrapolated_after)}.")
    if figure.incomplete:
        warnings.append("Some source files are missing, so these numbers may change.")
    return warnings


def _notes(figure: Figure) -> Component:
    """Return one line of the notes and source, which unfolds to all of them."""
    fine_print = figure.note
    for sentence in (*figure.warnings, figure.extrapolation):
        fine_print = fine_print.replace(sentence, "")
    line = " ".join(f"{fine_print} {figure.source}".split())[:_LONGEST_LINE]
    summary = html.Summary([html.B("Notes"), html.Span(line, **{"aria-hidden": "true"})])
    paragraphs = [html.P(text) for text in (figure.note, str(figure.source)) if text]
    return html.Details([summary, *paragraphs], className="notes")


def table_switch(kind: str, drawing: str, shows_table: bool) -> Component:
    """Return the buttons that show a figure as its `drawing` ("Chart" or "Map") or as a table."""
    buttons = [
        html.Button(
            label,
            **{
                "data-table": json.dumps({"kind": kind, "wanted": is_table}),
                "aria-pressed": str(is_table == shows_table).lower(),
            },
        )
        for label, is_table in ((drawing, False), ("Table", True))
    ]
    return html.Div(buttons, className="switch", role="group", **{"aria-label": "Show as"})


def download_menu(figure: Figure, kind: str, view: View) -> Component:
    """Return the figure's Download menu, which assets/cards.js fills when it opens."""
    is_long = isinstance(figure, Table) and len(figure.displayed) > tables.LONGEST_PLAIN
    request = {
        "kind": kind,
        "base": links.address(f"/export/{kind}"),
        "query": view.query(as_table=None),
        "title": figure.title,
        "pictures": () if is_long else export.PICTURES,
        "data": (*export.TABLES, *export.gis_formats(figure, view)),
    }
    summary = html.Summary(
        "Download", className="button small", **{"aria-label": f"Download: {figure.title}"}
    )
    return html.Details(
        [summary, html.Div(className="menu-items")],
        className="menu downloads",
        **{"data-figure": json.dumps(request)},
    )
