"""Turn the clicks on a preview into reading options, and the options into a command line."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from core.errors import UserError
from core.uploads.reading_options import Options, assignments

Edit = dict[str, Any]
"""`{"set": {option: value}}`, or one column's or row's `{"option", "column", "value"}`.

The browser keeps them in order, so that the last can be undone and none is lost while the server
is busy with an earlier one.
"""

ABOUT_COLUMNS = ("area", "columns", "rows", "roles", "dates", "month", "assign")
ONE_COLUMN_ROLES = ("area", "name", "type", "state", "county", "region", "date", "month", "series")
MOST_EDITS = 500


def options_after(edits: Iterable[Edit]) -> Options:
    """Return the reading options that result from applying the edits in order."""
    options = Options()
    try:
        for edit in list(edits)[:MOST_EDITS]:
            options = _apply_edit(edit, options)
    except (KeyError, TypeError, AttributeError) as error:
        raise UserError(
            "The corrections were not fully received. Choose the file again."
        ) from error
    return options


def _set_options(values: dict[str, Any], options: Options) -> Options:
    changes = {key: str(value).strip() for key, value in values.items()}
    for option in changes.keys() & {"rows", "roles", "dates", "assign"}:
        assignments(changes[option], option)  # refuses what the preview could not list
    # Another sheet or header has other columns.
    outdated: tuple[str, ...] = ()
    if changes.get("sheet", options.sheet) != options.sheet:
        outdated = ("header", *ABOUT_COLUMNS)
    elif changes.get("header", options.header) != options.header:
        outdated = ABOUT_COLUMNS
    kept = {key: value for key, value in options.pairs() if key not in outdated}
    return Options.from_pairs((kept | changes).items())


def _apply_edit(edit: Edit, options: Options) -> Options:
    if "set" in edit:
        return _set_options(edit["set"], options)
    option, column, value = edit["option"], edit["column"], edit["value"]
    if option == "rows":
        return _keep_rows(options, column, [value])
    if option == "more rows":
        chosen = [kept for key, kept in assignments(options.rows, "rows") if key == column]
        return _keep_rows(options, column, [*(chosen or edit.get("kept", ())), value])
    if option == "month":
        return _set_month(options, column, value)
    if option == "roles" and value in ONE_COLUMN_ROLES:
        for other, role in assignments(options.roles, "roles"):
            if role == value:
                options = options.with_column("roles", other, "")
    if option == "roles" and value == "part":  # adding up replaces any other rule
        options = replace(_keep_rows(options, column, []), repeats="")
    return options.with_column(option, column, value)


def _keep_rows(options: Options, column: str, values: Sequence[str]) -> Options:
    """Return options that keep the rows with these values in a column, instead of adding them."""
    rows = [pair for pair in assignments(options.rows, "rows") if pair[0] != column]
    added = [(column, value) for value in dict.fromkeys(values) if value]
    if len(added) == 1 and (column, "part") in assignments(options.roles, "roles"):
        options = options.with_column("roles", column, "")
    return replace(options, rows="; ".join(map("=".join, rows + added)))


def months_chosen(options: Options) -> dict[str, str]:
    """Return the months that the option `month` gives by column, with "" for the whole file."""
    entries = (entry.rpartition("=") for entry in options.month.split(";") if entry.strip())
    return {column.strip(): month.strip() for column, _, month in entries}


def _set_month(options: Options, column: str, month: str) -> Options:
    """Return options with this month last, where it overrules earlier ones for the same series."""
    months = {key: value for key, value in months_chosen(options).items() if key != column}
    months[column] = month
    entries = [f"{key}={value}" if key else value for key, value in months.items() if value]
    return replace(options, month="; ".join(entries))


def command(
    kind: str, names: Sequence[str], study: str, options: Options, mapping_file: str = ""
) -> str:
    """Return the command line that reads the files with the same options and saved mapping."""
    words = ["import", *names] if kind == "study" else ["attach", kind, *names, "--study", study]
    if mapping_file:
        words += ["--mapping", mapping_file]
    for pair in replace(options, mapping="").pairs():
        words += ["--read", "=".join(pair)]
    return " ".join(["popcompare", "study", *map(_shell_word, words)])


def _shell_word(word: str) -> str:
    """Return the word quoted for a shell, in double quotes where safe: Windows knows no others."""
    if re.fullmatch(r"[\w.=/-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
