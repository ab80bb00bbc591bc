"""Each method setting changed on its own, ranked by what it does to the error."""

import pandas as pd

from components import palettes
from components.figures import figure
from components.figures.across_censuses import reverse_test_notes, study_only_settings_notes
from components.specs import Chart, Trace, show
from components.text import findings
from components.view import METHOD, View
from core.analysis import across_censuses, sensitivity
from core.errors import UserError
from core.evaluation.measures import MEASURES
from core.settings import DECLARED_SETTINGS, Several

NO_CHANGE_BELOW = 0.005
OTHER_CENSUS_OPACITY = 0.4
TRIAL = ["setting", "value", "method"]


def adjustable_methods(view: View) -> list[str]:
    """Return the chosen methods that have a setting to vary."""
    return [id for id in view.results.methods if sensitivity.trials(view.results, id)]


def varied_method(view: View) -> str:
    """Return the one method whose settings are varied, or an empty string for all methods."""
    if len(methods := adjustable_methods(view)) == 1:
        return methods[0]
    return view[METHOD] if view[METHOD] in methods else ""


@figure("sensitivity")
def sensitivity_chart(view: View) -> Chart:
    """Return a chart of the change in error from changing each setting on its own."""
    by_census, sole_method = (
        across_censuses.results_at_each_census(view.results),
        varied_method(view),
    )
    if not by_census:
        raise UserError("There is no census yet, so a setting's effect on the error is unknown.")
    methods = [sole_method] if sole_method else adjustable_methods(view)
    table = sensitivity.effects(by_census, methods)
    if table.empty:
        raise UserError("None of the chosen methods has a setting that can be changed here.")
    changes = table.pivot_table("change", TRIAL, "census")
    own = across_censuses.census_year(view.results)
    lead = own if own in changes else changes.columns[-1]
    changes = changes.sort_values(lead, kind="stable")
    table = table.set_index(TRIAL).loc[changes.index].reset_index()

    moves = (changes.abs() >= NO_CHANGE_BELOW).any(axis=1)
    drawn = changes[moves] if moves.any() else changes
    if not sole_method:
        drawn = drawn[~drawn.index.get_level_values("setting").duplicated()]
    labels = [
        _label(view, key, text) if sole_method else f"{_label(view, key, text)} ({view.label(id)})"
        for key, text, id in drawn.index
    ]
    in_reverse = reverse_test_notes(view, by_census, methods)
    further = bool(view.selection.within("method").chosen)
    start = " from the current settings" if further else ""
    return Chart(
        title=_title(view.label(sole_method) if sole_method else "", changes, lead, further),
        subtitle=(
            f"Each setting is changed on its own{start}, for {view.place}. Below zero, the error"
            " falls."
        ),
        note=" ".join([*_notes(view, changes, drawn, sole_method, lead), *in_reverse]),
        table=table,
        traces=[_bars(view, table, drawn, labels, year, lead) for year in drawn.columns],
        categories=labels,
        sideways=True,
        x_label="",
        y_label=f"Change in {MEASURES[view.study.inputs.kind.headline_measure].short} (points)",
        format="+.2f",
        methods=methods,
        from_back_tests=True,
    )


def _label(view: View, key: str, text: str) -> str:
    setting = DECLARED_SETTINGS[key]
    value, current = setting.parse(text), view.selection[setting]
    if isinstance(setting, Several) and len(current) > 1:
        verb = "with" if len(value) > len(current) else "without"
        return f"{setting.label}: {verb} {setting.describe(tuple(set(value) ^ set(current)))}"
    undoing = ", back to the default" if value == setting.default else ""
    return f"{setting.label}: {setting.describe(value)}{undoing}"


def _trial_link(key: str, text: str, method: str) -> dict[str, str]:
    """Return the link that applies a trial's value and puts its method in focus."""
    setting = DECLARED_SETTINGS[key]
    return {key: "" if setting.parse(text) == setting.default else text, METHOD.key: method}


def _bars(
    view: View, table: pd.DataFrame, drawn: pd.DataFrame, labels: list[str], year: int, lead: int
) -> Trace:
    rows = table[table["census"] == year].set_index(TRIAL).reindex(drawn.index)
    key = view.study.inputs.kind.headline_measure
    colors = [view.color(id) for *_, id in drawn.index]
    return Trace(
        f"{year} census" if not view.study.about.simulated else str(year),
        "bars",
        colors[0] if len(set(colors)) == 1 else palettes.MUTED,
        range(len(drawn)),
        rows["change"].to_numpy(),
        names=[
            f"{label}, from {show(before, '.2f')} to {show(after, '.2f')}"
            for label, before, after in zip(
                labels, rows[f"{key}_before"], rows[f"{key}_after"], strict=True
            )
        ],
        links=[_trial_link(*trial) for trial in drawn.index],
        texts=[show(change, "+.2f") for change in rows["change"]],
        colors=colors,
        opacity=_opacity(year, lead, list(drawn.columns)),
    )


def _opacity(year: int, lead: int, years: list[int]) -> float:
    if year == lead:
        return 1
    later_others = sum(other > year and other != lead for other in years)
    return OTHER_CENSUS_OPACITY / (1 + later_others)  # the earlier the census, the paler


def _title(method: str, changes: pd.DataFrame, lead: int, further: bool) -> str:
    """Return the title: how many changes cut the error, and how many did at every census."""
    helps = changes <= -NO_CHANGE_BELOW
    helped, tried = int(helps[lead].sum()), int(changes[lead].notna().sum())
    what = "further changes" if further else "changes"
    text = f"{helped or 'none'} of {tried} {what} cut the error in {lead}"
    if helped and (others := [str(year) for year in changes.columns if year != lead]):
        always = int(helps.all(axis=1).sum())
        many = f"{always or 'none'} of them"
        if helped == 1:
            many = "it" if always else "it never"
        elif always == helped:
            many = "all of them"
        both = "both " if len(others) == 2 else ""
        text += f", and {many} did in {both}{findings.join_words(others)} too"
    return f"{method}: {text}" if method else findings.capitalize_first(text)


def _notes(
    view: View, changes: pd.DataFrame, drawn: pd.DataFrame, sole_method: str, lead: int
) -> list[str]:
    notes = []
    if not sole_method:
        notes.append(
            f"Each setting is drawn once, with the value and method that do best in {lead}; the"
            " data file has every trial."
        )
    if len(changes.columns) > 1:
        notes += [
            "A gain at only one census may be due to chance.",
            *study_only_settings_notes(view),
        ]
    else:
        notes.append("There is only one census to try them on, so a gain may be due to chance.")
    shown = set(drawn.index.get_level_values("setting"))
    idle = [key for key in changes.index.unique("setting") if key not in shown]
    if idle:
        notes.append(f"No effect: {'; '.join(DECLARED_SETTINGS[key].label for key in idle)}.")
    if changes.isna().any(axis=None):
        notes.append("A dash means that it cannot run at that census.")
    return [*notes, "Settings that name years or areas are not tried."]
