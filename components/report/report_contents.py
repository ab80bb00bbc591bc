"""What a report holds, for the nation, a state or one area. The formats are drawn elsewhere."""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from components import figures
from components.figures import county_places, housing, scores, traits
from components.report import report_summary
from components.report.report_outline import Report, Section
from components.specs import Chart, Figure, Map
from components.text import extrapolation_notes, findings
from components.text.area_summary import summarize_area
from components.view import METHOD, View
from core import citations
from core.errors import UserError
from core.evaluation import filters
from core.methods import registry
from core.methods.registry import Method
from core.settings import METHODS
from core.studies import catalog
from core.studies.study import Study, date_label
from core.uploads import store

FEWEST_FOR_GROUPS = 10
MOST_CHARTED_ONE_BY_ONE = 260
"""More areas than this do not fit a page legibly, and are left to the appendix."""
CHANGE = ("sources-of-change", "ledger", "housing-change")
AREA_SECTIONS = {
    "The estimates": (
        "area-estimates",
        "path",
        "range-whiskers",
        "area-ranges",
        "misses-by-census",
    ),
    "Where the change came from": (*CHANGE, "components", "housing-parts"),
    "Cities and towns": ("county-places",),
    "Who moves in and out": ("flows", "flow-map"),
    "Beyond this {unit}": ("area-traits", "similar-areas", "advice", "method-maps", "map"),
    "Gaps in the data": ("area-gaps",),
}
SHOWN_BY = {
    "range-whiskers": "area-ranges",
    "ledger": "sources-of-change",
    "housing-parts": "housing-change",
    "advice": "similar-areas",
}
"""Figures that a report leaves out if it has the other one, which answers the same question."""
STATE_MAPS = ("method-maps", "map")
"""The figures of an area's whole state, which the area's report leaves out."""
PAPER_OF_METHOD = {
    "net": "migration-study",
    "gross": "migration-study",
    "multiregional": "migration-study",
    "housing-unit": "smith-cody",
    "push-pull": "tang",
}
TO_REPEAT = "To reproduce it:"
LONGEST_REPEATED = 80
"""A note of up to this many characters, such as a key to the bold type, stays under each figure."""
BOUNDARY_FILES = "/geo/tiger"
"""The end of the citation of the outlines, which only a report with a map uses."""


def report_for(view: View) -> Report:
    """Build the report on the area in focus or, without one, on the selection."""
    area = view.area()
    return _selection_report(view) if area is None else _area_report(view, area)


def for_readers(report: Report, view: View) -> Report:
    """Return the report as a document has it, with no figure or note that repeats another.

    The zip keeps them all, because each of its files must stand alone.
    """
    unneeded = {kind for kind, other in SHOWN_BY.items() if other in report.figures}
    if view.area() is not None:
        unneeded.update(STATE_MAPS)
    stated = " ".join([*report.summary, *report.cautions, *(text for _, text in report.notes)])
    sections = []
    for section in report.sections:
        kept = {}
        for name, figure in section.figures.items():
            if name not in unneeded:
                kept[name] = _without_stated_notes(figure, stated)
                stated += f" {figure.note}"
        if kept:
            sections.append(Section(section.heading, kept))
    cited = report.references
    if not any(isinstance(figure, Map) for part in sections for figure in part.figures.values()):
        cited = [citation for citation in cited if not citation.endswith(BOUNDARY_FILES)]
    return replace(report, sections=sections, references=cited)


def _without_stated_notes(figure: Figure, stated: str) -> Figure:
    """Return the figure without the source and the long notes that the report has given already."""
    note = "" if len(figure.note) > LONGEST_REPEATED and figure.note in stated else figure.note
    is_shaded = isinstance(figure, Chart) and figure.extrapolated_span is not None
    if figure.extrapolation and figure.extrapolation in stated and not is_shaded:
        # Only at the end of the note: a sentence after it may depend on it.
        note = note.removesuffix(figure.extrapolation).strip()
    source = "" if f"{figure.source} {TO_REPEAT}" in stated else figure.source
    return replace(figure, note=note, source=source)


def available_figures(view: View, *kinds: str) -> dict[str, Figure]:
    """Return by kind those of these figures that can be built for the view and are not empty."""
    by_name = {}
    for kind in kinds:
        if not _is_wanted(view, kind):
            continue
        with contextlib.suppress(UserError):
            by_name[kind] = figures.make(kind, view)
    return {kind: figure for kind, figure in by_name.items() if len(figure.table)}


def _is_wanted(view: View, kind: str) -> bool:
    if kind == "housing-change":
        return housing.splits_change(view)
    if kind == "look-again":
        return view.study.inputs.kind.lists_disagreements
    if kind == "county-places":  # a report never waits for another study to be built
        places = county_places.study_of_places(view)
        return places is not None and county_places.is_ready(places)
    return kind != "area-traits" or traits.has_traits(view)


def _without_unasked_projections(view: View) -> View:
    """Return the view without the projections that a study with no census runs by default."""
    named = view.selection[METHODS]
    if named or view.study.truth:
        return view
    methods = view.results.methods
    kept = [
        id
        for id, method in methods.items()
        if id == view[METHOD] or (method.kind != "projection" and id != "no-change")
    ]
    # With nothing else to report on, or to compare the official estimate with, they stay.
    return view.with_settings(methods=kept) if set(kept) - {"bureau"} else view


def _selection_report(asked: View) -> Report:
    view = _without_unasked_projections(asked)
    sections = _scored_sections(view) if view.study.truth else _unscored_sections(view)
    by_name = {kind: figure for section in sections for kind, figure in section.figures.items()}
    return _report(
        view,
        asked.query(),
        view.place,
        report_summary.summary(view, by_name),
        view.results.notes(),
        sections,
        available_figures(view, "appendix"),
    )


def _scored_sections(view: View) -> list[Section]:
    """Return the sections for a study with a count."""
    count, units = int(view.results.scored.sum()), view.study.about.units
    misses = ["misses-by-method"] if count > FEWEST_FOR_GROUPS else []
    if count <= MOST_CHARTED_ONE_BY_ONE:
        misses.append("errors-by-area")
    if not view.selection[filters.STATE] and len(view.study.areas.state_names) > 1:
        misses.append("errors-by-state")
    if count >= FEWEST_FOR_GROUPS:
        misses += ["errors-by-size", "errors-by-growth", "distribution"]
    return [
        Section(
            "How the methods did",
            available_figures(view, "scoreboard", "method-maps", "gaps-between-methods", "map"),
        ),
        _censuses_section(view),
        _own_estimates_section(view),
        Section("Where the errors are largest", available_figures(view, *misses)),
        Section(
            f"The {units} together", available_figures(view, "area-estimates", "path", *CHANGE)
        ),
    ]


def _censuses_section(view: View) -> Section:
    """Return the section on the ranking at each census, and on the blend's gain if it is chosen."""
    by_name = available_figures(view, "across-censuses")
    if not any(figure.table["census"].nunique() > 2 for figure in by_name.values()):
        return Section("Both censuses", by_name)
    if "blend" in view.results.methods:
        by_name |= available_figures(view, "blend-by-census")
    return Section("From census to census", by_name)


def _unscored_sections(view: View) -> list[Section]:
    """Return the sections for a study with no count."""
    differing = ("method-maps", "scoreboard", "disagreement-map", "look-again")
    return [
        Section(
            "The estimates",
            available_figures(view, "area-estimates", "path", "range-whiskers", "map"),
        ),
        _own_estimates_section(view),
        Section("Where the methods differ", available_figures(view, *differing)),
        Section("Where the change came from", available_figures(view, *CHANGE, "components")),
    ]


def _own_estimates_section(view: View) -> Section:
    by_name = {}
    own = [id for id, method in view.results.methods.items() if method.kind == "own"]
    for number, id in enumerate(own, 1):
        kinds = ["largest-misses"]
        if id != view.method():  # or else the report has these already
            kinds += ["map", "gaps-between-methods"] if view.study.truth else ["map"]
        for kind, figure in available_figures(view.with_settings(method=id), *kinds).items():
            by_name[f"own-{number}-{kind}"] = figure
    return Section("The added estimates", by_name)


def _area_report(asked: View, area: int) -> Report:
    its_state = asked.unfiltered().with_settings(state=str(asked.study.areas.states[area]))
    view = _without_unasked_projections(its_state)
    name, text = summarize_area(view)
    unit = view.study.about.unit
    cautions = general_cautions(view) + cautions_of_areas(view)
    sections = [
        Section(heading.format(unit=unit), available_figures(view, *kinds))
        for heading, kinds in AREA_SECTIONS.items()
    ]
    summary = [text, report_summary.describe_purpose(view, name)]
    places = county_places.study_of_places(view)
    if places is not None and not county_places.is_ready(places):
        summary.append(
            f"Its cities and towns are not listed. They will be once the study “{places.label}” has"
            " been opened."
        )
    return _report(view, its_state.query(), name, summary, cautions, sections, {})


def _report(
    view: View,
    query: str,
    place: str,
    summary: list[str],
    cautions: list[str],
    sections: list[Section],
    appendix: dict[str, Figure],
) -> Report:
    notes = method_notes(view.results.methods[id] for id in view.ranked_methods)
    if any({"scoreboard", "similar-areas"} & section.figures.keys() for section in sections):
        used = scores.columns_for(view, scores.headline_measures(view))
        notes.append(("Measures", " ".join(f"{c.label}. {c.help}" for c in used)))
    query = store.without_private_ids(query)
    notes.append(("Sources and settings", f"{figures.source_line(view)} {TO_REPEAT} ?{query}"))
    extrapolated = extrapolation_notes.describe_extrapolation(view)
    return Report(
        title=f"Population estimates for {place}",
        subtitle=(
            f"{view.study.about.label}. Estimates for {date_label(view.study.inputs.target)}."
        ),
        summary=summary,
        cautions=[extrapolated, *cautions] if extrapolated else cautions,
        sections=[section for section in sections if section.figures],
        notes=notes,
        references=references([view.study], view.results.methods.values()),
        appendix=appendix,
        extrapolation=extrapolated,
    )


def general_cautions(view: View) -> list[str]:
    """Return the cautions that hold whichever areas are selected."""
    results = view.results
    of_areas = results.flag_notes() + results.left_out()
    return [note for note in results.notes() if note not in of_areas]


def cautions_of_areas(view: View) -> list[str]:
    """Return the cautions on the area in focus, or else on the selected areas."""
    results, area = view.results, view.area()
    if area is None:
        return results.flag_notes() + results.left_out()
    return results.flags_of(area)


def method_notes(methods: Iterable[Method]) -> list[tuple[str, str]]:
    """Return the label and description of each distinct method."""
    return list({(m.label, f"{m.explanation} Assumptions: {m.assumes}"): None for m in methods})


def references(studies: Sequence[Study], methods: Iterable[Method] | None = None) -> list[str]:
    """Return the citations of these studies' data, and of the methods' papers (by default, all)."""
    if methods is None:
        cited = set(citations.PAPERS.values())
    else:
        used = [part for method in methods for part in (method, *method.members)]
        cited = {citations.PAPERS[paper] for part in used if (paper := _paper_of(part))}
    for study in studies:
        definition = catalog.definitions().get(study.about.id)
        files = citations.citations_for_files(definition.present()) if definition else []
        cited.update(
            files or [f"{study.about.label}. {findings.capitalize_first(study.about.source)}."]
        )
    return sorted(cited)


def _paper_of(method: Method) -> str | None:
    """Return the key of the paper that a method comes from, or None if it has none."""
    if method.kind == "projection" and registry.is_built_in(method) and not method.members:
        return "smith-1987"
    return PAPER_OF_METHOD.get(method.id)
