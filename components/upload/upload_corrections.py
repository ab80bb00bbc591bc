"""From the clicks on a preview to reading options, and from those to a command."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from core.errors import UserError
from core.uploads.reading_options import Options, assignments

Edit = dict[str, Any]
"""`{"set": {option: value}}`, or one column's `{"option", "column", "value"}`.

The browser keeps them in order, so that the last can be undone and none is lost while the server
is busy with an earlier one.
"""

ABOUT_COLUMNS = ("area", "columns", "rows", "roles", "dates")
MOST_EDITS = 500


def options_after(edits: Iterable[Edit]) -> Options:
    """Return the reading options that result from applying the edits in order."""
    options = Options()
    try:
        for edit in list(edits)[:MOST_EDITS]:
            options = _apply_edit(edit, options)
    except (KeyError, TypeError, AttributeError) as error:
        raise UserError("The corrections did not arrive whole. Choose the file again.") from error
    return options


def _set_options(values: dict[str, Any], options: Options) -> Options:
    changes = {key: str(value).strip() for key, value in values.items()}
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
    if option in ("rows", "more rows"):
        rows = assignments(options.rows, "rows")
        rows = [pair for pair in rows if pair[0] != column or option == "more rows"]
        if value:
            rows.append((column, value))
        return replace(options, rows="; ".join(map("=".join, dict.fromkeys(rows))))
    if option == "roles" and value in ("area", "state", "date", "series"):  # one column each
        for other, role in assignments(options.roles, "roles"):
            if role == value:
                options = options.with_column("roles", other, "")
    return options.with_column(option, column, value)


def command(kind: str, names: Sequence[str], study: str, options: Options) -> str:
    """Return the command line that reads the files with the same options."""
    words = ["import", *names] if kind == "study" else ["attach", kind, *names, "--study", study]
    for pair in options.pairs():
        words += ["--read", "=".join(pair)]
    return " ".join(["popcompare", "study", *map(_shell_word, words)])


def _shell_word(word: str) -> str:
    """Return the word quoted for a shell, in double quotes where safe: Windows knows no others."""
    if re.fullmatch(r"[\w.=/-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
