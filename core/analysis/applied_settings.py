"""Which of the chosen settings were applied, so that nothing claims one that played no part."""

from collections.abc import Collection, Sequence
from typing import Any

from core.methods.registry import Method
from core.settings import DECLARED_SETTINGS, Setting, Settings


def _takes(method: Method, setting: Setting[Any]) -> bool:
    """By key, since a user's setting may have been declared again."""
    return any(own.key == setting.key for own in method.settings)


def partial_scope_note(setting: Setting[Any], methods: Sequence[Method]) -> str:
    """What to add to a setting that only some of the methods take."""
    reached = [method.label for method in methods if _takes(method, setting)]
    return f" (only for {', '.join(reached)})" if len(reached) < len(methods) else ""


def unused_keys(settings: Settings, methods: Sequence[Method]) -> list[str]:
    """The keys of the changed method settings that none of these methods takes."""
    return [
        key
        for key, _ in settings.within("method").chosen
        if not any(_takes(method, DECLARED_SETTINGS[key]) for method in methods)
    ]


def describe_settings(
    settings: Settings, methods: Sequence[Method], unapplied: Collection[str] = ()
) -> list[str]:
    """A phrase for each changed setting that was applied, and to which methods if not to all."""
    left_out = {*unapplied, *unused_keys(settings, methods)}
    return [
        phrase + partial_scope_note(DECLARED_SETTINGS[key], methods)
        if DECLARED_SETTINGS[key].scope == "method"
        else phrase
        for (key, _), phrase in zip(settings.chosen, settings.in_words(), strict=True)
        if key not in left_out
    ]
