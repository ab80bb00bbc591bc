"""The main map, and what it can show."""

from dataclasses import replace

from components import palettes, wording
from components.figures import figure
from components.mapping import county_map
from components.specs import Column, Map, Scale
from components.view import View
from core import engine
from core.arrays import Array
from core.errors import UserError, not_one_of
from core.evaluation import groupings
from core.evaluation.measures import percent_error
from core.settings import Choice, Several, Text
from core.studies.study import date_label

MOST_PANELS = 4
TIE_COLOUR = "#efe9d2"

SHOW = Choice(
    "show",
    "Map shows",
    "error",
    {
        "error": "Percent error",
        "persons": "Error in persons",
        "estimate": "The estimate",
        "growth": "Growth",
        "closest": "The closest method",
        "difference": "Difference of two methods",
        "coverage": "IRS coverage",
    },
    scope="view",
)
BESIDE = Several("beside", "Side by side with", (), scope="view")
VERSUS = Text("versus", "Compared with", "", scope="view")
PER_METHOD = ("error", "persons", "estimate")


def shown_quantity(view: View) -> str:
    """Without a count there is no error to show."""
    unscored = view.results.benchmark is None and view[SHOW] == SHOW.default
    return "estimate" if unscored else view[SHOW]


def panel_methods(view: View) -> list[str]:
    for id in view[BESIDE]:
        if id not in engine.methods_for(view.study):
            raise not_one_of(BESIDE.key, id, engine.methods_for(view.study))
    chosen = [view.method(), *(id for id in view[BESIDE] if id in view.results.methods)]
    if len(set(chosen)) > MOST_PANELS:
        raise UserError(f"beside takes at most {MOST_PANELS - 1} methods besides the one shown.")
    return list(dict.fromkeys(chosen))


def method_pair(view: View) -> tuple[str, str]:
    first, second = view.method(), view.method(VERSUS, 1)
    others = [id for id in view.results.methods if id != first]
    if not others:
        raise UserError("Choose at least two methods to see a difference.")
    return first, second if second != first else others[0]


@figure("map")
def main_map(view: View) -> Map:
    quantity = shown_quantity(view)
    if quantity in PER_METHOD:
        return _per_method(view, quantity)
    maps = {
        "growth": _growth,
        "closest": _closest,
        "difference": _difference,
        "coverage": _coverage,
    }
    return maps[quantity](view)


def _count(view: View) -> list[tuple[Column, Array]]:
    against = view.results.benchmark
    if against is None:
        return []
    key = "census" if against.is_count else "official"
    return [
        (Column(key, wording.capital(against.label.removeprefix("the ")), ",.0f"), against.values)
    ]


def _per_method(view: View, quantity: str) -> Map:
    results, methods = view.results, panel_methods(view)
    details, layers = _count(view), {}
    for id in methods:
        label, estimate = wording.method_label(view, id), results.final(id)
        details.append((Column(f"{id}_estimate", label, ",.0f"), estimate))
        layers[label] = estimate
        if quantity != "estimate":
            miss = results.against.miss
            errors = {
                "persons": estimate - results.against.values,
                "error": results.percent_error(id),
            }
            details.append(
                (Column(f"{id}_error", f"– {miss} (persons)", "+,.0f"), errors["persons"])
            )
            details.append(
                (Column(f"{id}_percent_error", f"– {miss} (%)", "+.1f"), errors["error"])
            )
            layers[label] = errors[quantity]
    who = next(iter(layers)) if len(layers) == 1 else wording.listed(list(layers))
    if quantity == "estimate":
        title = f"{who}: population in {date_label(view.study.inputs.target)}"
        return county_map(view, layers, palettes.POPULATION, details, title, _where(view))
    against = results.against
    scale = palettes.PERCENT if quantity == "error" else palettes.PERSONS
    if not against.is_count:
        unit = "%" if quantity == "error" else "persons"
        scale = replace(scale, label=f"Difference from the Bureau's estimate ({unit})")
    what = f"percent {against.miss}" if quantity == "error" else f"{against.miss} in persons"
    title = f"{who}: {what} {'against' if against.is_count else 'from'} {against.label}"
    return county_map(view, layers, scale, details, title, _where(view))


def _where(view: View) -> str:
    return f"{wording.capital(view.place)}, {wording.period(view)}."


def _growth(view: View) -> Map:
    growth = groupings.growth(view.study)
    details = [
        (Column("launch", "At the launch", ",.0f"), groupings.launch_size(view.study)),
        (Column("growth", "Growth (%)", "+.1f"), growth),
    ]
    title = f"Population growth, by {view.results.against.label}"
    return county_map(view, {"": growth}, palettes.GROWTH, details, title, _where(view))


def _closest(view: View) -> Map:
    results = view.results
    names = [wording.method_label(view, id) for id in results.contenders]
    colours = [*map(view.colour, results.contenders), TIE_COLOUR]
    scale = Scale("categories", "Closest method", colours, names=[*names, "A tie"])
    details = _count(view) + [
        (Column(f"{id}_percent_error", f"{name} (%)", "+.1f"), results.percent_error(id))
        for id, name in zip(results.contenders, names, strict=True)
    ]
    title = f"The method closest to {results.against.label}"
    return county_map(view, {"": results.closest}, scale, details, title, _where(view))


def _difference(view: View) -> Map:
    pair = method_pair(view)
    first, second = map(view.label, pair)
    gap = percent_error(*map(view.results.final, pair))
    details = [
        (Column(f"{i}_estimate", view.label(i), ",.0f"), view.results.final(i)) for i in pair
    ]
    details += [(Column("percent_difference", "Difference (%)", "+.1f"), gap), *_count(view)]
    scale = replace(palettes.GAP, label=f"Difference (%): above zero, “{first}” is higher")
    return county_map(view, {"": gap}, scale, details, f"{first} against {second}", _where(view))


def _coverage(view: View) -> Map:
    coverage = groupings.coverage(view.study)
    details = [(Column("coverage", "IRS coverage (%)", ".1f"), coverage)]
    subtitle = f"{wording.capital(view.place)}, {date_label(view.study.inputs.launch)}."
    title = "How much of the population the IRS data cover"
    return county_map(view, {"": coverage}, palettes.COVERAGE, details, title, subtitle)
