"""Any figure or table as a file. The dashboard's addresses and the command line both end here."""

import re
import threading
import unicodedata
from dataclasses import dataclass, replace

import pandas as pd

from components import figures, spreadsheets
from components.specs import NOT_SELECTED, Figure, Map
from components.view import View
from core import csv_text
from core.errors import not_one_of
from core.settings import STUDY, Choice, Switch, Text
from core.studies.own import store

MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "zip": "application/zip",
}
PICTURES, TABLES = ("png", "svg", "pdf"), ("csv", "xlsx")
LONGEST_TITLE = 200
PREVIEW_DPI = {"page": 130, "column": 170, "slide": 70}


def _check_title(text: str) -> None:
    if len(text) > LONGEST_TITLE or not text.isprintable():
        raise TITLE.refuse(text, f"one line of at most {LONGEST_TITLE} characters")


TITLE = Text("title", "Title", "", _check_title, scope="view")
PAPER = Choice(
    "paper",
    "Size",
    "page",
    {"page": "Full page", "column": "One column", "slide": "Slide"},
    scope="view",
)
PALETTE = Choice(
    "palette", "Palette", "colour", {"colour": "Colour", "grey": "Greyscale"}, scope="view"
)
PREVIEW = Switch("preview", "Low resolution", False, scope="view")

# matplotlib is not thread-safe, and one drawing at a time leaves the worker free for pages.
DRAWING = threading.RLock()


@dataclass(frozen=True)
class File:
    name: str
    content: bytes

    @property
    def media_type(self) -> str:
        return MEDIA_TYPES[self.name.rpartition(".")[2]]


def file_name(view: View, kind: str, format: str, simulated: bool) -> str:
    study = store.without_private_ids(view.selection[STUDY])
    words = f"{'simulated ' * (simulated and 'simulated' not in study)}{study[:24]} {kind}"
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    return f"popcompare-{re.sub('[^a-z0-9]+', '-', plain.lower()).strip('-')}.{format}"


def export(kind: str, format: str, view: View) -> File:
    if format not in PICTURES + TABLES:
        raise not_one_of("file type", format, PICTURES + TABLES)
    figure = figures.make(kind, view)
    figure = replace(figure, title=view[TITLE] or figure.title)
    return File(file_name(view, kind, format, figure.simulated), content(figure, format, view))


def content(figure: Figure, format: str, view: View) -> bytes:
    if format in PICTURES:
        with DRAWING:
            from components.printing import files  # matplotlib is slow to import

            dpi = PREVIEW_DPI[view[PAPER]] if view[PREVIEW] else 300
            return files.render(figure, format, view[PAPER], view[PALETTE] == "grey", dpi)
    table = data_of(figure)
    if format == "csv":
        return csv_text.to_csv(table)
    return spreadsheets.to_xlsx({"Data": table, "Settings and sources": about(figure, view)})


def data_of(figure: Figure) -> pd.DataFrame:
    table = figure.table
    if isinstance(figure, Map):
        table = table[figure.panels[0].classes != NOT_SELECTED]
    return spreadsheets.marked(table, figure.simulated)


def about(figure: Figure, view: View) -> pd.DataFrame:
    rows = [("Simulated data", "These are not real people.")] * figure.simulated
    rows += [("Title", figure.title), ("About", figure.subtitle), ("Note", figure.note)]
    rows += [
        ("Source", figure.source.removeprefix("Source: ")),
        ("Query", store.without_private_ids(view.query())),
    ]
    if "results" in vars(view):  # a figure that spans studies has none of its own
        results = view.results
        rows += [("Study", view.study.about.label), *(("Note", text) for text in results.notes())]
        used = {s.key: s for method in results.methods.values() for s in method.settings}
        rows += [(f"{s.label} ({k})", s.describe(view.selection[s])) for k, s in used.items()]
    return pd.DataFrame([row for row in rows if row[1]], columns=["item", "value"])
