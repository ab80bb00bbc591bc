"""The filters that select areas. Methods still run on all areas, since areas trade migrants."""

from functools import partial

import numpy as np

from core.arrays import Mask
from core.evaluation import groupings
from core.evaluation.size_and_growth_classes import Span
from core.settings import Settings, Switch, Text
from core.studies.study import BOUNDARY_CHANGED, Study

STATE = Text("state", "State", "", scope="selection", built_in=True)
REGION = Text("region", "Region", "", scope="selection", built_in=True)
SIZE = Text("size", "Size", "", partial(Span.parse, key="size"), scope="selection", built_in=True)
GROWTH = Text(
    "growth", "Growth", "", partial(Span.parse, key="growth"), scope="selection", built_in=True
)
FILTERS = (STATE, REGION, SIZE, GROWTH)
EXCLUDE_CHANGED = Switch(
    "exclude_changed",
    "Leave out areas whose boundaries changed",
    False,
    help="Areas that merged, split or were redrawn during the study period.",
    scope="scoring",
    section="Scoring",
    built_in=True,
)


def chosen_groups(study: Study, settings: Settings) -> dict[str, groupings.Group]:
    """Return the group that each filter in use selects, by the filter's key."""
    return {
        setting.key: groupings.group_of(setting.key, settings[setting], study, settings)
        for setting in FILTERS
        if settings[setting]
    }


def selected_areas(study: Study, settings: Settings) -> Mask:
    """Return which areas pass every filter."""
    keep = np.ones(len(study.areas), bool)
    for group in chosen_groups(study, settings).values():
        keep &= group.members
    return keep & ~study.inputs.mark(BOUNDARY_CHANGED) if settings[EXCLUDE_CHANGED] else keep
