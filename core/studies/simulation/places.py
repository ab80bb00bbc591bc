"""The areas in which the simulated people live."""

import lzma
from dataclasses import dataclass, replace

import pandas as pd

from core.arrays import Array
from core.paths import ROOT
from core.storage import packing
from core.studies.geometry.shapes import Shapes
from core.studies.study import Areas
from core.studies.us.county_tables import county_areas

COUNTIES_FILE = ROOT / "data" / "counties.xz"


@dataclass(frozen=True)
class Places:
    """Areas to simulate, with their shapes and starting populations."""

    areas: Areas
    shapes: Shapes
    sizes: Array


def real_counties() -> Places:
    """Return the bundled US counties, with their 2010 populations as sizes."""
    _, arrays = packing.unpack(lzma.decompress(COUNTIES_FILE.read_bytes()))
    return Places(
        county_areas(pd.Series(arrays["names"], arrays["codes"])),
        replace(Shapes.from_arrays(packing.arrays_under("shapes", arrays)), of_counties=True),
        arrays["sizes"].astype(float),
    )
