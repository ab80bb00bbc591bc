"""The ages that labels of age groups stand for, and which groups overlap."""

import itertools
import re
from collections.abc import Iterable

OLDEST = 200
AGE_GROUP = re.compile(
    r"(?:under|less than|<) ?(?P<below>\d{1,3})"
    r"|(?P<first>\d{1,3})(?: ?(?:-|–|to) ?(?P<last>\d{1,3})"
    r"|(?P<open> ?(?:\+|plus|(?:and|or|&) \w+)))?"
)
FILLER = re.compile(r"\b(age[ds]?|years?|yrs?|old|population)\b")


def _ages(label: str) -> range | None:
    if not (found := AGE_GROUP.fullmatch(" ".join(FILLER.sub(" ", label.lower()).split()))):
        return None
    if found["below"]:
        return range(int(found["below"]))
    first = int(found["first"])
    if found["open"]:
        is_upper_end = re.search("under|younger", found["open"])
        return range(first + 1) if is_upper_end else range(first, OLDEST)
    return range(first, int(found["last"] or first) + 1)


def overlaps(labels: Iterable[str]) -> list[tuple[str, str, bool]]:
    """Each group that overlaps a wider one, with that one and whether it lies wholly within it.

    Groups that only share an end, as 0-5 and 5-10 do, are taken to be apart.

    >>> overlaps(["Under 1", "0 to 4 years", "5-10", "10-64", "65+", "85 and over"])
    [('Under 1', '0 to 4 years', True), ('85 and over', '65+', True)]
    """
    ages = {label: found for label in labels if (found := _ages(label))}
    ranges = [label for label in ages if len(ages[label]) > 1]
    found_pairs = []
    for label, wider in itertools.product(ages, ranges):
        own, other = ages[label], ages[wider]
        shared = min(own.stop, other.stop) - max(own.start, other.start)
        if (len(own), label) < (len(other), wider) and shared >= min(2, len(own)):
            found_pairs.append((label, wider, shared == len(own)))
    return found_pairs
