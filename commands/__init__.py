"""The commands of `popcompare`, a file for each family."""

import typer

application = typer.Typer(
    help="Compare ways of estimating local population, scored against the census.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
