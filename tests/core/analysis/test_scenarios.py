from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from components import figures
from core.analysis import scenario_baseline, scenarios
from core.analysis.scenarios import Scenario
from core.errors import UserError
from core.methods.component_methods import MODELS
from core.settings import Settings
from core.studies.mean_named_flows import mean_flows
from tests import support

changes = st.floats(-1, 2)


def project(scenario, model="multiregional", seed=0, until=2020):
    study = support.random_study(seed)
    return scenarios.project_scenario(
        study.inputs, Settings(), model, study.truth["population"], until, scenario
    )


@given(
    scenario=st.builds(
        Scenario,
        changes,
        changes,
        changes,
        changes,
        changes,
        st.sets(st.integers(0, 6)).map(tuple),
        st.booleans(),
    ),
    model=st.sampled_from(list(MODELS)),
    seed=st.integers(0, 99),
)
def test_domestic_moves_create_nobody(scenario, model, seed):
    future = project(scenario, model, seed)
    np.testing.assert_allclose(
        future.arrivals.sum(axis=1), future.departures.sum(axis=1), atol=1e-6
    )
    np.testing.assert_allclose(
        np.diff(future.path.sum(axis=1)), future.change.sum(axis=1), atol=1e-6
    )
    assert min(future.path.min(), future.arrivals.min(), future.departures.min()) >= 0


@pytest.mark.parametrize("model", MODELS)
def test_a_change_in_flows_is_as_large_as_asked_in_its_first_year(model):
    alone = project(Scenario(), model)
    assert project(Scenario(inflow=0.5, chosen=(2,)), model).arrivals[0, 2] == pytest.approx(
        1.5 * alone.arrivals[0, 2]
    )
    assert project(Scenario(outflow=-0.2, chosen=(2,)), model).departures[0, 2] == pytest.approx(
        0.8 * alone.departures[0, 2]
    )


def test_births_change_everywhere_or_only_where_chosen():
    study = support.random_study(0)
    launch, count = study.inputs.at_launch("population"), study.truth["population"]
    rates = [
        study.inputs.by_step("births")[step] / (launch + (count - launch) * (step + 0.5) / 4)
        for step in (1, 2, 3)
    ]
    births = np.mean(rates, axis=0) * count
    alone = project(Scenario()).change[0]
    np.testing.assert_allclose(project(Scenario(births=0.1)).change[0] - alone, 0.1 * births)
    local = project(Scenario(births=0.1, chosen=(1,), everywhere=False)).change[0] - alone
    assert np.flatnonzero(local).tolist() == [1]


@pytest.mark.parametrize(("change", "sign"), [("outflow", 1), ("inflow", -1)])
def test_the_effect_spreads_to_connected_counties(real, change, sign):
    table = figures.make(
        "scenario-areas", support.view(f"study=us-current&places=06037&{change}=30&until=2030")
    ).table
    assert table["area"].iloc[0] == "06037"
    assert {"06059", "06071"} <= set(table["area"].iloc[1:4])
    assert np.sign(table["effect"].iloc[:4]).tolist() == [-sign, sign, sign, sign]


def test_a_year_that_is_repeated_or_missing_is_no_base_year():
    study = support.random_study(0)
    abroad = {2000: [10] * 7, 2001: [np.nan] + [30] * 6}
    inputs = support.with_series(study.inputs, international=abroad)
    base = scenario_baseline.choose_base_years(inputs, Settings())
    assumed = scenario_baseline.assumptions(inputs, Settings(), study.truth["population"], base)
    assert base.international == (2000, 2001)
    assert assumed.international.tolist() == [10] + [20] * 6
    assert np.flatnonzero(assumed.incomplete).tolist() == [0]
    with pytest.raises(UserError, match="from 2000 to 2001"):
        scenario_baseline.choose_base_years(inputs, Settings(), 2001, 2000)


def test_a_flow_is_averaged_over_the_years_that_measure_both_ends():
    # In 2001 area 0 is absent, area 1's own file is missing, and the flow from 3 to 2 is unnamed.
    first = 40 * (1 - np.eye(4))
    second = np.zeros((4, 4))
    second[2, 1] = second[3, 2] = 20
    totals = {2000: [200] * 4, 2001: [np.nan, np.nan, 200, 200]}
    inputs = support.inputs_of(2000, 2002, population={2000: [9] * 4}, irs_in=totals)
    inputs = replace(inputs, flows={2000: csr_array(first), 2001: csr_array(second)})
    assert mean_flows(inputs, [2000, 2001]).toarray().tolist() == [
        [0, 40, 40, 40],
        [40, 0, 40, 40],
        [40, 30, 0, 20],
        [40, 20, 30, 0],
    ]


def test_connecticuts_flows_are_not_halved(real):
    def partners(area):
        view = support.view(f"study=us-current&methods=net&area={area}")
        return figures.make("flows", view).table.set_index("area")

    assert partners("09190").loc["36119", "arrivals"] == 4364
    assert partners("36119").loc["09190", "departures"] == 4364


def test_the_assumptions_are_shown_and_follow_the_base_years(real):
    def assumed(kind, query=""):
        return figures.make(kind, support.view(f"study=us-current&methods=net&until=2030&{query}"))

    immigrants = assumed("scenario-assumptions").table.set_index("assumption").loc["Net immigrants"]
    assert immigrants["base_years"] == "2010-11 to 2024-25"
    assert 1.0e6 < immigrants["baseline"] < 1.2e6
    for kind in ("scenario-map", "scenario-areas", "scenario-path"):
        assert f"{immigrants['baseline']:,.0f} net immigrants" in assumed(kind).note
    by_county = assumed("scenario-map").table["international_a_year"]
    assert by_county.sum() == pytest.approx(immigrants["baseline"])
    recent = assumed("scenario-path", "base_from=2022").table
    assert recent["international_a_year"][0] == pytest.approx(2.12e6, rel=0.005)


def test_connecticut_moves_though_it_lacks_the_base_years(real):
    view = support.view("study=us-current&methods=net&state=CT&base_to=2019&until=2030")
    figure = figures.make("scenario-assumptions", view)
    assert (figure.table["baseline"] > 10_000).all()
    assert "missing for 9 counties" in figure.note


def test_the_household_universe_leaves_out_the_held_group_quarters():
    views = [
        support.view(f"study=simulated&until=2040&universe={u}") for u in ("total", "household")
    ]
    total, household = (figures.make("scenario-path", v).table["net_scenario"] for v in views)
    np.testing.assert_allclose(total - household, views[0].study.inputs.quarters[-1].sum())


@pytest.mark.parametrize("base", ["", "base_from=2010&base_to=2018"])
def test_assumptions_name_the_years_that_a_redrawn_state_has(real, base):
    view = support.view(f"study=us-current&state=CT&{base}")
    years = figures.make("scenario-assumptions", view).table.set_index("assumption")["base_years"]
    assert years["Net immigrants"] == "2020-21 to 2024-25"
    assert "net immigrants (2020-21 to 2024-25)" in figures.make("scenario-map", view).note
