"""Which area a code or a name means. It never picks between two."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from core import geography
from core.geography import STATES
from core.studies.names import words
from core.studies.study import Areas

SUFFIX = re.compile(
    r"(.+?) (city and borough|census area|planning region|town"
    r" city|county|parish|borough|municipality|township|village|town|city|co)"
)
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
RETIRED_NAMES = {
    ("FL", "dade"): "12025",
    ("SD", "shannon"): "46113",
    ("SD", "oglalalakota"): "46102",
    ("AK", "wadehampton"): "02270",
    ("AK", "kusilvak"): "02158",
    ("AK", "valdezcordova"): "02261",
    ("VA", "bedfordcity"): "51515",
    ("VA", "cliftonforge"): "51560",
}


@dataclass(frozen=True)
class Match:
    kind: Literal["area", "merged", "total", "unknown", "problem"]
    area: int = -1
    state: str = ""
    """For a total, whose it is."""
    remark: str = ""
    level: str = ""
    """For a row about a whole state or county, which; it then stands on its first area."""


def key_of(text: str) -> str:
    return "".join(words(text))


def _bare(name: str) -> tuple[str, str]:
    spaced = " ".join(words(name))
    found = SUFFIX.fullmatch(spaced)
    return (found[1].replace(" ", ""), found[2]) if found else (spaced.replace(" ", ""), "")


def has_suffix(name: str) -> bool:
    return bool(_bare(name.partition(",")[0])[1])


def digits_of(text: str) -> str | None:
    """A code's digits, however a spreadsheet or the Bureau dressed them.

    >>> digits_of("1001.0"), digits_of("0500000US01001"), digits_of("Elm")
    ('1001', '01001', None)
    """
    found = re.fullmatch(r"'?(?:\d{3}[0-9A-Z]{4}US)?(\d{1,20})(?:[.,]0+)?", text.upper(), re.ASCII)
    return found[1] if found else None


US_STATES = {
    key: state.abbreviation
    for code, state in STATES.items()
    for key in (code, code.lstrip("0"), state.abbreviation.lower(), key_of(state.name))
}


class Matcher:
    def __init__(self, areas: Areas) -> None:
        self.areas = areas
        codes = areas.codes.tolist()
        self.is_counties = all(
            len(code) == 5 and code.isdigit() and code[:2] in STATES for code in codes
        )
        self._moved = geography.successors(set(codes)) if self.is_counties else {}
        self._states = US_STATES | {key_of(state): state for state in areas.state_names}
        self._codes, self._full, self._bare = (defaultdict[str, list[int]](list) for _ in range(3))
        for position, (code, name) in enumerate(zip(codes, areas.names.tolist(), strict=True)):
            self._codes[code.lstrip("0").casefold()].append(position)
            self._full[key_of(name)].append(position)
            self._bare[_bare(name)[0]].append(position)

    def state_of(self, text: str) -> str:
        return self._states.get(digits_of(text) or key_of(text), "")

    def match(self, text: str, state: str = "") -> Match:
        """`state` is what the row's state column holds, if there is one."""
        if text in self.areas.position:
            return Match("area", self.areas.position[text])
        text = re.sub(r"\s*\((simulated|\d+)\)$|\s*\[\d+\]$", "", text).strip(" .*†")
        digits = digits_of(text)
        if same := self._codes.get((digits or text).lstrip("0").casefold()):
            return self._only(same, text)
        return self._by_code(digits, state) if digits else self._by_name(text, state)

    def _by_code(self, digits: str, state: str) -> Match:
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
        for change in reversed(geography.CHANGES):
            if code in self._moved and code in change.old + change.new:
                area, merged = self.areas.position[self._moved[code]], change.kind == "merged"
                verb = "is added to" if merged else "is read as"
                return Match(
                    "merged" if merged else "area",
                    area,
                    remark=f"{code} {verb} {self._moved[code]} ({change.kind} in {change.year})",
                )
            others = [c for c in change.old + change.new if c in self.areas.position]
            if code in change.old + change.new and others:
                what = (
                    "Connecticut's planning regions and its counties do not nest"
                    if code[:2] == "09"
                    else f"it was redrawn in {change.year}"
                )
                return Match(
                    "problem",
                    remark=f"{code} is not in this study, which has {', '.join(others)}: {what}",
                )
        return Match("unknown")

    def _state_code(self, state: str) -> str:
        abbreviation = self.state_of(state)
        return next(
            (code for code, s in STATES.items() if s.abbreviation == abbreviation),
            digits_of(state) or "99",
        )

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

        (bare, suffix), key = _bare(name), key_of(name)
        exact, plain = within(self._full.get(key, ())), within(self._bare.get(key, ()))
        if exact or plain:
            return list(dict.fromkeys(exact + plain))
        # "Anchorage Borough" is the municipality, but a county is never a city.
        return [
            p
            for p in within(self._bare.get(bare, ()))
            if not self.is_counties
            or (suffix == "city") == (_bare(self.areas.names[p])[1] == "city")
        ]

    def _by_name(self, text: str, state: str) -> Match:
        name, state = self.split(text, state)
        key, found = key_of(name), self.candidates(name, state)
        if found:
            return self._only(found, text)
        whole = self.state_of(re.sub(r"(?i)^state of | (state)?\s*totals?$", "", name))
        if whole or key in TOTALS or key.endswith("total") or key.removesuffix("region") in REGIONS:
            return Match(
                "total", state=whole or (self.state_of(state) if key != "unitedstates" else "")
            )
        if not self.is_counties:
            return Match("unknown")
        if code := RETIRED_NAMES.get((state, key)) or RETIRED_NAMES.get((state, _bare(name)[0])):
            return self._by_code(code, "")
        if (state == "CT" or "planningregion" in key) and "CT" in self.areas.state_names:
            return Match(
                "problem",
                remark=(
                    f"“{text}” is not in this study: Connecticut's planning regions and its"
                    " counties do not nest"
                ),
            )
        return Match("unknown")

    def _only(self, found: list[int], text: str) -> Match:
        if len(found) == 1:
            return Match("area", found[0])
        labels = [f"{self.areas.labels[p]} ({self.areas.codes[p]})" for p in found[:3]]
        more = f" or {len(found) - 3} others" * (len(found) > 3)
        fix = (
            "its state or code"
            if len(set(self.areas.states[found])) > 1
            else "its full name or code"
        )
        return Match("problem", remark=f"“{text}” could be {' or '.join(labels)}{more}; give {fix}")
