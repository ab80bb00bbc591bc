"""What all maps share: the frame, the picked areas, the zoom, and the table behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from components import palettes
from components.maps import map_zoom
from components.specs import NOT_SELECTED, Column, Map, Panel, Scale
from components.text import findings
from components.view import View
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation import filters, groupings
from core.settings import DECLARED_SETTINGS, Settings
from core.studies.geometry.map_geometry import MapGeometry, map_geometry_of
from core.studies.study import Study
from core.view_settings.maps import LABELS, PICK, ZOOM, parse_zoom

MOST_AREAS_DRAWN = 12_000
MOST_CIRCLES_DRAWN = 50_000


def frame_of(study: Study, settings: Settings) -> Mask:
    """Return the areas to draw. A state or region is drawn alone; other filters only fade areas."""
    if study.shapes is None:
        raise UserError("This study has no boundaries, so it has no map. Everything else works.")
    frame = np.ones(len(study.areas), bool)
    for key, group in filters.chosen_groups(study, settings).items():
        frame &= group.members if key in ("state", "region") else True
    most = MOST_CIRCLES_DRAWN if study.shapes.points else MOST_AREAS_DRAWN
    if frame.sum() > most:
        raise UserError(
            f"{frame.sum():,} {study.about.units} are more than a map can draw "
            f"({most:,}). Choose a state or a region to see them."
        )
    return frame


def geometry_for(study: Study, settings: Settings) -> MapGeometry:
    """Return the geometry of the areas that a map with these settings draws."""
    frame = frame_of(study, settings)
    assert study.shapes is not None
    return map_geometry_of(study.shapes, study.areas, frame)


def scale_for_study(scale: Scale, study: Study) -> Scale:
    """Return the scale with the class edges that suit the study's kind of area."""
    if study.shapes is None or not study.shapes.points:
        return scale
    return replace(scale, edges=palettes.EDGES_FOR_PLACES.get(tuple(scale.edges), scale.edges))


def frame_settings(selection: Settings) -> tuple[tuple[str, str], ...]:
    """Return the settings that decide which outlines a map needs, as pairs of key and value."""
    keys = ("study", "state", "region")
    return tuple(
        p for p in selection.pairs() if p[0] in keys or DECLARED_SETTINGS[p[0]].scope == "study"
    )


def picked_areas(view: View) -> tuple[Mask, str]:
    """Return the areas of the clicked bar or row, and their description."""
    members, labels = np.ones(len(view.study.areas), bool), []
    for key in view[PICK]:
        by, _, value = key.partition(":")
        if by in ("closest", "error"):
            group = _group_by_result(view, by, value)
        else:
            group = groupings.group_of(by, value, view.study, view.selection)
        members &= group.members
        labels.append(f"{findings.lowercase_first(groupings.GROUPINGS.get(by, by))}: {group.label}")
    return members, "; ".join(labels)


def _group_by_result(view: View, by: str, value: str) -> groupings.Group:
    results = view.results
    if by == "error":
        span = groupings.Span.parse(value, PICK.key)
        return groupings.Group(
            by, span.label("%"), span.holds(results.percent_error(view.method()))
        )
    method = view.with_settings(method=value).method()
    position = results.contenders.index(method) if method in results.contenders else -1
    return groupings.Group(by, view.label(method), results.closest == position)


def county_map(
    view: View,
    layers: Mapping[str, Array],
    scale: Scale,
    details: Sequence[tuple[Column, Array]],
    title: str,
    subtitle: str,
    note: str = "",
    shown: Mask | None = None,
) -> Map:
    """Return a map with a panel for each layer, all on one scale.

    `details` give the hover text and the data file's columns. Areas outside `shown` are faded; by
    default, those that are not selected and picked.
    """
    study = view.study
    ground, scale = geometry_for(study, view.selection), scale_for_study(scale, study)
    frame = ground.frame
    if shown is None:
        members, pick = picked_areas(view)
        shown = view.results.selected & members
        subtitle += f" Selected by {pick}." if pick else ""
    panels = [
        Panel(label, np.where(shown, scale.classify(values), NOT_SELECTED)[frame], values[frame])
        for label, values in layers.items()
    ]
    area = view.area()
    result = Map(
        title=title,
        subtitle=subtitle,
        note=note,
        table=pd.DataFrame(
            ground.identities | {column.key: values[frame] for column, values in details}
        ),
        ground=ground,
        sizes=sizes_of(study)[frame],
        panels=panels,
        scale=scale,
        columns=[column for column, _ in details],
        outlined=int(frame[:area].sum()) if area is not None and frame[area] else None,
        zoom=parse_zoom(view[ZOOM]),
        holes=bool(study.about.left_out) and not ground.shapes.points,
        framed_by=frame_settings(view.selection),
        labels=view[LABELS],
    )
    return map_zoom.with_insets_note(result)


def sizes_of(study: Study) -> Array:
    """Return each area's launch population, with zero where it is missing."""
    return np.nan_to_num(study.inputs.at_launch("population"))
