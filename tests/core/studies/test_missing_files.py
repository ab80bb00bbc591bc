"""A missing, damaged or newer file changes only the results that depend on it."""

import io

import numpy as np
import openpyxl
import pytest
import shapely

from components import figures
from components.exports import export
from core import engine, geography
from core.analysis import area_ranges, method_advice, past_errors
from core.analysis.range_coverage import CoverageTrial
from core.errors import UserError
from core.progress import ignore_progress
from core.replication import migration_study
from core.settings import Settings
from core.sources import loading
from core.sources.manifest import SOURCES, api_name, irs_names, permits_name
from core.sources.readers.file_reading import SourceError
from core.sources.source import files_on_disk
from core.studies import catalog, input_gaps, missing_files, missing_years_of_data
from core.studies.geometry import map_projection
from core.studies.us import county_study
from tests import support
from tests.two_censuses import hide_the_1990s

MAIN = "bureau,net,gross,multiregional,irs-ratio,housing-unit"
COUNTY_STUDIES = ("us-2010", "us-2020", "us-current", "us-history")


@pytest.fixture(scope="module")
def tables(real):
    names = {name for id in COUNTY_STUDIES for name in catalog.definition_of(id).present()}
    return loading.load(sorted(names), ignore_progress)


@pytest.fixture
def without(tables, monkeypatch):
    """Builds a study from the loaded tables, less some."""
    monkeypatch.setattr(county_study, "county_shapes", lambda *_: None)  # slow, and no input

    def build(id, *absent, more=None, **settings):
        definition = catalog.definition_of(id)
        kept = {name: tables[name] for name in definition.present() if name not in absent}
        return definition.build(kept | (more or {}), Settings.of(**settings))

    return build


def run(study, methods=MAIN):
    return engine.run(study, Settings.of(methods=methods))


def notes_text(results):
    return " ".join(results.notes())


def test_a_missing_year_lies_between_its_neighbors():
    rows = {2003: np.array([10.0, np.nan, np.nan]), 2006: np.array([40.0, 7, np.nan])}
    np.testing.assert_array_equal(
        missing_years_of_data.interpolate_year(2004, rows), [20, 7, np.nan]
    )
    np.testing.assert_array_equal(missing_years_of_data.interpolate_year(2002, rows), rows[2003])


@pytest.mark.parametrize("id", COUNTY_STUDIES)
def test_the_launch_and_the_benchmark_are_enough(without, id):
    study = without(id, *catalog.definition_of(id).optional)
    results = engine.run(study, Settings())
    assert results.scored.sum() > 3100
    assert "outlines that come with" in notes_text(results)
    drawn = np.diff(study.shapes.areas.shapes) > 0
    redrawn = geography.counties_changed_between(2010, 2030, ("merged", "redrawn"))
    assert set(study.areas.codes[~drawn]) <= redrawn
    assert all(label in notes_text(results) for label in study.areas.labels[~drawn])
    if id != "us-history":
        reasons = run(study).unavailable
        assert set(reasons) == set(MAIN.split(",")) - {"bureau"}
        assert irs_names(int(study.inputs.launch))[0] in reasons["net"]
        assert permits_name(int(study.inputs.launch)) in reasons["housing-unit"]


@pytest.mark.parametrize(
    ("id", "files"),
    [
        ("us-2010", ("2000to2001countymigration.zip", "co2005a.txt", "hu-est2010.csv")),
        ("us-2020", ("countyinflow1213.csv", "co2009a.txt", "co-est2020.csv")),
        ("us-2020", ("countyoutflow1920.csv", "co2019a.txt", "HU-EST2020_ALL.csv")),
        ("us-current", ("countyoutflow2021.csv", "co2022a.txt", "CO-EST2024-HU.xlsx")),
    ],
)
def test_what_is_filled_in_is_named_and_near(without, real_households, id, files):
    # Without the Bureau's file of housing units, the census's count of them stands in.
    results, whole = run(without(id, *files)), support.results(f"study={id}&methods={MAIN}")
    assert not results.unavailable
    assert [name for name in files if name not in notes_text(results)] == []
    for method in results.methods:
        moved = np.abs(results.final(method) / whole.final(method) - 1)
        # The ratio rests on the first and last pairs alone, and those are the ones left out.
        assert np.nanmedian(moved) < (0.03 if method == "irs-ratio" else 0.01), method


def test_filled_years_are_flagged_and_never_zero(without, tables):
    study = without("us-2020", "co2015a.txt", "countyinflow1213.csv")
    autauga = study.areas.position["01001"]
    around = [tables[permits_name(year)].loc["01001", "single"] for year in (2014, 2016)]
    assert study.inputs.series["permits_single"].row(2015)[autauga] == np.mean(around) > 0
    notes = set(input_gaps.gap_table(study.inputs).query("area == '01001'")["note"])
    filled = "Its permits are filled in for 2015, from 2014 and 2016"
    assert notes == {"Missing; taken from 2011-12", filled}
    assert run(study).flags()[filled][autauga]
    assert input_gaps.irs_totals(study.inputs).source_year(2012) == 2011


def test_a_pair_that_is_filled_in_has_no_caution_of_its_own(without):
    notes = notes_text(run(without("us-2020", "countyoutflow1617.csv")))
    assert "far too high" not in notes
    assert "2014-15 is far too low" in notes
    assert notes.count("differ from those with complete files") == 1
    notes = notes_text(run(without("us-current", *irs_names(2022))))
    assert "changed its method in 2022-23" in notes
    assert "not among the study's files" in notes


def test_bedford_city_is_cut_from_the_outline_of_its_county(without):
    study = without("us-2010", "gz_2010_us_050_00_20m.zip")
    city, county = (
        map_projection.polygon(study.shapes.areas, study.areas.position[code])
        for code in ("51515", "51019")
    )
    assert city.area / 1e6 == pytest.approx(17.8, rel=0.15)  # square kilometers
    assert shapely.convex_hull(county).contains(city)
    assert (city & county).area < 0.001 * city.area


def test_a_paper_has_no_row_for_counties_of_unknown_growth(without, monkeypatch):
    study = without("us-2010", api_name(2000), api_name(2010), vintage="2009")
    monkeypatch.setattr(catalog, "open_study", lambda *_: study)
    counts = [value.ours for value in migration_study.table_2() if value.column == "Counties"]
    assert len(counts) == len(migration_study.TABLE_2)
    assert sum(counts) > 3100


def test_a_figure_names_what_its_study_and_its_training_studies_lack(real, monkeypatch):
    def note(kind, query="study=us-2020&methods=net,bureau"):
        return figures.make(kind, support.view(query)).note

    assert "complete files" not in note("blend-gain")
    gone = ("co2015a.txt", "hu-est2010.csv", "cb_2020_us_county_20m.zip", api_name(2020))
    here = {name: at for name, at in files_on_disk().items() if name not in gone}
    monkeypatch.setattr(missing_files, "files_on_disk", lambda: here)
    own, training_studies = "us-2020 lacks co2015a.txt", "us-2010 lacks hu-est2010.csv"
    assert note("closest-share").endswith(f"complete files: {own}.")
    assert note("blend-gain").endswith(f"complete files: {own}; {training_studies}.")
    assert note("paper-migration-study-1").endswith(f"complete files: {training_studies}.")
    data = export.data_of(figures.make("blend-gain", support.view("study=us-2020")))
    assert set(data["files_missing_from"]) == {"us-2020 and us-2010"}
    blended = engine.compute(Settings.of(study="us-2020", methods="blend"))
    assert f"{training_studies}." in notes_text(blended)
    assert "co2016a.txt" in missing_files.missing_file_names(
        "us-2020", ["co2016a.txt is not usable: empty."]
    )


def test_past_the_limit_only_the_methods_of_that_series_go(without):
    three = [permits_name(year) for year in (2011, 2012, 2013)]
    assert not run(without("us-2020", *three)).unavailable
    reasons = run(without("us-2020", *three, permits_name(2014))).unavailable
    assert list(reasons) == ["housing-unit"]
    assert "at most 3 years" in reasons["housing-unit"]


def test_what_cannot_run_names_its_file(without):
    study = without("us-2010", "hu-est2010.csv", "county2k.zip", api_name(2000), "cencounts.csv")
    reasons = run(study, "net,housing-unit,line").unavailable
    assert "hu-est2010.csv" in reasons["housing-unit"]
    assert "cencounts.csv" in reasons["line"]
    with pytest.raises(UserError, match=r"co-est2009-alldata\.csv"):
        without("us-2010", "co-est2009-alldata.csv", vintage="2009")
    with pytest.raises(UserError, match=r"1990 census, and cencounts\.csv"):
        without("us-history", "cencounts.csv", base="1990")


def test_the_blend_and_ranges_survive_a_training_study_that_lacks_a_member(without, monkeypatch):
    hide_the_1990s(monkeypatch)
    poor = without("us-2010", *county_study.permit_files(range(1999, 2010)))
    open_study = catalog.open_study
    monkeypatch.setattr(
        catalog,
        "open_study",
        lambda settings: poor if settings == Settings.of(study="us-2010") else open_study(settings),
    )
    counted = run(open_study(Settings.of(study="us-2020")), "blend,bureau,housing-unit")
    assert "leaves out “Housing unit”: in us-2010" in notes_text(counted)
    assert list(past_errors.past_errors_of(counted).ratios) == ["blend", "bureau"]

    today = run(open_study(Settings.of(study="us-current")), "blend,housing-unit")
    assert "not trained on us-2010" in notes_text(today)
    past = past_errors.past_errors_of(today)
    assert "“Housing unit” has no errors from 2010" in past.caveat
    low, high = area_ranges.ranges_by_level(today, past, "housing-unit")[90]
    assert (low < high).mean() > 0.99
    assert area_ranges.state_range_factor(today, past, "housing-unit", 90) > 1
    assert np.isfinite(method_advice.advice_by_area(today, past).mape).mean() > 0.99


def test_the_blend_and_ranges_survive_an_absent_training_study(real, monkeypatch):
    study = catalog.open_study(Settings.of(study="us-current"))
    hide_the_1990s(monkeypatch, "co-est2010-alldata.csv")
    results = run(study, "blend,bureau")
    assert "us-2010 is not used for training: co-est2010-alldata.csv" in notes_text(results)
    past = past_errors.past_errors_of(results)
    assert past.label == "2020"
    assert np.isnan(CoverageTrial.of(results, past).held("bureau")[90])


def test_a_damaged_file_stops_only_a_study_that_requires_it(real, empty_home, monkeypatch):
    folder = empty_home.parent / "sources"
    folder.mkdir()
    monkeypatch.setenv("POPCOMPARE_SOURCES", str(folder))
    for name in catalog.definition_of("us-2010").required:
        (folder / name).write_bytes((support.SOURCES / name).read_bytes())
    for name in ("hu-est2010.csv", "county0405.zip"):
        (folder / name).write_text("<html>Request Rejected</html>")
    notes = notes_text(engine.compute(Settings.of(study="us-2010")))
    assert "hu-est2010.csv is not usable: it is a web page" in notes
    assert "county0405.zip is not usable" in notes
    assert str(folder) not in notes
    (folder / "co-est00int-tot.csv").write_text("")
    with pytest.raises(SourceError, match=r"co-est00int-tot\.csv is not usable"):
        engine.compute(Settings.of(study="us-2010"))


def test_a_release_that_is_awaited_is_never_missing(empty_home):
    current = catalog.definition_of("us-current")
    awaited = {source.name for source in current.awaited()}
    assert {"co2025a.txt", "CO-EST2025-HU.xlsx", "countyinflow2324.csv"} <= awaited
    assert not awaited & {source.name for source in current.missing(optional=True)}


def test_newer_releases_are_used(without, tables, tmp_path):
    units, book, file = tables["CO-EST2024-HU.xlsx"], openpyxl.Workbook(), io.BytesIO()
    book.active.title = "CO-EST2025-HU"
    for name, *values in units.itertuples():
        book.active.append([f".{name}", *values, values[-1] + 5])
    book.save(file)
    (tmp_path / "newer").write_bytes(file.getvalue())
    newer = {
        "CO-EST2025-HU.xlsx": SOURCES["CO-EST2025-HU.xlsx"].read(tmp_path / "newer"),
        "co2025a.txt": tables["co2024a.txt"],
    } | {new: tables[old] for new, old in zip(irs_names(2023), irs_names(2021), strict=True)}
    study = without("us-current", *irs_names(2022), more=newer)
    series, notes = study.inputs.series, notes_text(run(study))
    assert np.diff(series["official_housing_units"].values[-2:], axis=0).mean() == 5
    assert series["permits_single"].times[-1] == 2025
    assert "IRS data end with 2023-24" in notes
    assert "IRS data for 2022-23 are filled in" in notes
    assert "Permits end" not in notes
