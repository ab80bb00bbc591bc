"""What kind of areas a study holds, and the defaults that follow from that."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class StudyKind:
    """The kind of areas that a study declares, with its defaults for scores, methods and maps."""

    id: str
    headline_measure: str
    """The measure that ranks the methods wherever only one is shown."""
    size_breaks: tuple[int, ...]
    """Where the standard classes of population begin and end."""
    growth_breaks: tuple[int, ...]
    """Where the standard classes of percent growth begin and end."""
    error_bands: tuple[int, int]
    """For a histogram of percent errors: each band's width, and how far out they reach."""
    extra_methods: tuple[str, ...]
    """Methods that run by default here, besides those that do in every study."""
    blend_members: tuple[str, ...]
    map_mark: Literal["outline", "circle"]
    fills_states: bool
    """Whether a state's areas hold all of its people, so that their sum is its population."""
    lists_disagreements: bool
    """Whether pages and reports list the areas to look at again. Below the county, that list has
    been no better than chance."""


COUNTIES = StudyKind(
    "counties",
    headline_measure="mape",
    size_breaks=(2_500, 10_000, 20_000, 65_000, 250_000),
    growth_breaks=(-10, 0, 10, 25),
    error_bands=(2, 21),
    extra_methods=(),
    blend_members=("bureau", "multiregional", "housing-unit", "irs-ratio"),
    map_mark="outline",
    fills_states=True,
    lists_disagreements=True,
)
TOWNS = StudyKind(
    "towns",
    # Most are tiny and hard to estimate, so their plain mean says little of the cities.
    headline_measure="wmape",
    size_breaks=(100, 500, 2_500, 10_000, 50_000, 100_000),
    growth_breaks=(-25, -10, 0, 10, 25, 50),
    error_bands=(4, 50),
    extra_methods=("county-share",),
    blend_members=("bureau", "housing-unit", "county-share"),
    map_mark="outline",
    fills_states=True,
    lists_disagreements=False,
)
PLACES = replace(TOWNS, id="places", map_mark="circle", fills_states=False)
"""Cities and towns that leave the rest of their counties out."""

KINDS = {kind.id: kind for kind in (COUNTIES, TOWNS, PLACES)}
