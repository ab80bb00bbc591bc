"""The training studies that a study's methods learn from, and why any cannot be used.

They are every earlier census at hand, and later ones only where there is no earlier one.
`core/studies/census_series.py` has the censuses' order.
"""

from collections.abc import Iterable, Sequence

from core.methods.registry import Method
from core.settings import Settings
from core.sources.readers.file_reading import SourceError
from core.studies import catalog, missing_files
from core.studies.census_series import series_of
from core.studies.definition import Definition
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import Study


def _training_ids(study: Study) -> tuple[str, ...]:
    definition = catalog.definitions().get(study.about.id)
    return definition.learns_from if definition else ()


def _other_census_ids(study: Study) -> tuple[str, ...]:
    definition = catalog.definitions().get(study.about.id)
    return definition.other_censuses() if definition else ()


def _open_studies(ids: Iterable[str]) -> tuple[list[Study], dict[str, str]]:
    """Return those of the studies that open, and by id the reason why each other does not."""
    studies, reasons = [], {}
    for definition in map(catalog.definition_of, ids):
        if missing := definition.missing():
            reasons[definition.id] = describe_absent_files([source.name for source in missing])
            continue
        try:
            studies.append(catalog.open_study(Settings.of(study=definition.id)))
        except SourceError as error:
            reasons[definition.id] = error.fault.removesuffix(".")
    return studies, reasons


def training_studies_of(study: Study) -> list[Study]:
    """Return those of a study's training studies that can be opened, with default settings."""
    studies, _ = _open_studies(_training_ids(study))
    return studies


def other_counted_studies(study: Study) -> list[Study]:
    """Return the studies that open and score the same areas at another census, earlier or later."""
    studies, _ = _open_studies(_other_census_ids(study))
    return studies


def reserve_studies_of(study: Study) -> list[Study]:
    """Return the later studies to learn from in reverse if the training studies will not do."""
    studies, _ = _open_studies(_reserve_ids(study))
    return studies


def _reserve_ids(study: Study) -> list[str]:
    training_ids = _training_ids(study)
    return [id for id in _other_census_ids(study) if id not in training_ids]


def training_studies_for(method: Method, study: Study, settings: Settings) -> list[Study]:
    """Return the studies that a method learns from with these settings.

    They are the study's training studies, unless those lack what the settings ask for, such as
    births in the 1990s, and a later study has it.
    """
    studies = training_studies_of(study)
    why_not = method.learning.why_cannot_learn if method.learning else None
    own_settings = settings.only(method.settings)
    if why_not and _reserve_ids(study) and why_not(study.inputs, own_settings, studies):
        reserve = reserve_studies_of(study)
        if reserve and not why_not(study.inputs, own_settings, reserve):
            return reserve
    return studies


def is_reverse_test(method: Method, study: Study, settings: Settings) -> bool:
    """Return whether a method learns from a later census than the one that scores it."""
    definition = catalog.definitions().get(study.about.id)
    if not (method.learning and definition):
        return False
    return definition.learns_in_reverse or any(
        other.inputs.target > study.inputs.target
        for learner in method.members or (method,)
        for other in training_studies_for(learner, study, settings)
    )


def earlier_study_to_offer(study: Study) -> Definition | None:
    """Return an earlier study that would be learned from, if its files were asked for."""
    definition = catalog.definitions().get(study.about.id)
    if definition is None:
        return None
    earlier = series_of(definition.id).earlier(definition.id)
    absent = [id for id in earlier if not definition.has_at_hand(id)]
    return catalog.definitions().get(absent[-1]) if absent else None


def missing_training_notes(study: Study) -> tuple[str, ...]:
    """Return a sentence for each training study that cannot be opened."""
    _, reasons = _open_studies(_training_ids(study))
    return tuple(f"{id} is not used for training: {why}." for id, why in reasons.items())


def why_no_training_data(study: Study) -> str | None:
    """Return why a study has no training study, or None if it has one.

    No study is opened, so a damaged file goes unnoticed.
    """
    definitions = [catalog.definition_of(id) for id in _training_ids(study)]
    if not definitions:
        return "it needs another census of the same areas to learn from"
    if all(definition.missing() for definition in definitions):
        return f"it needs the files of {' or '.join(d.id for d in definitions)} to learn from"
    return None


def gap_notes(method: Method, studies: Sequence[Study]) -> list[str]:
    """Return a sentence for each training study that lacks some of its files."""
    return [
        f"The results of “{method.label}” may differ with complete files: {lacks}."
        for study in studies
        if (lacks := missing_files.describe_missing_files(study.about.id, study.about.notes))
    ]
