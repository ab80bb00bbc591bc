"""One configuration's estimates, and the tables made from them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.arrays import Array, Index, Mask
from core.errors import UserError
from core.evaluation import filters, groupings, measures
from core.evaluation.benchmark import Benchmark, is_household_universe, path_in_universe
from core.evaluation.size_and_growth_classes import preset_for
from core.lazy import cached_property
from core.methods import irs_years
from core.methods.control import uncontrolled_notes
from core.methods.registry import Estimate, Method
from core.settings import Settings
from core.studies.study import HOUSEHOLD_UNIVERSE, Study
from core.uploads.estimates import census_lookalikes

WHOLE_SELECTION = "all"


@dataclass(frozen=True, eq=False)
class Results:
    """The chosen methods' estimates for one study, with the benchmark and the selected areas."""

    study: Study
    settings: Settings
    methods: Mapping[str, Method]
    estimates: Mapping[str, Estimate]
    unavailable: Mapping[str, str]
    """Methods that were asked for but cannot run, each with a sentence that says why."""
    benchmark: Benchmark | None
    selected: Mask
    dropped: tuple[str, ...] = ()
    """The labels of methods that ran, but have no estimate for any selected area."""

    def __repr__(self) -> str:
        about = self.study.about
        return (
            f"<Results for {about.id}{' (SIMULATED)' if about.simulated else ''}:"
            f" {self.count_of(int(self.selected.sum()))}; {', '.join(self.methods)}>"
        )

    @property
    def launch(self) -> Array:
        """The chosen population at the launch."""
        return groupings.launch_size(self.study, self.settings)

    @property
    def growth(self) -> Array:
        """The chosen population's percent growth from the launch to the benchmark."""
        return groupings.growth(self.study, self.settings)

    @cached_property
    def paths(self) -> dict[str, Array]:
        """Each method's yearly path for the chosen population."""
        inputs = self.study.inputs
        return {id: path_in_universe(e, inputs, self.settings) for id, e in self.estimates.items()}

    def final(self, method: str) -> Array:
        """Return a method's estimate of the chosen population at the target date."""
        return self.paths[method][-1]

    @property
    def against(self) -> Benchmark:
        """The benchmark. Reading it raises a UserError if the study has none."""
        if self.benchmark is None:
            raise UserError(
                "This study has no count at its estimate date, so nothing can be scored."
            )
        return self.benchmark

    @cached_property
    def contenders(self) -> list[str]:
        """The methods to score. The official estimate is not scored against itself."""
        chosen = [id for id in self.methods if self.against.is_count or id != "bureau"]
        if not chosen:
            office = self.study.about.office.short_name
            raise UserError(f"There is no census yet. Choose a method to compare with {office}.")
        return chosen

    @cached_property
    def scored(self) -> Mask:
        """The selected areas that have a count and an estimate from every method."""
        covered = np.isfinite([self.final(id) for id in self.contenders]).all(axis=0)
        return self.selected & covered & (self.against.values > 0)

    def require_scored(self) -> Mask:
        """Return which areas are scored, or raise a UserError if none is."""
        if not self.scored.any():
            raise UserError(
                f"No {self.study.about.unit} in this selection has both a count and an estimate "
                "from every chosen method. Widen the filters or choose fewer methods."
            )
        return self.scored

    def percent_error(self, method: str) -> Array:
        """Return a method's percent error against the benchmark, for each area."""
        return measures.percent_error(self.final(method), self.against.values)

    @cached_property
    def closest(self) -> Array:
        """For each area, the closest method's position in `contenders`.

        A tie is `len(contenders)`, and an area with no closest method is NaN.
        """
        estimates = np.array([self.final(id) for id in self.contenders])
        errors = measures.Errors(estimates, self.against.values, self._unranked)
        place = np.where(errors.tied, len(estimates), errors.closest.argmax(axis=0))
        return np.where(errors.closest.any(axis=0), place, np.nan)

    @property
    def _unranked(self) -> tuple[int, ...]:
        """The positions in `contenders` of estimates that seem to be made from the census."""
        return tuple(
            n for n, id in enumerate(self.contenders) if id in self.census_lookalike_cautions
        )

    def worst_missed_areas(self, count: int) -> Index:
        """Return the positions of `count` areas with the largest percent errors, worst first.

        Every method's worst area is taken, then its next worst, until there are enough.
        """
        scored = np.flatnonzero(self.require_scored())
        misses = np.abs([self.percent_error(id)[scored] for id in self.contenders])
        places = np.argsort(np.argsort(-misses, kind="stable"), kind="stable").min(axis=0)
        chosen = np.lexsort((-misses.mean(axis=0), places))[:count]
        return scored[chosen[np.argsort(-misses.mean(axis=0)[chosen], kind="stable")]]

    def groups(self, by: str) -> list[groupings.Group]:
        """Return the groups of a grouping that hold a scored area."""
        preset = preset_for(self.study.inputs, self.settings)
        groups = groupings.groups(by, self.study, preset, self.settings)
        scored = self.require_scored()
        return [group for group in groups if (group.members & scored).any()]

    def scores(
        self, by: str | None = None, only: tuple[str, ...] = tuple(measures.MEASURES)
    ) -> pd.DataFrame:
        """Return the measures for the whole selection, or for each group of a grouping."""
        masks = {group.label: group.members for group in self.groups(by)} if by else None
        return self.scores_for(masks or {WHOLE_SELECTION: self.selected}, only)

    def overall(self, measure: str) -> dict[str, float]:
        """Return one measure for the whole selection, by method. It is quicker than `scores`."""
        values = measures.MEASURES[measure].formula(self._scored_errors)
        return dict(zip(self.contenders, values.tolist(), strict=True))

    @cached_property
    def _scored_errors(self) -> measures.Errors:
        scored = self.require_scored()
        estimates = np.array([self.final(id)[scored] for id in self.contenders])
        return measures.Errors(estimates, self.against.values[scored], self._unranked)

    def scores_for(
        self, masks: Mapping[str, Mask], only: tuple[str, ...] = tuple(measures.MEASURES)
    ) -> pd.DataFrame:
        """Return the measures for the scored areas in each mask, labeled by the mask's key."""
        scored = self.require_scored()
        return measures.scores(
            {id: self.final(id) for id in self.contenders},
            self.against.values,
            {label: np.flatnonzero(mask & scored) for label, mask in masks.items()},
            only,
            self._unranked,
        )

    def estimate_table(self) -> pd.DataFrame:
        """Return a table with a row for each selected area and method."""
        areas, keep = self.study.areas, self.selected
        counted = self.benchmark is not None and self.benchmark.is_count
        census = self.against.values[keep] if counted else np.full(keep.sum(), np.nan)
        estimates = np.array([self.final(id)[keep] for id in self.methods])
        return pd.DataFrame(
            {
                "area": np.repeat(areas.codes[keep], len(estimates)),
                "name": np.repeat(areas.labels[keep], len(estimates)),
                "method": np.tile(list(self.methods), keep.sum()),
                "estimate": estimates.T.ravel(),
                "census": np.repeat(census, len(estimates)),
                "percent_error": measures.percent_error(estimates, census).T.ravel(),
            }
        )

    @cached_property
    def census_lookalike_cautions(self) -> dict[str, str]:
        """A caution for each of the user's methods that seems to have been made from the census."""
        cautions = {
            id: " ".join(
                census_lookalikes.cautions(
                    {label: e.final for label, e in self._uploads_in(id).items()}, self.study
                )
            )
            for id in self.methods
        }
        return {id: text for id, text in cautions.items() if text}

    def _uploads_in(self, id: str) -> dict[str, Estimate]:
        """Return, by label, the uploaded estimates that a method is or that it combines."""
        method, estimate = self.methods[id], self.estimates[id]
        parts = [(m, estimate.members[m.id]) for m in method.members] or [(method, estimate)]
        return {part.label: values for part, values in parts if part.kind == "own"}

    def notes_on_own(self, method: str) -> list[str]:
        """Return the notes to show wherever one of the user's methods is scored."""
        return [
            *filter(None, [self.census_lookalike_cautions.get(method)]),
            *self.estimates[method].notes,
        ]

    def notes(self) -> list[str]:
        """Return all that a reader must know before trusting these numbers, without repeats."""
        about, inputs = self.study.about, self.study.inputs
        used = {name for method in self.methods.values() for name in method.needs}
        used |= {HOUSEHOLD_UNIVERSE} if is_household_universe(self.settings) else set()
        notes = [*self.absent(), *self.census_lookalike_cautions.values()]
        notes += [text for variable, text in inputs.cautions if not variable or variable in used]
        notes += uncontrolled_notes(self.methods.values(), self.settings)
        notes += [note for estimate in self.estimates.values() for note in estimate.notes]
        notes += [
            f"“{label}” is assumed to count everyone, so the base-year share in group quarters is"
            " subtracted. If it leaves them out, add a column named universe to its file, set to"
            " household."
            for id in self.methods
            for label, estimate in self._uploads_in(id).items()
            if is_household_universe(self.settings) and "group_quarters" not in estimate.components
        ]
        notes += about.notes
        return list(dict.fromkeys(notes + self.flag_notes() + self.left_out()))

    def flags(self) -> dict[str, Mask]:
        """Return the text of every method's flags, each with the areas that carry it."""
        flags: dict[str, Mask] = {}
        for estimate in self.estimates.values():
            for text, areas in estimate.flags.items():
                flags[text] = areas | flags.get(text, False)
        return flags

    def flag_notes(self) -> list[str]:
        """Return a sentence for each flag that a selected area carries."""
        areas, notes = self.study.areas, []
        for text, flagged in self.flags().items():
            labels = areas.labels[flagged & self.selected].tolist()
            who = " and ".join(labels) if len(labels) <= 2 else self.count_of(len(labels))
            if labels:
                years = self._missing_years_note(text, flagged & self.selected)
                notes.append(f"Flagged for {who}: “{text}.” {years}".strip())
        return notes

    def flags_of(self, area: int) -> list[str]:
        """Return the text of each flag that one area carries."""
        alone = np.arange(len(self.study.areas)) == area
        texts = (text for text, flagged in self.flags().items() if flagged[area])
        return [f"{text}. {self._missing_years_note(text, alone)}".strip() for text in texts]

    def _missing_years_note(self, flag: str, areas: Mask) -> str:
        if flag != irs_years.FILLED_IN:
            return ""
        return irs_years.missing_years_note(self.study.inputs, self.settings, areas)

    def absent(self) -> list[str]:
        """Return sentences on why some of the chosen methods are not in the results."""
        notes = list(self.unavailable.values())
        if self.dropped:
            notes.append(
                f"Left out, with no estimate for any selected {self.study.about.unit}:"
                f" {', '.join(self.dropped)}."
            )
        return notes

    def left_out(self) -> list[str]:
        """Return sentences on how many selected areas are not scored, and why."""
        if self.benchmark is None or list(self.methods) == ["bureau"]:
            return []
        count = self.benchmark.values
        reasons = {
            "a count of zero": self.selected & (count == 0),
            "no count": self.selected & np.isnan(count),
            "no estimate from some method": self.selected & (count > 0) & ~self.scored,
        }
        return [
            f"Not scored: {self.count_of(int(mask.sum()))} with {reason}."
            for reason, mask in reasons.items()
            if mask.any()
        ]

    def count_of(self, number: int) -> str:
        """Return a number of areas with the study's unit, such as "3 counties"."""
        about = self.study.about
        return f"{number:,} {about.unit if number == 1 else about.units}"


def selection_of(study: Study, settings: Settings) -> Mask:
    """Return which areas pass the filters, or raise a UserError if none does."""
    selected = filters.selected_areas(study, settings)
    if not selected.any():
        chosen = " and ".join(f"{f.key}={settings[f]}" for f in filters.FILTERS if settings[f])
        raise UserError(f"No {study.about.unit} matches {chosen}. Loosen a filter.")
    return selected
