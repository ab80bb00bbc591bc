"""A report as plain data, in the order that every format follows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from components.specs import Figure
from components.text.findings import SIMULATED

Role = Literal[
    "warning", "title", "subtitle", "heading", "subheading", "lead", "body", "point", "reference"
]
MOST_ROWS = 3500
"""The most rows of a table in a document: some 70 pages."""


@dataclass(frozen=True)
class Passage:
    """A heading or paragraph, whose role decides its style."""

    role: Role
    text: str


@dataclass(frozen=True)
class Section:
    """A heading and the figures under it."""

    heading: str
    figures: Mapping[str, Figure]
    """The figures, keyed by the names of their files in a zip."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """A report's text and figures, for any format."""

    title: str
    subtitle: str
    author: str = "PopCompare"
    """The name in the footer and in the file's properties."""
    summary: Sequence[str] = ()
    cautions: Sequence[str] = ()
    sections: Sequence[Section]
    notes: Sequence[tuple[str, str]]
    """The notes on the methods, each as a heading and a text."""
    references: Sequence[str]
    appendix: Mapping[str, Figure] = field(default_factory=dict)
    extrapolation: str = ""
    in_order: bool = False
    """Whether the user chose the figures' order, so that none may move up to fill a page."""

    @property
    def figures(self) -> dict[str, Figure]:
        """Every figure by name, including those of the appendix."""
        parts = [*(section.figures for section in self.sections), self.appendix]
        return {name: figure for part in parts for name, figure in part.items()}

    @property
    def simulated(self) -> bool:
        return any(figure.simulated for figure in self.figures.values())

    @property
    def warning(self) -> str:
        """The warning that some or all of the data are simulated, or an empty string."""
        if not self.simulated:
            return ""
        if self.in_order and not all(figure.simulated for figure in self.figures.values()):
            return "SIMULATED DATA in some figures, each of which says so"
        return SIMULATED

    def outline(self) -> list[Passage | Figure]:
        """Return the report's passages and figures in reading order."""
        return [part for part in self._parts() if isinstance(part, Figure) or part.text]

    def _parts(self) -> Iterator[Passage | Figure]:
        yield Passage("title", self.title)
        yield Passage("subtitle", self.subtitle)
        yield Passage("warning", self.warning)
        if self.summary:
            lead, *rest = self.summary
            yield from (Passage("heading", "Summary"), Passage("lead", lead))
            yield from (Passage("body", text) for text in rest)
            yield from self._cautions()
        for section in self.sections:
            yield Passage("heading", section.heading)
            yield from section.figures.values()
        if not self.summary:  # it opens on its figures instead
            yield from self._cautions()
        if self.notes:
            yield Passage("heading", "Notes on the methods")
        for heading, text in self.notes:
            yield from (Passage("subheading", heading), Passage("body", text))
        yield Passage("heading", "References")
        yield from (Passage("reference", text) for text in self.references)
        if self.appendix:
            yield Passage("heading", "Appendix")
            yield from self.appendix.values()

    def _cautions(self) -> Iterator[Passage]:
        if self.cautions:
            yield Passage("heading", "Cautions")
            yield from (Passage("point", text) for text in self.cautions)
