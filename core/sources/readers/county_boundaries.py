"""The reader for the Census Bureau's cartographic boundary files."""

import io
import zipfile
from pathlib import Path

import pandas as pd

from core.sources.readers.file_reading import ContentError, index_by_county, read_bytes, zip_members

PARTS = (".shp", ".shx", ".dbf", ".prj")


def read_boundaries(path: Path) -> pd.DataFrame:
    """Return each county's `geometry` in degrees, from a zipped shapefile."""
    import geopandas  # slow to import, and needed only while building

    members = zip_members(read_bytes(path))
    flat = io.BytesIO()
    with zipfile.ZipFile(flat, "w") as archive:
        for suffix in PARTS:
            names = [name for name in members if name.endswith(suffix)]
            if len(names) != 1:
                raise ContentError(f"it holds {len(names)} {suffix} files, not one")
            archive.writestr(f"counties{suffix}", members[names[0]])
    flat.seek(0)
    # Only the codes are read: the names' encoding differs from year to year.
    codes = ["STATE", "COUNTY", "STATEFP", "COUNTYFP"]
    shapes = geopandas.read_file(flat, columns=codes).to_crs(4269)
    shapes = shapes.rename(columns={"STATEFP": "STATE", "COUNTYFP": "COUNTY"})
    return pd.DataFrame(index_by_county(shapes, shapes["STATE"], shapes["COUNTY"])[["geometry"]])
