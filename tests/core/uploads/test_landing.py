"""Where an upload opens, and with which settings."""

import base64

from components import figures
from components.upload import upload_steps
from core.settings import ADD, Settings
from core.uploads.reading_options import Options
from tests import support


def uploaded(kind, headings, figures_of):
    view = support.view("study=simulated")
    study = view.study
    people = study.inputs.at_launch("population")
    rows = [
        ",".join([code, *(f"{number:.0f}" for number in figures_of(size, position))])
        for position, (code, size) in enumerate(zip(study.areas.codes, people, strict=True))
        if code.startswith("19")
    ]
    content = base64.b64encode("\n".join([headings, *rows]).encode()).decode()
    sent = [{"name": "mine.csv", "contents": f"data:text/csv;base64,{content}"}]
    upload = upload_steps.read_upload(kind, sent, view, Options())
    return upload.page, upload.save("").query


def test_one_states_estimates_open_on_that_state(empty_home):
    page, query = uploaded("estimates", "area,Office", lambda size, _: [1.03 * size])
    assert (page, dict(Settings.from_query(query).pairs())["state"]) == ("/", "IA")


def test_a_series_for_the_regression_opens_in_use_and_says_when_it_is_not(empty_home):
    launch = int(support.view("study=simulated").study.inputs.launch)
    headings = ",".join(["area", *(f"voters_{launch + years}" for years in (-10, 0, 10))])
    page, query = uploaded(
        "indicators",
        headings,
        lambda size, n: [size * share for share in (0.5 + n % 7 / 99, 0.6, 0.6)],
    )
    used = figures.make("regression-coefficients", support.view(query))
    assert (page, used.table["term"].iloc[-1], used.table["n"][0]) == ("/regression", "voters", 99)
    idle = support.view(f"study=simulated&add={Settings.from_query(query)[ADD][0]}")
    note = figures.make("regression-coefficients", idle).note
    assert note.startswith("Not used by the regression: registered voters")
