"""Export a study as a zip of the tables that `study_import` reads, and make upload templates."""

import numpy as np
import pandas as pd

from core.arrays import Strings
from core.errors import unknown_value_error
from core.spelling import us_spelling
from core.storage import packing
from core.storage.safe_csv import to_csv
from core.studies import catalog
from core.studies.kinds import COUNTIES
from core.studies.study import Inputs, Series, Study
from core.studies.variables import OWN_ESTIMATE, VARIABLES
from core.uploads.study.study_facts import TABLES_FORMAT
from core.uploads.table.headings import as_option, when_of

TEMPLATES = {"estimates": "csv", "indicators": "csv", "study": "zip"}


def _with_target(name: str, series: Series, target: float) -> Series:
    """Return a stock with a figure added on the target date, since importing drops later dates."""
    if VARIABLES[name].timing != "stock" or not series.times[0] < target < series.times[-1]:
        return series
    on_target = np.where(series.last >= target, series.at(target), np.nan)
    return Series.of(dict(zip(series.times, series.values, strict=True)) | {target: on_target})


def _table_of(series: Series, codes: Strings) -> pd.DataFrame:
    """Return a column for each date; or a row for each area and date, if their spans differ."""
    dates = np.array([f"{time:.12g}" for time in series.times])
    times = series.times[:, None]
    listed = (times >= series.listed_from) & (times <= series.listed_until)
    if listed.all():
        return pd.DataFrame({"area": codes} | dict(zip(dates.tolist(), series.values, strict=True)))
    rows, areas = np.nonzero(listed)
    return pd.DataFrame({"area": codes[areas], "year": dates[rows], "value": series.values[listed]})


def _facts_table(study: Study) -> pd.DataFrame:
    """Return the keys and values of study.csv."""
    about, inputs = study.about, study.inputs
    facts = [
        ("format", TABLES_FORMAT),
        ("name", about.label),
        ("launch", f"{inputs.launch:.10g}"),
        ("target", f"{inputs.target:.10g}"),
    ]
    facts += [
        ("unit", about.unit),
        ("units", about.units),
        ("source", about.source),
        ("decimal", "point"),
    ]
    facts += [("simulated", str(about.simulated).lower()), ("boundary_key", "area")]
    facts += [
        *(("note", text) for text in about.notes),
        *(("caution", text) for _, text in inputs.cautions),
    ]
    if inputs.kind != COUNTIES:
        facts.append(("kind", inputs.kind.id))
    if study.truth and inputs.has("group_quarters"):
        facts.append(("estimated", "group_quarters"))
    return pd.DataFrame(facts, columns=["key", "value"])


def _estimate_tables(inputs: Inputs) -> list[pd.DataFrame]:
    """Return a table for each date of each of a user's series of estimates."""
    code = {"area": inputs.areas.codes}
    return [
        pd.DataFrame(
            code | {"method": name.removeprefix(OWN_ESTIMATE), "estimate": values, "date": date}
        ).dropna()
        for name, series in inputs.series.items()
        if name not in VARIABLES
        for date, values in zip(
            map(as_option, map(when_of, series.times)), series.values, strict=True
        )
    ]


def study_tables(study: Study) -> dict[str, pd.DataFrame]:
    """Return a study's tables by name, in the layout that importing reads."""
    about, inputs, areas = study.about, study.inputs, study.areas
    code = {"area": areas.codes}
    tables = {
        "study": _facts_table(study),
        "areas": pd.DataFrame(
            code
            | {
                "name": areas.names,
                "state": areas.states,
                "region": areas.regions,
                "county": areas.parents,
            }
        ),
    }
    for name, series in inputs.series.items():
        if name in VARIABLES and np.isfinite(series.values).any():
            tables[name] = _table_of(_with_target(name, series, inputs.target), areas.codes)
    if estimates := _estimate_tables(inputs):
        tables["estimates"] = pd.concat(estimates)
    if study.truth:
        tables["census"] = pd.DataFrame(code | dict(study.truth))
    if notes := [
        (area, text) for text, marked in inputs.marks.items() for area in areas.codes[marked]
    ]:
        tables["notes"] = pd.DataFrame(notes, columns=["area", "note"])
    if about.left_out:
        tables["left-out"] = pd.DataFrame(about.left_out, columns=["area", "name", "reason"])
    for year, flows in inputs.flows.items():
        moves = flows.tocoo()
        ends = {"origin": areas.codes[moves.col], "destination": areas.codes[moves.row]}
        tables[f"flows-{year}"] = pd.DataFrame({"year": year} | ends | {"exemptions": moves.data})
    return tables


def study_zip(study: Study) -> bytes:
    """Return a zip of a study's tables as CSV files, with its boundaries as GeoJSON."""
    from core.uploads.boundaries import boundary_join  # slow to import

    mark = {"data_source": "simulated"} if study.about.simulated else {}
    members = {
        f"{name}.csv": to_csv(table.assign(**mark), None)
        for name, table in study_tables(study).items()
    }
    if study.shapes and not study.shapes.points:  # an imported study's areas are polygons
        true = study.about.id not in catalog.definitions()
        members["boundaries.geojson"] = boundary_join.to_geojson(study.shapes, study.areas, true)
    return packing.zip_bytes(members)


def template(kind: str, study: Study) -> bytes:
    """Return a file to fill in: empty columns beside the study's areas, or an invented study."""
    areas, inputs = study.areas, study.inputs
    named = pd.DataFrame({"area": areas.codes, "name": areas.labels})
    if kind == "estimates":
        return to_csv(named.assign(**{"My estimate": np.nan}))
    if kind == "indicators":
        years = pd.DataFrame({"year": [inputs.launch, inputs.target]})
        blank = dict.fromkeys(
            ("electric_customers", "homestead_exemptions", "facility_population", "medicare"),
            np.nan,
        )
        return to_csv(named.merge(years, how="cross").assign(**blank))
    if kind != "study":
        raise unknown_value_error("template", kind, TEMPLATES)
    vocabulary = "\n".join(
        f"  {us_spelling(name)}: {variable.label}" for name, variable in VARIABLES.items()
    )
    return packing.zip_bytes(
        {name: text.encode() for name, text in EXAMPLE.items()}
        | {"README.txt": (GUIDE + vocabulary).encode()}
    )


GUIDE = """Replace the simulated figures with your own, and set simulated to false in study.csv.
Only study.csv, areas.csv and the starting year's population are needed. For a map, add boundaries
as GeoJSON, a GeoPackage or a shapefile, with an attribute that holds the area codes.
Any other table holds figures by area and year. These are the variables:

"""
EXAMPLE = {
    "study.csv": (
        "key,value\nname,Example towns\nlaunch,2010\ntarget,2020\nunit,town\nsource,invented"
        " figures\nsimulated,true\n"
    ),
    "areas.csv": (
        "area,name,state,county\nA1,Ashby,MA,25017\nA2,Birch,MA,25017\nA3,Cedar,MA,25027\n"
    ),
    "population.csv": "area,2000,2010\nA1,2800,3100\nA2,15200,14900\nA3,640,700\n",
    "housing_units.csv": "area,2010\nA1,1200\nA2,6300\nA3,310\n",
    "permits.csv": (
        "area,year,permits_single,permits_multi\n"
        + "".join(
            f"A{n},{year},{units},{units // 4}\n"
            for n, units in ((1, 12), (2, 20), (3, 2))
            for year in range(2009, 2020)
        )
    ),
    "census.csv": "area,population\nA1,3350\nA2,15050\nA3,690\n",
}
