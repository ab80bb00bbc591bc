"""A recipe: every choice behind a publication, to and from an address or a small file."""

import base64
import json
import re
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

from core.errors import UserError
from core.evaluation.filters import STATE
from core.methods.control import CONTROL
from core.publishing.ledger import COLUMNS, Correction, parse_ledger, whole_people
from core.settings import ADD, DECLARED_SETTINGS, METHODS, STUDY, Settings
from core.studies import catalog
from core.studies.us.county_place_links import COUNTIES_OF, PLACES_OF
from core.uploads.files.sheets import decode
from core.view_settings.publishing import (
    CITIES,
    CORRECTIONS,
    COUNTY_TOTALS,
    RECIPE_SETTINGS,
    TOTAL,
    TOTAL_FORM,
)

CURRENT_STUDY = "us-current"
FILE_MARK, FILE_FORMAT = "popcompare_recipe", 1
LONGEST_QUERY = 3800
"""gunicorn takes request lines of 4,094 bytes, and a path needs some of them."""
HELD = "file-"
"""The start of the ids from `catalog.hold_attachment`."""
LONGEST_UNPACKED = 200_000
KEYS = frozenset(setting.key for setting in (STUDY, STATE, METHODS, ADD, *RECIPE_SETTINGS))
"""A recipe's keys, besides the settings of studies and methods."""
REPLACES = {
    "methods": ("county_methods", "county_weights", "mean_weights"),
    "county_methods": ("county_weights",),
    "city_methods": ("city_weights",),
}
"""The earlier choices that a later one for each key clears."""


class RecipeTooLongError(UserError):
    """The recipe is sound, but does not fit in an address."""


@dataclass(frozen=True)
class Totals:
    """An office's county totals: each county's code or name, with its people."""

    people: tuple[tuple[str, int], ...] = ()
    year: int | None = None
    """The one year that they are for, or None if they are for whichever is published."""


@dataclass(frozen=True)
class Recipe:
    """The settings of a publication, with its ledger and county totals unpacked."""

    settings: Settings = field(default_factory=Settings)
    corrections: tuple[Correction, ...] = ()
    county_totals: Totals = Totals()

    @classmethod
    def from_settings(cls, settings: Settings) -> "Recipe":
        """Return the recipe in an address's settings, ignoring those that are no part of one."""
        return cls().amended(**recipe_pairs(settings))

    def amended(self, **changes: object) -> "Recipe":
        """Return this recipe with a user's later choices, given by key as in an address.

        New methods take the place of the earlier ones and their weights. A new study clears the
        year and whatever else belonged to the earlier one.
        """
        settings, earlier = Settings.of(**changes), self.settings
        if foreign := [key for key in changes if not _is_recipe_key(key)]:
            raise UserError(
                f"{foreign[0]} is not used in publishing. A recipe takes the methods' settings,"
                f" and {', '.join(sorted(KEYS))}."
            )
        if settings[STUDY] not in ("", named_study(earlier)):
            earlier = without_per_study_settings(earlier)
        for key in changes.keys() & REPLACES:
            earlier = earlier.replace(**dict.fromkeys(REPLACES[key]))
        unpacked = {CORRECTIONS.key: None, COUNTY_TOTALS.key: None}
        recipe = replace(self, settings=earlier.replace(**changes | unpacked))
        try:
            if packed := settings[CORRECTIONS]:
                recipe = replace(recipe, corrections=parse_ledger(_unpack(packed)))
            if packed := settings[COUNTY_TOTALS]:
                year, *rows = _unpack(packed)
                recipe = replace(recipe, county_totals=_totals_from(rows, year))
        except (ValueError, TypeError, RecursionError, zlib.error) as error:
            raise UserError(
                "The corrections or county totals in this address are damaged. Copy the whole"
                " address, or open the saved recipe."
            ) from error
        return recipe

    def with_settings(self, **changes: object) -> "Recipe":
        """Return a copy with other settings, given by key as in an address."""
        return replace(self, settings=self.settings.replace(**changes))

    def without_held_files(self) -> "Recipe":
        """Return a copy without the attachments that lasted one run, which must be given again."""
        return self.with_settings(add=[id for id in self.settings[ADD] if not id.startswith(HELD)])

    @property
    def total(self) -> tuple[int | None, int | None]:
        """The office's state total and the one year that it is for. Each is None if not given."""
        found = TOTAL_FORM.fullmatch(self.settings[TOTAL])
        if not found:
            return None, None
        return int(re.sub(r"\D", "", found[1])), int(found[2]) if found[2] else None

    def to_settings(self) -> Settings:
        """Return the whole recipe as settings, or raise `RecipeTooLongError`."""
        packed, totals = {}, self.county_totals
        if self.corrections:
            packed[CORRECTIONS.key] = _pack([row.cells() for row in self.corrections])
        if totals.people:
            packed[COUNTY_TOTALS.key] = _pack([totals.year, *totals.people])
        length = len(self.settings.to_query()) + sum(len(f"&{k}={v}") for k, v in packed.items())
        if length > LONGEST_QUERY:
            raise _too_long()
        return self.settings.replace(**packed)

    def to_json(self) -> bytes:
        """Return the recipe as a file that people can read and edit."""
        content: dict[str, object] = {
            FILE_MARK: FILE_FORMAT,
            "settings": dict(self.settings.pairs()),
            "corrections": [
                dict(zip(COLUMNS, row.cells(), strict=True)) for row in self.corrections
            ],
        }
        if self.county_totals.people:
            content["county_totals"] = dict(self.county_totals.people)
            content["county_totals_year"] = self.county_totals.year
        return f"{json.dumps(content, indent=1, ensure_ascii=False)}\n".encode()

    @classmethod
    def from_json(cls, name: str, data: bytes) -> "Recipe":
        """Return the recipe in a file that `to_json` wrote."""
        try:
            content = json.loads(decode(name, data))
            if content[FILE_MARK] > FILE_FORMAT:
                raise UserError(f"{name} is from a newer PopCompare. Upgrade to read it.")
            rows = [[row.get(key) for key in COLUMNS] for row in content.get("corrections", [])]
            totals = content.get("county_totals", {}).items()
            return replace(
                cls.from_settings(Settings.of(**content["settings"])),
                corrections=parse_ledger(rows),
                county_totals=_totals_from(totals, content.get("county_totals_year")),
            )
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise UserError(f"{name} is not a saved recipe, or is damaged{where}.") from error


def recipe_pairs(settings: Settings) -> dict[str, str]:
    """Return the text, by key, of those of the settings that are part of a recipe."""
    return {key: text for key, text in settings.pairs() if _is_recipe_key(key)}


def _is_recipe_key(key: str) -> bool:
    """Return whether a declared setting can be part of a recipe, which has its own control."""
    return key in KEYS or (
        DECLARED_SETTINGS[key].scope in ("study", "method") and key != CONTROL.key
    )


def without_per_study_settings(settings: Settings) -> Settings:
    """Return the settings less those that name one study's years, areas or attachments."""
    keys = [key for key, _ in settings.chosen if DECLARED_SETTINGS[key].per_study]
    return settings.replace(**dict.fromkeys(keys))


def named_study(settings: Settings) -> str:
    """Return the id of the recipe's study: by default the current one, or its stand-in."""
    return settings[STUDY] or catalog.study_or_stand_in(CURRENT_STUDY)


def study_ids(settings: Settings) -> tuple[str, str]:
    """Return the ids of the recipe's study and of its study of places, opening neither.

    The second is blank if there is none, its files are missing, or cities are not wanted.
    """
    named = named_study(settings)
    counties = COUNTIES_OF.get(named, named)
    places = PLACES_OF.get(counties, "") if settings[CITIES] else ""
    if places and places != named and catalog.definition_of(places).missing():
        places = ""
    return counties, places


def _totals_from(rows: Any, year: Any) -> Totals:
    people = tuple((str(area), whole_people(str(number))) for area, number in rows)
    return Totals(people, None if year is None else int(year))


def _too_long() -> RecipeTooLongError:
    return RecipeTooLongError(
        f"The corrections and county totals do not fit in an address of {LONGEST_QUERY:,}"
        " characters. Shorten the reasons, or run popcompare publish, which has no such limit."
    )


def _pack(rows: list[Any]) -> str:
    text = json.dumps(rows, separators=(",", ":"), ensure_ascii=False).encode()
    if len(text) > LONGEST_UNPACKED:
        raise _too_long()
    return base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip("=")


def _unpack(packed: str) -> Any:
    unpacker = zlib.decompressobj()
    text = unpacker.decompress(base64.urlsafe_b64decode(packed + "=="), LONGEST_UNPACKED)
    if not unpacker.eof:
        raise ValueError("cut short")
    return json.loads(text)
