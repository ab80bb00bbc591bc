"""The cache keys of files and pages: all that they depend on besides their request."""

import functools
import os
import re
from dataclasses import dataclass
from urllib.parse import unquote_plus

from components import figures
from components.report.collection import Collection
from components.screen import requester
from components.view import settings_from_query
from core.errors import UserError
from core.methods import registry
from core.sources import loading
from core.sources.manifest import SOURCES
from core.storage import cache_keys, single_flight
from core.studies import catalog
from core.studies.building import background_build
from core.studies.us import county_place_links
from core.uploads import store
from core.view_settings.pages import COLLECTED_REPORT

FORMATS_WITHOUT_TYPE = ("csv", "xlsx", "geojson", "gpkg", "json")


@dataclass(frozen=True)
class ResponseKey:
    """The hash of all that a response depends on, and the uploads among those things."""

    key: str
    uploads: dict[str, str | None]
    """The version of each upload that the response may read or list, by id."""


def file_key(format: str, query: str) -> ResponseKey | None:
    """Return the current key of an exported file, or None if it must not be cached."""
    fonts = () if format in FORMATS_WITHOUT_TYPE else _font_files()
    # A county's report lists its cities and towns only once their study is built.
    places = catalog.built_versions(county_place_links.COUNTIES_OF)
    try:
        named = _uploads_named_in(query, store.entries(essential=False))
        return _response_key(named, fonts, places)
    except UserError:
        return None


def page_key(query: str) -> ResponseKey | None:
    """Return the current key of a page, or None if it must not be cached.

    Unlike a file, a page also lists studies, shows their downloads and depends on who asks.
    """
    status, owner = background_build.status(), requester.owner()
    if status.running:
        return None
    built = catalog.built_versions(catalog.definitions())
    try:
        entries = store.entries(essential=False)
        listed = [e for e in entries if not e.is_private or (owner and e.owner == owner)]
        shown = [*_uploads_named_in(query, entries), *listed]
        return _response_key(shown, status, built, owner, requester.is_at_this_machine())
    except UserError:
        return None


def _response_key(entries: list[store.Entry], *inputs: object) -> ResponseKey | None:
    if _has_outside_code():
        return None
    uploads = store.versions(entry.id for entry in entries)
    # Every built-in study follows from the code and these files, whichever of them is read.
    sources = single_flight.single_flight("sources", lambda: loading.signature(SOURCES))
    options = [(name, os.environ[name]) for name in sorted(os.environ) if _is_an_option(name)]
    key = cache_keys.make_key(
        cache_keys.all_code_hash(), sources, options, entries, uploads, inputs
    )
    return ResponseKey(key, uploads)


def _is_an_option(name: str) -> bool:
    """Whether a variable is one of ours, but not the home, which may differ between replicas."""
    return name.startswith(("POPCOMPARE_", "CENSUS_API_KEY")) and name != "POPCOMPARE_HOME"


def _uploads_named_in(query: str, entries: list[store.Entry]) -> list[store.Entry]:
    """Return the uploads whose ids are in the query or a nested one. No other can be read."""
    collected = Collection.unpack(settings_from_query(query)[COLLECTED_REPORT])
    text = " ".join([query, *(item.query for item in collected.items)])
    while (plainer := unquote_plus(text)) != text:
        text = plainer
    words = set(re.findall("[a-z0-9-]+", text.lower()))
    return [entry for entry in entries if entry.id in words]


def _has_outside_code() -> bool:
    """Whether a user has registered a method, study or figure, which no hash of ours covers."""
    makers = [*(d.build for d in catalog.definitions().values()), *figures.figure_builders()]
    modules = [getattr(maker, "func", maker).__module__ for maker in makers]
    ours = all(module.startswith(("core.", "components.")) for module in modules)
    return registry.has_users_methods() or not ours


@functools.cache
def _font_files() -> list[str]:
    from matplotlib import font_manager  # slow to import

    return sorted(font_manager.findSystemFonts())
