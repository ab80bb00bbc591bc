"""A publication as a workbook, laid out as offices publish. No text becomes a formula."""

import datetime
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from components.exports.spreadsheets import with_simulated_mark
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.publishing.publication import TRACE_STEPS, Publication
from core.publishing.statements import area_notes
from core.uploads import store

PEOPLE, CHANGE, PERCENT = "#,##0", "#,##0;-#,##0;0", "0.0;-0.0;0.0"
FRACTION, TEXT = "#,##0.0;-#,##0.0;0", "@"
INK, RULE, BAND = "#1f3a5f", "#9aa5b1", "#eef2f7"
LINE_HEIGHT, LETTER = 15, 1
SIMULATED = "Simulated data: these are not real people."
EXTENDED = "e"


@dataclass(frozen=True)
class _Column:
    key: str
    heading: str
    width: int
    format: str = TEXT
    wraps: bool = False


def to_workbook(publication: Publication) -> bytes:
    """Return the publication's workbook."""
    import xlsxwriter

    file = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with xlsxwriter.Workbook(file, options) as book:
        created = datetime.datetime(2000, 1, 1)  # the same bytes each time
        book.set_properties(
            {"title": publication.title, "author": publication.office, "created": created}
        )
        sheets = _Sheets(book, publication)
        _add_estimates(sheets, publication)
        _add_corrections(sheets, publication)
        _add_method(sheets, publication)
        _add_trace(sheets, publication)
    return file.getvalue()


def _add_estimates(sheets: "_Sheets", publication: Publication) -> None:
    table = with_simulated_mark(publication.table, publication.simulated)
    table = table.assign(
        base=table["base"].round(),
        gain=table["estimate"] - table["base"].round(),
        mark=(table[EXTRAPOLATED] != "").map({True: EXTENDED, False: ""}),
    )
    area = [_Column("area", "Code", 15), _Column("name", "Area", 44)]
    base = _Column("base", f"Census base,\n{publication.base_label}", 15, PEOPLE)
    estimate = [_Column("estimate", f"Estimate,\n{publication.date_label}", 15, PEOPLE)]
    if (table["mark"] != "").any():
        estimate.append(_Column("mark", "", 4))
    nested = table[table["level"] != "place"]
    places = table[table["level"] == "place"].sort_values("name", key=lambda n: n.str.lower())
    if publication.has_cities:
        subject = "Counties, with their cities and the balance outside them"
        columns = [*area, *estimate, base]
        sheets.add("Counties and cities", subject, nested, columns, _notes_on_parts(publication))
        columns = [*area, _Column("counties", "County", 34, wraps=True), *estimate, base]
        places = places.assign(counties=places["area"].map(_county_names(publication)))
        sheets.add("Cities", "Cities and towns", places, columns)
    else:
        sheets.add("Counties", "", nested, [*area, *estimate, base])
    columns = [
        *area,
        _Column("level", "Level", 9),
        base,
        *estimate,
        _Column("gain", "Change", 12, CHANGE),
        _Column("percent_change", "Percent\nchange", 10, PERCENT),
    ]
    if table["census"].notna().any():
        columns.append(_Column("census", f"Census,\n{publication.date_label}", 15, PEOPLE))
        columns.append(_Column("percent_error", "Percent\nerror", 10, PERCENT))
    wholes = pd.concat([nested[nested["level"].isin(["state", "county"])], places])
    sheets.add("Change since the census", "Change since the census", wholes, columns)


def _county_names(publication: Publication) -> pd.Series:
    """Return the names of each place's counties by its code, the main one first."""
    names = publication.rows("county").set_index("area")["name"]
    parts = publication.rows("part").sort_values("estimate", ascending=False, kind="stable")
    return parts["county"].map(names).groupby(parts["area"]).agg(", ".join)


def _notes_on_parts(publication: Publication) -> list[str]:
    notes = list(area_notes(publication.areas))
    if (publication.rows("place")["county"] == "").any():
        notes.append("(part): The city lies in several counties; the sheet Cities has the whole.")
    return notes


def _add_corrections(sheets: "_Sheets", publication: Publication) -> None:
    columns = [
        _Column("area", "Area", 18, wraps=True),
        _Column("name", "Name", 32, wraps=True),
        _Column("kind", "Kind", 12),
        _Column("people", "People", 11, CHANGE),
        _Column("date", "Date", 14),
        _Column("reason", "Reason", 44, wraps=True),
        _Column("status", "Status", 30, wraps=True),
    ]
    notes = [] if len(publication.ledger) else ["No corrections were made."]
    sheets.add("Corrections", "Corrections", publication.ledger, columns, notes)


def _add_method(sheets: "_Sheets", publication: Publication) -> None:
    rows = [*publication.method_statement]
    rows += [
        (
            f"Error, {'counties' if score['level'] == 'county' else 'cities'}",
            f"Against the census of {publication.year}, the mean absolute error is"
            f" {score['mape']:.2f}%, or {score['wmape']:.2f}% weighted by population.",
        )
        for score in publication.scores.to_dict("records")
    ]
    rows += [("Caution", text) for text in publication.cautions]
    rows += [("Note", text) for text in publication.notes]
    rows += [("Source", text) for text in publication.sources]
    settings = publication.saved_recipe.settings.to_query()
    rows.append(("Settings", store.without_private_ids(settings)))
    table = pd.DataFrame(rows, columns=["item", "text"])
    table.loc[table["item"].duplicated(), "item"] = ""
    columns = [_Column("item", "Item", 18), _Column("text", "Description", 110, wraps=True)]
    sheets.add("Method", "Method and sources", table, columns)


def _add_trace(sheets: "_Sheets", publication: Publication) -> None:
    table = with_simulated_mark(publication.table, publication.simulated)
    fractions = ("change", "control", "rounding")
    steps = [
        _Column(key, label, 14, FRACTION if key in fractions else CHANGE)
        for key, label in TRACE_STEPS.items()
    ]
    columns = [_Column("code", "Code", 15), _Column("name", "Area", 40), *steps]
    sheets.add("Trace", "From the census base to each estimate", table, columns)


class _Sheets:
    """Adds sheets that share one look: a title, a table, and its notes and source."""

    def __init__(self, book: Any, publication: Publication) -> None:
        self.book, self.publication = book, publication
        self._styles: dict[tuple[tuple[str, object], ...], Any] = {}

    def style(self, **properties: object) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.book.add_format({"valign": "top", **properties})
        return self._styles[key]

    def add(
        self,
        name: str,
        subject: str,
        table: pd.DataFrame,
        columns: Sequence[_Column],
        notes: Iterable[str] = (),
    ) -> None:
        publication, sheet = self.publication, self.book.add_worksheet(name)
        sheet.write_string(0, 0, publication.title, self.style(bold=True, font_size=14, color=INK))
        sheet.set_row(0, 22)
        lines = [SIMULATED if publication.simulated else "", publication.office, subject]
        if any(column.key == "mark" for column in columns):
            lines.append(f"{EXTENDED}: extended beyond the method's latest data; see Method.")
        lines = [line for line in lines if line]
        for row, line in enumerate(lines, 1):
            sheet.write_string(row, 0, line, self.style(bold=line == SIMULATED))
        header = len(lines) + 2
        self._write_headings(sheet, header, columns)
        levels = set(table.get("level", ()))
        for row, record in enumerate(table.to_dict("records"), header + 1):
            self._write_row(sheet, row, record, columns, nested="part" in levels)
        width = sum(column.width for column in columns)
        source = f"Source: {publication.vintage}. Computed with PopCompare."
        for row, note in enumerate([*notes, source], header + len(table) + 2):
            small = self.style(font_size=9, text_wrap=True)
            sheet.merge_range(row, 0, row, len(columns) - 1, "", small)
            sheet.write_string(row, 0, note, small)
            sheet.set_row(row, LINE_HEIGHT * math.ceil(len(note) / width))
        sheet.freeze_panes(header + 1, 0)
        sheet.hide_gridlines(2)
        sheet.repeat_rows(header)
        sheet.set_paper(LETTER)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&C&P of &N")
        sheet.ignore_errors({"number_stored_as_text": f"A1:A{header + len(table) + 1}"})
        if width > 125:
            sheet.set_landscape()

    def _write_headings(self, sheet: Any, row: int, columns: Sequence[_Column]) -> None:
        longest = max(
            sum(math.ceil(len(line) / column.width) for line in column.heading.split("\n"))
            for column in columns
        )
        sheet.set_row(row, LINE_HEIGHT * longest + 4)
        for position, column in enumerate(columns):
            sheet.set_column(position, position, column.width)
            style = self.style(
                bold=True, color="white", bg_color=INK, text_wrap=True, valign="bottom",
                align="left" if column.format == TEXT else "right",
            )  # fmt: skip
            sheet.write_string(row, position, column.heading, style)

    def _write_row(
        self, sheet: Any, row: int, record: dict[Any, Any], columns: Sequence[_Column], nested: bool
    ) -> None:
        level, look = record.get("level"), dict[str, object]()
        if level == "state" or (nested and level == "county"):
            look = {"bold": True, "bg_color": BAND, "top": 1, "top_color": RULE}
        elif level == "balance":
            look = {"italic": True}
        for position, column in enumerate(columns):
            value = record[column.key]
            is_text, is_unit = column.format == TEXT, level in ("part", "balance")
            indent = column.key in ("date", "mark") or (column.key == "name" and is_unit)
            style = self.style(
                num_format=column.format, text_wrap=column.wraps, indent=int(indent),
                align="left" if is_text else "right", **look,
            )  # fmt: skip
            if pd.isna(value) or value == "":
                sheet.write_blank(row, position, None, style)
            elif is_text:
                sheet.write_string(row, position, str(value), style)
            else:
                sheet.write_number(row, position, value, style)
        lines = [len(str(record[c.key])) / (c.width - 1) for c in columns if c.wraps]
        if max(lines, default=0) > 1:
            sheet.set_row(row, LINE_HEIGHT * math.ceil(max(lines)))
