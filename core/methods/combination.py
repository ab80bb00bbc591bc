"""Methods that are made from other methods' estimates.

Such a method is registered without members. `with_members` returns the method that one study and
its settings make of it, which needs, reads and learns whatever its members do.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NoReturn

from core.errors import UserError
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.registry import Estimate, Learning, Method, MethodKind
from core.settings import Settings
from core.studies.study import Inputs


def refuse_direct_run(*arguments: object) -> NoReturn:
    """Stand in for a combination's functions, since only the engine can run its members."""
    raise UserError("This method is made from other methods; run it through the engine.")


def missing_members(inputs: Inputs, settings: Settings) -> list[str]:
    """Return what a combination lacks until `with_members` has been applied to it."""
    return ["its members, which the engine chooses"]


_LEARNS_THROUGH_MEMBERS = Learning(refuse_direct_run, refuse_direct_run)


def with_members(
    method: Method, offered: Mapping[str, Method], inputs: Inputs, settings: Settings
) -> Method:
    """Return a combination with the members that the settings choose, and any other method as is.

    Raises `UserError` if the settings do not describe a combination of the offered methods.
    """
    if method.combination is None or method.members:
        return method
    named = with_members_named(method, inputs, settings)
    members = method.combination.choose_members(offered, named)
    settings_by_key = {s.key: s for each in (method, *members) for s in each.settings}
    return replace(
        method,
        members=members,
        kind=_kind_of(members),
        needs=tuple(dict.fromkeys(name for member in members for name in member.needs)),
        settings=tuple(settings_by_key.values()),
        check_inputs=partial(_missing_for_members, members),
        learning=_LEARNS_THROUGH_MEMBERS if any(m.learning for m in members) else None,
    )


def _kind_of(members: Sequence[Method]) -> MethodKind:
    """Return a combination's kind. With uploaded estimates, it too exists for one study only."""
    if any(member.kind == "own" for member in members):
        return "own"
    if all(member.kind == "projection" or member.id == "no-change" for member in members):
        return "projection"
    return "estimate"


def _missing_for_members(
    members: Sequence[Method], inputs: Inputs, settings: Settings
) -> list[str]:
    """Return, in words, what the study lacks for any member or for the control."""
    needs = (member.unmet_needs(inputs, member_settings(settings)) for member in members)
    return [need for need in needs if need] or missing_for_control(inputs, settings)


def member_settings(settings: Settings) -> Settings:
    """Return the settings that members run with: all but the control, which comes after them."""
    return settings.replace(**{CONTROL.key: None})


def with_members_named(method: Method, inputs: Inputs, settings: Settings) -> Settings:
    """Return the settings with a combination's default members written out, if none is chosen.

    Another study may have other defaults, and a run there must be of the same combination.
    """
    combination = method.combination
    if combination is None or settings[combination.members_setting]:
        return settings
    defaults = combination.default_members(inputs)
    return settings.replace(**{combination.members_setting.key: defaults})


def combined_estimate(
    method: Method,
    inputs: Inputs,
    settings: Settings,
    estimate_member: Callable[[Method, Settings], Estimate],
) -> Estimate:
    """Return the controlled estimate of a combination that has its members."""
    assert method.combination is not None
    uncontrolled = member_settings(settings)
    estimates = {member.id: estimate_member(member, uncontrolled) for member in method.members}
    combined = method.combination.combine(method, estimates, inputs, settings)
    return apply_control(replace(combined, members=estimates), inputs, settings)
