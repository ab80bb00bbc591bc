"""The `study` commands: import, attach, export, list, remove and template."""

from pathlib import Path
from typing import Annotated

import typer

from commands import application, terminal
from commands.selection import (
    MappingToSave,
    Reading,
    SavedMapping,
    read_attachment,
    reading_options,
    with_mapping,
)
from core.errors import UserError
from core.settings import Settings
from core.studies import catalog
from core.uploads import store
from core.uploads.files import archives
from core.uploads.study import study_export, study_import

group = typer.Typer(help="Manage your own studies, estimates and indicators.", no_args_is_help=True)
application.add_typer(group, name="study")

Output = Annotated[str, typer.Option("--output", "-o", metavar="FILE")]
StudyId = Annotated[str, typer.Option("--study", metavar="ID", help="The study that it is for.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what is recognized; store nothing.")]


@group.command("import")
def import_study(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="PATH...",
            help="A table of areas and populations by year, or a study's folder; and boundaries.",
        ),
    ],
    id: Annotated[str, typer.Option("--id", help="Default: from the study's name.")] = "",
    private: Annotated[
        bool, typer.Option("--private", help="Give it an unguessable id, and do not list it.")
    ] = False,
    again: Annotated[
        bool, typer.Option("--replace", help="Replace the study with this id.")
    ] = False,
    read: Reading = None,
    dry_run: DryRun = False,
    mapping: SavedMapping = None,
    save_mapping: MappingToSave = None,
) -> None:
    """Store a study and print its id. One table needs --read launch=YEAR --read target=YEAR."""
    files = {name: data for path in paths for name, data in archives.from_disk(path).items()}
    options = reading_options(with_mapping(read, mapping))
    with terminal.show_progress() as progress:
        study, account = study_import.read_study(files, options, progress)
    terminal.print_account(account)
    if save_mapping:
        if not account.mapping:
            raise UserError("Only a study of one table has a mapping to save.")
        account.mapping.save(save_mapping)
    if not dry_run:
        id = store.private_id() if private else id or study_import.id_for(study)
        catalog.save_study(study, id, replace_existing=again)
        print(id)


@group.command()
def attach(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="estimates or indicators")],
    file: Path,
    study: StudyId = "",
    read: Reading = None,
    dry_run: DryRun = False,
    mapping: SavedMapping = None,
    save_mapping: MappingToSave = None,
) -> None:
    """Store estimates or indicators for a study, and print the query that opens them."""
    with terminal.show_progress() as progress:
        base_study = catalog.open_study(Settings.of(study=study), progress)
    attachment = read_attachment(
        kind, file, base_study, with_mapping(read, mapping), "", save_mapping
    )
    if not dry_run:
        print(
            f"?{catalog.save_attachment(attachment, Settings.of(study=base_study.about.id)).query}"
        )


@group.command()
def export(id: str, output: Output) -> None:
    """Write any study as a zip of tables that can be imported again."""
    terminal.format_of(output, ["zip"])
    with terminal.show_progress() as progress:
        study = catalog.open_study(Settings.of(study=id), progress)
    terminal.write_output(output, study_export.study_zip(study))


@group.command("list")
def list_stored() -> None:
    """The built-in studies, and everything that users have stored."""
    rows = [[id, "built in", definition.label] for id, definition in catalog.definitions().items()]
    terminal.print_table(
        ["Id", "Kind", "Name"], rows + [[e.id, e.kind, e.label] for e in store.entries()]
    )


@group.command()
def remove(id: str) -> None:
    """Delete a stored study or attachment."""
    store.remove(id)
    terminal.warn(f"Removed {id}")


@group.command()
def template(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=", ".join(study_export.TEMPLATES))],
    output: Output,
    study: StudyId = "",
) -> None:
    """Write a file to fill in."""
    base_study = catalog.open_study(Settings.of(study="simulated" if kind == "study" else study))
    content = study_export.template(kind, base_study)
    terminal.format_of(output, [study_export.TEMPLATES[kind]])
    terminal.write_output(output, content)
