"""The steps that files of estimates and of indicators share, from bytes to an account."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from core.errors import UserError, unknown_value_error
from core.spelling import us_spelling
from core.uploads.areas.matched_tables import MatchedTable, match_table
from core.uploads.areas.matching import Matcher
from core.uploads.files.sheets import read_sheets
from core.uploads.mapping.saved_mappings import with_saved_options
from core.uploads.reading_options import Account, Options
from core.uploads.table import preview_rows, row_layouts
from core.uploads.table.sheet_choice import best_sheet

T = TypeVar("T")


def read_file(
    name: str,
    data: bytes,
    matcher: Matcher,
    options: Options,
    read: Callable[[MatchedTable], tuple[T, float]],
) -> tuple[T, Account]:
    """What `read` makes of the file's best table. It also returns how much that table gives."""
    options = with_saved_options(options)
    sheets = read_sheets(name, data, options.encoding)
    sheets = [row_layouts.arranged(sheet, matcher, options) for sheet in sheets]
    return best_sheet(
        sheets, options, lambda sheet, account: read(match_table(sheet, matcher, options, account))
    )


def declare_kind(table: MatchedTable, kind: str, roles: Mapping[str, str]) -> None:
    """Say which kind of file the table is and which roles it allows, and refuse any other."""
    mapping, table.account.roles = table.mapping, dict(roles)
    if {mapping.kind, kind} == {"estimates", "indicators"}:
        raise UserError(f"The mapping is for {mapping.kind}, and this file is brought as {kind}.")
    mapping.kind = mapping.kind or kind
    for column in mapping.columns:
        if column.role not in ("", *roles):
            raise unknown_value_error("role", column.role, map(us_spelling, roles))


def list_unread_columns(table: MatchedTable) -> None:
    """Complete the account's description of the columns."""
    preview_rows.show_mapping(table.account)
    columns = zip(table.layout.headers, table.account.columns, strict=True)
    table.account.unread_columns = [
        header
        for c, (header, column) in enumerate(columns)
        if header and column.role == "ignore" and not column.kept
        if c not in table.identifying and header != "universe"
    ]
