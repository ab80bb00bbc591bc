"""The states, and the changes to counties since 1980 (U.S. Census Bureau)."""

from typing import Literal, NamedTuple


class State(NamedTuple):
    """A state's postal abbreviation, name and census region."""

    abbreviation: str
    name: str
    region: str


STATES = {
    "01": State("AL", "Alabama", "South"),
    "02": State("AK", "Alaska", "West"),
    "04": State("AZ", "Arizona", "West"),
    "05": State("AR", "Arkansas", "South"),
    "06": State("CA", "California", "West"),
    "08": State("CO", "Colorado", "West"),
    "09": State("CT", "Connecticut", "Northeast"),
    "10": State("DE", "Delaware", "South"),
    "11": State("DC", "District of Columbia", "South"),
    "12": State("FL", "Florida", "South"),
    "13": State("GA", "Georgia", "South"),
    "15": State("HI", "Hawaii", "West"),
    "16": State("ID", "Idaho", "West"),
    "17": State("IL", "Illinois", "Midwest"),
    "18": State("IN", "Indiana", "Midwest"),
    "19": State("IA", "Iowa", "Midwest"),
    "20": State("KS", "Kansas", "Midwest"),
    "21": State("KY", "Kentucky", "South"),
    "22": State("LA", "Louisiana", "South"),
    "23": State("ME", "Maine", "Northeast"),
    "24": State("MD", "Maryland", "South"),
    "25": State("MA", "Massachusetts", "Northeast"),
    "26": State("MI", "Michigan", "Midwest"),
    "27": State("MN", "Minnesota", "Midwest"),
    "28": State("MS", "Mississippi", "South"),
    "29": State("MO", "Missouri", "Midwest"),
    "30": State("MT", "Montana", "West"),
    "31": State("NE", "Nebraska", "Midwest"),
    "32": State("NV", "Nevada", "West"),
    "33": State("NH", "New Hampshire", "Northeast"),
    "34": State("NJ", "New Jersey", "Northeast"),
    "35": State("NM", "New Mexico", "West"),
    "36": State("NY", "New York", "Northeast"),
    "37": State("NC", "North Carolina", "South"),
    "38": State("ND", "North Dakota", "Midwest"),
    "39": State("OH", "Ohio", "Midwest"),
    "40": State("OK", "Oklahoma", "South"),
    "41": State("OR", "Oregon", "West"),
    "42": State("PA", "Pennsylvania", "Northeast"),
    "44": State("RI", "Rhode Island", "Northeast"),
    "45": State("SC", "South Carolina", "South"),
    "46": State("SD", "South Dakota", "Midwest"),
    "47": State("TN", "Tennessee", "South"),
    "48": State("TX", "Texas", "South"),
    "49": State("UT", "Utah", "West"),
    "50": State("VT", "Vermont", "Northeast"),
    "51": State("VA", "Virginia", "South"),
    "53": State("WA", "Washington", "West"),
    "54": State("WV", "West Virginia", "South"),
    "55": State("WI", "Wisconsin", "Midwest"),
    "56": State("WY", "Wyoming", "West"),
}
STATE_NAMES = {state.abbreviation: state.name for state in STATES.values()}


class Change(NamedTuple):
    """A change in which the `old` counties became the `new` ones.

    Figures carry over only after a renaming or a merger.
    """

    year: int
    kind: Literal["renamed", "merged", "redrawn"]
    old: tuple[str, ...]
    new: tuple[str, ...]


BROOMFIELD_PARENTS = ("08001", "08013", "08059", "08123")
CONNECTICUT_COUNTIES = tuple(f"09{county:03d}" for county in range(1, 16, 2))
CONNECTICUT_REGIONS = tuple(f"09{region}" for region in range(110, 191, 10))

CHANGES = (
    Change(1981, "redrawn", ("35061",), ("35061", "35006")),
    Change(1983, "redrawn", ("04027",), ("04027", "04012")),
    Change(1990, "redrawn", ("02290", "02240"), ("02290", "02240", "02068")),
    Change(1992, "redrawn", ("02231",), ("02232", "02282")),
    Change(1995, "merged", ("51780", "51083"), ("51083",)),
    Change(1997, "renamed", ("12025",), ("12086",)),
    Change(1997, "redrawn", ("30113", "30031", "30067"), ("30031", "30067")),
    Change(2001, "merged", ("51560", "51005"), ("51005",)),
    Change(2001, "redrawn", BROOMFIELD_PARENTS, (*BROOMFIELD_PARENTS, "08014")),
    Change(2007, "redrawn", ("02232",), ("02105", "02230")),
    Change(2008, "redrawn", ("02201", "02280"), ("02195", "02198", "02275")),
    Change(2013, "merged", ("51515", "51019"), ("51019",)),
    Change(2015, "renamed", ("02270",), ("02158",)),
    Change(2015, "renamed", ("46113",), ("46102",)),
    Change(2019, "redrawn", ("02261",), ("02063", "02066")),
    Change(2022, "redrawn", CONNECTICUT_COUNTIES, CONNECTICUT_REGIONS),
)

FORERUNNERS = {
    "02105": "02232",
    "02230": "02232",
    "02198": "02201",
    "02195": "02280",
    "02275": "02280",
    "08014": "08013",
}
"""For each county made between 2000 and 2010, the county that held most of it."""


def successors(codes: set[str]) -> dict[str, str]:
    """Map each renamed or merged county that is not in `codes` to the code there that holds it."""
    successor_of: dict[str, str] = {}
    for change in CHANGES:
        if change.kind != "redrawn" and change.new[0] in codes:
            successor_of |= {old: change.new[0] for old in change.old if old not in codes}
        elif change.kind == "renamed" and change.old[0] in codes:
            successor_of[change.new[0]] = change.old[0]
    return successor_of


def counties_changed_between(first: float, last: float, kinds: tuple[str, ...]) -> set[str]:
    """Return the counties with a change of these kinds, from year `first` until before `last`."""
    return {
        code
        for change in CHANGES
        if first <= change.year < last and change.kind in kinds
        for code in change.old + change.new
    }
