"""Estimates or indicators that a user attaches to a study. They are kept by area code."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array, Strings
from core.errors import UserError, unknown_value_error
from core.spelling import us_spelling
from core.storage import packing
from core.studies import input_gaps, series_coverage, stored_format
from core.studies.hierarchy import hierarchy_of
from core.studies.study import Areas, Inputs, Series, Study, date_label
from core.studies.total_checks import cautions_on_totals
from core.studies.variables import CENSUS_ONLY_VARIABLES, OWN_ESTIMATE, VARIABLES
from core.uploads import census_leaks
from core.uploads.estimates import census_lookalikes, estimates_reader, to_target_date
from core.uploads.estimates.expected_sizes import Sizes
from core.uploads.files.sheets import clean_cell, text_of
from core.uploads.indicators import county_figures, indicators_reader
from core.uploads.reading_options import Account, Options, RefusedError

KINDS = ("estimates", "indicators")
TOTALS = {"state_total", "county_total", "county_remainder"}


@dataclass(frozen=True)
class Attachment:
    """A user's series by area code, which can be added to any study with those areas."""

    label: str
    codes: Strings
    series: Mapping[str, Series]
    cautions: tuple[tuple[str, str], ...] = ()
    """Pairs of a series' name and a caution about it."""
    by_county: bool = False
    """The codes are those of the counties that hold a study's areas."""

    def to_bytes(self) -> bytes:
        """Return the attachment packed for storage."""
        arrays = {"codes": self.codes}
        for name, series in self.series.items():
            arrays |= {f"times/{name}": series.times, f"values/{name}": series.values}  # type: ignore[dict-item]
        header = {
            "format": stored_format.FORMAT_VERSION,
            "label": self.label,
            "cautions": self.cautions,
        }
        return packing.pack(header | {"by_county": self.by_county}, arrays)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Attachment":
        """Return the attachment that `to_bytes` packed."""
        header, arrays = packing.unpack(data)
        stored_format.check_format(header)
        cautions = tuple((name, text) for name, text in header.get("cautions", ()))
        series = stored_format.series_in(arrays)
        return cls(
            header["label"], arrays["codes"], series, cautions, header.get("by_county", False)
        )


def read(
    kind: str, name: str, data: bytes, study: Study, options: Options
) -> tuple[Attachment, Account]:
    """Return a file of estimates or indicators as an attachment, with how it was read."""
    inputs = study.inputs
    if kind not in KINDS:
        raise unknown_value_error("kind of file", kind, KINDS)
    cautions: tuple[tuple[str, str], ...] = ()
    codes = inputs.areas.codes
    if kind == "estimates":
        estimates, account = estimates_reader.read_series(name, data, inputs, options)
        series, cautions = estimates.as_inputs()
        account.cautions += census_lookalikes.cautions(estimates.at_target(Sizes.of(inputs)), study)
    else:
        codes, series, account = _read_indicators(name, data, inputs, options)
    by_county = codes is not inputs.areas.codes
    covered = np.any([np.isfinite(s.values).any(axis=0) for s in series.values()], axis=0)
    kept = {variable: Series(s.times, s.values[:, covered]) for variable, s in series.items()}
    attachment = Attachment(
        text_of(clean_cell(name))[:80], codes[covered], kept, cautions, by_county
    )
    if kind == "indicators":
        by_area = county_figures.spread_to_areas(series, inputs) if by_county else series
        usable, notes = _usable_series(by_area, study)
        account.notes += notes
        if not usable:
            raise RefusedError(
                f"{name} has nothing that this study can use. {' '.join(notes)}", account
            )
        if usable.keys() & TOTALS:
            account.cautions += cautions_on_totals(attach(study, attachment).inputs)
    return attachment, account


def _read_indicators(
    name: str, data: bytes, inputs: Inputs, options: Options
) -> tuple[Strings, dict[str, Series], Account]:
    """Return the codes of the file's areas or counties, its series, and how it was read."""
    refusal = None
    if county_figures.is_about_counties(name, data, inputs, options):
        try:
            return county_figures.read_by_county(name, data, inputs, options)
        except RefusedError as error:
            refusal = error  # its rows may be areas that each repeat their county's figure
    try:
        return inputs.areas.codes, *indicators_reader.read_indicators(name, data, inputs, options)
    except RefusedError as error:
        raise (refusal or error) from None


def known_by_target(
    series: Mapping[str, Series], launch: float, target: float
) -> tuple[dict[str, Series], list[str]]:
    """Return the figures known by the target date, and notes on those that were dropped.

    Census variables are kept only up to the launch.
    """
    kept, late = {}, {}
    for name, found in series.items():
        if name.startswith(OWN_ESTIMATE) or name == "state_projection":
            known = np.ones(len(found.times), bool)
        elif name in CENSUS_ONLY_VARIABLES:
            known = found.times <= launch
        else:
            timing = VARIABLES[name].timing
            known = found.times + {"stock": 0, "step": 1e-9, "calendar": 0.5}[timing] <= target
        if known.any():
            kept[name] = found.only(known)
        if not known.all():
            why = (
                "only a census gives it, and methods see none after the starting census"
                if name in CENSUS_ONLY_VARIABLES
                else f"it was not known by {date_label(target)}"
            )
            first = found.times[~known][0]
            since = date_label(first) if first % 1 else f"{first:g}"
            late[f"From {since} on, a figure is not used: {why}"] = name
    return kept, [
        f"{text} ({us_spelling(name)}"
        f"{', and the other grades' if name.startswith('enrolment') else ''})."
        for text, name in late.items()
    ]


def _usable_series(
    series: Mapping[str, Series], study: Study
) -> tuple[dict[str, Series], list[str]]:
    """Return the series without census counts or late figures, and notes on what was dropped."""
    uncounted, withheld = census_leaks.withhold_census_counts(series, study)
    usable, late = known_by_target(uncounted, study.inputs.launch, study.inputs.target)
    return usable, withheld + late


def _merge_series(old: Series | None, new: Series, stock: bool) -> Series:
    """Return the study's series with a user's laid over it. Each area keeps its own dates.

    Between the user's dates, their interpolated stock replaces the study's.
    """
    if old is None:
        return Series(new.times, new.values, np.array([new.first, new.last]))
    times, rows = np.union1d(old.times, new.times), []
    for time in times:
        from_user, from_study = new.row(time), old.row(time)
        if stock:
            from_user = np.where(
                ~np.isnan(from_study) & (time <= new.last), new.at(time), from_user
            )
        rows.append(np.where(np.isnan(from_user), from_study, from_user))
    spans = [np.minimum(old.listed_from, new.first), np.maximum(old.listed_until, new.last)]
    return Series(times, np.array(rows), np.array(spans))


def _overruled_component_cautions(
    inputs: Inputs, given: Mapping[str, Series]
) -> list[tuple[str, str]]:
    """Return cautions on components for years when methods follow the official estimate."""
    if not (inputs.awaits_census and inputs.has("official_population") and inputs.last_irs_year):
        return []
    end = inputs.last_irs_year + 1
    return [
        (
            name,
            f"Your figures for {VARIABLES[name].label} from {date_label(end)} on move the migration"
            " methods only with after_irs=rates. By default those follow the official estimate"
            " once IRS data end.",
        )
        for name in ("births", "deaths", "international")
        if name in given and given[name].times[-1] >= end
    ]


def _align_to_areas(attachment: Attachment, areas: Areas) -> tuple[dict[str, Series], int]:
    """Return the series in the order of these areas, and the number of unknown codes."""
    positions = np.array([areas.position.get(code, -1) for code in attachment.codes.tolist()])
    if not (positions >= 0).any():
        raise UserError(
            f"“{attachment.label}” has none of this study's areas. Remove it, or add it again to"
            " this study."
        )
    aligned = {}
    for name, series in attachment.series.items():
        values: Array = np.full((len(series.times), len(areas)), np.nan)
        values[:, positions[positions >= 0]] = series.values[:, positions >= 0]
        aligned[name] = Series(series.times, values)
    return aligned, int((positions < 0).sum())


def _with_county_figures(study: Study, given: Mapping[str, Series]) -> tuple[Inputs, list[str]]:
    """Return the inputs with these series added to their counties', and notes about them."""
    inputs = study.inputs
    assert inputs.counties
    usable, _ = known_by_target(given, inputs.launch, inputs.target)
    series = dict(inputs.counties.series)
    series |= {
        name: _merge_series(series.get(name), figures, True) for name, figures in usable.items()
    }
    inputs = county_figures.with_county_series(inputs, series)
    of_counties, notes = county_figures.county_inputs(inputs), []
    for name, figures in usable.items():
        notes += [
            text
            for _, text in series_coverage.cautions(of_counties, [name], np.isfinite(figures.last))
        ]
    if study.truth and any(figures.has(inputs.target) for figures in usable.values()):
        notes.append(
            f"Methods use your county figures for {date_label(inputs.target)}. If those are the"
            " census count, the scores are too good."
        )
    return inputs, notes


def attach(study: Study, attachment: Attachment) -> Study:
    """Return the study with an attachment's series added, and cautions about them."""
    inputs = study.inputs
    notes: list[str] = []
    if attachment.by_county:
        by_county, unknown = _align_to_areas(attachment, hierarchy_of(inputs).counties.areas)
        by_area = county_figures.spread_to_areas(by_county, inputs)
    else:
        by_area, unknown = _align_to_areas(attachment, inputs.areas)
    has_totals = bool(by_area.keys() & TOTALS)
    if inputs.counties and (names := [n for n in county_figures.BY_COUNTY if n in by_area]):
        repeated_by_area = {name: by_area.pop(name) for name in names}
        if not attachment.by_county:
            by_county = county_figures.gather_by_county(repeated_by_area, inputs)
        inputs, notes = _with_county_figures(study, {name: by_county[name] for name in names})
    uncounted, census_notes = census_leaks.withhold_census_counts(by_area, study)
    usable, _ = known_by_target(uncounted, inputs.launch, inputs.target)
    notes += census_notes
    if unknown:
        notes.append(f"{unknown:,} areas of “{attachment.label}” are not in this study.")
    inputs = _with_series(inputs, usable, attachment)
    inputs = _with_cautions(inputs, usable, notes, has_totals)
    about = replace(study.about, source=f"{study.about.source}; {attachment.label}")
    return replace(study, about=about, inputs=inputs)


def _with_series(inputs: Inputs, added: Mapping[str, Series], attachment: Attachment) -> Inputs:
    """Return the inputs with indicators merged in, and estimates added with their cautions."""
    series, cautions = dict(inputs.series), list(inputs.cautions)
    for name, figures in added.items():
        if name.startswith(OWN_ESTIMATE):
            _check_estimate_date(attachment.label, figures.times[-1], inputs)
            texts = [text for concerned, text in attachment.cautions if concerned == name]
            while name in series:
                name += " (again)"
            cautions += [(name, text) for text in texts]
            series[name] = figures
        else:
            is_stock = VARIABLES[name].timing == "stock"
            series[name] = _merge_series(series.get(name), figures, is_stock)
    last_irs_year = input_gaps.last_irs_year(inputs)
    return replace(inputs, series=series, cautions=tuple(cautions), last_irs_year=last_irs_year)


def _check_estimate_date(label: str, last: float, inputs: Inputs) -> None:
    if last <= inputs.launch or not to_target_date.within_reach(last, inputs.target):
        raise UserError(
            f"“{label}” holds estimates for {date_label(last)}, not {date_label(inputs.target)}."
        )


def _with_cautions(
    inputs: Inputs, added: Mapping[str, Series], notes: list[str], has_totals: bool
) -> Inputs:
    """Return the inputs with these notes and the cautions about the added series, each once."""
    cautions = [*inputs.cautions, *(("", note) for note in notes)]
    for name, figures in added.items():
        cautions += series_coverage.cautions(inputs, [name], np.isfinite(figures.last))
    cautions += _overruled_component_cautions(inputs, added)
    if has_totals:
        cautions += [("", text) for text in cautions_on_totals(inputs)]
    return replace(inputs, cautions=tuple(dict.fromkeys(cautions)))
