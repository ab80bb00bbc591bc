"""`make_study`: a study from DataFrames, by way of the importer of users' files."""

import re
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import pandas as pd

from core.errors import UserError
from core.studies import catalog
from core.studies.name_words import normalized_words
from core.studies.study import Study
from core.uploads.reading_options import Account
from core.uploads.study import study_import
from popcompare import _dataframes
from popcompare._dataframes import Tabular

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_readings: weakref.WeakKeyDictionary[Study, Account] = weakref.WeakKeyDictionary()


def make_study(
    areas: Tabular,
    *,
    launch: int,
    target: float,
    indicators: Tabular | Sequence[Tabular] | None = None,
    census: Tabular | None = None,
    flows: Tabular | None = None,
    estimates: Tabular | None = None,
    boundaries: "GeoDataFrame | None" = None,
    name: str = "Your study",
    unit: str = "area",
    units: str | None = None,
    source: str = "your own data",
    simulated: bool = False,
    estimated_group_quarters: bool = False,
    boundary_key: str | None = None,
    read: Mapping[str, object] | None = None,
    kind: Literal["counties", "towns", "places"] = "counties",
) -> Study:
    """Return a study of any geography, for `compare`. It is not stored.

    The tables are those of an imported study, as DataFrames or files' paths.

    Args:
        areas: `area` (the code), and any of `name`, `state`, `region` and `county`. It may hold
            figures too, such as `population_2010`. A GeoDataFrame also gives the boundaries.
        launch: The year of the census that the methods start from.
        target: The year that they estimate.
        indicators: Figures by area and year. Every area needs its `population` at the launch,
            here or in `areas`.
        census: `area` and `population` at the target, which no method sees. Without that count,
            the study estimates and does not score.
        flows: `year`, `origin`, `destination` and `exemptions`, for the multiregional method.
        estimates: Your own estimates, to be scored with the methods.
        boundaries: Polygons in any projection, with the areas' codes or names in a column.
        name: What titles call the study.
        unit: What an area is called, such as "town".
        units: Its plural, if that is irregular.
        source: The credit under each figure.
        simulated: Whether the figures are invented. Every result then says so.
        estimated_group_quarters: Whether those for the target date were estimated without the
            count, so that methods may use them.
        boundary_key: The column of `boundaries` to join on. By default the one that matches most.
        read: Corrections to how the tables are read, such as {"area": "GEOID"}.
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
    files = {"study.csv": _dataframes.as_csv(pd.DataFrame(facts.items(), columns=["key", "value"]))}
    names = {"study.csv": "make_study", "boundaries.geojson": "`boundaries`"}
    for role, table in given.items():
        file, data = _dataframes.as_file(table, f"{role}.csv")
        read_as = role + Path(file).suffix
        files[read_as] = data
        is_frame = isinstance(table, pd.DataFrame | pd.Series)
        names[read_as] = _argument_name(role, indicators) if is_frame else file
    if boundaries is None and _dataframes.has_geometry(areas):
        boundaries, names["boundaries.geojson"] = areas, "`areas.geometry`"
    if boundaries is not None:
        files["boundaries.geojson"] = _dataframes.as_geojson(boundaries)
    try:
        study, account = study_import.read_study(
            files, _dataframes.options(read, list(given.values()))
        )
    except UserError as error:
        raise UserError(
            _dataframes.in_pythons_terms(_with_argument_names(str(error), names))
        ) from None
    account = _account_with_argument_names(account, names)
    _dataframes.warn_of(account)
    id = re.sub("[^a-z0-9-]", "", "-".join(normalized_words(name))).strip("-") or "study"
    if id in catalog.definitions():
        id = f"my-{id}"
    study = replace(study, about=replace(study.about, id=id))
    _readings[study] = account
    return study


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
