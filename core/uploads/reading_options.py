"""The user's corrections to how a file is read, and the account of how it was."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace

from core.errors import UserError, unknown_value_error
from core.studies.study import date_label
from core.uploads.mapping.file_mapping import FileMapping

MOST_LISTED = 8
GRID_ROWS = 200
NOT_IN_STUDY, NAMESAKES = "as not in this study", "as names that several areas have"
"""Why a row is left out that the user may want to give an area."""
ROLES = {
    "area": "Area",
    "name": "Area's name, beside its code",
    "type": "Area's type, such as town",
    "county": "County that a city lies in",
    "state": "State",
    "estimate": "Population estimate",
    "value": "Figures",
    "date": "Each row's date",
    "month": "Each row's month or quarter",
    "series": "Each row's method or variable",
    "part": "Each row's part, to add up",
    "ignore": "Not read",
}
"""What a column can be. In a file of indicators it can also be a variable, by its name."""
REPEAT_RULES = {
    "refuse": "Stop at an area that is listed twice",
    "add": "Add up an area's rows",
    "largest": "Read the largest of an area's rows",
    "smallest": "Read the smallest of an area's rows",
}
DECIMAL_MARKS = {"": "", "point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(frozen=True)
class Options:
    """The user's corrections to the proposed mapping, as `--read` takes them."""

    sheet: str = ""
    header: str = ""
    """The header's row number."""
    area: str = ""
    """The column of codes or names."""
    state: str = ""
    """The state of names that have none."""
    columns: str = ""
    """The columns to read, with semicolons between; `Column=name` renames one."""
    variable: str = ""
    year: str = ""
    decimal: str = ""
    encoding: str = ""
    skip: str = ""
    """`true` leaves out the rows that have problems, instead of refusing the file."""
    rows: str = ""
    """The rows to keep, by value: `YEAR=13; AGEGRP=0`. Repeat a column to keep several values."""
    roles: str = ""
    """Corrects some columns and leaves the rest as recognized: `Total=estimate; #4=ignore`."""
    dates: str = ""
    """Corrects the dates of some columns: `Total=2019-07-01`."""
    assign: str = ""
    """Rows by name or number, each with an area, `omit` or `restore`: `Boise=1608830; #9=omit`."""
    repeats: str = ""
    """One of `REPEAT_RULES`."""
    month: str = ""
    """For years that have none: `7` for the whole file, or `2019=7` for that column's series."""
    mapping: str = ""
    """A saved mapping's JSON, which stands in for the proposal. It is never a path."""
    launch: str = ""
    target: str = ""
    """With `launch`, the dates of a study. The options below are for studies too."""
    base: str = ""
    """The year in which the projections' base period starts."""
    between: str = ""
    """The figures between the launch and the target: `omit`, or score them as `estimates`."""
    totals: str = ""
    """Totals among the areas: `omit`, `keep`, or `like CODE` for only the rows of that level."""
    name: str = ""
    unit: str = ""
    kind: str = ""
    source: str = ""
    boundary_key: str = ""

    def __post_init__(self) -> None:
        if self.repeats not in ("", *REPEAT_RULES):
            raise unknown_value_error("repeats", self.repeats, REPEAT_RULES)
        if self.decimal not in DECIMAL_MARKS:
            raise unknown_value_error("decimal", self.decimal, ["point", "comma"])
        if self.skip not in ("", "true", "false"):
            raise unknown_value_error("skip", self.skip, ["true", "false"])
        if self.header and not (self.header.isdecimal() and 0 < float(self.header) < math.inf):
            raise UserError(f"header takes a row number, not “{self.header[:40]}”.")

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> "Options":
        given, names = dict(pairs), [option.name for option in fields(cls)]
        for key in given.keys() - set(names):
            raise unknown_value_error("reading option", key, names)
        return cls(**given)

    def saved_mapping(self) -> FileMapping:
        """The mapping in the option `mapping`, or an empty one."""
        return FileMapping.from_json(self.mapping) if self.mapping else FileMapping()

    def pairs(self) -> list[tuple[str, str]]:
        """The options that are set, as `--read` takes them."""
        given = [(option.name, getattr(self, option.name)) for option in fields(self)]
        return [(name, value) for name, value in given if value]

    def with_column(self, option: str, key: str, value: str) -> "Options":
        """A copy with one entry of `roles`, `dates`, `month` or `assign` set, or removed if empty.

        >>> Options(roles="A=area; B=ignore").with_column("roles", "B", "estimate").roles
        'A=area; B=estimate'
        """
        entries = dict(assignments(getattr(self, option), option)) | {key: value}
        return replace(self, **{option: "; ".join(f"{k}={v}" for k, v in entries.items() if v)})


def holds_figures(role: str) -> bool:
    """Whether a column with this role holds estimates, values or one variable's figures."""
    return role in ("estimate", "value") or role not in ("", *ROLES)


def assignments(text: str, option: str) -> list[tuple[str, str]]:
    """The columns and values of `A=1; B=2`."""
    found = []
    for entry in filter(None, map(str.strip, text.split(";"))):
        column, equals, value = entry.rpartition("=")
        if not (equals and column.strip()):
            raise UserError(f"{option} takes COLUMN=VALUE, not “{entry[:40]}”.")
        found.append((column.strip(), value.strip()))
    return found


@dataclass(frozen=True)
class Column:
    key: str
    """How options name it: its heading, or `#3` for the third where that would not do."""
    heading: str
    """Joined from all the header's rows."""
    role: str
    """One of `Account.roles`."""
    date: str = ""
    """As the option `dates` takes it: `2019-07-01`, or `2019` where no month is given."""
    reason: str = ""
    """Why it is not read, such as "a percent"."""
    values: tuple[str, ...] = ()
    """Its different values, if they are few and repeat, so that rows can be kept by them."""
    date_from: str = ""
    """heading, title, user or assumed."""
    needs_month: bool = False
    """Its years have no month of their own, so the option `month` applies."""
    month: int | None = None
    kept: tuple[str, ...] = ()
    """The values whose rows are read, where not all are."""


@dataclass(frozen=True)
class GridRow:
    number: int
    cells: list[str]
    """One for each of `Account.columns`."""
    fate: str
    """title, header, read, left out or problem."""
    reason: str = ""
    """Why it is left out or is a problem. For a row that is read, its area."""
    name: str = ""
    """What the row itself calls its area."""
    key: str = ""
    """How the option `assign` names the row."""
    area: str = ""
    """The code of the area that it is matched to."""
    nearest: tuple[tuple[str, str], ...] = ()
    """For a row without an area, the codes and labels of those with the nearest names."""
    can_restore: bool = False
    by_hand: str = ""
    """What the option `assign` says of it."""


@dataclass(frozen=True)
class Choice:
    label: str
    options: dict[str, str]
    """The values of `Options` that it sets; the others stay."""


@dataclass(frozen=True)
class Question:
    text: str
    choices: list[Choice]
    option: str = ""
    """The field of `Options` whose menu answers it."""
    column: str = ""
    """The key of the column that has that menu, if one does."""
    cause: str = ""
    """What in the file raises the question. `Account.asking` sets it."""


@dataclass(frozen=True)
class Menu:
    """An option that a preview offers for the whole file."""

    option: str
    label: str
    value: str
    """What is in force, whether proposed or chosen. Empty while it is open."""
    choices: tuple[tuple[str, str], ...] = ()
    """Each value with its label. Without any, the option takes free text."""


@dataclass
class Account:
    """What was recognized. Every row that is not used appears in `left_out` or `problems`."""

    source: list[tuple[str, str]] = field(default_factory=list)
    """Where things were found, such as the sheet and the header row, each with its label."""
    matched: str = ""
    """How many areas, in words."""
    variables: list[str] = field(default_factory=list)
    years: tuple[float, float] | None = None
    estimates: list[str] = field(default_factory=list)
    unread_columns: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """By reason, each row's number and label."""
    problems: list[str] = field(default_factory=list)
    sample: list[list[str]] = field(default_factory=list)
    """The header and first rows, each led by its row number."""
    sheets: list[str] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    sheet: str = ""
    """The name of the sheet that was read."""
    columns: list[Column] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    """The roles that this kind of file allows, with their labels."""
    grid: list[GridRow] = field(default_factory=list)
    """The first `GRID_ROWS` rows that are not empty, then a few more of each later fate."""
    row_count: int = 0
    codes: list[str] = field(default_factory=list)
    """The areas that got a figure."""
    cautions: list[str] = field(default_factory=list)
    """Reasons to doubt a score, which are shown before the notes."""
    question: Question | None = None
    """Set when the file is refused because it can be read in several ways."""
    header_rows: range = range(0)
    fates: dict[int, tuple[str, str]] = field(default_factory=dict, repr=False)
    """By row, while the file is being read. `grid` keeps those that are shown."""
    needs_mending: bool = False
    """Leaving out the problem rows would not give the result that the user means."""
    possible_states: set[str] = field(default_factory=set)
    """If the file is refused because it names no state: the states that it could be about."""
    rows_by_hand: set[int] = field(default_factory=set)
    """The rows that the user restored, left out or gave an area. `grid` has them all."""
    mapping: FileMapping | None = None
    """How the file was read, or as much as was decided before it was refused."""
    menus: list[Menu] = field(default_factory=list)
    """For a study of one table: its launch, target, name and the like."""
    name_row: Callable[[GridRow], GridRow] | None = field(default=None, repr=False)
    """While the file is being read: adds a row's name, area and nearest names to it."""

    @property
    def facts(self) -> list[tuple[str, str]]:
        """All that was recognized, as labels and texts."""
        found = [
            ("Areas matched", self.matched),
            ("Variables", some(self.variables, 16, ", ")),
            ("Years", " to ".join(dict.fromkeys(map(_when, self.years or ())))),
            ("Estimates", quoted(self.estimates)),
            ("Columns not read", quoted(self.unread_columns)),
        ]
        return self.source + [fact for fact in found if fact[1]]

    def in_one_line(self, role: str) -> str:
        """A summary of the reading, for one of a study's several tables."""
        read = some(self.variables, 16, ", ") or quoted(self.estimates) or role
        unread = f"; not read: {quoted(self.unread_columns)}" if self.unread_columns else ""
        return f"{read}; areas matched: {self.matched}{unread}"

    def leave_out(self, reason: str, row: int, label: str) -> None:
        self.left_out.setdefault(reason, []).append(
            f"row {row} ({label[:50]})" if label else f"row {row}"
        )
        self.fates.setdefault(row, ("left out", reason))

    def is_read(self, row: int) -> bool:
        """While the file is being read: whether this row is not left out."""
        return self.fates.get(row, ("", ""))[0] != "left out"

    def problem(self, row: int, cause: str, skippable: bool = True) -> None:
        self.problems.append(f"row {row}: {cause}")
        self.fates[row] = ("problem", cause)
        self.needs_mending |= not skippable

    def asking(self, cause: str, question: Question) -> "QuestionError":
        """A refusal that ends with the question, and the options that answer it."""
        self.question = replace(question, cause=cause)
        choices = [
            f"{choice.label} ({', '.join(f'{k}={v}' for k, v in choice.options.items())})"
            for choice in question.choices
        ]
        return QuestionError(f"{cause} {question.text} {some(choices, 15, '; or ')}.", self)

    def omissions(self, most: int = MOST_LISTED) -> list[str]:
        return [
            f"Left out, {reason}: {some(rows, most, ', ')}."
            for reason, rows in self.left_out.items()
        ]

    def settle(self, label: str, options: Options) -> None:
        """Refuse the file if a row has a problem, unless the user chose to leave those out."""
        if self.problems and options.skip != "true":
            cause = f"{label}, {some(self.problems, 3 if self.question else MOST_LISTED, '; ')}."
            if self.question:
                raise self.asking(cause, self.question)
            fates = Counter(fate for fate, _ in self.fates.values())
            most_fail = fates["problem"] > max(fates["read"], MOST_LISTED) or not fates["read"]
            self.needs_mending |= most_fail
            advice = "leave such rows out with the option skip=true"
            if self.needs_mending:
                advice = "change how it is read"
            raise ProblemRowsError(f"{cause} Correct the file, or {advice}.", self)
        self.question = None
        if self.problems:
            self.left_out["as you asked"], self.problems = self.problems, []
            self.fates |= {
                row: ("left out", cause)
                for row, (fate, cause) in self.fates.items()
                if fate == "problem"
            }


class RefusedError(UserError):
    """A file cannot be read. Its account so far lets a preview show what to correct."""

    def __init__(self, message: str, account: Account) -> None:
        super().__init__(message)
        self.account = account


class QuestionError(RefusedError):
    """The file can be read in several ways, which `account.question` offers."""


class ProblemRowsError(RefusedError):
    """The rows in `account.problems` cannot be read."""


def quoted(names: Iterable[str], most: int = 12) -> str:
    """The first names in quotation marks, and how many more there are."""
    return some([f"“{name}”" for name in names], most, ", ")


def some(items: list[str], most: int, between: str) -> str:
    more = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return between.join([*items[:most], *more])


def _when(time: float) -> str:
    return date_label(time) if time % 1 else f"{time:g}"
