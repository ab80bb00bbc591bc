"""The one record of how a file is read, and its form as JSON."""

import json
import os
import types
import typing
from dataclasses import asdict, dataclass, field, is_dataclass
from pathlib import Path
from typing import Any, Literal

from core.errors import UserError
from core.uploads import limits

FORMAT = "PopCompare mapping 1"
OMIT, RESTORE = "omit", "restore"
DateSource = Literal["", "heading", "title", "user", "assumed"]
RepeatRule = Literal["refuse", "add", "largest", "smallest"]
Blocks = Literal["none", "states", "areas", "first row"]
"""Whether a state or an area heads its rows, or an area is named only on the first of them."""


@dataclass
class ColumnMapping:
    """What one column is."""

    heading: str
    role: str = ""
    """Empty until the user or the proposal decides."""
    name: str = ""
    """The user's name for its estimates, which makes them a method of their own."""
    date: str = ""
    """`2019-07-01` or `2019`. Empty where each row has its own."""
    date_from: DateSource = ""
    month: int | None = None
    """The user's month for years that have none."""
    unit: int = 1
    keep: list[str] = field(default_factory=list)
    """If there are any, only the rows with one of these values are read."""
    forced: bool = False
    """The user says that it is an estimate, whatever its date and size."""
    reason: str = ""
    """Why it is not read."""

    def suggest_date(self, date: str, source: DateSource) -> None:
        """Give the column this date, unless it has one or this is empty."""
        if date and not self.date:
            self.date, self.date_from = date, source


@dataclass
class RowChoice:
    """The user's decision about the rows of one name."""

    name: str
    area: str
    """An area's code or name, `OMIT` or `RESTORE`."""
    nth: int = 0
    """Which of the rows with that name, from 1. With 0 it is all of them."""
    of: int = 0
    """With `nth`, how many rows had that name."""


@dataclass
class FileMapping:
    """Everything that is decided about a file. What is None or empty is still open."""

    kind: str = ""
    sheet: str = ""
    header: int = 0
    encoding: str = ""
    decimal: str = ""
    columns: list[ColumnMapping] = field(default_factory=list)
    """One for each column of the table, in its order."""
    state: str | None = None
    """The state of names that have none."""
    blocks: Blocks | None = None
    repeats: RepeatRule | None = None
    """What becomes of an area's several rows for one date. A city's parts are always added."""
    by_hand: list[RowChoice] = field(default_factory=list)
    skip: bool = False
    launch: str = ""
    target: str = ""
    base: str = ""
    between: str = ""
    totals: str = ""
    title_year: int | None = None
    fingerprint: str = ""
    """Of the table's cells. It and `title_year` show whether a later file has moved on."""

    def positions(self, *roles: str) -> list[int]:
        """The columns that have one of these roles."""
        return [c for c, column in enumerate(self.columns) if column.role in roles]

    def position(self, role: str) -> int | None:
        """The last column that has this role."""
        return max(self.positions(role), default=None)

    def suggest(self, column: int | None, role: str, reason: str = "") -> None:
        """Give a column this role, unless it has one."""
        if column is not None and not self.columns[column].role:
            self.columns[column].role, self.columns[column].reason = role, reason

    def to_json(self) -> str:
        """The mapping as text to save. A column's fields are left out where they are unset."""
        unset = asdict(ColumnMapping("")) | {"heading": None}
        saved = {"format": FORMAT} | asdict(self)
        saved["columns"] = [
            {key: value for key, value in asdict(column).items() if value != unset[key]}
            for column in self.columns
        ]
        return json.dumps(saved, indent=1, ensure_ascii=False) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the mapping to a file, for `--mapping` or `read={"mapping": path}`."""
        try:
            Path(path).write_text(self.to_json(), encoding="utf-8")
        except OSError as error:
            raise UserError(f"The mapping cannot be saved as {path}: {error.strerror}.") from error

    @classmethod
    def from_json(cls, text: str) -> "FileMapping":
        """The mapping that `to_json` wrote. Anything else is refused with its fault."""
        limits.check(len(text), limits.MEGABYTE, "bytes", "The mapping")
        try:
            saved = json.loads(text.lstrip("\ufeff"))
            if not isinstance(saved, dict) or saved.pop("format", None) != FORMAT:
                raise ValueError(f"its format is not “{FORMAT}”")
            mapping: FileMapping = _checked_value(cls, saved, "mapping")
            if any(c.unit < 1 or c.month not in (None, *range(1, 13)) for c in mapping.columns):
                raise ValueError("a column's unit or month is out of range")
        except (ValueError, TypeError, RecursionError) as error:
            raise UserError(f"This is not a saved mapping: {str(error)[:120]}.") from error
        limits.check(len(mapping.columns), limits.COLUMNS + 1, "columns", "The mapping")
        return mapping


def _checked_value(kind: Any, value: object, name: str) -> Any:
    """A value from JSON as this type. Raises ValueError if it is of another."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        hints = typing.get_type_hints(kind)
        return kind(**{key: _checked_value(hints.get(key), v, key) for key, v in value.items()})
    if origin is list and isinstance(value, list):
        return [_checked_value(arguments[0], item, name) for item in value]
    if origin in (typing.Union, types.UnionType):
        return None if value is None else _checked_value(arguments[0], value, name)
    if type(value) is kind or (origin is Literal and value in arguments):
        return value
    raise ValueError(f"“{name}” cannot be {str(value)[:40]}")
