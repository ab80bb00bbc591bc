"""Who makes a study's official estimates, in the forms that sentences need."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Office:
    """The names of the office that makes the official estimates.

    A simulation has an office of its own, so that invented estimates do not pass for the Bureau's.
    """

    label: str
    """For a legend or a heading: "Census Bureau"."""
    short_label: str
    """For a column or a formula: "Bureau"."""
    name: str
    """Within a sentence: "the Census Bureau"."""
    short_name: str
    """Within a sentence that needs it short: "the Bureau"."""


CENSUS_BUREAU = Office("Census Bureau", "Bureau", "the Census Bureau", "the Bureau")
SIMULATED_OFFICE = Office(
    "Simulated office", "Simulated office", "the simulated office", "the simulated office"
)
