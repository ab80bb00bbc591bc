"""The settings that make up a recipe for published estimates."""

import re

from core.settings import Choice, Several, Switch, Text

LONGEST_OFFICE = 120
TOTAL_FORM = re.compile(r"(\d{1,11}|\d{1,3}(?:[, _]\d{3}){1,3})(?:\.0*)?(?:@(\d{4}))?", re.ASCII)
"""A number of people, and perhaps the one year that it is for."""


def _check_year(text: str) -> None:
    if not re.fullmatch("[0-9]{4}", text):
        raise YEAR.refuse(text, "a year, such as 2024 for July 1, 2024")


def _check_total(text: str) -> None:
    found = TOTAL_FORM.fullmatch(text)
    if not found or not re.search("[1-9]", found[1]):
        raise TOTAL.refuse(text, "a whole number of people above zero, such as 23400000")


def _check_office(text: str) -> None:
    if len(text) > LONGEST_OFFICE or not text.isprintable():
        raise OFFICE.refuse(text, f"one line of at most {LONGEST_OFFICE} characters")


YEAR = Text("estimate_year", "Year", "", _check_year, scope="view", per_study=True, built_in=True)
COUNTY_METHODS = Several("county_methods", "Methods for counties", (), scope="view", built_in=True)
CITY_METHODS = Several("city_methods", "Methods for cities", (), scope="view", built_in=True)
COUNTY_WEIGHTS = Text("county_weights", "Weights for counties", "", scope="view", built_in=True)
CITY_WEIGHTS = Text("city_weights", "Weights for cities", "", scope="view", built_in=True)
CITIES = Switch("cities", "Publish cities too", True, scope="view", built_in=True)
CONTROL_TO = Choice(
    "control_to",
    "Control to",
    "state",
    {
        "state": "The official state total",
        "counties": "The official county totals",
        "none": "No official total",
    },
    help="Totals of your own take the place of the official ones.",
    scope="view",
    built_in=True,
)
TOTAL = Text("total", "Your state total", "", _check_total, scope="view", built_in=True)
COUNTY_TOTALS = Text("county_totals", "Your county totals", "", scope="view", built_in=True)
CORRECTIONS = Text("corrections", "Corrections", "", scope="view", built_in=True)
"""Like COUNTY_TOTALS, a packed table. Only a recipe unpacks it, so damage stops no other page."""
OFFICE = Text("office", "Office", "", _check_office, scope="view", built_in=True)

RECIPE_SETTINGS = (
    YEAR, COUNTY_METHODS, CITY_METHODS, COUNTY_WEIGHTS, CITY_WEIGHTS, CITIES, CONTROL_TO, TOTAL,
    COUNTY_TOTALS, CORRECTIONS, OFFICE,
)  # fmt: skip
