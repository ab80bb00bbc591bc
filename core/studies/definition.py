"""What declares a built-in study."""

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
    id: str
    label: str
    summary: str
    order: int
    """Its place in lists. The first study that has its files is the default."""
    build: Callable[[Tables, Settings], Study]
    required: tuple[str, ...] = ()
    """Its launch and its benchmark."""
    optional: tuple[str, ...] = ()
    """`build` does without any of these, and says what that costs."""
    settings: tuple[Setting[Any], ...] = ()

    learns_from: tuple[str, ...] = ()
    """The studies whose counts may teach the blend, the ranges and the advice for this one."""
    learns_in_reverse: bool = False
    """They come later in time, so what is learned is only a test."""
    stand_in: str = ""
    """The simulated study that shows the same things while this one's files are missing."""
    on_request: bool = False
    """It is downloaded and built only when it is asked for by name."""

    def missing(self, optional: bool = False) -> list[Source]:
        names = self.required + (self.optional if optional else ())
        here = files_on_disk() if names else {}
        return [SOURCES[name] for name in names if name not in here and not SOURCES[name].awaited]

    def awaited(self) -> list[Source]:
        """Newer releases that it would use, and that are not here."""
        here = files_on_disk()
        return [SOURCES[n] for n in self.optional if n not in here and SOURCES[n].awaited]

    def present(self) -> list[str]:
        here = files_on_disk()
        return [name for name in self.required + self.optional if name in here]


DEFINITIONS: dict[str, Definition] = {}


def register_definition(definition: Definition) -> None:
    DEFINITIONS[definition.id] = definition
