"""A table on the screen: plain HTML when short, a sortable grid when long."""

from typing import Any

import dash_ag_grid
import pandas as pd
from dash import html
from dash.development.base_component import Component

from components.screen import links
from components.screen.elements import element
from components.specs import Table
from components.view import View
from core.view_settings.grid import DECIMALS, SortAndFilter

LONGEST_PLAIN = 70
_MOST_BARS = 8
MOST_GRID_ROWS = 25_000
"""Enough rows for every US city and town."""


def table_body(table: Table, kind: str, view: View) -> Component:
    """Return the table as HTML or as a grid, or its message if it has no rows."""
    shown = table.displayed
    if shown.empty:
        return html.P(table.if_empty, className="muted")
    # The grid cannot follow a row's own link.
    if (len(shown) > LONGEST_PLAIN and not table.links) or table.arrangement:
        return _grid(table, shown, kind)
    head = [
        element(
            html.Th,
            element(html.Abbr, c.label, title=c.help, tabIndex=0) if c.help else c.label,
            scope="col",
            className="number" if c.format else None,
        )
        for c in table.columns
    ]
    bars = _bar_properties(table)
    rows = [
        _row(table, position, texts, view, bars.get(position, {}))
        for position, texts in enumerate(table.cells())
    ]
    whole = html.Table([html.Thead(element(html.Tr, head)), html.Tbody(rows)])
    return html.Div(
        whole,
        className="scroll",
        style={"--rows": len(rows)},
        tabIndex=0,
        role="group",
        **{"aria-label": table.title},
    )


def _row(
    table: Table, position: int, texts: list[str], view: View, bar: dict[str, Any]
) -> Component:
    changes = table.links[position] if table.links else None
    first: Any = [links.dot(table.swatches[position]), texts[0]] if table.swatches else texts[0]
    name = links.link(view, first, changes) if changes else first
    cells = [element(html.Th, name, scope="row", **bar)]
    for column, text in zip(table.columns[1:], texts[1:], strict=True):
        cell = (position, column.key)
        shade, target = table.shades.get(cell), table.cell_links.get(cell)
        classes = {"number": column.format, "strong": cell in table.strong, "shaded": shade}
        cells.append(
            element(
                html.Td,
                links.link(view, text, target) if target else text,
                className=" ".join(name for name, applies in classes.items() if applies),
                **({"style": {"background": shade}} if shade else {}),
            )
        )
    return element(html.Tr, cells, **(links.change_attribute(changes) if changes else {}))


def _bar_properties(table: Table) -> dict[int, dict[str, Any]]:
    """Return, by row, the properties by which assets/figures.css draws a bar under its name."""
    if not table.bar_column or len(table.displayed) > _MOST_BARS:
        return {}
    lengths = {row: v for row, v in enumerate(table.displayed[table.bar_column].tolist()) if v > 0}
    longest = max(lengths.values(), default=1)
    return {
        row: {
            "className": "barred",
            "style": {"--key": table.swatches[row], "--length": f"{length / longest:.0%}"},
        }
        for row, length in lengths.items()
    }


def _grid(table: Table, shown: pd.DataFrame, kind: str) -> Component:
    state = table.arrangement or SortAndFilter()
    # Fields are positions: a user's column name could hold a dot, which the grid reads as a path.
    rows = shown[[c.key for c in table.columns]].head(MOST_GRID_ROWS).round(DECIMALS)
    rows = rows.set_axis([f"c{position}" for position in range(len(table.columns))], axis=1)
    definitions = []
    for field, column in zip(rows, table.columns, strict=True):
        definition: dict[str, Any] = {
            "field": field,
            "colId": column.key,
            "headerName": column.label,
        }
        if column.key in state.sort:
            rank = list(state.sort).index(column.key)
            definition |= {"sort": state.sort[column.key], "sortIndex": rank}
        if column.format:
            formatter = f"params.value == null ? '–' : d3.format('{column.format}')(params.value)"
            definition |= {"type": "numericColumn", "filter": "agNumberColumnFilter", "width": 135}
            definition |= {"valueFormatter": {"function": formatter}}
        else:
            longest = rows[field].astype(str).str.len().quantile(0.98)
            definition |= {"minWidth": min(max(110, 7.5 * longest + 30), 520), "flex": 1}
        if column.key == "name" and table.columns[0].key == "area":
            definition["cellRenderer"] = "AreaLink"
        definitions.append(definition)
    grid = dash_ag_grid.AgGrid(
        id={"type": "grid", "kind": kind},
        filterModel=state.filters,
        columnDefs=definitions,
        rowData=rows.astype(object).where(rows.notna(), None).to_dict("records"),
        defaultColDef={
            "filter": True,
            "floatingFilter": True,
            "wrapHeaderText": True,
            "autoHeaderHeight": True,
        },
        dashGridOptions={"rowHeight": 32, "enableCellTextSelection": True, "ensureDomOrder": True},
        style={"height": "100%"},
    )
    # The grid's script comes late, and until then the grid takes no room.
    container = html.Div(
        grid, className="grid-room", style={"height": "68vh" if table.arrangement else 420}
    )
    truncation_note = (
        f"Only the first {MOST_GRID_ROWS:,} of {len(shown):,} rows are shown, sorted and filtered"
        " here. Narrow the selection, or download them all."
    )
    return html.Div(
        [
            container,
            html.P(truncation_note, className="muted") if len(shown) > MOST_GRID_ROWS else None,
        ]
    )
