"""The answers to assets/publish.js, which sends a typed ledger or a file to change the recipe."""

import json
from dataclasses import replace
from typing import Any

from components.figures.publishing import recipe_of
from components.view import View
from core.errors import UserError, unknown_value_error
from core.publishing.ledger import LedgerError, parse_ledger
from core.publishing.office_files import read_county_totals, read_ledger
from core.publishing.publication import publish
from core.publishing.recipe import Recipe
from core.view_settings.publishing import CORRECTIONS, COUNTY_TOTALS

Answer = dict[str, Any]


def answer(edit: str, view: View, name: str, data: bytes) -> Answer:
    """Return the `changes` to the address, the `cells` for the grid, or the `problem`.

    A refusal leaves the address as it was, and gives the numbers of the `rows` at fault.
    """
    if edit not in _EDITS:
        raise unknown_value_error("edit", edit, _EDITS)
    try:
        return _EDITS[edit](view, name, data)
    except UserError as error:
        in_grid = edit == "ledger" and isinstance(error, LedgerError)
        where = f"{name} was not added. " if edit == "ledger-file" else ""
        return {"problem": f"{where}{error}", "rows": getattr(error, "rows", ()) if in_grid else ()}


def _apply_ledger(view: View, name: str, data: bytes) -> Answer:
    try:
        rows = [[str(cell) for cell in row] for row in json.loads(data)]
    except (ValueError, TypeError, RecursionError):
        raise UserError("The ledger must be a list of rows of cells.") from None
    recipe = replace(
        recipe_of(view.with_settings(corrections=None)), corrections=parse_ledger(rows)
    )
    if recipe.corrections:
        publish(recipe)
    return {"changes": {CORRECTIONS.key: recipe.to_settings()[CORRECTIONS]}}


def _read_ledger_file(view: View, name: str, data: bytes) -> Answer:
    return {"cells": [row.cells() for row in read_ledger(name, data)]}


def _apply_totals_file(view: View, name: str, data: bytes) -> Answer:
    totals = read_county_totals(name, data)
    recipe = replace(recipe_of(view.with_settings(county_totals=None)), county_totals=totals)
    publish(replace(recipe, corrections=()))  # a conflict with the ledger is mended in its own step
    return {"changes": {COUNTY_TOTALS.key: recipe.to_settings()[COUNTY_TOTALS]}}


def _open_recipe(view: View, name: str, data: bytes) -> Answer:
    query = Recipe.from_json(name, data).to_settings().to_query()
    return {"changes": {"path": "/publish", "query": query}}


_EDITS = {
    "ledger": _apply_ledger,
    "ledger-file": _read_ledger_file,
    "totals-file": _apply_totals_file,
    "recipe-file": _open_recipe,
}
