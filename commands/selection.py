"""The options that say which study, methods and areas a command is about."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

import typer

from commands import terminal
from components.text.findings import SIMULATED
from components.view import View, settings_from_query
from core.errors import UserError
from core.evaluation.filters import STATE
from core.settings import Setting, Settings
from core.studies import catalog
from core.studies.study import Study
from core.uploads import temporary_attachments
from core.uploads.attachments import Attachment
from core.uploads.files import archives
from core.uploads.mapping.saved_mappings import mapping_text
from core.uploads.reading_options import Options


def _option(name: str, help: str, metavar: str) -> Any:
    return typer.Option(name, help=help, metavar=metavar, show_default=False)


Reading = Annotated[
    list[str] | None,
    _option("--read", "Correct how your files are read; can be repeated.", "KEY=VALUE"),
]


SavedMapping = Annotated[
    Path | None, _option("--mapping", "Read your file using this saved mapping.", "FILE")
]
MappingToSave = Annotated[
    Path | None, _option("--save-mapping", "Save how your file was read, to use again.", "FILE")
]


def _assignments(option: str, given: list[str] | None) -> list[tuple[str, str]]:
    for assignment in given or []:
        if "=" not in assignment:
            raise UserError(f"{option} takes KEY=VALUE, not “{assignment}”.")
    return [(key.strip(), text) for key, _, text in (a.partition("=") for a in given or [])]


def reading_options(given: list[str] | None) -> Options:
    """Return the reading options that the `--read KEY=VALUE` arguments set."""
    options = Options.from_pairs(_assignments("--read", given))
    if options.mapping:
        return replace(options, mapping=mapping_text(Path(options.mapping)))
    return options


def with_mapping(read: list[str] | None, mapping: Path | None) -> list[str]:
    """Return the `--read` arguments, with the one that `--mapping` is short for."""
    return [*(read or []), *([f"mapping={mapping}"] if mapping else [])]


def read_attachment(
    kind: str,
    path: Path,
    study: Study,
    read: list[str] | None,
    state: str = "",
    save_mapping: Path | None = None,
) -> Attachment:
    """Return a file of estimates or indicators as an attachment, and print how it was read."""
    if path.is_dir():
        raise UserError(f"{path} is a folder. Name one file of {kind}.")
    [(name, data)] = archives.from_disk(path).items()
    attachment, account = temporary_attachments.read_for_a_state(
        kind, name, data, study, reading_options(read), state
    )
    terminal.print_account(account)
    if save_mapping and account.mapping:
        account.mapping.save(save_mapping)
    return attachment


def chosen_settings(
    study: Annotated[str, _option("--study", "See: popcompare data list.", "ID")] = "",
    methods: Annotated[str, _option("--methods", "Method ids, separated by commas.", "A,B")] = "",
    state: Annotated[str, _option("--state", "Only this state.", "XX")] = "",
    sets: Annotated[
        list[str] | None, _option("--set", "Any setting; can be repeated.", "KEY=VALUE")
    ] = None,
    url: Annotated[
        str, _option("--url", "A dashboard link; other options override it.", "URL")
    ] = "",
    add: Annotated[
        list[Path] | None,
        _option("--add", "A file of your own estimates; can be repeated.", "FILE"),
    ] = None,
    indicators: Annotated[
        list[Path] | None,
        _option("--indicators", "A file of your indicators; can be repeated.", "FILE"),
    ] = None,
    read: Reading = None,
    mapping: SavedMapping = None,
    save_mapping: MappingToSave = None,
) -> Settings:
    """Return the settings that the options select. Its parameters declare those options."""
    try:
        link = urlsplit(url)
    except ValueError:
        link = None
    if link is None or (url and not (link.query or link.netloc)):
        raise UserError(f"“{url}” is not a dashboard link. Copy the whole address, in quotes.")
    pairs = settings_from_query(link.query).pairs()
    pairs += [
        (key, text)
        for key, text in {"study": study, "methods": methods, "state": state}.items()
        if text
    ]
    settings = Settings.from_pairs(pairs + _assignments("--set", sets))
    files = [("indicators", path) for path in indicators or []] + [
        ("estimates", path) for path in add or []
    ]
    if (mapping or save_mapping) and len(files) != 1:
        raise UserError("A mapping is for one file. Name one, with --add or --indicators.")
    if not files:
        return settings
    return _with_files(settings, files, with_mapping(read, mapping), save_mapping)


def _with_files(
    settings: Settings, files: list[tuple[str, Path]], read: list[str], save_mapping: Path | None
) -> Settings:
    with terminal.show_progress() as progress:
        study = catalog.open_study(settings, progress)
    attachments = [
        read_attachment(kind, path, study, read, settings[STATE], save_mapping)
        for kind, path in files
    ]
    return temporary_attachments.with_attachments(settings, attachments)


def with_selection(
    command: Callable[..., None], unless: Setting[str] | None = None
) -> Callable[..., None]:
    """Return the command with the selection's options in place of its first parameter, a View.

    If the setting `unless` has a value, the command does not need the study, so it is not opened.
    """
    selection_parameters = inspect.signature(chosen_settings).parameters
    own_parameters = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def run(**options: Any) -> None:
        selection = {name: options.pop(name) for name in selection_parameters}
        settings = chosen_settings(**selection)
        if unless and settings[unless]:
            command(View(settings), **options)
            return
        with terminal.show_progress() as progress:
            view = View(settings, progress)
            results = view.results
        # A link may name a method that its page showed as unavailable; an option may not.
        if results.unavailable and not selection["url"]:
            raise UserError(" ".join(results.unavailable.values()))
        if view.study.about.simulated:
            terminal.warn(f"{SIMULATED}.")
        for note in results.notes():
            terminal.warn(f"Note: {note}")
        command(view, **options)

    parameters = [*own_parameters, *selection_parameters.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
