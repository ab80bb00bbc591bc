"""Lays matplotlib's vector drawings over the pages of a PDF, where its layout left room."""

import io
from collections import defaultdict

from matplotlib.backends.backend_pdf import PdfPages
from pypdf import PdfReader, PdfWriter
from pypdf.generic import DictionaryObject, NameObject
from reportlab.lib.pagesizes import LETTER
from reportlab.pdfgen.canvas import Canvas

from components.printing.sheet import POINT, Block, Sheet

NAME = "/Drawings"
"""The name under which each page refers to its drawings."""


class Drawings:
    def __init__(self) -> None:
        self._by_page: dict[int, list[tuple[Block, float, float]]] = defaultdict(list)

    def place(self, canvas: Canvas, block: Block, x: float = 0, y: float = 0) -> None:
        """Place a drawing with its bottom left corner at this point of the canvas."""
        left, bottom = canvas.absolutePosition(x, y)
        top = (LETTER[1] - bottom) * POINT - block.height
        self._by_page[canvas.getPageNumber()].append((block, left * POINT, top))

    def end_page(self, canvas: Canvas) -> None:
        if canvas.getPageNumber() in self._by_page:
            canvas.addLiteral(f"{NAME} Do")

    def joined_to(self, pdf: bytes) -> bytes:
        if not self._by_page:
            return pdf
        writer = PdfWriter(clone_from=io.BytesIO(pdf))
        for number, drawn in zip(self._by_page, PdfReader(self._drawn()).pages, strict=True):
            # As a form, its content is copied unread; merging pages would parse every vertex.
            form = drawn["/Contents"].clone(writer)
            form[NameObject("/Type")] = NameObject("/XObject")  # type: ignore[index]
            form[NameObject("/Subtype")] = NameObject("/Form")  # type: ignore[index]
            form[NameObject("/BBox")] = drawn.mediabox  # type: ignore[index]
            form[NameObject("/Resources")] = drawn["/Resources"].clone(writer).indirect_reference  # type: ignore[index]
            resources = writer.pages[number - 1]["/Resources"]
            forms = resources.setdefault(NameObject("/XObject"), DictionaryObject())  # type: ignore[attr-defined]
            forms[NameObject(NAME)] = form.indirect_reference
        file = io.BytesIO()
        writer.write(file)
        return file.getvalue()

    def _drawn(self) -> io.BytesIO:
        """One file for them all, so that they share their fonts."""
        file = io.BytesIO()
        with PdfPages(file) as pages:
            for placed in self._by_page.values():
                with Sheet.blank(LETTER[0] * POINT, LETTER[1] * POINT, 0) as page:
                    for block, left, top in placed:
                        block.draw(Sheet(page.figure, margin=left), top - left)
                    pages.savefig(page.figure, facecolor="none")
        return file
