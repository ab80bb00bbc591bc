"""A state's figures, controlled to its totals and rounded, before any correction."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array, Mask, ratio
from core.errors import UserError
from core.publishing.ledger import date_of
from core.publishing.method_figures import MethodFigures
from core.publishing.recipe import Recipe
from core.publishing.rounding import apportion, apportion_one, exact_shares
from core.publishing.state_areas import StateAreas
from core.studies.hierarchy import Level
from core.studies.total_checks import FAR_PERCENT
from core.view_settings.publishing import CONTROL_TO


@dataclass(frozen=True, eq=False)
class Controlled:
    """Whole numbers that add up, with the fractions that they were rounded from."""

    counties: Array
    units: Array
    exact_counties: Array
    exact_units: Array
    state_source: str
    """Whose total the state has: "own", "official", "counties" (their totals' sum) or "" (none)."""
    has_own_total: Mask
    """The counties whose total the recipe gives. No correction may change those."""
    has_attached_total: Mask
    has_official_total: Mask
    cautions: tuple[str, ...]

    @property
    def has_total(self) -> Mask:
        """The counties that have a total from anywhere."""
        return self.has_own_total | self.has_attached_total | self.has_official_total


def control(figures: MethodFigures, recipe: Recipe) -> Controlled:
    """Return the figures with counties scaled to the state, and units to their county.

    A county that has a total keeps it. The others share what is left of the state's.
    """
    areas, choice = figures.areas, recipe.settings[CONTROL_TO]
    own_total, in_recipe, cautions = _own_totals(figures, recipe)
    official, attached = np.rint([figures.official_counties, figures.attached_county_totals])
    own = given = np.where(np.isnan(in_recipe), attached, in_recipe)
    has_attached = np.isnan(in_recipe) & np.isfinite(attached)
    has_official = np.isnan(given) & np.isfinite(official) & (choice == "counties")
    start = np.select([has_attached, has_official], [attached, official], figures.counties)
    if np.isfinite(own_total) and np.isfinite(given).all():
        own = in_recipe  # the study's county totals are scaled to the state's
    has_own = np.isfinite(own)
    weights = start[~has_own]
    if np.isfinite(own_total):
        source, total = "own", own_total
    elif has_own.all() or (choice == "counties" and (has_own | has_official).all()):
        source, total = "counties", own[has_own].sum() + weights.sum()
    elif choice == "state" and np.isfinite(official).all():
        source, total = "official", np.rint(figures.official_counties.sum())
    else:
        source, total = "", own[has_own].sum() + np.rint(weights.sum())
        if choice != "none":
            cautions.append(
                "The study has no official estimates to control to, so the total is the sum of the"
                " areas. Give a total of your own to control them."
            )
    rest = total - own[has_own].sum()
    if rest < 0 or (rest > 0 and has_own.all()):
        raise UserError(
            f"Your county totals add up to {own[has_own].sum():,.0f}, but"
            f" {'your' if source == 'own' else 'the official'} state total is {total:,.0f}."
            " Change one of them."
        )
    exact, counties = own.copy(), own.copy()
    exact[~has_own] = exact_shares(np.array([rest]), weights, np.zeros(len(weights), int))
    counties[~has_own] = apportion_one(rest, weights)
    return Controlled(
        counties,
        apportion(counties, figures.units, areas.unit_county),
        exact,
        exact_shares(counties, figures.units, areas.unit_county),
        source,
        np.isfinite(in_recipe),
        has_attached,
        has_official,
        (*cautions, *_far_totals(figures, own_total, given)),
    )


def _own_totals(figures: MethodFigures, recipe: Recipe) -> tuple[float, Array, list[str]]:
    """Return the office's state and county totals (NaN if none), and cautions on any set aside."""
    year, cautions = date_of(figures.time).year, []

    def is_for_this_year(what: str, own_year: int | None) -> bool:
        if own_year not in (None, year):
            cautions.append(f"Not used for {year}: your {what} for {own_year}.")
        return own_year in (None, year)

    state = np.rint(figures.attached_state_total)
    counties = np.full(len(figures.counties), np.nan)
    total, total_year = recipe.total
    if total and is_for_this_year("state total", total_year):
        state = total
    totals = recipe.county_totals
    if totals.people and is_for_this_year("county totals", totals.year):
        counties, whole_state = _match_counties(figures.areas, totals.people)
        if not total and np.isfinite(whole_state):
            state = whole_state
    return float(state), counties, cautions


def _match_counties(areas: StateAreas, rows: tuple[tuple[str, int], ...]) -> tuple[Array, float]:
    """Return each county's total or NaN, and that of a row for the whole state or NaN."""
    totals, state = np.full(len(areas.counties), np.nan), np.nan
    for text, people in rows:
        if areas.is_the_state(text):
            state = people
            continue
        try:
            target = areas.find(text, ["county"])
            if target.level != "county":
                raise ValueError(f"“{text}” is not a county")
            if people < 0:
                raise ValueError(f"{areas.label(target)} cannot have {people:,} people")
            if np.isfinite(totals[target.position]):
                raise ValueError(f"{areas.label(target)} is listed twice")
        except ValueError as error:
            raise UserError(f"The county totals cannot be used: {error}.") from None
        totals[target.position] = people
    return totals, state


def _far_totals(figures: MethodFigures, state: float, counties: Array) -> list[str]:
    """Return a caution for each level at which an office's total is far from the expected one."""
    areas, has_official = figures.areas, np.isfinite(figures.official_counties).all()
    expected = figures.official_counties if has_official else figures.counties
    whose = "the official estimate" if has_official else "the method's estimate"
    levels: dict[Level, tuple[Array, Array, list[str]]] = {
        "state": (np.array([state]), expected.sum(keepdims=True), [areas.name or "the study"]),
        "county": (counties, expected, areas.counties.names.tolist()),
    }
    cautions = []
    for level, (given, usual, names) in levels.items():
        gap = np.nan_to_num(100 * (ratio(given, usual) - 1))
        if far := int((np.abs(gap) > FAR_PERCENT[level]).sum()):
            worst = np.abs(gap).argmax()
            others = f" Of the other counties, {far - 1:,} are far off too." if far > 1 else ""
            cautions.append(
                f"Your total for {names[worst]} ({given[worst]:,.0f}) is far"
                f" {'above' if gap[worst] > 0 else 'below'} {whose} ({usual[worst]:,.0f})."
                f"{others} Check the figure, its date and its units."
            )
    return cautions
