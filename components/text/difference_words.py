"""What the measures are called while there is no census, and an error is only a difference."""

from dataclasses import replace

from core.evaluation.measures import MEASURES, Measure
from core.studies.office import Office


def measure_of_differences(key: str, office: Office) -> Measure:
    """Return the measure with this key, worded as a distance from the office's estimate."""
    label, short, explanation = _words(office).get(key) or _own_words(MEASURES[key])
    return replace(MEASURES[key], label=label, short=short, explanation=explanation)


def _own_words(measure: Measure) -> tuple[str, str, str]:
    return measure.label, measure.short, measure.explanation


def _words(office: Office) -> dict[str, tuple[str, str, str]]:
    """Return each measure's label, short label and explanation, by its key."""
    name = office.short_name
    # fmt: off
    return {
        "mape": (
            "Mean absolute difference (%)", "MAPD",
            "Mean absolute percent difference: the average difference, ignoring its sign. Every"
            " area counts equally."),
        "medape": (
            "Median absolute difference (%)", "MedAPD",
            "Median absolute percent difference: half of the areas differ by less."),
        "malpe": (
            "Mean difference (%)", "MALPD",
            "Mean algebraic percent difference: above zero, the method runs high."),
        "rmspe": (
            "Root mean square difference (%)", "RMSPD",
            "Root mean square percent difference: large differences weigh more."),
        "p90": (
            "90th percentile of absolute difference (%)", "90th pct.",
            "Nine areas in ten differ by less than this percent."),
        "rmse": (
            "Root mean square difference (persons)", "RMSD",
            "Root mean square difference in persons: driven mostly by the largest areas."),
        "wmape": (
            "Population-weighted difference (%)", "WMAPD",
            f"The sum of absolute differences in persons, as a percent of {name}'s total."),
        "tae": (
            "Total absolute difference of shares (%)", "TAD",
            "How differently the total is distributed among areas: twice the index of"
            " dissimilarity."),
        "under_5": (
            "Within 5% (% of areas)", "Within 5%",
            "The percent of areas that differ by less than 5%."),
        **{
            f"over_{limit}": (
                f"Apart by more than {limit}% (% of areas)", f"Over {limit}%",
                f"The percent of areas that differ by more than {limit}%.")
            for limit in (5, 10, 25)
        },
        "positive": (
            "Higher (% of areas)", "Higher", f"The percent of areas estimated above {name}."),
        "best_share": (
            f"Nearest {name} (% of areas)", f"Nearest {name}",
            "The percent of areas where this method alone is the nearest of those chosen."),
        "tied_share": (
            "Tied for nearest (% of areas)", "Tied",
            "The percent of areas where this method ties for nearest, in whole persons."),
    }
    # fmt: on


COMPARISON_COLUMNS = {
    "mape_pinned": ("MAPD, pinned", ""),
    "mape_now": ("MAPD, now", ""),
    "better": ("Closer (%)", "The percent of areas whose absolute difference fell."),
    "worse": ("Farther (%)", "The percent of areas whose absolute difference rose."),
    "error_before": ("Difference, pinned (%)", ""),
    "error_now": ("Difference, now (%)", ""),
}
"""The label and the help of the columns that compare two configurations, by the column's key."""
