"""The main map, and what it can show."""

from collections.abc import Iterable
from dataclasses import replace

from components import palettes
from components.figures import figure
from components.maps import map_year
from components.maps.map_frame import county_map
from components.specs import Column, Map, Scale
from components.text import findings
from components.view import View
from core import offered_methods
from core.analysis.disagreement import percent_spread
from core.arrays import Array
from core.errors import UserError, unknown_value_error
from core.evaluation import groupings
from core.evaluation.benchmark import UNIVERSE
from core.evaluation.measures import percent_error
from core.studies.study import date_label
from core.view_settings.maps import BESIDE, QUANTITIES, SHOW, VERSUS
from core.view_settings.pages import METHOD

MOST_PANELS = 4
TIE_COLOR = "#efe9d2"

SPREAD = Scale(
    "sequential",
    "Highest minus lowest estimate (% of their median)",
    palettes.SEQUENTIAL,
    (2, 4, 6, 10, 15, 25),
    in_percent=True,
)
PER_METHOD = ("error", "persons", "estimate", "estimated-growth")
YEARLY = ("estimate", "estimated-growth", "spread", "difference")


def quantities(view: View) -> dict[str, str]:
    """Return the label of each quantity that the map can show, worded for the study."""
    against = view.results.benchmark
    if against is None or against.is_count:
        return QUANTITIES
    office = view.study.about.office.short_name
    labels = QUANTITIES | {
        "error": f"Percent from {office}",
        "persons": f"Persons from {office}",
        "growth": f"Growth, by {office}",
    }
    return {key: label for key, label in labels.items() if key != "closest"}


def shown_quantity(view: View) -> str:
    """Return the quantity to map. Without a count, the default is not an error or a ranking."""
    against, asked = view.results.benchmark, view[SHOW]
    if against is None:
        return "estimate" if asked in (SHOW.default, "error") else asked
    if against.is_count:
        usual = (
            "error" if map_year.is_target(view, map_year.asked_step(view)) else "estimated-growth"
        )
        return usual if asked == SHOW.default else asked
    return {SHOW.default: "estimated-growth", "closest": "spread"}.get(asked, asked)


def is_yearly(view: View, quantity: str) -> bool:
    """Return whether a quantity can be mapped for the years before the target.

    Between censuses there is no error, and growth is known only from the official estimate.
    """
    if quantity == "growth":
        return view.study.inputs.has("official_population")
    return quantity in YEARLY


def shown_step(view: View, quantity: str) -> int:
    """Return the index of the mapped date in the methods' paths."""
    asked = map_year.asked_step(view)
    return asked if is_yearly(view, quantity) else len(view.study.inputs.times) - 1


def mapped_method(view: View) -> str:
    """Return the method of the large map: the one asked for, or else the leading one.

    A map of differences from the official estimate passes over that estimate, which has none. A
    map of two methods takes them in the order chosen, so that its sign does not follow the ranking.
    """
    results, method, quantity = view.results, view.method(), shown_quantity(view)
    if view[METHOD]:
        return method
    if quantity == "difference":
        return next(iter(results.methods))
    if quantity in ("error", "persons") and results.benchmark and not results.benchmark.is_count:
        return next((id for id in view.ranked_methods if id != "bureau"), method)
    return method


def panel_methods(view: View) -> list[str]:
    """Return the methods to map side by side, starting with the one in focus."""
    for id in view[BESIDE]:
        if id not in offered_methods.methods_for(view.study):
            raise unknown_value_error(BESIDE.key, id, offered_methods.methods_for(view.study))
    chosen = [mapped_method(view), *(id for id in view[BESIDE] if id in view.results.methods)]
    if len(set(chosen)) > MOST_PANELS:
        raise UserError(f"beside takes at most {MOST_PANELS - 1} methods besides the one shown.")
    return list(dict.fromkeys(chosen))


def method_pair(view: View) -> tuple[str, str]:
    """Return the two methods whose difference is mapped."""
    first, chosen = mapped_method(view), list(view.results.methods)
    others = [id for id in chosen if id != first]
    if not others:
        raise UserError("Choose at least two methods to see a difference.")
    asked = view.method(VERSUS)
    second = asked if asked == view[VERSUS] else chosen[1]
    return first, second if second != first else others[0]


@figure("map")
def main_map(view: View) -> Map:
    """Return the map of the chosen quantity at the chosen date."""
    quantity = shown_quantity(view)
    result, step = _quantity_map(view, quantity), shown_step(view, quantity)
    if step != map_year.asked_step(view):
        return result.with_notes("This cannot be mapped year by year.")
    if map_year.is_target(view, step):
        return result
    return replace(result, table=result.table.assign(year=view.study.inputs.times[step]))


def _quantity_map(view: View, quantity: str) -> Map:
    if quantity in PER_METHOD:
        result = method_maps(view, quantity, panel_methods(view))
        return result if view[METHOD] else _with_first_method_in_table(result, view, quantity)
    maps = {
        "growth": _growth_map,
        "closest": _closest_map,
        "spread": _spread_map,
        "difference": _difference_map,
        "coverage": _coverage_map,
    }
    return maps[quantity](view)


def _with_first_method_in_table(result: Map, view: View, quantity: str) -> Map:
    """Return the map with the first chosen method's columns in its data, whichever method leads.

    A program that names no method can then rely on those columns, and on their positions.
    """
    first = next(iter(view.results.methods))
    details = method_details(view, first, quantity)
    if quantity != "estimated-growth":
        del details["estimated-growth"]
    columns = {column.key: values[result.frame] for column, values in details.values()}
    table, leader = result.table.assign(**columns), mapped_method(view)
    order = sorted(table.columns, key=lambda key: key.startswith(f"{leader}_"))
    return result if leader == first else replace(result, table=table[order])


def _benchmark_details(view: View) -> list[tuple[Column, Array]]:
    against = view.results.benchmark
    if against is None:
        return []
    key = "census" if against.is_count else "official"
    return [(Column(key, against.heading, ",.0f"), against.values)]


def method_details(view: View, method: str, quantity: str) -> dict[str, tuple[Column, Array]]:
    """Return a method's columns and values at the mapped date, keyed by quantity."""
    results, label = view.results, findings.method_label(view, method)
    step, path = shown_step(view, quantity), results.paths[method]
    details = {"estimate": (Column(f"{method}_estimate", label, ",.0f"), path[step])}
    scorable = results.benchmark and map_year.is_target(view, step)
    if quantity in ("error", "persons") or (quantity != "estimate" and scorable):
        miss = results.against.miss
        details["persons"] = (
            Column(f"{method}_error", f"– {miss} (persons)", "+,.0f"),
            path[step] - results.against.values,
        )
        details["error"] = (
            Column(f"{method}_percent_error", f"– {miss} (%)", "+.1f"),
            results.percent_error(method),
        )
    details["estimated-growth"] = (
        Column(f"{method}_growth", f"{label}: growth (%)", "+.1f"),
        percent_error(path[step], path[0]),
    )
    return details


def method_maps(view: View, quantity: str, methods: list[str]) -> Map:
    """Return a map of the quantity with a panel for each method."""
    step = shown_step(view, quantity)
    numbers = {
        findings.method_label(view, id): method_details(view, id, quantity) for id in methods
    }
    layers = {label: by_quantity[quantity][1] for label, by_quantity in numbers.items()}
    growths = [by_quantity.pop("estimated-growth") for by_quantity in numbers.values()]
    details = _benchmark_details(view) if map_year.is_target(view, step) else []
    details += [detail for by_quantity in numbers.values() for detail in by_quantity.values()]
    details += growths if quantity == "estimated-growth" else []
    what, scale = _what_and_scale(view, quantity, map_year.date_of(view, step))
    title = f"{findings.join_words(list(layers))}: {what}"
    result = county_map(view, layers, scale, details, title, _subtitle(view, step))
    return replace(result, methods=methods)


def _what_and_scale(view: View, quantity: str, date: str) -> tuple[str, Scale]:
    if quantity == "estimated-growth":
        return f"estimated growth to {date}", palettes.GROWTH
    if quantity == "estimate":
        return f"population in {date}", palettes.POPULATION
    against = view.results.against
    scale = palettes.PERCENT if quantity == "error" else palettes.PERSONS
    if not against.is_count:
        unit = "%" if quantity == "error" else "persons"
        office = view.study.about.office.short_name
        scale = replace(scale, label=f"Difference from {office}'s estimate ({unit})")
    what = f"percent {against.miss}" if quantity == "error" else f"{against.miss} in persons"
    return f"{what} {'against' if against.is_count else 'from'} {against.label}", scale


def _subtitle(view: View, step: int = -1) -> str:
    period = f"{map_year.date_of(view, 0)} to {map_year.date_of(view, step)}"
    return f"{findings.capitalize_first(view.place)}{findings.universe_suffix(view)}, {period}."


def _date_suffix(view: View, step: int) -> str:
    return "" if map_year.is_target(view, step) else f" in {map_year.date_of(view, step)}"


def _growth_map(view: View) -> Map:
    step = shown_step(view, "growth")
    if map_year.is_target(view, step):
        growth, methods = view.results.growth, []
        title = f"Population growth, by {view.results.against.label}"
    else:
        official, methods = view.with_settings(methods="bureau").results.paths["bureau"], ["bureau"]
        growth = percent_error(official[step], view.results.launch)
        office = view.study.about.office.short_name
        title = f"Population growth to {map_year.date_of(view, step)}, by {office}'s estimate"
    details = [
        (Column("launch", findings.base_population_label(view), ",.0f"), view.results.launch),
        (Column("growth", "Growth (%)", "+.1f"), growth),
    ]
    result = county_map(view, {"": growth}, palettes.GROWTH, details, title, _subtitle(view, step))
    return replace(result, methods=methods)


def _closest_map(view: View) -> Map:
    results = view.results
    names = [findings.method_label(view, id) for id in results.contenders]
    colors = [*map(view.color, results.contenders), TIE_COLOR]
    scale = Scale("categories", "Closest method", colors, names=[*names, "A tie"])
    title = f"The method closest to {results.against.label}"
    return county_map(
        view, {"": results.closest}, scale, _error_details(view), title, _subtitle(view)
    )


def _error_details(view: View) -> list[tuple[Column, Array]]:
    results = view.results
    return _benchmark_details(view) + [
        (
            Column(f"{id}_percent_error", f"{findings.method_label(view, id)} (%)", "+.1f"),
            results.percent_error(id),
        )
        for id in (results.contenders if results.benchmark else [])
    ]


def _estimate_details(view: View, methods: Iterable[str], step: int) -> list[tuple[Column, Array]]:
    paths = view.results.paths
    return [(Column(f"{id}_estimate", view.label(id), ",.0f"), paths[id][step]) for id in methods]


def _spread_map(view: View) -> Map:
    step = shown_step(view, "spread")
    spreads = percent_spread(view.results, step)
    if map_year.is_target(view, step):
        details = _error_details(view)
    else:
        details = _estimate_details(view, view.results.methods, step)
    details.append((Column("spread", "Spread (%)", ".1f"), spreads))
    title = f"How far apart the chosen methods are{_date_suffix(view, step)}"
    return county_map(view, {"": spreads}, SPREAD, details, title, _subtitle(view, step))


def _difference_map(view: View) -> Map:
    pair, step = method_pair(view), shown_step(view, "difference")
    first, second = map(view.label, pair)
    gap = percent_error(*(view.results.paths[id][step] for id in pair))
    details = _estimate_details(view, pair, step)
    details.append((Column("percent_difference", "Difference (%)", "+.1f"), gap))
    details += _benchmark_details(view) if map_year.is_target(view, step) else []
    scale = replace(palettes.GAP, label=f"Difference (%): above zero, “{first}” is higher")
    title = f"{first} against {second}{_date_suffix(view, step)}"
    result = county_map(view, {"": gap}, scale, details, title, _subtitle(view, step))
    return replace(result, methods=pair)


def _coverage_map(view: View) -> Map:
    coverage = groupings.coverage(view.study)
    details = [(Column("coverage", "IRS coverage (%)", ".1f"), coverage)]
    subtitle = f"{findings.capitalize_first(view.place)}, {date_label(view.study.inputs.launch)}."
    title = "How much of the population the IRS data cover"
    result = county_map(view, {"": coverage}, palettes.COVERAGE, details, title, subtitle)
    return replace(result, methods=(), unapplied=[UNIVERSE.key])
