"""The `estimates` and `indicators` of `compare`, read as uploaded files are."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from core.errors import UserError
from core.studies.study import Study
from core.uploads import temporary_attachments
from core.uploads.areas.matching import Matcher, key_of
from core.uploads.attachments import Attachment
from core.uploads.reading_options import Account
from core.uploads.study.area_columns import CODE_HEADERS
from core.uploads.table.layout import AREA_HEADERS
from popcompare import _dataframes
from popcompare._dataframes import Tabular

MAY_BE_SERIAL = "id"
"""A column with this heading may hold area codes, or only row numbers."""


def attachment_from(
    kind: str, table: Tabular, study: Study, state: str, read: Mapping[str, object] | None
) -> tuple[Attachment, Account]:
    """Return a table as an attachment to the study, and the account of how it was read.

    An unnamed index of whole numbers gives the areas only if no column does.
    """

    def read_table(table: Tabular) -> tuple[Attachment, Account]:
        name, data = _dataframes.as_file(table, f"your {kind}")
        options = _dataframes.options(read, [table])
        try:
            return temporary_attachments.read_for_a_state(kind, name, data, study, options, state)
        except UserError as error:
            raise UserError(_dataframes.in_pythons_terms(str(error))) from None

    if not isinstance(table, pd.DataFrame | pd.Series) or not _has_only_numbers(table):
        return read_table(table)
    frame, by_index = pd.DataFrame(table), table.rename_axis("area")
    if not _are_codes(table.index, study):
        counts_rows = table.index.equals(pd.RangeIndex(len(table)))
        if frame.shape[1] == 1 and (counts_rows or not _holds_a_code(table.index, study)):
            raise UserError(
                f"Nothing in your {kind} says which area each figure is for: the index is only row"
                " numbers. Index them by the areas' codes or names, or add a column of those."
            )
        return read_table(table)
    if serials := [heading for heading in frame if key_of(str(heading)) == MAY_BE_SERIAL]:
        names_areas = _holds_a_code(frame[serials[0]], study)
        return read_table(table if names_areas else by_index.drop(columns=serials))
    try:
        return read_table(table)
    except UserError:  # only now: a filtered table's row numbers can look like codes too
        return read_table(by_index)


def _has_only_numbers(table: pd.DataFrame | pd.Series) -> bool:
    """Whether a table is all numbers, with an unnamed integer index and no heading for areas."""
    frame = pd.DataFrame(table)
    headings = {key_of(str(heading)) for heading in frame} - {MAY_BE_SERIAL}
    return (
        not frame.empty
        and frame.index.names == [None]
        and pd.api.types.is_integer_dtype(frame.index)
        and all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
        and headings.isdisjoint((*CODE_HEADERS, *AREA_HEADERS))
    )


def _matches(numbers: Iterable[object], study: Study) -> Iterator[bool]:
    matcher = Matcher(study.areas)
    return (matcher.match(str(number).removesuffix(".0")).kind == "area" for number in numbers)


def _are_codes(numbers: Iterable[object], study: Study) -> bool:
    return all(_matches(numbers, study))


def _holds_a_code(numbers: Iterable[object], study: Study) -> bool:
    return any(_matches(numbers, study))
