"""The settings that define a what-if scenario."""

import re

from core.settings import Choice, Number, Several, Text


def _percent_change_setting(key: str, label: str) -> Number:
    return Number(key, f"{label} (% change)", 0, -100, 200, 5, scope="view", built_in=True)


VITAL_CHANGES = (
    _percent_change_setting("births", "Births"),
    _percent_change_setting("deaths", "Deaths"),
    _percent_change_setting("international", "International migration"),
)
FLOW_CHANGES = (
    _percent_change_setting("inflow", "Moves in"),
    _percent_change_setting("outflow", "Moves out"),
)
PLACES = Several("places", "Chosen areas", (), scope="view", per_study=True, built_in=True)
APPLY_TO = Choice(
    "apply_to",
    "Change those three",
    "all",
    {"all": "Everywhere", "chosen": "Only in the chosen areas"},
    scope="view",
    built_in=True,
)
UNTIL = Choice(
    "until",
    "Until",
    "2040",
    {year: year for year in ("2030", "2040", "2050")},
    scope="view",
    built_in=True,
)
MODEL = Choice(
    "model",
    "Model",
    "multiregional",
    {"multiregional": "Multiregional", "gross": "Gross migration", "net": "Net migration"},
    scope="view",
    built_in=True,
)


def _base_year_setting(key: str, label: str) -> Text:
    def check(text: str) -> None:
        if not re.fullmatch("[0-9]{4}", text):
            raise setting.refuse(text, "a year, such as 2015 for April 2015 to April 2016")

    setting = Text(key, label, "", check, scope="view", per_study=True, built_in=True)
    return setting


BASE_FROM = _base_year_setting("base_from", "First base year")
BASE_TO = _base_year_setting("base_to", "Last base year")
VITAL_RATES = Choice(
    "vital_rates",
    "Birth and death rates of",
    "latest",
    {"latest": "The last 3 base years", "all": "All base years"},
    scope="view",
    built_in=True,
)
