"""Match places between two of the Bureau's vintages when their codes have changed."""

from collections.abc import Hashable, Mapping

import pandas as pd

from core.studies.name_words import normalized_words

KINDS_OF_PLACE = {"city", "town", "village", "borough", "municipality", "township"}


def _stem(name: str) -> str:
    """Return a place's normalized name without endings such as "city" or "town".

    >>> _stem("Methuen Town city") == _stem("Methuen city")
    True
    """
    parts = normalized_words(name)
    while len(parts) > 1 and parts[-1] in KINDS_OF_PLACE:
        parts.pop()
    return " ".join(parts)


def _match_unique_keys(old: Mapping[str, Hashable], new: Mapping[str, Hashable]) -> dict[str, str]:
    """Return the new code for each old one whose key is unique on both sides."""
    before, after = (pd.Series(keys).dropna().drop_duplicates(keep=False) for keys in (old, new))
    code_of = {key: str(code) for code, key in after.items()}
    return {str(code): code_of[key] for code, key in before.items() if key in code_of}


def changed_codes(
    old_names: pd.Series,
    new_names: pd.Series,
    old_features: pd.Series | None = None,
    new_features: pd.Series | None = None,
) -> dict[str, str]:
    """Return the new code of each place whose old code is gone, where the match is certain.

    It is certain if exactly one new place has the same state and name, or the same number in the
    national register of geographic features.
    """
    gone = old_names.index.difference(new_names.index)
    new = new_names.index.difference(old_names.index)
    new_codes = _match_unique_keys(
        {code: code[:2] + _stem(old_names[code]) for code in gone},
        {code: code[:2] + _stem(new_names[code]) for code in new},
    )
    if old_features is not None and new_features is not None:
        new_codes |= _match_unique_keys(
            old_features.reindex(gone.difference(list(new_codes))).to_dict(),
            new_features.reindex(new.difference(list(new_codes.values()))).to_dict(),
        )
    return new_codes
