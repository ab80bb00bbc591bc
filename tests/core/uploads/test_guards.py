"""Two properties, over every variable, method and technique.

Data attached to one area moves no other, and nothing counted at the target moves an estimate.
"""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from core import engine
from core.methods import housing_unit, registry
from core.progress import ignore_progress
from core.settings import Settings
from core.sources import loading
from core.sources.manifest import api_name
from core.studies import catalog, input_gaps
from core.studies.study import About, Inputs, Series, Study
from core.studies.us import county_study
from core.studies.variables import CENSUS_ONLY_VARIABLES, GRADES, VARIABLES
from core.uploads import attachments
from core.uploads.reading_options import Options
from core.uploads.study import study_export, study_import
from tests import support

COUNT, LAUNCH, TARGET = 25, 2000, 2005
SHARES = {
    "population": 1, "official_population": 1, "irs_stayers": 0.8, "returns_stayers": 0.4,
    "housing_units": 0.45, "official_housing_units": 0.45, "households": 0.4, "state_total": 12,
    "state_projection": 12, "county_total": 4, "population_65": 0.15, "medicare": 0.15,
}  # fmt: skip
SIZES = np.append(1e-7, np.random.default_rng(0).uniform(2e4, 3e4, COUNT - 1))
"""The first area is too small to show in any sum, so every method must leave the rest alone."""
AREAS = support.areas(
    COUNT,
    states=["ZZ"] + ["AA"] * 12 + ["BB"] * 12,
    parents=["Z"] + [f"C{n // 4}" for n in range(COUNT - 1)],
)
GROUPS = {name: (name,) for name in VARIABLES if name not in GRADES} | {
    "enrolment": GRADES,
    "irs": tuple(name for name in VARIABLES if name.startswith(("irs_", "returns_"))),
    "permits": input_gaps.PERMITS,
}
CONFIGURATIONS = [
    *(
        (id, {})
        for id, method in registry.methods().items()
        if not method.learning and id != "mean"  # an average only combines the others' results
    ),
    *(
        ("housing-unit", {key: technique})
        for key, part in housing_unit.PARTS.items()
        for technique in part.techniques
    ),
    ("housing-unit", {"lag_multi": 36}),
    ("net", {"domestic": "published"}),
    ("gross", {"smooth": 3, "foreign": True, "correct_coverage": True}),
    *(("net", {"control": level}) for level in ("nation", "state", "county")),
]


def invented(name, times, rng):
    values = SIZES * SHARES.get(name, 0.02) * rng.uniform(0.95, 1.05, (len(times), COUNT))
    if (level := VARIABLES[name].level) != "area":
        groups = AREAS.states if level == "state" else AREAS.parents
        _, first, group = np.unique(groups, return_index=True, return_inverse=True)
        values = values[:, first[group]]
    return Series(np.array(times, float), values)


@functools.cache
def whole_study(counted=True):
    """Every variable, each ending before the target so that it has to be carried on."""
    rng, series = np.random.default_rng(1), {}
    for name in VARIABLES:
        last = TARGET - (1 if name in GRADES else 3)
        series[name] = invented(
            name, [1990, LAUNCH] if name in CENSUS_ONLY_VARIABLES else range(1990, last + 1), rng
        )
    # The first area stays out of the regression's fit, in which size gives no weight.
    homes = series["households"].values.copy()
    homes[0, 0] = np.nan
    series["households"] = replace(series["households"], values=homes)
    moves = np.outer(SIZES, SIZES) * (1 - np.eye(COUNT)) / 1e8
    inputs = Inputs(
        AREAS, LAUNCH, TARGET, series, {year: csr_array(moves) for year in range(LAUNCH, 2003)}
    )
    truth = {
        name: invented(name, [TARGET], rng).values[0]
        for name in (*CENSUS_ONLY_VARIABLES, "group_quarters")
    }
    return Study(About("whole", "Whole", "Invented"), inputs, truth if counted else {})


@functools.cache
def parsed(number):
    id, values = CONFIGURATIONS[number]
    method = registry.methods()[id]
    return method, Settings.of(**values).only(method.settings)


def estimates(study):
    found = {}
    for number, configuration in enumerate(CONFIGURATIONS):
        method, settings = parsed(number)
        if not method.unavailable(study.inputs, settings):
            found[str(configuration)] = method.run(study.inputs, settings)
    return found


@functools.cache
def whole_estimates(counted):
    return estimates(whole_study(counted))


def with_first_areas(study, names, times, rng):
    series = {name: invented(name, times, rng) for name in names}
    first = {name: Series(s.times, s.values[:, :1]) for name, s in series.items()}
    return attachments.attach(study, attachments.Attachment("mine", AREAS.codes[:1], first))


def of_the_rest(estimate):
    after = estimate.extrapolated_after
    flags = {text: areas[1:].tolist() for text, areas in estimate.flags.items() if areas[1:].any()}
    return flags, [np.inf] * (COUNT - 1) if after is None else after[1:].tolist()


def test_the_guards_reach_every_method_and_technique():
    found = whole_estimates(True)
    assert len(found) == len(CONFIGURATIONS)
    assert [key for key, estimate in found.items() if np.isnan(estimate.final[1:]).any()] == []


@pytest.mark.parametrize("group", GROUPS)
def test_data_attached_to_one_area_moves_no_other(group):
    seed = list(GROUPS).index(group)
    rng, counted = np.random.default_rng(seed), seed % 2 == 0 and group != "irs"
    study, names = whole_study(counted), GROUPS[group]
    times = [1985, rng.integers(1991, 2000), 2001, 2003, 2004]
    if VARIABLES[names[0]].timing == "stock":
        times = sorted([*times, 2001.25, 2004.75])
    changed = with_first_areas(study, names, times, rng)
    after = estimates(changed)
    for key, before in whole_estimates(counted).items():
        if group == "households" and "regression" in key:
            continue  # the area joins the fit, which is a national sum
        np.testing.assert_allclose(after[key].path[:, 1:], before.path[:, 1:], 1e-8, err_msg=key)
        assert of_the_rest(after[key]) == of_the_rest(before), key
    tables = [input_gaps.gap_table(s.inputs).query("area != '000'") for s in (study, changed)]
    assert tables[0].to_numpy().tolist() == tables[1].to_numpy().tolist()


@pytest.mark.parametrize("group", [group for group in GROUPS if group != "population"])
def test_a_variable_that_only_one_area_has_takes_no_estimate_from_another(group):
    study, names = whole_study(), GROUPS[group]
    kept = {name: series for name, series in study.inputs.series.items() if name not in names}
    study = replace(study, inputs=replace(study.inputs, series=kept))
    after = estimates(with_first_areas(study, names, range(1990, TARGET), np.random.default_rng(2)))
    for key, before in estimates(study).items():
        np.testing.assert_allclose(after[key].path[:, 1:], before.path[:, 1:], 1e-8, err_msg=key)


def imported(truth, arrangement):
    """The whole study as tables, with its count in one of the places where people put it."""
    tables = study_export.study_tables(replace(whole_study(), truth={}))
    counts = pd.DataFrame({"area": AREAS.codes} | truth)
    if arrangement == "census":
        tables["census"] = counts
    elif arrangement == "counts":
        tables["counts"] = counts.assign(year=TARGET)
    elif arrangement == "areas":
        tables["areas"] = tables["areas"].assign(**{f"{n}_{TARGET}": v for n, v in truth.items()})
    else:
        for name, values in truth.items():
            tables[name][str(TARGET)] = values
        if arrangement == "twice":
            tables["census"] = counts
    files = {f"{name}.csv": table.to_csv(index=False).encode() for name, table in tables.items()}
    return study_import.read_study(files, Options())[0]


@pytest.mark.parametrize("arrangement", ["census", "counts", "areas", "own tables", "twice"])
def test_no_count_at_the_target_reaches_an_imported_studys_methods(arrangement):
    rng, truth = np.random.default_rng(3), whole_study().truth
    altered = {name: count * rng.uniform(1.1, 2, COUNT) for name, count in truth.items()}
    one, other = imported(truth, arrangement), imported(altered, arrangement)
    assert one.inputs.fingerprint == other.inputs.fingerprint
    np.testing.assert_allclose(other.truth["group_quarters"], altered["group_quarters"])


@pytest.mark.parametrize(
    "names",
    [
        (*CENSUS_ONLY_VARIABLES, "group_quarters"),
        ("group_quarters",),
        ("official_population",),
        ("state_total",),
    ],
)
def test_no_count_at_the_target_is_attached(names):
    study = whole_study()
    people = study.truth["population"]
    counts = study.truth | {
        "official_population": people,
        "state_total": pd.Series(people).groupby(AREAS.states).transform("sum").to_numpy(),
    }
    series = {name: Series.of({TARGET: counts[name]}) for name in names}
    changed = attachments.attach(study, attachments.Attachment("count", AREAS.codes, series))
    assert replace(changed.inputs, cautions=(), last_irs_year=None).fingerprint == (
        study.inputs.fingerprint
    )
    assert "taken as the census count" in engine.run(changed, Settings()).notes()[0]


def test_no_count_at_the_target_reaches_a_simulated_studys_methods():
    """Other records follow the invented people; the counted variables must stop short of them."""
    study = catalog.open_study(Settings.of(study="simulated-towns"))
    for name, count in study.truth.items():
        assert (study.inputs.series[name].at(study.inputs.target) != count).mean() > 0.3, name


@pytest.mark.parametrize(
    ("id", "counts"),
    [
        ("us-2010", ("co-est00int-tot.csv", "co-est2020-alldata.csv", api_name(2010))),
        ("us-2020", ("CenPop2020_Mean_CO.txt", api_name(2020))),
    ],
)
def test_no_count_at_the_target_reaches_a_real_studys_methods(real, monkeypatch, id, counts):
    study, definition = catalog.open_study(Settings.of(study=id)), catalog.definition_of(id)
    tables = loading.load(definition.present(), ignore_progress)
    for name in tables.keys() & counts:
        tables[name] = tables[name].assign(**2 * tables[name].select_dtypes("number"))
    monkeypatch.setattr(county_study, "county_shapes", lambda *_: None)  # slow, and no input
    altered = definition.build(tables, Settings())
    np.testing.assert_array_equal(altered.truth["population"], 2 * study.truth["population"])
    assert altered.inputs.arrays().keys() == study.inputs.arrays().keys()
    for name, values in study.inputs.arrays().items():
        np.testing.assert_array_equal(altered.inputs.arrays()[name], values, name)
