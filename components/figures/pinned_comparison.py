"""The current configuration against a pinned one: what changed, and where."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure, source_line
from components.figures.scores import difference_column
from components.maps.map_frame import county_map
from components.specs import Column, Map, SourceLine, Table, show
from components.text import findings, missing_file_notes
from components.view import View
from core import offered_methods
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation.measures import percent_error
from core.settings import ADD, DECLARED_SETTINGS, STUDY, Settings
from core.uploads import store
from core.view_settings.pages import CHANGE, METHOD, PIN

FigureT = TypeVar("FigureT", Map, Table)

MOST_LISTED = 12
UNCHANGED_BELOW = 0.005


def configuration(view: View) -> Settings:
    """Return the settings that a pin holds. Both sides use the current methods and filters."""
    return view.selection.within("study", "method", "scoring").replace(
        study=view.selection[STUDY], add=view.selection[ADD]
    )


def pinned_view(view: View) -> View:
    """Return the view of the pinned configuration or, with no pin, of the study's defaults."""
    chosen = Settings.from_query(view[PIN]).within("selection", "study", "method", "scoring")
    study = chosen[STUDY] or view.selection[STUDY]
    chosen = (
        chosen.replace(study=study)
        if view[PIN]
        else Settings.of(study=study, add=view.selection[ADD])
    )
    offered = offered_methods.methods_for(View(chosen).study)
    return View(chosen.replace(methods=[id for id in view.results.methods if id in offered]))


def describe_changed_settings(view: View) -> list[str]:
    """Return a phrase for each setting that differs from the pinned configuration."""
    before, now = configuration(pinned_view(view)), configuration(view)
    settings = [DECLARED_SETTINGS[key] for key in dict(before.chosen + now.chosen)]
    return [
        f"{s.label}: “{s.describe(now[s]) or 'none'}”"
        f" instead of “{s.describe(before[s]) or 'none'}”"
        for s in settings
        if before[s] != now[s]
    ]


@dataclass(frozen=True)
class Change:
    """One method's results, pinned and now, for the current study's areas; NaN where missing."""

    before: Array
    now: Array
    error_before: Array
    error_now: Array

    @property
    def percent(self) -> Array:
        """The percent change in each estimate."""
        return percent_error(self.now, self.before)

    @property
    def in_error(self) -> Array:
        """The change in each absolute percent error, in points."""
        return np.abs(self.error_now) - np.abs(self.error_before)


def change_of(view: View, method: str) -> Change:
    """Return a method's estimates and errors under the pinned and the current configuration."""
    old, new = pinned_view(view).results, view.results
    if method not in old.methods:
        raise UserError(
            "In the pinned configuration:"
            f" {old.unavailable.get(method, 'that method is not there.')}"
        )
    at = np.array(
        [old.study.areas.position.get(code, -1) for code in new.study.areas.codes.tolist()]
    )
    nothing = np.full(len(at), np.nan)
    before = np.where(at >= 0, old.final(method)[at], np.nan)
    if not (old.benchmark and new.benchmark):
        return Change(before, new.final(method), nothing, nothing)
    error_before = np.where((at >= 0) & old.scored[at], old.percent_error(method)[at], np.nan)
    return Change(
        before,
        new.final(method),
        error_before,
        np.where(new.scored, new.percent_error(method), np.nan),
    )


def _subtitle(view: View) -> str:
    return store.without_private_ids(
        f"{'; '.join(describe_changed_settings(view)) or 'The two configurations are the same'}."
    )


def _lacks_count(view: View) -> bool:
    """Return whether either side is scored against an official estimate instead of a count."""
    sides = (view.results.benchmark, pinned_view(view).results.benchmark)
    return any(side is not None and not side.is_count for side in sides)


def _columns_for(view: View, columns: Sequence[Column]) -> list[Column]:
    office = view.study.about.office
    return [
        difference_column(column, office) if _lacks_count(view) else column for column in columns
    ]


def _note(view: View) -> str:
    return findings.no_census_warning(view.study.about.office) if _lacks_count(view) else ""


def _mean(values: Array | Mask, keep: Mask) -> float:
    return float(values[keep].mean()) if keep.any() else np.nan


def _with_both_sources(view: View, result: FigureT) -> FigureT:
    """Return the figure with both sides' sources, and marked simulated if either side is."""
    old, new = pinned_view(view).study.about, view.study.about
    extra = f" Pinned: {old.source}." if old.source != new.source else ""
    sides = [view, pinned_view(view)]
    result = missing_file_notes.with_missing_file_note(
        result, sides, [m for side in sides for m in side.results.methods.values()]
    )
    return replace(
        result,
        source=SourceLine.of(source_line(view, result).citation + extra),
        simulated=old.simulated or new.simulated,
    )


@figure("compare-scores")
def compare_scores(view: View) -> Table:
    """Return a table of each method's MAPE under the pinned and the current configuration."""
    rows = []
    for id in [id for id in pinned_view(view).results.methods if id in view.results.methods]:
        change = change_of(view, id)
        both = view.results.selected & np.isfinite(change.in_error)
        moved = view.results.selected & np.isfinite(change.percent)
        before, now = (_mean(np.abs(e), both) for e in (change.error_before, change.error_now))
        better, worse = (
            100 * _mean(sign * change.in_error > UNCHANGED_BELOW, both) for sign in (-1, 1)
        )
        rows.append(
            (
                id,
                int(both.sum()),
                before,
                now,
                now - before,
                better,
                worse,
                _mean(np.abs(change.percent), moved),
            )
        )
    columns = [
        Column("method", "Method"),
        Column(
            "n",
            findings.capitalize_first(view.study.about.units),
            ",d",
            "The areas that are scored in both configurations.",
        ),
        Column("mape_pinned", "MAPE, pinned", ".2f"),
        Column("mape_now", "MAPE, now", ".2f"),
        Column("change", "Change", "+.2f"),
        Column("better", "Closer (%)", ".1f", "The percent of areas whose absolute error fell."),
        Column("worse", "Farther (%)", ".1f", "The percent of areas whose absolute error rose."),
        Column("moved", "Moved by (%)", ".2f", "The mean absolute percent change in the estimate."),
    ]
    table = pd.DataFrame(rows, columns=[column.key for column in columns])
    result = Table(
        title="What changed",
        subtitle=_subtitle(view),
        table=table,
        shown=table.assign(method=table["method"].map(view.label)),
        note=_note(view),
        columns=_columns_for(view, columns),
        swatches=[view.color(id) for id in table["method"]],
        links=[{"method": id} for id in table["method"]],
    )
    return _with_both_sources(view, result)


def describe_effect(view: View) -> str:
    """Return a sentence on how the change affected the method in focus.

    If that method did not move, the sentence is about the one that moved most.
    """
    try:
        scores = compare_scores(view).table.set_index("method")
    except UserError:  # the cards show the error, and the heading must keep its Unpin button
        return ""
    if scores["moved"].isna().all():
        return ""
    moved = scores.loc[scores["moved"] >= UNCHANGED_BELOW, "moved"]
    if moved.empty and not (scores["change"].abs() >= UNCHANGED_BELOW).any():
        return "The change hardly moves the chosen methods' estimates"
    id = compared_method(view)
    if id not in moved.index and not moved.empty:
        id = str(moved.idxmax())
    if id not in scores.index:
        return ""
    row, label = scores.loc[id], view.label(id)
    if _lacks_count(view) or np.isnan(row["change"]):
        return f"{label}: the estimates moved by {row['moved']:.2f}% on average"
    before, now = show(row["mape_pinned"], ".2f"), show(row["mape_now"], ".2f")
    if before == now:
        return f"{label}: MAPE stayed at {now}%"
    return f"{label}: MAPE {'fell' if row['change'] < 0 else 'rose'} from {before}% to {now}%"


DETAILS = (
    Column("before", "Pinned", ",.0f"),
    Column("now", "Now", ",.0f"),
    Column("percent", "Change (%)", "+.2f"),
    Column("error_before", "Error, pinned (%)", "+.1f"),
    Column("error_now", "Error, now (%)", "+.1f"),
)


def compared_method(view: View) -> str:
    """Return the method asked for, or else the first chosen one.

    The leading method would not do: the changes being tried can alter it, or leave it unmoved.
    """
    return view.method() if view[METHOD] else next(iter(view.results.methods))


@figure("compare-map")
def compare_map(view: View) -> Map:
    """Return a map of the change in the estimate or error of the method in focus."""
    change, label = change_of(view, compared_method(view)), view.label(compared_method(view))
    if view[CHANGE] == "estimate":
        values, what, legend = change.percent, "the estimate", "Change in the estimate (%)"
    else:
        office = view.study.about.office.short_name
        miss = f"difference from {office}" if _lacks_count(view) else "error"
        values, what = change.in_error, f"the {miss}"
        legend = f"Change in absolute {miss} (points): below zero is closer"
    details = [(column, getattr(change, column.key)) for column in _columns_for(view, DETAILS)]
    scale = replace(palettes.GAP, label=legend, in_percent=view[CHANGE] == "estimate")
    base_map = county_map(
        view, {"": values}, scale, details, f"{label}: where {what} changed", _subtitle(view)
    )
    return _with_both_sources(view, replace(base_map, methods=[compared_method(view)]))


@figure("compare-areas")
def compare_areas(view: View) -> Table:
    """Return a table of the areas whose estimates changed most."""
    change, areas = change_of(view, compared_method(view)), view.study.areas
    table = pd.DataFrame(
        {"area": areas.codes, "name": areas.labels}
        | {c.key: getattr(change, c.key) for c in DETAILS}
    )
    table = table[view.results.selected & (np.abs(change.percent) > UNCHANGED_BELOW)]
    table = table.sort_values("percent", key=abs, ascending=False, kind="stable")
    result = Table(
        title=f"{view.label(compared_method(view))}: the largest changes",
        subtitle=_subtitle(view),
        table=table,
        shown=table.head(MOST_LISTED),
        if_empty=f"No {view.study.about.unit}'s estimate differs from the pinned one.",
        columns=[
            Column("name", findings.capitalize_first(view.study.about.unit)),
            *_columns_for(view, DETAILS[2:]),
        ],
        links=[{"path": "/county", "area": code} for code in table["area"].head(MOST_LISTED)],
        methods=[compared_method(view)],
    )
    return _with_both_sources(view, result)
