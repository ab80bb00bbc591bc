"""Writes DataFrames as files for the readers of uploads, and passes on the readers' warnings."""

import datetime
import os
import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from core.errors import UserError
from core.uploads.areas.matching import key_of
from core.uploads.files import archives
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.mapping.saved_mappings import mapping_text
from core.uploads.reading_options import Account, Options
from core.uploads.study.area_columns import CODE_HEADERS

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Tabular: TypeAlias = pd.DataFrame | pd.Series | str | os.PathLike[str]
"""A table, or the path of a file that holds one."""
GIS_ENDINGS = (".geojson", ".gpkg", ".shp")
OPTIONS = "|".join(option.name for option in fields(Options))
OPTION_WITH_VALUE = re.compile(rf"\b({OPTIONS})=(.+?)(?=[,;)]|\.?$|\. )")
OPTION_ALONE = re.compile(rf"the option ({OPTIONS})\b")


def in_pythons_terms(refusal: str) -> str:
    """Return a reader's refusal, followed by how to give in Python the option that it names.

    >>> in_pythons_terms("Use the option skip=true.")
    'Use the option skip=true. Options go in read, as in read={"skip": "true"}.'
    """
    offered = OPTION_WITH_VALUE.findall(refusal)
    if len(offered) == 1:
        [(option, value)] = offered
        return f'{refusal} Options go in read, as in read={{"{option}": "{value}"}}.'
    # Among several values, an example would pass for advice.
    if options := [option for option, _ in offered] or OPTION_ALONE.findall(refusal):
        return f'{refusal} Options go in read, as in read={{"{options[0]}": ...}}.'
    return refusal


def warn_of(account: Account) -> None:
    """Warn, at the user's own line, of everything that a reader left out or doubted."""
    for text in [*account.cautions, *account.omissions()]:
        warnings.warn(text, stacklevel=3)


def listed(given: Tabular | Sequence[Tabular] | None) -> list[Tabular]:
    """Return none, one or several tables as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple) else [given]


def options(read: Mapping[str, object] | None, tables: Sequence[Tabular]) -> Options:
    """Return the reading options in `read`. For DataFrames the decimal mark is a point."""
    chosen = {
        key: str(value).lower() if isinstance(value, bool) else str(value)
        for key, value in (read or {}).items()
    }
    if isinstance(saved := (read or {}).get("mapping"), FileMapping):
        chosen["mapping"] = saved.to_json()
    elif saved:
        chosen["mapping"] = mapping_text(Path(str(saved)))
    if all(isinstance(table, pd.DataFrame | pd.Series) for table in tables):
        chosen.setdefault("decimal", "point")
    return Options.from_pairs(chosen.items())


def as_file(table: Tabular, name: str) -> tuple[str, bytes]:
    """Return a table's file name and bytes. A DataFrame gets `name`; a path keeps its own."""
    if isinstance(table, pd.DataFrame | pd.Series):
        return name, as_csv(table)
    if not isinstance(table, str | os.PathLike):
        raise UserError(
            f"Give a DataFrame, a Series or a file's path for {name.removesuffix('.csv')}, not a"
            f" {type(table).__name__}."
        )
    if Path(table).suffix.lower() in GIS_ENDINGS:
        raise UserError(
            f"{Path(table).name} is a GIS file. Read it with geopandas.read_file() and pass the"
            " result."
        )
    if Path(table).is_dir():
        raise UserError(f"{table} is a folder. Name one file.")
    [(file, data)] = archives.from_disk(Path(table)).items()
    return file, data


def as_csv(table: pd.DataFrame | pd.Series) -> bytes:
    """Return a table as CSV, without geometry, and with its index if that may name the areas."""
    if isinstance(table, pd.Series):
        table = table.to_frame("estimate" if table.name is None else table.name)
    plain = pd.DataFrame(table.loc[:, [str(kind) != "geometry" for kind in table.dtypes]])
    plain = _with_index_as_columns(plain.set_axis(list(map(_heading, plain.columns)), axis=1))
    return plain.to_csv(index=False, float_format=_number_as_text, lineterminator="\n").encode()


def _with_index_as_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its index as columns, unless the index only numbers the rows."""
    index = table.index
    stands_alone = table.shape[1] > 1 or any(key_of(str(c)) in CODE_HEADERS for c in table.columns)
    if index.names == [None] and pd.api.types.is_integer_dtype(index) and stands_alone:
        return table
    if index.names == [None]:
        if "area" in table:
            return table
        table = table.rename_axis("area")
    if set(table.index.names) <= set(table):
        return table
    return table.reset_index(allow_duplicates=True)


def _heading(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(map(_heading, label)).strip()
    if isinstance(label, datetime.date):
        return label.isoformat()[:10]
    return _number_as_text(label) if isinstance(label, float) else str(label)


def _number_as_text(number: float) -> str:
    """Return a number in full but without ".0": a gap turns codes and years into floats."""
    return repr(float(number)).removesuffix(".0")


def has_geometry(table: object) -> bool:
    """Whether the table is a GeoDataFrame with a column of geometry."""
    geopandas = sys.modules.get("geopandas")  # slow to import, and loaded if there is such a table
    is_geo = geopandas is not None and isinstance(table, geopandas.GeoDataFrame)
    return is_geo and getattr(table, "active_geometry_name", None) is not None


def as_geojson(boundaries: "GeoDataFrame") -> bytes:
    """Return boundaries as GeoJSON, in longitude and latitude if their projection is known."""
    if not has_geometry(boundaries):
        raise UserError(
            "The boundaries must be a GeoDataFrame with a column of geometry, as"
            " geopandas.read_file() gives."
        )
    if boundaries.crs is not None:
        reach = abs(boundaries.total_bounds).max()
        if boundaries.crs.is_geographic and reach > 360:
            raise UserError(
                f"The boundaries' crs is in degrees, but their coordinates reach {reach:,.0f}. Set"
                " the correct one with set_crs(..., allow_override=True)."
            )
        boundaries = boundaries.to_crs(4326)
    return _with_index_as_columns(boundaries).to_json(drop_id=True, default=str).encode()
