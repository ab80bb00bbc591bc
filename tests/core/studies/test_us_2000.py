"""The study of the 1990s: its reference figures, what it lacks, and its guard."""

import numpy as np
import pytest

from components import figures
from core import engine
from core.errors import UserError
from core.evaluation import change_parts
from core.evaluation.selection_totals import Totals
from core.progress import ignore_progress
from core.settings import Settings
from core.sources import loading
from core.sources.downloading import second_copies
from core.studies import catalog, input_gaps
from core.studies.building import background_build
from core.studies.us import county_study
from tests import real_files, support

# From an independent computation: counties, MAPE, median APE and MALPE.
REFERENCE = {
    "net": (3141, 3.78, 2.72, -2.12),
    "gross": (3141, 5.11, 3.59, -1.74),
    "multiregional": (3141, 5.00, 3.42, -1.90),
    "housing-unit": (3138, 6.92, 5.06, -2.89),
    "bureau": (3141, 3.49, 2.55, -1.88),
    "no-change": (3141, 11.10, 9.02, -8.35),
}


@pytest.fixture
def study(real_1990s):
    return catalog.open_study(Settings.of(study="us-2000"))


@pytest.fixture
def build(real_1990s, monkeypatch):
    """Build the study without its map, from the real tables as `change` leaves them."""
    monkeypatch.setattr(county_study, "county_shapes", lambda *_: None)
    definition = catalog.definition_of("us-2000")
    tables = loading.load(definition.present(), ignore_progress)
    return lambda change: definition.build(change(tables), Settings())


def test_the_first_download_has_none_of_its_own_files():
    first = {name for d in background_build.default_studies() for name in d.required + d.optional}
    definition = catalog.definition_of("us-2000")
    assert first & {*definition.required, *definition.optional} == {
        "county2k.zip", "cencounts.csv", "co1999a.txt", "gz_2010_us_050_00_20m.zip",
    }  # fmt: skip


@pytest.mark.parametrize("method", REFERENCE)
def test_the_reference_figures(real_1990s, method):
    n, mape, medape, malpe = REFERENCE[method]
    row = support.results(f"study=us-2000&methods={method}").scores().iloc[0]
    assert row["n"] == n
    assert [row["mape"], row["medape"]] == pytest.approx([mape, medape], abs=0.05)
    assert row["malpe"] == pytest.approx(malpe, abs=0.1)


def test_the_publishers_totals(study):
    inputs = study.inputs
    assert inputs.at_launch("population").sum() == 248_790_925
    assert inputs.series["official_population"].row(1999.25).sum() == 272_690_813
    assert np.nansum(inputs.series["irs_stayers"].row(1999)) == 206_400_939
    assert study.truth["population"].sum() == 281_421_906


def test_the_irs_ratio_and_the_projections_run(real_1990s):
    scores = support.results("study=us-2000&methods=irs-ratio,line,expo,shift,composite").scores()
    assert (scores["n"] > 3100).all()
    assert (scores["mape"] < REFERENCE["no-change"][1]).all()


def test_the_published_components_add_up_to_the_bureaus_estimate(real_1990s):
    found = support.results("study=us-2000&methods=net,bureau&domestic=published")
    steady = ~found.study.inputs.series["official_population"].ends_in_a_shock
    np.testing.assert_allclose(found.final("net")[steady], found.final("bureau")[steady])


def test_mends_and_false_spikes_are_recorded(study):
    gaps = input_gaps.gap_table(study.inputs)
    spikes = {"13087", "42121", "51069", "51840"}
    assert set(gaps[gaps["note"].str.startswith(input_gaps.FALSE_IRS_SPIKE)]["area"]) == spikes
    mended = gaps[gaps["note"].str.startswith(input_gaps.MENDED_FROM_TOTALS)]["area"]
    # Copies of the file are damaged in different places.
    assert 0 < len(mended) < 10
    flags = support.results("study=us-2000&methods=net").flags()
    flagged = [areas for text, areas in flags.items() if "false spike" in text]
    assert set(study.areas.codes[np.any(flagged, axis=0)]) == spikes


def test_what_it_lacks_is_said_and_never_zero(study):
    assert not any(map(study.inputs.has, ("births", "deaths", "group_quarters", "households")))
    notes = " ".join(support.results("study=us-2000&methods=net").notes())
    assert "moves of federal employees" in notes
    assert "no group quarters" in notes
    ledger = figures.make("ledger", support.view("study=us-2000&methods=net")).table
    assert ledger["part"].tolist()[1:-1] == [
        "Natural change", "International migration", "Domestic migration",
    ]  # fmt: skip
    with pytest.raises(UserError, match="needs group quarters, which us-2000 does not have"):
        support.results("study=us-2000&universe=household").scores()


def test_the_housing_unit_method_is_split_into_units_and_people_per_unit(study):
    found = support.results("study=us-2000&methods=housing-unit")
    totals = Totals(found, study.areas.codes == "01001")
    parts = change_parts.by_housing_part(totals, "housing-unit")
    assert parts.index.tolist() == ["housing_units", "occupied_and_size", "population"]
    people, units = (study.inputs.at_launch(name)[0] for name in ("population", "housing_units"))
    new_units = study.truth["housing_units"][0] - units
    assert parts.loc["housing_units", "census"] == pytest.approx(new_units * people / units)
    assert parts.loc["occupied_and_size", "estimate"] == pytest.approx(0, abs=1e-6)


def test_no_name_has_a_footnote(study):
    assert [name for name in study.areas.names if "(" in name] == []


def test_only_clifton_forge_has_no_outline(study):
    assert study.areas.codes[np.diff(study.shapes.areas.shapes) == 0].tolist() == ["51560"]


def test_without_the_optional_files_the_bureau_is_still_scored(build):
    kept = ("99c8_00.txt", "county2k.zip", "gz_2010_us_050_00_20m.zip")
    study = build(lambda tables: {name: tables[name] for name in kept})
    assert engine.run(study, Settings.of(methods="bureau")).scores()["n"][0] == 3141
    for method, file in (("net", "1990to1991countymigration.zip"), ("line", "cencounts.csv")):
        with pytest.raises(UserError, match=file):
            engine.run(study, Settings.of(methods=method))


def test_no_count_of_2000_reaches_the_methods(study, build):
    altered = build(lambda tables: tables | {"county2k.zip": 2 * tables["county2k.zip"]})
    for name, count in study.truth.items():
        np.testing.assert_array_equal(altered.truth[name], 2 * count)
    assert altered.inputs.fingerprint == study.inputs.fingerprint


def test_the_listed_hash_is_that_of_the_1990_count():
    path = real_files.path_of("counties.zip")
    assert second_copies.copies_by_name()["counties.zip"].matches(path)
