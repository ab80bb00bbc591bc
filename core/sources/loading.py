"""Reading many source files in parallel, with a cache of the tables that are slow to parse."""

import contextlib
import hashlib
import io
import os
import zlib
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from core import paths
from core.progress import Progress
from core.sources.manifest import SOI, SOURCES, Source
from core.sources.readers.file_reading import SourceError, translate_read_errors
from core.sources.source import files_on_disk
from core.storage import cache_keys

Tables = dict[str, pd.DataFrame]


def signature(names: Iterable[str]) -> str:
    """Return a hash that changes when any of the named files is added, removed or replaced."""
    facts, on_disk = [], files_on_disk()
    for folder, file in (on_disk[name] for name in names if name in on_disk):
        with contextlib.suppress(OSError):  # reading it will say what is wrong
            stat = os.stat(f"{folder}/{file}")  # noqa: PTH116 (joining Paths costs more)
            facts.append((str(folder), file, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def load(names: Iterable[str], progress: Progress) -> Tables:
    """Return each named file's checked table. A missing or damaged one raises `SourceError`."""
    tables, _ = load_usable(names, (), progress)
    return tables


def load_usable(
    names: Iterable[str], dispensable: Collection[str], progress: Progress
) -> tuple[Tables, list[str]]:
    """Return the checked tables by name, and the fault of each file that was left out.

    Only `dispensable` files are left out when they cannot be read; others raise `SourceError`.
    """
    sources = [SOURCES[name] for name in names]
    total, done = sum(source.megabytes for source in sources), 0.0
    tables, faults = {}, []
    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    try:
        for source, job in [(source, pool.submit(_read, source)) for source in sources]:
            progress(f"Reading {source.name}", done, total)
            try:
                tables[source.name] = job.result()
            except SourceError as error:
                if source.name not in dispensable:
                    raise
                faults.append(error.fault)
            done += source.megabytes
    finally:
        pool.shutdown(cancel_futures=True)
    return tables, faults


def _read(source: Source) -> pd.DataFrame:
    """A source's checked table. IRS tables are cached: they are slow and serve several studies."""
    path = source.find()
    if path is None or not source.url.startswith(SOI):
        return source.read()
    with translate_read_errors(source.name, source.advice(path.parent)):
        cache_path = _parsed_path(source, path.read_bytes())
        with contextlib.suppress(OSError, zlib.error):
            table = pd.read_feather(io.BytesIO(zlib.decompress(cache_path.read_bytes())))
            source.check(table)  # the checks are not in the key, and may have changed
            return table
    table = source.read().reset_index(drop=True)
    buffer = io.BytesIO()
    table.to_feather(buffer, compression="uncompressed")
    with contextlib.suppress(OSError):
        for outdated in cache_path.parent.glob(f"{source.name}.*"):
            outdated.unlink()
        with paths.atomic_write(cache_path) as scratch:
            scratch.write_bytes(zlib.compress(buffer.getvalue(), 1))  # zlib carries a checksum
    return table


def _parsed_path(source: Source, content: bytes) -> Path:
    """The path of a cached table. Only the reader's code is in its key, since parsing is slow."""
    reader = partial(source.reader)  # a partial of a partial is one, with all its arguments
    code = cache_keys.module_code_hash(reader.func.__module__)
    call = [reader.func.__qualname__, reader.args, reader.keywords]
    key = cache_keys.make_key(code, call, hashlib.sha256(content).hexdigest())
    return paths.home() / "parsed" / f"{source.name}.{key[:32]}"
