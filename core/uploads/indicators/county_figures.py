"""A user's figures for counties, in a study of smaller areas.

They are read against the counties themselves, since a county may be no area's main one: New York
City lies in five.
"""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from core.arrays import Strings
from core.studies.hierarchy import NO_POSITION, hierarchy_of, largest_by_group, parent_positions
from core.studies.study import Inputs, Series
from core.studies.us import place_counties
from core.studies.variables import VARIABLES
from core.uploads.files.sheets import read_sheets, text_of
from core.uploads.indicators import indicators_reader
from core.uploads.indicators.variable_names import NAME_AND_YEAR, variable_of
from core.uploads.reading_options import Account, Options

BY_COUNTY = ("county_total", "county_remainder")
"""The variables that a study with a list of counties keeps by county."""
ROWS_SEARCHED = 50


def is_about_counties(name: str, data: bytes, inputs: Inputs, options: Options) -> bool:
    """Whether the file or the options name a county's variable, and none of an area's own."""
    if (inputs.areas.parents == "").all():
        return False
    chosen = [entry.partition("=")[2] for entry in f"{options.columns};{options.roles}".split(";")]
    saved = [c.role for c in options.saved_mapping().columns if c.role in VARIABLES]
    texts = [options.variable, *chosen, *saved]
    if not any(map(variable_of, texts)):
        texts = _texts_at_the_top(name, data, options.encoding)
    bare = (found[1] if (found := NAME_AND_YEAR.fullmatch(text)) else text for text in texts)
    named = {variable_of(text) for text in bare if not text.isdigit()}
    levels = {VARIABLES[variable].level for variable in named if variable}
    return "county" in levels and "area" not in levels


def _texts_at_the_top(name: str, data: bytes, encoding: str) -> list[str]:
    """The names of a file and its sheets, and the cells of each sheet's first rows."""
    texts = [name.rpartition(".")[0]]
    for sheet in read_sheets(name, data, encoding):
        texts += [sheet.name, *map(text_of, itertools.chain(*sheet.rows[:ROWS_SEARCHED]))]
    return texts


def read_by_county(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[Strings, dict[str, Series], Account]:
    """The counties' codes, the file's series by county, and the account of the reading."""
    of_counties = county_inputs(inputs)
    series, account = indicators_reader.read_indicators(name, data, of_counties, options)
    account.codes = inputs.areas.codes[np.isin(inputs.areas.parents, account.codes)].tolist()
    return of_counties.areas.codes, series, account


def county_inputs(inputs: Inputs) -> Inputs:
    """The study's counties as a study's inputs of their own."""
    hierarchy = hierarchy_of(inputs)
    counties = hierarchy.counties
    series = {"population": Series.of({inputs.launch: hierarchy.county_launch()})}
    areas = replace(counties.areas, parents=counties.areas.codes)
    return Inputs(areas, inputs.launch, inputs.target, series | dict(counties.series))


def spread_to_areas(by_county: Mapping[str, Series], inputs: Inputs) -> dict[str, Series]:
    """Each area takes the figure of its main county."""
    parent = parent_positions(inputs.areas, hierarchy_of(inputs).counties.areas)
    return {
        name: Series(
            series.times, np.where(parent == NO_POSITION, np.nan, series.values[:, parent])
        )
        for name, series in by_county.items()
    }


def gather_by_county(by_area: Mapping[str, Series], inputs: Inputs) -> dict[str, Series]:
    """Each county takes the figure of the areas whose main county it is."""
    counties = hierarchy_of(inputs).counties.areas
    parent = parent_positions(inputs.areas, counties)
    return {
        name: Series(series.times, largest_by_group(series.values, parent, len(counties)))
        for name, series in by_area.items()
    }


def with_county_series(inputs: Inputs, by_county: Mapping[str, Series]) -> Inputs:
    """The inputs of a study that lists its counties, with these as the counties' series."""
    assert inputs.counties
    changed = replace(inputs, counties=replace(inputs.counties, series=by_county))
    return replace(changed, series={**inputs.series, **place_counties.series_by_place(changed)})
