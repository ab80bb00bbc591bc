"""The commands of `popcompare`, a file for each family."""

from typing import Annotated

import typer

from popcompare import __version__

SUMMARIES = {
    "estimate": "List each area's estimate by each method, next to the census count.",
    "evaluate": "Score each method against the census.",
    "figure": "Save a figure or its data.",
    "report": "Write a report on the selection, or on one area with --set area=CODE.",
    "publish": "Control, correct and round one state's estimates for publication.",
    "serve": "Run the dashboard.",
    "data": "Manage the source files and the studies built from them.",
    "study": "Manage your own studies, estimates and indicators.",
}
"""Each command's summary, so that `--help` imports none. A test checks them against docstrings."""


def _print_version(asked: bool) -> None:
    if asked:
        print(f"popcompare {__version__}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    pass


def _empty_application() -> typer.Typer:
    return typer.Typer(
        callback=_global_options,
        help="Compare ways of estimating local population, scored against the census.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def overview() -> typer.Typer:
    """Return an application that lists the commands for `--help`, but cannot run them."""
    listing = _empty_application()
    for name, summary in SUMMARIES.items():
        listing.command(name, help=summary)(lambda: None)
    return listing


application = _empty_application()
