"""The training studies that a study's methods learn from, and why any cannot be used."""

from collections.abc import Sequence

from core.methods.registry import Method
from core.settings import Settings
from core.sources.readers.file_reading import SourceError
from core.studies import catalog, missing_files
from core.studies.definition import Definition
from core.studies.missing_years_of_data import describe_absent_files
from core.studies.study import Study


def _training_definitions(study: Study) -> list[Definition]:
    definition = catalog.definitions().get(study.about.id)
    return [catalog.definition_of(id) for id in definition.learns_from] if definition else []


def _open_training_studies(study: Study) -> tuple[list[Study], dict[str, str]]:
    """Return the training studies that open, and by id the reason why each other does not."""
    studies, reasons = [], {}
    for definition in _training_definitions(study):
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
    studies, _ = _open_training_studies(study)
    return studies


def missing_training_notes(study: Study) -> tuple[str, ...]:
    """Return a sentence for each training study that cannot be opened."""
    _, reasons = _open_training_studies(study)
    return tuple(f"Nothing is learned from {id}: {why}." for id, why in reasons.items())


def why_no_training_data(study: Study) -> str | None:
    """Return why a study has no training study, or None if it has one.

    No study is opened, so a damaged file goes unnoticed.
    """
    definitions = _training_definitions(study)
    if not definitions:
        return "it needs another census of the same areas to learn from"
    if all(definition.missing() for definition in definitions):
        return f"it needs the files of {' or '.join(d.id for d in definitions)} to learn from"
    return None


def gap_notes(method: Method, studies: Sequence[Study]) -> list[str]:
    """Return a sentence for each training study that lacks some of its files."""
    return [
        f"What “{method.label}” learns may differ with complete files: {lacks}."
        for study in studies
        if (lacks := missing_files.describe_missing_files(study.about.id, study.about.notes))
    ]
