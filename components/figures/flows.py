"""Where an area's migrants come from and go to."""

from dataclasses import replace

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.yearly_paths import areas_in_focus
from components.maps import map_frame, map_zoom
from components.specs import Column, Map, Scale, Table
from components.text import findings
from components.view import View
from core.analysis.scenario_baseline import describe_years
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation.benchmark import UNIVERSE
from core.studies.geometry.map_geometry import INSET_STATES
from core.studies.mean_named_flows import mean_flows
from core.view_settings.maps import FLOW_ZOOM

MOST_LISTED = 12
NEIGHBORHOOD_ZOOM, CLOSEST_ZOOM = 3.0, 16.0
SHARE_IN_VIEW = 0.8
"""A flow map opens close enough to hold this share of the movers within the neighborhood."""
ROOM_FOR_NAMES = 1.4
SCALE = Scale(
    "sequential", "IRS exemptions per year", palettes.SEQUENTIAL, (10, 30, 100, 300, 1000, 3000)
)
NOTE = (
    "The IRS reports only flows of 10 returns or more (20 since 2013-14), so small ones are"
    " missing or understated. Each flow is the mean of the years with data for both of its ends."
)


def flows_in_focus(view: View) -> tuple[Mask, str, Array, Array]:
    """Return the areas in focus, their name, and their arrivals and departures by other area.

    The flows are yearly means of those that the IRS names.
    """
    flows, (members, name) = view.study.inputs.flows, areas_in_focus(view)
    if not flows:
        raise UserError("This study has no flows between areas.")
    inputs, inside = view.study.inputs, members.astype(float)
    mean = inputs.derived("mean_flows", lambda: mean_flows(inputs, list(flows)))
    return members, name, np.where(members, 0, inside @ mean), np.where(members, 0, mean @ inside)


def _period(view: View) -> str:
    return f"IRS exemptions per year, {describe_years(sorted(view.study.inputs.flows))}."


@figure("flows")
def main_partners(view: View) -> Table:
    """Return a table of the main origins and destinations of the areas in focus."""
    _, name, arrivals, departures = flows_in_focus(view)
    areas = view.study.areas
    table = pd.DataFrame(
        {"area": areas.codes, "name": areas.labels, "arrivals": arrivals, "departures": departures}
    )
    order = np.argsort(-(arrivals + departures), kind="stable")[
        : int((arrivals + departures > 0).sum())
    ]
    table = table.assign(net=arrivals - departures).iloc[order]
    return Table(
        title=f"{name}: main origins and destinations",
        subtitle=_period(view),
        note=NOTE,
        methods=(),
        unapplied=[UNIVERSE.key],
        table=table,
        shown=table.head(MOST_LISTED),
        columns=[
            Column("name", findings.capitalize_first(view.study.about.unit)),
            Column("arrivals", "Came from", ",.0f"),
            Column("departures", "Went to", ",.0f"),
            Column("net", "Net", "+,.0f"),
        ],
        links=[
            {"path": "/county", "area": code, FLOW_ZOOM.key: ""}
            for code in table["area"].head(MOST_LISTED)
        ],
    )


@figure("flow-map")
def flow_map(view: View) -> Map:
    """Return maps of where movers to the areas in focus came from, and where leavers went."""
    members, name, arrivals, departures = flows_in_focus(view)
    details = [
        (Column("arrivals", "Came from here", ",.0f"), arrivals),
        (Column("departures", "Went here", ",.0f"), departures),
    ]
    large = len(members) > map_frame.MOST_AREAS_DRAWN
    base_map = map_frame.county_map(
        view if large else view.unfiltered(),
        {"Came from": arrivals, "Went to": departures},
        SCALE,
        details,
        f"{name}: where movers came from and went",
        _period(view),
        NOTE,
        shown=arrivals + departures > 0,
    )
    zoom = map_frame.parse_zoom(view[FLOW_ZOOM])
    if not view[FLOW_ZOOM] and view.area() is not None and len(members) > 1000 and not large:
        zoom = _zoom_around(base_map, int(members.argmax()), arrivals + departures)
    return map_zoom.with_insets_note(
        replace(
            base_map,
            note=NOTE,
            note_without_insets=None,  # whether insets show depends on the new zoom
            zoom=zoom,
            zoom_key=FLOW_ZOOM.key,
            regional=True,
            faded="No named flow",
            methods=(),
            unapplied=[UNIVERSE.key],
        )
    )


def _magnification(distances: Array, movers: Array) -> float:
    """Return the zoom that holds most nearby movers, given distances as shares of the whole map."""
    nearby = (movers > 0) & (distances < 0.5 / NEIGHBORHOOD_ZOOM)
    if not nearby.any():
        return NEIGHBORHOOD_ZOOM
    reach = np.quantile(
        distances[nearby], SHARE_IN_VIEW, weights=movers[nearby], method="inverted_cdf"
    )
    half_width = max(ROOM_FOR_NAMES * float(reach), 0.5 / CLOSEST_ZOOM)
    return round(max(0.5 / half_width, NEIGHBORHOOD_ZOOM), 1)


def _zoom_around(base_map: Map, area: int, movers: Array) -> tuple[float, float, float]:
    """Return the zoom on an area and its main partners or, in an inset, on that inset."""
    ground, state = base_map.ground, str(base_map.ground.states[area])
    (low, high), centers = base_map.shapes.bounds, base_map.shapes.centers
    center = centers[area]
    times = _magnification((np.abs(centers - center) / (high - low)).max(axis=1), movers)
    if ground.has_insets and state in INSET_STATES:
        first, last = ground.boxes[state]
        center, times = (first + last) / 2, float(((high - low) / (last - first)).min())
    margin = 0.5 / times
    across, up = np.clip(np.nan_to_num((center - low) / (high - low), nan=0.5), margin, 1 - margin)
    return times, float(across), float(1 - up)
