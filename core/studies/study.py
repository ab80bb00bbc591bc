"""A study: immutable arrays on one index of areas, with its inputs and its truth kept apart."""

import calendar
import hashlib
import json
from collections.abc import Callable, Hashable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from core.arrays import Array, Mask, freeze
from core.errors import UnknownKeyError
from core.lazy import cached_property
from core.spelling import matching_key, us_spelling
from core.studies.areas import Areas as Areas
from core.studies.counties import Counties
from core.studies.geometry.shapes import Shapes
from core.studies.kinds import COUNTIES, StudyKind
from core.studies.office import CENSUS_BUREAU, SIMULATED_OFFICE, Office
from core.studies.series import Series as Series
from core.studies.variables import FLOWS

T = TypeVar("T")

HOUSEHOLD_UNIVERSE = "household universe"
EARLIER_CENSUS = "earlier census"
BOUNDARY_CHANGED = "Its boundary changed during the study"
PERMITS_FILLED_IN = "Its permits are filled in"
"""The start of every mark about permits that were filled in."""
NO_USABLE_PERMITS = "It has no permits for most years, so it takes the official housing units"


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
    """Notes on individual areas: each note's text, with the areas that it applies to."""
    cautions: tuple[tuple[str, str], ...] = ()
    """Warnings, each with what it concerns: a variable, HOUSEHOLD_UNIVERSE, or (blank) all.

    One about EARLIER_CENSUS, or about a variable that is absent, says why that is absent.
    """
    awaits_census: bool = False
    """No count will score these estimates yet. `Study` sets it."""
    last_irs_year: int | None = None
    """The study's last pair of tax years before a user attached data, which may reach further."""
    counties: Counties | None = None
    """The counties, if areas may span several and do not cover them fully."""
    kind: StudyKind = COUNTIES
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def __repr__(self) -> str:
        return (
            f"<Inputs: {len(self.areas):,} areas, {self.launch:g} to {self.target:g};"
            f" {', '.join([*self.series, FLOWS] if self.flows else self.series)}>"
        )

    @cached_property
    def times(self) -> Array:
        """The launch, each whole year after it, and the target."""
        return np.append(np.arange(self.launch, self.target), self.target).astype(float)

    @cached_property
    def steps(self) -> list[tuple[int, float]]:
        """Each step's year and its length in years."""
        return list(zip(self.times[:-1].astype(int).tolist(), np.diff(self.times), strict=True))

    def has(self, name: str) -> bool:
        """Return whether the study has this variable."""
        return bool(self.flows) if name == FLOWS else matching_key(name, self.series) in self.series

    def _series_of(self, name: str) -> Series:
        key = matching_key(name, self.series)
        if key not in self.series:
            names = ", ".join(map(us_spelling, self.series))
            raise UnknownKeyError(f"This study has no variable “{name}”. It has: {names}.")
        return self.series[key]

    def at_launch(self, name: str) -> Array:
        """Return each area's value of a variable at the launch."""
        return self._series_of(name).at(self.launch)

    def by_step(self, name: str) -> Array:
        """Return a row for each step. A partial year gets its share of the yearly figure."""
        series = self._series_of(name)
        return self.derived(
            ("by_step", name),
            lambda: np.array([series.at(year) * length for year, length in self.steps]),
        )

    def by_date(self, name: str) -> Array:
        """Return a stock variable with a row for each of `times`."""
        series = self._series_of(name)
        return self.derived(("by_date", name), lambda: np.array([*map(series.at, self.times)]))

    @cached_property
    def quarters(self) -> Array:
        """Group quarters by date; zero for an area that has no figure at the launch."""
        if self.has("group_quarters"):
            quarters = self.by_date("group_quarters")
            return np.where(np.isnan(quarters[0]), 0, quarters)
        return np.zeros((len(self.times), len(self.areas)))

    @cached_property
    def official(self) -> Array:
        """The official population estimates by date, extrapolated after they end."""
        return np.array([self.series["official_population"].extended(t) for t in self.times])

    @cached_property
    def natural_and_foreign_change(self) -> Array:
        """Births less deaths plus net international migration, by step."""
        return self.natural_change + self.by_step("international")

    @cached_property
    def natural_change(self) -> Array:
        """Births less deaths by step; where either is unknown, the study's own natural change."""
        if self.has("natural_change") and not (self.has("births") and self.has("deaths")):
            return self.by_step("natural_change")
        change = self.by_step("births") - self.by_step("deaths")
        if self.has("natural_change"):
            return np.where(np.isnan(change), self.by_step("natural_change"), change)
        return change

    def mark(self, text: str) -> Mask:
        """Return the areas that carry the mark with this text."""
        return self.marks.get(text, np.zeros(len(self.areas), bool))

    def earlier_census(self) -> float | None:
        """Return the most common date of the last count before the launch, or None."""
        own = self.series["population"].date_before(self.launch)
        dates, areas = np.unique(own[np.isfinite(own)], return_counts=True)
        return float(dates[areas.argmax()]) if len(dates) else None

    @cached_property
    def earlier_censuses(self) -> Array:
        """The date of each area's own last count before the launch, or else the usual one."""
        own = self.series["population"].date_before(self.launch)
        return np.where(np.isfinite(own), own, self.earlier_census() or 0)

    def derived(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return `compute()`, cached on these inputs under `key`. Nothing is ever evicted."""
        if key not in self._derived:
            self._derived[key] = compute()
        value: T = self._derived[key]
        return value

    def arrays(self) -> dict[str, NDArray[Any]]:
        """Return the inputs as named arrays, for storage and hashing."""
        arrays = _arrays_of(self.areas, self.series)
        if counties := self.counties:
            own = _arrays_of(counties.areas, counties.series) | {"balance": counties.balance}
            own |= {part: getattr(counties.parts, part) for part in ("data", "indices", "indptr")}
            arrays |= {f"counties/{name}": values for name, values in own.items()}
        for year, flows in self.flows.items():
            arrays |= {f"{p}/{year}": getattr(flows, p) for p in ("data", "indices", "indptr")}
        return arrays | {f"marks/{text}": mask for text, mask in self.marks.items()}

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the inputs' content."""
        facts = [self.launch, self.target, self.cautions, self.awaits_census, self.last_irs_year]
        return _digest([*facts, self.kind.id], self.arrays())


@dataclass(frozen=True)
class About:
    """A study's name, source and notes, and the words for its areas."""

    id: str
    label: str
    source: str
    unit: str = "county"
    units: str = "counties"
    simulated: bool = False
    notes: tuple[str, ...] = ()
    left_out: tuple[tuple[str, str, str], ...] = ()
    """Areas that are not in the study: code, name and reason."""
    also_in: tuple[tuple[str, str], ...] = ()
    """An area's code, and that of a county besides its parent which holds a part of it."""
    count_label: str = ""
    """What to call the count at the target, if it is not simply that year's census."""

    @property
    def office(self) -> Office:
        """Who made the official estimates."""
        return SIMULATED_OFFICE if self.simulated else CENSUS_BUREAU


@dataclass(frozen=True, eq=False)
class Study:
    """The inputs that methods see, the census that scores them, and the shapes for maps."""

    about: About
    inputs: Inputs
    truth: Mapping[str, Array] = field(default_factory=dict)
    """The target census by variable; empty if it has not been taken."""
    shapes: Shapes | None = None

    def __post_init__(self) -> None:
        freeze(*self.truth.values())
        awaits_census = "population" not in self.truth
        if self.inputs.awaits_census != awaits_census:
            object.__setattr__(self, "inputs", replace(self.inputs, awaits_census=awaits_census))

    def __repr__(self) -> str:
        about, inputs = self.about, self.inputs
        return (
            f"<Study {about.id}{' (SIMULATED)' if about.simulated else ''}: {len(self.areas):,}"
            f" {about.units}, {inputs.launch:g} to {inputs.target:g},"
            f" {'no count' if inputs.awaits_census else 'counted'} at the end>"
        )

    @property
    def areas(self) -> Areas:
        return self.inputs.areas

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the study's inputs, description and truth."""
        return _digest([self.inputs.fingerprint, asdict(self.about)], self.truth)


def date_label(time: float) -> str:
    """Return a time, in years from April 1, as a month and year.

    >>> date_label(2020), date_label(2025.25)
    ('April 2020', 'July 2025')
    """
    year, month = divmod(round(time * 12) + 3, 12)
    return f"{calendar.month_name[month + 1]} {year}"


def pair_label(year: int) -> str:
    """Return the label of the pair of years that starts with `year`, such as "2019-20"."""
    return f"{year}-{(year + 1) % 100:02d}"


def _arrays_of(areas: Areas, variables: Mapping[str, Series]) -> dict[str, NDArray[Any]]:
    arrays = {f"areas/{name}": getattr(areas, name) for name in Areas.__annotations__}
    for name, series in variables.items():
        arrays |= {f"times/{name}": series.times, f"values/{name}": series.values}
        if series.spans is not None:
            arrays[f"spans/{name}"] = series.spans
    return arrays


def _digest(facts: object, arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256(json.dumps(facts).encode())
    for name in sorted(arrays):
        digest.update(f"{name}{arrays[name].shape}".encode())
        digest.update(arrays[name].tobytes())
    return digest.hexdigest()[:32]
