"""`Comparison`: the result of `compare`, as tables and figures."""

import contextlib
import html
import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from core.analysis import applied_settings
from core.errors import UserError
from core.evaluation import warning_columns
from core.evaluation.measures import MEASURES
from core.evaluation.results import Results
from core.studies.geometry import geodata
from core.studies.study import Study
from core.uploads.mapping.file_mapping import FileMapping
from core.uploads.reading_options import Account
from core.view_settings.maps import BESIDE, VERSUS
from core.view_settings.pages import METHOD
from popcompare import _module_finder
from popcompare._method_names import one_of_the_chosen
from popcompare._pinned_methods import Formulas

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.figure import Figure

    from components import specs
    from components.view import View

HEADINGS = {
    "wmape": ("WMAPE (%)", "WMAPD (%)"),
    "mape": ("MAPE (%)", "MAPD (%)"),
    "medape": ("MedAPE (%)", "MedAPD (%)"),
    "malpe": ("Bias (%)", "Mean signed difference (%)"),
}
"""Each measure's heading with a census, and without one."""
MOST_NOTES_SHOWN = 5
SIMULATED = "SIMULATED DATA: these are not real people."
NO_CENSUS = (
    "There is no census yet. Scores are differences from the official estimate, and do not show"
    " which method is most accurate. MAPD and MedAPD are the mean and the median absolute percent"
    " difference."
)


class Comparison:
    """Some methods' estimates for a study. Tables carry warnings in their last columns."""

    def __init__(
        self, results: Results, readings: Sequence[Account] = (), source: object = None
    ) -> None:
        self.results = results
        """The engine's `Results`, with its arrays."""
        self._readings = readings
        self._formulas = Formulas(results)
        self._source = source  # a study that is not stored can be found only while it is held

    @property
    def study(self) -> Study:
        return self.results.study

    @property
    def methods(self) -> dict[str, str]:
        """Each method's id and label."""
        return {id: method.label for id, method in self.results.methods.items()}

    def scores(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Return the measures of error, with a row for each method.

        Args:
            by: A grouping, such as "size", "growth" or "state", for a row for each group too.
                Several are crossed, as in ["size", "growth"].
        """
        results = self.results
        names = list(by) if isinstance(by, list | tuple) else [by]
        if not by:
            return self._with_warning_columns(results.scores())
        masks = {}
        for groups in itertools.product(*(results.groups(str(name)) for name in names)):
            members = np.all([group.members for group in groups], axis=0)
            if (members & results.scored).any():
                masks["; ".join(group.label for group in groups)] = members
        return self._with_warning_columns(results.scores_for(masks))

    def estimate_table(self) -> pd.DataFrame:
        """Return a row for each area and method: the estimate, the census and the percent error."""
        return self._with_warning_columns(self.results.estimate_table())

    def geodataframe(self, method: str | None = None) -> "GeoDataFrame":
        """Return a row for each area, with its boundary or point in longitude and latitude.

        Args:
            method: The one method whose `estimate` and `percent_error` to give. By default each
                has its own columns, such as `net_estimate` and `net_percent_error`.
        """
        long = self.results.estimate_table()
        if method is not None:
            table = long[long["method"] == one_of_the_chosen(method, self.results.methods)]
        else:
            table = long.drop_duplicates("area")[["area", "name", "census"]]
            for id, rows in long.groupby("method", sort=False):
                for column in ("estimate", "percent_error"):
                    table[f"{id}_{column}"] = rows[column].to_numpy()
        return geodata.with_boundaries(self._with_warning_columns(table), self.study)

    def figure(self, kind: str = "map", **settings: object) -> "Figure":
        """Return any of the dashboard's figures as a matplotlib figure, with its title and source.

        Args:
            kind: One of `popcompare.figures()`.
            **settings: What it shows, by the keys of a dashboard's address, such as method="net",
                show="growth" or area="25025"; and `title`, `paper` and `palette`.
        """
        _module_finder.require("components")
        from popcompare import _notebook_figures  # matplotlib is slow to import

        return _notebook_figures.figure(*self._figure_and_view(kind, settings))

    def figure_data(self, kind: str = "map", **settings: object) -> pd.DataFrame:
        """Return the numbers behind a figure, as in its CSV file. It takes `figure`'s arguments."""
        _module_finder.require("components")
        from components.exports import export

        figure, _ = self._figure_and_view(kind, settings)
        return export.data_of(figure)

    def _figure_and_view(
        self, kind: str, settings: Mapping[str, object]
    ) -> "tuple[specs.Figure, View]":
        from components.exports import export
        from components.view import View

        with self._formulas.kept():
            view = View.of(self.results, **settings)
            # A page passes over a method that has been unticked; here it was asked for by name.
            asked = {s.key: [view.settings[s]] for s in (METHOD, VERSUS) if view.settings[s]}
            asked[BESIDE.key] = [*view.settings[BESIDE]]
            ids = {
                key: [one_of_the_chosen(name, view.results.methods, key) for name in names]
                for key, names in asked.items()
            }
            view = view.with_settings(**ids)
            return export.figure_with_title(kind, view), view

    def notes(self) -> list[str]:
        """Return the notes and cautions to read before trusting these numbers."""
        benchmark = self.results.benchmark
        notes = [SIMULATED] if self.study.about.simulated else []
        if benchmark and not benchmark.is_count:
            notes.append(NO_CENSUS)
        unused_keys = applied_settings.unused_keys(
            self.results.settings, list(self.results.methods.values())
        )
        notes += [f"Not applied: {key}, which none of these methods takes." for key in unused_keys]
        notes += self.results.notes()
        for account in self._readings:
            notes += [*account.cautions, *account.notes, *account.omissions()]
        return list(dict.fromkeys(notes))

    def recognized(self) -> pd.DataFrame:
        """Return a table of how your study's tables, `estimates` and `indicators` were read."""
        facts = []
        for account in self._readings:
            facts += [*account.facts, *(("Note", note) for note in account.notes)]
        return pd.DataFrame(facts, columns=["item", "value"])

    def mappings(self) -> list[FileMapping]:
        """Return how each of your tables was read. Each has `save(path)`, to be used again."""
        return [account.mapping for account in self._readings if account.mapping]

    def __repr__(self) -> str:
        lines = [SIMULATED] if self.study.about.simulated else []
        lines.append(self._heading())
        try:
            lines.append(self._headline_scores().to_string(index=False))
        except UserError as error:
            lines += [f"Methods: {', '.join(self.methods)}", str(error)]
        lines += self.results.census_lookalike_cautions.values()
        if NO_CENSUS in self.notes():
            lines.append(NO_CENSUS)
        if others := [note for note in self.notes() if note not in lines]:
            lines.append(
                f"See .notes() for {len(others)} {'note' if len(others) == 1 else 'notes'}."
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        notes = [note for note in self.notes() if note != SIMULATED]
        try:
            table = self._headline_scores().to_html(index=False, border=0)
        except UserError as error:
            table = pd.DataFrame({"Method": list(self.methods.values())}).to_html(
                index=False, border=0
            )
            notes.insert(0, str(error))
        if (more := len(notes) - MOST_NOTES_SHOWN) > 1:
            notes[MOST_NOTES_SHOWN:] = [f"And {more} more: see .notes()."]
        warning = f"<p><strong>{SIMULATED}</strong></p>" if self.study.about.simulated else ""
        listed = "".join(f"<li>{html.escape(note)}</li>" for note in notes)
        return (
            f"<div>{warning}<p>{html.escape(self._heading())}</p>{table}"
            f'<ul style="font-size: smaller">{listed}</ul></div>'
        )

    def _heading(self) -> str:
        results = self.results
        selected = int(results.selected.sum())
        areas = results.count_of(selected)
        if results.benchmark:
            with contextlib.suppress(UserError):  # the official estimate alone, before a census
                if (scored := int(results.scored.sum())) < selected:
                    areas = f"{scored:,} of {areas}"
            areas += f", against {results.benchmark.label}"
        heading = f"{self.study.about.label}: {areas}"
        left_out = ["study", "methods", "add"]
        changed = applied_settings.describe_settings(
            results.settings, list(results.methods.values()), left_out
        )
        return f"{heading} ({'; '.join(changed)})" if changed else heading

    def _headline_scores(self) -> pd.DataFrame:
        keys = dict.fromkeys([self.study.inputs.kind.headline_measure, "mape", "medape", "malpe"])
        scores = self.results.scores(only=tuple(keys))
        table = pd.DataFrame({"Method": scores["method"].map(self.methods), "n": scores["n"]})
        for key in keys:
            as_error, as_gap = HEADINGS[key]
            heading = as_error if self.results.against.is_count else as_gap
            table[heading] = [format(value, MEASURES[key].format) for value in scores[key]]
        return table

    def _with_warning_columns(self, table: pd.DataFrame) -> pd.DataFrame:
        table = warning_columns.with_warning_columns(table, self.results)
        return table.assign(data_source="simulated") if self.study.about.simulated else table
