"""Agencies' own files, and small invented ones of their kinds, against the real counties."""

import numpy as np
import pandas as pd
import pytest

from components import figures
from components.exports import export
from components.text import findings
from core import engine, offered_methods
from core.errors import UserError
from core.settings import Settings
from core.studies import catalog
from core.uploads import attachments
from core.uploads.reading_options import Options, QuestionError
from tests import support

pytestmark = pytest.mark.usefixtures("real")


def read(pattern, study="us-2020", kind="estimates", **options):
    path = support.shared(pattern)
    opened = catalog.open_study(Settings.of(study=study))
    attachment, account = attachments.read(
        kind, path.name, path.read_bytes(), opened, Options(**options)
    )
    return attachment, attachments.attach(opened, attachment), account


def only_method(study):
    [id] = [id for id, method in offered_methods.methods_for(study).items() if method.kind == "own"]
    return id, engine.run(study, Settings.of(methods=id))


@pytest.mark.parametrize(
    ("case", "options", "expected", "said"),
    [
        ("02", {"columns": "2030"}, [33000, 124000, 14000], "dated April 2030"),
        ("03", {}, [33413, 112395, 15223], "equals the census"),
        ("04", {"state": "VA"}, [112000, 50000], "as totals: row 4"),
        ("06", {}, [56200, 227175, 24550], "carried forward from July 2019"),
        ("06", {"columns": "2019"}, [56007, 226519, 24477], "“Count”, “Base”, “2010”, “2018”"),
        ("07", {}, [110500], "“Locality”"),
        ("08", {}, [390, 270, 110], "not read “B01003_001M”"),
        ("08c", {}, [1674095, 1139, 209743], "not read “Percent Change”"),
        ("08c", {"skip": "true"}, [1674095, 1139, 209743], "not read “Percent Change”"),
        ("09", {"state": "WA"}, [20400, 522000, 258000], "row 5 (Spokane)"),
        (
            "09",
            {"state": "WA", "area": "Jurisdiction", "columns": "2020 Estimate"},
            [20400, 522000, 258000],
            "row 5 (Spokane)",
        ),
        ("09b", {}, [1670000, 1020000, 139000], "sheet “Counties”"),
        ("10", {"state": "FL"}, [270000, 28500], "Age is not Total"),
        ("10b", {"rows": "YEAR=13; AGEGRP=0"}, [1665000, 1120], "YEAR is not 13"),
        ("11", {}, [56000, 228000, 943000], "“GISJOIN”"),
        ("11", {"area": "GISJOIN"}, [56000, 228000, 943000], "“GISJOIN”"),
        ("12", {}, [943000, 890000], "cities or towns, not counties: row 3"),
        ("12d", {}, [57900, 220000], "“Our office”"),
        ("13", {}, [56000, 288000], "02261 is not in this study"),
    ],
)
def test_a_small_case_is_read(case, options, expected, said):
    _, study, account = read(f"cases/files/{case}-*", **options)
    id, results = only_method(study)
    assert results.final(id)[results.scored] == pytest.approx(expected, abs=1)
    told = [*map(" ".join, account.facts), *account.cautions, *account.notes, *account.omissions()]
    assert said in " ".join(told)


HOMES = {"kind": "indicators", "variable": "official_housing_units"}


@pytest.mark.parametrize(
    ("pattern", "options", "cause"),
    [
        ("cases/files/01-*", HOMES, "not known by April 2020"),
        ("cases/files/02-*", {}, "2030” .dated after April 2020"),
        ("cases/files/05-*", {}, "cities or towns, not counties"),
        ("cases/files/10b-*", {}, "Which stands for April 2020.*rows=YEAR=13"),
        (
            "cases/files/12c-*",
            {"kind": "indicators"},
            "need a state: give it with the option state",
        ),
        ("sources/CO-EST2024-HU.xlsx", HOMES, "not known by April 2020"),
        ("local/agencies/wecoop*", {}, "dated after April 2020"),
        ("local/agencies/*ANNHU.csv", {}, "too small for a population"),
        ("local/medicare/*2015_04.csv", {}, "no estimates of population"),
    ],
)
def test_a_file_without_estimates_for_the_target_is_refused(pattern, options, cause):
    with pytest.raises(UserError, match=cause):
        read(pattern, **options)


def test_a_second_header_row_dates_indicators():
    attachment, *_ = read("cases/files/06-*", kind="indicators", variable="official_population")
    assert attachment.series["official_population"].times.tolist() == [2010.25, 2018.25, 2019.25]


@pytest.mark.parametrize(
    ("pattern", "study", "count", "mape"),
    [
        ("agencies/ofm*", "us-2020", 39, 2.1),
        ("agencies/E-1*", "us-2020", 58, 2.5),
        ("agencies/*txpopest*", "us-2020", 254, 5.4),
        ("florida/*asrh*", "us-2020", 67, 2.95),
        ("agencies/AgeBySex*", "us-2020", 30, 5.7),
        ("agencies/ofm*", "places-2020", 281, 6.2),
        ("agencies/E-1*", "places-2020", 482, 3.9),
    ],
)
def test_a_state_offices_file_is_one_method_with_no_options(pattern, study, count, mape):
    id, results = only_method(read(f"local/{pattern}", study)[1])
    errors = np.abs(results.percent_error(id)[results.scored])
    assert (len(errors), errors.mean()) == (count, pytest.approx(mape, abs=0.06))
    assert not results.census_lookalike_cautions


def test_the_census_neither_wins_the_headline_nor_leaves_without_a_caution():
    attachment, *_ = read("cases/files/03-*")
    chosen = support.view("study=us-2020&methods=bureau").selection
    view = support.view(catalog.save_attachment(attachment, chosen).query + "&methods=bureau,value")
    first, second = findings.main_finding(view)
    assert (first.startswith("The Census Bureau"), "Not ranked" in second) == (True, True)
    scoreboard = figures.make("scoreboard", view)
    assert (scoreboard.table["method"].tolist(), scoreboard.strong) == (["bureau", "value"], set())
    assert "equals the census" in scoreboard.note
    assert b"equals the census" in export.export("estimates", "csv", view).content


@pytest.mark.parametrize(
    ("case", "study", "count", "expected"),
    [
        ("01", "us-2020", 14, {"08014": 75000}),
        ("02", "places-2020", 9, {"0483790": 342, "0458150": 60000, "0482740": 7900}),
        ("03", "places-2020", 5, {"5548000": 262000}),
        ("05", "us-2020", 14, {"08001": 520000}),
        ("06", "places-2020", 19, {"4854804": 15000, "1277675": 16500, "1224825": 6100}),
        ("07", "us-2020", 5, {"24510": 590000, "51760": 231000}),
        ("08", "places-2020", 10, {"4752006": 678000, "2148006": 621000, "1608830": 231000}),
        ("09", "places-2020", 4, {"1901855": 67000}),
        ("10", "us-2020", 7, {"04001": 71900, "04027": 217000}),
        ("14", "us-2020", 5, {"08001": 101 * 5148}),
        ("16", "us-2020", 8, {"09001": 944000, "09015": 117000}),
        ("20", "places-2020", 5, {"1913980": 275}),
        ("21", "us-2020", 20, {"35001": 676604}),
        ("22", "us-2020", 20, {"35001": 676604}),
    ],
)
def test_every_row_of_a_case_gets_its_own_figure(case, study, count, expected):
    attachment, *_ = read(f"cases/rows/{case}-*", study)
    [series] = attachment.series.values()
    found = dict(zip(attachment.codes.tolist(), series.values[-1].tolist(), strict=True))
    assert (len(found), {code: found[code] for code in expected}) == (count, expected)


@pytest.mark.parametrize(
    ("pattern", "options", "column"),
    [
        ("cases/rows/04-*", {"study": "us-current"}, "B01003_001E"),
        ("cases/rows/11-*", {"study": "us-2010"}, "Program Type"),
        ("cases/rows/12-*", {"kind": "indicators"}, "party"),
    ],
)
def test_one_question_names_the_column_and_its_last_answer_reads_the_file(pattern, options, column):
    with pytest.raises(QuestionError) as caught:
        read(pattern, **options)
    question = caught.value.account.question
    assert question.column == column
    assert read(pattern, **options, **question.choices[-1].options)[0].series


def test_dates_with_a_time_and_scenarios_run_into_their_years():
    voters = read("cases/rows/13-*", kind="indicators")[0].series["voters"]
    assert voters.times.tolist() == [2000, 2010, 2020]
    assert read("cases/rows/15-*")[2].estimates == [f"ssp{n}2020" for n in range(1, 6)]


def test_the_beas_file_gives_each_county_its_own_line_of_population():
    table = pd.read_csv(
        support.shared("local/agencies/CAINC1*"),
        encoding="cp1252",
        skipinitialspace=True,
        dtype=str,
    )
    people = table[table["LineCode"] == "2"].set_index("GeoFIPS")["2020"]
    attachment, *_ = read("local/agencies/CAINC1*")
    [series] = attachment.series.values()
    assert len(attachment.codes) == 3090
    assert series.values[-1].tolist() == people[attachment.codes].astype(float).tolist()
