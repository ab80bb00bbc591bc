"""Every page, drawn without a browser, on awkward selections."""

import json

import pytest
from plotly.io.json import to_json_plotly

import app
import pages
from web import page_callback


def draw(path, query, drawn=None):
    with app.server.test_request_context():
        return page_callback.draw_page(path, query, drawn or {})


def assert_every_page_draws(query, caplog):
    for path in pages.all_pages():
        changed, _ = draw(path, query)
        assert "block-0" in changed
        assert page_callback.UNEXPECTED_ERROR not in to_json_plotly(changed), (
            f"{path}?{query}\n{caplog.text}"
        )


@pytest.mark.parametrize(
    "query",
    [
        "state=DC&area=11001&methods=no-change&show=difference",
        "area=48301&show=closest&universe=household&measure=rmse&growth_kind=base-growth",
        "region=West&size=..2500&growth=..0&show=coverage&pick=closest:gross&method=no-change",
        "state=HI&area=01001&pick=error:5..&show=growth&pin=nonsense%3D1&classes=tang",
        "area=nowhere&method=magic&pick=a:b&beside=x",
    ],
)
def test_awkward_selections(query, caplog):
    assert_every_page_draws(f"study=simulated&{query}", caplog)


def test_an_area_outside_the_chosen_state(real, caplog):
    """tests/pages/test_every_selection.py draws every study."""
    assert_every_page_draws("study=us-current&area=12001&state=CT", caplog)


def test_a_change_of_method_resends_only_what_shows_it():
    _, drawn = draw("/", "study=simulated")
    drawn = json.loads(json.dumps(drawn))
    assert draw("/", "study=simulated", drawn)[0] == {}
    changed, _ = draw("/", "study=simulated&method=gross", drawn)
    assert "Gross migration: percent error" in to_json_plotly(changed)
    assert "Scoreboard" not in to_json_plotly(changed)
    assert "toolbar" not in changed
