"""A study of incorporated places, made from the publishers' tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Array, ratio
from core.geography import STATES
from core.sources.loading import Tables
from core.sources.place_manifest import place_permit_names
from core.sources.readers.place_tables import whole_places
from core.studies import input_gaps
from core.studies.area_marks import (
    NO_COUNTED_UNITS,
    NO_PERMIT_OFFICE,
    NOT_ON_THE_MAP,
    RECODED,
)
from core.studies.kinds import PLACES, StudyKind
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import EARLIER_CENSUS, About, Inputs, Series, Study
from core.studies.us import county_study, county_tables, place_codes, place_counties, place_permits

SOURCE = "U.S. Census Bureau"
GAZETTEER_2000, GAZETTEER_2010 = "places2k.zip", "Gaz_places_national.zip"
GAZETTEER_2025 = "2025_Gaz_place_national.zip"
GAZETTEERS = (GAZETTEER_2025, GAZETTEER_2010, GAZETTEER_2000)
LATEST_VINTAGE = "sub-est2024.csv"
"""The one vintage that is sure to list each place's parts by county."""


@dataclass(frozen=True)
class Period:
    """The dates and source files of one study of places. Files are named as in the manifest."""

    id: str
    label: str
    launch: int
    target: float
    launch_vintage: str
    """The vintage that gives the launch and the Bureau's estimates."""
    counted_units: str
    """The gazetteer whose persons per housing unit stand for the launch's."""
    counties: str
    boundaries: str
    permit_years: range
    benchmark: tuple[str, str] | None = None
    """A later vintage, and its column that is scored against."""
    count_label: str = ""
    earlier: str = ""
    """The vintage whose base is the census before the launch."""
    notes: tuple[str, ...] = ()
    kind: StudyKind = PLACES

    @property
    def required(self) -> tuple[str, ...]:
        """The files that give the launch population and the benchmark."""
        return (
            (self.launch_vintage, self.benchmark[0]) if self.benchmark else (self.launch_vintage,)
        )

    @property
    def permit_files(self) -> list[str]:
        return [name for year in self.permit_years for name in place_permit_names(year)]

    @property
    def optional(self) -> tuple[str, ...]:
        """The files that the study can be built without."""
        names = [self.earlier, LATEST_VINTAGE, self.counties, self.boundaries, *GAZETTEERS]
        names += self.permit_files
        return tuple(name for name in dict.fromkeys(names) if name and name not in self.required)


def _later_codes(old: pd.DataFrame, new: pd.DataFrame | None, tables: Tables) -> dict[str, str]:
    """Return the new code of each place that was recoded between two vintages."""
    if new is None:
        return {}
    features = [
        tables[name]["feature"] if name in tables else None
        for name in (GAZETTEER_2010, GAZETTEER_2025)
    ]
    return place_codes.changed_codes(
        whole_places(old)["name"], whole_places(new)["name"], *features
    )


def _rows_for_codes(
    table: pd.DataFrame, codes: pd.Index, other_codes: Mapping[str, str]
) -> pd.DataFrame:
    """Return the table's row for each code, or else the row of the place's other code."""
    known_as = [code if code in table.index else other_codes.get(code, code) for code in codes]
    return table.reindex(known_as).set_axis(codes)


def _left_out_rows(places: pd.DataFrame, reason: str) -> list[tuple[str, str, str]]:
    """Return the code, name and reason of each of these places, for `About.left_out`."""
    return [
        (code, f"{name}, {STATES[code[:2]].abbreviation}", reason)
        for code, name in zip(places.index, places["name"], strict=True)
    ]


def _chosen_places(
    period: Period, tables: Tables, later: Mapping[str, str]
) -> tuple[pd.DataFrame, dict[str, Array], list[tuple[str, str, str]]]:
    """Return the launch vintage's rows that are in the study, their counts, and those left out."""
    places = whole_places(tables[period.launch_vintage])
    left_out = _left_out_rows(
        places[places["base"] <= 0], "It had no population at the starting census"
    )
    if period.benchmark is None:
        return places[places["base"] > 0], {}, sorted(left_out)
    vintage, column = period.benchmark
    scoring = whole_places(tables[vintage])
    new = scoring.index.difference(places.index).difference(list(later.values()))
    left_out += _left_out_rows(
        scoring.loc[new], "It has no base population: it is new, merged or recoded"
    )
    places = places[places["base"] > 0]
    counted = _rows_for_codes(scoring, places.index, later)
    gone = counted["name"].isna()
    left_out += _left_out_rows(
        places[gone], "It is not listed afterward: dissolved, merged or recoded"
    )
    uncounted = ~gone & ~(counted[column] > 0)
    left_out += _left_out_rows(places[uncounted], "It has no count, or a count of zero")
    keep = counted[column] > 0
    return places[keep], {"population": counted.loc[keep, column].to_numpy(float)}, sorted(left_out)


def _with_earlier_count(
    inputs: Inputs, period: Period, places: pd.DataFrame, before: pd.DataFrame | None
) -> Inputs:
    """Return the inputs with the census before the launch, scaled for later annexations."""
    if before is None:
        if not period.earlier:
            return inputs
        why = f"There is no earlier count: {describe_absent_files([period.earlier])}."
        return county_study.with_caution(inputs, why, [EARLIER_CENSUS])
    base, earlier = places["base"].to_numpy(), before["base"].to_numpy()
    if "count" in places:  # land annexed since the launch census had people a decade earlier too
        earlier = earlier * np.nan_to_num(ratio(base, places["count"].to_numpy()), nan=1)
    counts = {period.launch - 10: np.where(earlier > 0, earlier, np.nan), period.launch: base}
    return replace(inputs, series={**inputs.series, "population": Series.of(counts)})


def _with_housing(
    inputs: Inputs,
    period: Period,
    tables: Tables,
    counted: pd.DataFrame | None,
    study_codes: dict[str, str],
) -> Inputs:
    """Return the inputs with permits and the launch's housing units.

    Boundaries move, so the units are the launch population at the counted persons per unit.
    """
    if counted is None:
        why = f"No housing units are counted: {describe_absent_files([period.counted_units])}."
        return county_study.with_caution(inputs, why, ["housing_units"])
    series, marks = place_permits.permits(tables, period.permit_years, inputs.areas, study_codes)
    if absent := [name for name in period.permit_files if name not in tables]:
        why = f"Some permits are missing: {describe_absent_files(absent)}."
        inputs = county_study.with_caution(inputs, why, [""] if series else input_gaps.PERMITS)
    per_person = ratio(counted["housing_units"].to_numpy(), counted["population"].to_numpy())
    units = np.where(per_person > 0, inputs.at_launch("population") * per_person, np.nan)
    if series:
        marks[NO_COUNTED_UNITS] = np.isnan(units) & ~marks[NO_PERMIT_OFFICE]
    if series and period.permit_years[0] == period.launch:  # apartments are built a year later
        series = {
            name: Series(np.append(s.times[0] - 1, s.times), np.vstack([s.values[0], s.values]))
            for name, s in series.items()
        }
    series["housing_units"] = Series.of({period.launch: units})
    return replace(inputs, series={**inputs.series, **series}, marks={**inputs.marks, **marks})


def _with_map_and_counties(
    study: Study, period: Period, tables: Tables, degrees: Array, study_codes: Mapping[str, str]
) -> Study:
    """Return the study with its places' map positions and their counties."""
    import shapely

    from core.studies.geometry import (
        map_projection,  # slow to import, and needed only while building
    )
    from core.studies.simulation.places import real_counties

    vintage, inputs = tables.get(period.counties), study.inputs
    counties = (
        real_counties().areas if vintage is None else county_tables.county_areas(vintage["name"])
    )
    of_counties = Study(study.about, Inputs(counties, period.launch, period.target, {}))
    backdrop = county_study.with_shapes(of_counties, tables, period.boundaries).shapes
    assert backdrop is not None
    shapes = map_projection.project_places(
        degrees[:, 0], degrees[:, 1], inputs.areas.states, backdrop, counties.states
    )
    inputs = replace(inputs, marks={**inputs.marks, NOT_ON_THE_MAP: np.isnan(degrees[:, 0])})
    if vintage is None:
        why = f"Places are not put in their counties: {describe_absent_files([period.counties])}."
        return replace(study, inputs=county_study.with_caution(inputs, why), shapes=shapes)

    outlines, centers = map_projection.polygons(backdrop.areas), shapely.points(shapes.centers)

    def distances(place: int, candidates: list[int]) -> Array:
        if np.isnan(degrees[place, 0]):
            return np.full(len(candidates), np.inf)
        return np.nan_to_num(shapely.distance(centers[place], outlines[candidates]), nan=np.inf)

    is_current = period.benchmark is None
    listing = tables[
        period.launch_vintage if is_current or LATEST_VINTAGE not in tables else LATEST_VINTAGE
    ]
    assignment = place_counties.assign_to_counties(
        inputs.areas,
        period.launch,
        inputs.at_launch("population"),
        vintage,
        listing[listing["county"] != ""].rename(index=dict(study_codes)),
        is_current,
        distances,
    )
    inputs = replace(
        inputs,
        areas=assignment.areas,
        series={**inputs.series, **assignment.series},
        marks={**inputs.marks, **assignment.marks},
        counties=assignment.counties,
    )
    return Study(replace(study.about, also_in=assignment.also_in), inputs, study.truth, shapes)


def _vintage_notes(period: Period) -> list[str]:
    """Return a note if the counties' totals are of a later vintage than the places' estimates."""
    places, counties = (
        re.findall(r"\d{4}", name)[0] for name in (period.launch_vintage, period.counties)
    )
    if places == counties:
        return []
    return [
        f"The Bureau's estimates of places are Vintage {places}. County share and the controls use"
        f" its Vintage {counties} counties, so even a city that is a whole county can differ."
    ]


def build(period: Period, tables: Tables) -> Study:
    """Return the study of places for this period."""
    launching, before = tables[period.launch_vintage], tables.get(period.earlier)
    scoring = tables[period.benchmark[0]] if period.benchmark else None
    later = _later_codes(launching, scoring, tables)
    latest = _later_codes(
        launching, tables.get(LATEST_VINTAGE) if period.benchmark else None, tables
    )
    launch_codes = {} if before is None else _later_codes(before, launching, tables)
    earlier = {new: old for old, new in launch_codes.items()}
    study_codes = launch_codes | {
        other: code for codes in (later, latest) for code, other in codes.items()
    }

    places, truth, left_out = _chosen_places(period, tables, later)
    codes = places.index
    julys = {year + county_study.JULY: places[year] for year in places if isinstance(year, int)}
    inputs = Inputs(
        county_tables.county_areas(places["name"]),
        period.launch,
        period.target,
        {
            "population": Series.of({period.launch: places["base"]}),
            "official_population": Series.of({period.launch: places["base"]} | julys),
        },
        marks={RECODED: codes.isin(list(later))},
        kind=period.kind,
    )
    if before is not None:
        before = _rows_for_codes(whole_places(before), codes, earlier)
    inputs = _with_earlier_count(inputs, period, places, before)
    counted = tables.get(period.counted_units)
    if counted is not None:
        counted = _rows_for_codes(counted, codes, later | earlier)
    inputs = _with_housing(inputs, period, tables, counted, study_codes)

    degrees = np.full((len(codes), 2), np.nan)
    for gazetteer in (tables[name] for name in GAZETTEERS if name in tables):
        positions = _rows_for_codes(gazetteer, codes, latest)[["longitude", "latitude"]].to_numpy(
            float
        )
        degrees = np.where(np.isnan(degrees), positions, degrees)
    omitted = (
        f"Nationally, {len(left_out):,} places are left out; the Data page lists them, with the"
        " reasons."
    )
    about = About(
        period.id,
        period.label,
        SOURCE,
        "place",
        "places",
        notes=(*period.notes, *_vintage_notes(period), omitted),
        left_out=tuple(left_out),
        count_label=period.count_label,
    )
    return _with_map_and_counties(Study(about, inputs, truth), period, tables, degrees, study_codes)
