import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from components import figures
from core import scenarios
from core.methods.components import MODELS
from core.scenarios import Scenario
from core.settings import Settings
from tests import support

changes = st.floats(-1, 2)


def project(scenario, model="multiregional", seed=0, until=2020):
    study = support.random_study(seed)
    return scenarios.project(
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
    births = support.random_study(0).inputs.by_step("births")[-3:].mean(axis=0)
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
