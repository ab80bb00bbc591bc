"""Find the totals among a table's areas: by their words, their codes, and the sums that they equal.

No row is taken for a total because it is large.
"""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Array
from core.studies.study import Areas
from core.uploads.areas.matching import REGIONS, key_of
from core.uploads.study.one_table.table_areas import state_named

CALLED_TOTAL = "called a total"
TOTAL_WORDS = re.compile(r"(?i)^(grand |sub)?totals?\b|\b(sub)?totals?$|\bstatewide$|^all \w+s$")
NEARLY = 0.005
"""The share by which a total may miss its sum, where its code or name says what it holds."""
ODDS_AGAINST_CHANCE = 1000
"""Where only a sum shows a total: how unlikely it must be that any row equals one by chance."""


@dataclass
class Totals:
    """The rows that hold others. Each is known by its area's position."""

    reasons: dict[int, str] = field(default_factory=dict)
    """Why each is taken for a total."""
    parents: dict[int, int] = field(default_factory=dict)
    """The smallest total that holds an area, where that is known."""

    def add(self, total: int, members: list[int], reason: str) -> None:
        """Record a total and the areas right under it."""
        self.reasons.setdefault(total, reason)
        self.parents |= dict.fromkeys(members, total)

    def above(self, area: int) -> list[int]:
        """Return the totals that hold an area, from the largest."""
        chain = [area]
        while chain[-1] in self.parents and self.parents[chain[-1]] not in chain:
            chain.append(self.parents[chain[-1]])
        return chain[:0:-1]


def find_totals(areas: Areas, values: Array) -> Totals:
    """Return the totals. `values` has a row for each date, the launch first."""
    names = areas.names.tolist()
    totals = _by_codes(areas.codes.tolist(), values[0])
    if not totals.reasons:
        totals = _by_order(values, ODDS_AGAINST_CHANCE * len(names))
        if len(totals.reasons) > 2:  # the table is known to have them, so smaller ones are believed
            totals = _by_order(values, ODDS_AGAINST_CHANCE * min(len(names), 100))
    _add_named_groups(totals, areas, values[0])
    _add_grand_totals(totals, names, values)
    regions = {key_of(name).removesuffix("region"): n for n, name in enumerate(names)}
    if regions.keys() >= REGIONS and any(map(state_named, names)):
        for region in REGIONS:
            totals.add(regions[region], [], "a region of the United States")
    totals.reasons |= {n: CALLED_TOTAL for n, name in enumerate(names) if TOTAL_WORDS.search(name)}
    return totals


def _is_sum(total: float, parts: Array) -> bool:
    return bool(total > 0 and abs(np.nansum(parts) - total) <= NEARLY * total)


def _by_codes(codes: list[str], launch: Array) -> Totals:
    """Find codes that begin others, as 09 or 09000 does 09001, if most of those rows are sums."""
    stems = [re.sub(r"^0+$|^(\d\d)000$", r"\1", code) for code in codes]
    position, members = {stem: n for n, stem in enumerate(stems)}, defaultdict[int, list[int]](list)
    lengths = sorted({len(stem) for stem in stems}, reverse=True)
    for area, stem in enumerate(stems):
        starts = (stem[:n] for n in lengths if n < len(stem))
        if (parent := next((position[s] for s in starts if s in position), None)) is not None:
            members[parent].append(area)
    sums = [total for total, held in members.items() if _is_sum(launch[total], launch[held])]
    tested = sum(launch[total] > 0 for total in members)
    totals = Totals()
    if 2 * len(sums) >= tested and any(len(members[total]) > 1 for total in sums):
        for total, held in members.items():
            totals.add(total, held, "its code begins the codes of other rows")
        _add_codes_of_no_area(totals, stems, codes)
    return totals


def _add_codes_of_no_area(totals: Totals, stems: list[str], codes: list[str]) -> None:
    """Add groups such as EU28 or 91000, whose members' codes do not show that they belong."""
    smallest = [n for n in range(len(codes)) if n not in totals.reasons]
    usual = Counter(len(stems[n]) for n in smallest).most_common(1)[0][0]
    alone = [n for n in smallest if n not in totals.parents and len(stems[n]) != usual]
    few = alone if 10 * len(alone) < len(smallest) else []
    for area in few + [n for n in smallest if stems[n] != codes[n]]:
        totals.add(area, [], "its code is not of the areas' kind")
        totals.parents.pop(area, None)


def _by_order(values: Array, odds: float) -> Totals:
    """Find totals that stand above their areas, or else below them."""
    order = list(range(values.shape[1]))
    found = _by_runs(order, values, odds, "below"), _by_runs(order[::-1], values, odds, "above")
    return max(found, key=lambda totals: len(totals.parents))


def _by_runs(order: list[int], values: Array, odds: float, side: str) -> Totals:
    """Find rows that equal the sum of the rows that follow them in this order, at every date."""
    figures = np.nan_to_num(values).T.tolist()
    rounding = math.gcd(*np.nan_to_num(values).round().astype(int).ravel().tolist())
    totals, following = Totals(), list[int]()
    for area in reversed(order):
        if count := _length_of_run(figures, area, following, rounding, odds):
            rows = f"the sum of {count:,} areas" if count > 1 else "the same as the area"
            totals.add(area, following[-count:], f"{rows} {side} it")
            del following[-count:]
        following.append(area)
    # Equal neighbors alone do not show that the table has totals.
    return totals if len(totals.parents) > len(totals.reasons) else Totals()


def _length_of_run(
    figures: list[list[float]], area: int, following: list[int], unit: int, least_odds: float
) -> int:
    """Return how many areas from the end of `following` add up to this one; 0 if none do."""
    own, running = figures[area], 0.0
    for count, other in enumerate(reversed(following), 1):
        running += figures[other][0]
        slack = unit * math.sqrt(count) / 2 if unit > 1 else 1e-5 * own[0]
        if running > own[0] + slack or not own[0]:
            break
        if running >= own[0] - slack:
            sums = np.sum([figures[n] for n in following[-count:]], axis=0).tolist()
            misses = [(value, abs(value - s)) for value, s in zip(own, sums, strict=True) if value]
            odds = math.prod(value / max(1, 2 * miss) for value, miss in misses)
            if all(miss <= slack for _, miss in misses) and odds >= least_odds:
                return count
    return 0


def _add_named_groups(totals: Totals, areas: Areas, launch: Array) -> None:
    """Add rows that are named for other rows' state, region or county, and equal their sum."""
    names = areas.names.tolist()
    for larger in (areas.parents, areas.regions, areas.states):
        groups = defaultdict[str, list[int]](list)
        for area, name in enumerate(larger.tolist()):
            if name and area not in totals.reasons:
                groups[name].append(area)
        for area, name in enumerate(names if groups else []):
            group = groups.get(name) or groups.get(state_named(name), [])
            held = [n for n in group if n != area]
            if area not in totals.reasons and len(held) > 1 and _is_sum(launch[area], launch[held]):
                totals.add(
                    area, [n for n in held if n not in totals.parents], "the sum of its areas"
                )


def _add_grand_totals(totals: Totals, names: list[str], values: Array) -> None:
    """Add any row that is the sum of all the others, or is a US state that contains them."""
    top = [n for n in range(len(names)) if n not in totals.parents]
    largest = max(top, key=lambda n: np.nan_to_num(values[0, n]))
    others = [n for n in top if n != largest]
    is_sum = all(_is_sum(row[largest], row[others]) for row in values if row[largest] > 0)
    is_state = state_named(names[largest]) and not any(state_named(names[n]) for n in others)
    is_whole = is_state or key_of(names[largest]) == "unitedstates"
    if len(others) > 1 and is_sum and values[0, largest] > 0:
        totals.add(largest, others, "the sum of all the other areas")
    elif len(others) > 1 and is_whole and values[0, largest] >= np.nansum(values[0, others]):
        totals.add(largest, others, "it contains all the other areas")
