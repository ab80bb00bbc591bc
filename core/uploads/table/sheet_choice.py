"""Which sheet of a workbook to read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from core.errors import UserError, unknown_value_error
from core.uploads.files.sheets import Sheet
from core.uploads.reading_options import Account, Options, RefusedError, quoted
from core.uploads.table import preview_rows

T = TypeVar("T")


@dataclass(frozen=True)
class _Reading(Generic[T]):
    result: T
    worth: float
    sheet: Sheet
    account: Account

    @property
    def size(self) -> float:
        """What the sheet would give if its problem rows were corrected."""
        return self.worth + len(self.account.problems)


def best_sheet(
    sheets: Sequence[Sheet], options: Options, read: Callable[[Sheet, Account], tuple[T, float]]
) -> tuple[T, Account]:
    """Read the sheet that the user named, or else the one that gives most and reads cleanly."""
    names = [sheet.name for sheet in sheets if sheet.name]
    wanted = _wanted_sheet(options, names)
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
    return _settle_best(found, refusals, options)


def _wanted_sheet(options: Options, names: list[str]) -> str:
    """The sheet that the user names, or the saved mapping's, whose year may have moved on."""
    saved = options.saved_mapping().sheet if names[1:] else ""
    alike = [name for name in names if re.sub(r"\d", "", name) == re.sub(r"\d", "", saved)]
    wanted = options.sheet or (alike[0] if saved and len(alike) == 1 else saved)
    if wanted and wanted not in names:
        raise unknown_value_error("sheet", wanted, names)
    return wanted


def _nearest_refusal(refusals: list[_Reading[UserError]]) -> UserError:
    """The refusal of the sheet that came nearest to being read."""
    if not refusals:
        return UserError("The workbook is empty.")
    nearest = max(
        refusals, key=lambda r: (bool(r.account.question), bool(r.account.matched), r.worth)
    )
    preview_rows.fill(nearest.account, nearest.sheet)
    rest = quoted((r.sheet.name for r in refusals if r is not nearest), 6)
    also = (
        f" Nor can the other sheets be read: {rest}."
        if rest and not nearest.account.question
        else ""
    )
    kind = type(nearest.result) if isinstance(nearest.result, RefusedError) else RefusedError
    return kind(f"{nearest.result}{also}", nearest.account)


def _settle_best(
    found: list[_Reading[T]], refusals: list[_Reading[UserError]], options: Options
) -> tuple[T, Account]:
    """Return the best reading and name the other sheets, or refuse it for its problem rows."""
    chosen = _cleanest(found)
    account, also = chosen.account, ""
    if others := quoted((r.sheet.name for r in found if r is not chosen), 6):
        also = f"Other sheets have figures too and are not read: {others}."
        also += " The option sheet chooses one."
        account.notes.append(also)
    elif refusals:
        account.notes.append(f"Sheets not read: {quoted((r.sheet.name for r in refusals), 6)}.")
    try:
        account.settle(chosen.sheet.label, options)
    except RefusedError as error:
        raise type(error)(f"{error} {also}".strip(), account) from error
    finally:
        preview_rows.fill(account, chosen.sheet)
    return chosen.result, account


def _cleanest(found: list[_Reading[T]]) -> _Reading[T]:
    """The largest reading without problems, unless that is a small summary of another."""
    most = max(reading.size for reading in found)
    clean = [r for r in found if not r.account.problems and 2 * r.worth >= most]
    return max(clean or found, key=lambda r: (r.size, -sum(map(len, r.account.left_out.values()))))
