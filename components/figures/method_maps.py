"""A small map for each chosen method, all on the same classes."""

from dataclasses import replace

from components import palettes
from components.figures import figure
from components.maps import map_frame
from components.specs import Column, Map, show
from components.text import findings
from components.view import View
from core.evaluation.measures import MEASURES, percent_error
from core.studies.study import date_label


@figure("method-maps")
def method_maps(view: View) -> Map:
    """Return a map of each method's errors, with its score; without a census, of its growth."""
    results, against = view.results, view.results.benchmark
    methods = view.ranked_methods
    details = []
    if against is not None and against.is_count:
        values = {id: results.percent_error(id) for id in methods}
        scale, key, what = palettes.PERCENT, "percent_error", "error"
        title = f"Percent error of each method against {against.label}"
        details.append((Column("census", "Census", ",.0f"), against.values))
        lead = view.study.inputs.kind.headline_measure
        scores = results.scores(only=(lead, "malpe")).set_index("method")
        lines = {
            id: f"{MEASURES[lead].short} {show(row[lead], '.2f')}%"
            + (f", bias {show(row['malpe'], '+.2f')}%" if lead == "mape" else "")
            for id, row in scores.iterrows()
        }
    else:
        values = {id: percent_error(results.final(id), results.paths[id][0]) for id in methods}
        scale, key, what, lines = palettes.GROWTH, "growth", "growth", {}
        title = f"Estimated growth to {date_label(view.study.inputs.target)}, by each method"
    labels = {id: findings.method_label(view, id) for id in methods}
    details += [
        (Column(f"{id}_{key}", f"{labels[id]}: {what} (%)", "+.1f"), values[id])
        for id in results.methods  # the data file's columns do not move with the ranking
    ]
    place = findings.capitalize_first(view.place) + findings.universe_suffix(view)
    subtitle = f"{place}, {findings.period(view)}."
    base_map = map_frame.county_map(view, values, scale, details, title, subtitle)
    panels = [
        replace(panel, label=labels[id], score=lines.get(id, ""))
        for id, panel in zip(methods, base_map.panels, strict=True)
    ]
    return replace(
        base_map, panels=panels, labels="none" if base_map.labels == "auto" else base_map.labels
    )
