"""The blend: its weights, and its gain over the Census Bureau."""

import math

import pandas as pd

from components.figures import figure
from components.figures.accuracy import verdict
from components.figures.across_censuses import absence_notes, require_two_censuses
from components.specs import Column, Table, show
from components.text import findings
from components.text.blend_standing import GAIN_MEASURES, BlendStanding, blend_and_bureau_view
from components.view import View
from core import training
from core.analysis import across_censuses
from core.errors import UserError
from core.evaluation import bootstrap
from core.evaluation.measures import MEASURES
from core.evaluation.results import Results
from core.methods import blend
from core.methods.control import CONTROL
from core.methods.training_notes import describe_censuses, join_years
from core.settings import DECLARED_SETTINGS
from core.studies.kinds import COUNTIES, PLACES
from core.studies.office import Office

CHOSEN_WITH_HINDSIGHT = (
    "This is the third design that was scored on 2020; the first two lost to the Bureau there. The"
    " 2010 census also helped choose it, so a gain in either year is optimistic."
)
VERDICT_WORDS = {
    "Significantly better": "significantly better",
    "Significantly worse": "significantly worse",
    "No significant difference": "not significantly different",
    "Too few to tell": "scored on too few areas to tell",
}
UNSEEN_CENSUS = 2000
"""The one census of counties that had not been scored when the blend was designed."""
NOT_SEEN_IN_DESIGN = f"The census of {UNSEEN_CENSUS} played no part in the blend's design."
FIXED_BEFOREHAND = "For places, one design was fixed before it was scored."
OTHER_MEMBERS = "These methods differ from that design, so any gain may reflect hindsight."
BY_CONSTRUCTION = (
    "The simulated office's errors are artificial and independent of the other methods' errors, so"
    " this gain says nothing about real estimates."
)


def _disclosure(view: View) -> str:
    """Return the caveat on how far the blend's gain may be due to hindsight."""
    inputs = view.study.inputs
    if view.study.about.simulated:
        return BY_CONSTRUCTION
    if inputs.kind == COUNTIES:
        return NOT_SEEN_IN_DESIGN if inputs.target == UNSEEN_CENSUS else CHOSEN_WITH_HINDSIGHT
    as_designed = set(blend.members_of(view.selection, inputs)) == set(inputs.kind.blend_members)
    return FIXED_BEFOREHAND if as_designed else f"{FIXED_BEFOREHAND} {OTHER_MEMBERS}"


def blend_finding(view: View) -> tuple[str, str]:
    """Return a title on whether the blend beats the Bureau, and the evidence. It needs a count."""
    standing = BlendStanding.of(view)
    outcome = "beats" if standing.beats else "does not beat"
    figures = findings.join_words([standing.in_words(key) for key in GAIN_MEASURES])
    text = f"Against {view.results.against.label}, {figures}."
    if standing.wins("wmape"):
        text += f" That {standing.weighted_gain}."
    return f"For {view.place}, the blend {outcome} {standing.office.name}", text


@figure("blend-weights")
def weights(view: View) -> Table:
    """Return a table of the weight that the blend learned for each member."""
    study = blend_and_bureau_view(view).study
    participants = blend.Participants.of(
        study.inputs, view.selection, training.training_studies_of(study)
    )
    members, training_studies = participants.members, participants.training_studies
    table = pd.DataFrame(
        {"member": members, "weight": blend.weights(blend.fit_slopes(training_studies, members))}
    )
    censuses = describe_censuses([other.inputs.target for other in training_studies])
    return Table(
        title="The blend's weights",
        subtitle=f"Trained on the {censuses}. The weights sum to 1.",
        note=(
            f"A weight of 0.3 moves the estimate 30% of the way from “{view.label(members[0])}”"
            " toward that method. A method that is poor on its own can still earn weight if its"
            " errors offset those of the others."
            + "".join(
                f" {note}"
                for note in (*training.missing_training_notes(study), *participants.notes)
            )
        ),
        table=table,
        shown=table.assign(member=[view.label(id) for id in members]),
        columns=[Column("member", "Method"), Column("weight", "Weight", ".2f")],
        swatches=[view.color(id) for id in members],
        methods=["blend"],
        unapplied=[
            CONTROL.key,
            *(s.key for s in DECLARED_SETTINGS.values() if s.scope == "scoring"),
        ],
        from_back_tests=True,
    )


@figure("blend-gain")
def gain(view: View) -> Table:
    """Return a table of the blend's gain over the official estimate, with bootstrap intervals."""
    pair = blend_and_bureau_view(view)
    if not pair.results.against.is_count:
        study_with_count = (
            "places-2020" if pair.study.inputs.kind == PLACES else "us-2020 or us-2010"
        )
        raise UserError(f"There is no census yet to test the blend on. Choose {study_with_count}.")
    table = pd.DataFrame([_gain_row(pair.results, key) for key in GAIN_MEASURES])
    resampled = bootstrap.resample(pair.results, "mape")
    sampling_unit = "whole states" if resampled.by_state else f"single {pair.study.about.units}"
    return Table(
        title=f"{pair.label('blend')} against {pair.study.about.office.name}",
        subtitle=f"{findings.describe_scope(pair)}. In percent.",
        methods=list(pair.results.methods),
        note=(
            f"Paired bootstrap: {len(resampled.draws):,} resamples of {sampling_unit}."
            f" {_disclosure(pair)}"
        ),
        table=table,
        shown=table.assign(
            measure=[MEASURES[key].short for key in GAIN_MEASURES], interval=_intervals(table)
        ),
        columns=[Column("measure", "Measure"), *_gain_columns(pair.study.about.office)],
    )


@figure("blend-by-census")
def gain_by_census(view: View) -> Table:
    """Return a table of the blend's gain at each census, with the forward tests first."""
    pair = blend_and_bureau_view(view)
    key, office = pair.study.inputs.kind.headline_measure, pair.study.about.office
    censuses = require_two_censuses(pair)
    rows = [_gain_at(results, key) for results in censuses if len(results.methods) == 2]
    table = pd.DataFrame(rows).sort_values("reverse_test", kind="stable", ignore_index=True)
    notes = [_disclosure(View.of(results)) for results in reversed(censuses)]
    if table["reverse_test"].any():
        notes.append("A reverse test is trained on later censuses, so it is not a forecast.")
    shown = table.assign(
        census=table["census"].astype(str),
        learned_from=table["learned_from"]
        + table["reverse_test"].map({True: " (reverse test)", False: ""}),
        interval=_intervals(table),
    )
    return Table(
        title=_title_by_census(table, office),
        subtitle=(
            f"{findings.capitalize_first(pair.place)}{findings.universe_suffix(pair)}."
            f" {MEASURES[key].short}, in percent."
        ),
        note=" ".join([*dict.fromkeys(notes), *absence_notes(pair, censuses)]),
        methods=list(pair.results.methods),
        table=table,
        shown=shown,
        columns=[
            Column("census", "Census"),
            Column("learned_from", "Trained on"),
            Column("n", findings.capitalize_first(pair.study.about.units), ",.0f"),
            *_gain_columns(office),
        ],
        from_back_tests=True,
    )


def _title_by_census(table: pd.DataFrame, office: Office) -> str:
    """Return a title that gives each census the verdict of its row."""
    outcomes = [
        f"{words} in {join_years(sorted(years))}"
        for row_verdict, words in VERDICT_WORDS.items()
        if (years := table["census"][table["verdict"] == row_verdict].tolist())
    ]
    return f"Against {office.name}, the blend was {'; '.join(outcomes)}"


def _gain_at(results: Results, key: str) -> dict[str, object]:
    """Return one census's row: what the blend learned from there, and its gain."""
    study = results.study
    participants = blend.Participants.of(
        study.inputs, results.settings, training.training_studies_of(study)
    )
    return {
        "census": across_censuses.census_year(results),
        "learned_from": join_years([s.inputs.target for s in participants.training_studies]),
        "reverse_test": bool(across_censuses.methods_trained_on_later_census(results)),
        **_gain_row(results, key),
        "n": int(results.scored.sum()),
    }


def _gain_row(results: Results, key: str) -> dict[str, object]:
    resampled = bootstrap.resample(results, key)
    gap, low, high = resampled.gap("blend", "bureau")
    is_testable = results.scored.sum() >= bootstrap.FEWEST_AREAS
    blend_error, official_error = resampled.observed
    return {
        "measure": key,
        "bureau": official_error,
        "blend": blend_error,
        "gain": -gap,
        "low": -high if is_testable else math.nan,
        "high": -low if is_testable else math.nan,
        "verdict": verdict(low, high, True) if is_testable else "Too few to tell",
    }


def _intervals(table: pd.DataFrame) -> list[str]:
    return [
        f"{show(low, '+.2f')} to {show(high, '+.2f')}" if math.isfinite(low) else "–"
        for low, high in zip(table["low"], table["high"], strict=True)
    ]


def _gain_columns(office: Office) -> list[Column]:
    return [
        Column("bureau", office.short_label, ".2f"),
        Column("blend", "Blend", ".2f"),
        Column("gain", "Gain", "+.2f"),
        Column("interval", "95% interval", "s"),
        Column("verdict", "Verdict"),
    ]
