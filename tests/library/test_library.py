"""`import popcompare`, as a notebook uses it."""

import gc
import io
import re
import tomllib
from dataclasses import replace

import geopandas
import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image
from shapely import box

import popcompare
from core import engine, settings
from core.errors import UserError
from core.methods import registry
from core.methods.registry import Estimate
from core.settings import Number, Settings
from tests import support

STUDY = "simulated-towns"
FACTOR = 1.0


@pytest.fixture(autouse=True)
def nothing_stays_registered(monkeypatch):
    built_in = set(settings.declared_settings())
    monkeypatch.setattr(registry, "_users", {})
    yield
    for key in set(settings.DECLARED_SETTINGS) - built_in:
        del settings.DECLARED_SETTINGS[key]


@pytest.fixture(scope="module")
def results():
    return popcompare.compare(STUDY, ["no-change", "housing-unit"])


def towns(crs=4326):
    table = {"area": ["01", "02", "03"], "population_2010": [1000, 5000, 2500]}
    shapes = [box(-72 + n / 10, 42, -71.9 + n / 10, 42.1) for n in range(3)]
    return geopandas.GeoDataFrame(table, geometry=shapes, crs=4326).to_crs(crs)


def three_towns(areas=None, **more):
    census = pd.Series({"01": 1250, "02": 4000, "03": 2500}, name="population")
    areas = towns() if areas is None else areas
    return popcompare.make_study(areas, launch=2010, target=2020, census=census, **more)


def final(id, study=STUDY, **chosen):
    return popcompare.compare(study, [id], **chosen).estimate_table()["estimate"].to_numpy()


def test_the_manuals_examples_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(
        r"```python\n(.*?)```", (support.ROOT / "docs/python.md").read_text(), re.S
    )
    exec("\n".join(examples), {"__name__": "notebook"})
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("our-office", "Three towns: 3 towns", "natural-change"))
    assert Image.open("map.png").width == 1950


def test_the_version_is_the_packages():
    project = tomllib.loads((support.ROOT / "pyproject.toml").read_text())["project"]
    assert popcompare.__version__ == project["version"]
    assert support.command("--version").out == f"popcompare {project['version']}\n"


def test_scores_are_the_commands(results):
    arguments = ["--study", STUDY, "--methods", "no-change,housing-unit", "--by", "size", "-o", "-"]
    expected = support.command("evaluate", *arguments).table()
    assert list(results.scores(by="size")) == list(expected)
    assert results.scores(by="size")["mape"].to_numpy() == pytest.approx(expected["mape"], abs=1e-3)


def test_a_result_shows_briefly_and_says_that_it_is_simulated(results):
    for shown in (results, results.results, results.study):
        assert "SIMULATED" in repr(shown) and len(repr(shown)) < 600
    assert "permits_single" in repr(results.study.inputs) and "array" not in repr(
        results.study.inputs
    )
    page, mape = results._repr_html_(), results.scores()["mape"][0]
    assert "<table" in page and "SIMULATED" in page and f"{mape:.2f}" in page
    for table in (results.estimate_table(), results.geodataframe()):
        assert set(table["data_source"]) == {"simulated"}


def test_a_study_with_no_count_still_shows_and_its_name_is_escaped():
    study = popcompare.make_study(towns(), launch=2010, target=2020, name="<b>Towns")
    unscored = popcompare.compare(study, "no-change")
    assert "nothing can be scored" in repr(unscored)
    assert "&lt;b&gt;Towns" in unscored._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"smoth": 3}, "Unknown setting “smoth”"),
        ({"methods": ["no-change", "net"]}, "is unavailable"),
        ({"estimates": {"a": 1}}, "not a dict"),
        ({"estimates": pd.DataFrame()}, "your estimates"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(UserError, match=message):
        popcompare.compare(STUDY, **arguments)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("fips"),
        lambda frame: frame.set_index("fips", drop=False),
        lambda frame: frame.set_index("fips")["Ours"].rename_axis(None).rename(index=int),
        lambda frame: frame.astype({"fips": float}).set_axis([9, 4, 6]),
    ],
)
def test_estimates_are_read_exactly_from_any_arrangement(arrange):
    frame = pd.DataFrame({"fips": ["01", "02", "03"], "Ours": [1100.125, 4400.375, 2600.1 + 1e-9]})
    found = popcompare.compare(three_towns(), "no-change", estimates=arrange(frame))
    assert list(found.methods) == ["no-change", "ours"]
    assert found.results.final("ours").tolist() == pytest.approx(frame["Ours"].tolist(), rel=1e-14)


def test_rows_that_are_left_out_raise_a_warning():
    frame = pd.DataFrame({"area": ["01", "02", "03", "99"], "Ours": [1100, 4400, 2600, 70]})
    with pytest.warns(UserWarning, match="row 5") as caught:
        found = popcompare.compare(three_towns(), "no-change", estimates=frame)
    assert caught[0].filename == __file__
    assert any("row 5" in note for note in found.notes())


def test_indicators_reach_a_method():
    popcompare.register_method(
        "born", lambda inputs: inputs.by_step("births").sum(0), needs=["births"]
    )
    births = pd.DataFrame(
        [(area, year, 10 * int(area)) for area in ("01", "02", "03") for year in range(2010, 2020)],
        columns=["area", "year", "births"],
    )
    with pytest.raises(UserError, match="it needs"):
        final("born", three_towns())
    assert final("born", three_towns(), indicators=births).tolist() == [100, 200, 300]
    assert final("born", three_towns(indicators=births)).tolist() == [100, 200, 300]


def test_a_study_from_frames_is_scored_mapped_and_not_stored(empty_home):
    found = popcompare.compare(three_towns(towns(crs=26986)), "no-change")
    gc.collect()
    assert found.scores()["mape"][0] == pytest.approx((20 + 25 + 0) / 3)
    mapped = found.geodataframe()
    assert mapped["no-change_percent_error"].tolist() == pytest.approx([-20, 25, 0])
    assert mapped.total_bounds == pytest.approx(towns().total_bounds, abs=1e-5)
    assert found.figure_data("map", methods="no-change", size="2000..")["area"].tolist() == [
        "02",
        "03",
    ]
    assert not list(empty_home.glob("own/*"))


def test_a_figure_is_matplotlibs_and_survives_a_tight_crop(results):
    with matplotlib.rc_context({"font.family": "serif", "text.parse_math": True}):
        before = dict(matplotlib.rcParams)
        figure = results.figure("map", title="Ours")
        assert dict(matplotlib.rcParams) == before
    assert isinstance(figure, Figure) and figure.axes
    assert {"Ours", "SIMULATED DATA: these are not real people"} <= {
        t.get_text() for t in figure.texts
    }

    def ink(picture):
        return (255 - np.asarray(Image.open(picture).convert("L"), float)).sum()

    cropped = io.BytesIO()
    figure.savefig(cropped, dpi=figure.dpi, bbox_inches="tight", pad_inches=1)
    assert ink(cropped) == pytest.approx(ink(io.BytesIO(figure._repr_png_())), rel=0.02)


def test_a_table_has_the_axes_without_which_ipython_shows_nothing(results):
    assert results.figure("scores").axes


def test_a_method_follows_its_formula_closure_and_globals(monkeypatch):
    launch, extra = final("no-change"), [0]
    popcompare.register_method("mine", lambda inputs: inputs.at_launch("population") * 2)
    assert final("mine") == pytest.approx(launch * 2)

    @popcompare.register_method("mine")
    def mine(inputs):
        return inputs.at_launch("population") * FACTOR + extra[0]

    assert final("mine") == pytest.approx(launch)
    monkeypatch.setitem(globals(), "FACTOR", 3.0)
    extra[0] = 7
    assert final("mine") == pytest.approx(launch * 3 + 7)


def test_settings_can_be_declared_again_and_shared():
    launch = final("no-change")
    popcompare.register_method("a", lambda inputs, times=9: inputs.at_launch("population") * times)
    popcompare.register_method("a", lambda inputs, times=2: inputs.at_launch("population") * times)
    popcompare.register_method("b", lambda inputs, times=3: inputs.at_launch("population") * times)
    assert final("a") == pytest.approx(launch * 2)
    assert final("b") == pytest.approx(launch * 3)
    assert final("a", times=3) == pytest.approx(launch * 3)
    with pytest.raises(UserError, match="smooth is one of PopCompare's settings"):
        popcompare.register_method("c", lambda inputs, smooth=1: 0)
    with pytest.raises(ValueError, match="built in"):
        Number("smooth", "Mine", 1, 0, 9)


def test_cores_register_is_never_stale_and_spoils_no_built_in_result():
    chosen = Settings.of(study=STUDY, methods="no-change")
    study, launch = engine.compute(chosen).study, final("no-change")
    permits = study.inputs.by_step("permits_single").copy()
    for level in (1, 2):
        setting = Number("level_of", "Level", level, 0, 9)

        def run(inputs, own, setting=setting):
            inputs.by_step("permits_single")[:] = 0
            return Estimate(np.full((len(inputs.times), len(inputs.areas)), own[setting]))

        registry.register(
            replace(registry.built_in_methods()["no-change"], run=run, settings=(setting,))
        )
        assert set(engine.compute(chosen).final("no-change")) == {level}
    registry._users.clear()
    assert final("no-change") == pytest.approx(launch)
    np.testing.assert_array_equal(study.inputs.by_step("permits_single"), permits)


def test_a_series_is_matched_by_code_and_a_wrong_shape_is_named():
    popcompare.register_method("mine", lambda inputs: pd.Series({"03": 30.0, "01": 10.0}))
    np.testing.assert_array_equal(final("mine", three_towns()), [10, np.nan, 30])
    popcompare.register_method("mine", lambda inputs: [1, 2])
    with pytest.raises(UserError, match=r"mine returned the shape \(2,\).* 3 areas"):
        final("mine", three_towns())


def scaled(factor):
    return lambda inputs: inputs.at_launch("population") * factor


def test_a_result_keeps_its_formula_in_figures_that_run_it_again():
    popcompare.register_method("draft", scaled(1.1))
    old = popcompare.compare("simulated", ["draft"], state="MA")
    asked = [("across-censuses", {}), ("scoreboard", {"smooth": 3})]
    before = [old.figure_data(kind, **more) for kind, more in asked]
    popcompare.register_method("draft", scaled(2))
    for (kind, more), table in zip(asked, before, strict=True):
        pd.testing.assert_frame_equal(old.figure_data(kind, **more), table)
    assert final("draft") == pytest.approx(final("no-change") * 2)
    popcompare.unregister_method("draft")
    pd.testing.assert_frame_equal(old.figure_data("scoreboard", smooth=3), before[1])


def test_a_changed_global_refuses_only_figures_that_would_mix_it_in(monkeypatch):
    popcompare.register_method("draft", lambda inputs: inputs.at_launch("population") * FACTOR)
    old = popcompare.compare(STUDY, "draft")
    before = old.figure_data("scoreboard")
    monkeypatch.setitem(globals(), "FACTOR", 3.0)
    with pytest.raises(UserError, match="run compare again"):
        old.figure_data("scoreboard", smooth=3)
    pd.testing.assert_frame_equal(old.figure_data("scoreboard"), before)


@pytest.mark.parametrize("key", ["method", "versus", "beside"])
def test_a_figure_refuses_a_method_that_was_not_compared(results, key):
    with pytest.raises(UserError, match=r"“line” .* Choose from no-change .*, housing-unit"):
        results.figure("map", **{key: "line"})


def test_a_method_is_found_by_its_displayed_name():
    frame = pd.DataFrame(
        {"area": ["01", "02", "03"], "UMDI": [1100, 4400, 2600], "B": [9e2, 5e3, 2e3]}
    )
    found = popcompare.compare(three_towns(), ["No change", "UMDI"], estimates=frame)
    assert list(found.methods) == ["no-change", "umdi"]
    assert found.geodataframe("UMDI")["estimate"].tolist() == [1100, 4400, 2600]
    by_name, by_id = (found.figure_data("map", method=name) for name in ("UMDI", "umdi"))
    pd.testing.assert_frame_equal(by_name, by_id)


def test_the_heading_claims_only_what_was_applied():
    popcompare.register_method("draft", scaled(1))
    alone = popcompare.compare(STUDY, "draft", control="state")
    assert "(" not in repr(alone).splitlines()[1].partition("against")[2].replace("(simulated)", "")
    assert sum(note.startswith("Not applied") for note in alone.notes()) == 1
    both = popcompare.compare(STUDY, ["draft", "housing-unit"], lag_single=7)
    assert "(only for Housing unit)" in repr(both)


@pytest.mark.parametrize("key", ["year", "births", "area", "method"])
def test_compare_refuses_what_only_a_figure_takes(key):
    with pytest.raises(UserError, match=rf"{key}.*\.figure\(\)"):
        popcompare.compare(STUDY, **{key: 50})


def test_a_registered_method_runs_only_when_named_or_a_default():
    study = popcompare.make_study(towns(), launch=2010, target=2020)
    popcompare.register_method("broken", lambda inputs: 1 / 0)
    popcompare.register_method("usual", scaled(1), default=True)
    assert list(popcompare.compare(study).methods) == ["no-change", "usual"]
    popcompare.unregister_method("usual")
    assert list(popcompare.compare(study).methods) == ["no-change"]
    with pytest.raises(UserError, match="Valid values: broken"):
        popcompare.unregister_method("net")


def test_a_method_registered_with_core_runs_where_every_method_does():
    study = popcompare.make_study(towns(), launch=2010, target=2020)
    registry.register(replace(registry.built_in_methods()["no-change"], id="mine", default=False))
    assert set(popcompare.compare(study).methods) == {"no-change", "mine"}


def test_with_no_census_the_headings_are_of_differences():
    shown = repr(popcompare.compare("simulated-current", "no-change", state="MA"))
    assert "MAPD (%)" in shown and "Mean signed difference (%)" in shown


@pytest.mark.parametrize(
    "made",
    [
        pd.Series([30, 10], index=pd.RangeIndex(3, 0, -2)),
        pd.Series([30, 10], index=[3.0, 1.0]),
        pd.DataFrame({"estimate": [30, 10]}, index=["03", "01"]),
        pd.DataFrame({3: [30] * 11, 1: [10] * 11}),
        {3: 30, 1: 10},
    ],
)
def test_a_methods_codes_may_be_numbers(made):
    popcompare.register_method("mine", lambda inputs: made)
    np.testing.assert_array_equal(final("mine", three_towns()), [10, np.nan, 30])


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"census": pd.DataFrame({"area": ["01"], "population": ["many"]})}, "`census`"),
        ({"indicators": [pd.DataFrame({"area": ["01"], "hats": [2]})]}, "`indicators[0]`"),
        ({"target": 2000}, "make_study"),
        ({"boundaries": towns().assign(area=list("xyz"))[["area", "geometry"]]}, "`boundaries`"),
    ],
)
def test_make_study_names_its_arguments(arguments, name):
    with pytest.raises(UserError) as caught:
        popcompare.make_study(towns(), **{"launch": 2010, "target": 2020} | arguments)
    assert name in str(caught.value) and not re.search(r"\.(csv|geojson)", str(caught.value))


def test_an_agencys_headings_work_in_every_table_and_the_result_says_which_were_taken():
    table = pd.DataFrame(
        {
            "GEOID20": ["01", "02", "03"],
            "POP2010": [1000, 5000, 2500],
            "POP2020": [1250, 4000, 2500],
        }
    )
    study = popcompare.make_study(
        table[["GEOID20"]],
        launch=2010,
        target=2020,
        indicators=table[["GEOID20", "POP2010"]],
        census=table[["GEOID20", "POP2020"]],
    )
    found = popcompare.compare(study, "no-change")
    assert found.scores()["mape"][0] == pytest.approx(15)
    for texts in (found.notes(), found.recognized()["value"]):
        assert any("`areas`" in text and "taken from “GEOID20”" in text for text in texts)


def test_groupings_can_be_crossed(results):
    crossed = results.scores(by=["size", "growth"])
    pd.testing.assert_frame_equal(crossed, results.scores(by="size-growth"))
    with pytest.raises(UserError, match="Unknown grouping “3”"):
        results.scores(by=3)


def test_an_unknown_variable_is_one_line_in_jupyter(results):
    inputs = results.study.inputs
    for read in (inputs.by_step, inputs.by_date, inputs.at_launch):
        with pytest.raises(
            UserError, match=r"^This study has no variable “birth”.*popul"
        ) as caught:
            read("birth")
        assert isinstance(caught.value, KeyError)
        assert caught.value._render_traceback_() == [f"UserError: {caught.value}"]


@pytest.mark.parametrize("kind", ["scoreboard", "errors-by-size", "map"])
def test_the_figure_command_prints_its_table_without_a_file(kind):
    ran = support.command("figure", kind, "--study", STUDY, "--methods", "no-change")
    heading, _, _, rule, *rows = ran.out.splitlines()
    assert ran.code == 0 and heading.startswith("SIMULATED") and set(rule) == {"-", " "}
    saved = support.command("figure", kind, "--study", STUDY, "--methods", "no-change", "-o", "-")
    assert len(rows) == len(saved.table())


@pytest.mark.parametrize("chosen", [{}, {"universe": "household"}])
def test_tables_carry_the_warnings_that_files_do(chosen):
    found = popcompare.compare("simulated-current", ["net", "no-change"], state="RI", **chosen)
    ours, filed = found.estimate_table(), found.figure_data("estimates")
    warnings = ["extrapolated_after", *chosen]
    pd.testing.assert_frame_equal(ours[warnings], filed[warnings])
    assert set(ours["extrapolated_after"]) == {"April 2033", ""}
    assert found.scores()["extrapolated_after"].tolist() == ["April 2033", ""]
    assert set(found.geodataframe()["extrapolated_after"]) == {"April 2033"}
    assert set(found.geodataframe("no-change")["extrapolated_after"]) == {""}


def test_a_copy_of_the_census_is_marked_in_every_table(results, tmp_path):
    copy = results.estimate_table().drop_duplicates("area").set_index("area")["census"]
    with pytest.warns(UserWarning, match="equals the census"):
        found = popcompare.compare(STUDY, "no-change", estimates=copy.rename("Ours"))
    copy.rename("Ours").to_csv(tmp_path / "ours.csv")
    arguments = ["--study", STUDY, "--methods", "no-change", "--add", tmp_path / "ours.csv"]
    printed = support.command("evaluate", *arguments, "-o", "-").table()
    for table in (found.scores(), found.estimate_table(), printed.fillna("")):
        assert ((table["caution"] != "") == (table["method"] == "ours")).all()
    assert "equals the census" in repr(found)


def test_the_heading_counts_the_areas_that_are_scored():
    some = pd.Series({"01": 1100, "02": 4400}, name="Ours")
    assert "2 of 3 areas" in repr(popcompare.compare(three_towns(), "no-change", estimates=some))


def texas_names_and_short_codes():
    counted = popcompare.compare("simulated", "no-change", state="TX").estimate_table()
    rows = counted[counted["area"].isin(["48001", "48201", "48477"])]
    figures = (rows["estimate"] * 1.1).round().to_numpy()
    names = ["Anderson County", "Harris County", "Washington County"]
    return {
        "names": pd.DataFrame({"county": names[::2], "Ours": figures[::2]}),
        "codes": pd.DataFrame({"fips": [1, 201, 477], "Ours": figures}),
    }


@pytest.mark.parametrize("kind", ["names", "codes"])
def test_the_chosen_state_stands_in_where_a_table_names_none(kind, tmp_path):
    frame = texas_names_and_short_codes()[kind]
    with pytest.raises(UserError, match=r'read=\{"state": '):
        popcompare.compare("simulated", "no-change", estimates=frame)
    with pytest.warns(UserWarning, match="read as Texas's, the chosen state"):
        found = popcompare.compare("simulated", "no-change", state="TX", estimates=frame)
    ours = found.estimate_table().query("method == 'ours'").dropna(subset="estimate")
    assert ours["estimate"].tolist() == frame["Ours"].tolist()
    frame.to_csv(tmp_path / "ours.csv", index=False)
    arguments = ["--study", "simulated", "--state", "TX", "--add", tmp_path / "ours.csv"]
    assert set(support.command("evaluate", *arguments, "-o", "-").table()["n"]) == {len(frame)}


def test_an_unnamed_index_of_codes_serves_where_no_column_does():
    frame = pd.DataFrame({2019: [1090, 4450, 2590], 2020: [1100, 4400, 2600]}, index=[1, 2, 3])
    found = popcompare.compare(three_towns(), "no-change", estimates=frame)
    assert found.results.final(list(found.methods)[-1]).tolist() == [1100, 4400, 2600]
    with pytest.raises(UserError, match="only row numbers"):
        popcompare.compare(three_towns(), estimates=pd.Series([1100, 4400, 2600]))


def test_a_methods_impossible_figures_do_not_pass_unseen():
    def launch(inputs):
        return inputs.at_launch("population")

    popcompare.register_method("ours", lambda inputs: launch(inputs) - 1500)
    with pytest.warns(UserWarning, match="negative population"):
        assert final("ours", three_towns()).tolist() == [-500, 3500, 1000]
    popcompare.register_method("ours", lambda inputs: launch(inputs) * [1, np.inf, 1])
    with pytest.warns(UserWarning, match="infinite population"):
        np.testing.assert_equal(final("ours", three_towns()), [1000, np.nan, 2500])
    popcompare.register_method("ours", lambda inputs: np.ma.masked_less(launch(inputs), 2000))
    np.testing.assert_equal(final("ours", three_towns()), [np.nan, 5000, 2500])
    for wrong in (lambda inputs: launch(inputs) > 0, lambda inputs: ["many"] * 3):
        popcompare.register_method("ours", wrong)
        with pytest.raises(UserError, match="other than numbers"):
            final("ours", three_towns())
    with pytest.raises(UserError, match="Another method is called"):
        popcompare.register_method("other", launch, label="census bureau")


def test_an_unknown_setting_is_not_offered_keys_that_compare_refuses():
    with pytest.raises(UserError, match="smooth") as refusal:
        popcompare.compare(STUDY, smoth=3)
    assert "palette" not in str(refusal.value)


def test_a_gis_file_is_told_how_to_come_in():
    for arguments in ({"areas": "towns.geojson"}, {"boundaries": "towns.gpkg"}):
        with pytest.raises(UserError, match=r"geopandas\.read_file"):
            three_towns(**arguments)


def test_meters_that_claim_to_be_degrees_are_refused():
    with pytest.raises(UserError, match="set_crs"):
        three_towns(towns(32619).set_crs(4326, allow_override=True))


def test_places_show_the_measure_that_ranks_them(real_places):
    assert "WMAPE" in repr(popcompare.compare("places-2020", "bureau", state="RI"))
    assert "WMAPE" not in repr(popcompare.compare(STUDY, "no-change"))


@pytest.mark.parametrize(
    "text",
    [
        "county,Ours\nDouglas,43750\nSpokane,522600\nYakima,258200\n",
        "STATEFP20,county,Ours\n53,Douglas,43750\n",
        "STATEFP20,COUNTYFP20,Ours\n53,17,43750\n",
        "State of Washington county estimates\n\ncounty,Ours\nDouglas,43750\n",
        "Washington State estimates\n\nfips,Ours\n41,43750\n171,30000\n",
    ],
)
def test_the_chosen_state_never_overrides_what_a_table_shows(text, tmp_path):
    (tmp_path / "ours.csv").write_text(text)
    try:
        found = popcompare.compare(
            "simulated", "no-change", state="MN", estimates=tmp_path / "ours.csv"
        )
    except UserError as refusal:
        assert "state" in str(refusal)
    else:
        assert list(found.methods) == ["no-change"]
        assert any("Left out, with no estimate" in note for note in found.notes())


def test_an_index_of_codes_beats_a_column_that_counts_the_rows():
    counted = popcompare.compare("simulated", "no-change", state="RI").estimate_table()
    figures = (counted["estimate"] * 1.1).round().tolist()
    frame = pd.DataFrame({"id": range(1, 6), "Ours": figures}, index=[*map(int, counted["area"])])
    found = popcompare.compare("simulated", "no-change", state="RI", estimates=frame)
    assert found.estimate_table().query("method == 'ours'")["estimate"].tolist() == figures
    with pytest.raises(UserError, match="only row numbers"):
        popcompare.compare("simulated", estimates=pd.Series(figures, range(1218, 1223)))


def test_estimates_never_take_another_methods_label():
    frame = pd.DataFrame({"area": ["01", "02", "03"], "No change": [1100, 4400, 2600]})
    found = popcompare.compare(three_towns(), "no-change", estimates=frame)
    assert list(found.methods.values()) == ["No change", "No change (yours)"]


@pytest.mark.parametrize(
    ("default", "chosen", "tried"),
    [(100, 50, [38, 62, 100]), (0.4, 0.4, [0.3, 0.5]), (0, 0, [-1, 1]), (3, 3, [2, 4])],
)
def test_a_functions_argument_is_tried_near_its_value(default, chosen, tried):
    def scaled(inputs, share=default):
        return inputs.at_launch("population") * (1 + share / 1000)

    popcompare.register_method("ours", scaled)
    trials = popcompare.compare(STUDY, "ours", share=chosen).figure_data("sensitivity")
    assert sorted(set(map(float, trials["value"]))) == tried


@pytest.mark.parametrize("heading", ["id", "town"])
def test_row_numbers_do_not_rescue_a_table_that_lists_an_area_twice(heading):
    frame = pd.DataFrame({heading: [1, 2, 2], "Ours": [1100, 4400, 4500]}, index=[1, 2, 3])
    with pytest.raises(UserError, match="twice"):
        popcompare.compare(three_towns(), "no-change", estimates=frame)


def test_a_state_may_be_named_in_full():
    scores = [popcompare.compare("simulated", "net", state=s).scores() for s in ("TX", "texas")]
    pd.testing.assert_frame_equal(*scores)
    assert scores[0]["n"].item() == 254


def test_estimates_or_a_method_that_cover_no_chosen_area_raise_a_warning():
    elsewhere = pd.DataFrame({"fips": ["53033", "53053"], "Ours": [2_000_000, 900_000]})
    with pytest.warns(UserWarning, match="no estimate for any selected county: Ours"):
        popcompare.compare("simulated", "net", state="OR", estimates=elsewhere)
    popcompare.register_method("none", lambda inputs: inputs.at_launch("population") * np.nan)
    with pytest.warns(UserWarning, match="Left out, with no estimate"):
        popcompare.compare("simulated", ["net", "none"], state="OR")


@pytest.mark.parametrize("heading", ["cnty", "CNTY_FIPS", "cofips"])
def test_short_county_codes_are_found_in_any_column(heading):
    ours = pd.DataFrame({"Ours": [50_000, 170_000, 85_000], heading: [1, 3, 5]})
    with pytest.warns(UserWarning, match="would fit others too"):
        found = popcompare.compare("simulated", "net", state="RI", estimates=ours)
    table = found.estimate_table().query("method == 'ours'").set_index("area")
    assert table["estimate"].dropna().to_dict() == {"44001": 50e3, "44003": 170e3, "44005": 85e3}
