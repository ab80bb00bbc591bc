"""The search box's suggestions. assets/search.js acts on the value of the one chosen."""

from core.studies import catalog, name_words
from core.studies.kinds import COUNTIES
from core.studies.study import Areas, Inputs, Study
from core.studies.us import county_place_links

MOST_PLACES = 30
"""The most places to suggest: enough for every Springfield."""


def suggestions(study: Study, text: str, states: bool, elsewhere: bool) -> list[dict[str, str]]:
    """Return the value and label of each area that matches the text.

    With `states`, matching states come first. With `elsewhere`, the companion study is searched
    too: that of places for counties, and that of counties for places.
    """
    areas = study.areas
    keys = name_words.search_states(areas, text) if states else []
    state_matches = [{"value": f"state:{key}", "label": areas.state_names[key]} for key in keys]
    matches = _matches(study.inputs, text, study.inputs.kind != COUNTIES)
    if not elsewhere or not name_words.normalized_words(text):
        return state_matches + matches

    other = county_place_links.companion_study_id(study.about.id)
    of_places, directory = (
        other in county_place_links.COUNTIES_OF,
        county_place_links.area_directory(other),
    )
    if directory is None:
        return state_matches + matches or [_unavailable_study_suggestion(other, of_places)]
    matches += _matches(directory, text, of_places, f"study:{other}:", loosely=not matches)
    asked = "".join(name_words.normalized_words(text))
    return state_matches + sorted(
        matches,
        key=lambda match: (
            not "".join(name_words.normalized_words(match["label"])).startswith(asked)
        ),
    )


def _matches(
    inputs: Inputs, text: str, of_places: bool, prefix: str = "", loosely: bool = True
) -> list[dict[str, str]]:
    """Return the matching areas. Many places share a name, so they show their launch population."""
    areas, people = inputs.areas, inputs.at_launch("population")
    positions = (
        name_words.search_areas(inputs, text, MOST_PLACES)
        if of_places
        else name_words.search_areas(inputs, text)
    )
    if not loosely:
        positions = [
            i
            for i in positions
            if _matches_word_starts(areas, i, name_words.normalized_words(text))
        ]
    return [
        {
            "value": f"{prefix}{areas.codes[i]}",
            "label": f"{areas.labels[i]} ({people[i]:,.0f})" if of_places else str(areas.labels[i]),
        }
        for i in positions
    ]


def _matches_word_starts(areas: Areas, area: int, asked: list[str]) -> bool:
    """Return whether the search terms begin words of the area's label, state or code.

    For example, "ana" does not match Louisiana.
    """
    state = areas.state_names.get(areas.states[area], "")
    own = name_words.normalized_words(f"{areas.labels[area]} {state} {areas.codes[area]}")
    return "".join(own).startswith("".join(asked)) or all(
        any(word.startswith(start) for word in own) for start in asked
    )


def _unavailable_study_suggestion(study_id: str, of_places: bool) -> dict[str, str]:
    """Return a suggestion that leads to a study which cannot be searched yet."""
    what = "Cities and towns" if of_places else "Counties"
    why = "are not downloaded" if catalog.definition_of(study_id).missing() else "cannot be read"
    return {"value": f"study:{study_id}:", "label": f"No match here. {what} {why}…"}
