"""The main finding in sentences, and the phrases that figures' titles and notes share."""

from collections.abc import Sequence

from components.specs import show
from components.text import official_words
from components.text.blend_standing import BlendStanding
from components.text.outlook import areas_in_words, outlook
from components.view import View
from core.evaluation.benchmark import is_household_universe
from core.methods import registry
from core.studies.office import Office
from core.studies.study import date_label

SIMULATED = "SIMULATED DATA: these are not real people"

NEARLY_TIED = 1.01
"""A runner-up whose error is within this multiple of the leader's is as good as level."""


def no_census_warning(office: Office) -> str:
    """Return the warning that closeness to an official estimate is not accuracy."""
    return (
        f"There is no census yet, so nothing is ranked: an estimate close to {office.short_name}'s"
        " is not necessarily accurate."
    )


def join_words(items: Sequence[str], last: str = "and") -> str:
    """Return the items as a list in a sentence.

    >>> join_words(["a", "b", "c"])
    'a, b and c'
    """
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capitalize_first(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest unchanged."""
    return text[:1].upper() + text[1:]


def period(view: View) -> str:
    """Return the study's period, such as "April 2010 to April 2020"."""
    inputs = view.study.inputs
    return f"{date_label(inputs.launch)} to {date_label(inputs.target)}"


def universe_suffix(view: View) -> str:
    """Return ", people in households" if only they are counted, or else an empty string."""
    return ", people in households" if is_household_universe(view.selection) else ""


def base_population_label(view: View) -> str:
    """Return a heading for the population at the starting census, such as "Population in 2010"."""
    who = "Household population" if is_household_universe(view.selection) else "Population"
    return f"{who} in {int(view.study.inputs.launch)}"


def lowercase_first(label: str) -> str:
    """Return one of our own labels without its opening capital. Not for names or users' labels.

    >>> lowercase_first("Ratio to IRS returns"), lowercase_first("IRS coverage")
    ('ratio to IRS returns', 'IRS coverage')
    """
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def describe_scope(view: View) -> str:
    """Return a phrase on which areas are scored, and against what."""
    results = view.results
    return f"{scored_areas(view)}{universe_suffix(view)}, against {results.against.label}"


def scored_areas(view: View) -> str:
    """Return the scored areas in words, such as "88 counties in Ohio"."""
    return areas_in_words(view, int(view.results.scored.sum()))


def with_no_census_warning(view: View, note: str = "") -> str:
    """Return a figure's note, with a warning added if there is no census to score against."""
    if view.results.against.is_count:
        return note
    return f"{note} {no_census_warning(view.study.about.office)}".strip()


def method_label(view: View, method: str) -> str:
    """Return a method's label, marked if it is a projection or an extended official estimate."""
    label = official_words.label(view, method, view.results.selected)
    return f"{label} (projection)" if view.results.methods[method].kind == "projection" else label


def main_finding(view: View) -> tuple[str, str]:
    """Return the main result in a sentence, and a second text that puts it in context."""
    results = view.results
    if results.benchmark is None:
        return (
            f"Estimates for {results.selected.sum():,} {view.place}, {period(view)}.",
            "This study has no count at its estimate date, so they are not scored.",
        )
    if not results.against.is_count:
        return outlook(view)
    return _finding_against_count(view)


def _finding_against_count(view: View) -> tuple[str, str]:
    """Return a sentence on which method came closest to the count, and a text on the others."""
    results, key = view.results, view.study.inputs.kind.headline_measure
    errors, cautions = results.overall(key), results.census_lookalike_cautions
    ranked = view.ranked_methods
    lookalikes = [id for id in ranked if id in cautions]
    if lookalikes == ranked:
        reasons = " ".join(cautions[id] for id in lookalikes)
        return f"No independent estimate is scored against {results.against.label}.", reasons
    rounded = {id: f"{show(errors[id], '.2f')}%" for id in ranked if id not in cautions}
    first, second = _ranking_sentences(view, rounded, weighted=key == "wmape")
    lowest, *higher = dict.fromkeys(round(errors[id], 2) for id in rounded)
    if key == "mape" and higher and higher[0] < lowest * NEARLY_TIED:
        second = f"The lead is too small to matter. {second.strip()}"
    if key == "wmape":
        second += f" {_size_extremes_sentence(view, next(iter(rounded)))}"
    if lookalikes:
        names = join_words([_name_in_sentence(view, id) for id in lookalikes])
        second += (
            " Not ranked, because they are too close to the census to be independent of it:"
            f" {names}."
        )
    if "bureau" in results.methods:
        second += f" {official_words.describe_extension(view, results.scored, with_total=False)}"
    return first, second.strip()


def _ranking_sentences(view: View, errors: dict[str, str], weighted: bool) -> tuple[str, str]:
    """Return texts on the leaders and the runners-up, given the printed errors, best first."""
    lowest = next(iter(errors.values()))
    leaders = [id for id in errors if errors[id] == lowest]
    others = [id for id in errors if id not in leaders]
    first = _leaders_sentence(view, leaders, lowest, weighted, has_rivals=bool(others))
    caveat = ""
    if weighted and leaders == ["blend"] and "bureau" in others:
        standing = BlendStanding.of(view)
        caveat = standing.caveat()
        if others[0] == "bureau" and not standing.gain_is_real:
            others.remove("bureau")
            first = (
                f"The blend and {view.study.about.office.name} came about equally close to"
                f" {view.results.against.label}, off by {lowest} and {errors['bureau']} across"
                f" {scored_areas(view)}, weighted by population."
            )
    runners_up = join_words([f"{_name_in_sentence(view, id)} ({errors[id]})" for id in others[:5]])
    return first, f"{caveat} Next came {runners_up}." if others else caveat


def _leaders_sentence(
    view: View, leaders: list[str], error: str, weighted: bool, has_rivals: bool
) -> str:
    names = capitalize_first(join_words([_subject(view, id) for id in leaders]))
    count = view.results.against.label
    result = f"came closest to {count}, off by" if has_rivals else f"missed {count} by"
    weighting = ", weighted by population" if weighted else ""
    return f"{names} {result} {error} on average across {scored_areas(view)}{weighting}."


def _size_extremes_sentence(view: View, method: str) -> str:
    """Return a sentence on a method's error in the largest and the smallest size class."""
    sizes = view.results.scores("size", ("mape",))
    sizes = sizes[sizes["method"] == method]
    if len(sizes) < 2:
        return ""
    large, small = (
        f"{size.mape:.1f}% where the population was {size.group.lower()}"
        for size in sizes.iloc[[-1, 0]].itertuples()
    )
    return (
        f"{'The blend' if method == 'blend' else 'The leading method'} was off by {large}, and by"
        f" {small}."
    )


def _subject(view: View, method: str) -> str:
    """Return a method's name as the subject of a sentence."""
    kind, name = view.results.methods[method].kind, _name_in_sentence(view, method)
    if not registry.is_built_in(view.results.methods[method]):
        return name if kind == "own" else f"the {name} {kind}"
    if method == "no-change":
        return "assuming no change"
    if method in ("blend", "mean"):
        return name
    return f"the {name} {kind}" if kind in ("estimate", "projection") else name


def _name_in_sentence(view: View, method: str) -> str:
    """Return a method's name for the middle of a sentence."""
    label = view.label(method)
    if not registry.is_built_in(view.results.methods[method]):
        return f"“{label}”"
    special = dict.fromkeys(("blend", "mean"), f"the {lowercase_first(label)}")
    special["bureau"] = view.study.about.office.name
    return special.get(method, lowercase_first(label))
