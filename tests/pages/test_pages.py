"""Every page, drawn without a browser, on awkward selections."""

import json
import re

import pytest
from plotly.io.json import to_json_plotly

import app
import pages
from web import page_callback


def draw(path, query, drawn=None):
    with app.server.test_request_context():
        return page_callback.draw_page(path, query, drawn or {})


def offered_topics(changed):
    return re.findall(r"topic=([\w-]+)", to_json_plotly(changed.get("topics")))


def draw_with_each_topic(path, query):
    """The page as it opens, then what a click on each of its topics adds."""
    first, drawn = draw(path, query)
    keys = [key for key in offered_topics(first) if key != "none"]
    return [first, *(draw(path, f"{query}&topic={key}", drawn)[0] for key in keys)]


def kinds_in(changed):
    return re.findall(r'"data-kind":"([\w-]+)"', to_json_plotly(changed))


def assert_every_page_draws(query, caplog):
    for path in pages.all_pages():
        first, *topics = draw_with_each_topic(path, query)
        assert "block-0" in first
        assert page_callback.UNEXPECTED_ERROR not in to_json_plotly([first, *topics]), (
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


@pytest.mark.parametrize("path", ["/", "/accuracy", "/county", "/state", "/housing"])
def test_a_page_opens_on_few_figures_and_each_topic_adds_others(path):
    first, *topics = draw_with_each_topic(path, "study=simulated&state=RI&area=44007")
    assert 2 <= len(kinds_in(first)) <= 4
    assert topics
    assert all(any(slot.startswith("topic-") for slot in topic) for topic in topics)
    assert not any(slot.startswith("block-") for topic in topics for slot in topic)
    kinds = kinds_in([first, *topics])
    assert len(kinds) == len(set(kinds))


def test_an_address_opens_the_topic_that_shows_its_setting_until_it_is_closed():
    query = "study=simulated&state=RI&miss_in=persons"
    changed, drawn = draw("/accuracy", query)
    assert "largest-misses" in kinds_in(changed)
    assert offered_topics(changed)[0] == "none"
    assert draw("/accuracy", f"{query}&topic=none", drawn)[0]["topic-1"] is None


def test_a_chart_with_a_twin_shows_it_as_its_table():
    query = "study=simulated&area=44007&topic=change"
    assert not {"ledger", "housing-parts"} & set(kinds_in(draw("/county", query)[0]))
    changed, _ = draw("/county", f"{query}&as_table=sources-of-change,housing-change")
    assert kinds_in(changed) == ["path", "area-estimates", "ledger", "housing-parts"]


@pytest.mark.parametrize("by", ["growth", "state", "coverage"])
def test_accuracy_has_one_chart_for_the_chosen_grouping(by):
    kinds = kinds_in(draw("/accuracy", f"study=simulated&group_by={by}")[0])
    assert [kind for kind in kinds if kind.startswith("errors-by")] == [f"errors-by-{by}"]
