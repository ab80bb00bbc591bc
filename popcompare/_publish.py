"""`publish`: from a state and some choices to the estimates that an office publishes."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from components.exports.publication_files import export_publication, published_table
from core import offered_methods, paths
from core.errors import UserError
from core.evaluation.filters import STATE
from core.publishing import office_files, past_record, publication
from core.publishing.publication import Publication
from core.publishing.recipe import Recipe, named_study
from core.settings import ADD, METHODS
from core.studies import catalog
from core.studies.study import Study
from popcompare import _dataframes
from popcompare._attachments import attachment_from
from popcompare._compare import id_of
from popcompare._dataframes import Tabular
from popcompare._method_names import id_among


@dataclass(frozen=True)
class Published:
    """One state's published estimates. Each table is a new DataFrame, which you may change."""

    _publication: Publication

    def __repr__(self) -> str:
        return repr(self._publication)

    def estimates(self) -> pd.DataFrame:
        """Return the rows of the CSV file: level, area, name, county, estimate and more."""
        return published_table(self._publication)

    def trace(self, area: str | None = None) -> pd.DataFrame:
        """Return the steps from an area's census base to its estimate; by default, all areas'."""
        if area is not None:
            return self._publication.trace(str(area))
        return self._publication.table[["level", "code", "name", *publication.TRACE_STEPS]].copy()

    def review(self) -> pd.DataFrame:
        """Return the short list of figures that deserve a second look."""
        return self._publication.review.copy()

    def corrections(self) -> pd.DataFrame:
        """Return the ledger, with each row's area and whether it counts."""
        return self._publication.ledger.copy()

    def scores(self) -> pd.DataFrame:
        """Return the errors against the census of this date; empty if there is none."""
        return self._publication.scores.copy()

    def method_record(self, level: str = "county") -> pd.DataFrame:
        """Return each method's errors in the state at earlier censuses, by "county" or "place"."""
        if level not in ("county", "place"):
            raise UserError(f"level is “county” or “place”, not “{level}”.")
        return past_record.method_record(self._publication, level)

    def past_decades(self) -> pd.DataFrame:
        """Return the whole recipe's errors at each earlier census."""
        scores, notes = past_record.past_decades(self._publication)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return scores

    def notes(self) -> list[str]:
        """Return the cautions, notes and sources that go with the figures."""
        return [*self._publication.cautions, *self._publication.notes, *self._publication.sources]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that the path's ending names, such as .xlsx; .json is the recipe."""
        file = export_publication(self._publication, Path(path).suffix.lower().removeprefix("."))
        try:
            with paths.atomic_write(Path(path), keep=True) as scratch:
                scratch.write_bytes(file.content)
        except OSError as error:
            raise UserError(f"{path} cannot be written: {error.strerror}.") from error


def publish(
    state: str | None = None,
    methods: str | Iterable[str] | None = None,
    *,
    year: int | None = None,
    city_methods: str | Iterable[str] | None = None,
    total: float | None = None,
    county_totals: Tabular | Mapping[str, float] | None = None,
    corrections: Tabular | None = None,
    office: str | None = None,
    study: str | Study | None = None,
    recipe: str | os.PathLike[str] | None = None,
    estimates: Tabular | Sequence[Tabular] | None = None,
    indicators: Tabular | Sequence[Tabular] | None = None,
    read: Mapping[str, object] | None = None,
    **settings: object,
) -> Published:
    """Return one state's estimates as whole numbers that add up at every level.

    Args:
        state: As "FL" or "Florida". It may be left out if the study has at most one.
        methods: For the counties, or for a study's own towns. Several are averaged. By default
            the official estimate.
        year: July 1 of this year; by default the latest.
        city_methods: Likewise for cities.
        total: Your own state total; by default the official one.
        county_totals: Your own totals for some or all counties: a mapping, a Series, or a
            DataFrame or file with the columns area and total.
        corrections: A DataFrame or file with the columns area, kind, people, date and reason.
        office: Your office's name, for the files.
        study: A past decade, such as "us-2020", or your own study; by default "us-current".
        recipe: The path of a saved recipe, which the other arguments amend.
        estimates: Your own estimates, as in `compare`. Name them in `methods` to use them.
        indicators: Your own inputs, as in `compare`.
        read: Corrections to how those two are read.
        **settings: Any other setting of a recipe or a method, such as control_to="counties".

    Raises:
        UserError: A name or value is wrong, or corrections cannot be met. If rows of the ledger
            are the cause, its `rows` has their numbers.
    """
    chosen = Recipe.from_json(*office_files.from_disk(Path(recipe))) if recipe else Recipe()
    arguments = {
        "state": state, "methods": methods, "estimate_year": year, "city_methods": city_methods,
        "total": total, "office": office, "study": None if study is None else id_of(study),
    }  # fmt: skip
    given = {key: value for key, value in arguments.items() if value is not None}
    chosen = _with_attachments(chosen.amended(**given | settings), estimates, indicators, read)
    if corrections is not None:
        file = _dataframes.as_file(corrections, "your corrections")
        chosen = replace(chosen, corrections=office_files.read_ledger(*file))
    if county_totals is not None:
        if isinstance(county_totals, Mapping | pd.Series):
            county_totals = pd.DataFrame(list(county_totals.items()), columns=["area", "total"])
        file = _dataframes.as_file(county_totals, "your county totals")
        chosen = replace(chosen, county_totals=office_files.read_county_totals(*file))
    published = publication.publish(chosen)
    for caution in published.cautions:
        warnings.warn(caution, stacklevel=2)
    return Published(published)


def _with_attachments(
    recipe: Recipe,
    estimates: Tabular | Sequence[Tabular] | None,
    indicators: Tabular | Sequence[Tabular] | None,
    read: Mapping[str, object] | None,
) -> Recipe:
    """Return the recipe with these tables attached, and with ids for methods given by label."""
    if estimates is not None or indicators is not None:
        recipe = recipe.without_held_files()
    settings = recipe.settings.replace(study=named_study(recipe.settings))
    study, stored = catalog.open_study(settings), settings[ADD]
    ids = list(stored)
    for kind, given in (("indicators", indicators), ("estimates", estimates)):
        for table in _dataframes.listed(given):
            attachment, account = attachment_from(kind, table, study, settings[STATE], read)
            _dataframes.warn_of(account)
            ids.append(catalog.hold_attachment(attachment))
    offered = offered_methods.methods_for(catalog.open_study(settings.replace(add=ids)))
    return recipe.with_settings(
        add=ids, methods=[id_among(name, offered) for name in settings[METHODS]]
    )
