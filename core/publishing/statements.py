"""The sentences that go with a publication: its method, sources, notes and cautions."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from core.evaluation.extrapolation_dates import median_start
from core.methods.after_last_irs_year import AFTER_IRS, follows_official
from core.methods.own_estimates import is_own_estimate
from core.offered_methods import methods_for
from core.publishing.control import Controlled
from core.publishing.corrections import COUNTED, IN_THE_CENSUS, NOT_YET, Entry
from core.publishing.ledger import date_of
from core.publishing.method_figures import (
    OFFICIAL_METHOD,
    TAKES_BASE,
    TAKES_OFFICIAL,
    LevelFigures,
    MethodFigures,
)
from core.publishing.state_areas import StateAreas
from core.settings import METHODS, Settings
from core.sources.manifest import SOURCES
from core.studies import catalog, missing_files
from core.studies.study import Study, date_label
from core.studies.us.county_place_links import COUNTIES_OF, PLACES_OF
from core.view_settings.publishing import CITIES, CITY_METHODS, COUNTY_METHODS

ESTIMATES_FILE = re.compile(r"(?:co|sub)-est(\d{4})")


def _levels(figures: MethodFigures) -> dict[str, LevelFigures]:
    """Return the levels at which a method ran, by the plural noun for their areas."""
    by_county, by_place = figures.by_county, figures.by_place
    levels = {by_county.study.about.units: by_county} if by_county else {}
    return levels | ({"cities and towns": by_place} if by_place else {})


def _count(number: int, of: int, units: str) -> str:
    return f"all {units}" if number == of else f"{number:,} of the {of:,} {units}"


def _rows(entries: Iterable[Entry]) -> str:
    """Name rows by their content too: a file counts its headings as a row, and a grid does not."""
    rows = [entry.correction for entry in entries]
    numbers = [f"{row.row} ({row.area}, {row.kind} {row.people:,})" for row in rows]
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(numbers[:10])}{more}"


def coverage_cautions(figures: MethodFigures, settings: Settings) -> list[str]:
    """Return cautions on cities that are not published, and on choices that had no effect."""
    cautions, places = [], PLACES_OF.get(figures.study.about.id)
    if figures.by_place is None and settings[CITIES]:
        if places:
            cautions.append(
                "Only counties are published: files for cities are missing. Get them on the Data"
                f" page, or run: popcompare data download {places}"
            )
        elif settings[CITY_METHODS]:
            cautions.append("This study has no cities, so the methods for cities are not used.")
    if figures.by_county is None and settings[COUNTY_METHODS]:
        cautions.append(
            "Counties are sums of towns here, so the methods for counties are not used."
        )
    for units, level in _levels(figures).items():
        about = level.study.about
        if lacks := missing_files.describe_missing_files(about.id, about.notes):
            cautions.append(f"The figures may differ with complete files: {lacks}.")
        cautions += [
            f"Your estimates “{method.label}” are not used. To use them, name {id} in the methods."
            for id, method in methods_for(level.study).items()
            if is_own_estimate(method) and id not in level.members
        ]
        for flag, other in ((TAKES_OFFICIAL, "official estimate"), (TAKES_BASE, "census count")):
            if flag in level.flags:
                which = _count(int(level.flags[flag].sum()), len(level.people), units)
                cautions.append(
                    f"{level.label} has no estimate for {which}; the {other} is used instead."
                )
    return cautions


def overfull_cautions(areas: StateAreas) -> list[str]:
    """Return a caution for each county whose cities are cut because they exceed it."""
    cautions = []
    for county in np.flatnonzero(areas.is_overfull):
        parts = (areas.unit_county == county) & ~areas.is_balance
        excess = areas.unit_base[parts].sum() - areas.county_base[county]
        largest_first = areas.unit_place[parts][np.argsort(-areas.unit_base[parts])]
        cautions.append(
            f"The cities assigned to {areas.counties.names[county]} had {excess:,.0f} more people"
            " at the census than the county, so at least one must cross the county line. All are"
            " cut to fit and are probably too low:"
            f" {', '.join(areas.places.names[largest_first].tolist())}."
        )
    return cautions


def ledger_cautions(figures: MethodFigures, entries: Sequence[Entry]) -> list[str]:
    """Return cautions on rows that do not count, may count twice, or name no county."""
    areas, today = figures.areas, date_of(figures.time)
    groups = defaultdict[str, list[Entry]](list)
    seen = set()
    for entry in entries:
        if entry.status == NOT_YET:
            groups["Not counted because it is dated after these estimates"].append(entry)
        elif entry.status == IN_THE_CENSUS:
            groups["Not counted because it is dated before the census"].append(entry)
        if entry.status != COUNTED or entry.target is None:
            continue
        if (same := (entry.target, entry.kind, entry.people, entry.date)) in seen:
            groups["Counted again, although it repeats an earlier row"].append(entry)
        seen.add(same)
        if entry.kind == "set" and today - entry.date > datetime.timedelta(366):
            groups["Still at a figure that was set over a year before"].append(entry)
        if _may_be_counted_twice(figures, entry):
            groups[
                "Possibly counted twice, since the official estimates that you start from may"
                " already include the event"
            ].append(entry)
        if entry.kind == "annexation" and _spans_counties(areas, entry.correction.area):
            code = areas.columns["code"][areas.row_of(entry.target)]
            part = f"{areas.label(entry.target)} ({code})"
            groups[f"Annexed to {part}, since no county is named"].append(entry)
    return [f"{text}: {_rows(rows)}." for text, rows in groups.items()]


def _spans_counties(areas: StateAreas, city: str) -> bool:
    target = areas.find(city, ["place"])
    return target.level == "place" and len(areas.parts_of(target.position)) > 1


def _may_be_counted_twice(figures: MethodFigures, entry: Entry) -> bool:
    """Return whether an event is older than official figures that the estimates start from.

    The Bureau restates a city's census base for its annexations, so that affects every method.
    """
    assert entry.target is not None
    if entry.target.level == "county":
        return _starts_from_official(figures.by_county, entry)
    return _starts_from_official(figures.by_place, entry)


def _starts_from_official(level: LevelFigures | None, entry: Entry) -> bool:
    """Return whether a level's methods use the official estimates for the date of an event."""
    if level is None or entry.kind == "set" or not level.study.inputs.has("official_population"):
        return False
    last = date_of(level.study.inputs.series["official_population"].times[-1])
    if entry.kind == "annexation" and level.study.about.id in COUNTIES_OF:
        return entry.date <= last.replace(month=1)
    if OFFICIAL_METHOD in level.members:
        return entry.date < last
    offered, after = methods_for(level.study), level.extrapolated_after
    follows = follows_official(level.study.inputs, level.settings) and any(
        AFTER_IRS in offered[id].settings for id in level.members
    )
    start = median_start(after, level.people) if follows and np.isfinite(after).any() else None
    return start is not None and date_of(start) <= entry.date < last


def area_notes(areas: StateAreas) -> list[str]:
    """Return notes on how the parts were found, and on census bases that do not add up."""
    gaps = np.abs(areas.sum_by_county(areas.unit_base) - areas.county_base) >= 0.5
    if not (len(areas.places) and gaps.any()):
        return list(areas.notes)
    return [
        *areas.notes,
        f"In {_count(int(gaps.sum()), len(gaps), 'counties')}, the census base differs from the"
        " sum of the bases for the cities and the balance, which come from a different vintage.",
    ]


def notes(figures: MethodFigures) -> list[str]:
    """Return the fine print: what is extended or derived, and the notes on the methods' inputs."""
    sentences = []
    for units, level in _levels(figures).items():
        if extended := int(np.isfinite(level.extrapolated_after).sum()):
            start = median_start(level.extrapolated_after, level.people)
            sentences.append(
                f"For {_count(extended, len(level.people), units)}, some of the method's data end"
                f" in {date_label(start)} and are extended to {date_label(figures.time)}."
            )
    sentences += area_notes(figures.areas)
    for level in _levels(figures).values():
        about = level.study.about
        sentences += level.notes
        if np.isfinite(level.census).any() or about.id not in COUNTIES_OF:
            sentences += about.notes
    return list(dict.fromkeys(sentences))


def method_statement(
    figures: MethodFigures, controlled: Controlled, entries: Sequence[Entry]
) -> list[tuple[str, str]]:
    """Return how the figures were made, as headings and their sentences."""
    statement = [
        (units.capitalize(), _describe(level)) for units, level in _levels(figures).items()
    ]
    if figures.by_county is None:
        statement.append(("Counties", "Before the control, each is the sum of its areas."))
    counted = sum(entry.status not in (NOT_YET, IN_THE_CENSUS) for entry in entries)
    corrections = (
        f"{counted:,} from the ledger. Each is applied in full, and the other areas absorb the"
        " difference in proportion to their population."
    )
    return [
        *statement,
        ("Control", _describe_control(figures, controlled)),
        ("Corrections", corrections if counted else "None."),
        (
            "Rounding",
            "To whole numbers, by the largest remainder method, so that every level adds up.",
        ),
    ]


def _describe(level: LevelFigures) -> str:
    offered = methods_for(level.study)
    members = [offered[id] for id in level.members]
    parts = [f"{method.label}: {method.explanation}" for method in members]
    if level.members != level.settings[METHODS]:
        weights = dict(level.settings.pairs()).get("mean_weights")
        how = f"with the weights {weights}" if weights else "with equal weights"
        parts.insert(0, f"The average of {' and '.join(m.label for m in members)}, {how}.")
    if OFFICIAL_METHOD in level.members and level.official_is_extended:
        parts.append(
            "The official estimates end before this date, so PopCompare extends them. The extended"
            " figures are not official."
        )
    used = [s for method in members for s in method.settings]
    if changed := level.settings.only(used).in_words():
        parts.append(f"Settings: {'; '.join(changed)}.")
    return " ".join(parts)


def _describe_control(figures: MethodFigures, controlled: Controlled) -> str:
    official, total = figures.study.about.office.name, controlled.counties.sum()
    whose_total = f"{official}'s total"
    if np.isfinite(figures.official_until):
        whose_total = f"PopCompare's extension of {whose_total}"
        official = f"PopCompare's extension of {official}'s estimates"
    sentences = [
        {
            "own": f"Counties add up to the office's own total, {total:,.0f}.",
            "official": f"Counties add up to {whose_total}, {total:,.0f}.",
            "counties": f"The total is the sum of the county totals, {total:,.0f}.",
            "": "The total is the sum of the counties; no outside total controls it.",
        }[controlled.state_source]
    ]
    given = (
        (controlled.has_own_total, "the office"),
        (controlled.has_attached_total, "the study"),
        (controlled.has_official_total, official),
    )
    sentences += [
        f"The totals of {_count(int(has.sum()), len(has), 'counties')} come from {whose}."
        for has, whose in given
        if has.any()
    ]
    if len(figures.areas.places):
        sentences.append(
            "Each county's cities, parts of cities and balance are scaled to its total."
        )
    return " ".join(sentences)


def _files_of(study: Study) -> list[str]:
    definition = catalog.definitions().get(study.about.id)
    return definition.present() if definition else []


def sources(figures: MethodFigures) -> list[str]:
    """Return a line for each series of source files, with its first and last file."""
    series = defaultdict[str, list[str]](list)
    for name in dict.fromkeys(
        n for level in _levels(figures).values() for n in _files_of(level.study)
    ):
        series[name if ESTIMATES_FILE.match(name) else re.sub(r"\d+", "", name)].append(name)
    lines = [vintage(figures)]
    for names in map(sorted, series.values()):
        first, last = names[0], names[-1]
        if len(names) > 2:
            lines.append(f"{SOURCES[last].holds} ({last}), and earlier years from {first}")
        else:
            lines += [f"{SOURCES[name].holds} ({name})" for name in names]
    return [f"{line}." for line in lines]


def vintage(figures: MethodFigures) -> str:
    """Return in one line who made the sources, and the vintages of the official estimates."""
    about, vintages = figures.study.about, []
    for units, level in _levels(figures).items():
        inputs = level.study.inputs
        if _files_of(level.study) and inputs.has("official_population"):
            year = date_of(inputs.series["official_population"].times[-1]).year
            vintages.append(f"Vintage {year} {units}")
    source = about.source.rstrip(".") or about.label
    return f"{source} ({'; '.join(vintages) or about.label})"
