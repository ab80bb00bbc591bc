"""What a study says of itself: its name, dates and kind, from its `study` table and the options."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from core.errors import UserError, unknown_value_error
from core.studies.kinds import COUNTIES, KINDS, StudyKind
from core.studies.study import About
from core.uploads import limits
from core.uploads.census_leaks import QUARTERS
from core.uploads.files.sheets import Sheet, clean_cell, text_of
from core.uploads.indicators.indicators_reader import variable_of
from core.uploads.reading_options import Options
from core.uploads.table import numbers

TABLES_FORMAT = 1
OPTIONS = ("name", "launch", "target", "unit", "source", "decimal", "boundary_key", "kind")
"""The facts that are also options, which overrule the table."""
FACTS = (*OPTIONS, "units", "simulated", "note", "caution", "estimated", "format")

Entries = Mapping[str, list[str]]
"""The values given for each of `FACTS`. Only notes and cautions can have several."""


@dataclass(frozen=True)
class Facts:
    """All that is known of a study besides its areas and figures."""

    about: About
    launch: float
    target: float
    kind: StudyKind
    decimal: str
    boundary_key: str
    cautions: tuple[str, ...]
    quarters_estimated: bool


def entries_in(sheet: Sheet) -> Entries:
    """Return the keys and values of a `study` table, whichever of its columns comes first."""
    entries: dict[str, list[str]] = {}
    for row in sheet.rows:
        key, value = ([text_of(cell) for cell in row if cell != ""] + ["", ""])[:2]
        if value.lower() in (*FACTS, "key") and key.lower().replace(" ", "_") not in FACTS:
            key, value = value, key
        key = key.lower().replace(" ", "_")
        if value and key not in ("key", "setting", "item"):
            if key not in FACTS:
                raise unknown_value_error(f"entry in {sheet.label}:", key, FACTS)
            entries.setdefault(key, []).append(value[:500])
    return entries


def facts_from(entries: Entries, options: Options, label: str) -> Facts:
    """Return the facts in these entries and the options. `label` names the entries' table."""
    fact = {key: values[-1] for key, values in entries.items() if values}
    fact |= {
        key: text_of(clean_cell(value))[:500] for key, value in options.pairs() if key in OPTIONS
    }
    if fact.get("format", "1") != str(TABLES_FORMAT):
        raise UserError(
            f"{label} is in format {fact['format']}; this PopCompare reads format {TABLES_FORMAT}."
        )
    for name in entries.get("estimated", []):
        if variable_of(name) != QUARTERS:
            raise unknown_value_error("value for “estimated”:", name, [QUARTERS])
    unit = fact.get("unit", "area")[:30]
    about = About(
        "",
        fact.get("name", "Your study")[: limits.NAME_LENGTH],
        fact.get("source", "your own data"),
        unit,
        fact.get("units", plural_of(unit))[:30],
        fact.get("simulated", "").lower() in ("true", "yes", "1"),
        tuple(entries.get("note", [])[:20]),
    )
    return Facts(
        about,
        *_launch_and_target(fact, label),
        kind_named(fact.get("kind", COUNTIES.id)),
        fact.get("decimal", ""),
        fact.get("boundary_key", ""),
        tuple(entries.get("caution", [])),
        "estimated" in fact,
    )


def _launch_and_target(fact: Mapping[str, str], label: str) -> tuple[float, float]:
    launch, target = (numbers.year_of(fact.get(key, "")) for key in ("launch", "target"))
    if not launch or not target or launch % 1 or not launch < target <= launch + limits.YEARS:
        raise UserError(
            f"{label} needs a starting year (launch) and an estimate year (target) up to"
            f" {limits.YEARS} years later, as in: launch, 2010."
        )
    return launch, target


def kind_named(name: str) -> StudyKind:
    """Return the kind of study with this id."""
    if name.lower() not in KINDS:
        raise unknown_value_error("kind of study", name, KINDS)
    return KINDS[name.lower()]


def plural_of(unit: str) -> str:
    """Return the plural of a word for an area.

    >>> plural_of("county"), plural_of("parish"), plural_of("census division")
    ('counties', 'parishes', 'census divisions')
    """
    return re.sub("(?<![aeiou])y$", "ie", unit) + ("es" if unit.endswith("sh") else "s")
