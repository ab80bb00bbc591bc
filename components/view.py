"""One address's worth of state: its settings, and the results that follow from them."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from core import engine, offered_methods
from core.errors import unknown_value_error
from core.evaluation import filters
from core.evaluation.results import Results
from core.lazy import cached_property
from core.progress import Progress, ignore_progress
from core.settings import Setting, Settings, Text
from core.studies import catalog
from core.studies.study import Study
from core.view_settings.pages import AREA, METHOD

T = TypeVar("T")

TRACKING_KEYS = ("utm_", "fbclid", "gclid")


def settings_from_query(query: str) -> Settings:
    """The settings in a query, without the keys that mail and social sites add to links."""
    pairs = parse_qsl(query.removeprefix("?"))
    return Settings.from_pairs(pair for pair in pairs if not pair[0].startswith(TRACKING_KEYS))


class _Outcome:
    """A selection's study and results, made on first use. Views of one selection share them."""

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
    """It records which view settings are read, so that a page redraws only what they change."""

    def __init__(
        self, settings: Settings, progress: Progress = ignore_progress, shared: bool = False
    ) -> None:
        self.settings, self._progress = settings, progress
        self.shared = shared
        """Whether it is for a server that others use too, where files are capped."""
        self.read: set[str] = set()

    @classmethod
    def of(cls, results: Results, **changes: object) -> "View":
        """A view of results that are at hand. They are used unless `changes` select others."""
        view = cls(results.settings)
        view._outcome.study, view._outcome.results = results.study, results
        return view.with_settings(**changes)

    def __getitem__(self, setting: Setting[T]) -> T:
        self.read.add(setting.key)
        return self.settings[setting]

    @cached_property
    def selection(self) -> Settings:
        """All that decides the results, with the study named even if it is the default."""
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
        """A view with other settings, whose reads count as this one's."""
        other = View(self.settings.replace(**changes), self._progress, self.shared)
        other.read = self.read
        if other.selection == self.selection:
            other._outcome = self._outcome
        return other

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """For what several figures of a selection need. The key holds any view settings."""
        kept = self._outcome.kept
        if key not in kept:
            kept[key] = compute()
        value: T = kept[key]
        return value

    def unfiltered(self) -> "View":
        return self.with_settings(**{setting.key: None for setting in filters.FILTERS})

    def is_scored(self) -> bool:
        return self.results.benchmark is not None

    def query(self, **changes: object) -> str:
        """The query that gives the same figure again: the selection, and what has been read."""
        read = {key: text for key, text in self.settings.pairs() if key in self.read}
        return self.selection.replace(**(read | changes)).to_query()

    def method(self, setting: Text = METHOD, position: int = 0) -> str:
        """The method in focus. One that has since been unticked gives way to a chosen one."""
        asked, chosen = self[setting], list(self.results.methods)
        if asked and asked not in offered_methods.methods_for(self.study):
            raise unknown_value_error(setting.key, asked, offered_methods.methods_for(self.study))
        return asked if asked in chosen else chosen[min(position, len(chosen) - 1)]

    def area(self) -> int | None:
        return self.study.areas.index_of(self[AREA]) if self[AREA] else None

    def label(self, method: str) -> str:
        return offered_methods.methods_for(self.study)[method].label

    def color(self, method: str) -> str:
        return offered_methods.methods_for(self.study)[method].color

    @cached_property
    def place(self) -> str:
        """The selected areas in words, such as "counties in Ohio, population 250,000 or more"."""
        groups = filters.chosen_groups(self.study, self.selection)
        text = self.study.about.units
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
