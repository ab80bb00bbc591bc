"""Where the methods disagree with the Bureau: the places where a planner might look again."""

import pandas as pd

from components import palettes
from components.figures import figure
from components.maps.map_frame import county_map
from components.specs import Column, Map, Scale, Table
from components.text import findings
from components.view import View
from core.analysis.disagreement import (
    IRS,
    SHORT_LIST_LENGTH,
    SMALLEST_GAP,
    SMALLEST_LISTED_POPULATION,
    Disagreement,
    back_test,
    independent_sources,
)
from core.arrays import Array
from core.errors import UserError
from core.studies.office import Office
from core.studies.study import date_label

WEAK_FOR_PLACES = "For cities and towns, this list is a weak guide."


def _scale(office: Office) -> Scale:
    label = f"Difference (%): above zero, the methods find more people than {office.short_name}"
    return palettes.diverging_scale(label, 1, 2.5, 5, 10, in_percent=True)


def _centering_note(office: Office) -> str:
    return (
        f"Each method is first centered, so that its median gap from {office.short_name} is zero."
    )


def _details(comparison: Disagreement, office: Office) -> list[tuple[Column, Array]]:
    return [
        (Column("official", office.short_label, ",.0f"), comparison.bureau),
        (Column("median_estimate", "Median of the sources", ",.0f"), comparison.source_median),
        (Column("percent_difference", "Difference (%)", "+.1f"), comparison.percent),
        (Column("same_side", "Sources on that side", ".0f"), comparison.same_side),
        (Column("sources", "Sources in all", ".0f"), comparison.source_count),
    ]


def _source_columns(view: View, comparison: Disagreement) -> list[tuple[Column, Array]]:
    labels = {name: IRS if name == IRS else view.label(name) for name in comparison.gaps}
    return [
        (Column(f"{name.lower()}_difference", f"{labels[name]} (%)", "+.1f"), gap)
        for name, gap in comparison.gaps.items()
    ]


def _describe_sources(view: View) -> str:
    """Return the compared sources in words."""
    median = "the median of " if len(independent_sources(view.results)) > 1 else ""
    return median + findings.join_words(
        [
            f"the {len(ids)} IRS methods (counted once)" if ids[1:] else f"“{view.label(ids[0])}”"
            for ids in independent_sources(view.results).values()
        ]
    )


def _irs_end_note(view: View) -> str:
    """Return the methods' note on the years after the IRS data end, or an empty string."""
    return " ".join([note for note in view.results.notes() if note.startswith("IRS data end")][:1])


def _places_warning(view: View) -> str:
    """Return a warning for cities and towns, with the list's record at past censuses."""
    if view.study.inputs.kind.lists_disagreements:
        return ""
    try:
        past = back_test(view.results).query("part == 'all'").sum(numeric_only=True)
    except UserError:  # there is no census to test it on
        return WEAK_FOR_PLACES
    if not past["n"]:
        return WEAK_FOR_PLACES
    return (
        f"{WEAK_FOR_PLACES} Of {past['n']:,.0f} places listed before a census, it pointed the"
        f" right way for {100 * past['same_direction'] / past['n']:.0f}%, compared with 50% by"
        " chance."
    )


@figure("disagreement-map")
def disagreement_map(view: View) -> Map:
    """Return a map of the sources' median gap from the official estimate."""
    comparison, office = Disagreement.of(view.results), view.study.about.office
    return county_map(
        view,
        {"": comparison.percent},
        _scale(office),
        _details(comparison, office) + _source_columns(view, comparison),
        f"Where the methods disagree with {office.name}",
        f"{findings.capitalize_first(view.place)}, {date_label(view.study.inputs.target)}."
        f" {findings.capitalize_first(_describe_sources(view))}.",
        f"{_centering_note(office)} {_irs_end_note(view)}".strip(),
    )


@figure("look-again")
def areas_to_review(view: View) -> Table:
    """Return a table of the areas where every source is on one side of the official estimate."""
    areas, comparison = view.study.areas, Disagreement.of(view.results)
    each_source, listed = _source_columns(view, comparison), comparison.listed()
    office = view.study.about.office
    details = _details(comparison, office) + each_source
    table = pd.DataFrame(
        {"area": areas.codes, "name": areas.labels} | {c.key: values for c, values in details}
    ).iloc[listed[view.results.selected[listed]]]
    return Table(
        title="Places worth a second look",
        subtitle=(
            f"{findings.capitalize_first(view.place)} of {SMALLEST_LISTED_POPULATION:,} people"
            f" or more, where every source is at least {SMALLEST_GAP}% from {office.short_name},"
            " on the same side."
        ),
        note=(
            f"{_places_warning(view)} A difference is a reason to look, not an error."
            f" The order is by {_describe_sources(view)}. {_centering_note(office)}"
            f" {_irs_end_note(view)}"
        ).strip(),
        table=table,
        shown=table.head(SHORT_LIST_LENGTH),
        columns=[
            Column("name", findings.capitalize_first(view.study.about.unit)),
            Column("official", office.short_label, ",.0f"),
            *(column for column, _ in each_source),
            Column("percent_difference", "Median (%)", "+.1f"),
        ],
        links=[{"path": "/county", "area": code} for code in table["area"].head(SHORT_LIST_LENGTH)],
    )


def _hit_counts(hits: pd.Series, cases: pd.Series) -> list[str]:
    return [
        f"{hit:,} ({100 * hit / n:.0f}%)" if n else "–" for hit, n in zip(hits, cases, strict=True)
    ]


@figure("look-again-tested")
def review_list_back_test(view: View) -> Table:
    """Return a table of how often the list of areas to review was right at past censuses."""
    table, units = back_test(view.results), view.study.about.units
    office = view.study.about.office.short_name
    top = table[table["part"] == "top"].sum(numeric_only=True)
    lists = [
        f"{census}: {'the top' if part == 'top' else 'all'} {n:,}"
        for census, part, n in zip(table["census"], table["part"], table["n"], strict=True)
    ]
    return Table(
        title="Has this list been right before?",
        subtitle=(
            f"Of {top['n']:.0f} {units} that topped it before a census, {office} proved wrong in"
            f" that direction in {top['same_direction']:.0f}. The other sources were closer to the"
            f" count in {top['closer']:.0f}."
        ),
        note=(
            "This tests the national list, made by the same rule without using the census. Chance"
            " alone gets about half of the directions right. The share of the gap is how far the"
            f" count was from {office} toward the other sources, at the median: under 50%,"
            f" {office} was usually closer. Each of those lists was based on a full decade of"
            " data." + ("" if view.study.inputs.kind.lists_disagreements else f" {WEAK_FOR_PLACES}")
        ),
        table=table,
        shown=table.assign(
            census=lists,
            same_direction=_hit_counts(table["same_direction"], table["n"]),
            closer=_hit_counts(table["closer"], table["n"]),
        ),
        columns=[
            Column("census", "List"),
            Column("same_direction", "Direction right", "s"),
            Column("share_of_gap", "Share of the gap (%)", ".0f"),
            Column("closer", f"Closer than {office}", "s"),
        ],
        from_back_tests=True,
    )
