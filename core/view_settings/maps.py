"""The settings that choose what a map shows."""

from core.settings import Choice, Several, Text

QUANTITIES = {
    "error": "Percent error",
    "persons": "Error in persons",
    "estimate": "The estimate",
    "estimated-growth": "Estimated growth",
    "growth": "Growth",
    "closest": "The closest method",
    "spread": "Spread of the methods",
    "difference": "Difference of two methods",
    "coverage": "IRS coverage",
}
SHOW = Choice(
    "show",
    "Map shows",
    "auto",
    {"auto": "Default for this study"} | QUANTITIES,
    scope="view",
    built_in=True,
)
BESIDE = Several("beside", "Side by side with", (), scope="view", built_in=True)
VERSUS = Text("versus", "Compared with", "", scope="view", built_in=True)
YEAR = Text("year", "Year", "", scope="view", per_study=True, built_in=True)
GREATEST_ZOOM = 40


def parse_zoom(text: str) -> tuple[float, float, float]:
    """Return the factor and center (x, y) of a zoom such as `4,0.5,0.5`. Empty is no zoom."""
    try:
        times, x, y = map(float, (text or "1,0.5,0.5").split(","))
    except ValueError:
        times = x = y = 0
    if not (1 <= times <= GREATEST_ZOOM and 0 <= x <= 1 and 0 <= y <= 1):
        raise ZOOM.refuse(text, f"a factor from 1 to {GREATEST_ZOOM} and a center, as in 4,0.5,0.5")
    return times, x, y


ZOOM = Text("zoom", "Zoom", "", parse_zoom, scope="view", per_study=True, built_in=True)
PICK = Several("pick", "Selected areas", (), scope="view", per_study=True, built_in=True)
LABELS = Choice(
    "labels",
    "Labels on the map",
    "auto",
    {
        "auto": "Names where they help",
        "names": "Names",
        "values": "Names and values",
        "none": "No names",
    },
    scope="view",
    built_in=True,
)
FLOW_ZOOM = Text(
    "flow_zoom", "Zoom of the flow map", "", parse_zoom, scope="view", per_study=True, built_in=True
)
