"""One frozen, validated configuration, to and from a URL.

A setting is declared once: beside the code that reads it, or if it changes only what is shown, in
`core.view_settings`. Its control, its URL key and its `--set` key all follow from that declaration.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, Literal, TypeVar
from urllib.parse import parse_qsl, urlencode

from core import plugins
from core.errors import UserError, unknown_value_error
from core.spelling import matching_key, us_spelling

T = TypeVar("T")

Scope = Literal["selection", "study", "method", "scoring", "view"]
"""What a setting changes: which study, methods and areas; how the study is made; what a method
computes; how results are scored; or only what a page or figure shows."""

DECLARED_SETTINGS: dict[str, "Setting[Any]"] = {}
DECLARING_PACKAGES = (
    "core.studies.definitions",
    "core.methods",
    "core.evaluation",
    "core.view_settings",
)
"""The packages that declare the built-in settings."""
LONGEST_VALUE = 4000


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """The declaration of one setting: its URL key, label, default and scope."""

    key: str
    label: str
    default: T
    _: KW_ONLY
    help: str = ""
    scope: Scope = "method"
    section: str = ""
    """The heading above the setting's control."""
    per_study: bool = False
    """Whether its values name years or areas, so that choosing another study clears it."""
    built_in: bool = False
    """Whether it is one of PopCompare's own, whose key no other setting may take."""

    def __post_init__(self) -> None:
        """Declare the setting. A user's may be declared again, as when a notebook's cell reruns."""
        known = DECLARED_SETTINGS if self.built_in else declared_settings()
        if self.key in known and known[self.key].built_in:
            raise ValueError(f"The setting {self.key} is declared twice: it is built in")
        DECLARED_SETTINGS[self.key] = self

    def parse(self, text: str) -> T:
        """Return the value that the text stands for, or raise a UserError."""
        raise NotImplementedError

    def format(self, value: T) -> str:
        """Return the value as it is written in a URL."""
        return str(value)

    def describe(self, value: T) -> str:
        """Return the value in words, for notes under figures."""
        return self.format(value)

    def refuse(self, text: str, valid: str) -> UserError:
        """Return the error for an invalid value. `valid` describes the valid ones."""
        return UserError(f"“{text[:80]}” is not valid for {self.key}. Valid values: {valid}.")


@dataclass(frozen=True, eq=False)
class Text(Setting[str]):
    """A setting of free text. `check` raises a UserError if the text is not well formed."""

    check: Callable[[str], object] | None = None

    def parse(self, text: str) -> str:
        if self.check:
            self.check(text)
        return text


@dataclass(frozen=True, eq=False)
class Choice(Setting[str]):
    """A setting that takes one key of `choices`, which maps each key to its label."""

    choices: Mapping[str, str]

    def parse(self, text: str) -> str:
        choice = matching_key(text.lower(), self.choices)
        if choice not in self.choices:
            raise unknown_value_error(self.key, text, map(us_spelling, self.choices))
        return choice

    def describe(self, value: str) -> str:
        return self.choices[value]


@dataclass(frozen=True, eq=False)
class Several(Setting[tuple[str, ...]]):
    """A setting that takes a comma-separated list. Without `choices`, its reader checks items."""

    choices: Mapping[str, str] = field(default_factory=dict)

    def parse(self, text: str) -> tuple[str, ...]:
        given = (item.strip() for item in text.split(",") if item.strip())
        items = tuple(dict.fromkeys(matching_key(item, self.choices) for item in given))
        for item in items:
            if self.choices and item not in self.choices:
                raise unknown_value_error(self.key, item, map(us_spelling, self.choices))
        return items

    def format(self, value: tuple[str, ...]) -> str:
        return ",".join(value)

    def describe(self, value: tuple[str, ...]) -> str:
        return ", ".join(self.choices.get(item, item) for item in value)


@dataclass(frozen=True, eq=False)
class Number(Setting[float]):
    """A setting that takes a number from `low` to `high`, inclusive."""

    low: float
    high: float
    step: float = 1
    whole: bool = False

    def parse(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not self.low <= value <= self.high or (self.whole and value % 1):
            kind = "a whole number" if self.whole else "a number"
            raise self.refuse(text, f"{kind} from {self.low:.12g} to {self.high:.12g}")
        return value

    def format(self, value: float) -> str:
        return f"{value:.12g}"

    def describe(self, value: float) -> str:
        return self.format(value)


@dataclass(frozen=True, eq=False)
class Switch(Setting[bool]):
    """A setting that is on or off."""

    def parse(self, text: str) -> bool:
        if text.lower() in ("true", "yes", "on", "1"):
            return True
        if text.lower() in ("false", "no", "off", "0"):
            return False
        raise self.refuse(text, "true, false")

    def format(self, value: bool) -> str:
        return "true" if value else "false"

    def describe(self, value: bool) -> str:
        return "yes" if value else "no"


STUDY = Text("study", "Study", "", scope="selection", built_in=True)
METHODS = Several("methods", "Methods", (), scope="selection", built_in=True)
ADD = Several("add", "Your data", (), scope="selection", per_study=True, built_in=True)


def declared_settings() -> Mapping[str, Setting[Any]]:
    """Return every built-in setting and those of the user's methods, by key.

    The declaring packages are imported first, so the result does not depend on earlier imports.
    """
    for package in DECLARING_PACKAGES:
        plugins.load(package)
    return DECLARED_SETTINGS


def is_built_in(key: str) -> bool:
    """Return whether the key is that of one of PopCompare's own settings."""
    return key in declared_settings() and DECLARED_SETTINGS[key].built_in


@dataclass(frozen=True)
class Settings:
    """A frozen configuration, which holds only the values that differ from the defaults.

    >>> Settings.from_query("methods=net,gross&study=us-2020&universe=total").to_query()
    'study=us-2020&methods=net,gross'
    """

    chosen: tuple[tuple[str, Any], ...] = ()
    readable: frozenset[str] | None = None
    """The keys that may be read, or None for all."""

    @classmethod
    def of(cls, **values: object) -> "Settings":
        """Return the settings with these values, given by key as in a URL."""
        return cls().replace(**values)

    @classmethod
    def from_query(cls, query: str) -> "Settings":
        """Return the settings that a URL's query string gives."""
        return cls.from_pairs(parse_qsl(query.removeprefix("?")))

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> "Settings":
        """Parse (key, text) pairs into settings. Later pairs win; empty text is the default."""
        known = declared_settings()
        values = {}
        for given_key, text in pairs:
            key = matching_key(given_key, known)
            if key not in known:
                raise unknown_value_error("setting", key, sorted(known), most=200)
            setting = known[key]
            if len(text) > LONGEST_VALUE:
                raise setting.refuse(text, f"at most {LONGEST_VALUE:,} characters")
            values[key] = setting.parse(text.strip()) if text.strip() else setting.default
            # Two of a user's methods may give one key different defaults, so its value is kept.
            if values[key] == setting.default and (setting.built_in or not text.strip()):
                del values[key]
        order = sorted(values, key=lambda key: (key != STUDY.key, key != METHODS.key, key))
        return cls(tuple((key, values[key]) for key in order))

    def __getitem__(self, setting: Setting[T]) -> T:
        if self.readable is not None and setting.key not in self.readable:
            # A cache key that missed this setting would serve stale results.
            raise KeyError(f"{setting.key} is read but not declared")
        value: T = dict(self.chosen).get(setting.key, setting.default)
        return value

    def pairs(self) -> list[tuple[str, str]]:
        """Return each chosen value as (key, text), as it is written in a URL."""
        return [(key, DECLARED_SETTINGS[key].format(value)) for key, value in self.chosen]

    def to_query(self) -> str:
        """Return the chosen values as a URL's query string."""
        return urlencode(self.pairs(), safe=",:")

    def replace(self, **values: object) -> "Settings":
        """Return a copy with other values, given as in a URL. None restores a default."""
        changes = [(key, _as_text(value)) for key, value in values.items()]
        return Settings.from_pairs([*self.pairs(), *changes])

    def only(self, settings: Iterable[Setting[Any]]) -> "Settings":
        """Return a copy in which reading any setting but these raises a KeyError."""
        keys = frozenset(setting.key for setting in settings)
        return Settings(tuple(pair for pair in self.chosen if pair[0] in keys), keys)

    def within(self, *scopes: Scope) -> "Settings":
        """Return a copy that keeps only the values of settings in these scopes."""
        return Settings(
            tuple(pair for pair in self.chosen if DECLARED_SETTINGS[pair[0]].scope in scopes)
        )

    def in_words(self) -> list[str]:
        """Return a phrase, "label: value", for each chosen value."""
        return [
            f"{DECLARED_SETTINGS[k].label}: {DECLARED_SETTINGS[k].describe(value)}"
            for k, value in self.chosen
        ]


def _as_text(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, value))
    return "" if value is None else str(value)
