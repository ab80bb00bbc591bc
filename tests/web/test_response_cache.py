"""Files and pages from the cache: the same as fresh ones, never stale, and never kept waiting."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from components import figures
from components.exports import export
from components.printing import png
from components.report.collection import Collection, Item
from core.methods import registry
from core.settings import Settings
from core.storage import single_flight
from core.studies import catalog
from core.uploads import store
from tests import support
from web import request_queues, response_keys

TOWNS = "simulated-towns"


@pytest.fixture(scope="module")
def towns():
    return catalog.open_study(Settings.of(study=TOWNS))


@pytest.fixture
def mine(towns, empty_home):
    """A stored study, on a machine that has nothing else."""
    catalog.save_study(towns, "mine")
    return "/export/scoreboard.csv?study=mine"


def page(client, query, path="/table"):
    request = support.page_request(client.get("/_dash-dependencies").json, path, f"?{query}")
    return client.post("/_dash-update-component", json=request)


def cache_status(response):
    assert response.status_code == 200, response.text
    return response.headers.get("X-Cache")


def test_a_file_comes_again_unchanged_and_without_waiting_its_turn(client, mine):
    first = client.get(mine)
    again = request_queues.run_queued_export(lambda: client.get(mine))  # it would wait for itself
    assert (cache_status(first), cache_status(again)) == ("miss", "hit")
    assert again.data == first.data
    for header in ("Content-Type", "Content-Disposition"):
        assert again.headers[header] == first.headers[header]
    assert cache_status(client.get(f"{mine}&methods=no-change")) == "miss"


def test_a_refusal_is_not_said_to_be_shared(client):
    refused = client.get("/export/no-such-figure.csv?study=simulated-towns")
    assert (refused.status_code, refused.headers["X-Cache"]) == (400, "miss")


def test_a_replaced_study_gives_new_answers_and_a_deleted_one_none(client, towns, mine):
    first = client.get(mine)
    assert [cache_status(page(client, "study=mine")) for _ in range(2)] == ["miss", "hit"]
    doubled = replace(towns, truth={name: 2 * count for name, count in towns.truth.items()})
    catalog.save_study(doubled, "mine", replace_existing=True)
    assert client.get(mine).data != first.data
    assert cache_status(page(client, "study=mine")) == "miss"
    store.remove("mine")
    assert client.get(mine).status_code == 400
    assert "card problem" in page(client, "study=mine").text


@pytest.mark.parametrize(
    "query",
    [
        "study=mine",
        "study=%6Dine",
        "pin=study%3Dmine",
        "pin=study%3D%256Dine",
        "add=other%2Cmine",
        f"report={Collection('', (Item('map', 'study=mine'),)).pack()}",
    ],
)
def test_an_upload_counts_wherever_the_address_names_it(mine, query):
    before = response_keys.file_key("csv", query)
    unrelated = response_keys.file_key("csv", "study=simulated")
    store.remove("mine")
    assert before is not None
    assert response_keys.file_key("csv", query) != before
    assert response_keys.file_key("csv", "study=simulated") == unrelated


def test_nothing_is_cached_beside_a_users_method_or_figure(client, mine, monkeypatch):
    assert cache_status(client.get(mine)) == "miss"
    with monkeypatch.context() as patch:
        patch.setattr(registry, "_users", {})
        registry.register(replace(registry.methods()["no-change"], label="Standing still"))
        assert cache_status(page(client, "study=mine")) is None
        assert cache_status(client.get(mine)) is None
    monkeypatch.setitem(figures._KINDS, "mine", lambda view: None)
    assert cache_status(client.get(mine)) is None


def test_a_page_lists_a_new_study_and_only_its_askers_uploads(client, towns, mine):
    page(client, "study=mine")
    catalog.save_study(replace(towns, about=replace(towns.about, label="Newcomer")), "new")
    assert "Newcomer" in page(client, "study=mine").text
    uploader = client.application.test_client()
    uploader.set_cookie("popcompare_owner", "secret")
    id = store.private_id()
    catalog.save_study(towns, id, store.owner_of("secret"))
    assert id in page(uploader, "study=mine", "/own-data").text
    assert id not in page(client, "study=mine", "/own-data").text


def test_a_temporary_error_is_not_cached(client, mine, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(figures, "make", lambda kind, view: 1 / 0)
        assert "card problem" in page(client, "study=mine", "/").text
    assert "card problem" not in page(client, "study=mine", "/").text


def test_the_words_on_a_page_do_not_decide_whether_it_is_cached(client, towns, mine):
    catalog.save_study(replace(towns, about=replace(towns.about, label="card problem")), "odd")
    assert [cache_status(page(client, "study=odd")) for _ in range(2)] == ["miss", "hit"]


def test_a_damaged_entry_is_made_again(client, mine, empty_home):
    first = client.get(mine)
    for path in (empty_home / "cache").rglob("*.val"):
        path.write_bytes(path.read_bytes()[:-20] + bytes(20))
    again = client.get(mine)
    assert (cache_status(again), again.data) == ("miss", first.data)


def test_equal_requests_at_one_moment_share_one_rendering(client, mine, monkeypatch):
    made, everyone, join = [], threading.Barrier(4, timeout=60), single_flight.single_flight

    def together(key, work):
        if key != "sources":
            everyone.wait()
        return join(key, work)

    monkeypatch.setattr(single_flight, "single_flight", together)
    make = export.export
    monkeypatch.setattr(export, "export", lambda *asked: made.append(1) or make(*asked))
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: client.application.test_client().get(mine), range(4)))
    assert len(made) == 1
    assert len({(answer.status_code, answer.data) for answer in answers}) == 1


def test_a_request_that_shares_an_export_takes_a_place_in_the_queue(client, mine, monkeypatch):
    monkeypatch.setattr(request_queues, "_waiting", threading.BoundedSemaphore(2))
    finish, make = threading.Event(), export.export
    monkeypatch.setattr(export, "export", lambda *asked: finish.wait(60) and make(*asked))
    with ThreadPoolExecutor(5) as pool:
        asked = [pool.submit(client.application.test_client().get, mine) for _ in range(5)]
        statuses = []
        for answered in as_completed(asked):
            statuses.append(answered.result().status_code)
            if len(statuses) == 3:
                finish.set()
    assert statuses == [503, 503, 503, 200, 200]


def test_a_slow_page_does_not_hold_up_the_next():
    assert (
        request_queues.run_queued_page(lambda: request_queues.run_queued_page(lambda: "next"))
        == "next"
    )


def test_a_png_holds_its_pixels_size_and_title():

    pixels = np.random.default_rng(0).integers(0, 256, (7, 5, 4), np.uint8)
    image = Image.open(io.BytesIO(png.encode(pixels, 300, "Doña Ana − 北京")))
    np.testing.assert_array_equal(image, pixels)
    assert image.info["Title"] == "Doña Ana − 北京"
    assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
