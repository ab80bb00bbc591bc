"""What the Publish page has in view. Neither setting is part of a recipe."""

from core.settings import Choice, Text

STEP = Choice(
    "publish_step",
    "Step",
    "choose",
    {step: step.capitalize() for step in ("choose", "control", "correct", "review", "publish")},
    scope="view",
    built_in=True,
)
TRACE = Text("trace", "Trace a figure", "", scope="view", per_study=True, built_in=True)
