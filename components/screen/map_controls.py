"""The main map's controls: what it shows, for which methods, and in which year."""

import dash_mantine_components as dmc
import numpy as np
from dash import html
from dash.development.base_component import Component

from components.figures import maps
from components.maps import map_frame, map_year
from components.screen import links, small_maps
from components.screen.controls import binding_properties, inline_control
from components.view import View
from core.evaluation.extrapolation_dates import median_start


def map_controls(view: View, *more: Component) -> list[Component | None]:
    """Return the row of small maps and the row of controls, which ends with `more`."""
    quantity, method = maps.shown_quantity(view), maps.mapped_method(view)
    others = {id: view.label(id) for id in view.ranked_methods if id != method}
    choices = [inline_control(view, maps.SHOW, maps.quantities(view), quantity)]
    if quantity in maps.PER_METHOD and others:
        beside = tuple(maps.panel_methods(view)[1:])
        most, blank = maps.MOST_PANELS - 1, "" if beside else "Another method"
        choices.append(
            inline_control(view, maps.BESIDE, others, beside, maxValues=most, placeholder=blank)
        )
    elif quantity == "difference" and others:
        choices.append(inline_control(view, maps.VERSUS, others, maps.method_pair(view)[1]))
    fields = [*choices, year_slider(view, quantity), clear_selection_link(view), *more]
    return [small_maps.small_map_row(view), html.Div(fields, className="row map-choices")]


def year_slider(view: View, quantity: str) -> Component | None:
    """Return the slider of years, or None if there is only one.

    On a map that has no earlier years, such as the errors, sliding back switches to growth.
    """
    years, times = map_year.years(view), view.study.inputs.times.tolist()
    if len(years) < 2:
        return None
    step, yearly = maps.shown_step(view, quantity), maps.is_yearly(view, quantity)
    date = map_year.date_of(view, step)
    if not yearly:
        remark = "Slide back for growth"
    else:
        remark = "Extrapolated" if times[step] > _measured_until(view, quantity) else ""
    ends = {times[1]: f"{times[1]:.0f}", times[-1]: f"{times[-1]:.0f}"}
    slider = dmc.Slider(
        value=times[step],
        min=times[1],
        max=times[-1],
        step=0.25,
        precision=2,
        marks=[{"value": time, "label": ends.get(time)} for time in years.values()],
        restrictToMarks=True,
        updatemode="drag",
        label=None,
        size="sm",
        thumbSize=16,
        thumbLabel="Year",
        thumbProps={"aria-valuetext": f"{date}. {remark}".strip()},
        **binding_properties(
            map_year.YEAR,
            f"{times[step]:g}",
            clears=[] if yearly else [maps.SHOW.key],
            default=list(years)[-1],
        ),
    )
    words = html.P([html.B(date), html.Span(remark, className="muted")])
    return html.Div([words, slider], className="year")


def _measured_until(view: View, quantity: str) -> float:
    """The date after which one of the mapped methods is extrapolated for most people."""
    results = view.results
    if quantity in maps.PER_METHOD:
        methods = maps.panel_methods(view)
    elif quantity == "difference":
        methods = list(maps.method_pair(view))
    else:
        methods = list(results.methods) if quantity == "spread" else []
    dates = [np.inf]
    for id in methods:
        after = results.estimates[id].extrapolated_after
        if after is not None and np.isfinite(after[results.selected]).any():
            dates.append(median_start(after[results.selected], results.launch[results.selected]))
    return min(dates)


def clear_selection_link(view: View) -> Component | None:
    """Return the chip that clears the areas picked from a chart, or None if none are picked."""
    if not view[map_frame.PICK]:
        return None
    return links.link(
        view, f"Selected by {map_frame.picked_areas(view)[1]} ✕", {"pick": ""}, className="chip"
    )
