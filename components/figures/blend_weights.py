"""The blend: its weights, and its gain over the Census Bureau."""

import pandas as pd

from components.figures import figure
from components.figures.accuracy import verdict
from components.specs import Column, Table, show
from components.text import findings
from components.text.blend_standing import GAIN_MEASURES, BlendStanding, blend_and_bureau_view
from components.view import View
from core import training
from core.errors import UserError
from core.evaluation import bootstrap
from core.evaluation.measures import MEASURES
from core.methods import blend
from core.methods.control import CONTROL
from core.settings import DECLARED_SETTINGS
from core.studies.kinds import COUNTIES, PLACES

CHOSEN_WITH_HINDSIGHT = (
    "This is the third design that was scored on 2020; the first two lost to the Bureau there, so"
    " the gain is optimistic."
)
FIXED_BEFOREHAND = "For places, one design was fixed before it was scored."
OTHER_MEMBERS = "These members are not that design's, so a gain may be hindsight."
BY_CONSTRUCTION = (
    "The simulated office's errors are invented, and independent of the other members', so this"
    " gain says nothing of real estimates."
)


def _disclosure(view: View) -> str:
    """Return the caveat on how far the blend's gain may be due to hindsight."""
    inputs = view.study.inputs
    if view.study.about.simulated:
        return BY_CONSTRUCTION
    if inputs.kind == COUNTIES:
        return CHOSEN_WITH_HINDSIGHT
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
    lineup = blend.Participants.of(
        study.inputs, view.selection, training.training_studies_of(study)
    )
    members, training_studies = lineup.members, lineup.teachers
    table = pd.DataFrame(
        {"member": members, "weight": blend.weights(blend.fit_slopes(training_studies, members))}
    )
    censuses = findings.join_words(
        [f"{training_study.inputs.target:.0f}" for training_study in training_studies]
    )
    return Table(
        title="The blend's weights",
        subtitle=f"Learned from the census of {censuses}. They sum to 1.",
        note=(
            f"A weight of 0.3 moves the estimate 30% of the way from “{view.label(members[0])}”"
            " toward that member. A member can be poor alone and still earn weight, if it errs in"
            " other places than the rest."
            + "".join(
                f" {note}" for note in (*training.missing_training_notes(study), *lineup.notes)
            )
        ),
        table=table,
        shown=table.assign(member=[view.label(id) for id in members]),
        columns=[Column("member", "Member"), Column("weight", "Weight", ".2f")],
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
    rows = []
    for key in GAIN_MEASURES:
        resampled = bootstrap.resample(pair.results, key)
        gap, low, high = resampled.gap("blend", "bureau")
        rows.append((key, *resampled.observed[::-1], -gap, -high, -low, verdict(low, high, True)))
    table = pd.DataFrame(
        rows, columns=["measure", "bureau", "blend", "gain", "low", "high", "verdict"]
    )
    intervals = [
        f"{show(low, '+.2f')} to {show(high, '+.2f')}"
        for low, high in zip(table["low"], table["high"], strict=True)
    ]
    sampling_unit = "whole states" if resampled.by_state else f"single {pair.study.about.units}"
    return Table(
        title=f"{pair.label('blend')} against {pair.study.about.office.name}",
        subtitle=f"{findings.describe_scope(pair)}. In percent.",
        methods=list(pair.results.methods),
        note=(
            f"Paired bootstrap: {len(resampled.draws):,} seeded draws of {sampling_unit}."
            f" {_disclosure(pair)}"
        ),
        table=table,
        shown=table.assign(
            measure=[MEASURES[key].short for key in GAIN_MEASURES], interval=intervals
        ),
        columns=[
            Column("measure", "Measure"),
            Column("bureau", pair.study.about.office.short_label, ".2f"),
            Column("blend", "Blend", ".2f"),
            Column("gain", "Gain", "+.2f"),
            Column("interval", "95% interval", "s"),
            Column("verdict", "Verdict"),
        ],
    )
