"""Outlines for the counties of 2000, put together from the boundaries of 2010."""

from dataclasses import replace

import pandas as pd

from core.geography import FORERUNNERS
from core.sources.loading import Tables
from core.studies.study import Study
from core.studies.us import county_study

NOTE = (
    "The map is made from the boundaries of 2010, so it is approximate in southeast Alaska and"
    " around Broomfield, CO. Clifton Forge city, VA, is estimated but not drawn."
)


def with_shapes(study: Study, tables: Tables, boundaries: str) -> Study:
    """Add the map to a study on the counties of 2000, and a note on where it is approximate."""
    if boundaries not in tables:
        return county_study.with_shapes(study, tables, boundaries)
    import shapely  # slow to import, and needed only while building

    by_code = tables[boundaries]["geometry"].rename(index=FORERUNNERS).groupby(level=0)
    joined = {
        code: shapely.union_all(parts.to_numpy()) if len(parts) > 1 else parts.iloc[0]
        for code, parts in by_code
    }
    shapes = county_study.county_shapes(pd.DataFrame({"geometry": joined}), study.areas)
    about = replace(study.about, notes=(*study.about.notes, NOTE))
    return replace(study, about=about, shapes=shapes)
