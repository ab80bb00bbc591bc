"""Each technique of the housing-unit method, on a case worked out independently."""

from dataclasses import replace

import numpy as np
import pytest

from components import figures
from core.errors import UserError
from core.evaluation import housing_errors
from core.methods import registry
from core.settings import Settings
from core.studies.study import About, Study
from tests import support
from tests.support import run_method, with_series

# One area, 2000 to 2002. In 2000: 1,000 people in 400 households (2.5 each), and 100 in quarters.
TOWN = support.inputs_of(
    2000,
    2002,
    population={1990: [1020], 2000: [1100]},
    group_quarters={1990: [60], 2000: [100], 2002: [130]},
    households={1990: [320], 2000: [400]},
    housing_units={2000: [500]},
    permits_single={1999: [0], 2000: [20], 2001: [20]},
    permits_multi={1999: [30], 2000: [30], 2001: [0]},
    official_housing_units={2000: [500], 2002: [525]},
    electric_customers={1990: [400], 2000: [400], 2002: [440]},
    homestead_exemptions={2000: [200], 2002: [230]},
    returns_stayers={2000: [270], 2001: [300]},
    returns_in_all={2000: [50], 2001: [36]},
    returns_out_all={2000: [30], 2001: [20]},
    facility_population={2000: [80], 2002: [95]},
    state_household_size={2000: [2.0], 2002: [1.9]},
)


def parts(inputs=TOWN, **settings):
    estimate = run_method("housing-unit", inputs, loss=0, **settings)
    return {name: values[-1, 0] for name, values in estimate.components.items()} | {
        "population": estimate.final[0]
    }


@pytest.mark.parametrize(
    ("technique", "households"),
    [
        ("permits", 600 * 0.8),
        ("official-units", 525 * 0.8),
        ("electric", 440),
        ("electric-trend", 440 * (1.0 + 0.2 * (1.0 - 0.8))),
        ("homestead", 230 * 2),
        ("irs-returns", 400 * 336 / 300),
        ("constant", 400),
        ("trend", 400 + 0.2 * 80),
        ("permits,electric,homestead", (480 + 440 + 460) / 3),
    ],
)
def test_households(technique, households):
    found = parts(households=technique)
    assert (found["households"], found["population"]) == pytest.approx(
        (households, households * 2.5 + 130)
    )


BY_TYPE = with_series(
    TOWN,
    **{name: {2000: [value]} for name, value in {
        "single_units": 400, "multi_units": 100, "single_households": 340, "multi_households": 60,
        "single_household_size": 2.65, "multi_household_size": 1.65,
    }.items()},
)  # fmt: skip


def test_occupancy_and_size_by_structure_type():
    single, multi = 440 * 0.85, 160 * 0.6
    found = parts(BY_TYPE, household_size="state-and-mix")
    assert found["households"] == pytest.approx(single + multi)
    assert found["household_size"] == pytest.approx(
        (single * 2.65 + multi * 1.65) / (single + multi) * 0.95
    )


@pytest.mark.parametrize(
    ("technique", "size"),
    [("constant", 2.5), ("trend", 2.5 - 0.2 * 0.5), ("state-and-mix", 2.5 * 0.95)],
)
def test_persons_per_household(technique, size):
    assert parts(household_size=technique)["household_size"] == pytest.approx(size)


def test_the_regression_recovers_a_known_law():
    rng = np.random.default_rng(0)
    homes = np.full(30, 100.0)
    births = {year: rng.uniform(2, 6, 30) for year in (1990, 1999, 2000, 2009)}
    size = 2.5 - 0.1 + 4 * (births[1999] - births[1990]) / homes
    inputs = support.inputs_of(
        2000,
        2010,
        population={1990: homes * 2.5, 2000: homes * size},
        households={1990: homes, 2000: homes},
        births=births,
    )
    estimate = run_method(
        "housing-unit", inputs, households="constant", household_size="regression"
    )
    np.testing.assert_allclose(
        estimate.components["household_size"][-1],
        size - 0.1 + 4 * (births[2009] - births[2000]) / homes,
    )


@pytest.mark.parametrize(
    ("technique", "people"),
    [("official", 130), ("constant", 100), ("share", 120), ("facilities", 115)],
)
def test_group_quarters(technique, people):
    assert parts(group_quarters=technique)["population"] == pytest.approx(1200 + people)


def test_overrides_touch_one_area_and_flag_it():
    assert parts(overrides="000:households=electric; 000:household_size=3; 000:group_quarters=7")[
        "population"
    ] == pytest.approx(440 * 3 + 7)
    inputs = support.random_study(0).inputs
    plain, changed = (
        run_method("housing-unit", inputs, overrides=text)
        for text in ("", "002:households=constant")
    )
    assert np.flatnonzero(plain.final != changed.final).tolist() == [2]
    assert np.flatnonzero(changed.flags["Households: set by hand"]).tolist() == [2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nonsense", "AREA:PART=TECHNIQUE"),
        ("000:rooms=3", "households, household_size"),
        ("000:households=-4", "or a number"),
        ("999:households=4", "area “999”"),
    ],
)
def test_bad_overrides(text, message):
    with pytest.raises(UserError, match=message):
        parts(overrides=text)


def test_a_missing_input_is_named_and_a_missing_value_is_not_zero():
    method, inputs = registry.methods()["housing-unit"], support.random_study(0, count=2).inputs
    assert (
        method.unavailable(inputs, Settings.of(households="electric"))
        == "it needs residential electric customers"
    )
    partly = with_series(inputs, electric_customers={2000: [10, np.nan], 2004: [11, np.nan]})
    assert np.isnan(run_method("housing-unit", partly, households="electric").final).tolist() == [
        False,
        True,
    ]
    assert (
        run_method("housing-unit", partly, households="electric,permits").final[1]
        == run_method("housing-unit", partly).final[1]
    )


def test_towns_are_controlled_to_their_county():
    inputs = support.inputs_of(
        parents=["A", "A", "B"],
        population={2000: [100, 300, 50]},
        county_total={2001: [440, 440, np.nan]},
    )
    estimate = run_method("housing-unit", inputs, households="constant", control="county")
    assert estimate.final.tolist() == pytest.approx([110, 330, 50])
    assert estimate.flags["There is no total to control it to"].tolist() == [False, False, True]


def test_error_by_part_and_one_part_at_a_time():
    truth = {
        name: np.array([value], float)
        for name, value in {"population": 1300, "households": 500, "group_quarters": 100}.items()
    }
    study, everything = Study(About("t", "T", "T"), TOWN, truth), np.array([True])
    estimate = run_method("housing-unit", TOWN, loss=0)
    assert housing_errors.by_part(study, estimate, everything)["malpe"].tolist() == pytest.approx(
        [-4, 100 * 0.1 / 2.4, 30]
    )
    alone = housing_errors.one_part_at_a_time(study, estimate, everything)["malpe"]
    assert alone.tolist() == pytest.approx(
        [100 * miss / 1300 for miss in (-20 * 2.4, 500 * 0.1, 30)]
    )
    with pytest.raises(UserError, match="households at both censuses"):
        housing_errors.counted_parts(replace(study, truth={"population": truth["population"]}))
    with pytest.raises(UserError, match="needs a census at the estimate date"):
        housing_errors.counted_parts(replace(study, truth={}))


def test_the_irs_ratio_and_its_carrying_forward():
    inputs = with_series(
        TOWN, irs_stayers={2000: [700]}, irs_in_all={2000: [180]}, irs_out_all={2000: [100]}
    )
    assert run_method("irs-ratio", inputs).path[:, 0].tolist() == pytest.approx(
        [1100, 1100 + 115, 1210 + 130]
    )


def test_the_simulated_study_runs_every_technique_that_has_its_records():
    for kind, count in (("households", 8), ("household-size", 4), ("group-quarters", 4)):
        table = figures.make(f"techniques-{kind}", support.view("study=simulated")).table
        assert (len(table), table["mape"].between(0, 15).all()) == (count, True)
