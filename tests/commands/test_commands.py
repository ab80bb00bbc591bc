import pytest

from tests.support import command

SIMULATED = ("--study", "simulated")


def test_with_no_files_the_simulated_study_is_the_default_and_says_so(empty_home):
    outcome = command("evaluate")
    assert outcome.out.startswith("SIMULATED")
    assert "MAPE" in outcome.out
    assert "2 required files missing" in command("data", "list").out
    assert "popcompare data download us-2020" in command("evaluate", "--study", "us-2020").err


def test_csv_goes_to_standard_output_with_codes_as_text():
    table = command("estimate", *SIMULATED, "--methods", "net", "--state", "al", "-o", "-").table()
    assert (len(table), table["area"][0], table["name"][0]) == (
        67,
        "01001",
        "Autauga County, AL (simulated)",
    )
    scores = command(
        "evaluate", *SIMULATED, "--methods", "net,gross", "--by", "region", "-o", "-"
    ).table()
    assert list(scores)[:5] == ["method", "group", "n", "mape", "medape"]
    assert (len(scores), set(scores["data_source"])) == (8, {"simulated"})


def test_a_link_gives_the_same_as_options():
    link = "http://127.0.0.1:8050/?study=simulated&methods=gross&state=MA&smooth=3&utm_source=mail"
    options = (*SIMULATED, "--methods", "gross", "--state", "MA", "--set", "smooth=3")
    assert (
        command("estimate", "--url", link, "-o", "-")
        .table()
        .equals(command("estimate", *options, "-o", "-").table())
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate", "--by", "colour"], "grouping “colour”. Valid values: size"),
        (["evaluate", "--set", "loss"], "--set takes KEY=VALUE"),
        (
            ["evaluate", "--methods", "net,housing-unit", "--set", "households=official-units"],
            "Housing unit is unavailable",
        ),
        (["estimate", "--url", "nonsense"], "not a dashboard link"),
        (["estimate", "-o", "out.doc"], "file type “doc”. Valid values: csv, xlsx"),
        (["estimate", "-o", "/dev/null/out.csv"], "cannot be written"),
        (["figure", "pie", "-o", "pie.png"], "figure “pie”. Valid values:"),
    ],
)
def test_bad_input_exits_2_with_one_message(arguments, message):
    outcome = command(*arguments, *SIMULATED)
    assert (outcome.code, outcome.out, outcome.err.count("Error:")) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_command_and_the_address_give_the_same_file(client, tmp_path, format, start):
    assert (
        command("figure", "map", *SIMULATED, "--state", "OH", "-o", tmp_path / f"map.{format}").code
        == 0
    )
    response = client.get(f"/export/map.{format}?study=simulated&state=OH")
    assert response.data.startswith(start)
    assert response.data == (tmp_path / f"map.{format}").read_bytes()
    assert f"popcompare-simulated-map.{format}" in response.headers["Content-Disposition"]


@pytest.mark.parametrize(
    "path", ["map.png?state=ZZ", "map.gif?", "pie.png?", "estimates.csv?loss=x", "map.png?zoom=9"]
)
def test_a_bad_export_address_is_a_400_with_the_valid_values(client, path):
    response = client.get(f"/export/{path}&study=simulated")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert "Valid values" in response.text
