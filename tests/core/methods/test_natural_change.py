"""A study that has natural change in place of births and deaths."""

from dataclasses import replace

import numpy as np
import pytest

from core.analysis import scenarios
from core.analysis.scenarios import Scenario
from core.errors import UserError
from core.methods import registry
from core.methods.component_methods import MODELS
from core.settings import Settings
from core.studies.study import Series
from core.uploads.reading_options import Options
from core.uploads.study import study_export, study_import
from tests import support

APART = support.random_study(0)


def with_natural_change(study):
    series = dict(study.inputs.series)
    births, deaths = series.pop("births"), series.pop("deaths")
    series["natural_change"] = Series(births.times, births.values - deaths.values)
    return replace(study, inputs=replace(study.inputs, series=series))


TOGETHER = with_natural_change(APART)


def project(study, scenario):
    start = study.truth["population"]
    return scenarios.project_scenario(study.inputs, Settings(), "gross", start, 2010, scenario)


@pytest.mark.parametrize("method", MODELS)
def test_the_estimate_is_the_same_and_shows_no_split(method):
    together = support.run_method(method, TOGETHER.inputs)
    np.testing.assert_allclose(together.path, support.run_method(method, APART.inputs).path)
    assert {"births", "deaths", "natural_change"} & {*together.components} == {"natural_change"}


def test_a_method_that_reads_births_is_unavailable():
    assert "births" in registry.methods()["push-pull"].unavailable(TOGETHER.inputs, Settings())


def test_births_and_deaths_take_its_place_only_where_both_are_given():
    times = APART.inputs.series["births"].times
    first_area = np.where(np.arange(len(APART.areas)) == 0, 1, np.nan)
    inputs = support.with_series(
        TOGETHER.inputs,
        births=dict.fromkeys(times, 30 * first_area),
        deaths=dict.fromkeys(times, 10 * first_area),
    )
    estimate = support.run_method("net", inputs)
    natural = estimate.components["natural_change"]
    assert (natural[:, 0] == 20).all()
    np.testing.assert_array_equal(natural[:, 1:], TOGETHER.inputs.by_step("natural_change")[:, 1:])
    assert "Natural change is used only where births or deaths are not given." in estimate.notes


def test_a_what_if_is_the_same_and_shows_no_split():
    scenario = Scenario(international=0.5, inflow=0.2, chosen=(1,))
    future = project(TOGETHER, scenario)
    np.testing.assert_allclose(future.path, project(APART, scenario).path)
    assert list(scenarios.yearly_components(future, 0)) == [
        "natural_change", "international", "arrivals", "departures",
    ]  # fmt: skip


@pytest.mark.parametrize("scenario", [Scenario(births=0.1), Scenario(deaths=-0.1)])
def test_a_what_if_cannot_change_births_or_deaths(scenario):
    with pytest.raises(UserError, match="only natural change"):
        project(TOGETHER, scenario)


def test_it_survives_export_and_import():
    again, _ = study_import.read_study({"s.zip": study_export.study_zip(TOGETHER)}, Options())
    assert not again.inputs.has("births")
    np.testing.assert_allclose(again.inputs.natural_change, APART.inputs.natural_change, atol=0.01)
