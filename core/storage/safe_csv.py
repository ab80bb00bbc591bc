"""Tables as CSV in which no text can act as a spreadsheet formula."""

import pandas as pd

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _escape_formula(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value


def to_csv(table: pd.DataFrame, decimals: int | None = 4) -> bytes:
    """Return a table as CSV bytes, rounded to `decimals`. None keeps every digit."""
    texts = {key: table[key].map(_escape_formula) for key in table.select_dtypes(exclude="number")}
    safe = (table if decimals is None else table.round(decimals)).assign(**texts)
    digits = "%.17g" if decimals is None else "%.15g"
    return (
        safe.rename(columns=_escape_formula)
        .to_csv(index=False, lineterminator="\n", float_format=digits)
        .encode()
    )
