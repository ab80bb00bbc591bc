"""The inputs that the US studies share, made from the publishers' tables."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from core import geography
from core.arrays import Array
from core.sources.loading import Tables
from core.sources.manifest import FIRST_YEAR, api_name, irs_names, permits_name
from core.studies import input_gaps, missing_years_of_data
from core.studies.area_marks import IMPUTED_PERMITS, MUCH_IMPUTED
from core.studies.geometry.shapes import Shapes
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import (
    BOUNDARY_CHANGED,
    EARLIER_CENSUS,
    PERMITS_FILLED_IN,
    Areas,
    Inputs,
    Series,
    Study,
    pair_label,
)
from core.studies.us import county_tables

SOURCE = "U.S. Census Bureau; IRS Statistics of Income"
JULY = 0.25
COMPONENTS = {
    "births": "BIRTHS",
    "deaths": "DEATHS",
    "international": "INTERNATIONALMIG",
    "published_domestic": "DOMESTICMIG",
}
IRS_CAUTIONS = {
    2011: "The IRS changed its method in 2011-12.",
    2014: "IRS migration for 2014-15 is far too low (10.9 million migrants, compared with about 15"
    " million in a typical year).",
    2016: "IRS migration for 2016-17 is far too high (19.6 million migrants, compared with about 15"
    " million in a typical year).",
    2022: (
        "The IRS changed its method in 2022-23, matching about 5% more returns, so its figures from"
        " then on do not compare directly with earlier ones."
    ),
}
FILLED_YEARS_CAUTION = (
    "With years filled in, estimates and scores differ from those with complete files."
)


def irs_files(years: Iterable[int]) -> tuple[str, ...]:
    """Return the names of the IRS migration files for these years."""
    return tuple(name for year in years for name in irs_names(year))


def permit_files(years: Iterable[int]) -> tuple[str, ...]:
    """Return the names of the county permit files for these years."""
    return tuple(map(permits_name, years))


def april_to_april(
    vintage: pd.DataFrame, stem: str, launch: int, target: float
) -> dict[int, Array]:
    """Return a component of change by year, converted to years that run from April to April.

    The Bureau's years run from July to June, but its first is April to June alone.
    """
    last = max(int(column[-4:]) for column in vintage if column.startswith(stem))

    def year(number: int) -> Array:
        return vintage[f"{stem}{min(number, last)}"].to_numpy()

    return {
        y: (1 if y == launch else 0.25) * year(y) + 0.75 * year(y + 1)
        for y in range(launch, int(np.ceil(target)))
    }


def july_series(vintage: pd.DataFrame, base: str, stem: str, launch: int) -> dict[float, Array]:
    """Return a vintage's April base and its July estimates, by date."""
    years = [int(column[-4:]) for column in vintage if column[:-4] == stem]
    julys = {year + JULY: vintage[f"{stem}{year}"].to_numpy() for year in years}
    return {launch: vintage[f"{base}{launch}"].to_numpy()} | julys


def county_inputs(
    tables: Tables,
    vintage: pd.DataFrame,
    launch: int,
    target: float,
    units: pd.DataFrame | None,
    irs_years: Iterable[int],
    earlier_count: pd.Series | None,
    earlier_vintage: pd.DataFrame | None = None,
    earlier_components: Iterable[str] = ("births",),
    units_file: str = "",
    earlier_file: str = "",
    last_irs_year: int | None = None,
) -> Inputs:
    """Return a county study's inputs, from one of the Bureau's vintages and the other tables.

    Absent tables are filled in or left out, with a caution that names them. IRS pairs are expected
    up to `last_irs_year`, by default the last of `irs_years`.
    """
    irs_years = list(irs_years)
    areas = county_tables.county_areas(vintage["name"])

    def carried(values: pd.Series, year: int) -> Array:
        return county_tables.earlier_count(values, areas, year, target)

    rows: dict[str, dict] = {
        name: april_to_april(vintage, stem, launch, target) for name, stem in COMPONENTS.items()
    }
    rows["population"] = {launch: vintage[f"ESTIMATESBASE{launch}"].to_numpy()}
    rows["official_population"] = july_series(vintage, "ESTIMATESBASE", "POPESTIMATE", launch)
    rows["group_quarters"] = july_series(vintage, "GQESTIMATESBASE", "GQESTIMATES", launch)
    housing, cautions = _housing_rows(tables, areas, launch, units, units_file)
    rows |= housing
    before = launch - 10
    if earlier_count is not None:
        rows["population"][before] = carried(earlier_count, before)
    elif earlier_file:
        cautions.append((EARLIER_CENSUS, f"The file {describe_absent_files([earlier_file])}."))
    if (census := tables.get(api_name(launch))) is not None:
        # Occupancy carries over to the vintage's boundaries better than a count does.
        counted = {name: county_tables.align_to_areas(census[name], areas) for name in census}
        occupancy = counted["households"] / counted["housing_units"]
        rows["households"] = {launch: occupancy * rows["housing_units"][launch]}
        if (census := tables.get(api_name(before))) is not None:
            for name in ("households", "housing_units", "group_quarters"):
                rows[name][before] = carried(census[name], before)
    if earlier_vintage is not None:
        for name in earlier_components:
            yearly = april_to_april(earlier_vintage, COMPONENTS[name], before, launch)
            for year, values in yearly.items():
                rows[name][year] = carried(pd.Series(values, earlier_vintage.index), launch)

    changed = geography.counties_changed_between(launch, target, ("merged", "redrawn"))
    inputs = Inputs(
        areas,
        launch,
        target,
        {name: Series.of(values) for name, values in rows.items()},
        marks={BOUNDARY_CHANGED: np.isin(areas.codes, list(changed))},
        cautions=tuple(cautions),
    )
    expected = range(launch, (last_irs_year or irs_years[-1]) + 1)
    return with_irs(with_permits(inputs, tables), tables, irs_years, expected)


def with_caution(inputs: Inputs, text: str, about: Iterable[str] = ("",)) -> Inputs:
    """Return the inputs with a caution added about each of these variables (blank for all)."""
    return replace(inputs, cautions=(*inputs.cautions, *((name, text) for name in about)))


def _housing_rows(
    tables: Tables, areas: Areas, launch: int, units: pd.DataFrame | None, units_file: str
) -> tuple[dict[str, dict], list[tuple[str, str]]]:
    """Return housing units by variable and date, and cautions if the Bureau's file is absent."""
    if units is not None:
        official = {date: county_tables.align_to_areas(units[date], areas) for date in units}
        return {"official_housing_units": official, "housing_units": {launch: official[launch]}}, []
    absent = f"The file {describe_absent_files([units_file])}"
    cautions = [("official_housing_units", f"{absent}.")]
    counted = _counted_units(tables, launch)
    if counted is None:
        return {}, [*cautions, ("housing_units", f"{absent}.")]
    cautions.append(("", f"{absent}, so housing units start from the {launch} census."))
    return {"housing_units": {launch: county_tables.align_to_areas(counted, areas)}}, cautions


def _counted_units(tables: Tables, year: int) -> pd.Series | None:
    names = (api_name(year), "county2k.zip") if year == 2000 else (api_name(year),)
    return next((tables[name]["housing_units"] for name in names if name in tables), None)


def with_permits(inputs: Inputs, tables: Tables) -> Inputs:
    """Return the inputs with permits, interpolating missing years.

    Missing final years are left to the method, which repeats the last and marks it as extrapolated.
    """
    expected = range(max(int(inputs.launch) - 1, FIRST_YEAR), int(inputs.target))
    of_use = range(expected.start, int(np.ceil(inputs.target)))
    present = [year for year in of_use if permits_name(year) in tables]
    missing = missing_years_of_data.missing_years(expected, present)
    if len(missing) > missing_years_of_data.most_missing_years(expected):
        text = missing_years_of_data.describe_too_many_missing(permit_files(missing), expected)
        return with_caution(inputs, text, input_gaps.PERMITS)
    series, marks = dict(inputs.series), dict(inputs.marks)
    for kind in ("single", "multi"):
        known = {
            year: county_tables.align_to_areas(tables[permits_name(year)][kind], inputs.areas)
            for year in present
        }
        filled = {
            year: missing_years_of_data.interpolate_year(year, known)
            for year in missing
            if year < present[-1]
        }
        series[f"permits_{kind}"] = Series.of(known | filled)
        for year, values in filled.items():
            sources = " and ".join(map(str, missing_years_of_data.nearest_years(year, present)))
            marks[f"{PERMITS_FILLED_IN} for {year}, from {sources}"] = np.isfinite(values)
    every_year = pd.concat([tables[permits_name(year)] for year in present])
    if "imputed" in every_year:
        imputed, single, multi = (
            county_tables.align_to_areas(every_year[kind], inputs.areas)
            for kind in ("imputed", "single", "multi")
        )
        marks[IMPUTED_PERMITS] = imputed >= MUCH_IMPUTED * np.maximum(single + multi, 1)
    inputs = replace(inputs, series=series, marks=marks)
    if not missing:
        return inputs
    text = (
        f"Permits for {', '.join(map(str, missing))} are filled in from the nearest years:"
        f" {describe_absent_files(permit_files(missing))}."
    )
    return with_caution(with_caution(inputs, text), FILLED_YEARS_CAUTION)


def with_irs(inputs: Inputs, tables: Tables, years: Iterable[int], expected: range) -> Inputs:
    """Return the inputs with the IRS totals and flows of each year that has both directions.

    `input_gaps` fills in the years that are left out here.
    """
    pairs = {
        year: pd.concat([tables[name] for name in irs_names(year)])
        for year in years
        if all(name in tables for name in irs_names(year))
    }
    missing = missing_years_of_data.missing_years(expected, pairs)
    files = [name for name in irs_files(missing) if name not in tables]
    most_missing = missing_years_of_data.most_missing_years(expected)
    if sum(year in expected for year in missing) > most_missing:
        names = dict.fromkeys(
            (*input_gaps.IRS_DOMESTIC, *input_gaps.IRS_WITH_FOREIGN, *input_gaps.IRS_RETURNS)
        )
        return with_caution(
            inputs, missing_years_of_data.describe_too_many_missing(files, expected), names
        )
    totals, flows = county_tables.irs_inputs(pairs, inputs.areas)
    inputs = replace(
        inputs,
        series={**inputs.series, **totals},
        flows={year: matrix for year, matrix in flows.items() if year >= inputs.launch},
    )
    inputs = _with_irs_cautions(inputs, pairs, expected)
    if not missing:
        return inputs
    filled_years = ", ".join(map(pair_label, missing))
    text = f"IRS data for {filled_years} are filled in: {describe_absent_files(files)}."
    if expected[0] in missing or expected[-1] in missing:
        text += (
            " Ratios to IRS filers depend on the first and last years, so they are affected most."
        )
    return with_caution(with_caution(inputs, text, ["irs_in"]), FILLED_YEARS_CAUTION, ["irs_in"])


def _with_irs_cautions(inputs: Inputs, pairs: Collection[int], expected: range) -> Inputs:
    """Return the inputs with the known faults of the IRS years in the study's period."""
    for year, caution in IRS_CAUTIONS.items():
        # A caution about a future pair still explains why the data are hard to extend.
        if inputs.launch <= year < inputs.target and (year in pairs or year > expected[-1]):
            unused = "" if year in pairs else " They are not among the study's files."
            inputs = with_caution(inputs, caution + unused, ["irs_in"])
    return inputs


def census_truth(tables: Tables, count: str, year: int, areas: Areas) -> dict[str, Array]:
    """Return the target census by variable. `count` names the file that gives its population."""
    census = tables.get(api_name(year), pd.DataFrame())
    truth = {name: county_tables.align_to_areas(census[name], areas) for name in census}
    return truth | {"population": county_tables.align_to_areas(tables[count]["population"], areas)}


def with_shapes(study: Study, tables: Tables, boundaries: str) -> Study:
    """Return the study with the shapes of a boundary file, or else the bundled ones and a note."""
    if boundaries in tables:
        return replace(study, shapes=county_shapes(tables[boundaries], study.areas))
    from core.studies.geometry import (
        bundled_outlines,  # slow to import, and needed only while building
    )

    shapes = bundled_outlines.bundled_county_shapes(study.areas)
    absent = describe_absent_files([boundaries])
    note = f"The map has the outlines that come with PopCompare: {absent}."
    if undrawn := study.areas.labels[np.diff(shapes.areas.shapes) == 0].tolist():
        note += f" These are estimated but not drawn: {'; '.join(undrawn)}."
    about = replace(study.about, notes=(*study.about.notes, note))
    return replace(study, about=about, shapes=shapes)


def county_shapes(boundaries: pd.DataFrame, areas: Areas) -> Shapes:
    """Return a boundary file's counties, matched to these areas and projected for the map."""
    from core.studies.geometry import (
        map_projection,  # slow to import, and needed only while building
    )

    by_code = boundaries["geometry"].rename(index=geography.successors(set(areas.position)))
    geometries = dict(by_code.items()) | dict(boundaries["geometry"].items())
    shapes = map_projection.project_united_states(
        np.array([*map(geometries.get, areas.codes)]), areas.states
    )
    return replace(shapes, of_counties=True)
