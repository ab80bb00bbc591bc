"""US spelling for keys. Some keys were released in British spelling, and both are accepted."""

import re
from collections.abc import Collection

_US_SPELLINGS = {
    "centred": "centered",
    "centre": "center",
    "colour": "color",
    "enrolment": "enrollment",
    "grey": "gray",
    "licence": "license",
    "neighbour": "neighbor",
}
_BRITISH_SPELLING = re.compile("|".join(_US_SPELLINGS))


def us_spelling(key: str) -> str:
    """Return a lowercase key in US spelling, as help and errors show it.

    >>> us_spelling("school_enrolment"), us_spelling("licences")
    ('school_enrollment', 'licenses')
    """
    return _BRITISH_SPELLING.sub(lambda match: _US_SPELLINGS[match[0]], key)


def matching_key(text: str, keys: Collection[str]) -> str:
    """Return the key that the text names in either spelling, or the text itself if there is none.

    >>> matching_key("gray", ["colour", "grey"]), matching_key("sepia", ["colour", "grey"])
    ('grey', 'sepia')
    """
    if text in keys or not isinstance(text, str):
        return text
    wanted = us_spelling(text)
    return next((key for key in keys if us_spelling(key) == wanted), text)
