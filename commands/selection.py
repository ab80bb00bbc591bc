"""The options that say which study, methods and areas a command is about."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any
from urllib.parse import urlsplit

import typer

from commands import terminal
from components.view import View, settings_from
from core.errors import UserError
from core.settings import Settings


def _option(name: str, help: str, metavar: str) -> Any:
    return typer.Option(name, help=help, metavar=metavar, show_default=False)


def chosen_settings(
    study: Annotated[str, _option("--study", "See: popcompare data list.", "ID")] = "",
    methods: Annotated[str, _option("--methods", "Method ids, with commas.", "A,B")] = "",
    state: Annotated[str, _option("--state", "Only this state.", "XX")] = "",
    sets: Annotated[
        list[str] | None, _option("--set", "Any setting; may repeat.", "KEY=VALUE")
    ] = None,
    url: Annotated[str, _option("--url", "A dashboard link; other options amend it.", "URL")] = "",
) -> Settings:
    try:
        link = urlsplit(url)
    except ValueError:
        link = None
    if link is None or (url and not (link.query or link.netloc)):
        raise UserError(f"“{url}” is not a dashboard link. Copy the whole address, in quotes.")
    pairs = settings_from(link.query).pairs()
    pairs += [
        (key, text)
        for key, text in {"study": study, "methods": methods, "state": state}.items()
        if text
    ]
    for assignment in sets or []:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise UserError(f"--set takes KEY=VALUE, not “{assignment}”.")
        pairs.append((key.strip(), text))
    return Settings.from_pairs(pairs)


def with_selection(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the selection's options in place of its first parameter, a View."""
    shared = inspect.signature(chosen_settings).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def run(**options: Any) -> None:
        chosen = {name: options.pop(name) for name in shared}
        settings = chosen_settings(**chosen)
        with terminal.progress_shown() as progress:
            view = View(settings, progress)
            results = view.results
        # A link may name a method that its page showed as unavailable; an option may not.
        if results.unavailable and not chosen["url"]:
            raise UserError(" ".join(results.unavailable.values()))
        if view.study.about.simulated:
            terminal.warn("SIMULATED DATA: these are not real people.")
        for note in results.notes():
            terminal.warn(f"Note: {note}")
        command(view, **options)

    parameters = [*own, *shared.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
