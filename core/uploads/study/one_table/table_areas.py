"""The areas that a study's one table lists, totals included, and the area of each of its rows."""

import functools
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from core.errors import UserError
from core.geography import STATES
from core.studies.study import Areas
from core.uploads import limits
from core.uploads.areas.matching import US_STATES, Match, key_of
from core.uploads.areas.row_areas import HEADING, Row
from core.uploads.areas.row_labels import BLOCK_TOTAL
from core.uploads.files.sheets import Cell
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.study import area_columns
from core.uploads.study.area_table import plain_code, state_abbreviation
from core.uploads.study.one_table.column_proposal import FIGURE_ROLES
from core.uploads.table import numbers
from core.uploads.table.layout import Layout

ROLES = ("area", "name", "state", "region", "county")
STATE_CODES = {state.abbreviation: code for code, state in STATES.items()}
FOOTNOTE_MARKS = re.compile(r"^[. ]+|(?: ?(?:[*†‡¹²³⁴⁵]+|\[\w\]|\(\d\))| \d/)+$")
PART = re.compile(r"(?i) ?\((part|pt\.?)\)")
OF_WHICH = re.compile(r"(?i)\W*(of which|of whom|thereof|including|incl\b|darunter)")
PART_OF_ROW_ABOVE = Match("unknown", reason="as parts of the area above them")
PART_OF_CODE = re.compile(r" \(part in [^()]*\)")
"""Ends the code of what lies of a city in one county."""
NAMESAKE = re.compile(r" \(no\. \d+\)$")
"""Ends the code of an area that nothing tells from an earlier one of its name."""


class Identity(NamedTuple):
    """What a row says of its area."""

    code: str
    name: str
    state: str
    region: str
    county: str


def list_areas(layout: Layout, mapping: FileMapping) -> tuple[Areas, list[Row]]:
    """Return the table's areas in the order in which they first appear, and all of its rows.

    Each part of a city is an area here, since it belongs to another county's total.
    """
    own = _identities(layout, mapping)
    coded = _with_unique_codes(list(dict.fromkeys(filter(None, own))), layout, mapping)
    numbered = _numbering_of_namesakes([coded[row] for row in own if row], mapping)
    areas: dict[str, tuple[int, Identity]] = {}
    rows = []
    for (number, cells), identity in zip(layout.body, own, strict=True):
        if identity is None:
            rows.append(Row(number, "", HEADING, cells))
            continue
        if OF_WHICH.match(identity.name) and not (rows and BLOCK_TOTAL.search(rows[-1].label)):
            rows.append(Row(number, identity.name, PART_OF_ROW_ABOVE, cells))
            continue
        code = numbered(coded[identity].code)
        if code.casefold() not in areas:
            areas[code.casefold()] = len(areas), coded[identity]._replace(code=code)
        rows.append(Row(number, identity.code, Match("area", areas[code.casefold()][0]), cells))
    listed = [found for _, found in areas.values()]
    if not listed:
        raise UserError(f"{layout.sheet.label} lists no areas.")
    limits.check(len(listed), limits.AREAS, "areas", layout.sheet.label)
    longest = max(len(text) for found in listed for text in found)
    limits.check(longest, limits.NAME_LENGTH, "characters in a name", layout.sheet.label)
    return Areas(*(np.array(texts) for texts in zip(*listed, strict=True))), rows


def _identities(layout: Layout, mapping: FileMapping) -> list[Identity | None]:
    """Return what each row says of its area; None for notes and headings."""
    figures, end = mapping.positions(*FIGURE_ROLES), area_columns.footnotes_start(layout)

    def has_figures(cells: list[Cell]) -> bool:
        texts = (cells[c] for c in figures if cells[c] != "")
        return any(numbers.is_missing(cell) or numbers.roughly(cell) >= 0 for cell in texts)

    while end and not has_figures(layout.body[end - 1][1]):
        end -= 1
    columns = [layout.texts(mapping.position(role))[:end] for role in ROLES]
    read, state_above = functools.cache(_identity), ""
    found: list[Identity | None] = [None] * len(layout.body)
    for index, (code, name, state, region, county) in enumerate(zip(*columns, strict=True)):
        cells = layout.body[index][1]
        if cells.count("") == len(cells) - 1 and state_named(code):
            state_above = code  # it heads its areas
        else:
            found[index] = read(
                code, name, state or state_above or mapping.state or "", region, county
            )
    return found


def _identity(code: str, name: str, state: str, region: str, county: str) -> Identity | None:
    """A row without a code or a name is the total of the larger area that it does name."""
    code, name, county = (FOOTNOTE_MARKS.sub("", text) for text in (code, name, county))
    if not (code := plain_code(code or name or county or region or state)):
        return None
    return Identity(code, name or code, state_abbreviation(state), region, plain_code(county))


def state_named(name: str) -> str:
    """Return the abbreviation of the US state with this full name, or nothing."""
    key = key_of(re.sub(r"(?i)^state of | state$", "", name))
    return US_STATES.get(key, "") if len(key) > 2 else ""


def _with_unique_codes(
    identities: list[Identity], layout: Layout, mapping: FileMapping
) -> dict[Identity, Identity]:
    """Return each identity with a code that no other area has, and with what that code tells."""
    found = identities
    if shared := _shared_codes(found, "state"):
        is_numbered_by_state = any(code.isdigit() for code in shared)
        found = [
            _with_state(own) if is_numbered_by_state or own.code in shared else own for own in found
        ]
    if re.search("fips|geoid", layout.keys[mapping.positions("area")[-1]]):
        found = list(map(_with_fips_areas, found))
    if mapping.positions("name") and mapping.positions("county"):
        shared = _shared_codes(found, "name")  # such as one code for each county's balance
        found = [own._replace(code=own.name) if own.code in shared else own for own in found]
    shared = _shared_codes(found, "county") | _shared_codes(found, "region")
    found = [_within_its_county(own, own.code in shared) for own in found]
    return dict(zip(identities, _with_states_from_names(found), strict=True))


def _shared_codes(identities: list[Identity], field: str) -> set[str]:
    """Return the codes whose rows differ in this field."""
    pairs = {(own.code, text) for own in identities if (text := PART.sub("", getattr(own, field)))}
    return {code for code, count in Counter(code for code, _ in pairs).items() if count > 1}


def _within_its_county(own: Identity, is_shared: bool) -> Identity:
    """Rows in several counties are one city's parts if they say so or share its code."""
    larger = own.county or own.region
    if PART.search(own.name) or (is_shared and own.code.isdigit() and own.county):
        code = f"{PART.sub('', own.code)} (part in {re.sub('[()]', '', larger)})"
        return own._replace(code=code, name=PART.sub("", own.name))
    return own._replace(code=f"{own.code}, {larger}") if is_shared and larger else own


def _with_state(own: Identity) -> Identity:
    """Return an identity whose code includes its state: a county's becomes its FIPS code."""
    if own.code.isdigit() and own.state in STATE_CODES and len(own.code) <= 3:
        return own._replace(code=STATE_CODES[own.state] + own.code.zfill(3))
    return own._replace(code=", ".join(filter(None, (own.code, own.state))))


def _with_fips_areas(own: Identity) -> Identity:
    """Return an identity with the state and county that its FIPS code starts with."""
    code = own.code.zfill({4: 5, 6: 7, 9: 10}.get(len(own.code), 0))
    if not (code.isdigit() and len(code) in (5, 7, 10, 11) and code[:2] in STATES):
        return own
    county = code[:5] if len(code) >= 10 else own.county
    return own._replace(code=code, state=own.state or STATES[code[:2]].abbreviation, county=county)


def _with_states_from_names(identities: list[Identity]) -> list[Identity]:
    """Split “Name, State” where the state is one of the US, or has a row of its own."""
    names = {own.name for own in identities}

    def split(own: Identity) -> Identity:
        name, _, larger = own.name.rpartition(", ")
        state = US_STATES.get(key_of(larger), larger if larger in names else "")
        if not name or not state or larger.isdigit() or own.state not in ("", state):
            return own
        return own._replace(name=name, state=state)

    return list(map(split, identities))


def _numbering_of_namesakes(rows: list[Identity], mapping: FileMapping) -> Callable[[str], str]:
    """Return a function that numbers a code from its second row on, where few rows repeat one.

    A county and a city may share a name. Where most codes repeat, the rows divide each area.
    """
    counts, seen = Counter(own.code for own in rows), Counter[str]()
    is_rare = 2 * sum(count > 1 for count in counts.values()) < len(counts)
    if not is_rare or mapping.positions("date") or mapping.repeats not in (None, "refuse"):
        return lambda code: code

    def numbered(code: str) -> str:
        seen[code] += 1
        return f"{code} (no. {seen[code]})" if seen[code] > 1 else code

    return numbered
