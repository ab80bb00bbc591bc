"""A released reader that the living code has replaced with `read_housing_workbook`."""

from pathlib import Path

import pandas as pd

from core.sources.readers.county_estimates import read_housing_workbook


def read_housing_2024(path: Path) -> pd.DataFrame:
    """Return the housing units in the Vintage 2024 workbook."""
    return read_housing_workbook(path, 2024)
