"""Propose how a table names its areas: in which columns, in which blocks, and in which state."""

import functools
import re
from collections import Counter
from collections.abc import Callable

from core.errors import UserError
from core.uploads.areas import row_labels
from core.uploads.areas.matching import Match, Matcher, digits_of, key_of
from core.uploads.files.sheets import text_of
from core.uploads.mapping.file_mapping import Blocks, FileMapping
from core.uploads.reading_options import Account, Choice, Question
from core.uploads.table import numbers
from core.uploads.table.layout import (
    AREA_HEADERS,
    BREAKDOWN,
    COUNTY_HEADERS,
    DATE_HEADERS,
    OTHER_CODES,
    STATE_HEADERS,
    Layout,
    holds_codes,
)

ROWS_SAMPLED = 600


class AreaColumns:
    """Finds the columns of areas, states and names, by trying a sample of their cells."""

    def __init__(self, layout: Layout, matcher: Matcher, state: str) -> None:
        self._layout, self._matcher, self._given_state = layout, matcher, state
        self.state = layout.playing("state", *STATE_HEADERS)
        body = layout.body
        self._sample = body[:ROWS_SAMPLED] + body[ROWS_SAMPLED :: len(body) // 200 + 1]
        self._match = functools.cache(matcher.match)
        self._labels = functools.cache(self._labels_in)
        self._hits = functools.cache(self._count_hits)
        free = [c for c in range(len(layout.keys)) if c != self.state and c not in layout.roles]
        self._foreign = self._headed_like(OTHER_CODES, free)
        headed = [c for c in map(layout.column, AREA_HEADERS) if c is not None and c in free]
        self._likely = list(dict.fromkeys(headed + self._headed_like("fips", free)))
        self._others = [c for c in free if c < 12 and self._may_name_areas(c)]
        self._named = [c for c in self._likely + self._others if not holds_codes(layout, c)]

    def _headed_like(self, pattern: str | re.Pattern[str], columns: list[int]) -> list[int]:
        """The columns with such a heading, if the study's areas are the Census Bureau's."""
        keys = self._layout.keys
        return [c for c in columns if self._matcher.level and re.search(pattern, keys[c])]

    def _may_name_areas(self, column: int) -> bool:
        """Figures could pass for codes, so without a known heading only the first may be digits."""
        return (
            column not in self._likely + self._foreign
            and self._layout.keys[column] not in DATE_HEADERS + STATE_HEADERS
            and not (column and any(numbers.is_number(r[column]) for _, r in self._sample[:20]))
        )

    def _texts(self, column: int) -> list[tuple[str, str]]:
        """Each sampled row's text in this column, with its state."""
        return [
            (text_of(row[column]), "" if self.state is None else text_of(row[self.state]))
            for _, row in self._sample
        ]

    def _labels_in(self, column: int) -> set[tuple[str, str]]:
        return {(text, state or self._given_state) for text, state in self._texts(column) if text}

    def _count_hits(self, column: int) -> int:
        kinds = (self._match(*label).kind for label in self._labels(column))
        return sum(kind not in ("unknown", "total") for kind in kinds)

    def find(self) -> tuple[int, int | None]:
        """The column of areas, and one of names to check its codes against."""
        if (given := self._layout.playing("area")) is not None:
            return given, self._layout.playing("name")
        keys, of_places = self._layout.keys, self._matcher.level == "place"
        finer = [c for c in self._likely if of_places and keys[c] not in COUNTY_HEADERS]
        for columns in (finer, self._likely, self._others):
            if best := max(map(self._hits, columns), default=0):
                area = next(c for c in columns if self._hits(c) >= 0.6 * best)
                return (self._finest(area), None) if area in self._named else self._with_name(area)
        return self._without_matches(), None

    def _finest(self, area: int) -> int:
        """Beside a column of counties, a finer one tells each county's own row from its cities'."""
        is_wrong = self._matcher.level == "place" and self._layout.keys[area] in COUNTY_HEADERS
        finer = [
            c
            for c in self._named
            if self._hits(c) >= 0.9 * self._hits(area)
            and (len(self._labels(c)) > len(self._labels(area)) or (is_wrong and c != area))
        ]
        return max(finer, key=self._hits, default=area)

    def _with_name(self, codes: int) -> tuple[int, int | None]:
        """The names stand in for codes that are an office's own, or those of each city's county."""
        if (given := self._layout.playing("name")) is not None:
            return codes, given
        keys, count = self._layout.keys, len(self._labels(codes))
        # White and Black are counties too, but a column of names has about one for each code.
        columns = [
            c
            for c in self._named
            if (c in self._likely or (self._hits(c) and 2 * len(self._labels(c)) >= count))
            and not (c not in self._likely and BREAKDOWN.search(keys[c]))
            and not (self._matcher.level == "place" and keys[c] in COUNTY_HEADERS)
        ]
        if not columns:
            return codes, None
        name = max(columns, key=lambda c: (self._hits(c) > 0, len(self._labels(c))))
        return (name, None) if self._contradicts(name, codes) else (codes, name)

    def _contradicts(self, names: int, codes: int) -> bool:
        agree = disagree = other_areas = 0
        for (code, state), (name, _) in zip(self._texts(codes), self._texts(names), strict=True):
            state = state or self._given_state
            if name and (area := self._match(code, state).area) >= 0:
                is_named = self._matcher.is_named(area, name)
                agree, disagree = agree + is_named, disagree + (not is_named)
                other_areas += not is_named and self._match(name, state).kind in ("area", "problem")
        return disagree > max(agree, 2) and 2 * other_areas > disagree

    def _without_matches(self) -> int:
        """The column that would hold the areas, where no cell names one of the study's."""
        layout, areas, columns = self._layout, self._matcher.areas, self._likely + self._named
        if self._foreign:
            raise UserError(
                f"{layout.sheet.label} lists ZIP or metropolitan areas in"
                f" “{layout.headers[self._foreign[0]]}”. This study's areas are of another kind,"
                f" such as {areas.labels[0]}."
            )
        if columns and (self.state is None or layout.keys[columns[0]] in AREA_HEADERS):
            return columns[0]
        if self.state is not None:
            return self.state
        raise UserError(
            f"In {layout.sheet.label}, no column has this study's codes or names (such as"
            f" {areas.codes[0]} or {areas.labels[0]}). Name it with the option area."
        )


def propose_area_columns(layout: Layout, matcher: Matcher, mapping: FileMapping) -> None:
    """Give their roles to the columns that say which area a row is."""
    columns = AreaColumns(layout, matcher, mapping.state or "")
    area, name = columns.find()
    mapping.columns[area].role = "area"
    mapping.suggest(columns.state, "state")
    mapping.suggest(name, "name")
    if matcher.level == "place":
        if layout.keys[area] in COUNTY_HEADERS and area not in layout.roles:
            raise UserError(
                f"{layout.sheet.label} lists counties, and this study's areas are cities and"
                " towns. Add it to a study of counties; or, if these are totals to control to,"
                " bring it as indicators with the variable county_total."
            )
        mapping.suggest(layout.playing("county", *COUNTY_HEADERS), "county")
    for c, key in enumerate(layout.keys):
        if matcher.level and mapping.position("type") is None and _holds_types(layout, c):
            mapping.suggest(c, "type")
        if key in AREA_HEADERS + STATE_HEADERS and not mapping.columns[c].name:
            mapping.suggest(c, "ignore", "another name or code")


def _holds_types(layout: Layout, column: int) -> bool:
    if not re.search("type|class|level|kind|status", layout.keys[column]):
        return False
    types = [row_labels.type_named(text_of(row[column])) for _, row in layout.body[:ROWS_SAMPLED]]
    return 2 * types.count("") < len(types) and row_labels.tell_areas_apart(set(types))


def propose_blocks(layout: Layout, matcher: Matcher, mapping: FileMapping) -> Blocks:
    """Whether states or areas head blocks of rows, or areas are named only once."""
    labels, states = (layout.texts(mapping.position(role)) for role in ("area", "state"))
    alone = row_labels.rows_without_figures(layout, mapping, labels)
    heads = row_labels.block_heads(layout, mapping, alone)

    def is_area(index: int) -> bool:
        found = matcher.match(labels[index], states[index] or mapping.state or "")
        return found.kind in ("area", "problem")

    names = [labels[i].strip(" .*") for i in heads if not digits_of(labels[i])]
    if heads and not any(states) and sum(bool(matcher.state_of(n)) for n in names) == len(heads):
        return "states"
    if _areas_head_blocks(labels, alone, heads, is_area):
        return "areas"
    return "first row" if 4 * labels.count("") >= len(labels) else "none"


def _areas_head_blocks(
    labels: list[str], alone: list[int], heads: list[int], is_area: Callable[[int], bool]
) -> bool:
    """Whether areas head rows of their own, and are not just a list in which some lack figures."""
    if 2 * sum(map(is_area, heads)) <= len(heads):
        return False
    in_sight = range(heads[0], min(len(labels), heads[0] + 200))
    others = sum(is_area(i + 1) and labels[i + 1].lower() != labels[i].lower() for i in heads)
    headings = sum(is_area(i) for i in alone if i in in_sight)
    return sum(map(is_area, in_sight)) <= 2 * headings and 2 * others <= len(heads)


class StateEvidence:
    """What a table's names and titles show of its state, where no column gives one."""

    def __init__(self, layout: Layout, matcher: Matcher, labels: list[str]) -> None:
        self._layout, self._matcher, self._labels = layout, matcher, labels
        self._homes = self._states_of_each_name()
        self._votes = Counter(state for states in self._homes for state in sorted(states))
        self._common = set.intersection(*self._homes) if self._homes else set()

    def _states_of_each_name(self) -> list[set[str]]:
        matcher, areas = self._matcher, self._matcher.areas
        names = [
            re.sub(r"(?i) ?\((part|pt)\b.*| total$", "", matcher.without_footnote(label))
            for label in dict.fromkeys(self._labels if len(areas.state_names) > 1 else ())
            if label and label not in areas.position and not digits_of(label)
        ]
        if 4 * sum(bool(matcher.split(name)[1]) for name in names[:200]) > len(names[:200]):
            return []
        found = (set(areas.states[matcher.candidates(name)].tolist()) for name in names)
        return [states for states in found if states]

    def _named_states(self) -> set[str]:
        """Those in the titles, or with a total at either end of the table."""
        matcher, title = self._matcher, " ".join(self._layout.titles)
        names = sorted(matcher.areas.state_names.values(), key=len, reverse=True)
        any_name = "|".join(map(re.escape, names))
        found = re.findall(rf"(?i)\b({any_name})\b(?! county| city)", title)
        found += re.findall(rf"(?i)\b(?:state|commonwealth) of ({any_name})\b", title)
        ends = [label for label in self._labels[:1] + self._labels[-1:] if not digits_of(label)]
        return ({*map(matcher.state_of, found)} | {matcher.match(end).state for end in ends}) - {""}

    def evident_state(self, account: Account) -> str:
        """The state that the file lists most of; or that it names, if that has all its areas."""
        areas, homes = self._matcher.areas, self._homes
        if not homes:
            return ""
        coded = {areas.states[areas.position[t]] for t in self._labels if t in areas.position}
        if len(coded) == 1 and coded <= self._common and 2 * len(homes) < len(set(self._labels)):
            best, why = str(min(coded)), "as the rows with codes are"
        elif best := self._dominant_state():
            why = "the only state that has them all" if self._common else "which has most of them"
        elif len(named := self._common & self._named_states()) == 1 and max(map(len, homes)) > 1:
            best, why = min(named), "which the file names"
        else:
            return ""
        account.notes.append(
            f"The names have no state. They are read as {areas.state_names[best]}'s, {why}."
        )
        return best

    def _dominant_state(self) -> str:
        sizes, homes = Counter(self._matcher.areas.states.tolist()), self._homes
        (best, most), *others = self._votes.most_common()
        apart = Counter(state for states in homes if best not in states for state in states)
        is_alone = len(self._common) == 1 or (
            all(most >= 2 * n for _, n in others)
            and most >= len(homes) / 3
            and not any(n >= max(3, sizes[state] / 2) for state, n in apart.items())
        )
        return best if is_alone and most >= max(3, sizes[best] / 2) else ""

    def ask_if_state_is_needed(self, matches: set[Match], header: str, account: Account) -> None:
        """Refuse county codes that lack a state, and ask about names that several states have."""
        if all(match.area < 0 for match in matches):
            self._refuse_short_codes(header, account)
        if not any(self._matcher.spans_states(match.among) for match in matches if match.among):
            return
        names, most = self._matcher.areas.state_names, max(self._votes.values(), default=0)
        account.needs_mending = True
        account.possible_states = self._common & (self._named_states() or self._common)
        if most and most >= 0.6 * len(self._homes):
            likely = sorted(state for state, n in self._votes.items() if n == most)
            choices = [Choice(names[state], {"state": state}) for state in likely]
            account.question = Question("Which state is the file about?", choices, "state")

    def _refuse_short_codes(self, header: str, account: Account) -> None:
        """For a file in which nothing matched: county codes of three digits need a state."""
        matcher, areas = self._matcher, self._matcher.areas
        codes = [code for label in set(self._labels[:300]) if (code := digits_of(label))]
        if not (codes and matcher.is_counties and max(map(len, codes)) <= 3):
            return
        of_states = all(matcher.state_of(code) or not int(code) for code in codes)
        if re.search("county|cnty", key_of(header)) or not of_states:
            account.possible_states = self._named_states() or set(areas.state_names)
            raise UserError(
                f"{self._layout.sheet.label} has county codes with no state in “{header}”, such as"
                f" {self._labels[0]}. They need a state: give it with the option state, as in"
                f" state={areas.states[0]}, or add a column “state”."
            )
