"""The real files against figures from an independent implementation."""

import numpy as np
import pytest

from core import engine
from core.studies import input_gaps
from tests import support

pytestmark = pytest.mark.usefixtures("real")

REFERENCE = {
    "us-2010": {
        "net": (3.09, 2.04, 0.53, 7026, 2.10, 17.6, 4.6),
        "gross": (3.91, 2.96, 0.41, 8851, 2.86, 26.8, 5.8),
        "multiregional": (3.61, 2.64, 0.33, 7973, 2.62, 22.5, 5.5),
        "housing-unit": (5.65, 4.23, 1.85, 13187, 3.52, 42.5, 15.2),
        "bureau": (3.10, 2.18, -1.59, 7735, 2.02, 17.8, 3.5),
        "no-change": (8.43, 6.09, -3.68, 37209, 8.54, 57.3, 31.3),
    },
    "us-2020": {
        "net": (4.79, 3.17, 2.77, 13024, 3.03, 33.2, 11.2),
        "gross": (4.14, 2.99, 1.42, 13643, 3.21, 28.8, 6.8),
        "multiregional": (3.99, 2.82, 1.61, 14030, 3.18, 26.7, 6.7),
        "housing-unit": (4.81, 3.55, 1.47, 14369, 3.29, 34.8, 10.6),
        "bureau": (2.87, 1.79, 0.57, 7834, 1.75, 14.7, 3.9),
        "no-change": (6.84, 5.29, 0.15, 31789, 6.22, 52.6, 22.5),
    },
}


@pytest.mark.parametrize("study", REFERENCE)
def test_evaluate_gives_the_reference_figures(study):
    table = support.command("evaluate", "--study", study, "-o", "-").table().set_index("method")
    for method, (mape, medape, malpe, rmse, tae, over_5, over_10) in REFERENCE[study].items():
        row = table.loc[method]
        assert (row["group"], row["n"]) == ("all", 3143)
        assert row[["mape", "medape", "malpe", "tae"]].tolist() == pytest.approx(
            [mape, medape, malpe, tae], abs=0.03
        )
        assert row[["over_5", "over_10"]].tolist() == pytest.approx([over_5, over_10], abs=0.15)
        assert row["rmse"] == pytest.approx(rmse, rel=0.01)


def test_autauga():
    table = support.command("estimate", "--study", "us-2010", "--state", "AL", "-o", "-").table()
    assert list(table) == ["area", "name", "method", "estimate", "census", "percent_error"]
    assert table[table["area"] == "01001"]["estimate"].round().tolist()[:4] == [
        52800,
        55025,
        54698,
        49103,
    ]


def test_the_migration_studys_settings():
    table = support.results(
        "study=us-2010&vintage=2009&universe=household&methods=net,gross,multiregional"
    ).scores()
    assert table["mape"].tolist() == pytest.approx([3.24, 4.00, 3.71], abs=0.03)
    assert table["malpe"].tolist() == pytest.approx([0.62, 0.56, 0.47], abs=0.03)


def test_known_faults_are_filled_and_reported():
    found = support.results("study=us-2020")
    filled = input_gaps.gap_table(found.study.inputs).query("data == 'IRS'")
    assert {("20029", "2011-12"), ("36061", "2012-13")} <= set(
        zip(filled["area"], filled["year"], strict=True)
    )
    assert abs(found.percent_error("net")[found.study.areas.index_of("20029")]) < 10
    assert any("2014-15" in note for note in found.notes())
    assert not support.results("study=us-2020&methods=bureau").notes()


@pytest.mark.parametrize(("study", "changed"), [("us-2010", 11), ("us-2020", 3)])
def test_changed_boundaries_can_be_left_out_and_every_county_has_a_shape(study, changed):
    found = support.results(f"study={study}&exclude_changed=true")
    assert found.scores()["n"][0] == 3143 - changed
    assert np.diff(found.study.shapes.areas.shapes).min() >= 1


def test_without_the_api_files_households_use_the_later_base():
    from core.settings import Settings
    from core.sources import loading
    from core.studies import catalog

    definition = catalog.definition_of("us-2010")
    names = [name for name in definition.present() if not name.endswith(".json")]
    study = definition.build(loading.load(names, lambda *_: None), Settings())
    for universe, said in (("household", True), ("total", False)):
        notes = engine.run(study, Settings.of(universe=universe)).notes()
        assert any("Vintage 2020" in note for note in notes) == said
    assert np.nansum(study.truth["group_quarters"]) == pytest.approx(7_987_323, rel=0.005)
