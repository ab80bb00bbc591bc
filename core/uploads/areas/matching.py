"""Which area a code or a name means. It never picks between two."""

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from core import geography
from core.geography import STATES
from core.lazy import cached_property
from core.studies.name_words import normalized_words
from core.studies.study import Areas, Counties
from core.uploads.table.grouping import group_by_key

SUFFIX = re.compile(
    r"(.+?) (city and borough|city and county|census area|planning region|town city|county city"
    r"|county town|borough municipality|borough city|county|parish|borough|municipality|township"
    r"|village|town|city|cdp|co)"
)
COUNTY_SUFFIXES = ("county", "parish", "co", "census area")
BOTH_SUFFIXES = ("city and county", "county city", "county town")
TOWN_SUFFIXES = ("town", "town city", "township", "village", "cdp")
TITLE_FIRST = re.compile(
    r"(?i)(?:the )?(city (?:and|&) (?:county|borough)|city|town|township|village|borough|county"
    r"|parish|municipality) of (.+)"
)
AREA_TYPES = {"t": "town", "v": "village", "c": "city", "twp": "township", "boro": "borough"} | {
    word: word for word in ("town", "village", "city", "township", "borough", "county", "cdp")
}
"""The words for an area's type, and the suffix that each gives to a name."""
LETTER_FIRST = re.compile(r"([CVT])\.? (.+)")
FOOTNOTE = re.compile(r"\s*\((simulated|\d+)\)$|\s*\[(\d+|[a-z])\]$|\s+\d/$|[¹²³⁴⁵‡]+$")
LOOSE_FOOTNOTE = re.compile(r"\s*\([a-z]\)$|(?<=[a-z]{3})\d$")
"""Marks that no name of the Census Bureau's ends in, though another study's may."""
PART_OF_CITY = re.compile(r"(?i)(.+?)(?: ?\((?:part|pt)\b[^)]*\)|[ ,-]+(?:part|pt\.?))")
GEO_ID = re.compile(r"(\d{3})(?:[0-9A-Z]{2}){1,2}US(\d*)", re.ASCII)
GISJOIN = re.compile(r"G(\d\d)0(?:(\d{3})0(\d{5,7})?|(\d{5}))?", re.ASCII)
SUMMARY_LEVELS = {"county": (50,), "place": (160, 162)}
STATE_LEVEL = 40
"""The Bureau's summary levels up to this one are the nation, regions, divisions and states."""
OTHER_LEVEL = "as another kind of area than this study's"
REDRAWN = "as redrawn"
DO_NOT_NEST = "Connecticut's planning regions and its counties do not nest"
TOTALS = {
    "total",
    "totals",
    "grandtotal",
    "all",
    "us",
    "usa",
    "unitedstates",
    "nation",
    "national",
    "state",
    "statewide",
}
REGIONS = {"northeast", "midwest", "south", "west"}
ALASKA = "02"
STATES_WITH_TOWNS = {"CT", "MA", "ME", "MI", "MN", "NH", "NJ", "NY", "PA", "RI", "VT", "WI"}
"""Where a town divides a county, and is not the city or village of its name."""
CONSOLIDATED = re.compile(
    r"(.+?)(?: city| urban county| (?:metro|metropolitan|consolidated|unified) government)?"
    r"(?: \(balance\))?"
)
USUAL_NAMES = {"1608830": "Boise", "1571550": "Honolulu"}
CONNECTICUT_NAMES = (
    "fairfield", "hartford", "litchfield", "middlesex", "newhaven", "newlondon", "tolland",
    "windham", "capitol", "greaterbridgeport", "lowerconnecticutrivervalley", "naugatuckvalley",
    "northeasternconnecticut", "northwesthills", "southcentralconnecticut",
    "southeasternconnecticut", "westernconnecticut",
)  # fmt: skip
RETIRED_NAMES = {
    ("FL", "dade"): "12025",
    ("SD", "shannon"): "46113",
    ("SD", "oglalalakota"): "46102",
    ("AK", "wadehampton"): "02270",
    ("AK", "kusilvak"): "02158",
    ("AK", "valdezcordova"): "02261",
    ("AK", "chugach"): "02063",
    ("AK", "copperriver"): "02066",
    ("VA", "bedfordcity"): "51515",
    ("VA", "cliftonforge"): "51560",
}


@dataclass(frozen=True)
class Match:
    kind: Literal["area", "merged", "part", "total", "unknown", "problem"]
    """A part is what lies of a city in one county."""
    area: int = -1
    state: str = ""
    """For a total, whose it is."""
    remark: str = ""
    level: str = ""
    """For a row about a whole state or county, which; it then stands on its first area."""
    reason: str = ""
    """Why the row is left out, where more is known than that it is not in the study."""
    among: tuple[int, ...] = ()
    """For a problem, the areas that it could be."""


@functools.lru_cache(2**14)
def key_of(text: str) -> str:
    return "".join(normalized_words(text))


@functools.lru_cache(2**14)
def _bare(name: str) -> tuple[str, str]:
    spaced = " ".join(normalized_words(name))
    found = SUFFIX.fullmatch(spaced)
    return (found[1].replace(" ", ""), found[2]) if found else (spaced.replace(" ", ""), "")


def _usual_names(name: str) -> set[str]:
    """What a place is called: Ventura, or Nashville for its government with Davidson County."""
    if re.search(r"government|[Cc]ounty$|\(balance\)", name) and (
        both := CONSOLIDATED.fullmatch(name)
    ):
        return {name, both[1], re.split("[-/,]", both[1])[0] + " city"}
    two = re.fullmatch(r"(.+) \((.+)\)(.*)", name)
    return {name, two[1] + two[3], two[2] + two[3]} if two else {name}


def with_type_last(name: str) -> str:
    """A name such as V Adams or Village of Adams, as Adams village."""
    if lettered := LETTER_FIRST.fullmatch(name):
        return f"{lettered[2]} {AREA_TYPES[lettered[1].lower()]}"
    titled = TITLE_FIRST.fullmatch(name)
    return f"{titled[2]} {titled[1]}" if titled else name


def has_suffix(name: str) -> bool:
    return bool(_bare(name.partition(",")[0])[1])


def bare_name(name: str) -> str:
    return _bare(name)[0]


def digits_of(text: str) -> str | None:
    """A code's digits, however a spreadsheet, the Bureau or NHGIS dressed them.

    >>> digits_of("1001.0"), digits_of("0500000US01001"), digits_of("G0100010"), digits_of("Elm")
    ('1001', '01001', '01001', None)
    """
    text = text.upper()
    if found := re.fullmatch(r"""['"]?(\d{1,20})(?:[.,]0+)?"?""", text, re.ASCII):
        return found[1]
    if found := GEO_ID.fullmatch(text):
        return found[2] or None
    if found := GISJOIN.fullmatch(text):
        return "".join(filter(None, found.groups()))
    return None


US_STATES = {
    key: state.abbreviation
    for code, state in STATES.items()
    for key in (code, code.lstrip("0"), state.abbreviation.lower(), key_of(state.name))
}


class Matcher:
    def __init__(self, areas: Areas, counties: Counties | None = None) -> None:
        self.areas, self._counties = areas, counties
        codes = areas.codes.tolist()
        self.is_counties = all(
            len(code) == 5 and code.isdigit() and code[:2] in STATES for code in codes
        )
        self._moved = geography.successors(set(codes)) if self.is_counties else {}
        self._states = US_STATES | {key_of(state): state for state in areas.state_names}
        self._codes = group_by_key((code.lstrip("0").casefold(), p) for p, code in enumerate(codes))
        self.level = self._level(codes)
        """county or place, if the areas are the Census Bureau's."""

    def _level(self, codes: list[str]) -> str:
        suffixes = {_bare(name)[1] for name in self.areas.names[:100].tolist()}
        if self.is_counties and suffixes & {*COUNTY_SUFFIXES, "borough", "planning region"}:
            return "county"
        coded = all(len(code) == 7 and code.isdigit() and code[:2] in STATES for code in codes)
        return "place" if coded and suffixes & {*TOWN_SUFFIXES, "city"} else ""

    @cached_property
    def _full(self) -> dict[str, list[int]]:
        return group_by_key((key_of(name), p) for p, name in enumerate(self.areas.names.tolist()))

    @cached_property
    def _bare(self) -> dict[str, list[int]]:
        pairs: list[tuple[str, int]] = []
        for position, name in enumerate(self.areas.names.tolist()):
            forms = _usual_names(name) if self.level == "place" else {name}
            forms.add(USUAL_NAMES.get(str(self.areas.codes[position]), name))
            pairs += [(bare, position) for bare in set(map(bare_name, forms))]
        return group_by_key(pairs)

    def label_with_code(self, area: int) -> str:
        return f"{self.areas.labels[area]} ({self.areas.codes[area]})"

    def spans_states(self, areas: Iterable[int]) -> bool:
        """Whether these areas lie in more than one state."""
        return len(set(self.areas.states[list(areas)])) > 1

    def lies_in(self, area: int, county: str) -> bool:
        """Whether some of an area is known to lie in the county with this name or code."""
        if not self._counties:
            return False
        counties, digits = self._counties.areas, digits_of(county)
        return any(
            counties.codes[c].endswith(digits.zfill(3))
            if digits
            else bare_name(counties.names[c]) in (key_of(county), bare_name(county))
            for c in self._counties.parts[[area]].indices
        )

    def without_footnote(self, text: str) -> str:
        """A name or a code without the mark of a footnote."""
        text = FOOTNOTE.sub("", text).strip(" .*†")
        return LOOSE_FOOTNOTE.sub("", text) if self.level else text

    def state_of(self, text: str) -> str:
        return self._states.get(digits_of(text) or key_of(text), "")

    def match(self, text: str, state: str = "") -> Match:
        """The area that a code or a name means. `state` is from the row's state column, if any."""
        if text in self.areas.position:
            return Match("area", self.areas.position[text])
        text = re.sub(r"(?i)\(independent city\)", "city", self.without_footnote(text))
        digits = digits_of(text)
        if (found := GEO_ID.fullmatch(text.upper())) and (
            other := self.at_another_level(int(found[1]), found[2][:2])
        ):
            return other
        if same := self._codes.get((digits or text).lstrip("0").casefold()):
            return self._only(same, text)
        return self._by_code(digits, state) if digits else self._by_name(text, state)

    def at_another_level(self, summary_level: int, state: str) -> Match | None:
        """What a row is, if its summary level rules out this study's areas."""
        if not self.level or summary_level in SUMMARY_LEVELS[self.level]:
            return None
        if summary_level <= STATE_LEVEL:
            whose = self.state_of(state) if summary_level == STATE_LEVEL else ""
            return Match("total", state=whose)
        return Match("unknown", reason=OTHER_LEVEL)

    def _by_code(self, digits: str, state: str) -> Match:
        if self.level == "place" and state and len(digits) <= 5:
            code = self._state_code(state) + digits.zfill(5)
            if code in self.areas.position:
                return Match("area", self.areas.position[code])
        if not self.is_counties:
            return Match("unknown")
        if state and len(digits) <= 3:
            digits = self._state_code(state) + digits.zfill(3)
        elif len(digits) <= 2:
            digits = digits.zfill(2) + "000"
        code = digits.zfill(5)
        if code in self.areas.position:
            return Match("area", self.areas.position[code])
        if code.endswith("000") and len(code) == 5:
            return Match("total", state=self.state_of(code[:2]))
        return self._by_former_code(code)

    def _by_former_code(self, code: str) -> Match:
        """A county that was renamed, merged or redrawn."""
        for change in reversed(geography.CHANGES):
            if code not in change.old + change.new:
                continue
            if successor := self._moved.get(code):
                area, why = self.areas.position[successor], f"({change.kind} in {change.year})"
                if change.kind == "merged":
                    return Match("merged", area, remark=f"{code} is added to {successor} {why}")
                return Match("area", area, remark=f"{code} is read as {successor} {why}")
            if others := [c for c in change.old + change.new if c in self.areas.position]:
                remark = f"{code} is not in this study, which has {', '.join(others)}"
                if code[:2] == "09":
                    return Match("problem", remark=f"{remark}: {DO_NOT_NEST}", reason=REDRAWN)
                remark = f"{remark}: it was redrawn in {change.year}"
                return Match("unknown", remark=remark, reason=REDRAWN)
        return Match("unknown")

    def _state_code(self, state: str) -> str:
        abbreviation = self.state_of(state)
        codes = (code for code, its in STATES.items() if its.abbreviation == abbreviation)
        return next(codes, digits_of(state) or "99")

    def split(self, text: str, state: str = "") -> tuple[str, str]:
        """A name and its state, from "Name, State", "Name (ST)" or the state column."""
        found = re.fullmatch(r"(.+?)(?:, ?| \()([^,()]+)\)?", text) or re.fullmatch(
            r"(.+) ([A-Z]{2})", text
        )
        if found and self.state_of(found[2]) and key_of(text) not in self._full:
            return found[1], self.state_of(found[2])
        return text, self.state_of(state) or state

    def candidates(self, name: str, state: str = "") -> list[int]:
        def within(positions: Iterable[int]) -> list[int]:
            return [p for p in positions if not state or self.areas.states[p] == state]

        if self.level and LETTER_FIRST.fullmatch(name):  # V Iola is not Viola
            name = with_type_last(name)
        (bare, suffix), key = _bare(name), key_of(name)
        exact, plain = within(self._full.get(key, ())), within(self._bare.get(key, ()))
        if exact or plain:
            return list(dict.fromkeys(exact + plain))
        if TITLE_FIRST.fullmatch(name):
            return self.candidates(with_type_last(name), state)
        return [p for p in within(self._bare.get(bare, ())) if self.may_be_called(p, suffix)]

    def may_be_called(self, area: int, suffix: str) -> bool:
        """Whether an area may go by this suffix. A county is never called a city or a town."""
        own = _bare(self.areas.names[area])[1]
        if suffix in ("", own, *BOTH_SUFFIXES):
            return True
        if not self.is_counties:
            has_towns = self.level and self.areas.states[area] in STATES_WITH_TOWNS
            if suffix == "township" or (suffix == "town" and has_towns):
                return own in ("", "town city", "town", "township") and bool(own or not self.level)
            return suffix not in COUNTY_SUFFIXES or own in COUNTY_SUFFIXES or not own + self.level
        if suffix in TOWN_SUFFIXES or "city" in (suffix, own):
            return False
        return suffix in COUNTY_SUFFIXES or self.areas.codes[area][:2] == ALASKA

    def is_named(self, area: int, text: str) -> bool:
        own = str(self.areas.names[area])
        if text in (own, self.areas.labels[area]):
            return True
        bare, suffix = _bare(self.split(self.without_footnote(text))[0])
        return bare == _bare(own)[0] and self.may_be_called(area, suffix)

    def _by_name(self, text: str, state: str) -> Match:
        name, state = self.split(text, state)
        found = self.candidates(name, state)
        if self.level == "place" and len(found) > 1:  # Lakeview town is not Lake View town
            found = [p for p in found if self.areas.names[p] == name] or found
        if found:
            return self._only(found, text)
        if self.level == "place" and (part := PART_OF_CITY.fullmatch(name)):
            city = self._by_name(part[1], state)
            return Match("part", city.area) if city.kind == "area" else city
        if self.is_counties:
            return self._as_total(name, state) or self._as_former_county(text, name, state)
        return self._as_total(name, state) or self._as_other_kind(name, state)

    def _as_total(self, name: str, state: str) -> Match | None:
        """A county by its total, as in Apache Total; or the total of a state or the nation."""
        key = key_of(name)
        whole = self.state_of(re.sub(r"(?i)^state of | (state)?\s*totals?$", "", name))
        summed = re.fullmatch(r"(?i)total,?(?: for)? (.+)|(.+?),? (?:sub)?total", name)
        may_be_county = self.level == "county" and not (whole and state in ("", whole))
        if summed and may_be_county and (found := self.candidates(summed[1] or summed[2], state)):
            return self._only(found, name)
        if whole or key in TOTALS or key.endswith("total") or key.removesuffix("region") in REGIONS:
            whose = "" if key == "unitedstates" else self.state_of(state)
            return Match("total", state=whole or whose)
        return None

    def _as_other_kind(self, name: str, state: str) -> Match:
        """An unknown name, which in a study of places may be a county's or a township's."""
        suffix = _bare(with_type_last(name))[1]
        is_town = suffix in ("town", "township")
        is_other = suffix in COUNTY_SUFFIXES or (is_town and state in STATES_WITH_TOWNS)
        return Match("unknown", reason=OTHER_LEVEL if self.level == "place" and is_other else "")

    def _as_former_county(self, text: str, name: str, state: str) -> Match:
        """An unknown name in a study of counties, which may be a city's or a former county's."""
        suffix = _bare(name)[1]
        retired = RETIRED_NAMES.get((state, key_of(name)))
        is_place = suffix in (*TOWN_SUFFIXES, "city") or (suffix == "borough" and state != "AK")
        if is_place and not retired:
            return Match("unknown", reason="as cities or towns, not counties")
        if code := retired or RETIRED_NAMES.get((state, _bare(name)[0])):
            return self._by_code(code, "")
        in_connecticut = state == "CT" and _bare(name)[0] in CONNECTICUT_NAMES
        if (in_connecticut or suffix == "planning region") and "CT" in self.areas.state_names:
            remark = f"“{text}” is not in this study: {DO_NOT_NEST}"
            return Match("problem", remark=remark, reason=REDRAWN)
        return Match("unknown")

    def _only(self, found: list[int], text: str) -> Match:
        if len(found) == 1:
            return Match("area", found[0])
        labels = " or ".join(map(self.label_with_code, found[:3]))
        more = f" or {len(found) - 3} others" if len(found) > 3 else ""
        fix = "its state or code" if self.spans_states(found) else "its full name or code"
        remark = f"“{text}” could be {labels}{more}; give {fix}"
        return Match("problem", remark=remark, among=tuple(found))
