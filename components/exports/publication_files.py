"""A publication as a file: CSV, workbook, GeoPackage, or its recipe."""

import codecs
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from components.exports import export, spreadsheets
from components.exports.publication_workbook import to_workbook
from core.errors import unknown_value_error
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.publishing.publication import Publication
from core.storage import safe_csv


class PublicationFile(export.File):
    """A publication's file, which may also be its recipe."""

    @property
    def media_type(self) -> str:
        return "application/json" if self.name.endswith(".json") else super().media_type


def published_table(publication: Publication) -> pd.DataFrame:
    """Return the rows of the CSV file. Each says its date and source, since rows get copied out."""
    table = publication.table
    published = table[["level", "area", "name", "county", "estimate"]].assign(
        date=publication.date.isoformat(), census_base=np.rint(table["base"]).astype(np.int64)
    )
    if table["census"].notna().any():
        published = published.assign(census=table["census"], percent_error=table["percent_error"])
    published = published.assign(
        **{EXTRAPOLATED: table[EXTRAPOLATED]}, flags=table["flags"], source=publication.vintage
    )
    return spreadsheets.with_simulated_mark(published, publication.simulated)


def _to_geopackage(publication: Publication) -> bytes:
    from components.exports.publication_geopackage import to_geopackage  # GDAL is slow to load

    return to_geopackage(publication, published_table(publication))


def _to_report(publication: Publication, format: str) -> bytes:
    from components.report import publication_report  # only a report needs the figures

    return publication_report.render(publication, format)


WRITERS: dict[str, Callable[[Publication], bytes]] = {
    "csv": lambda publication: safe_csv.to_csv(published_table(publication)),
    "xlsx": to_workbook,
    "gpkg": _to_geopackage,
    "pdf": lambda publication: _to_report(publication, "pdf"),
    "docx": lambda publication: _to_report(publication, "docx"),
    "json": lambda publication: publication.saved_recipe.to_json(),
}
"""The formats by file ending. The command, the library and the page offer each of them."""


def export_publication(
    publication: Publication, format: str, for_excel: bool = False
) -> export.File:
    """Return the publication as a file. Excel needs a byte-order mark to read a CSV as UTF-8."""
    if format not in WRITERS:
        raise unknown_value_error("file type", format, WRITERS)
    words = (
        f"{'simulated' if publication.simulated else ''} {publication.areas.name}"
        f" {'recipe' if format == 'json' else 'estimates'} {publication.year}"
    )
    mark = codecs.BOM_UTF8 if for_excel and format == "csv" else b""
    name = "-".join(re.findall("[a-z0-9]+", words.lower()))
    return PublicationFile(f"{name}.{format}", mark + WRITERS[format](publication))
