"""The optional files that a study is missing and that would change its figures."""

from collections.abc import Mapping, Sequence

from core.sources.manifest import LAST_KNOWN_PAIR, SOURCES, irs_names, is_boundary_file
from core.sources.source import files_on_disk
from core.studies import catalog
from core.studies.missing_years_of_data import join_file_names
from core.studies.study import Study


def missing_file_names(study_id: str, notes: Sequence[str] = ()) -> list[str]:
    """Return the names of the optional files that are missing, or that `notes` call damaged.

    Boundaries change no number, and what needs the Census API is refused without it. The newest
    IRS pair leaves no gap to fill, and the methods say where their data end.
    """
    definition = catalog.definitions().get(study_id)
    if not definition or not definition.optional:
        return []
    usable = files_on_disk().keys() - {note.partition(" is not usable")[0] for note in notes}
    wanted = [name for name in definition.optional if name not in irs_names(LAST_KNOWN_PAIR)]
    absent = [SOURCES[name] for name in wanted if name not in usable]
    return [s.name for s in absent if not (s.awaited or s.needs_key or is_boundary_file(s))]


def describe_missing_files(study_id: str, notes: Sequence[str] = ()) -> str:
    """Return a phrase such as "us-2010 lacks hu-est2010.csv"; empty if nothing is missing."""
    names = missing_file_names(study_id, notes)
    return f"{study_id} lacks {join_file_names(names)}" if names else ""


def missing_files_by_study(notes_of: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return that phrase by id for each study that lacks a file, given each study's notes by id."""
    return {
        id: words for id, notes in notes_of.items() if (words := describe_missing_files(id, notes))
    }


def other_census_ids(study: Study) -> list[str]:
    """Return the ids of the available studies that score this study's areas at another census."""
    definition = catalog.definitions().get(study.about.id)
    others = definition.other_censuses() if definition else ()
    return [id for id in others if not catalog.definition_of(id).missing()]


def training_study_ids(study: Study, learns: bool) -> list[str]:
    """Return the ids of the available training studies that this study's results depend on.

    They matter if a method `learns`, and always before a census, for the ranges and advice.
    """
    definition = catalog.definitions().get(study.about.id)
    if definition and (learns or study.inputs.awaits_census):
        return [id for id in definition.learns_from if not catalog.definition_of(id).missing()]
    return []
