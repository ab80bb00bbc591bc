"""The settings that choose what is in focus on a page, and in its charts and tables."""

from core.analysis.area_ranges import LEVELS
from core.evaluation.groupings import GROUPINGS, TRAITS
from core.evaluation.measures import MEASURES
from core.replication import migration_study, smith_1987, smith_cody, tang
from core.settings import Choice, Several, Switch, Text

METHOD = Text("method", "Method shown", "", scope="view", built_in=True)
AREA = Text("area", "Area", "", scope="view", per_study=True, built_in=True)
COLLECTED_REPORT = Text("report", "Collected report", "", scope="view", built_in=True)
"""A packed `Collection`. Only its page and its files unpack it, so damage stops no other."""
AS_TABLE = Several("as_table", "Figures shown as tables", (), scope="view", built_in=True)
"""The kinds of the charts and maps that a page shows as tables."""
TOPIC = Text("topic", "Open topic", "", scope="view", built_in=True)
"""The key of the topic that is open under a page's main figures. Any other opens none."""
GROUPING = Choice(
    "group_by",
    "Group by",
    "size",
    {key: GROUPINGS[key] for key in ("size", "growth", "base-growth", "state", "region")}
    | {key: GROUPINGS[key] for key in ("coverage", *TRAITS)},
    scope="view",
    built_in=True,
)
GROWTH_KIND = Choice(
    "growth_kind",
    "Growth",
    "growth",
    {
        "growth": "Over the period (known afterward)",
        "base-growth": "Before the starting census (known in advance)",
    },
    scope="view",
    built_in=True,
)
ERROR_UNIT = Choice(
    "miss_in",
    "Largest in",
    "percent",
    {"percent": "Percent", "persons": "Persons"},
    scope="view",
    built_in=True,
)
PIN = Text("pin", "Pinned configuration", "", scope="view", built_in=True)
CHANGE = Choice(
    "change",
    "Map shows",
    "estimate",
    {"estimate": "Change in the estimate", "error": "Change in accuracy"},
    scope="view",
    built_in=True,
)
LEVEL = Choice(
    "level",
    "Range",
    "90",
    {str(level): f"{level}%" for level in LEVELS},
    scope="view",
    built_in=True,
)
MEASURE = Choice(
    "measure",
    "Measure",
    "auto",
    {"auto": "The one that ranks this study's methods"} | {k: m.label for k, m in MEASURES.items()},
    scope="view",
    built_in=True,
)
PAPERS = {p.id: p for p in (migration_study.PAPER, smith_1987.PAPER, smith_cody.PAPER, tang.PAPER)}
REPLICATE = Choice(
    "replicate",
    "Paper",
    "migration-study",
    {id: p.name for id, p in PAPERS.items()},
    scope="view",
    built_in=True,
)
LIST_PLACES = Switch(
    "list_places", "Build the study of places to list them", False, scope="view", built_in=True
)

UPLOAD_KIND = Choice(
    "bring",
    "What are you bringing?",
    "estimates",
    {"estimates": "Estimates", "indicators": "Indicators", "study": "A whole study"},
    scope="view",
    built_in=True,
)
