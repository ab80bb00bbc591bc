"""Which changed settings affected a comparison, so that no output cites one that did not."""

from collections.abc import Collection, Sequence
from typing import Any

from core.methods.registry import Method
from core.settings import DECLARED_SETTINGS, Setting, Settings


def _takes(method: Method, setting: Setting[Any]) -> bool:
    """Whether a method takes a setting. Keys are compared: a user may declare a setting again."""
    return any(own.key == setting.key for own in method.settings)


def partial_scope_note(setting: Setting[Any], methods: Sequence[Method]) -> str:
    """Return " (only for ...)" if only some of the methods take a setting, and otherwise ""."""
    labels = [method.label for method in methods if _takes(method, setting)]
    return f" (only for {', '.join(labels)})" if len(labels) < len(methods) else ""


def unused_keys(settings: Settings, methods: Sequence[Method]) -> list[str]:
    """Return the keys of the changed method settings that none of these methods takes."""
    return [
        key
        for key, _ in settings.within("method").chosen
        if not any(_takes(method, DECLARED_SETTINGS[key]) for method in methods)
    ]


def describe_settings(
    settings: Settings, methods: Sequence[Method], unapplied: Collection[str] = ()
) -> list[str]:
    """Return a phrase for each changed setting that was applied.

    A phrase names the methods that took the setting, unless all of them did.
    """
    left_out = {*unapplied, *unused_keys(settings, methods)}
    return [
        phrase + partial_scope_note(DECLARED_SETTINGS[key], methods)
        if DECLARED_SETTINGS[key].scope == "method"
        else phrase
        for (key, _), phrase in zip(settings.chosen, settings.in_words(), strict=True)
        if key not in left_out
    ]
