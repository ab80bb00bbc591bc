"""Every chosen method beside the main map: as a small map, and as a row of its tooltip.

assets/small-maps.js draws both. Their numbers are fetched separately from the page, so that a
change of method does not send them again.
"""

import math
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.figures import maps
from components.maps import map_year
from components.screen import links
from components.screen.maps import hover_payload, paint_payload
from components.specs import Map, show
from components.text import findings
from components.view import View
from core.evaluation.measures import MEASURES

MOST_ROOMY = 7
"""With more methods than this, a name goes under its map instead of beside it."""


def _quantity(view: View) -> str:
    """Return the main map's quantity if it differs by method, or else the study's default one."""
    shown = maps.shown_quantity(view)
    return shown if shown in maps.PER_METHOD else maps.shown_quantity(view.with_settings(show=None))


def _scores(view: View, measure: str) -> dict[str, float]:
    results = view.results
    if not (results.benchmark and results.benchmark.is_count and results.scored.any()):
        return {}
    return results.overall(measure)


def small_map_row(view: View) -> Component:
    """Return a tile for each method, best first, with its score and a link to its large map."""
    by_method = maps.shown_quantity(view) in (*maps.PER_METHOD, "difference")
    current = maps.mapped_method(view) if by_method else None
    other_changes = {} if by_method else {maps.SHOW.key: ""}
    measure = view.study.inputs.kind.headline_measure
    scores, tiles = _scores(view, measure), []
    for id in view.ranked_methods:
        caption = [html.Span(view.label(id), className="name")]
        if id in scores:
            score = [html.B(f"{show(scores[id], '.2f')}%"), f" {MEASURES[measure].short}"]
            caption.append(html.Span(score, className="score"))
        tiles.append(
            links.link(
                view,
                [html.Canvas(**{"aria-hidden": "true"}), html.Span(caption, className="caption")],
                other_changes | {"method": id},
                style={"--key": view.color(id)},
                title=findings.method_label(view, id),
                **{"aria-current": str(id == current).lower()},
            )
        )
    query = view.selection.replace(show=_quantity(view), year=view[map_year.YEAR]).to_query()
    return html.Nav(
        tiles,
        className=f"tabs small-maps {'crowded' if len(tiles) > MOST_ROOMY else 'roomy'}",
        **{"aria-label": "Method shown", "data-fills": links.address("/small-maps.json", query)},
    )


def fills_payload(view: View) -> dict[str, Any]:
    """Return what assets/small-maps.js paints: one panel for each method."""
    figure = maps.method_maps(view, _quantity(view), view.ranked_methods)
    return paint_payload(figure, "map", view)


def hover_with_every_method(figure: Map, view: View) -> dict[str, Any]:
    """Return the main map's tooltips, with one table of all methods in place of their rows."""
    results, quantity = view.results, maps.shown_quantity(view)
    details = {id: maps.method_details(view, id, quantity) for id in view.ranked_methods}
    first = next(iter(details.values()))
    headings = {"estimate": "Estimate"}
    if "error" in first and quantity not in ("estimated-growth", "growth"):
        miss = findings.capitalize_first(results.against.miss)
        headings |= {"persons": miss, "error": f"{miss} (%)"}
    else:
        headings["estimated-growth"] = "Growth (%)"
    decimals = {key: 0 if key in ("estimate", "persons") else 1 for key in headings}

    def numbers(id: str, key: str) -> list[float | None]:
        values = details[id][key][1][figure.frame].round(decimals[key])
        return [value if math.isfinite(value) else None for value in values.tolist()]

    table = {
        "columns": [
            {"label": label, "decimals": decimals[key], "signed": key != "estimate"}
            for key, label in headings.items()
        ],
        "rows": [
            {
                "label": view.label(id),
                "colour": view.color(id),
                "shown": id in (figure.methods or ()),
                "values": [numbers(id, key) for key in headings],
            }
            for id in view.ranked_methods
        ],
    }
    keys_in_table = {
        column.key for method_details in details.values() for column, _ in method_details.values()
    }
    others = [column for column in figure.columns if column.key not in keys_in_table]
    return hover_payload(replace(figure, columns=others)) | {"methods": table}
