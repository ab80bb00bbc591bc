"""A report as PDF, as Word, or as a zip of figures and data."""

from dataclasses import replace

from components import figures
from components.exports import export
from components.report import collected_report, report_contents
from components.report.report_outline import Passage, Report
from components.specs import Figure, Table
from components.view import View
from core.errors import unknown_value_error
from core.storage import packing
from core.view_settings.pages import COLLECTED_REPORT

FORMATS = {"pdf": "PDF", "docx": "Word", "zip": "Figures and data"}
ALWAYS_ZIPPED = (
    "errors-by-size", "errors-by-growth", "distribution", "gaps-between-methods", "largest-misses",
    "errors-by-area",
)  # fmt: skip
"""The figures that the zip holds even if the report omits them: programs look for them by name."""


def export_report(format: str, view: View) -> export.File:
    """Return the view's report, standard or collected, as a file in this format."""
    if format not in FORMATS:
        raise unknown_value_error("report type", format, FORMATS)
    report = (collected_report if view[COLLECTED_REPORT] else report_contents).report_for(view)
    report = replace(report, title=view[export.TITLE] or report.title)
    named_for = view.with_settings(study="collected") if view[COLLECTED_REPORT] else view
    name = export.file_name(named_for, "report", format, report.simulated)
    if format == "zip":
        content = _bundle(report, _further_data(view), view)
    else:
        if not view[COLLECTED_REPORT]:
            report = report_contents.for_readers(report, view)
        content = _document(report, format, view[export.PALETTE] == "grey")
    return export.File(name, content, report.extrapolation, report.simulated)


def _document(report: Report, format: str, gray: bool) -> bytes:
    # Both are slow to import, and one file needs only one of them.
    if format == "pdf":
        from components.printing import report_pdf

        return report_pdf.render(report, gray)
    from components.printing import report_word

    return report_word.render(report, gray)


def _further_data(view: View) -> dict[str, Figure]:
    """Return the figures that the zip holds even where the documents do not."""
    if view[COLLECTED_REPORT]:
        return {}
    kinds = ALWAYS_ZIPPED if view.area() is None else ()
    return {"estimates": figures.make("estimates", view)} | report_contents.available_figures(
        view, *kinds
    )


def _text_heading(heading: str) -> str:
    return f"{heading}\n{'-' * len(heading)}"


def _bundle(report: Report, further: dict[str, Figure], view: View) -> bytes:
    """Return a zip of the report's text, and of each figure's data and pictures."""
    lines = [f"{report.warning}."] if report.warning else []
    names = iter(report.figures)
    for part in report.outline():
        if not isinstance(part, Passage):
            lines.append(f"{next(names)}: {part.title}")
        elif part.role != "warning":
            lines.append(_text_heading(part.text) if part.role == "heading" else part.text)
    members = {"README.txt": "\n\n".join(lines).encode()}
    for name, figure in (further | report.figures).items():
        members[f"data/{name}.csv"] = export.content(figure, "csv", view)
        if name == "estimates" or name in report.appendix:  # too long for a picture
            continue
        for format in ("png",) if isinstance(figure, Table) else ("png", "svg"):
            members[f"figures/{name}.{format}"] = export.content(figure, format, view)
    return packing.zip_bytes(members)
