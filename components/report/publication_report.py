"""An office's report on its published estimates: its own figures first, then how they were made."""

import contextlib
import re
from collections.abc import Sequence

import pandas as pd

from components.figures import publishing
from components.report.report_outline import Report, Section
from components.specs import Column, Figure, Table
from components.text.findings import capitalize_first, join_words
from core import citations
from core.errors import UserError
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.offered_methods import methods_for
from core.publishing.corrections import COUNTED
from core.publishing.method_figures import OFFICIAL_METHOD, LevelFigures
from core.publishing.publication import Publication
from core.studies import catalog

MOST_NAMED = 3
SMALLEST_RANKED_CITY = 10_000
LEGAL_SUFFIX = re.compile(" (city|town|village|borough)$")
INDENT = "\xa0" * 4


def render(publication: Publication, format: str) -> bytes:
    """Return the publication's report as "pdf" or "docx"."""
    from components.printing import report_pdf, report_word  # matplotlib is slow to import

    return (report_pdf if format == "pdf" else report_word).render(report_for(publication), False)


def report_for(publication: Publication) -> Report:
    """Return the report that an office can post under its name."""
    past = publishing.past_table(publication)
    sections = [Section("The estimates", _main_figures(publication))]
    if (publication.ledger["status"] == COUNTED).any():
        sections.append(Section("Corrections", {"corrections": _ledger_table(publication)}))
    if "mape" in past.table:
        record = publishing.record_table(publication, every_method=False)
        tables = {"past": past} | ({"methods": record} if record.columns[1:] else {})
        sections.append(Section("Past accuracy", tables))
    notes = [
        *publication.method_statement,
        ("Extended and derived figures", " ".join(publication.notes)),
        ("Cautions", " ".join(publishing.cautions_on_figures(publication))),
        ("Past accuracy", "" if "mape" in past.table else f"{publishing.NO_PAST} {past.note}"),
        ("Source files and vintages", capitalize_first(publication.sources[0])),
        *(("", line) for line in publication.sources[1:]),
    ]
    return Report(
        title=publication.title.removesuffix(f", {publication.date_label}"),
        subtitle=" · ".join(filter(None, [publication.date_label, publication.office])),
        author=publication.office or Report.author,
        summary=[
            _lead(publication),
            *filter(None, [_describe_changes(publication), _describe_method(publication, past)]),
        ],
        sections=sections,
        notes=[(heading, text) for heading, text in notes if text],
        references=_references(publication),
        appendix=_city_tables(publication) if publication.has_cities else {},
        extrapolation=publishing.extension_note(publication.table),
    )


def _lead(publication: Publication) -> str:
    state = publication.table.iloc[0]
    change = publication.total - round(state["base"])
    who = f"{publication.office} estimates that " if publication.office else ""
    about = "" if who else "an estimated "
    return (
        f"{who}{publication.state_name} had {about}{publication.total:,} residents on"
        f" {publication.date_label}. That is {abs(change):,} ({abs(state['percent_change']):.1f}%)"
        f" {'fewer' if change < 0 else 'more'} than the census base of {state['base']:,.0f} on"
        f" {publication.base_label}."
    )


def _leaders(rows: pd.DataFrame) -> str:
    fastest = rows[rows["percent_change"] > 0].nlargest(MOST_NAMED, "percent_change")
    names = fastest["name"].str.replace(LEGAL_SUFFIX, "", regex=True)
    percents = fastest["percent_change"]
    return join_words([f"{n} ({p:.1f}%)" for n, p in zip(names, percents, strict=True)])


def _describe_changes(publication: Publication) -> str:
    counties, sentences = publication.rows("county"), []
    if len(counties) > 1:
        change, units = counties["estimate"] - counties["base"].round(), _units(publication)
        grew, fell = int((change > 0).sum()), int((change < 0).sum())
        sentences.append(
            f"Of the {len(counties):,} {units}, {grew or 'none'} grew and {fell or 'none'} lost"
            " population."
        )
        if grew:
            sentences.append(f"Growth was fastest in {_leaders(counties)}.")
    cities = publication.rows("place").query(f"base >= {SMALLEST_RANKED_CITY}")
    if len(cities) > MOST_NAMED and (cities["percent_change"] > 0).any():
        sentences.append(
            f"Among cities and towns of {SMALLEST_RANKED_CITY:,} or more, the fastest growth was in"
            f" {_leaders(cities)}."
        )
    return " ".join(sentences)


def _units(publication: Publication) -> str:
    """Return the word for the counties, which in some states are parishes, cities or regions."""
    study, names = publication.county_study, publication.rows("county")["name"]
    if study is None or study.about.id not in catalog.definitions():
        return study.about.units if study else "counties"
    is_county = names.str.contains("County")
    if is_county.all():
        return "counties"
    return "counties and county equivalents" if is_county.any() else "county equivalents"


def _method_in_words(figures: LevelFigures) -> str:
    offered, office = methods_for(figures.study), figures.study.about.office.name
    names = [
        f"{office}'s estimates" if id == OFFICIAL_METHOD else f"the “{offered[id].label}” method"
        for id in figures.members
    ]
    return f"an average of {join_words(names)}" if names[1:] else names[0]


def _describe_method(publication: Publication, past: Table) -> str:
    figures, levels = publication.figures, publishing.level_labels(publication)
    methods = {
        levels[level].lower(): _method_in_words(ran)
        for level, ran in (("county", figures.by_county), ("place", figures.by_place))
        if ran
    }
    sentences = [f"The figures for {areas} start from {text}." for areas, text in methods.items()]
    if len(set(methods.values())) == 1:
        sentences = [f"The figures start from {methods.popitem()[1]}."]
    if (publication.table[EXTRAPOLATED] != "").any():
        sentences.append("Some of the data end earlier and are extended, as the tables note.")
    sentences.append(dict(publication.method_statement)["Control"])
    if count := int((publication.ledger["status"] == COUNTED).sum()):
        sentences.append(f"The figures include {count:,} correction{'s' if count > 1 else ''}.")
    if "mape" in past.table:
        latest = past.table[past.table["census"] == past.table["census"].max()]
        misses = [f"{row.mape:.1f}% for {str(row.areas).lower()}" for row in latest.itertuples()]
        sentences.append(
            f"Tested against the {latest['census'].iloc[0]} census, this procedure had an average"
            f" error of {join_words(misses)}."
        )
    return " ".join(sentences)


def _estimates_table(
    publication: Publication, title: str, rows: pd.DataFrame, bold: Sequence[str], note: str = ""
) -> Table:
    """Return rows of a publication with their change since the census; `bold` names levels."""
    is_extended = rows[EXTRAPOLATED] != ""
    is_marked = is_extended & ~is_extended[rows["level"] != "state"].all()
    rows = rows.assign(
        name=rows["name"].mask(is_marked, rows["name"] + " *"),
        people=rows["estimate"] - rows["base"].round(),
    )
    columns = [
        Column("name", "Area"),
        Column("estimate", f"Estimate, {publication.year}", ",.0f"),
        Column("base", "Census base", ",.0f"),
        Column("people", "Change", "+,.0f"),
        Column("percent_change", "Change (%)", "+,.1f"),
    ]
    in_bold = [position for position, level in enumerate(rows["level"]) if level in bold]
    return Table(
        title=title,
        subtitle=f"{publication.date_label}, and change since {publication.base_label}.",
        note=f"{'* ' if is_marked.any() else ''}{publishing.extension_note(rows)} {note}".strip(),
        table=rows[["code", *(column.key for column in columns)]].reset_index(drop=True),
        columns=columns,
        strong=frozenset((row, column.key) for row in in_bold for column in columns),
        **publishing.provenance(publication),
    )


def _main_figures(publication: Publication) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    rows = publication.table[publication.table["level"].isin(["state", "county"])]
    if len(rows) > 2:
        with contextlib.suppress(UserError):  # a study may have no boundaries
            figures["map"] = publishing.change_map(publication)
    title = f"{publication.state_name} and its {_units(publication)}"
    return figures | {"counties": _estimates_table(publication, title, rows, ["state"])}


def _city_tables(publication: Publication) -> dict[str, Figure]:
    """Return each county with its cities and balance, and the cities that cross county lines."""
    table, places = publication.table, publication.rows("place")
    rows = table[table["level"].isin(["county", "part", "balance"])]
    # An independent city, or a county without cities, would otherwise be listed twice.
    is_alone = rows.groupby("county")["level"].transform("size") == 2
    repeats = (rows["level"] == "balance") | rows.duplicated(["county", "name"])
    rows = rows[~(is_alone & repeats)]
    rows = rows.assign(name=rows["name"].where(rows["level"] == "county", INDENT + rows["name"]))
    note = "A balance is the rest of a county, outside the cities and towns listed."
    title = "Counties with their cities and towns"
    tables: dict[str, Figure] = {
        "cities": _estimates_table(publication, title, rows, ["county"], note)
    }
    if len(spanning := places[places["county"] == ""]):
        title = "Cities and towns in more than one county"
        tables["spanning"] = _estimates_table(publication, title, spanning, [])
    return tables


def _ledger_table(publication: Publication) -> Table:
    rows = publication.ledger[publication.ledger["status"] == COUNTED]
    kinds = {"annexation": "Annexation", "add": "Added", "set": "Set to"}
    return Table(
        title="Corrections from local knowledge",
        subtitle=(
            "Each correction is kept exactly in the estimates; the other areas are adjusted to"
            " offset it."
        ),
        table=rows.assign(kind=rows["kind"].map(kinds)).reset_index(drop=True),
        columns=[
            Column("name", "Area"),
            Column("kind", "Kind"),
            Column("people", "People", ",.0f"),
            Column("date", "From"),
            Column("reason", "Reason"),
        ],
        **publishing.provenance(publication),
    )


def _references(publication: Publication) -> list[str]:
    """Return the citations of the data that the estimates were made from."""
    cited = set()
    for study in filter(None, (publication.county_study, publication.place_study)):
        definition = catalog.definitions().get(study.about.id)
        cited.update(citations.citations_for_files(definition.present()) if definition else [])
    return sorted(cited) or [f"{capitalize_first(publication.vintage)}."]
