"""What the chosen methods give for one state and date, before any control or correction."""

import functools
import threading
from collections.abc import Hashable
from dataclasses import dataclass, replace

import cachetools
import numpy as np

from core import engine
from core.arrays import Array, Mask, ratio
from core.errors import UserError
from core.evaluation.results import Results
from core.method_availability import default_methods, why_unavailable
from core.methods import registry
from core.methods.mean import ID as MEAN
from core.offered_methods import methods_for
from core.progress import Progress
from core.publishing import city_vintage
from core.publishing.from_studies import chosen_state, in_state, state_areas
from core.publishing.ledger import date_of
from core.publishing.recipe import named_study, study_ids, without_per_study_settings
from core.publishing.state_areas import StateAreas
from core.settings import METHODS, Settings
from core.sources.source import files_on_disk
from core.studies import catalog
from core.studies.hierarchy import NO_POSITION, Hierarchy, hierarchy_of
from core.studies.study import Areas, Study
from core.view_settings.publishing import (
    CITIES,
    CITY_METHODS,
    CITY_WEIGHTS,
    COUNTY_METHODS,
    COUNTY_WEIGHTS,
    YEAR,
)

OFFICIAL_METHOD = "bureau"
JULY = 0.25
TAKES_OFFICIAL = (
    "The chosen method has no estimate here, so the official estimate is used, extended if it"
    " ends earlier"
)
TAKES_BASE = "The chosen method has no estimate here, so the census count is used"
NO_BASE = "It has no census count, so its whole estimate shows as change"
SMALLEST_RESIDUAL = 0.1
"""A balance that is a smaller share of its county is not found by subtracting official estimates,
since a slight revision of the county would swamp it."""

_cache: cachetools.LRUCache[Hashable, "MethodFigures"] = cachetools.LRUCache(8)
_cache_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class LevelFigures:
    """One method's figures for the state's counties, or for its places."""

    study: Study
    settings: Settings
    """They name the one method that ran, which is the mean if several were chosen."""
    members: tuple[str, ...]
    label: str
    people: Array
    official: Array
    census: Array
    """The count at this date, or NaN. Only scoring reads it."""
    extrapolated_after: Array
    official_is_extended: bool
    """Whether `official` is PopCompare's extension of the last estimates that were published."""
    flags: dict[str, Mask]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class MethodFigures:
    """A state's uncontrolled figures. A level is None if no method ran for it."""

    areas: StateAreas
    study: Study
    """The study that sets the dates: of counties, or else of towns."""
    time: float
    by_county: LevelFigures | None
    by_place: LevelFigures | None
    counties: Array
    units: Array
    official_counties: Array
    official_until: float
    """The date after which those are extended; infinite if they are not."""
    attached_county_totals: Array
    attached_state_total: float
    """NaN if the study holds none of the user's."""

    @property
    def census_counties(self) -> Array:
        """Each county's count at this date, or NaN. Only scoring reads it."""
        if self.by_county:
            return self.by_county.census
        assert self.by_place is not None
        areas = self.areas
        is_whole = areas.sum_by_place(np.ones(len(self.units))) == 1
        counts = np.where(is_whole, self.by_place.census, np.nan)
        return areas.sum_by_county(areas.for_units(counts, np.nan))


def years_of(study: Study) -> range:
    """Return the years that can be published: from the study's census to its target."""
    launch, target = date_of(study.inputs.launch), date_of(study.inputs.target)
    return range(min(launch.year + (launch.month >= 7), target.year), target.year + 1)


def method_figures(
    settings: Settings,
    state: str,
    progress: Progress,
    new_parts: tuple[tuple[int, int], ...] = (),
) -> MethodFigures:
    """Return the figures for a recipe's settings, from the last few calls if they are the same."""
    county_study, place_study = _open_studies(settings, progress)
    study = county_study or place_study
    assert study is not None
    state, time = chosen_state(study, state), _time_of(study, settings)
    choices = [
        (each, _level_settings(each, settings, each is place_study)) if each else None
        for each in (county_study, place_study)
    ]
    key = (
        state, time, new_parts, frozenset(files_on_disk()),
        *((choice[0].fingerprint, choice[1]) for choice in choices if choice),
    )  # fmt: skip
    with _cache_lock:
        figures = _cache.get(key)
    if figures is None or registry.has_users_methods():  # their code can change at any time
        areas = state_areas(county_study, place_study, state, new_parts)
        by_county, by_place = (
            choice and _run(*choice, time, own)
            for choice, own in zip(choices, (areas.counties, areas.places), strict=True)
        )
        figures = _combine(areas, study, time, by_county, by_place)
        if not registry.has_users_methods():
            with _cache_lock:
                _cache[key] = figures
    return figures


def _open_studies(settings: Settings, progress: Progress) -> tuple[Study | None, Study | None]:
    """Return the studies of counties and of places. Attachments belong to the one that is named."""
    named = named_study(settings)
    first, second = (
        catalog.open_study(
            settings.replace(study=id) if id == named else Settings.of(study=id), progress
        )
        if id
        else None
        for id in study_ids(settings)
    )
    assert first is not None
    if (first.areas.parents != "").any():
        if not settings[CITIES]:
            raise UserError("This study's counties are sums of its towns, so it needs cities=true.")
        return None, first
    has_counties = second is not None and second.inputs.counties is not None
    return first, second if has_counties else None


def _time_of(study: Study, settings: Settings) -> float:
    years = years_of(study)
    year = int(settings[YEAR] or years[-1])
    if year not in years:
        raise YEAR.refuse(settings[YEAR], f"in {study.about.label}, {years[0]} to {years[-1]}")
    return study.inputs.target if year == years[-1] else year + JULY


def _level_settings(study: Study, settings: Settings, for_places: bool) -> Settings:
    """Return the settings that run one level's methods, or their mean if there are several."""
    # A held study has an id of its own, so the named one is whichever is not its companion.
    ids = study_ids(settings)
    is_named = ids[for_places and bool(ids[1])] == named_study(settings)
    chosen = settings[CITY_METHODS if for_places else COUNTY_METHODS]
    weights = settings[CITY_WEIGHTS if for_places else COUNTY_WEIGHTS]
    usable = settings if is_named else without_per_study_settings(settings)
    pairs = dict(usable.within("method").pairs())
    if is_named:
        chosen = chosen or settings[METHODS]
    elif chosen != (MEAN,):
        pairs.pop("mean_weights", None)
    chosen = chosen or _default_methods(study)
    if weights:
        pairs["mean_weights"] = weights
    if len(chosen) > 1:
        if methods_for(study)[MEAN].combination is None:
            raise UserError(
                f"Your own method has the id {MEAN}, so methods cannot be averaged. Rename it."
            )
        return Settings.of(**pairs | {"methods": MEAN, "mean_of": chosen})
    return Settings.of(**pairs | {"methods": chosen})


def _default_methods(study: Study) -> tuple[str, ...]:
    """Return the official estimate if the study has one, or else its first usable method."""
    offered = methods_for(study)
    if not why_unavailable(offered[OFFICIAL_METHOD], study, Settings()):
        return (OFFICIAL_METHOD,)
    usable = default_methods(study)
    return tuple(sorted(usable, key=lambda id: offered[id].kind != "own")[:1])


@functools.lru_cache(4)
def _at_time(study: Study, time: float) -> Study:
    """Return the study with this time as its target, and so without its census if that moved.

    Methods then reach the date as they reach any target: by their own data as far as those go,
    and then by `Series.extended`.
    """
    if time == study.inputs.target:
        return study
    return Study(study.about, replace(study.inputs, target=time), {}, study.shapes)


def _run(study: Study, settings: Settings, time: float, areas: Areas) -> LevelFigures:
    """Return the method's figures for these areas, with a flagged stand-in where it has none."""
    dated, own = _at_time(study, time), np.isin(study.areas.codes, areas.codes)
    results = engine.run(dated, settings)
    [(id, estimate)] = results.estimates.items()
    missing = np.full(len(areas), np.nan)
    people, base = estimate.final[own], study.inputs.at_launch("population")[own]
    official = (
        dated.inputs.official[-1][own] if study.inputs.has("official_population") else missing
    )
    has_estimate, has_official = np.isfinite(people) & (people >= 0), official >= 0
    people = np.where(has_estimate, people, np.where(has_official, official, base))
    if np.isnan(people).any():
        names = ", ".join(areas.names[np.isnan(people)][:10].tolist())
        raise UserError(f"There is no estimate and no census count to publish for {names}.")
    flags = {text: mask[own] for text, mask in estimate.flags.items()}
    flags[TAKES_OFFICIAL] = ~has_estimate & has_official
    flags[TAKES_BASE] = ~has_estimate & ~has_official
    flags[NO_BASE] = np.isnan(base)
    after = np.full(len(areas), study.inputs.target if time > study.inputs.target else np.inf)
    if estimate.extrapolated_after is not None:
        after = np.where(has_estimate, np.minimum(after, estimate.extrapolated_after[own]), after)
    series = study.inputs.series.get("official_population")
    members = tuple(member.id for member in results.methods[id].members) or (id,)
    return LevelFigures(
        study,
        results.settings,
        members,
        results.methods[id].label,
        people,
        official,
        dated.truth["population"][own] if "population" in dated.truth else missing,
        np.where(after < time, after, np.inf),
        bool(series and (series.last[own] < time).any()),
        {text: mask for text, mask in flags.items() if mask.any()},
        _method_notes(results),
    )


def _method_notes(results: Results) -> tuple[str, ...]:
    """Return the notes on the method and on its inputs."""
    [method], [estimate] = results.methods.values(), results.estimates.values()
    cautions = results.study.inputs.cautions
    needs = {name for each in (method, *method.members) for name in each.needs}
    return (
        *results.census_lookalike_cautions.values(),
        *(text for variable, text in cautions if not variable or variable in needs),
        *estimate.notes,
    )


def _combine(
    areas: StateAreas,
    study: Study,
    time: float,
    by_county: LevelFigures | None,
    by_place: LevelFigures | None,
) -> MethodFigures:
    """Return the two levels' figures, with the places split into parts beside the balances."""
    dated = hierarchy_of(_at_time(study, time).inputs)
    own = in_state(dated.states, study, areas.state)
    state_total = np.fmax.reduce(dated.given_totals("state")[-1][own])
    units: Array = np.zeros(0)
    given: Array = np.full(len(areas.counties), np.nan)
    if by_place:
        hierarchy = hierarchy_of(_at_time(by_place.study, time).inputs)
        units = _split(areas, hierarchy, by_place.people)
        given = _by_county(areas, hierarchy.given_totals("county")[-1])
    if by_county:
        counties, official = by_county.people, by_county.official
    else:
        assert by_place is not None
        counties = areas.sum_by_county(units)
        official = _by_county(areas, dated.official_county_totals()[-1])
        summed = areas.sum_by_county(_split(areas, dated, by_place.official))
        official = np.where(np.isnan(official), summed, official)
    if by_county and by_place and OFFICIAL_METHOD in by_place.members:
        totals = city_vintage.county_totals(by_place.study, by_county.study, areas.counties, time)
        totals = official if totals is None else totals
        units = _with_official_balances(areas, units, totals, hierarchy, by_place.official)
    until = _official_until(study, areas.state, time)
    return MethodFigures(
        areas,
        study,
        time,
        by_county,
        by_place,
        counties,
        units,
        official,
        until,
        given,
        state_total,
    )


def _official_until(study: Study, state: str, time: float) -> float:
    series = study.inputs.series.get("official_population")
    last = series.last[in_state(study.areas.states, study, state)] if series else np.zeros(0)
    return float(last[np.isfinite(last) & (last < time)].min(initial=np.inf))


def _by_county(areas: StateAreas, by_hierarchy_unit: Array) -> Array:
    """Return for each county the value that the hierarchy repeats for its units, or NaN."""
    values, known = np.full(len(areas.counties), np.nan), areas.unit_source != NO_POSITION
    values[areas.unit_county[known]] = by_hierarchy_unit[areas.unit_source[known]]
    return values


def _split(areas: StateAreas, hierarchy: Hierarchy, by_place: Array) -> Array:
    """Return the people in each unit, as the hierarchy splits these figures for places."""
    inputs = hierarchy.inputs
    path = np.zeros((len(inputs.times), len(inputs.areas)))
    path[:, np.isin(inputs.areas.codes, areas.places.codes)] = by_place
    units = hierarchy.split(path)[-1]
    return np.where(areas.unit_source == NO_POSITION, areas.unit_base, units[areas.unit_source])


def _with_official_balances(
    areas: StateAreas, units: Array, counties: Array, hierarchy: Hierarchy, places: Array
) -> Array:
    """Return the units, with each large balance as the official county less its official cities.

    Otherwise the control would move the official cities even where it keeps the official county.
    The `counties` must be of the cities' vintage, or the balance would take the whole revision.
    """
    parts = np.where(areas.is_balance, 0, _split(areas, hierarchy, places))
    residual = (counties - areas.sum_by_county(parts))[areas.unit_county]
    share = ratio(areas.unit_base, areas.county_base[areas.unit_county], 0)
    usable = areas.is_balance & (share >= SMALLEST_RESIDUAL) & (residual > 0)
    return np.where(usable, residual, units)
