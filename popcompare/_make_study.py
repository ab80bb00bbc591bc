"""`make_study`: a study from DataFrames, by way of the importer of users' files."""

import re
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from core.errors import UserError
from core.studies.study import Study
from core.uploads.files.archives import Files
from core.uploads.files.sheets import read_sheets, text_of
from core.uploads.reading_options import Account, Options, some
from core.uploads.study import area_table, study_facts, study_import
from core.uploads.study.one_table.totals import find_totals
from core.uploads.table.layout import ROWS_SEARCHED
from popcompare import _dataframes
from popcompare._dataframes import Tabular

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

FRAME_NAME = "your table.csv"
ONE_TABLE_OPTIONS = (
    "totals", "base", "between", "rows", "roles", "dates", "month", "assign", "repeats", "mapping",
)  # fmt: skip

_readings: weakref.WeakKeyDictionary[Study, Account] = weakref.WeakKeyDictionary()


def make_study(
    areas: Tabular,
    *,
    launch: int | None = None,
    target: float | None = None,
    indicators: Tabular | Sequence[Tabular] | None = None,
    census: Tabular | None = None,
    flows: Tabular | None = None,
    estimates: Tabular | None = None,
    boundaries: "GeoDataFrame | None" = None,
    name: str | None = None,
    unit: str | None = None,
    units: str | None = None,
    source: str | None = None,
    simulated: bool = False,
    estimated_group_quarters: bool = False,
    boundary_key: str | None = None,
    read: Mapping[str, object] | None = None,
    kind: Literal["counties", "towns", "places"] | None = None,
) -> Study:
    """Return a study of any geography, for `compare`. It is not stored.

    One table of areas and populations by year is enough, wide or long, as an agency publishes it.
    Or give the several tables of an imported study. Each is a DataFrame or a file's path.

    Args:
        areas: The one table. Beside other tables: `area` (the code), any of `name`, `state`,
            `region` and `county`, and figures such as `population_2010`. A GeoDataFrame also gives
            the boundaries.
        launch: The year of the census that the methods start from. Without it and `target`, the
            error lists the table's years.
        target: The year that they estimate.
        indicators: Figures by area and year. Every area needs its `population` at the launch,
            here or in `areas`.
        census: `area` and `population` at the target, which no method sees. Without that count,
            the study estimates and does not score.
        flows: `year`, `origin`, `destination` and `exemptions`, for the multiregional method.
        estimates: Your own estimates, to be scored with the methods.
        boundaries: Polygons in any projection, with the areas' codes or names in a column.
        name: What titles call the study. For one table, it, `unit` and `kind` are proposed.
        unit: What an area is called, such as "town".
        units: Its plural, if that is irregular.
        source: The credit under each figure.
        simulated: Whether the figures are invented. Every result then says so.
        estimated_group_quarters: Whether those for the target date were estimated without the
            count, so that methods may use them.
        boundary_key: The column of `boundaries` to join on. By default the one that matches most.
        read: Corrections to how the tables are read, such as {"totals": "omit"}.
        kind: What the areas are like, which sets the headline measure, the size classes, the
            default methods and the mark on the map. Towns fill their counties; places do not.

    Raises:
        UserError: A table cannot be read. The message names it, and the row: the heading is row 1.
    """
    facts = {
        "name": name, "launch": launch, "target": target, "unit": unit, "units": units,
        "source": source, "simulated": simulated, "boundary_key": boundary_key, "kind": kind,
        "estimated": "group_quarters" if estimated_group_quarters else None,
    }  # fmt: skip
    tables = {"areas": areas, "census": census, "flows": flows, "estimates": estimates}
    tables |= {
        f"indicators {n}": table for n, table in enumerate(_dataframes.listed(indicators), 1)
    }
    given = {role: table for role, table in tables.items() if table is not None}
    options = _dataframes.options(read, list(given.values()))
    files, names = _files_of(given, indicators)
    if boundaries is None and _dataframes.has_geometry(areas):
        boundaries, names["boundaries.geojson"] = areas, "`areas.geometry`"
    try:
        is_one_table = len(given) == 1 and _needs_proposal(files, launch, options)
        if is_one_table:
            [(read_as, data)] = files.items()
            own_name = FRAME_NAME if isinstance(areas, pd.DataFrame | pd.Series) else names[read_as]
            files, names = {own_name: data}, names | {FRAME_NAME: "`areas`"}
            options = _with_facts(options, facts, own_name)
        else:
            files["study.csv"] = _dataframes.as_csv(
                pd.DataFrame(facts.items(), columns=["key", "value"])
            )
        if boundaries is not None:
            files["boundaries.geojson"] = _dataframes.as_geojson(boundaries)
        study, account = study_import.read_study(files, options)
    except UserError as error:
        raise UserError(
            _dataframes.in_pythons_terms(_with_argument_names(str(error), names))
        ) from None
    if len(given) == 1 and not is_one_table:
        account.cautions += _cautions_on_totals(study)
    account = _account_with_argument_names(account, names)
    _dataframes.warn_of(account)
    about = replace(study.about, id=study_import.id_for(study), units=units or study.about.units)
    study = replace(study, about=replace(about, simulated=simulated or about.simulated))
    _readings[study] = account
    return study


def _files_of(tables: Mapping[str, Tabular], indicators: object) -> tuple[Files, dict[str, str]]:
    """Return the tables as files named for their roles, and what the user calls each file."""
    files, names = {}, {"study.csv": "make_study", "boundaries.geojson": "`boundaries`"}
    for role, table in tables.items():
        file, data = _dataframes.as_file(table, f"{role}.csv")
        read_as = role + Path(file).suffix
        files[read_as] = data
        is_frame = isinstance(table, pd.DataFrame | pd.Series)
        names[read_as] = _argument_name(role, indicators) if is_frame else file
    return files, names


def _needs_proposal(files: Files, launch: int | None, options: Options) -> bool:
    """Return whether a lone table is read as an agency's, and not as the documented `areas`.

    That has a column such as population_2010, and is read as it stands unless an option asks more.
    """
    if launch is None or any(option in ONE_TABLE_OPTIONS for option, _ in options.pairs()):
        return True
    [(name, data)] = files.items()
    sheets = read_sheets(name, data, options.encoding)
    cells = (cell for sheet in sheets for row in sheet.rows[:ROWS_SEARCHED] for cell in row)
    years = {area_table.population_year(text_of(cell)) for cell in cells}
    return str(launch).removesuffix(".0") not in years


def _with_facts(options: Options, facts: Mapping[str, object], file: str) -> Options:
    """Return the options with `make_study`'s own arguments, unless `read` gives them."""
    given = {
        key: str(value) for key in study_facts.OPTIONS if (value := facts.get(key)) is not None
    }
    given |= {key: given[key].removesuffix(".0") for key in ("launch", "target") if key in given}
    credit = {"source": "your own data"} if file == FRAME_NAME else {}
    return Options.from_pairs([*credit.items(), *given.items(), *options.pairs()])


def _cautions_on_totals(study: Study) -> list[str]:
    dates = [study.inputs.at_launch("population"), *filter(np.any, [study.truth.get("population")])]
    totals = [str(study.areas.names[n]) for n in find_totals(study.areas, np.array(dates)).reasons]
    advice = 'To leave them out, give read={"totals": "omit"}.'
    return [f"These areas seem to be totals: {some(totals, 8, '; ')}. {advice}"] if totals else []


def readings_of(study: object) -> list[Account]:
    """Return the account of how a study's tables were read, if it comes from `make_study`."""
    return [_readings[study]] if isinstance(study, Study) and study in _readings else []


def _argument_name(role: str, indicators: object) -> str:
    """Return how the user wrote the argument that a table came in, such as `indicators[0]`."""
    name, _, number = role.partition(" ")
    is_one_of_several = number and isinstance(indicators, list | tuple)
    return f"`{name}[{int(number) - 1}]`" if is_one_of_several else f"`{name}`"


def _with_argument_names(text: str, names: Mapping[str, str]) -> str:
    """Return a reader's message with `make_study`'s arguments in place of internal file names."""
    return re.sub("|".join(map(re.escape, names)), lambda found: names[found[0]], text)


def _account_with_argument_names(account: Account, names: Mapping[str, str]) -> Account:
    return replace(
        account,
        source=[
            (_with_argument_names(item, names), _with_argument_names(text, names))
            for item, text in account.source
        ],
        notes=[_with_argument_names(text, names) for text in account.notes],
        cautions=[_with_argument_names(text, names) for text in account.cautions],
        left_out={_with_argument_names(why, names): rows for why, rows in account.left_out.items()},
    )
