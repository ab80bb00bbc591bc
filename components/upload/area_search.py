"""The search for an area to give to a row of an uploaded file."""

from core.studies import name_words
from core.studies.study import Inputs
from core.uploads.indicators import county_figures
from core.uploads.reading_options import Account

MOST_FOUND = 8
LONGEST_SEARCH = 100


def rows_are_counties(account: Account, inputs: Inputs) -> bool:
    """Return whether a file's rows were matched to the counties that hold the study's areas."""
    codes = {row.area for row in account.grid if row.area}
    codes |= {code for row in account.grid for code, _ in row.nearest}
    return bool(codes - inputs.areas.position.keys())


def areas_named(inputs: Inputs, text: str, counties: bool = False) -> list[tuple[str, str]]:
    """Return the codes and labels of the areas that match a search, or of their counties."""
    if counties:
        inputs = county_figures.county_inputs(inputs)
    found = name_words.search_areas(inputs, text[:LONGEST_SEARCH], MOST_FOUND)
    return [(str(inputs.areas.codes[area]), str(inputs.areas.labels[area])) for area in found]
