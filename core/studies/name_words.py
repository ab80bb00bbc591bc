"""Normalize and search place names as people type them."""

import re
import unicodedata

import numpy as np

from core.studies.study import Areas, Inputs

ABBREVIATIONS = {"saint": "st", "sainte": "ste", "fort": "ft", "mount": "mt", "&": "and"}


def normalized_words(name: str) -> list[str]:
    """Return a name's words in lower case, abbreviated, without accents or punctuation.

    >>> normalized_words("Doña Ana"), normalized_words("Saint Mary's")
    (['dona', 'ana'], ['st', 'marys'])
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    tokens = re.findall(r"[^\W_]+|&", re.sub("['’`]", "", plain.casefold()))
    return [ABBREVIATIONS.get(word, word) for word in tokens]


def search_areas(inputs: Inputs, query: str, most: int = 12) -> list[int]:
    """Return the areas whose name, state or code has every word of the query, best first.

    Names that start with the query come first, then larger areas.
    """
    query_words = normalized_words(query)
    joined, sizes = "".join(query_words), np.nan_to_num(inputs.at_launch("population"))
    index = inputs.derived("search", lambda: _index(inputs.areas)) if query_words else []
    matches = [
        (not name.startswith(joined), -sizes[position], position)
        for position, (name, text) in enumerate(index)
        if name.startswith(joined) or all(f" {word}" in text for word in query_words)
    ]
    # Failing that, words may start anywhere: "de kalb ga".
    matches = matches or [
        (False, -sizes[position], position)
        for position, (_, text) in enumerate(index)
        if all(word in text for word in query_words)
    ]
    return [position for *_, position in sorted(matches)[:most]]


def search_states(areas: Areas, query: str) -> list[str]:
    """Return the states that the query abbreviates, or whose name it begins (3 letters or more)."""
    prefix = "".join(normalized_words(query))
    return [
        key
        for key, name in areas.state_names.items()
        if prefix == key.casefold()
        or (len(prefix) >= 3 and "".join(normalized_words(name)).startswith(prefix))
    ]


def _index(areas: Areas) -> list[tuple[str, str]]:
    """Return each area's name without spaces, and the text of its name, state and code."""
    index = []
    for name, state, code in zip(areas.names, areas.states, areas.codes, strict=True):
        others = normalized_words(
            f"{state} {areas.state_names.get(state, '')} {code} {code.lstrip('0')}"
        )
        index.append(
            ("".join(normalized_words(name)), " ".join(["", *normalized_words(name), *others]))
        )
    return index
