"""How each method, and a whole recipe, would have done in one state at earlier censuses."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from core import engine
from core.errors import UserError
from core.evaluation.measures import percent_error
from core.method_availability import why_unavailable
from core.methods.mean import ID as MEAN
from core.methods.registry import Method
from core.offered_methods import configured_method, methods_for
from core.progress import Progress, ignore_progress
from core.publishing.method_figures import LevelFigures
from core.publishing.publication import SCORE_COLUMNS, Publication, publish
from core.publishing.recipe import without_per_study_settings
from core.settings import METHODS, Settings
from core.studies import catalog
from core.studies.census_series import series_of
from core.studies.study import Study
from core.training import training_studies_of
from core.view_settings.publishing import CITY_METHODS, CITY_WEIGHTS, COUNTY_METHODS, COUNTY_WEIGHTS

RECORD_COLUMNS = ["method", "label", "chosen", "census", "n", "mape", "wmape"]


def earlier_study_ids(study: Study) -> list[str]:
    """Return the studies of the same areas in earlier decades, whose files are here."""
    earlier = series_of(study.about.id).earlier(study.about.id)
    return [id for id in earlier if not catalog.definition_of(id).missing()]


def _figures_at(publication: Publication, level: str) -> LevelFigures | None:
    return publication.figures.by_county if level == "county" else publication.figures.by_place


def method_choices(publication: Publication, level: str) -> dict[str, str]:
    """Return the labels, by id, of the methods that can run for "county" or "place"."""
    if (figures := _figures_at(publication, level)) is None:
        return {}
    return {
        id: method.label
        for id, method in methods_for(figures.study).items()
        if id != MEAN and not why_unavailable(method, figures.study, figures.settings)
    }


def method_record(
    publication: Publication,
    level: str,
    every_method: bool = True,
    progress: Progress = ignore_progress,
) -> pd.DataFrame:
    """Return each method's uncontrolled errors in the state, with a row for each earlier census.

    A method without any has one row of NaN. Without `every_method`, only the chosen are listed.
    """
    if (figures := _figures_at(publication, level)) is None:
        return pd.DataFrame(columns=RECORD_COLUMNS)
    chosen = list(dict.fromkeys([*figures.settings[METHODS], *figures.members]))
    others = method_choices(publication, level) if every_method else {}
    studies = [
        catalog.open_study(Settings.of(study=id), progress)
        for id in earlier_study_ids(figures.study)
    ]
    settings, rows = without_per_study_settings(figures.settings), list[tuple[object, ...]]()
    for id in dict.fromkeys([*chosen, *others]):
        method = configured_method(methods_for(figures.study)[id], figures.study, settings)
        errors = [*_errors_by_census(method, studies, settings, publication.state)]
        rows += [(id, method.label, id in chosen, *row) for row in errors]
        if not errors:
            rows.append((id, method.label, id in chosen, *[np.nan] * 4))
    return pd.DataFrame(rows, columns=RECORD_COLUMNS)


def _errors_by_census(
    method: Method, studies: list[Study], settings: Settings, state: str
) -> Iterator[tuple[int, int, float, float]]:
    """Yield the year, number of areas, MAPE and weighted MAPE, where the method could have run."""
    learns = any(each.learning for each in (method, *method.members))
    for study in studies:
        if method.kind == "own" or why_unavailable(method, study, settings):
            continue
        training = training_studies_of(study) if learns else []
        earlier = [other for other in training if other.inputs.target < study.inputs.target]
        if learns and not earlier:
            continue
        count = study.truth["population"]
        errors = np.abs(
            percent_error(engine.estimate(method, study, settings, earlier).final, count)
        )
        scored = (study.areas.states == state) & (count > 0) & np.isfinite(errors)
        if scored.any():
            weighted = np.average(errors[scored], weights=count[scored])
            yield int(study.inputs.target), int(scored.sum()), errors[scored].mean(), weighted


def past_decades(
    publication: Publication, progress: Progress = ignore_progress
) -> tuple[pd.DataFrame, list[str]]:
    """Return the whole recipe's scores at each earlier census, and notes on how it ran there.

    The office's totals are for this year, so the official ones of that time take their place.
    """
    recipe, figures = publication.saved_recipe, publication.figures
    settings = without_per_study_settings(recipe.settings).replace(methods=None, mean_weights=None)
    for level, methods, weights in (
        (figures.by_county, COUNTY_METHODS, COUNTY_WEIGHTS),
        (figures.by_place, CITY_METHODS, CITY_WEIGHTS),
    ):
        if level:
            ran = dict(level.settings.pairs())
            chosen = ran.get("mean_of") if ran[METHODS.key] == MEAN else ran[METHODS.key]
            settings = settings.replace(
                **{methods.key: chosen or MEAN, weights.key: ran.get("mean_weights")}
            )
    rows, notes = [], []
    for id in earlier_study_ids(figures.study):
        try:
            past = publish(replace(recipe, settings=settings.replace(study=id)), progress)
        except UserError as error:
            notes.append(f"The recipe cannot run on {id}. {error}")
            continue
        rows += [(id, past.year, *row) for row in past.scores.itertuples(index=False)]
    if rows and (recipe.total[0] or recipe.county_totals.people or recipe.corrections):
        notes.append(
            "In a past decade, official totals are used instead of the office's own, and only"
            " corrections dated in that decade are applied."
        )
    return pd.DataFrame(rows, columns=["study", "census", *SCORE_COLUMNS]), notes
