"""One mapping for a file: its rule for repeats, rows by hand, dates, and its use on a later file."""

import json

import pytest

import popcompare
from commands import terminal
from core.errors import UserError
from core.uploads import attachments
from core.uploads.areas import matched_tables
from core.uploads.areas.matching import Matcher
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import Account, Options, ProblemRowsError, QuestionError
from core.uploads.table import headings
from tests import support
from tests.core.uploads import files
from tests.core.uploads.test_layouts import BOTH, dates, in_parts
from tests.core.uploads.test_recognizing import COUNTIES, attach, finals, refusal, run, study_of

PLACES = {
    "0458150": ("Queen Creek town", "AZ", 26_000),
    "0446000": ("Mesa city", "AZ", 440_000),
    "1608830": ("Boise City city", "ID", 205_000),
    "4752006": ("Nashville-Davidson metropolitan government (balance)", "TN", 600_000),
    "5519450": ("Delavan city", "WI", 8_400),
    "5548000": ("Madison city", "WI", 233_000),
}


def saved(data, **options):
    return attach(data, **options)[1].mapping.to_json()


def indicator(text, **options):
    read = attachments.read(
        "indicators", "x.csv", text.encode(), study_of(COUNTIES), Options(**options)
    )
    [series] = read[0].series.values()
    return dict(zip(series.times.tolist(), series.values.tolist(), strict=True))


def test_one_value_is_kept_for_the_whole_file_whatever_an_areas_size():
    text = (
        "fips,Line,2020\n01001,Population,54000\n01001,Income per head,41000\n"
        "01003,Population,200000\n01003,Income per head,45000\n"
        "01129,Population,40000\n01129,Income per head,17500\n"
        "49035,Population,1100000\n49035,Income per head,50000"
    )
    assert finals(text) == [BOTH | {"01129": 40000, "49035": 1100000}]
    assert attach(text)[1].columns[1].kept == ("Population",)


def test_a_question_is_typed_and_names_its_column_and_menu():
    error = refusal(in_parts("Program", {"Postcensal estimate": 1, "Census base": 0.99}))
    question = error.account.question
    assert (type(error), question.option, question.column) == (QuestionError, "rows", "Program")
    assert type(refusal("fips,n\n01001,54000\n01001,54000")) is ProblemRowsError


@pytest.mark.parametrize("options", [{"roles": "party=part"}, {"repeats": "add"}])
def test_indicators_are_added_up_when_asked(options):
    text = "fips,year,party,voters\n01001,2019,Red,30\n01001,2019,Blue,12"
    assert refusal(text, kind="indicators").account.question.column == "party"
    assert indicator(text, **options) == {2019: [42]}


def test_a_few_repeated_areas_are_listed_with_an_offer_to_add_them():
    rows = ["01001,Co-op,5", "01001,City,7", "01003,City,9", "01129,City,4", "13009,Co-op,1"]
    text, options = "\n".join(["fips,Utility,electric", *rows]), {"year": "2019"}
    question = refusal(text, kind="indicators", **options).account.question
    assert "“Utility”" in question.text
    assert indicator(text, **options, **question.choices[0].options) == {2019: [12, 9, 4, 1]}


def test_an_indicators_heading_gives_its_unit_to_that_column_alone():
    text = b"fips,year,Jobs (thousands),Voters\n01001,2019,21,30000"
    options = Options(columns="#3=employment; Voters")
    series = attachments.read("indicators", "x.csv", text, study_of(COUNTIES), options)[0].series
    assert [series[name].values.item() for name in ("employment", "voters")] == [21000, 30000]


def test_one_of_several_dated_series_is_chosen_by_a_question():
    text = "fips,Active 2018,Active 2019,Lapsed 2019\n01001,30,31,4"
    choices = refusal(text, kind="indicators", variable="voters").account.question.choices
    answers = [indicator(text, **choice.options) for choice in choices]
    assert answers == [{2018: [30], 2019: [31]}, {2019: [4]}]


def test_a_long_table_that_repeats_itself_is_refused_early(monkeypatch):
    monkeypatch.setattr(matched_tables, "LONG_TABLE", 30)
    error = refusal("fips,n\n" + "".join(f"01001,{54000 + n}\n" for n in range(40)))
    assert ("many times more" in str(error), len(error.account.problems)) == (True, 1)


def test_the_terminal_tells_cautions_from_notes(capsys):
    terminal.print_account(Account(cautions=["Too close."], notes=["Added up."]))
    assert capsys.readouterr().err.splitlines() == ["Caution: Too close.", "Added up."]


def test_an_indicators_dates_have_the_month_first():
    text = "Date,fips,voters\n1/5/2012,01001,3\n4/1/15 0:00,01001,4"
    assert list(indicator(text)) == [2011.75, 2015]


def test_a_lone_part_of_a_city_is_read_with_a_caution():
    account = attach("Place,n\nMesa,500000\nQueen Creek (pt.),25000", PLACES)[1]
    assert ("0458150" in account.codes, "Only one part" in account.cautions[0]) == (True, True)


def test_an_indicators_total_is_kept_and_never_added_to_its_parts():
    text = "fips,year,party,voters\n01001,2019,Red,30\n01001,2019,Blue,12\n01001,2019,Total,42"
    assert indicator(text) == indicator(text, repeats="add") == {2019: [42]}


def test_adding_by_age_does_not_add_scenarios():
    rows = [f"01001,{s},{age},27000" for s in ("Low", "High") for age in ("0-39", "40+")]
    text = "\n".join(["fips,Scenario,Age,n", *rows])
    assert refusal(text, roles="Age=part").account.question.column == "Scenario"
    assert finals(text, rows="Scenario=Low") == [{"01001": 54000}]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("County,Place,n\nMaricopa,Queen Creek,20000\nPinal,Queen Creek*,9000", {"0458150": 29000}),
        (
            "County,Place,n\n,Queen Creek,29000\nMaricopa,Queen Creek (part),20000\n"
            "Pinal,Queen Creek (part),9000",
            {"0458150": 29000},
        ),
        (
            "County,Place,n\nMadison,Madison,250000\nDane,Madison,9000\nPinal,Mesa,500000",
            {"0446000": 500000, "5548000": 259000},
        ),
        ("Place,n\nQueen Creek pt.,20000\nQueen Creek - part,9000", {"0458150": 29000}),
        ("Place,n\nNashville TN,670000\nBoise ID,230000", {"1608830": 230000, "4752006": 670000}),
        ("Place,State,n\nMadison,WI,260000\nTown of Delavan,WI,8000", {"5548000": 260000}),
        ("Place,State,n\nMadison,WI,260000\nDelavan township,WI,8000", {"5548000": 260000}),
        (
            "Name,Type,State,n\nMadison,C,WI,260000\nMadison,T,WI,6000\nDelavan,T,WI,8000",
            {"5548000": 260000},
        ),
        (
            "City,n\nMesa,500000\nMadison,260000\nNowhere,5\nBoise,230000\nQueen Creek,90000",
            {"0446000": 500000, "5548000": 260000, "1608830": 230000, "0458150": 90000},
        ),
    ],
)
def test_cities_by_their_names_and_parts(text, expected):
    assert finals(text, PLACES) == [expected]


def test_a_name_that_does_not_match_is_offered_the_nearest_and_can_be_given_one():
    text = "City,State,n\nMesa,AZ,500000\nMadisen,WI,260000"
    account = attach(text, PLACES)[1]
    row = account.grid[-1]
    assert (row.name, row.nearest) == ("Madisen, WI", (("5548000", "Madison city, WI"),))
    assert "may be Madison city, WI (5548000)" in " ".join(account.notes)
    assert finals(text, PLACES, assign=f"{row.key}=5548000")[0]["5548000"] == 260000


def test_rows_are_restored_and_left_out_by_hand():
    text = "fips,Status,n\n01001,Final,54000\n01003,Draft,200000\n01129,Final,17000"
    assert attach(text, rows="Status=Final")[1].grid[2].can_restore
    assert finals(text, rows="Status=Final", assign="#3=restore; 01129=omit") == [BOTH]
    assert "no row" in str(refusal(text, assign="Elm=omit"))
    assert "no one area" in str(refusal(text, assign="#2=99999"))


@pytest.mark.parametrize("month", ["7", "July", "2018=7"])
def test_one_choice_sets_the_month_of_a_series(month):
    assert dates("fips,2018,2019\n01001,54000,54100", month=month) == ["2018-07", "2019-07"]
    assert indicator("fips,year,voters\n01001,2018,9", month="7") == {2018.25: [9]}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("fips,Ours\n01001,54000", "none is given, so taken as April 2020"),
        ("Exported: 2019-03-05\nfips,Ours\n01001,54000", "none is given, so taken as April 2020"),
        ("2019-07-01 14:05\nfips,Ours\n01001,54000", "none is given, so taken as April 2020"),
        ("Date: 3/22/2019\nfips,Ours\n01001,54000", "none is given, so taken as April 2020"),
        ("March 5, 2019\nfips,Ours\n01001,54000", "none is given"),
        ("fips,Ours\n01001,54000\nData as of 3/1/2019 10:22", "none is given"),
        ("fips,Ours,Date\n01001,54000,2019-03-01 14:22:10", "none is given"),
        ("fips,2020\n01001,54000", "no month is given"),
        ("fips,April 2020\n01001,54000", ""),
    ],
)
def test_an_assumed_date_is_said_beside_the_scores(text, said):
    [estimate] = run(attach(text)[0]).estimates.values()
    assumed = [note for note in estimate.notes if "assumed" in note]
    assert [said in note for note in assumed] == [True] * bool(said)


@pytest.mark.parametrize("name", ["ACSDT5Y2021.B01003-Data.csv", "estimates_2019.csv"])
def test_a_year_in_the_files_name_is_asked_about(name):
    arguments = ("estimates", name, b"fips,Ours\n01001,54000", study_of(COUNTIES))
    with pytest.raises(QuestionError) as caught:
        attachments.read(*arguments, Options())
    answer = caught.value.account.question.choices[0].options
    [series] = attachments.read(*arguments, Options(**answer))[0].series.values()
    assert headings.when_of(series.times[0]).year == 2019


def test_a_column_that_completes_another_with_a_third_is_its_part():
    text = "fips,All,At home,Elsewhere\n01001,54000,53000,1000\n01003,200000,197000,3000"
    assert finals(text) == [BOTH]


def test_a_figure_that_looks_like_a_year_is_a_figure():
    assert indicator("state,year,state_total\nAL,2001,2030\nGA,2001,200") == {
        2001: [2030, 2030, 2030, 200]
    }


@pytest.mark.parametrize(
    ("first", "options", "later", "expected"),
    [
        ("fips,July 2018,July 2019", {}, "July 2019,fips,July 2020", ["2019-07", "2020-07"]),
        ("fips,2018,2019", {"month": "1"}, "2019,fips,2020", ["2019-01", "2020-01"]),
        ("fips,2018,2019", {"columns": "2019"}, "2019,fips,2020", ["2020-04"]),
        ("fips,Old,Pop 2019", {"columns": "#3", "dates": "#3=2019-02-01"}, "Old,fips,Pop 2020", ["2020-02"]),
        ("As of July 2019\nfips,Old,n", {"roles": "Old=ignore"}, "As of January 2020\nOld,fips,n", ["2020-01"]),
        ("Report for 2019\nfips,Old,n", {"columns": "n", "year": "2019-02-01"}, "Report for 2020\nOld,fips,n", ["2020-02"]),
    ],
)  # fmt: skip
def test_a_saved_mappings_dates_move_on_with_the_file(first, options, later, expected):
    mapping = saved(f"{first}\n01001,54000,54100", **options)
    assert dates(f"{later}\n54100,01001,54200", mapping=mapping) == expected


def test_a_date_given_by_hand_is_not_carried_to_other_figures_unasked():
    text, later = "fips,Ours\n01001,54000", "fips,Ours\n01001,54500"
    mapping = saved(text, year="2019-02-01")
    assert dates(text, mapping=mapping) == ["2019-02"]
    choices = refusal(later, mapping=mapping).account.question.choices
    assert [dates(later, mapping=mapping, **c.options) for c in choices] == [
        ["2020-02"],
        ["2019-02"],
    ]
    assert dates(later, mapping=mapping, year="2020-03-01") == ["2020-03"]


def test_a_saved_mapping_keeps_the_choices_and_guesses_nothing():
    def book(year, rows):
        return files.xlsx(Notes=[["About"]], **{f"E {year}": [["Name", "Kind", "n", "m"], *rows]})

    rows = [["Atauga", "A", 54000, 1], ["Baldwin", "A", 200000, 1], ["Baldwin", "B", 9, 1]]
    mapping = saved(book(2019, rows), state="AL", rows="Kind=A", assign="#2=01001")
    later = [
        ["Baldwin", "B", 200000, 200000],
        ["Baldwin", "A", 9, 200000],
        ["Atauga", "A", 7, 54000],
    ]
    assert finals(book(2020, later), mapping=mapping) == [{"01001": 7, "01003": 9}]
    assert "too small" in attach(book(2020, later), mapping=mapping)[1].cautions[0]


def test_a_saved_mapping_that_does_not_fit_is_refused():
    text = in_parts("Sex", {"Male": 0.5, "Female": 0.5})
    mapping = saved(text)
    assert finals(text, mapping=mapping) == [BOTH]
    assert "“Population”" in str(refusal(text.replace("Population", "People"), mapping=mapping))
    assert "“Total”" in str(refusal(f"{text}\n01001,Total,54000", mapping=mapping))
    assert "for estimates" in str(refusal(text, mapping=mapping, kind="indicators"))


@pytest.mark.parametrize(
    "change", [{"format": "x"}, {"header": "2"}, {"columns": [{}]}, {"repeats": "mean"}, {"a": 1}]
)
def test_a_damaged_mapping_is_refused(change):
    text = json.dumps(json.loads(saved("fips,n\n01001,54000")) | change)
    with pytest.raises(UserError, match="not a saved mapping"):
        FileMapping.from_json(text)


def test_the_option_is_never_opened_as_a_path(tmp_path):
    (tmp_path / "m.json").write_text(saved("fips,n\n01001,54000"))
    with pytest.raises(UserError, match="not a saved mapping"):
        attach("fips,n\n01001,54000", mapping=str(tmp_path / "m.json"))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_mapping_is_saved_and_used_by_command_and_from_python(tmp_path):
    file, mapping = tmp_path / "mine.csv", tmp_path / "m.json"
    file.write_text("area,Case,n\n01001,Low,7\n01001,High,9")
    attaching = ["study", "attach", "estimates", file, "--study", "simulated", "--dry-run"]
    support.command(
        *attaching, "--read", "rows=Case=High", "--read", "columns=n", "--save-mapping", mapping
    )
    estimating = ["estimate", "--study", "simulated", "--methods", "n", "--add", file, "-o", "-"]
    assert 9 in support.command(*estimating, "--mapping", mapping).table().to_numpy()
    found = popcompare.compare("simulated", methods="n", estimates=file, read={"mapping": mapping})
    assert found.mappings() == [FileMapping.from_json(mapping.read_text())]


def test_the_released_steps_of_the_reader_still_work_together():
    from core.studies.own import estimate_columns, estimate_dates, repeats, sizes, sums, tables
    from core.studies.own.sheets import read_sheets

    inputs = study_of(COUNTIES).inputs
    [sheet] = read_sheets("x.csv", in_parts("Sex", {"Male": 0.5, "Female": 0.5}).encode())
    table = tables.match_table(sheet, Matcher(inputs.areas), Options(), Account())
    expected = sizes.Sizes.of(inputs)
    rows = repeats.whole_rows(table, table.area_rows(), [])
    rows = sums.added_up(table, rows, lambda row: None, {}, expected, [])
    columns = estimate_columns.Columns(
        table, expected, estimate_dates.Dating(table, expected), None
    )
    candidates = columns.candidates(rows)
    [(label, [source])] = columns.chosen(candidates)
    columns.describe(candidates)
    found = table.figures([(row, label, row.cells[source.column]) for row in rows])
    assert found["Population"][:2].tolist() == list(BOTH.values())


def test_the_released_ways_to_read_a_table_still_work():
    from core.studies.own import estimates, indicators, tables
    from core.studies.own.sheets import read_sheets

    def table_of(data):
        [sheet] = read_sheets("x.csv", data)
        return tables.match_table(sheet, Matcher(inputs.areas), Options(), Account())

    inputs, data = study_of(COUNTIES).inputs, b"fips,Ours\n01001,54000"
    assert estimates.read_estimates("x.csv", data, inputs, Options())[0]["Ours"][0] == 54000
    assert estimates.from_table(table_of(data), 2020)["Ours"][0] == 54000
    assert indicators.from_table(table_of(b"fips,voters 2019\n01001,9"))["voters", 2019][0] == 9
