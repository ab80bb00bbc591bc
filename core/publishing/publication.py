"""A publication: a recipe's whole numbers for one state, with all that explains them."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from core.arrays import Array, Mask, Strings, ratio
from core.errors import UserError
from core.evaluation.extrapolation_dates import EXTRAPOLATED
from core.evaluation.filters import STATE
from core.evaluation.measures import percent_error
from core.lazy import cached_property
from core.progress import Progress, ignore_progress
from core.publishing import review, statements
from core.publishing.control import Controlled, control
from core.publishing.corrections import Corrected, apply_ledger, match_ledger
from core.publishing.ledger import date_of, long_date
from core.publishing.method_figures import MethodFigures, method_figures, years_of
from core.publishing.recipe import Recipe, named_study
from core.publishing.state_areas import StateAreas
from core.studies.study import Study, date_label
from core.view_settings.publishing import OFFICE

TRACE_STEPS = {
    "base": "Census base",
    "change": "The method's change",
    "control": "Control to the total",
    "corrections": "Its corrections",
    "absorbed": "Its share of others' corrections",
    "rounding": "Rounding",
    "estimate": "Published estimate",
}
"""The table's columns that add up to the last one, with their labels."""
SQUEEZED = "Probably too low: the cities assigned to its county exceed it, and are cut to fit"
SCORE_COLUMNS = ["level", "n", "mape", "wmape", "malpe", "official_mape", "official_wmape"]


def publish(recipe: Recipe, progress: Progress = ignore_progress) -> "Publication":
    """Return a recipe's estimates. A ledger that cannot be met raises `LedgerError`."""
    settings = recipe.settings
    figures = method_figures(settings, settings[STATE], progress)
    census, today = date_of(figures.study.inputs.launch), date_of(figures.time)
    counted = [row.area for row in recipe.corrections if census <= (row.date or today) <= today]
    if new_parts := figures.areas.new_parts(counted):
        figures = method_figures(settings, settings[STATE], progress, new_parts)
    controlled = control(figures, recipe)
    entries = match_ledger(recipe.corrections, figures.areas, controlled.units, census, today)
    corrected = apply_ledger(figures.areas, controlled, entries)
    return Publication(recipe, figures, controlled, corrected)


@dataclass(frozen=True, eq=False)
class Publication:
    """A state's published estimates, and the figures at each step toward them."""

    recipe: Recipe
    figures: MethodFigures
    controlled: Controlled
    corrected: Corrected

    def __repr__(self) -> str:
        return f"<Publication: {self.title}; {self.total:,} people>"

    @property
    def areas(self) -> StateAreas:
        return self.figures.areas

    @property
    def county_study(self) -> Study | None:
        return self.figures.by_county.study if self.figures.by_county else None

    @property
    def place_study(self) -> Study | None:
        return self.figures.by_place.study if self.figures.by_place else None

    @property
    def office(self) -> str:
        return self.recipe.settings[OFFICE]

    @property
    def state(self) -> str:
        return self.areas.state

    @property
    def state_name(self) -> str:
        """The state's name, or the study's if it has no states."""
        return self.areas.name or self.figures.study.about.label

    @property
    def date(self) -> datetime.date:
        return date_of(self.figures.time)

    @property
    def year(self) -> int:
        return self.date.year

    @property
    def years(self) -> range:
        """The years that this study can publish."""
        return years_of(self.figures.study)

    @property
    def date_label(self) -> str:
        return long_date(self.date)

    @property
    def base_label(self) -> str:
        return long_date(date_of(self.figures.study.inputs.launch))

    @property
    def simulated(self) -> bool:
        return self.figures.study.about.simulated

    @property
    def has_cities(self) -> bool:
        return len(self.areas.places) > 0

    @property
    def title(self) -> str:
        subject = "Simulated population estimates" if self.simulated else "Population estimates"
        return f"{subject} for {self.state_name}, {self.date_label}"

    @property
    def total(self) -> int:
        return int(self.corrected.counties.sum())

    @property
    def saved_recipe(self) -> Recipe:
        """The recipe with its study named and its totals and rows dated, to be run in any year."""
        recipe, (total, total_year) = self.recipe, self.recipe.total
        return Recipe(
            recipe.settings.replace(
                study=named_study(recipe.settings),
                state=self.state,
                total=total and f"{total}@{total_year or self.year}",
            ),
            tuple(replace(row, date=row.date or self.date) for row in recipe.corrections),
            replace(recipe.county_totals, year=recipe.county_totals.year or self.year),
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for the state, each county and its parts and balance, and each place."""
        figures, controlled, corrected = self.figures, self.controlled, self.corrected
        people, labels = self.areas.summed_rows, self.areas.columns
        estimate = people(corrected.counties, corrected.units)
        base = people(self.areas.county_base, self.areas.unit_base)
        by_method = people(figures.counties, figures.units)
        exact = people(controlled.exact_counties, controlled.exact_units)
        uncorrected = people(controlled.counties, controlled.units)
        corrections = people(corrected.county_corrections, corrected.unit_corrections)
        census = self._by_level("census", figures.census_counties)
        return pd.DataFrame(
            {
                **{key: labels[key] for key in ("level", "area", "name", "county")},
                "estimate": estimate.astype(np.int64),
                "code": labels["code"],
                "base": base,
                "change": by_method - base,
                "control": exact - by_method,
                "corrections": corrections.astype(np.int64),
                "absorbed": (estimate - uncorrected - corrections).astype(np.int64),
                "rounding": uncorrected - exact,
                "uncorrected": uncorrected.astype(np.int64),
                "percent_change": 100 * (ratio(estimate, base) - 1),
                "official": self._by_level("official", figures.official_counties),
                EXTRAPOLATED: self._extrapolation_dates(),
                "flags": self._flag_texts(),
                "census": census,
                "percent_error": percent_error(estimate, census),
            }
        )

    def _by_level(self, name: str, counties: Array) -> Array:
        """Return for each row a figure that counties and places have, and units do not."""
        by_place, units = self.figures.by_place, np.full(len(self.figures.units), np.nan)
        places = getattr(by_place, name) if by_place else np.zeros(0)
        return self.areas.rows(counties.sum(), counties, units, places)

    def _extrapolation_dates(self) -> Strings:
        areas, by_county, by_place = self.areas, self.figures.by_county, self.figures.by_place
        places = by_place.extrapolated_after if by_place else np.zeros(0)
        units = areas.for_units(places, np.inf)
        earliest_part = np.full(len(areas.counties), np.inf)
        np.minimum.at(earliest_part, areas.unit_county, units)
        counties = by_county.extrapolated_after if by_county else earliest_part
        # A balance is what the cities leave of the county, so it rests on both.
        of_balance = np.minimum(counties, earliest_part)[areas.unit_county]
        units = np.where(areas.is_balance, of_balance, units)
        controlled, until = self.controlled, self.figures.official_until
        counties = np.where(controlled.has_total, np.inf, counties)
        counties = np.where(controlled.has_official_total, until, counties)
        state = {"own": np.inf, "official": until}.get(controlled.state_source, counties.min())
        times, which = np.unique(areas.rows(state, counties, units, places), return_inverse=True)
        return np.array([date_label(time) if np.isfinite(time) else "" for time in times])[which]

    @cached_property
    def flags(self) -> dict[str, Mask]:
        """The text of each of the methods' flags, with the rows that carry it."""
        areas, by_county, by_place = self.areas, self.figures.by_county, self.figures.by_place
        counties = by_county.flags if by_county else {}
        places = by_place.flags if by_place else {}
        flags = {}
        for text in {**counties, **places}:
            place = places.get(text, np.zeros(len(areas.places), bool))
            county = counties.get(text, np.zeros(len(areas.counties), bool))
            flags[text] = areas.rows(False, county, areas.for_units(place, False), place)
        if (squeezed := areas.is_overfull[areas.unit_county]).any():
            place = areas.sum_by_place(squeezed.astype(float)) > 0
            flags[SQUEEZED] = areas.rows(False, np.zeros_like(areas.is_overfull), squeezed, place)
        return flags

    def _flag_texts(self) -> list[str]:
        texts = np.full(len(self.areas.columns["code"]), "", object)
        for text, rows in self.flags.items():
            texts[rows] += f"{text}. "
        return [text.strip() for text in texts]

    def rows(self, level: str) -> pd.DataFrame:
        """Return the table's rows of one level: state, county, place, part or balance."""
        return self.table[self.table["level"] == level]

    def trace(self, area: str) -> pd.DataFrame:
        """Return the steps from an area's census base to its estimate, by its code or name."""
        try:
            is_state = area == "state" or self.areas.is_the_state(area)
            row = 0 if is_state else self.areas.row_of(self.areas.find(area))
        except ValueError as error:
            raise UserError(f"There is nothing to trace: {error}.") from None
        people = self.table.iloc[row][list(TRACE_STEPS)].to_numpy(float)
        return pd.DataFrame({"step": list(TRACE_STEPS.values()), "people": people})

    @cached_property
    def ledger(self) -> pd.DataFrame:
        """The ledger's rows, each with its area's name and whether it counts."""
        rows = []
        for entry in self.corrected.entries:
            row, name = entry.correction, self.areas.label(entry.target) if entry.target else ""
            area, kind, _, date, reason = row.cells()
            name = name[:1].upper() + name[1:]
            rows.append((row.row, area, name, kind, row.people, date, reason, entry.status))
        columns = ["row", "area", "name", "kind", "people", "date", "reason", "status"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def review(self) -> pd.DataFrame:
        """A short list of the figures that deserve a second look."""
        about, years = (
            self.figures.study.about,
            self.figures.time - self.figures.study.inputs.launch,
        )
        by_place = self.figures.by_place
        extended = ["county"] if np.isfinite(self.figures.official_until) else []
        extended += ["place"] if by_place and by_place.official_is_extended else []
        return review.review_list(self.table, years, about.office, extended)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The counties' and places' errors, beside the official ones. Empty without a census."""
        rows = []
        for level in ("county", "place"):
            table = self.rows(level).query("census > 0")
            census = table["census"].to_numpy()
            if len(table):
                ours = percent_error(table["estimate"].to_numpy(float), census)
                official = np.abs(percent_error(table["official"].to_numpy(), census))
                rows.append(
                    (
                        level, len(table), np.abs(ours).mean(),
                        np.average(np.abs(ours), weights=census), ours.mean(),
                        official.mean(), np.average(official, weights=census),
                    )
                )  # fmt: skip
        return pd.DataFrame(rows, columns=SCORE_COLUMNS)

    @cached_property
    def cautions(self) -> list[str]:
        """Sentences on what to check before publishing."""
        return [
            *statements.coverage_cautions(self.figures, self.recipe.settings),
            *self.controlled.cautions,
            *statements.overfull_cautions(self.areas),
            *statements.ledger_cautions(self.figures, self.corrected.entries),
        ]

    @cached_property
    def notes(self) -> list[str]:
        """Sentences for the reader of the figures: what is extended, derived or filled in."""
        return statements.notes(self.figures)

    @cached_property
    def method_statement(self) -> list[tuple[str, str]]:
        """How the figures were made, as headings and their sentences."""
        return statements.method_statement(self.figures, self.controlled, self.corrected.entries)

    @cached_property
    def sources(self) -> list[str]:
        """A sentence for each series of source files, with its vintages."""
        return statements.sources(self.figures)

    @property
    def vintage(self) -> str:
        """The sources' vintages in one line."""
        return statements.vintage(self.figures)
