"""Which area each row is, in the light of the rows around it."""

import difflib
import functools
import re
from collections import Counter
from dataclasses import dataclass, replace

from core.uploads.areas.matching import (
    OTHER_LEVEL,
    REDRAWN,
    Match,
    Matcher,
    bare_name,
    digits_of,
    has_suffix,
    key_of,
)
from core.uploads.files.sheets import Cell, text_of
from core.uploads.reading_options import Account, Choice, Options, Question, RefusedError
from core.uploads.table import layout as layouts
from core.uploads.table import numbers
from core.uploads.table.layout import Layout

LEVEL_HEADERS = ("sumlev", "summarylevel", "sumlevel")
CITY_HEADERS = ("city", "cityname", "town", "townname", "village", "citytown", "cityortown")
COUNTY_HEADERS = (
    "county", "countyname", "ctyname", "countyfips", "countyfp", "countyfp20", "countyfp10",
    "statecounty",
)  # fmt: skip
BLOCK_TOTAL = re.compile(r"(?i)^total\b|\b(sub)?total$")
UNKNOWN = Match("unknown")
HEADING = Match("unknown", reason="as notes or headings")


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    label: str
    match: Match
    cells: list[Cell]
    part: str = ""
    """Under a row that only names the area, what this row's own cell says."""


@dataclass
class Naming:
    layout: Layout
    matcher: Matcher
    options: Options
    account: Account
    area: int
    state: int | None
    name: int | None
    """The column of names beside a column of codes."""

    def rows(self) -> list[Row]:
        if self.name is not None and self._codes_are_of_another_kind(self.name):
            self.area, self.name = self.name, None
        if self.matcher.level == "place" and self.layout.keys[self.area] in COUNTY_HEADERS:
            raise RefusedError(
                f"{self.layout.sheet.label} lists counties, and this study's areas are cities and"
                " towns. Add it to a study of counties; or, if these are totals to control to,"
                " bring it as indicators with the variable county_total.",
                self.account,
            )
        labels, states = self.layout.texts(self.area), self.layout.texts(self.state)
        parts, headings = self._under_headings(labels, states)
        if not parts:
            self._fill_down(labels)
        homes = [] if self.options.state or any(states) else self._homes(labels)
        given = self.options.state or self._evident_state(labels, homes)
        states = [text or given for text in states]
        match = functools.cache(self._match)
        matches = self._checked([match(*pair) for pair in zip(labels, states, strict=True)], states)
        matches = _with_state_totals(labels, states, matches, self.matcher)
        matches = self._among_other_rows(labels, matches)
        if not any(states):
            self._ask_for_the_state(labels, matches, homes)
        for index in headings:
            matches[index] = HEADING
        return [
            Row(number, label, found, cells, parts.get(index, ""))
            for index, ((number, cells), label, found) in enumerate(
                zip(self.layout.body, labels, matches, strict=True)
            )
        ]

    def _match(self, label: str, state: str) -> Match:
        if label:
            return self.matcher.match(label, state)
        if state and self.state is not None:
            return Match("total", state=self.matcher.state_of(state))
        return UNKNOWN

    def _codes_are_of_another_kind(self, name: int) -> bool:
        """An office's own numbers, or the code of the county that each city is in."""
        agree = disagree = by_name = 0
        for _, cells in self.layout.body[:300]:
            state = self.options.state if self.state is None else text_of(cells[self.state])
            area = self.matcher.match(text_of(cells[self.area]), state).area
            if area >= 0 and (text := text_of(cells[name])):
                if self.matcher.is_named(area, text):
                    agree += 1
                else:
                    disagree += 1
                    by_name += self.matcher.match(text, state).kind in ("area", "problem")
        return disagree > max(agree, 2) and 2 * by_name > disagree

    def _has_figures(self, cells: list[Cell]) -> bool:
        naming = (self.area, self.state)
        return any(numbers.is_number(cell) for c, cell in enumerate(cells) if c not in naming)

    def _under_headings(
        self, labels: list[str], states: list[str]
    ) -> tuple[dict[int, str], list[int]]:
        """Give rows the area or state that heads their block, if the file is laid out so.

        Returns what those rows said for themselves, and the headings.
        """
        body, matcher = self.layout.body, self.matcher
        alone = [
            index
            for index, (_, cells) in enumerate(body[:-1])
            if labels[index] and cells.count("") >= len(cells) - 2 and not self._has_figures(cells)
        ]
        heads = [index for index in alone if self._has_figures(body[index + 1][1])]
        if not heads:
            return {}, []
        blocks = list(zip(heads, [*heads[1:], len(body)], strict=True))

        def is_area(index: int) -> bool:
            found = matcher.match(labels[index], states[index] or self.options.state)
            return found.kind in ("area", "problem")

        of_states = [matcher.state_of(labels[i].strip(" .*")) for i in heads]
        if all(of_states) and not any(states) and not any(digits_of(labels[i]) for i in heads):
            for (start, end), state in zip(blocks, of_states, strict=True):
                states[start:end] = [state] * (end - start)
            return {}, heads
        own_figures = sum(map(is_area, range(heads[0], min(len(body), heads[0] + 200))))
        of_areas = sum(map(is_area, heads))
        in_sight = sum(is_area(i) for i in alone if heads[0] <= i < heads[0] + 200)
        if 2 * of_areas <= len(heads) or own_figures > 2 * in_sight:
            return {}, []
        if 2 * sum(is_area(i + 1) and labels[i + 1].lower() != labels[i].lower() for i in heads) > (
            len(heads)
        ):
            return {}, []  # a list in which some areas have no figure
        parts = {}
        for start, end in blocks:
            for index in range(start + 1, end):
                if self._has_figures(body[index][1]):
                    parts[index], labels[index] = labels[index], labels[start]
                    states[index] = states[index] or states[start]
        return parts, heads

    def _fill_down(self, labels: list[str]) -> None:
        """An area may be named only on the first of its rows, which go on by age or by year."""
        if 4 * labels.count("") < len(labels):
            return
        layout = self.layout
        naming = layouts.AREA_HEADERS + layouts.STATE_HEADERS
        telling = [c for c, key in enumerate(layout.keys) if c != self.area and key not in naming]
        for index, (_, cells) in enumerate(layout.body):
            if index and not labels[index] and self._has_figures(cells):
                above = layout.body[index - 1][1]
                if any(
                    not numbers.is_missing(cells[c])
                    and cells[c] != above[c]
                    and (layout.keys[c] in layouts.DATE_HEADERS or not numbers.is_number(cells[c]))
                    for c in telling
                ):
                    labels[index] = labels[index - 1]
        for column, key in enumerate(layout.keys):
            if column != self.area and key in layouts.AREA_HEADERS:
                _fill_to_totals(labels, layout.texts(column))

    def _homes(self, labels: list[str]) -> list[set[str]]:
        """For each name in the file, the states that have it. None if the names give states."""
        matcher = self.matcher
        if len(matcher.areas.state_names) < 2:
            return []
        names = [
            re.sub(r" ?\(\w+\.?\)$", "", label) if label.endswith("(part)") else label.strip(" .*")
            for label in dict.fromkeys(labels)
            if label and label not in matcher.areas.position and not digits_of(label)
        ]
        if 4 * sum(bool(matcher.split(name)[1]) for name in names[:200]) > len(names[:200]):
            return []
        found = (set(matcher.areas.states[matcher.candidates(name)].tolist()) for name in names)
        return [states for states in found if states]

    def _states_named(self, labels: list[str]) -> set[str]:
        """By the titles, or by a total at either end of the table."""
        matcher, title = self.matcher, " ".join(self.layout.titles)
        names = sorted(matcher.areas.state_names.values(), key=len, reverse=True)
        any_name = "|".join(map(re.escape, names))
        pattern = rf"(?i)\b({any_name})\b(?! county| city)"
        ends = [label for label in labels[:1] + labels[-1:] if not digits_of(label)]
        found = re.findall(pattern, title)
        found += re.findall(rf"(?i)\b(?:state|commonwealth) of ({any_name})\b", title)
        named = {matcher.state_of(name) for name in found}
        return (named | {matcher.match(label).state for label in ends}) - {""}

    def _evident_state(self, labels: list[str], homes: list[set[str]]) -> str:
        """The state that the file names most of; or that it names, if that has all its areas."""
        areas = self.matcher.areas
        if not homes:
            return ""
        votes = Counter(state for states in homes for state in sorted(states))
        sizes = Counter(areas.states.tolist())
        common = set.intersection(*homes)
        (best, most), *others = votes.most_common()
        apart = Counter(state for states in homes if best not in states for state in states)
        alone = len(common) == 1 or (
            all(most >= 2 * n for _, n in others)
            and most >= len(homes) / 3
            and not any(n >= max(3, sizes[state] / 2) for state, n in apart.items())
        )
        if alone and most >= max(3, sizes[best] / 2):
            why = "the only state that has them all" if common else "which has most of them"
        elif len(named := common & self._states_named(labels)) == 1 and max(map(len, homes)) > 1:
            best, why = min(named), "which the file names"
        else:
            return ""
        self.account.notes.append(
            f"The names have no state. They are read as {areas.state_names[best]}'s, {why}."
        )
        return best

    def _ask_for_the_state(
        self, labels: list[str], matches: list[Match], homes: list[set[str]]
    ) -> None:
        areas, account = self.matcher.areas, self.account
        codes = {digits_of(label) for label in set(labels[:300])} - {None}
        short = codes and all(len(code or "") <= 3 for code in codes)
        if short and self.matcher.is_counties and not any(m.area >= 0 for m in matches):
            header = self.layout.headers[self.area]
            of_states = all(self.matcher.state_of(c or "") or not int(c or 0) for c in codes)
            if re.search("county|cnty", key_of(header)) or not of_states:
                account.possible_states = self._states_named(labels) or set(areas.state_names)
                raise RefusedError(
                    f"{self.layout.sheet.label} has county codes with no state in “{header}”, such"
                    f" as {labels[0]}. They need a state: give it with the option state, as in"
                    f" state={areas.states[0]}, or add a column “state”.",
                    account,
                )
        if any(len(set(areas.states[list(m.among)])) > 1 for m in set(matches) if m.among):
            account.needs_mending = True
            common = set.intersection(*homes) if homes else set()
            account.possible_states = common & (self._states_named(labels) or common)
            votes = Counter(state for states in homes for state in sorted(states))
            likely = [state for state, n in votes.items() if n == max(votes.values())]
            if likely and votes[likely[0]] >= 0.6 * len(homes):
                choices = [Choice(areas.state_names[s], {"state": s}) for s in sorted(likely)]
                account.question = Question("Which state is the file about?", choices)

    def _checked(self, matches: list[Match], states: list[str]) -> list[Match]:
        """Each row against its summary level, and each code against its name."""
        layout, matcher = self.layout, self.matcher
        for index, text in enumerate(layout.texts(layout.column(*LEVEL_HEADERS))):
            if text and (level := digits_of(text)):
                state = states[index] or text_of(layout.body[index][1][self.area])[:2]
                matches[index] = matcher.at_another_level(int(level), state) or matches[index]
        if self.name is None:
            return matches
        pairs = list(zip(matches, layout.texts(self.name), strict=True))
        named = {(m, text) for m, text in set(pairs) if m.kind == "area" and text and not m.remark}
        doubtful = {(m, text) for m, text in named if not matcher.is_named(m.area, text)}
        repeats = Counter(m.area for m, _ in named)
        judged = {
            (m, text): self._against_name(m, text, repeats[m.area] > 1 or doubtful == named)
            for m, text in doubtful
        }
        return [judged.get(pair, pair[0]) for pair in pairs]

    def _against_name(self, coded: Match, name: str, suspect: bool) -> Match:
        """`suspect` if the code has other names too, or if no code in the file has its name."""
        matcher, areas = self.matcher, self.matcher.areas
        code, label = areas.codes[coded.area], areas.labels[coded.area]
        if areas.names[coded.area] == code:
            return coded
        named = matcher.match(name, str(areas.states[coded.area]))
        if named.area == coded.area or coded.area in named.among:
            return replace(coded, kind="part") if named.kind == "part" else coded
        if named.kind == "total" or named.reason:
            return named
        if named.kind == "area":
            remark = f"the code {code} is {label}, but the name is “{name[:50]}”"
            return Match("problem", remark=remark)
        own, given = bare_name(str(areas.names[coded.area])), bare_name(name)
        is_piece = re.search(r"(?i)balance|incorporated|remainder|rest of|\bpart\b", name)
        alike = own in given or difflib.SequenceMatcher(None, own, given).ratio() > 0.7
        if alike and not is_piece:
            return coded
        if matcher.level and (suspect or is_piece):
            return Match("unknown", reason="as not the area that their code stands for")
        return replace(coded, remark=f"“{name[:50]}” is read by its code, as {label}")

    def _among_other_rows(self, labels: list[str], matches: list[Match]) -> list[Match]:
        """Beside Spokane County, Spokane is a city; beside Fairfax city, Fairfax is a county."""
        pairs = list(zip(labels, matches, strict=True))
        distinct, areas = set(pairs), self.matcher.areas
        names = {
            (label, m): has_suffix(self.matcher.split(label)[0]) or " of " in label
            for label, m in distinct
            if (m.area >= 0 or m.among) and label not in areas.position and not digits_of(label)
        }
        in_full = {m.area for (_, m), spelled in names.items() if spelled and m.kind == "area"}
        of_cities = self.matcher.level == "county" and self.layout.keys[self.area] in CITY_HEADERS
        changed = {}
        for (label, m), spelled in names.items():
            left = [area for area in m.among if area not in in_full]
            if spelled or not self.matcher.is_counties:
                continue
            is_its_name = m.area >= 0 and key_of(label) == key_of(str(areas.names[m.area]))
            if of_cities or (m.area in in_full and not is_its_name):
                changed[label, m] = Match("unknown", reason=OTHER_LEVEL)
            elif len(left) == 1 < len(m.among) and len(set(areas.states[list(m.among)])) == 1:
                changed[label, m] = Match("area", left[0])
        # One state's new map does not stop a file that is about the rest of the nation.
        redrawn = {pair for pair in distinct if pair[1].reason == REDRAWN}
        if 20 * len(redrawn) < len(distinct):
            for label, m in redrawn:
                cause = m.remark.rpartition(": ")[2] if m.kind == "problem" else m.remark
                changed[label, m] = replace(m, kind="unknown", remark=cause)
        return [changed.get(pair, pair[1]) for pair in pairs] if changed else matches


def _fill_to_totals(labels: list[str], members: list[str]) -> None:
    """A county may be named beside its first town only, and have its total under the last."""
    start = None
    for index, (label, member) in enumerate(zip(labels, members, strict=True)):
        start = index if label else start
        if start is not None and BLOCK_TOTAL.search(member):
            labels[start : index + 1] = [labels[start]] * (index + 1 - start)
            start = None


def _with_state_totals(
    labels: list[str], states: list[str], matches: list[Match], matcher: Matcher
) -> list[Match]:
    """A bare Utah or Washington may be a county or a state's total. The other rows tell which."""
    names = {
        label
        for label in set(labels)
        if label and label not in matcher.areas.position and not digits_of(label)
    }
    state_named = {name: matcher.state_of(name) for name in names if len(name) > 2}
    if not any(state_named.values()):
        return matches
    others = {
        t for t, m in zip(labels, matches, strict=True) if m.area >= 0 and not state_named.get(t)
    } & names
    spelled_out = sum(map(has_suffix, others)) > len(others) / 2
    in_file = Counter(str(matcher.areas.states[m.area]) for m in matches if m.area >= 0)
    times = Counter((label, m.area) for label, m in zip(labels, matches, strict=True))
    totalled = {match.state for match in matches if match.kind == "total"}
    result = []
    for label, state, match in zip(labels, states, matches, strict=True):
        whole = state_named.get(label, "")
        own = matcher.state_of(state) if whole else ""
        if whole and whole != "DC" and own in ("", whole) and match.kind in ("area", "problem"):
            itself = (
                times[label, match.area]
                if match.area >= 0 and matcher.areas.states[match.area] == whole
                else 0
            )
            if spelled_out and in_file[whole] > itself:
                match = Match("total", state=whole)
            elif match.kind == "area" and not (own and whole in totalled):
                match = Match(
                    "problem",
                    state=whole,
                    remark=(
                        f"“{label}” could be the state's total or"
                        f" {matcher.areas.labels[match.area]}; give its full name or code"
                    ),
                    among=(match.area,),
                )
        result.append(match)
    return result
