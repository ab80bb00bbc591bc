"""A map of one area among the others of its state."""

from dataclasses import replace

from components.figures import figure
from components.figures.maps import main_map
from components.specs import Map
from components.view import View
from core.errors import UserError
from core.view_settings.maps import FLOW_ZOOM


@figure("area-map")
def area_map(view: View) -> Map:
    """Return the main map of the area's state, with the area outlined.

    It stands in for the flow map and uses that map's zoom, as the main map's is for another frame.
    """
    area, areas = view.area(), view.study.areas
    if area is None:
        raise UserError("area-map needs the setting area, an area's code.")
    cleared = dict.fromkeys(("show", "beside", "year", "pick"))
    state_view = view.unfiltered().with_settings(
        state=str(areas.states[area]), zoom=view[FLOW_ZOOM], **cleared
    )
    state_map = main_map(state_view)
    subtitle = f"{state_map.subtitle} {areas.names[area]} is outlined."
    return replace(state_map, subtitle=subtitle, zoom_key=FLOW_ZOOM.key)
