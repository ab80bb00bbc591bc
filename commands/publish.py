"""The command that publishes one state's estimates."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer

from commands import application, terminal
from commands.selection import Reading, chosen_settings
from components.exports.publication_files import WRITERS, export_publication
from components.text.findings import SIMULATED
from core.errors import UserError
from core.publishing import office_files, past_record, publication
from core.publishing.publication import Publication
from core.publishing.recipe import Recipe, named_study, recipe_pairs
from core.settings import ADD


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


@application.command()
def publish(
    state: Annotated[str, _option("--state", "XX", "The state to publish.")] = "",
    year: Annotated[
        str, _option("--year", "YEAR", "Publish for July 1 of this year. Default: the latest.")
    ] = "",
    methods: Annotated[
        str, _option("--methods", "A,B", "Methods for counties; several are averaged.")
    ] = "",
    city_methods: Annotated[
        str, _option("--city-methods", "A,B", "Methods for cities; several are averaged.")
    ] = "",
    total: Annotated[str, _option("--total", "PEOPLE", "Your own state total.")] = "",
    county_totals: Annotated[
        Path | None,
        _option("--county-totals", "FILE", "Your county totals, with columns area,total."),
    ] = None,
    corrections: Annotated[
        Path | None,
        _option(
            "--corrections", "FILE", "Your corrections, with columns area,kind,people,date,reason."
        ),
    ] = None,
    office: Annotated[str, _option("--office", "NAME", "Your office's name.")] = "",
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=f".{', .'.join(WRITERS)}; can be repeated. A .json file is the recipe, and - is"
            " CSV.",
        ),
    ] = None,
    recipe: Annotated[
        Path | None, _option("--recipe", "FILE", "A saved recipe; other options override it.")
    ] = None,
    trace: Annotated[
        str, _option("--trace", "AREA", "Show how this area's estimate was calculated.")
    ] = "",
    past: Annotated[
        bool, typer.Option("--past", help="Print the errors at past censuses.")
    ] = False,
    study: Annotated[str, _option("--study", "ID", "A past decade, or your own study.")] = "",
    sets: Annotated[
        list[str] | None, _option("--set", "KEY=VALUE", "Any setting; can be repeated.")
    ] = None,
    url: Annotated[
        str, _option("--url", "URL", "A dashboard link; other options override it.")
    ] = "",
    add: Annotated[
        list[Path] | None, _option("--add", "FILE", "Your own estimates; can be repeated.")
    ] = None,
    indicators: Annotated[
        list[Path] | None, _option("--indicators", "FILE", "Your indicators; can be repeated.")
    ] = None,
    read: Reading = None,
) -> None:
    """Control, correct and round one state's estimates for publication.

    Without -o, the counties and the list to review are printed.
    """
    formats = {output: terminal.format_of(output, list(WRITERS)) for output in outputs or []}
    chosen = Recipe.from_json(*office_files.from_disk(recipe)) if recipe else Recipe()
    options = {
        "study": study, "state": state, "estimate_year": year, "methods": methods,
        "city_methods": city_methods, "total": total, "office": office,
    }  # fmt: skip
    chosen = chosen.amended(**recipe_pairs(chosen_settings(url=url))).amended(
        **{key: text for key, text in options.items() if text} | _assignments(sets or [])
    )
    if add or indicators:
        chosen = chosen.without_held_files()
        link = f"?{chosen.settings.replace(study=named_study(chosen.settings)).to_query()}"
        attached = chosen_settings(url=link, add=add, indicators=indicators, read=read)
        chosen = chosen.with_settings(add=attached[ADD])
    if corrections:
        ledger = office_files.read_ledger(*office_files.from_disk(corrections))
        chosen = replace(chosen, corrections=ledger)
    if county_totals:
        totals = office_files.read_county_totals(*office_files.from_disk(county_totals))
        chosen = replace(chosen, county_totals=totals)
    with terminal.show_progress() as progress:
        published = publication.publish(chosen, progress)
    if "-" in formats and (trace or past):
        raise UserError("--trace and --past print tables of their own, so -o cannot be -.")
    _print_remarks(published)
    _print_tables(published, trace, past, has_files=bool(formats))
    files = {output: export_publication(published, format) for output, format in formats.items()}
    for output, file in files.items():
        terminal.write_output(output, file.content)


def _print_tables(published: Publication, trace: str, past: bool, has_files: bool) -> None:
    """Print the tables asked for, or the summary if nothing at all was asked for."""
    if trace:
        _print(published.trace(trace), ",.1f")
    if past:
        _print_past(published)
    if not (has_files or trace or past):
        _print_summary(published)


def _assignments(sets: list[str]) -> dict[str, str]:
    """Return the text of each `--set` by key. A default is kept, since it may undo a recipe's."""
    chosen_settings(sets=sets)  # refuses any that is malformed
    return {key.strip(): text for key, _, text in (each.partition("=") for each in sets)}


def _print_remarks(published: Publication) -> None:
    if published.simulated:
        terminal.warn(f"{SIMULATED}.")
    terminal.warn(f"{published.title}: {published.total:,} people. Source: {published.vintage}.")
    for text in published.cautions:
        terminal.warn(f"Warning: {text}")
    for text in published.notes:
        terminal.warn(f"Note: {text}")
    for score in published.scores.to_dict("records"):
        terminal.warn(
            f"Against the census, by {score['level']}: MAPE {score['mape']:.2f}, or"
            f" {score['wmape']:.2f} weighted by population."
        )


def _print_summary(published: Publication) -> None:
    print(f"{published.title}\n")
    table = published.table[published.table["level"].isin(["state", "county"])]
    columns = table[["area", "name", "estimate"]].assign(
        base=table["base"].round().astype(int), percent_change=table["percent_change"]
    )
    _print(columns, ".1f")
    if len(published.review):
        print("\nWorth a second look\n")
        _print(published.review.drop(columns="level"), "")


def _print_past(published: Publication) -> None:
    with terminal.show_progress() as progress:
        records = {
            f"Methods for {units}, before any control": past_record.method_record(
                published, level, progress=progress
            ).dropna()
            for level, units in (("county", "counties"), ("place", "cities"))
        }
        records["The whole recipe"], notes = past_record.past_decades(published, progress)
    if all(table.empty for table in records.values()):
        notes.append("This study has no earlier census to test against.")
    for heading, table in records.items():
        if len(table):
            print(f"{heading}: {published.state_name}\n")
            _print(table.astype({"census": str, "n": int}).replace(r"\.0$", "", regex=True), ".2f")
            print()
    for text in notes:
        terminal.warn(f"Note: {text}")


def _print(table: pd.DataFrame, decimals: str) -> None:
    def as_text(value: object) -> str:
        if isinstance(value, bool):
            return "yes" if value else ""
        if isinstance(value, float):
            return "" if pd.isna(value) else format(value, decimals)
        return f"{value:,}" if isinstance(value, int) else str(value)

    terminal.print_table(
        list(table.columns),
        [list(map(as_text, row)) for row in table.itertuples(index=False)],
        [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes],
    )
