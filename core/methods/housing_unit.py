"""The housing-unit method: households × persons per household + group quarters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from core.arrays import Array, Mask, ratio
from core.errors import UserError, unknown_value_error
from core.methods import group_quarters, household_counts, household_sizes, housing_stock
from core.methods.after_last_irs_year import AFTER_IRS
from core.methods.control import CONTROL, apply_control, missing_for_control
from core.methods.household_counts import Technique
from core.methods.registry import Estimate, Method, register_built_in
from core.settings import Settings, Several, Text
from core.studies import series_coverage
from core.studies.study import Inputs

_NO_QUARTERS = (
    "The study has no group quarters, so the housing-unit method uses total population per unit."
)


@dataclass(frozen=True)
class Part:
    """One of the method's three parts, with its techniques and the setting that chooses them."""

    setting: Several
    techniques: Mapping[str, Technique]

    @classmethod
    def declare(cls, key: str, label: str, techniques: Mapping[str, Technique]) -> "Part":
        """Declare a part's setting, and return the part. Its first technique is the default."""
        labels = {id: technique.label for id, technique in techniques.items()}
        help = "Choose several to average them."
        first = next(iter(techniques))
        return cls(
            Several(
                key,
                label,
                (first,),
                labels,
                help=help,
                section=housing_stock.SECTION,
                built_in=True,
            ),
            techniques,
        )

    def chosen(self, settings: Settings) -> tuple[str, ...]:
        """Return the ids of the techniques that the settings choose for this part."""
        return settings[self.setting] or self.setting.default


HOUSEHOLDS = Part.declare("households", "Households", household_counts.TECHNIQUES)
SIZE = Part.declare("household_size", "Persons per household", household_sizes.TECHNIQUES)
QUARTERS = Part.declare("group_quarters", "Group quarters", group_quarters.TECHNIQUES)
PARTS = {part.setting.key: part for part in (HOUSEHOLDS, SIZE, QUARTERS)}


def parse_overrides(text: str) -> list[tuple[str, Part, str | float]]:
    """Return the area code, the part, and the technique or number of each override in the text.

    Overrides are `AREA:PART=TECHNIQUE` or `AREA:PART=NUMBER`, separated by semicolons.
    """
    overrides: list[tuple[str, Part, str | float]] = []
    for entry in filter(None, map(str.strip, text.split(";"))):
        where, _, value = (piece.strip() for piece in entry.rpartition("="))
        area, _, key = (piece.strip() for piece in where.rpartition(":"))
        if not area:
            raise OVERRIDES.refuse(entry, "AREA:PART=TECHNIQUE or AREA:PART=NUMBER")
        if key not in PARTS:
            raise unknown_value_error("part in overrides", key, PARTS)
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if value not in PARTS[key].techniques and not 0 <= number < 1e10:
            raise unknown_value_error(
                f"{key} in overrides", value, [*PARTS[key].techniques, "or a number"]
            )
        overrides.append((area, PARTS[key], value if math.isnan(number) else number))
    return overrides


OVERRIDES = Text(
    "overrides",
    "Choices for single areas",
    "",
    parse_overrides,
    help=(
        "A technique, or your own figure for the estimate date, as in:"
        " 12001:households=irs-returns; 12003:household_size=2.6"
    ),
    section=housing_stock.SECTION,
    per_study=True,
    built_in=True,
)


def estimate_part(
    part: Part,
    inputs: Inputs,
    settings: Settings,
    flags: dict[str, Mask],
    unit: Array,
    *known: Array,
) -> Array:
    """Return one part by date: the mean of the chosen techniques, or an area's override.

    `unit` is what a value of 1 stands for, so that a user's figure can be put on the same scale.
    `known` holds the earlier parts that the techniques take. The part's flags are added to `flags`.
    """

    def run(id: str) -> Array:
        return part.techniques[id].run(inputs, settings, *known)

    paths = np.array([run(id) for id in part.chosen(settings)])
    usable = np.isfinite(paths).all(axis=1, keepdims=True)
    values = ratio(np.where(usable, paths, 0).sum(axis=0), usable.sum(axis=0))
    name = part.setting.label
    flags[f"{name}: a chosen technique has no data here"] = ~usable.all(axis=(0, 1))
    overridden = flags[f"{name}: set by hand"] = np.zeros(len(inputs.areas), bool)
    elapsed = (inputs.times - inputs.launch) / (inputs.target - inputs.launch)
    for code, overridden_part, choice in parse_overrides(settings[OVERRIDES]):
        if overridden_part is not part:
            continue
        area = inputs.areas.index_of(code)
        overridden[area] = True
        if isinstance(choice, str):
            values[:, area] = run(choice)[:, area]
        elif not unit[area] > 0:
            raise UserError(
                f"A figure for {part.setting.key} in {code} needs its households at the starting"
                " census."
            )
        else:
            launch = run("constant")[0, area]
            values[:, area] = launch + elapsed * (choice / unit[area] - launch)
    return values


def housing_unit(inputs: Inputs, settings: Settings) -> Estimate:
    """Return the housing-unit method's estimate.

    Parts move as multiples of their launch values, so households need not have been counted.
    """
    count = len(inputs.areas)
    at_launch = inputs.at_launch("population") - inputs.quarters[0]
    homes = inputs.at_launch("households") if inputs.has("households") else np.full(count, np.nan)
    flags: dict[str, Mask] = {}
    households = estimate_part(HOUSEHOLDS, inputs, settings, flags, homes)
    size = estimate_part(SIZE, inputs, settings, flags, ratio(at_launch, homes), households)
    in_households = at_launch * households * size
    quarters = estimate_part(QUARTERS, inputs, settings, flags, np.ones(count), in_households)

    parts = {"group_quarters": quarters} if inputs.has("group_quarters") else {}
    if inputs.has("households"):
        parts |= {
            "households": homes * households,
            "household_size": ratio(at_launch, homes) * size,
        }
    if "permits" in HOUSEHOLDS.chosen(settings):
        parts["housing_units"] = housing_stock.units_from_permits(inputs, settings)
    elif "official-units" in HOUSEHOLDS.chosen(settings):
        parts["housing_units"] = housing_stock.official_units(inputs)
    notes = [] if inputs.has("group_quarters") else [_NO_QUARTERS]
    gaps = _data_gaps(inputs, settings)
    for text, flagged in gaps.flags.items():
        flags[text] = flagged | flags.get(text, False)
    estimate = Estimate(
        in_households + quarters,
        parts,
        flags,
        tuple(dict.fromkeys([*notes, *gaps.notes])),
        gaps.carried_after if np.isfinite(gaps.carried_after).any() else None,
    )
    return apply_control(estimate, inputs, settings)


def _data_gaps(inputs: Inputs, settings: Settings) -> series_coverage.Gaps:
    """Return the gaps in the records of every technique in use, for the areas that use it.

    Only the households' records decide from when an area counts as extrapolated.
    """
    flags: dict[str, Mask] = {}
    notes: list[str] = []
    extrapolated = np.full(len(inputs.areas), np.inf)
    for part in PARTS.values():
        for id, areas in _areas_by_technique(part, inputs, settings).items():
            gaps = _technique_gaps(part, id, areas, inputs, settings)
            for text, flagged in gaps.flags.items():
                flags[text] = (flagged & areas) | flags.get(text, False)
            notes += gaps.notes
            if part is HOUSEHOLDS:
                extrapolated[areas] = np.minimum(extrapolated, gaps.carried_after)[areas]
    return series_coverage.Gaps(flags, tuple(notes), extrapolated)


def _areas_by_technique(part: Part, inputs: Inputs, settings: Settings) -> dict[str, Mask]:
    """Return the areas that use each of a part's techniques, alone or in an average."""
    areas_using = {id: np.ones(len(inputs.areas), bool) for id in part.chosen(settings)}
    for code, overridden_part, choice in parse_overrides(settings[OVERRIDES]):
        if overridden_part is part:
            if isinstance(choice, str):
                areas_using.setdefault(choice, np.zeros(len(inputs.areas), bool))
            for id, areas in areas_using.items():
                areas[inputs.areas.index_of(code)] = id == choice
    return {id: areas for id, areas in areas_using.items() if areas.any()}


def _technique_gaps(
    part: Part, id: str, areas: Mask, inputs: Inputs, settings: Settings
) -> series_coverage.Gaps:
    if id == "permits":
        return housing_stock.permit_gaps(inputs, settings)
    if id.startswith("irs-returns"):
        after, notes = household_counts.returns_extrapolation(inputs, settings)
        return series_coverage.Gaps(
            {}, notes, np.full(len(areas), np.inf) if after is None else after
        )
    names = series_coverage.interpolated_variables(inputs, part.techniques[id].reads)
    return series_coverage.Gaps(
        series_coverage.flags(inputs, names),
        tuple(note for name in names for note in series_coverage.notes(inputs, name, areas)),
        series_coverage.carried_forward_after(inputs, names),
    )


def _check_inputs(inputs: Inputs, settings: Settings) -> list[str]:
    used = [(part, id) for part in PARTS.values() for id in part.chosen(settings)]
    used += [
        (part, id) for _, part, id in parse_overrides(settings[OVERRIDES]) if isinstance(id, str)
    ]
    return [
        lack for part, id in used for lack in part.techniques[id].lacks(inputs)
    ] + missing_for_control(inputs, settings)


register_built_in(
    Method(
        "housing-unit",
        "Housing unit",
        housing_unit,
        "estimate",
        order=20,
        color="#cc79a7",
        explanation=(
            "Counts homes instead of people (Smith and Cody, 2013). By default, permits add to the"
            " housing stock after a lag, a small share is lost each year, and occupancy and"
            " household size stay at their levels in the last census. Each part has other"
            " techniques, which can be averaged or chosen area by area."
        ),
        formula=(
            "P = households · persons per household + group quarters\nunits′ = units · (1 − loss) +"
            " houses permitted this year + apartments permitted last year"
        ),
        assumes=(
            "By default, permitted homes are built and occupied, and vacancy and household size do"
            " not change. Permits miss mobile homes and places with no permit office."
        ),
        settings=(
            *(part.setting for part in PARTS.values()),
            *housing_stock.SETTINGS,
            OVERRIDES,
            AFTER_IRS,
            CONTROL,
        ),
        check_inputs=_check_inputs,
        default=True,
    )
)
