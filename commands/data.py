"""data list, data download and data build."""

from typing import Annotated

import typer

from commands import application, terminal
from core import paths
from core.errors import UserError
from core.settings import Settings
from core.sources import download as fetching
from core.studies import catalog, preparing
from core.studies.definition import Definition

group = typer.Typer(help="The source files and the studies built from them.", no_args_is_help=True)
application.add_typer(group, name="data")

Studies = Annotated[list[str] | None, typer.Argument(metavar="[STUDY]...", help="Default: all.")]


def _chosen(studies: list[str] | None) -> list[Definition]:
    return [catalog.definition_of(id) for id in studies or catalog.definitions()]


@group.command("list")
def list_studies() -> None:
    """Each built-in study, and the files that it lacks."""
    rows = []
    for definition in _chosen(None):
        files = f"{len(definition.present())} of {len(definition.required + definition.optional)}"
        rows.append([definition.id, definition.label, files, catalog.readiness(definition)])
    terminal.print_table(["Study", "About", "Files", "Status"], rows)
    required = {name for definition in _chosen(None) for name in definition.required}
    lacking = {s.name: s for definition in _chosen(None) for s in definition.missing(optional=True)}
    print(f"\nSearched: {', '.join(map(str, paths.source_folders()))}")
    for name, source in lacking.items():
        print(f"Missing{'' if name in required else ' (optional)'}: {name}  {source.url}")


@group.command()
def download(studies: Studies = None) -> None:
    """Fetch the files that are missing. Finished files are kept."""
    chosen = _chosen(studies)
    wanted = preparing.wanted(chosen)
    if not wanted:
        terminal.warn("Nothing to download.")
        return
    terminal.warn(f"Downloading {fetching.size_in_words(wanted)}, into {paths.download_folder()}")
    with terminal.progress_shown() as progress:
        failures = fetching.download(wanted, progress)
    for failure in failures:
        terminal.warn(str(failure))
    terminal.warn(f"Downloaded {len(wanted) - len(failures)} of {len(wanted)} files.")
    if unready := [definition.id for definition in chosen if definition.missing()]:
        raise UserError(f"Files are still missing for {', '.join(unready)}. Each is named above.")


@group.command()
def build(studies: Studies = None) -> None:
    """Build studies now, so that they open at once later."""
    for definition in _chosen(studies):
        if definition.missing() and not studies:
            terminal.warn(f"{definition.id}: skipped, because files are missing.")
            continue
        with terminal.progress_shown() as progress:
            study = catalog.open_study(Settings.of(study=definition.id), progress)
        terminal.warn(f"{definition.id}: ready, with {len(study.areas):,} {study.about.units}.")
