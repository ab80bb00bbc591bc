"""A study: immutable arrays on one index of areas, with its inputs and its truth kept apart."""

import calendar
import functools
import hashlib
import json
from collections.abc import Callable, Hashable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from core.arrays import Array, Mask, Strings
from core.errors import UserError
from core.geography import STATE_NAMES
from core.studies.shapes import Shapes
from core.studies.variables import FLOWS

T = TypeVar("T")

HOUSEHOLD_UNIVERSE = "household universe"
BOUNDARY_CHANGED = "Its boundary changed during the study"
NO_USABLE_PERMITS = "It has no permits for most years, so it takes the official housing units"


def _freeze(*arrays: NDArray[Any]) -> None:
    for array in arrays:
        array.flags.writeable = False


@dataclass(frozen=True, eq=False)
class Areas:
    """`states`, `regions` and `parents` are larger areas that hold each one; blank if none."""

    codes: Strings
    names: Strings
    states: Strings
    regions: Strings
    parents: Strings

    def __post_init__(self) -> None:
        _freeze(*vars(self).values())

    def __len__(self) -> int:
        return len(self.codes)

    @functools.cached_property
    def position(self) -> dict[str, int]:
        return {code: index for index, code in enumerate(self.codes.tolist())}

    @functools.cached_property
    def labels(self) -> Strings:
        """Names with their state, such as "Autauga County, AL"."""
        return np.where(self.states == "", self.names, self.names + ", " + self.states)

    @functools.cached_property
    def state_names(self) -> dict[str, str]:
        names = {s: STATE_NAMES.get(s, s) for s in np.unique(self.states).tolist() if s}
        return dict(sorted(names.items(), key=lambda item: item[1]))

    def take(self, keep: Mask) -> "Areas":
        return Areas(*(getattr(self, name)[keep] for name in Areas.__annotations__))

    def index_of(self, code: str) -> int:
        if code not in self.position:
            raise UserError(
                f"Unknown area “{code[:80]}”. Valid values: this study's area codes, "
                f"from {self.codes[0]} to {self.codes[-1]}."
            )
        return self.position[code]


@dataclass(frozen=True, eq=False)
class Series:
    """One variable: a row of `values` for each of the rising `times`. NaN is missing."""

    times: Array
    values: Array

    def __post_init__(self) -> None:
        _freeze(self.times, self.values)

    @classmethod
    def of(cls, rows: Mapping[Any, Any]) -> "Series":
        times = sorted(rows)
        return cls(np.array(times, float), np.array([rows[time] for time in times], float))

    def has(self, time: float) -> bool:
        return bool((self.times == time).any())

    def row(self, time: float) -> Array:
        """The values for exactly that time, or all missing."""
        found = np.flatnonzero(self.times == time)
        return self.values[found[0]] if len(found) else np.full(self.values.shape[1], np.nan)

    def latest(self, time: float) -> Array:
        """The values for that time; after the last one, the last repeats."""
        return self.row(min(time, self.times[-1]))

    def at(self, time: float) -> Array:
        """A stock between two dates lies on the line between them; after the last, it is held."""
        after = int(np.searchsorted(self.times, time))
        if after in (0, len(self.times)) or self.times[after] == time:
            return self.latest(time)
        weight = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1])
        return (1 - weight) * self.values[after - 1] + weight * self.values[after]

    def extended(self, time: float) -> Array:
        """As `at`, but after the last date the last change goes on."""
        if time <= self.times[-1] or len(self.times) < 2:
            return self.at(time)
        yearly = (self.values[-1] - self.values[-2]) / (self.times[-1] - self.times[-2])
        return np.maximum(self.values[-1] + yearly * (time - self.times[-1]), 0)


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a method may see. Nothing here comes from the target census."""

    areas: Areas
    launch: float
    target: float
    series: Mapping[str, Series]
    flows: Mapping[int, csr_array] = field(default_factory=dict)
    """IRS exemptions by year: a row for each destination, a column for each origin."""
    marks: Mapping[str, Mask] = field(default_factory=dict)
    """Facts about single areas, in words."""
    cautions: tuple[tuple[str, str], ...] = ()
    """Warnings, each with what it concerns: a variable, HOUSEHOLD_UNIVERSE, or (blank) all."""
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @functools.cached_property
    def times(self) -> Array:
        """The launch, each whole year after it, and the target."""
        return np.append(np.arange(self.launch, self.target), self.target).astype(float)

    @functools.cached_property
    def steps(self) -> list[tuple[int, float]]:
        """Each step's year and its length in years."""
        return list(zip(self.times[:-1].astype(int).tolist(), np.diff(self.times), strict=True))

    def has(self, name: str) -> bool:
        return bool(self.flows) if name == FLOWS else name in self.series

    def at_launch(self, name: str) -> Array:
        return self.series[name].at(self.launch)

    def by_step(self, name: str) -> Array:
        """A row for each step; a part of a year takes its part of the yearly figure."""
        series = self.series[name]
        return self.derived(
            ("by_step", name),
            lambda: np.array([series.latest(year) * length for year, length in self.steps]),
        )

    def by_date(self, name: str) -> Array:
        """A stock, with a row for each of `times`."""
        series = self.series[name]
        return self.derived(("by_date", name), lambda: np.array([*map(series.at, self.times)]))

    @functools.cached_property
    def quarters(self) -> Array:
        """Group quarters by date; none if the study does not tell them apart."""
        if self.has("group_quarters"):
            return self.by_date("group_quarters")
        return np.zeros((len(self.times), len(self.areas)))

    @functools.cached_property
    def official(self) -> Array:
        return np.array([self.series["official_population"].extended(t) for t in self.times])

    @functools.cached_property
    def natural_and_foreign_change(self) -> Array:
        return self.by_step("births") - self.by_step("deaths") + self.by_step("international")

    def mark(self, text: str) -> Mask:
        return self.marks.get(text, np.zeros(len(self.areas), bool))

    def earlier_census(self) -> float | None:
        """The date of the last count before the launch."""
        earlier = [time for time in self.series["population"].times if time < self.launch]
        return float(earlier[-1]) if earlier else None

    def derived(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once what depends on these inputs alone. Keys must be few."""
        if key not in self._derived:
            self._derived[key] = compute()
        value: T = self._derived[key]
        return value

    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {f"areas/{name}": getattr(self.areas, name) for name in Areas.__annotations__}
        for name, series in self.series.items():
            arrays |= {f"times/{name}": series.times, f"values/{name}": series.values}
        for year, flows in self.flows.items():
            arrays |= {f"{p}/{year}": getattr(flows, p) for p in ("data", "indices", "indptr")}
        return arrays | {f"marks/{text}": mask for text, mask in self.marks.items()}

    @functools.cached_property
    def fingerprint(self) -> str:
        return _digest([self.launch, self.target, self.cautions], self.arrays())


@dataclass(frozen=True)
class About:
    """How a study is named in words."""

    id: str
    label: str
    source: str
    unit: str = "county"
    units: str = "counties"
    simulated: bool = False
    notes: tuple[str, ...] = ()
    left_out: tuple[tuple[str, str, str], ...] = ()
    """Areas that are not in the study: code, name and reason."""


@dataclass(frozen=True, eq=False)
class Study:
    about: About
    inputs: Inputs
    truth: Mapping[str, Array] = field(default_factory=dict)
    """The target census by variable; empty if it has not been taken."""
    shapes: Shapes | None = None

    def __post_init__(self) -> None:
        _freeze(*self.truth.values())

    @property
    def areas(self) -> Areas:
        return self.inputs.areas

    @functools.cached_property
    def fingerprint(self) -> str:
        return _digest([self.inputs.fingerprint, asdict(self.about)], self.truth)


def date_label(time: float) -> str:
    """
    >>> date_label(2020), date_label(2025.25)
    ('April 2020', 'July 2025')
    """
    year, month = divmod(round(time * 12) + 3, 12)
    return f"{calendar.month_name[month + 1]} {year}"


def pair_label(year: int) -> str:
    return f"{year}-{(year + 1) % 100:02d}"


def _digest(facts: object, arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256(json.dumps(facts).encode())
    for name in sorted(arrays):
        digest.update(f"{name}{arrays[name].shape}".encode())
        digest.update(arrays[name].tobytes())
    return digest.hexdigest()[:32]
