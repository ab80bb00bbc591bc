"""The cache of methods' estimates: this process's memory first, then the shared cache."""

import logging
import threading
from collections.abc import Callable

import cachetools

from core.methods.registry import Estimate
from core.settings import Settings
from core.storage import cache_keys, packing, shared_cache

log = logging.getLogger(__name__)
MEMORY_BYTES = 32 * 2**20

_recent: cachetools.LRUCache[str, tuple[Estimate, int]] = cachetools.LRUCache(
    MEMORY_BYTES, getsizeof=lambda entry: entry[1]
)
_lock = threading.Lock()


def estimate_key(fingerprints: list[str], method_id: str, settings: Settings) -> str:
    """The cache key of one method's estimate from the data with these fingerprints."""
    return cache_keys.make_key(
        cache_keys.core_code_hash(), fingerprints, method_id, settings.to_query()
    )


def get_or_compute(key: str, compute: Callable[[], Estimate]) -> Estimate:
    """Return the read-only estimate stored under `key`, computing and storing it if need be."""
    with _lock:
        if entry := _recent.get(key):
            return entry[0]
    shared = shared_cache.shared_cache()
    data = shared.get(key)
    estimate = _unpack(data) if data else None
    if data is None or estimate is None:
        data = _pack(compute())
        shared.put(key, data)
        estimate = _unpack(data)  # read-only arrays, the same as every later reader gets
        assert estimate is not None
    if len(data) <= MEMORY_BYTES:
        with _lock:
            _recent[key] = (estimate, len(data))
    return estimate


def read_only_copy(estimate: Estimate) -> Estimate:
    """Return a read-only copy of an estimate, like one from the cache, without storing it."""
    copy = _unpack(_pack(estimate))
    assert copy is not None
    return copy


def clear_memory() -> None:
    """Empty this process's in-memory cache, as a restart would. The shared cache is kept."""
    with _lock:
        _recent.clear()


def _pack(estimate: Estimate) -> bytes:
    arrays = {"path": estimate.path}
    arrays |= {f"part/{name}": values for name, values in estimate.components.items()}
    if estimate.extrapolated_after is not None:
        arrays["extrapolated_after"] = estimate.extrapolated_after
    flags = {f"flag/{text}": mask for text, mask in estimate.flags.items()}
    return packing.pack({"notes": estimate.notes}, {**arrays, **flags})


def _unpack(data: bytes) -> Estimate | None:
    """The estimate in a cache entry, or None if the entry is damaged."""
    try:
        header, arrays = packing.unpack(data)
    except packing.DamagedError as error:
        log.warning("A cache entry is damaged (%s); recomputing.", error)
        return None
    parts, flags = (packing.arrays_under(folder, arrays) for folder in ("part", "flag"))
    notes = tuple(header["notes"])
    return Estimate(arrays["path"], parts, flags, notes, arrays.get("extrapolated_after"))
