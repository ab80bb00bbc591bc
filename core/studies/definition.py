"""The declaration of a built-in study, and the registry of those declarations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from core.settings import Setting, Settings
from core.sources.loading import Tables
from core.sources.manifest import SOURCES, Source
from core.sources.source import files_on_disk
from core.studies.census_series import series_of
from core.studies.study import Study

T = TypeVar("T")


class _GivenOrDerived(Generic[T]):
    """A field of `Definition` that is derived whenever it is read, unless a value was given."""

    def __init__(self, empty: T, derive: Callable[["Definition"], T]) -> None:
        self._empty, self._derive = empty, derive

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, definition: "Definition | None", owner: type) -> T:
        if definition is None:  # dataclasses ask this way for the default
            return self._empty
        given: T = vars(definition)[self._name]
        return given or self._derive(definition)

    def __set__(self, definition: "Definition", value: T) -> None:
        vars(definition)[self._name] = value


def _training_ids(definition: "Definition") -> tuple[str, ...]:
    return series_of(definition.id).training_ids(definition.id, definition.has_at_hand)


def _learns_from_later_census(definition: "Definition") -> bool:
    return any(id in definition.learns_from for id in series_of(definition.id).later(definition.id))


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

    learns_from: _GivenOrDerived[tuple[str, ...]] = _GivenOrDerived((), _training_ids)
    """The training studies for this one's blend, ranges and advice.

    Unless they are given, they follow from its `CensusSeries` and the files now on disk.
    """
    learns_in_reverse: _GivenOrDerived[bool] = _GivenOrDerived(False, _learns_from_later_census)
    """The training studies come later in time, so what is learned from them is only a test."""
    stand_in: str = ""
    """The simulated study that shows the same things while this one's files are missing."""
    on_request: bool = False
    """It is downloaded and built only when it is asked for by name."""
    areas: str = ""
    """Its entry in the menu of areas, such as "US counties". If empty, that is its label."""
    period: str = ""
    """Its entry in the menu of periods, among the studies of the same `areas`."""
    is_simulated: bool = False

    def has_at_hand(self, id: str) -> bool:
        """Return whether another study is downloaded with this one, or has its files anyway.

        So a study that comes only on request is used when it is here, and is otherwise not missed.
        """
        other = DEFINITIONS.get(id)
        return other is not None and (self.on_request or not (other.on_request and other.missing()))

    def other_censuses(self) -> tuple[str, ...]:
        """Return the ids of the studies at hand that score the same areas at another census."""
        series = series_of(self.id)
        in_series = filter(self.has_at_hand, series.earlier(self.id) + series.later(self.id))
        return tuple(dict.fromkeys((*in_series, *self.learns_from)))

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
