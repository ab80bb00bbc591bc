"""The declaration of a built-in study, and the registry of those declarations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from core.settings import Setting, Settings
from core.sources.loading import Tables
from core.sources.manifest import SOURCES, Source
from core.sources.source import files_on_disk
from core.studies.study import Study


@dataclass(frozen=True)
class Definition:
    """A built-in study's name, source files and settings, and the function that builds it."""

    id: str
    label: str
    summary: str
    order: int
    """Its place in lists. The first study that has its files is the default."""
    build: Callable[[Tables, Settings], Study]
    required: tuple[str, ...] = ()
    """The files that give the launch population and the benchmark."""
    optional: tuple[str, ...] = ()
    """The files that `build` can do without; it then adds a caution or a note."""
    settings: tuple[Setting[Any], ...] = ()

    learns_from: tuple[str, ...] = ()
    """The training studies for this one's blend, ranges and advice."""
    learns_in_reverse: bool = False
    """The training studies come later in time, so what is learned from them is only a test."""
    stand_in: str = ""
    """The simulated study that shows the same things while this one's files are missing."""
    on_request: bool = False
    """It is downloaded and built only when it is asked for by name."""

    def missing(self, optional: bool = False) -> list[Source]:
        """Return the absent required files, and optional ones if asked, except awaited releases."""
        names = self.required + (self.optional if optional else ())
        on_disk = files_on_disk() if names else {}
        return [
            SOURCES[name] for name in names if name not in on_disk and not SOURCES[name].awaited
        ]

    def awaited(self) -> list[Source]:
        """Return the newer releases that the study would use and that are not on disk."""
        on_disk = files_on_disk()
        return [SOURCES[n] for n in self.optional if n not in on_disk and SOURCES[n].awaited]

    def present(self) -> list[str]:
        """Return the names of the study's files that are on disk."""
        on_disk = files_on_disk()
        return [name for name in self.required + self.optional if name in on_disk]


DEFINITIONS: dict[str, Definition] = {}


def register_definition(definition: Definition) -> None:
    """Add a built-in study to the registry."""
    DEFINITIONS[definition.id] = definition
