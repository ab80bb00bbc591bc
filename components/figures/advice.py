"""Which method has done best in areas like this one, and a back-test of that advice."""

import numpy as np
import pandas as pd

from components.figures import figure
from components.figures.scores import HEADLINE_MEASURES, measure_columns
from components.specs import Column, Table, show
from components.text import findings
from components.view import View
from core.analysis import across_censuses, method_advice, past_errors
from core.errors import UserError
from core.evaluation import measures
from core.evaluation.results import Results
from core.studies.kinds import PLACES


def required_area(view: View) -> int:
    """Return the position of the area in focus, or raise UserError if there is none."""
    area = view.area()
    if area is None:
        raise UserError("This figure needs the setting area, an area's code.")
    return area


def testable_past_errors(view: View) -> past_errors.PastErrors:
    """Return the past errors, or raise UserError if there is no census to test them on."""
    if not view.results.against.is_count:
        study_with_count = "places-2020" if view.study.inputs.kind == PLACES else "us-2020"
        raise UserError(f"There is no census yet to test this on. Choose {study_with_count}.")
    return past_errors.past_errors_of(view.results)


def other_tests_note(others: list[tuple[Results, past_errors.PastErrors]]) -> str:
    """Return the sentence to add to a note on what the tests at other censuses learned from."""
    tests = [
        f"in {across_censuses.census_year(results)} from errors in {past.label}"
        + (" (a reverse test)" if past.come_after(results.study) else "")
        for results, past in others
    ]
    return f" The last columns repeat the test {findings.join_words(tests)}." if tests else ""


@figure("advice")
def advice(view: View) -> Table:
    """Return a table of each method's past error in areas like the one in focus."""
    area, past = required_area(view), past_errors.past_errors_of(view.results)
    advised = method_advice.advice_by_area(view.results, past)
    table = pd.DataFrame(
        {
            "method": advised.methods,
            "mape": advised.mape[:, area],
            "closest": advised.closest[:, area],
        }
    )
    table = table[np.isfinite(table["mape"])].sort_values("mape", kind="stable", ignore_index=True)
    if table.empty:
        raise UserError("None of the chosen methods has both an estimate here and past errors.")
    labels = [findings.method_label(view, id) for id in table["method"]]
    name, has_count = view.study.areas.labels[area], bool(view.study.truth)
    leader = "it" if has_count else f"“{labels[0]}”"
    runner_up = (
        f", ahead of “{labels[1]}” at {show(table['mape'][1], '.2f')}%" if len(table) > 1 else ""
    )
    return Table(
        title=f"Which method for {name}? {labels[0]}"
        if has_count
        else f"How the methods did in {view.study.about.units} like {name}",
        subtitle=(
            f"In {past.label}, {leader} was off by {table['mape'][0]:.2f}% on average{runner_up},"
            f" in {advised.peers[area]:,.0f} cases with {advised.peer_descriptions[area]}."
        ),
        note=(
            "This compares the chosen methods, using only what is known before a census. The best"
            f" method at one census may not be the best at the next. {_caveat(view, past)}"
        ).rstrip(),
        table=table,
        shown=table.assign(method=labels),
        columns=[
            Column("method", "Method"),
            Column("mape", "Past MAPE", ".2f"),
            Column("closest", "Closest then (%)", ".1f"),
        ],
        swatches=[view.color(id) for id in table["method"]],
        strong=frozenset({(0, "mape")} if has_count else ()),
        from_back_tests=True,
    )


def _caveat(view: View, past: past_errors.PastErrors) -> str:
    in_reverse = "This is a reverse test." if past.come_after(view.study) else ""
    return f"{past.caveat} {in_reverse}".strip()


def _advice_scores(
    results: Results, advised: method_advice.Advice, keys: tuple[str, ...]
) -> pd.DataFrame:
    """Return the scores of following the advice, and then those of each method."""
    estimates = {"advice": method_advice.advised_estimate(results, advised)} | {
        id: results.final(id) for id in advised.methods
    }
    scored = np.flatnonzero(results.require_scored())
    return measures.scores(estimates, results.against.values, {"all": scored}, keys)


@figure("advice-tested")
def advice_back_test(view: View) -> Table:
    """Return a table that scores following the advice beside using each method everywhere."""
    results, past = view.results, testable_past_errors(view)
    advised, scored = (
        method_advice.advice_by_area(results, past),
        np.flatnonzero(results.require_scored()),
    )
    keys = (*HEADLINE_MEASURES[:2], "wmape")
    table = _advice_scores(results, advised, keys)
    table["advised_share"] = [
        np.nan,
        *100 * np.bincount(advised.choice[scored], minlength=len(advised.methods)) / len(scored),
    ]
    others, at_others = across_censuses.past_errors_at_other_censuses(results), []
    for other, its_past in others:
        year = across_censuses.census_year(other)
        scores = _advice_scores(other, method_advice.advice_by_area(other, its_past), ("mape",))
        table[f"mape_{year}"] = table["method"].map(scores.set_index("method")["mape"])
        at_others.append(Column(f"mape_{year}", f"MAPE, {year}", ".2f"))
    table = table.sort_values("mape", kind="stable", ignore_index=True)
    labels = [
        "Following the advice" if id == "advice" else findings.method_label(view, id)
        for id in table["method"]
    ]
    return Table(
        title=f"How advice from {past.label} would have done",
        subtitle=(
            f"{findings.describe_scope(view)}. Each area uses the method that did best in similar"
            " areas."
        ),
        note=(_caveat(view, past) + other_tests_note(others)).strip(),
        table=table,
        shown=table.assign(method=labels),
        columns=[
            Column("method", "Method"),
            *measure_columns(keys),
            Column("advised_share", "Advised for (%)", ".1f"),
            *at_others,
        ],
        strong=frozenset((table["method"].tolist().index("advice"), key) for key in keys),
        from_back_tests=True,
    )
