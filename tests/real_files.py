"""The real source files, from wherever PopCompare itself would find them."""

from pathlib import Path

import pytest

from core.sources import manifest
from core.sources.source import files_on_disk

NEWER_THAN_THE_TESTS = ("countyinflow2223.csv", "countyoutflow2223.csv")
"""With the awaited releases, these would move the figures that the tests expect."""
ABOUT_HOUSEHOLDS = ("universe=household", "housing-error", "housing-scenarios", "techniques-")
"""Parts of the settings and figure kinds that need the Census API's files."""

# On import: the tests then point POPCOMPARE_HOME and POPCOMPARE_SOURCES elsewhere.
FOUND = {
    name: (folder / file).absolute()
    for name, (folder, file) in files_on_disk().items()
    if name in manifest.SOURCES
}


def in_one_folder(spare: Path) -> Path:
    """Their own folder if that will do; else `spare`, with a link to each."""
    usable = [
        path
        for name, path in FOUND.items()
        if not manifest.SOURCES[name].awaited and name not in NEWER_THAN_THE_TESTS
    ]
    if len(usable) == len(FOUND) and len({path.parent for path in usable}) == 1:
        return usable[0].parent
    for path in usable:
        (spare / path.name).symlink_to(path)
    return spare


def why_lacking(definitions) -> str | None:
    lacking = [d.id for d in definitions if not FOUND.keys() >= set(d.required)]
    if not lacking:
        return None
    return (
        f"the real files are not here. Run `popcompare data download {' '.join(lacking)}`, or name"
        " their folder in POPCOMPARE_SOURCES"
    )


def why_no_households() -> str | None:
    if all(name in FOUND for name, source in manifest.SOURCES.items() if source.needs_key):
        return None
    return (
        "the Census API's files are not here. Set CENSUS_API_KEY and run `popcompare data download`"
    )


def path_of(name):
    """For a test that reads one of them itself."""
    if name not in FOUND:
        pytest.skip(f"{name} is not here. Run `popcompare data download`")
    return FOUND[name]
