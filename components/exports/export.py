"""Exports any figure or table as a file, for both the dashboard and the command line."""

import codecs
import contextlib
import re
import unicodedata
from dataclasses import dataclass, replace

import pandas as pd

from components import figures
from components.exports import spreadsheets
from components.specs import NOT_SELECTED, Figure, Map, Table
from components.view import View
from core.analysis.applied_settings import partial_scope_note
from core.errors import UserError, unknown_value_error
from core.evaluation import warning_columns
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.settings import STUDY
from core.storage import safe_csv
from core.studies.geometry import geodata
from core.uploads import store
from core.uploads.study import study_export
from core.view_settings.files import FOR_EXCEL, PALETTE, PAPER, PREVIEW, TITLE

MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "zip": "application/zip",
    "geojson": "application/geo+json",
    "gpkg": "application/geopackage+sqlite3",
}
PICTURES, TABLES = ("png", "svg", "pdf"), ("csv", "xlsx")
GIS = ("geojson", "gpkg")
FORMATS = PICTURES + TABLES + GIS
MOST_CELLS = {"csv": 5_000_000, "zip": 5_000_000, "xlsx": 1_000_000}
"""The limits on a shared server. Pictures are bounded by their paper and a map's area limit."""
PREVIEW_DPI = {"page": 130, "column": 170, "slide": 70}


@dataclass(frozen=True)
class File:
    """An exported file's name and bytes."""

    name: str
    content: bytes
    extrapolation: str = ""
    """A sentence on which of the file's numbers are extrapolated."""
    simulated: bool = False
    """Whether any of the file's numbers are simulated."""

    @property
    def media_type(self) -> str:
        return MEDIA_TYPES[self.name.rpartition(".")[2]]


def file_name(view: View, kind: str, format: str, simulated: bool) -> str:
    """Return an ASCII file name that gives the study and kind, and says if it is simulated."""
    study = store.without_private_ids(view.selection[STUDY])
    words = f"{study[:24]} {kind}"
    if simulated and "simulated" not in study:
        words = f"simulated {words}"
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return f"popcompare-{re.sub('[^a-z0-9]+', '-', plain.lower()).strip('-')}.{format}"


def figure_as_displayed(kind: str, view: View) -> Figure:
    """Build a figure, with a table's rows sorted and filtered as the user left them."""
    figure = figures.make(kind, view)
    return figure.arranged() if isinstance(figure, Table) else figure


def figure_with_title(kind: str, view: View) -> Figure:
    """Build a figure as it is displayed, with the user's title if there is one."""
    figure = figure_as_displayed(kind, view)
    return replace(figure, title=view[TITLE] or figure.title)


def export(kind: str, format: str, view: View) -> File:
    """Return a figure of this kind as a file in this format."""
    if format not in FORMATS:
        raise unknown_value_error("file type", format, FORMATS)
    figure = figure_with_title(kind, view)
    name = file_name(view, kind, format, figure.simulated)
    return File(name, content(figure, format, view), figure.extrapolation, figure.simulated)


def export_study(view: View) -> File:
    """Return the study's tables as a zip file."""
    inputs = view.study.inputs
    cells = sum(s.values.size for s in inputs.series.values()) + sum(
        f.nnz for f in inputs.flows.values()
    )
    _check_size(cells, "zip", view)
    simulated = view.study.about.simulated
    name = file_name(view, "study", "zip", simulated)
    return File(name, study_export.study_zip(view.study), simulated=simulated)


def template(kind: str, view: View) -> File:
    """Return an upload template of this kind, filled in for the study."""
    file_bytes = study_export.template(kind, view.study)
    if study_export.TEMPLATES[kind] == "csv":
        file_bytes = _with_excel_mark(file_bytes, view)
    return File(f"popcompare-{kind}-template.{study_export.TEMPLATES[kind]}", file_bytes)


def link_query(format: str, query: str) -> str:
    """Return the query for a page's download link, which asks for CSV files that suit Excel."""
    return f"{query}&{FOR_EXCEL.key}=true" if format in ("csv", "zip") else query


def _with_excel_mark(csv: bytes, view: View) -> bytes:
    """Return the CSV, with a byte-order mark if it is for Excel, which needs one to read UTF-8."""
    return codecs.BOM_UTF8 + csv if view[FOR_EXCEL] else csv


def _check_size(cells: int, format: str, view: View) -> None:
    """Raise UserError if a file has more cells than a shared server allows."""
    if view.shared and cells > MOST_CELLS[format]:
        raise UserError(
            f"That file would have {cells:,} cells; this server makes {format} files of up to "
            f"{MOST_CELLS[format]:,}. Choose a state or fewer methods, or use the command line."
        )


def content(figure: Figure, format: str, view: View) -> bytes:
    """Return the bytes of a figure's file in this format."""
    if format in PICTURES:
        from components.printing import files  # matplotlib is slow to import

        dpi = PREVIEW_DPI[view[PAPER]] if view[PREVIEW] else 300
        return files.render(figure, format, view[PAPER], view[PALETTE] == "grey", dpi)
    if format in GIS:
        return _gis_file(figure, format, view)
    table = data_of(figure)
    _check_size(table.size, format, view)
    if format == "csv":
        return _with_excel_mark(safe_csv.to_csv(table), view)
    return spreadsheets.to_xlsx(
        {"Data": table, "Settings and sources": metadata_table(figure, view)}
    )


def gis_formats(figure: Figure, view: View) -> tuple[str, ...]:
    """Return the GIS formats that a page offers for this figure."""
    return GIS if isinstance(figure, Map) and geodata.has_true_boundaries(view.study) else ()


def _gis_file(figure: Figure, format: str, view: View) -> bytes:
    if not isinstance(figure, Map):
        raise UserError(f"Only a map can be saved as {format}, and this figure is not one.")
    from components.exports import gis_files  # GDAL is slow to load

    title = f"Simulated data: {figure.title}" if figure.simulated else figure.title
    note = figure.note if figure.note_without_insets is None else figure.note_without_insets
    about = {
        "title": title,
        "about": f"{figure.subtitle} {note}".strip(),
        "source": str(figure.source),
    }
    return gis_files.WRITERS[format](geodata.with_boundaries(data_of(figure), view.study), about)


def data_of(figure: Figure) -> pd.DataFrame:
    """Return the table that a figure's data files hold, with its warning columns."""
    table = figure.table
    if isinstance(figure, Map):
        table = table[figure.panels[0].classes != NOT_SELECTED]
    table = spreadsheets.with_simulated_mark(table, figure.simulated)
    table = warning_columns.with_files_missing(table, figure.incomplete)
    return table[sorted(table, key=lambda column: column == EXTRAPOLATED)]


def _notes_behind(figure: Figure, view: View) -> list[str]:
    """Return the notes of the chosen methods, and of any others that the figure uses."""
    notes = list(view.study.about.notes)
    # A figure that has methods of its own, or none, is drawn even if the chosen ones cannot run.
    with contextlib.suppress(UserError):
        notes = view.results.notes()
        if set(figure.methods or ()) <= set(view.results.methods):
            return notes
    if figure.methods:
        with contextlib.suppress(UserError):
            notes += view.with_settings(methods=figure.methods).results.notes()
    return list(dict.fromkeys(notes))


def metadata_table(figure: Figure, view: View) -> pd.DataFrame:
    """Return a workbook's sheet of the figure's title, notes, source and settings."""
    rows = [("Simulated data", "These are not real people.")] if figure.simulated else []
    rows += [("Title", figure.title), ("About", figure.subtitle), ("Note", figure.note)]
    rows += [
        ("Source", figure.citation),
        ("Query", store.without_private_ids(view.query())),
    ]
    if figure.of_the_selection:
        rows.append(("Study", view.study.about.label))
        rows += [("Note", text) for text in _notes_behind(figure, view)]
        methods = figures.methods_behind(view, figure)
        used = {s.key: s for m in methods for s in m.settings if s.key not in figure.unapplied}
        for key, setting in used.items():
            value = view.selection[setting]
            rows.append((f"{setting.label} ({key})", setting.describe(value)))
            if value != setting.default and (only := partial_scope_note(setting, methods)):
                rows.append(("Note", f"{setting.label}{only}."))
    return pd.DataFrame([row for row in rows if row[1]], columns=["item", "value"])
