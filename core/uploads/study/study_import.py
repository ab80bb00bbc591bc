"""A whole study from a user's tables. The format is in docs/own-studies.md."""

import re
from dataclasses import replace

from core.errors import UserError, unknown_value_error
from core.progress import Progress, ignore_progress
from core.studies.kinds import COUNTIES, KINDS
from core.studies.study import About, Study
from core.uploads import limits
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.census_leaks import QUARTERS
from core.uploads.files import archives
from core.uploads.files.archives import Files
from core.uploads.files.sheets import Sheet, clean_cell, read_sheets, text_of
from core.uploads.indicators.indicators_reader import variable_of
from core.uploads.reading_options import Account, Options, some
from core.uploads.study import area_table
from core.uploads.study.study_parts import Parts, role_of
from core.uploads.table import numbers

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods")
FACTS = (
    "name",
    "launch",
    "target",
    "unit",
    "units",
    "source",
    "simulated",
    "decimal",
    "boundary_key",
    "note",
    "caution",
    "estimated",
    "format",
    "kind",
)
TABLES_FORMAT = 1


def read_study(
    given: Files, options: Options, progress: Progress = ignore_progress
) -> tuple[Study, Account]:
    from core.uploads.boundaries import (
        boundary_files,  # slow to import
        boundary_join,
    )

    files, account = archives.unpack_zips(given), Account()
    drawn = [name for name in files if name.lower().endswith(boundary_files.ENDINGS)]
    tabular = [
        name
        for name in files
        if name.lower().endswith(TABLE_ENDINGS) and not name.lower().startswith("readme")
    ]
    ignored = [
        name
        for name in files
        if name not in drawn + tabular and not name.lower().endswith(boundary_files.SIDECARS)
    ]
    if ignored:
        account.notes.append(f"Not read: {some(ignored, 8, ', ')}.")
    if len(drawn) > 1:
        raise UserError(
            f"There are {len(drawn)} boundary files ({some(drawn, 4, ', ')}). Keep one."
        )

    # Two passes, so that only one large table is in memory at a time.
    first = [
        name
        for name in tabular
        if not name.lower().endswith(TABLE_ENDINGS[:3])
        or key_of(name.rpartition(".")[0]) in ("study", "areas")
    ]
    later = [name for name in tabular if name not in first]
    steps = len(later) + 4
    progress("Reading the areas", 0, steps)
    for name in first:
        if key_of(name.rpartition(".")[0]) == "areas" and name.lower().endswith(TABLE_ENDINGS[:3]):
            area_table.check_length(name, files[name])
    opened = [sheet for name in first for sheet in read_sheets(name, files[name], options.encoding)]
    limits.check(
        sum(len(row) for sheet in opened for row in sheet.rows), limits.CELLS, "cells", "The study"
    )
    by_role = {role_of(sheet): sheet for sheet in opened}
    if not {"study", "areas"} <= by_role.keys():
        raise UserError(
            "A study needs a table named “study” and one named “areas”, as sheets or as files. The"
            f" template has both. Here, “{min({'study', 'areas'} - by_role.keys())}” is missing."
        )
    about, launch, target, facts = _about(by_role["study"])
    listed = area_table.read(by_role["areas"], options, account)
    options = Options(
        decimal=options.decimal or "".join(facts.get("decimal", [])[-1:]),
        encoding=options.encoding,
        skip=options.skip,
    )
    parts = Parts(Matcher(listed.areas), target, options, account)
    if listed.figures:
        parts.add_figures(listed.figures, "areas")
    for sheet in opened:
        parts.add(sheet)
    areas = listed.areas
    del opened, by_role, listed  # their rows take more memory than the boundaries
    for step, name in enumerate(later, 1):
        progress(f"Reading {text_of(clean_cell(name))}", step, steps)
        parts.add_file(name, files[name])

    estimated = facts.get("estimated", [])
    for name in estimated:
        if variable_of(name) != QUARTERS:
            raise unknown_value_error("value for “estimated”:", name, [QUARTERS])
    study = parts.study(about, launch, tuple(facts.get("caution", [])), bool(estimated))
    if drawn:
        key = "".join(facts.get("boundary_key", [])[-1:])
        progress("Reading the boundaries", steps - 3, steps)
        labels = {*areas.codes.tolist(), *areas.names.tolist()}
        outlines = boundary_files.read_boundaries(drawn[0], files, labels)
        progress("Drawing the map", steps - 2, steps)
        study = replace(
            study, shapes=boundary_join.join_boundaries(outlines, parts.matcher, key, account)
        )
    study = with_kind(study, facts.get("kind", [COUNTIES.id])[-1])
    account.codes = areas.codes.tolist()
    account.source[:0] = [
        ("Study", f"{about.label}: {len(study.areas):,} {about.units}, {launch:g} to {target:g}")
    ]
    if not drawn:
        account.notes.append("There are no boundaries, so there is no map.")
    if not study.truth:
        account.notes.append("There is no count at the target, so nothing is scored.")
    return study, account


def with_kind(study: Study, kind_id: str) -> Study:
    """The study as one of that kind, with its areas drawn as the kind's mark."""
    if (kind := KINDS.get(kind_id.lower())) is None:
        raise unknown_value_error("kind of study", kind_id, KINDS)
    shapes = study.shapes
    if shapes and kind.map_mark == "circle":
        shapes = shapes.as_circles()
    return replace(study, inputs=replace(study.inputs, kind=kind), shapes=shapes)


def _about(sheet: Sheet) -> tuple[About, float, float, dict[str, list[str]]]:
    facts: dict[str, list[str]] = {}
    for row in sheet.rows:
        key, value = ([text_of(cell) for cell in row if cell != ""] + ["", ""])[:2]
        if value.lower() in (*FACTS, "key") and key.lower().replace(" ", "_") not in FACTS:
            key, value = value, key
        key = key.lower().replace(" ", "_")
        if value and key not in ("key", "setting", "item"):
            if key not in FACTS:
                raise unknown_value_error(f"entry in {sheet.label}:", key, FACTS)
            facts.setdefault(key, []).append(value[:500])

    def fact(key: str, default: str = "") -> str:
        return facts.get(key, [default])[-1]

    if fact("format", "1") != str(TABLES_FORMAT):
        raise UserError(
            f"{sheet.label} is in format {fact('format')}; this PopCompare reads format"
            f" {TABLES_FORMAT}."
        )
    launch, target = numbers.year_of(fact("launch")), numbers.year_of(fact("target"))
    if not launch or not target or launch % 1 or not launch < target <= launch + limits.YEARS:
        raise UserError(
            f"{sheet.label} needs a launch year, and a target up to {limits.YEARS} years later, as"
            " in: launch, 2010."
        )
    unit = fact("unit", "area")[:30]
    about = About(
        "",
        fact("name", "Your study")[: limits.NAME_LENGTH],
        fact("source", "your own data"),
        unit,
        fact("units", re.sub("(?<![aeiou])y$", "ie", unit) + "s")[:30],
        fact("simulated").lower() in ("true", "yes", "1"),
        tuple(facts.get("note", [])[:20]),
    )
    return about, launch, target, facts
