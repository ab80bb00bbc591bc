"""The `data` commands: list, download, build, pack and unpack."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from commands import application, terminal
from core import paths
from core.errors import UserError
from core.settings import Settings
from core.sources.downloading import offline_archive, provenance, second_copies
from core.sources.downloading.download import describe_size
from core.sources.manifest import SOURCES, Source
from core.studies import catalog
from core.studies.building import background_build
from core.studies.definition import Definition

group = typer.Typer(
    help="Manage the source files and the studies built from them.", no_args_is_help=True
)
application.add_typer(group, name="data")

Studies = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[STUDY]...", help="Default: all studies except those marked “On request”."
    ),
]
SecondCopies = Annotated[
    bool | None,
    typer.Option(
        "--second-copies/--no-second-copies",
        help="Whether a fixed copy on GitHub may be used if the publisher's download fails.",
        show_default=False,
    ),
]


def _definitions_of(studies: list[str] | None) -> list[Definition]:
    return (
        [catalog.definition_of(id) for id in studies]
        if studies
        else background_build.default_studies()
    )


def _files_of(definitions: Sequence[Definition]) -> list[Source]:
    names = [name for d in definitions for name in d.required + d.optional]
    return [SOURCES[name] for name in dict.fromkeys(names)]


@group.command("list")
def list_studies(studies: Studies = None) -> None:
    """List the built-in studies and their missing files."""
    chosen, rows = _definitions_of(studies), []
    for definition in chosen if studies else catalog.definitions().values():
        here = len(definition.present())
        lacking = definition.missing(optional=True)
        status = catalog.readiness(definition)
        if definition.on_request and definition.missing():
            status = "On request"
        rows.append([definition.id, definition.label, f"{here} of {here + len(lacking)}", status])
    terminal.print_table(["Study", "About", "Files", "Status"], rows)
    print(f"\nSearched: {', '.join(map(str, paths.source_folders()))}")
    required = {name for definition in chosen for name in definition.required}
    for source in _files_of(chosen):
        if source.find():
            continue
        if source.awaited:
            print(f"Used once it is published: {source.name}  {source.url}")
        else:
            optional = "" if source.name in required else " (optional)"
            print(f"Missing{optional}: {source.name}  {source.url}")
    for line in _second_copy_lines(_files_of(chosen)):
        print(line)


def _second_copy_lines(sources: Sequence[Source]) -> list[str]:
    """Return a line for each of the sources that was downloaded from a second copy."""
    origins = {source.name: provenance.origin_of(source.name, source.find()) for source in sources}
    return [
        f"From the second copy: {name}  {origin.address}"
        for name, origin in origins.items()
        if origin and origin.kind == provenance.SECOND_COPY
    ]


def download_sources(chosen: Sequence[Definition], use_second_copies: bool | None) -> None:
    """Download the studies' missing files, printing the plan first and the outcome afterward."""
    wanted, awaited = (
        background_build.sources_to_download(chosen),
        background_build.awaited_sources(chosen),
    )
    if wanted:
        terminal.warn(f"Downloading {describe_size(wanted)}, into {paths.download_folder()}")
        training_ids = [
            d.id for d in background_build.with_training_studies(chosen) if d not in chosen
        ]
        if training_ids:
            terminal.warn(
                f"This includes {' and '.join(training_ids)}, for the blend and the ranges."
            )
    else:
        terminal.warn("Nothing to download." + (" Looking for newer releases." if awaited else ""))
    if second_copies.may_serve([*wanted, *awaited], use_second_copies):
        terminal.warn(f"{second_copies.NOTICE} --no-second-copies turns that off.")
    with terminal.show_progress() as progress:
        problems = background_build.fetch_files(chosen, progress, use_second_copies)
    for line in [*problems, *_second_copy_lines([*wanted, *awaited])]:
        terminal.warn(line)
    if newer := [source.name for source in awaited if source.find()]:
        terminal.warn(f"Newer releases were downloaded: {', '.join(newer)}.")
    if wanted:
        arrived = [source for source in wanted if source.find()]
        terminal.warn(f"Downloaded {len(arrived)} of {len(wanted)} files.")


@group.command()
def download(studies: Studies = None, second_copies: SecondCopies = None) -> None:
    """Download missing files for studies and their training studies. Finished files are kept."""
    chosen = _definitions_of(studies)
    download_sources(chosen, second_copies)
    if unready := [definition.id for definition in chosen if definition.missing()]:
        raise UserError(f"Files are still missing for {', '.join(unready)}. The causes are above.")


@group.command()
def build(studies: Studies = None) -> None:
    """Build studies now, so that they open quickly later."""
    for definition in _definitions_of(studies):
        if definition.missing() and not studies:
            terminal.warn(f"{definition.id}: skipped, because files are missing.")
            continue
        with terminal.show_progress() as progress:
            study = catalog.open_study(Settings.of(study=definition.id), progress)
        if failures := background_build.storage_failures([definition]):
            raise UserError(failures[0])
        terminal.warn(f"{definition.id}: ready, with {len(study.areas):,} {study.about.units}.")


@group.command()
def pack(
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE.zip")],
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="[STUDY]...", help="Default: every source file that is here."),
    ] = None,
) -> None:
    """Put the source files in one zip, for a machine with no internet."""
    terminal.format_of(output, ["zip"])
    chosen = _definitions_of(studies)
    sources = (
        _files_of(background_build.with_training_studies(chosen))
        if studies
        else list(SOURCES.values())
    )
    with terminal.show_progress() as progress:
        packed = offline_archive.pack(sources, Path(output), progress)
    if lacking := background_build.sources_to_download(chosen):
        terminal.warn(f"Missing, so not packed: {', '.join(source.name for source in lacking)}.")
    terminal.warn(f"Wrote {output}, with {len(packed)} of the source files.")


@group.command()
def unpack(file: Annotated[Path, typer.Argument(metavar="FILE.zip")]) -> None:
    """Unpack the source files from a zip. Each is checked like a download."""
    with terminal.show_progress() as progress:
        result = offline_archive.unpack(file, progress)
    if result.unknown:
        more = ", …" if len(result.unknown) > 10 else ""
        terminal.warn(f"Not source files, so left out: {', '.join(result.unknown[:10])}{more}")
    for name, cause in result.refused.items():
        terminal.warn(f"{name} was not kept: {cause}.")
    total = len(result.kept) + len(result.refused)
    terminal.warn(f"Kept {len(result.kept)} of {total} files, in {paths.download_folder()}")
    if ready := [d.id for d in catalog.definitions().values() if d.required and not d.missing()]:
        terminal.warn(f"These can open: {', '.join(ready)}.")
    if result.refused:
        raise UserError("Some files were not kept. Each is named above.")
