"""A whole study from a user's files: one table, or the several in docs/own-studies.md."""

import re
from collections.abc import Callable
from dataclasses import replace

from core.errors import UserError
from core.progress import Progress, ignore_progress
from core.studies import catalog
from core.studies.name_words import normalized_words
from core.studies.study import Study, date_label
from core.uploads import limits
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.files import archives
from core.uploads.files.archives import Files
from core.uploads.files.sheets import Sheet, clean_cell, read_sheets, text_of
from core.uploads.mapping.saved_mappings import with_saved_options
from core.uploads.reading_options import Account, Options, RefusedError, some
from core.uploads.study import area_table, study_facts
from core.uploads.study.one_table.one_table_reader import read_one_table
from core.uploads.study.study_facts import Entries, Facts
from core.uploads.study.study_parts import Parts, role_of

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
TABLE_ENDINGS = (*TEXT_ENDINGS, ".xls", ".xlsx", ".xlsm", ".ods")


def read_study(
    given: Files, options: Options, progress: Progress = ignore_progress
) -> tuple[Study, Account]:
    """Return the study in these files, and the account of how they were read."""
    files, options = archives.unpack_zips(given), with_saved_options(options)
    tables, boundaries, ignored = _sort_files(files)
    # Other text files are opened one by one, so that only one large table is in memory at a time.
    later = [
        name
        for name in tables
        if len(tables) > 1 and _is_text(name) and _stem(name) not in ("study", "areas")
    ]
    steps = iter(range(len(later) + 4))

    def report(doing: str) -> None:
        progress(doing, next(steps), len(later) + 4)

    report("Reading the areas")
    sheets = _open_sheets({name: files[name] for name in tables if name not in later}, options)
    roles = {role_of(sheet) for sheet in sheets}
    if len(tables) == 1 and (len(sheets) == 1 or not roles & {"study", "areas"}):
        study, facts, account = read_one_table(sheets, options)
        sheets.clear()
    else:
        parts, facts = _start_parts(sheets, options)
        sheets.clear()  # their rows take more memory than the boundaries
        for name in later:
            report(f"Reading {text_of(clean_cell(name))}")
            parts.add_file(name, files[name])
        study = parts.study(facts.about, facts.launch, facts.cautions, facts.quarters_estimated)
        account = parts.account
    if boundaries:
        study = _with_boundaries(study, boundaries, files, facts.boundary_key, account, report)
    study = with_kind(study, facts.kind.id)
    _summarize(study, account, ignored)
    return study, account


def with_kind(study: Study, kind_id: str) -> Study:
    """Return the study as one of that kind, with its areas drawn as the kind's mark."""
    kind, shapes = study_facts.kind_named(kind_id), study.shapes
    if shapes and kind.map_mark == "circle":
        shapes = shapes.as_circles()
    return replace(study, inputs=replace(study.inputs, kind=kind), shapes=shapes)


def id_for(study: Study) -> str:
    """Return an id made from the study's name, which is not a built-in study's."""
    words = "-".join(normalized_words(study.about.label))
    id = re.sub("[^a-z0-9-]", "", words)[:50].strip("-") or "study"
    return f"my-{id}" if id in catalog.definitions() else id


def _is_text(name: str) -> bool:
    return name.lower().endswith(TEXT_ENDINGS)


def _stem(name: str) -> str:
    return key_of(name.rpartition(".")[0])


def _sort_files(files: Files) -> tuple[list[str], str, list[str]]:
    """Return the names of the tables, of the boundary file if there is one, and of the rest."""
    from core.uploads.boundaries import boundary_files  # slow to import

    def ending_in(endings: tuple[str, ...]) -> list[str]:
        return [name for name in files if name.lower().endswith(endings)]

    drawn = ending_in(boundary_files.ENDINGS)
    if len(drawn) > 1:
        raise UserError(
            f"There are {len(drawn)} boundary files ({some(drawn, 4, ', ')}). Keep one."
        )
    tables = [name for name in ending_in(TABLE_ENDINGS) if not name.lower().startswith("readme")]
    if not tables:
        raise UserError("A study needs a table of areas and populations, as CSV or a workbook.")
    known = {*drawn, *tables, *ending_in(boundary_files.SIDECARS)}
    return tables, "".join(drawn), [name for name in files if name not in known]


def _open_sheets(files: Files, options: Options) -> list[Sheet]:
    for name, data in files.items():
        if _is_text(name) and _stem(name) == "areas":
            area_table.check_length(name, data)
    sheets = [s for name, data in files.items() for s in read_sheets(name, data, options.encoding)]
    cells = sum(len(row) for sheet in sheets for row in sheet.rows)
    limits.check(cells, limits.CELLS, "cells", "The study")
    return sheets


def _start_parts(sheets: list[Sheet], options: Options) -> tuple[Parts, Facts]:
    """Read the study's facts, its areas, and the other tables among these sheets."""
    by_role, account = {role_of(sheet): sheet for sheet in sheets}, Account()
    needed = {"areas"} if options.launch and options.target else {"areas", "study"}
    if missing := needed - by_role.keys():
        raise UserError(
            "A study is one table of areas and populations by year, or several tables with one"
            " named “study” and one named “areas”, as in the template. Here,"
            f" “{min(missing)}” is missing."
        )
    entries: Entries = study_facts.entries_in(by_role["study"]) if "study" in by_role else {}
    label = by_role["study"].label if "study" in by_role else "The study"
    facts = study_facts.facts_from(entries, options, label)
    listed = area_table.read(by_role["areas"], options, account)
    for_figures = Options(decimal=facts.decimal, encoding=options.encoding, skip=options.skip)
    parts = Parts(Matcher(listed.areas), facts.target, for_figures, account)
    if listed.figures:
        parts.add_figures(listed.figures, "areas")
    for sheet in sheets:
        parts.add(sheet)
    return parts, facts


def _with_boundaries(
    study: Study, name: str, files: Files, key: str, account: Account, report: Callable[[str], None]
) -> Study:
    from core.uploads.boundaries import boundary_files, boundary_join  # slow to import

    areas = study.areas
    try:
        report("Reading the boundaries")
        labels = {*areas.codes.tolist(), *areas.names.tolist()}
        outlines = boundary_files.read_boundaries(name, files, labels)
        report("Drawing the map")
        shapes = boundary_join.join_boundaries(outlines, Matcher(areas), key, account)
    except UserError as error:
        raise RefusedError(str(error), account) from error
    return replace(study, shapes=shapes)


def _summarize(study: Study, account: Account, ignored: list[str]) -> None:
    about, inputs = study.about, study.inputs
    account.codes = study.areas.codes.tolist()
    size = f"{len(study.areas):,} {about.units}"
    target = date_label(inputs.target) if inputs.target % 1 else f"{inputs.target:g}"
    account.source.insert(0, ("Study", f"{about.label}: {size}, {inputs.launch:g} to {target}"))
    if ignored:
        account.notes.insert(0, f"Not read: {some(ignored, 8, ', ')}.")
    if not study.shapes:
        account.notes.append("There are no boundaries, so there is no map.")
    if not study.truth:
        account.notes.append("There is no count at the estimate date, so nothing is scored.")
