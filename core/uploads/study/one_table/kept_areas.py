"""Which of a table's areas a study keeps: not its totals, nor those without a launch figure."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array, Index, Mask
from core.errors import unknown_value_error
from core.studies.study import Areas
from core.uploads.areas.matched_tables import MatchedTable
from core.uploads.areas.row_areas import Row
from core.uploads.areas.rows_by_hand import BY_HAND
from core.uploads.mapping.file_mapping import OMIT
from core.uploads.reading_options import Choice, Menu, Question, some
from core.uploads.study.one_table.table_areas import NAMESAKE, PART_OF_CODE, state_named
from core.uploads.study.one_table.totals import CALLED_TOTAL, Totals, find_totals

NO_LAUNCH_FIGURE = "as they have no population"
OVERLAP = 1.02
"""Areas that add up to more than this multiple of their total count some people twice."""


@dataclass(frozen=True)
class KeptAreas:
    """A study's areas, among all that its table lists."""

    areas: Areas
    positions: Index
    """For each listed area, the study's area that it is or is a part of; -1 if it is left out."""
    whole: str
    """The name of the total that holds them all, if there is one."""
    left_out: tuple[tuple[str, str, str], ...]
    """As `About.left_out`."""

    def figures(self, listed: Array) -> Array:
        """Return the listed areas' figures as those of the study's, with a city's parts added."""
        known = (self.positions >= 0) & ~np.isnan(listed)
        at, count = self.positions[known], len(self.areas)
        return np.where(np.bincount(at, None, count), np.bincount(at, listed[known], count), np.nan)


def keep_areas(
    table: MatchedTable, rows: list[Row], values: Array, launch: str, by_hand: dict[int, str]
) -> KeptAreas:
    """Return the study's areas, or ask about totals.

    `values` has a row for each date, the launch first, and `by_hand` the user's choices by area.
    """
    areas, read = table.matcher.areas, {row.match.area for row in rows}
    totals = find_totals(areas, values)
    totals.reasons = {n: why for n, why in totals.reasons.items() if n in read and n not in by_hand}
    reasons = {
        n: why for n, why in _reasons_of_level(table, totals, rows).items() if n not in by_hand
    }
    reasons |= {n: BY_HAND for n, choice in by_hand.items() if choice == OMIT}
    wholes = [PART_OF_CODE.sub("", code) for code in areas.codes.tolist()]
    reasons |= _needless_parts(areas, wholes, read - reasons.keys())
    counted = {wholes[n] for n in read - reasons.keys() if not np.isnan(values[0, n])}
    lacking = [n for n in sorted(read - reasons.keys()) if wholes[n] not in counted]
    reasons |= dict.fromkeys(lacking, f"{NO_LAUNCH_FIGURE} in {launch}")
    _account_for(table, rows, reasons)
    if not counted:
        raise table.refuse(f"has no area with a population in {launch}.")
    kept = np.isin(np.arange(len(areas)), list(read - reasons.keys()))
    _check_namesakes(table, totals, kept, rows, values[0])
    table.account.cautions += _doubts(areas, totals, kept, values[0])
    why = f"It has no population in {launch}"
    left_out = tuple((wholes[n], str(areas.labels[n]), why) for n in lacking)
    return _merged(areas, totals, kept, left_out)


def _needless_parts(areas: Areas, wholes: list[str], kept: set[int]) -> dict[int, str]:
    """Return the parts of cities that also have a whole row, which names no county."""
    with_own_row = {wholes[n] for n in kept if wholes[n] == areas.codes[n] and not areas.parents[n]}
    parts = [n for n in kept if wholes[n] != areas.codes[n] and wholes[n] in with_own_row]
    return dict.fromkeys(parts, "as parts of a city that has its own row")


def _account_for(table: MatchedTable, rows: list[Row], reasons: dict[int, str]) -> None:
    labels = table.matcher.areas.labels.tolist()
    for row in rows:
        if reason := reasons.get(row.match.area):
            table.account.fates.pop(row.number, None)
            table.account.leave_out(reason, row.number, labels[row.match.area])


def _reasons_of_level(table: MatchedTable, totals: Totals, rows: list[Row]) -> dict[int, str]:
    """Return why areas are left out under the mapping's rule for totals."""
    areas, rule = table.matcher.areas, table.mapping.totals
    choices = _choices(areas, totals)
    is_evident = set(totals.reasons.values()) <= {CALLED_TOTAL}
    if totals.reasons:
        value = rule or ("omit" if is_evident else "")
        shown = choices | ({} if value in ("", *choices) else {value: value})
        table.account.menus.append(Menu("totals", "Totals", value, tuple(shown.items())))
    if rule == "keep":
        return {}
    if rule.startswith("like "):
        return _other_levels(table, totals, rule.removeprefix("like ").strip())
    if rule not in ("", "omit"):
        raise unknown_value_error("totals", rule, ["omit", "keep", "like CODE"])
    if not rule and not is_evident:
        raise _ask_about_totals(table, totals, rows, choices)
    return dict.fromkeys(totals.reasons, "as totals")


def _other_levels(table: MatchedTable, totals: Totals, example: str) -> dict[int, str]:
    areas = table.matcher.areas
    if (area := table.matcher.match(example).area) < 0:
        raise table.refuse(f"has no area “{example[:50]}”, whose level could be kept.")
    depth = len(totals.above(area))
    groups = totals.reasons.keys() - totals.parents.values()
    others = [n for n in range(len(areas)) if len(totals.above(n)) != depth or n in groups]
    return dict.fromkeys(others, f"as not at the level of {areas.names[area]}")


def _choices(areas: Areas, totals: Totals) -> dict[str, str]:
    """Return each value of the option `totals` that suits the table, with its label."""
    levels = defaultdict[int, list[int]](list)
    for total in sorted(set(totals.parents.values())):
        levels[len(totals.above(total))].append(total)
    choices = {"omit": f"Leave them out, and keep {len(areas) - len(totals.reasons):,} areas"}
    for _, (first, *others) in sorted(levels.items(), reverse=True):
        if len(others) > 1:
            choices[f"like {areas.codes[first]}"] = f"Keep only the level of {areas.names[first]}"
    return choices | {"keep": "Keep them all as areas"}


def _ask_about_totals(
    table: MatchedTable, totals: Totals, rows: list[Row], choices: dict[str, str]
) -> Exception:
    names, account = table.matcher.areas.names, table.account
    for row in rows:
        if reason := totals.reasons.get(row.match.area):
            account.fates[row.number] = ("problem", f"a total: {reason}")
    first = sorted(totals.reasons)
    listed = some([str(names[n]) for n in first], 8, "; ")
    count = f"{len(first):,} totals" if len(first) > 1 else "a total"
    answers = [Choice(label, {"totals": value}) for value, label in choices.items()]
    cause = f"{table.label} has {count} among its areas: {listed}."
    return account.asking(cause, Question("What should be done with totals?", answers, "totals"))


def _check_namesakes(
    table: MatchedTable, totals: Totals, kept: Mask, rows: list[Row], launch: Array
) -> None:
    """Report a repeated code or row. Two rows of one name are two areas, with a caution."""
    areas, first, namesakes = table.matcher.areas, dict[tuple[str, int | None], Row](), []
    for row in rows:
        key = NAMESAKE.sub("", areas.codes[area := row.match.area]), totals.parents.get(area)
        if not kept[area] or (earlier := first.setdefault(key, row)).match.area == area:
            continue
        if not re.search(r"\d", key[0]) and launch[area] != launch[earlier.match.area]:
            namesakes.append(f"{key[0]} (rows {earlier.number} and {row.number})")
        else:
            cause = f"{key[0]} is listed twice, here and in row {earlier.number}"
            table.account.problem(row.number, cause, skippable=False)
            kept[area] = False
    if namesakes:
        table.account.cautions.append(
            f"Rows with the same name are read as different areas: {some(namesakes, 5, '; ')}. The"
            " option repeats=add would add them up."
        )


def _doubts(areas: Areas, totals: Totals, kept: Mask, launch: Array) -> list[str]:
    """Return cautions on areas that may count the same people twice."""
    held = defaultdict[int, float](float)
    members = np.flatnonzero(kept).tolist()
    for area in members:
        for total in totals.above(area)[-1:]:
            held[total] += np.nan_to_num(launch[area])
    cautions = []
    if over := [str(areas.labels[n]) for n in sorted(held) if held[n] > OVERLAP * launch[n]]:
        cautions.append(
            f"The areas within {some(over, 8, '; ')} add up to more than their total, so some"
            " overlap, as old and new boundaries do. The option assign leaves one out, as"
            " CODE=omit."
        )
    if still := [str(areas.labels[n]) for n in members if any(kept[totals.above(n)[-1:]])][:1]:
        cautions.append(
            f"Totals are kept as areas, so the people of {still[0]} and others are counted twice."
        )
    elif len(members) > 5 and 2 * np.nanmax(launch[kept]) > np.nansum(launch[kept]):
        name = areas.labels[kept][np.nanargmax(launch[kept])]
        cautions.append(
            f"{name} has more people than all other areas together. If it is a total, leave it out"
            " with the option assign."
        )
    return cautions


def _merged(
    areas: Areas, totals: Totals, kept: Mask, left_out: tuple[tuple[str, str, str], ...]
) -> KeptAreas:
    """Return the kept areas, each city once. A namesake that is now alone loses its number."""
    first, positions = dict[str, tuple[int, int]](), np.full(len(areas), -1)
    for area in np.flatnonzero(kept).tolist():
        code = PART_OF_CODE.sub("", areas.codes[area])
        positions[area] = first.setdefault(code, (len(first), area))[0]
    plain = Counter(NAMESAKE.sub("", code) for code in first)
    codes = [own if plain[own := NAMESAKE.sub("", code)] == 1 else code for code in first]
    members = [area for _, area in first.values()]
    names = areas.names.tolist()
    chains = [[names[n] for n in totals.above(area)] for area in members]
    tops = {"".join(chain[:1]) for chain in chains}
    whole = tops.pop() if len(tops) == 1 else ""
    found = replace(areas.take(np.isin(np.arange(len(areas)), members)), codes=np.array(codes))
    larger = ["".join(chain[bool(whole) :][:1]) for chain in chains]
    return KeptAreas(_within_totals(found, whole, larger), positions, whole, left_out)


def _within_totals(areas: Areas, whole: str, larger: list[str]) -> Areas:
    """Return the areas with the totals above them as their states or regions, if they have none."""
    if (areas.states != "").any():
        return areas
    if all(states := [state_named(whole) or state_named(name) for name in larger]):
        return replace(areas, states=np.array(states))
    is_placed = (areas.regions != "").any() or (areas.parents != "").any()
    return areas if is_placed else replace(areas, regions=np.array(larger))
