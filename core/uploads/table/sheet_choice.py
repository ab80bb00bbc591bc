"""Which sheet of a workbook to read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from core.errors import UserError, unknown_value_error
from core.uploads.files.sheets import Sheet
from core.uploads.mapping.saved_mappings import saved_sheet
from core.uploads.reading_options import (
    Account,
    Options,
    RefusedError,
    some,
)
from core.uploads.table import preview_rows

T = TypeVar("T")


@dataclass(frozen=True)
class _Reading(Generic[T]):
    result: T
    worth: float
    sheet: Sheet
    account: Account


def best_sheet(
    sheets: Sequence[Sheet], options: Options, read: Callable[[Sheet, Account], tuple[T, float]]
) -> tuple[T, Account]:
    """Read the sheet that the user named, or else the one that gives most and reads cleanly."""
    names = [sheet.name for sheet in sheets if sheet.name]
    wanted = options.sheet or saved_sheet(options, names)
    if wanted and wanted not in names:
        raise unknown_value_error("sheet", wanted, names)
    found, refusals = [], []
    for sheet in sheets:
        if wanted in ("", sheet.name) and (len(sheets) == 1 or any(sheet.rows)):
            account = Account(sheets=names, sheet=sheet.name)
            try:
                found.append(_Reading(*read(sheet, account), sheet, account))
            except UserError as error:
                refusals.append(_Reading(error, len(sheet.rows), sheet, account))
    if not found:
        raise _nearest_refusal(refusals)
    return _settled(found, [refusal.sheet for refusal in refusals], options)


def _nearest_refusal(refusals: list[_Reading[UserError]]) -> UserError:
    """The refusal of the sheet that came nearest to being read."""
    if not refusals:
        return UserError("The workbook is empty.")
    nearest = max(
        refusals, key=lambda r: (bool(r.account.question), bool(r.account.matched), r.worth)
    )
    preview_rows.fill(nearest.account, nearest.sheet)
    rest = _quoted([r.sheet for r in refusals if r is not nearest])
    also = f" Nor can the other sheets be read: {rest}." if rest else ""
    kind = type(nearest.result) if isinstance(nearest.result, RefusedError) else RefusedError
    return kind(f"{nearest.result}{also}", nearest.account)


def _settled(found: list[_Reading[T]], refused: list[Sheet], options: Options) -> tuple[T, Account]:
    chosen = _cleanest(found)
    account, others = chosen.account, [r.sheet for r in found if r is not chosen]
    also = ""
    if others:
        also = (
            f"Other sheets have figures too and are not read: {_quoted(others)}. The option sheet"
            " chooses one."
        )
        account.notes.append(also)
    elif refused:
        account.notes.append(f"Sheets not read: {_quoted(refused)}.")
    try:
        account.settle(chosen.sheet.label, options)
    except RefusedError as error:
        raise type(error)(f"{error} {also}".strip(), account) from error
    finally:
        preview_rows.fill(account, chosen.sheet)
    return chosen.result, account


def _cleanest(found: list[_Reading[T]]) -> _Reading[T]:
    """A clean sheet wins, unless it is a small summary beside the real table."""
    most = max(r.worth + len(r.account.problems) for r in found)
    clean = [r for r in found if not r.account.problems and 2 * r.worth >= most]
    return max(
        clean or found,
        key=lambda r: (
            r.worth + len(r.account.problems),
            -sum(map(len, r.account.left_out.values())),
        ),
    )


def _quoted(sheets: list[Sheet]) -> str:
    return some([f"“{sheet.name}”" for sheet in sheets], 6, ", ")
