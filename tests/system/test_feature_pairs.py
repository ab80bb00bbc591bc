"""A seeded sweep over every pair of features, on real data.

No estimate is negative, or absurd beside the official one without a warning, and whatever is
controlled adds up.
"""

import functools
import itertools
import random

import numpy as np
import pandas as pd
import pytest

from core import engine
from core.arrays import group_totals
from core.errors import UserError
from core.methods import registry
from core.methods.control import ADJUSTMENT, takes_control
from core.settings import Settings
from core.studies import catalog
from core.studies.hierarchy import hierarchy_of
from core.uploads import attachments
from core.uploads.reading_options import Options

FEATURES = {
    "study": ["us-2010", "us-2020", "us-current", "places-2010", "places-2020", "places-current"],
    "method": [
        "blend", "net", "multiregional", "housing-unit", "irs-ratio", "ratio-correlation",
        "county-share", "shift", "no-change",
    ],
    "control": ["none", "nation", "state", "county"],
    "universe": ["total", "household"],
    "attached": ["nothing", "county totals", "state totals", "thousands", "state projection"],
}  # fmt: skip
SCALES = {"county totals": 1.02, "state totals": 0.99, "thousands": 0.001, "state projection": 1.01}
ABSURD_RATIO, SMALLEST_JUDGED = 2, 20_000


def can_meet(case):
    """Cities have no IRS data or group quarters, and counties lie in no county."""
    if case["study"].startswith("places"):
        by_irs = case["method"] in ("net", "multiregional", "irs-ratio", "ratio-correlation")
        has_earlier_count = (case["study"], case["method"]) != ("places-2010", "shift")
        return not by_irs and case["universe"] == "total" and has_earlier_count
    return not {"county", "county totals", "county-share"} & set(case.values())


def pairs_in(case):
    return set(itertools.combinations(case.items(), 2))


def cases_covering_every_pair():
    cases = [dict(zip(FEATURES, row, strict=True)) for row in itertools.product(*FEATURES.values())]
    cases = list(filter(can_meet, cases))
    random.Random(19).shuffle(cases)
    pairs, chosen = list(map(pairs_in, cases)), []
    uncovered = set().union(*pairs)
    while uncovered:
        best = max(range(len(cases)), key=lambda n: len(pairs[n] & uncovered))
        chosen.append(cases[best])
        uncovered -= pairs[best]
    return sorted(chosen, key=lambda case: (case["study"], case["attached"]))


def official_totals(study, level):
    """By code, from the study's own series and not through the control's arithmetic."""
    inputs = study.inputs
    if counties := inputs.counties:
        areas, people = counties.areas, counties.series["official_population"].at(inputs.target)
    else:
        areas, people = inputs.areas, inputs.official[-1]
    groups = {"county": areas.codes, "state": areas.states, "nation": np.zeros(len(areas))}
    return pd.Series(people).groupby(groups[level]).sum()


@functools.lru_cache(1)
def study_with(study_id, attached):
    study = catalog.open_study(Settings.of(study=study_id))
    if attached == "nothing":
        return study
    level = "county" if attached == "county totals" else "state"
    variable = "state_projection" if attached == "state projection" else f"{level}_total"
    totals = (official_totals(study, level) * SCALES[attached]).round(3).rename(variable)
    text = totals.rename_axis(level).reset_index().assign(year=study.inputs.target).to_csv(index=False)  # fmt: skip
    options = Options(decimal="point")
    attachment, _ = attachments.read("indicators", "a.csv", text.encode(), study, options)
    return attachments.attach(study, attachment)


def controlled_sums(results, id, level):
    """The method's areas by group, with the balances that their scaling implies."""
    estimate, hierarchy = results.estimates[id], hierarchy_of(results.study.inputs)
    before = hierarchy.split(estimate.path - estimate.components[ADJUSTMENT])[-1]
    groups = hierarchy.groups(level)
    whole = ~hierarchy.is_balance & (group_totals(np.ones(len(groups)), hierarchy.area) == 1)
    factors = pd.Series(np.where(whole & (before > 0), estimate.final[hierarchy.area], np.nan))
    factors = (factors / pd.Series(before)).groupby(groups)
    assert (factors.max() - factors.min()).max() < 1e-6, "a total's areas are scaled alike"
    sums = pd.Series(before).groupby(groups).sum(skipna=False) * factors.mean()
    return sums.to_numpy()


def check_sums(results, id, level, attached):
    expected = official_totals(catalog.open_study(results.settings), level)
    if attached == "county totals" or (attached.endswith(("totals", "thousands")) and level != "county"):  # fmt: skip
        expected = expected * SCALES[attached]
    sums = controlled_sums(results, id, level)
    known = np.isfinite(sums)
    np.testing.assert_allclose(sums[known], expected.to_numpy()[known], rtol=1e-4)
    return known.mean()


@pytest.mark.parametrize("case", cases_covering_every_pair(), ids=lambda c: " ".join(c.values()))
def test_two_features_together(real_places, real_households, case):
    study, id, level = study_with(case["study"], case["attached"]), case["method"], case["control"]
    settings = Settings.of(
        study=case["study"], methods=[id, "bureau"], control=level, universe=case["universe"]
    )
    results = engine.run(study, settings)
    final, official = results.final(id), results.final("bureau")
    notes = " ".join(results.notes())
    assert not (results.paths[id] < 0).any()

    is_absurd = (final > ABSURD_RATIO * official) | (official > ABSURD_RATIO * final)
    is_flagged = np.any([np.zeros(len(final)), *results.flags().values()], axis=0)
    is_absurd &= official >= SMALLEST_JUDGED
    if registry.methods()[id].kind == "estimate":
        assert not study.areas.labels[is_absurd & ~is_flagged].tolist()
    if case["attached"] == "thousands":
        assert "is far below the official estimate" in notes
    else:  # a method may miss a boom, but not be wrong across the board
        assert is_absurd.sum() < 0.03 * (official >= SMALLEST_JUDGED).sum()

    if level != "none" and takes_control(results.methods[id]):
        check_sums(results, id, level, case["attached"])
    elif level != "none":
        assert f"“{results.methods[id].label}” and “Census Bureau” are not controlled" in notes


@pytest.mark.parametrize("level", ["nation", "state", "county"])
@pytest.mark.parametrize("study", ["places-2010", "places-2020", "places-current"])
def test_every_states_cities_under_every_control(real_places, study, level):
    methods = ["housing-unit", "county-share", "blend"]
    results = engine.compute(Settings.of(study=study, methods=[*methods, "bureau"], control=level))
    states = results.study.areas.states
    official = pd.Series(results.final("bureau")).groupby(states).sum()
    assert len(official) >= 50  # Hawaii has no place in 2000
    for id in methods:
        assert check_sums(results, id, level, "nothing") > 0.9
        ratios = pd.Series(results.final(id)).groupby(states).sum() / official
        assert ratios[(ratios - 1).abs() > 0.12].to_dict() == {}


def test_a_control_that_cannot_be_made_is_refused(real):
    with pytest.raises(UserError, match="areas that lie within counties"):
        engine.compute(Settings.of(study="us-2020", methods="blend,net", control="county"))
