"""A publication as a GeoPackage: a layer of counties, one of places, and the whole table."""

import tempfile
from pathlib import Path

import pandas as pd
import pyogrio

from components.exports import gis_files  # noqa: F401 (it fixes the date that GDAL writes)
from core.publishing.publication import Publication
from core.studies.geometry import geodata


def to_geopackage(publication: Publication, table: pd.DataFrame) -> bytes:
    """Return the published table's GeoPackage. A study without true boundaries is refused."""
    studies = {"county": publication.county_study, "place": publication.place_study}
    layers = {
        name: geodata.with_boundaries(table[table["level"] == level], study)
        for level, name in (("county", "counties"), ("place", "places"))
        if (study := studies[level]) and (table["level"] == level).any()
    }
    about = {
        "title": publication.title,
        "office": publication.office,
        "about": " ".join(f"{heading}: {text}" for heading, text in publication.method_statement),
        "notes": " ".join([*publication.cautions, *publication.notes]),
        "source": " ".join(publication.sources),
    }
    with tempfile.TemporaryDirectory() as folder:  # GDAL adds layers only to a file on disk
        path = Path(folder, "estimates.gpkg")
        for name, frame in {**layers, "estimates": table}.items():
            pyogrio.write_dataframe(
                frame,
                path,
                layer=name,
                driver="GPKG",
                promote_to_multi=name in layers and not (frame.geom_type == "Point").any(),
                layer_metadata={key: text for key, text in about.items() if text},
                dataset_options={"VERSION": "1.2"},
            )
        return path.read_bytes()
