"""The state that one address holds: its settings, and the results that follow from them."""

from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from core import engine, offered_methods
from core.errors import unknown_value_error
from core.evaluation import filters
from core.evaluation.results import Results
from core.lazy import cached_property
from core.methods.registry import Method
from core.progress import Progress, ignore_progress
from core.settings import Setting, Settings, Text
from core.studies import catalog
from core.studies.study import Study
from core.view_settings.pages import AREA, METHOD

T = TypeVar("T")

TRACKING_KEYS = ("utm_", "fbclid", "gclid")


def settings_from_query(query: str) -> Settings:
    """Return the settings in a query, ignoring the tracking keys that sites add to links."""
    pairs = parse_qsl(query.removeprefix("?"))
    return Settings.from_pairs(pair for pair in pairs if not pair[0].startswith(TRACKING_KEYS))


def rank_methods(errors: Mapping[str, float], made_from_census: Collection[str]) -> list[str]:
    """Return the methods from the lowest error up, with any made from the census last.

    >>> rank_methods({"net": 3.1, "gross": 2.9, "copy": 0.0}, ["copy"])
    ['gross', 'net', 'copy']
    """
    return sorted(errors, key=lambda id: (id in made_from_census, errors[id]))


class _Outcome:
    """A selection's study and results, computed on first use and shared by its views."""

    def __init__(self, selection: Settings, progress: Progress) -> None:
        self.selection, self.progress = selection, progress
        self.kept: dict[Hashable, Any] = {}

    @cached_property
    def study(self) -> Study:
        return catalog.open_study(self.selection, self.progress)

    @cached_property
    def results(self) -> Results:
        return engine.run(self.study, self.selection)


class View:
    """An address's settings, with their study and results computed on first use.

    A view records which settings are read, so that a page redraws only what a change affects.
    """

    def __init__(
        self, settings: Settings, progress: Progress = ignore_progress, shared: bool = False
    ) -> None:
        self.settings, self._progress = settings, progress
        self.shared = shared
        """Whether it is for a server that others use too, where files are capped."""
        self.read: set[str] = set()

    @classmethod
    def of(cls, results: Results, **changes: object) -> "View":
        """Return a view that reuses these results, unless `changes` alter the selection."""
        view = cls(results.settings)
        view._outcome.study, view._outcome.results = results.study, results
        return view.with_settings(**changes)

    def __getitem__(self, setting: Setting[T]) -> T:
        self.read.add(setting.key)
        return self.settings[setting]

    @cached_property
    def selection(self) -> Settings:
        """The settings that decide the results, with the study named even if it is the default."""
        chosen = self.settings.within("selection", "study", "method", "scoring")
        return chosen.replace(study=dict(chosen.chosen).get("study") or catalog.default_study())

    @cached_property
    def _outcome(self) -> _Outcome:
        return _Outcome(self.selection, self._progress)

    @cached_property
    def study(self) -> Study:
        return self._outcome.study

    @cached_property
    def results(self) -> Results:
        return self._outcome.results

    def with_settings(self, **changes: object) -> "View":
        """Return a view with these settings changed. Its reads are recorded in this view too."""
        other = View(self.settings.replace(**changes), self._progress, self.shared)
        other.read = self.read
        if other.selection == self.selection:
            other._outcome = self._outcome
        return other

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return `compute()`, cached for all views of this selection.

        The key must include any view settings that the value depends on.
        """
        cache = self._outcome.kept
        if key not in cache:
            cache[key] = compute()
        value: T = cache[key]
        return value

    def unfiltered(self) -> "View":
        """Return this view without its area filters."""
        return self.with_settings(**{setting.key: None for setting in filters.FILTERS})

    def is_scored(self) -> bool:
        """Return whether there is a count or an official estimate to score against."""
        return self.results.benchmark is not None

    def query(self, **changes: object) -> str:
        """Return the query that reproduces a figure: the selection and the settings read so far."""
        read = {key: text for key, text in self.settings.pairs() if key in self.read}
        return self.selection.replace(**(read | changes)).to_query()

    @cached_property
    def ranked_methods(self) -> list[str]:
        """The chosen methods in the order in which headlines, maps and tables give them.

        With a census, the most accurate comes first. Without one, nothing is ranked, and the
        official estimate leads the others.
        """
        results = self.results
        if not (results.benchmark and results.benchmark.is_count and results.scored.any()):
            return sorted(results.methods, key=lambda id: id != "bureau")
        errors = results.overall(self.study.inputs.kind.headline_measure)
        return rank_methods(errors, results.census_lookalike_cautions)

    def method(self, setting: Text = METHOD, position: int = 0) -> str:
        """Return the id of the method in focus.

        If the setting names none of the chosen methods, it is the ranked one at `position`.
        """
        asked, chosen = self[setting], self.ranked_methods
        if asked and asked not in offered_methods.methods_for(self.study):
            raise unknown_value_error(setting.key, asked, offered_methods.methods_for(self.study))
        return asked if asked in chosen else chosen[min(position, len(chosen) - 1)]

    def area(self) -> int | None:
        """Return the position of the area in focus, or None if there is none."""
        return self.study.areas.index_of(self[AREA]) if self[AREA] else None

    def method_with_id(self, id: str) -> Method:
        """Return one of the study's methods; an average has the members that this view chooses."""
        offered = offered_methods.methods_for(self.study)[id]
        return offered_methods.configured_method(offered, self.study, self.selection)

    def label(self, method: str) -> str:
        return self.method_with_id(method).label

    def color(self, method: str) -> str:
        return offered_methods.methods_for(self.study)[method].color

    @cached_property
    def place(self) -> str:
        """The selected areas in words, such as "counties in Ohio, population 250,000 or more"."""
        return self.study.about.units + self.place_suffix

    @cached_property
    def place_suffix(self) -> str:
        """The filters in words, to follow the areas' noun: " in Ohio". Empty if there are none."""
        groups = filters.chosen_groups(self.study, self.selection)
        text = ""
        if "state" in groups:
            text += f" in {groups['state'].label}"
        elif "region" in groups:
            text += f" in the {groups['region'].label}"
        limits = [
            f"{word} {groups[key].label.lower()}"
            for key, word in (("size", "population"), ("growth", "growth"))
            if key in groups
        ]
        return f"{text} with {' and '.join(limits)}" if limits else text
