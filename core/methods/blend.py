"""A blend of methods, with weights learned from another census. docs/blend.md gives its design."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Index, Mask, ratio
from core.errors import UserError
from core.methods import registry
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.registry import Estimate, Learning, Method, missing_inputs, register_built_in
from core.methods.training_notes import training_note
from core.settings import Settings, Several
from core.studies.input_gaps import vital_variables
from core.studies.kinds import COUNTIES
from core.studies.study import Areas, Inputs, Study

HUBER_THRESHOLD, MAX_ITERATIONS, FOLDS = 1.345, 40, 10

CANDIDATES = {
    "bureau": "Official estimate",
    "multiregional": "Multiregional",
    "net": "Net migration",
    "gross": "Gross migration",
    "housing-unit": "Housing unit",
    "irs-ratio": "IRS ratio",
    "county-share": "County share",
    "composite": "Composite projection",
    "no-change": "No change",
}
MEMBERS = Several(
    "members",
    "Methods in the blend",
    COUNTIES.blend_members,
    CANDIDATES,
    help="Each runs with its default settings. Without the official estimate, the blend is"
    " independent of it.",
    section="Blend",
    built_in=True,
)


def members_of(settings: Settings, inputs: Inputs | None = None) -> list[str]:
    """Return the ids of the blend's members. The first is the anchor, which the others correct."""
    asked = settings[MEMBERS] or MEMBERS.default
    if inputs is not None and asked == MEMBERS.default:
        asked = inputs.kind.blend_members
    return [id for id in CANDIDATES if id in asked]


def _runnable(ids: Sequence[str], inputs: Inputs) -> list[str]:
    """Return those of the methods that can run on these inputs with their default settings."""
    methods = registry.built_in_methods()
    return [id for id in ids if not methods[id].unavailable(inputs, Settings())]


def _left_out_note(id: str, inputs: Inputs, training_study: Study) -> str:
    """Return a sentence on why a member cannot run here, or else in the training study."""
    method = registry.built_in_methods()[id]
    where, why = "here", method.unavailable(inputs, Settings())
    if not why:
        where = f"in {training_study.about.id}, which it is trained on,"
        why = method.unavailable(training_study.inputs, Settings())
    return f"The blend leaves out “{CANDIDATES[id]}”: {where} {why}."


@dataclass(frozen=True)
class Participants:
    """The members and training studies that a blend uses, and a note on each that it leaves out."""

    members: list[str]
    training_studies: list[Study]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, inputs: Inputs, settings: Settings, training_studies: Sequence[Study]
    ) -> "Participants":
        """Return the members and training studies that can be used together.

        The training study in which most members run decides the members. Any other study in which
        those all run is used too. If no member is left, that is a UserError.
        """
        asked = members_of(settings, inputs)
        runnable = _runnable(asked, inputs)
        fullest = max(training_studies, key=lambda study: len(_runnable(runnable, study.inputs)))
        members = _runnable(runnable, fullest.inputs)
        notes = [_left_out_note(id, inputs, fullest) for id in asked if id not in members]
        if not members:
            raise UserError(" ".join(notes))
        if len(members) == 1 and len(asked) > 1:
            notes.append(f"Only “{CANDIDATES[members[0]]}” is left, so nothing is blended.")
        usable = [
            study for study in training_studies if _runnable(members, study.inputs) == members
        ]
        notes += [
            f"The blend is not trained on {study.about.id}, where one of its methods cannot run."
            for study in training_studies
            if study not in usable
        ]
        return cls(members, usable, tuple(notes))


@dataclass(frozen=True)
class MemberEstimates:
    """The members' estimates for one study, as an anchor and gaps from it. Rows are times."""

    anchor: Array
    gaps: Array
    """Each other member's log ratio to the anchor, centered on its median. A column per member."""
    total: Array
    """The population of all areas together, to which the blend is scaled."""
    incomplete: Mask
    """The areas for which some member has no final estimate."""

    @classmethod
    def of(cls, inputs: Inputs, members: Sequence[str]) -> "MemberEstimates":
        """Return the estimates of these members, each run with its default settings."""
        anchor, others = _member_path(inputs, members[0]).path, members[1:]
        gaps = np.zeros((*anchor.shape, len(others)))
        for column, id in enumerate(others):
            gaps[..., column] = _gap(inputs, id, members[0])
        people = anchor
        if members[0] != "bureau" and inputs.kind == COUNTIES:
            # Without the Bureau, the nation's total is what births, deaths and immigration make it.
            launch = inputs.at_launch("population")
            people = np.cumsum([launch, *inputs.natural_and_foreign_change], axis=0)
        total = np.where(np.isnan(anchor), 0, people).sum(axis=1)
        return cls(anchor, np.nan_to_num(gaps), total, np.isnan(gaps[-1]).sum(axis=1) > 0)

    def blended_population(self, correction: Array, time: int | slice = -1) -> Array:
        """Return anchor · exp(correction), scaled so that the areas add up to the total."""
        raw = self.anchor[time] * np.exp(correction)
        return raw * (self.total[time] / np.nansum(raw, axis=-1))[..., None]


class _MemberPath(NamedTuple):
    """The part of a member's estimate that the blend uses. The rest is not worth its memory."""

    path: Array
    extrapolated_after: Array | None


def _member_path(inputs: Inputs, id: str) -> _MemberPath:
    """Return a member's path with its default settings, computed once for these inputs."""

    def run() -> _MemberPath:
        estimate = registry.built_in_methods()[id].run(inputs, Settings())
        return _MemberPath(estimate.path, estimate.extrapolated_after)

    return inputs.derived(("member", id), run)


def _gap(inputs: Inputs, id: str, anchor: str) -> Array:
    """Return a member's centered log ratio to the anchor, computed once for these inputs."""
    return inputs.derived(
        ("gap", id, anchor),
        lambda: centered_log_ratio(
            _member_path(inputs, id).path, _member_path(inputs, anchor).path
        ),
    )


def centered_log_ratio(values: Array, base: Array) -> Array:
    """Return log(values / base) less its median over areas; NaN unless both are positive."""
    logs = np.log(np.where((values > 0) & (base > 0), ratio(values, base), np.nan))
    return logs - np.nanmedian(logs, axis=-1, keepdims=True)


def robust_fit(design: Array, outcome: Array) -> Array:
    """Return the slopes of a Huber regression.

    It passes through the origin, so that no decade's overall bias is learned.
    """
    known = np.isfinite(outcome)
    x, y, weight = design[known], outcome[known], np.ones(known.sum())
    slopes: Array = np.zeros(x.shape[1])
    if not len(slopes):
        return slopes
    for _ in range(MAX_ITERATIONS):
        before, slopes = slopes, np.linalg.lstsq((x.T * weight) @ x, (x.T * weight) @ y)[0]
        if np.abs(slopes - before).max() < 1e-7:
            break
        miss = np.abs(y - x @ slopes)
        weight = np.minimum(1, ratio(HUBER_THRESHOLD * 1.4826 * float(np.median(miss)), miss, 1))
    return slopes


def _training_data(training_study: Study, members: Sequence[str]) -> tuple[MemberEstimates, Array]:
    """Return a study's member estimates, and its count's centered log ratio to the anchor."""
    member_estimates = MemberEstimates.of(training_study.inputs, members)
    return member_estimates, centered_log_ratio(
        training_study.truth["population"], member_estimates.anchor[-1]
    )


def fit_slopes(training_studies: Sequence[Study], members: Sequence[str]) -> Array:
    """Return the weight of each member but the anchor, fitted on the training studies pooled."""
    training_data = [_training_data(training_study, members) for training_study in training_studies]
    return robust_fit(
        np.vstack([estimates.gaps[-1] for estimates, _ in training_data]),
        np.hstack([outcome for _, outcome in training_data]),
    )


def weights(slopes: Array) -> Array:
    """Return a weight for each member. The anchor's comes first and makes them sum to 1."""
    return np.append(1 - slopes.sum(), slopes)


def blend(inputs: Inputs, settings: Settings, training_studies: Sequence[Study]) -> Estimate:
    """Return the blend's estimate, with weights fitted on the training studies."""
    participants = Participants.of(inputs, settings, training_studies)
    members, used = participants.members, participants.training_studies
    member_estimates, every_time = MemberEstimates.of(inputs, members), slice(None)
    path = member_estimates.blended_population(
        member_estimates.gaps @ fit_slopes(used, members), every_time
    )
    flags = {"The blend leaves out a method that has no estimate here": member_estimates.incomplete}
    ends = [
        after
        for id in members
        if (after := _member_path(inputs, id).extrapolated_after) is not None
    ]
    estimate = Estimate(
        path,
        {"group_quarters": inputs.quarters},
        flags,
        (*_cautions(inputs, used), *participants.notes),
        np.min(ends, axis=0) if ends else None,
    )
    return apply_control(estimate, inputs, settings)


def _cautions(inputs: Inputs, training_studies: Sequence[Study]) -> list[str]:
    """Return the study's cautions about IRS data, and the note on where the weights are from."""
    notes = []
    if inputs.has("irs_in"):
        notes += [text for variable, text in inputs.cautions if variable == "irs_in"]
    targets = [study.inputs.target for study in training_studies]
    return [*notes, training_note("The blend", targets, inputs.target)]


def folds_of_states(areas: Areas) -> Index:
    """Return each area's cross-validation fold. Neighbors err alike, so states are kept whole."""
    states = areas.state_numbers
    return (np.random.default_rng(0).permutation(int(states.max()) + 1) % FOLDS)[states]


def cross_validated_estimate(study: Study, settings: Settings) -> Estimate:
    """Return each state's final estimates, with weights fitted on other states of the study."""
    member_estimates, outcome = _training_data(
        study, Participants.of(study.inputs, settings, [study]).members
    )
    fold = folds_of_states(study.areas)
    design, correction = member_estimates.gaps[-1], np.zeros(len(outcome))
    for held_out in (fold == number for number in range(FOLDS)):
        correction[held_out] = design[held_out] @ robust_fit(design[~held_out], outcome[~held_out])
    estimate = Estimate(
        member_estimates.blended_population(correction)[None],
        {"group_quarters": study.inputs.quarters[-1:]},
    )
    return apply_control(estimate, study.inputs, settings)


def _refuse_direct_run(inputs: Inputs, settings: Settings) -> Estimate:
    raise UserError("The blend learns from other studies; run it through the engine.")


def _check_inputs(inputs: Inputs, settings: Settings) -> list[str]:
    """Return what the study lacks for a blend. Members may drop out as long as two are left."""
    if inputs.kind == COUNTIES and (lacks := missing_inputs(inputs, *vital_variables(inputs))):
        return lacks
    needs = [
        registry.built_in_methods()[id].unmet_needs(inputs, Settings())
        for id in members_of(settings, inputs)
    ]
    if needs.count(None) >= 2:
        return missing_for_control(inputs, settings)
    return [need for need in needs if need]


register_built_in(
    Method(
        "blend",
        "Blend",
        _refuse_direct_run,
        "estimate",
        order=5,
        color="#8a4fbf",
        explanation="Starts from the Census Bureau's estimate, and moves it part of the way toward"
        " other methods. The weights are fitted to another census. The result adds up to the"
        " Bureau's total for all the areas.",
        formula="log P = log Bureau + Σ weight · gap\n"
        "gap = log(method / Bureau), minus its median over all areas\n"
        "The weights are a robust fit of log(count / Bureau) on the gaps, in another decade.",
        assumes=(
            "Methods that corrected the Bureau's errors in one decade will do so in the next."
        ),
        settings=(MEMBERS, CONTROL),
        check_inputs=_check_inputs,
        learning=Learning(blend, cross_validated_estimate),
    )
)
