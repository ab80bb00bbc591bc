"""Figures of the ranges drawn from past errors, and of how often those ranges held."""

import numpy as np
import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.advice import other_tests_note, required_area, testable_past_errors
from components.figures.long_tables import AREA_COLUMNS
from components.figures.scores import FEWEST_RELIABLE
from components.figures.yearly_paths import has_range, population_label, totals_in_focus
from components.specs import Chart, Column, Table, Trace, show
from components.text import findings, outlook
from components.view import View
from core.analysis import across_censuses, past_errors, total_ranges
from core.analysis.area_ranges import LEVELS, ranges_by_level
from core.analysis.range_coverage import CoverageTally, CoverageTrial, RangeSummary, percent_held
from core.arrays import Array, Mask
from core.errors import UserError
from core.evaluation.results import Results
from core.evaluation.selection_totals import Totals
from core.studies.study import date_label
from core.view_settings.pages import LEVEL

TOLERANCE = 3
WHISKERS = {90: (0.12, 0.45), 80: (0.34, 1.0)}
"""Each level's thickness and opacity."""
ENDS = [f"{end}_{level}" for level in LEVELS for end in ("low", "high")]
HAS_RANGE, TOO_SMALL, UNKNOWN = (
    "PopCompare's range",
    "No range: the estimate is too small",
    "No range: no estimate or no past errors",
)
"""The values of the column `range_note`, for files that have no place for a note."""


def _basis_note(view: View, past: past_errors.PastErrors, of_states: bool = False) -> str:
    """Return a note on which past errors the ranges come from, and what they assume."""
    inputs = view.study.inputs
    peers = f"{view.study.about.units} of similar size"
    if (past.likeness.growth >= 0).any():
        peers += " and earlier growth"
    if of_states:
        peers = (
            "the totals of states" if inputs.kind.fills_states else outlook.state_totals_noun(view)
        )
    text = f"The ranges are PopCompare's, from errors in {past.label} among {peers}."
    text = f"{text} {past.caveat}".strip()
    if past.come_after(view.study):
        return f"{text} This is a reverse test."
    if inputs.target - inputs.launch != 10:
        text += (
            " They widen with the square root of elapsed time for estimates, and in proportion to"
            " it for projections. No census has tested that assumption. They add no uncertainty"
            " for the years after a method's data end."
        )
    return text


def _has_local_rate(view: View, members: Mask) -> bool:
    return bool(outlook.locality_suffix(view, members)) and not members.all()


def _local_areas(view: View, members: Mask) -> str:
    return view.study.about.units + outlook.locality_suffix(view, members)


def _local_columns(tallies: dict[int, CoverageTally], areas: str) -> dict[str, object]:
    """Return the columns for the hit rates of the selection, or of one area's state."""
    rates = {f"held_here_{level}": tally.percent for level, tally in tallies.items()}
    return {**rates, "tested_here": max(t.tested for t in tallies.values()), "here": areas}


def _held_note(view: View, trial: CoverageTrial, members: Mask) -> str:
    """Return the note that explains the column "Held"."""
    if not trial.past.ratios:
        return "“Held” is blank: testing these ranges requires errors from a second census."
    text = (
        f"“Held” is the percent of all {view.study.about.units} whose {trial.census} count fell"
        f" inside such a range, made for the whole decade from errors in {trial.past.label} alone."
    )
    if _has_local_rate(view, members):
        text += f" “Here” counts only {_local_areas(view, members)}."
    return text


def range_table(
    view: View, past: past_errors.PastErrors, keep: np.ndarray
) -> tuple[pd.DataFrame, str]:
    """Return a table of the ranges, with how often each held, and the note that explains it."""
    results, areas, parts = view.results, view.study.areas, []
    trial = CoverageTrial.of(results, past)
    local, local_label = trial.local_areas(areas, keep), _local_areas(view, keep)
    for id in results.methods:
        ends = ranges_by_level(results, past, id).values() if id in past.ratios else []
        limits = dict(zip(ENDS, (end[keep] for pair in ends for end in pair), strict=False))
        estimates = {
            "area": areas.codes[keep],
            "name": areas.labels[keep],
            "method": id,
            "estimate": results.final(id)[keep],
        }
        outcomes = trial.outcomes(id)
        held = {f"held_{level}": percent_held(outcomes[level]) for level in LEVELS}
        tallies = {level: CoverageTally.of(outcomes[level][local]) for level in LEVELS}
        tested = {"held_at_census": trial.census} | _local_columns(tallies, local_label)
        parts.append(pd.DataFrame(estimates | dict.fromkeys(ENDS, np.nan) | limits | held | tested))
    table = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
    table = _with_range_notes(table, past)
    note = f"{_basis_note(view, past)} {_held_note(view, trial, keep)}"
    if (table["range_note"] == TOO_SMALL).any():
        note += " An estimate has no range if it is zero, or so small that both ends round alike."
    return table, note


def _with_range_notes(table: pd.DataFrame, past: past_errors.PastErrors) -> pd.DataFrame:
    could_have = table["estimate"].notna() & table["method"].isin(list(past.ratios))
    notes = pd.Series(UNKNOWN, table.index).mask(could_have, TOO_SMALL)
    return table.assign(range_note=notes.mask(table[ENDS].notna().any(axis=1), HAS_RANGE))


@figure("ranges")
def ranges(view: View) -> Table:
    """Return a table of every selected area's estimates and ranges."""
    table, note = range_table(view, past_errors.past_errors_of(view.results), view.results.selected)
    local_levels = LEVELS if _has_local_rate(view, view.results.selected) else ()
    return Table(
        title=f"Estimates for {date_label(view.study.inputs.target)}, with PopCompare's ranges",
        subtitle=f"{findings.capitalize_first(view.place)}.",
        note=note,
        table=table,
        columns=[
            *AREA_COLUMNS,
            Column("method", "Method"),
            Column("estimate", "Estimate", ",.0f"),
            *(
                Column(f"{end}_{level}", f"{level}% range, {end}", ",.0f")
                for level in LEVELS
                for end in ("low", "high")
            ),
            *(Column(f"held_{level}", f"{level}% range, held (%)", ".0f") for level in LEVELS),
            *(Column(f"held_here_{n}", f"{n}% range, held here (%)", ".0f") for n in local_levels),
        ],
    )


def _range_columns(view: View, members: Mask, level: int) -> list[Column]:
    help = (
        f"How often {level}% ranges like these contained the count, at a census that was not used"
        " to make them."
    )
    held = Column(f"held_{level}", "Held (%)", ".0f", help)
    if _has_local_rate(view, members):  # one column for both, so that the table fits half a page
        help += f" First overall, then among {_local_areas(view, members)}."
        held = Column(f"both_rates_{level}", "Held, all / here (%)", "s", help)
    return [Column(f"range_{level}", f"{level}% range", "s"), held]


@figure("area-ranges")
def ranges_of_area(view: View) -> Table:
    """Return a table of each method's estimate and ranges for the area in focus."""
    area, past = required_area(view), past_errors.past_errors_of(view.results)
    members = np.arange(len(view.study.areas)) == area
    table, note = range_table(view, past, members)
    spans = {
        f"range_{level}": [
            "–" if np.isnan(low) else f"{low:,.0f} to {high:,.0f}"
            for low, high in zip(table[f"low_{level}"], table[f"high_{level}"], strict=True)
        ]
        for level in LEVELS
    }
    rates = {
        f"both_rates_{level}": [
            f"{show(overall, '.0f')}\u00a0/\u00a0{show(local, '.0f')}"
            for overall, local in table[[f"held_{level}", f"held_here_{level}"]].to_numpy()
        ]
        for level in LEVELS
    }
    return Table(
        title=f"{view.study.areas.labels[area]}: how certain is each estimate?",
        subtitle=f"{date_label(view.study.inputs.target)}.",
        note=note,
        table=table,
        shown=table.assign(
            method=[findings.method_label(view, id) for id in table["method"]], **spans, **rates
        ),
        columns=[
            Column("method", "Method"),
            Column("estimate", "Estimate", ",.0f"),
            *(column for level in LEVELS for column in _range_columns(view, members, level)),
        ],
        swatches=[view.color(id) for id in table["method"]],
    )


@figure("range-whiskers")
def range_whiskers(view: View) -> Chart:
    """Return a chart of each method's estimate and ranges, for one area or one whole state."""
    results, past = view.results, past_errors.past_errors_of(view.results)
    if not has_range(view):
        raise UserError("Ranges are available for a single area or a whole state. Choose one.")
    totals, name = totals_in_focus(view)
    state = str(view.study.areas.states[totals.members][0])
    by_method = {
        id: {
            level: total_ranges.total_range(results, id, totals.members, level) for level in LEVELS
        }
        for id in totals.methods
    }
    summaries = [summary for row in by_method.values() for summary in row.values() if summary]
    if not summaries or not summaries[-1].census:
        raise UserError(
            "None of the chosen methods has a range here. A range requires past errors and an"
            " estimate of more than a few people."
        )
    of_states, census, widest = summaries[-1].is_state_total, summaries[-1].census, max(LEVELS)
    here = name if of_states else _local_areas(view, totals.members)
    table = _with_range_notes(_total_range_table(totals, by_method, census, here), past)
    records = [_describe_record(by_level[widest], state) for by_level in by_method.values()]
    labels = [findings.method_label(view, id) for id in table["method"]]
    count, subtitle = _count_and_subtitle(view, totals)
    peers = outlook.state_totals_noun(view) if of_states else view.study.about.units
    return Chart(
        title=f"{name}: each estimate and its range",
        subtitle=subtitle,
        note=(
            f"{_basis_note(view, past, of_states)} “Held” is the percent of all {peers} whose"
            f" {census} count fell inside such a {widest}% range, made without that census."
            + (f" The second figure is for {state} alone." if state else "")
        ),
        table=table,
        traces=_whiskers(view, table, labels),
        categories=[f"{label}: {record}" for label, record in zip(labels, records, strict=True)],
        sideways=True,
        grouped=False,
        x_label="",
        y_label=population_label(view),
        format=",.0f",
        from_zero=False,
        reference=count,
    )


def _total_range_table(
    totals: Totals, by_method: dict[str, dict[int, RangeSummary | None]], census: int, here: str
) -> pd.DataFrame:
    """Return a row for each method: its total, its range at each level, and their hit rates."""
    rows = []
    for id, by_level in by_method.items():
        row: dict[str, object] = {"method": id, "estimate": totals.path(id)[-1]}
        for level, summary in by_level.items():
            low, high = summary.ends if summary and summary.ends else (np.nan, np.nan)
            row |= {f"low_{level}": low, f"high_{level}": high}
            row[f"held_{level}"] = summary.held if summary else np.nan
        tallies = {level: _local_tally(summary) for level, summary in by_level.items()}
        rows.append(row | {"held_at_census": census} | _local_columns(tallies, here))
    return pd.DataFrame(rows)


def _count_and_subtitle(view: View, totals: Totals) -> tuple[float | None, str]:
    """Return the count to mark with a line, if there is one, and the subtitle that explains it."""
    date = date_label(view.study.inputs.target)
    if not (view.study.truth and np.isfinite(count := totals.benchmark)):
        return None, f"{date}."
    return count, f"{date}. The dotted line is {view.results.against.label}: {count:,.0f}."


def _local_tally(total_range: RangeSummary | None) -> CoverageTally:
    """Return the local hits: of a state's own total, or of the areas in one area's state."""
    if total_range is None:
        return CoverageTally()
    return total_range.own_state if total_range.is_state_total else total_range.local_areas


def _describe_record(total_range: RangeSummary | None, state: str) -> str:
    """Return in a few words how often a range held: everywhere, and then in the state."""
    if total_range is None:
        return "no range"
    if np.isnan(total_range.held):
        return "not tested"
    text, own = f"held {total_range.held:.0f}%", _local_tally(total_range)
    if not (state and own.tested):
        return text
    if total_range.is_state_total:
        return f"{text}, {'also' if own.held else 'not'} in {state}"
    return f"{text}, {own.percent:.0f}% in {state}"


def _whiskers(view: View, table: pd.DataFrame, labels: list[str]) -> list[Trace]:
    rows, traces = range(len(table)), []
    for level, (thickness, opacity) in WHISKERS.items():
        low, high, held = (table[f"{end}_{level}"].to_numpy() for end in ("low", "high", "held"))
        local = table[f"held_here_{level}"]
        names = [
            f"PopCompare's {level}% range: {show(a, ',.0f')} to {show(b, ',.0f')};"
            f" held {show(share, '.0f')}% overall, {show(own, '.0f')}% here"
            for a, b, share, own in zip(low, high, held, local, strict=True)
        ]
        traces.append(
            Trace(
                f"{level}% range",
                "spans",
                palettes.CENSUS_COLOR,
                rows,
                high,
                low,
                names,
                colors=[view.color(id) for id in table["method"]],
                opacity=opacity,
                thickness=thickness,
            )
        )
    estimates = table["estimate"].to_numpy()
    return [*traces, Trace("Estimate", "counts", palettes.INK, rows, estimates, names=labels)]


def _size_groups(results: Results) -> dict[str, Mask]:
    """Return the selected areas by class of size, and then all of them."""
    groups = {group.label: group.members & results.selected for group in results.groups("size")}
    return groups | {"All": results.selected}


def _coverage_at(trial: CoverageTrial, table: pd.DataFrame, level: int) -> Array:
    """Return the percent of ranges that held at another census, for each method and size listed."""
    groups = _size_groups(trial.results)
    outcomes = {id: trial.outcomes(id)[level] for id in table["method"].unique()}
    return np.array(
        [
            percent_held(outcomes[id][groups[size]]) if size in groups else np.nan
            for id, size in zip(table["method"], table["size"], strict=True)
        ]
    )


@figure("range-coverage")
def range_coverage(view: View) -> Table:
    """Return a table of how often each method's ranges held the count, by population size."""
    results, past, level = view.results, testable_past_errors(view), int(view[LEVEL])
    groups = _size_groups(results)
    rows = []
    for id in past.ratios:
        outcomes = CoverageTrial(results, past).outcomes(id)[level]
        for label, members in groups.items():
            here = outcomes[members]
            rows.append((id, label, level, int(np.isfinite(here).sum()), percent_held(here)))
    table = pd.DataFrame(rows, columns=["method", "size", "level", "n", "covered"])
    shown = pd.DataFrame(table["covered"].to_numpy().reshape(-1, len(groups)), columns=list(groups))
    others = across_censuses.past_errors_at_other_censuses(results)
    at_others = {}
    for trial in (CoverageTrial(*other) for other in others):
        covered = _coverage_at(trial, table, level)
        table[f"covered_{trial.census}"] = covered
        at_others[f"All, {trial.census}"] = covered[table["size"] == "All"]
    shown = shown.assign(**at_others)
    labels = [findings.method_label(view, id) for id in past.ratios]
    thin = {
        label: "*" if n < FEWEST_RELIABLE else ""
        for label, n in zip(groups, table["n"], strict=False)
    }
    return Table(
        title=f"Did PopCompare's {level}% ranges contain {results.against.label}?",
        subtitle=f"The percent of {view.place} whose count fell inside, by population.",
        note=f"{_basis_note(view, past)} Shaded: more than {TOLERANCE} points from {level}%."
        + (f" * Fewer than {FEWEST_RELIABLE}." if any(thin.values()) else "")
        + other_tests_note(others),
        table=table,
        shown=shown.assign(method=labels),
        columns=[
            Column("method", "Method"),
            *(Column(label, label + thin[label], ".1f") for label in groups),
            *(Column(label, label, ".1f") for label in at_others),
        ],
        swatches=[view.color(id) for id in past.ratios],
        shades={
            (row, key): palettes.SHADES[1]
            for key in (*groups, *at_others)
            for row, value in enumerate(shown[key])
            if abs(value - level) > TOLERANCE
        },
        from_back_tests=True,
    )
