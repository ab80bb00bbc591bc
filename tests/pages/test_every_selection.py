"""Every page and figure kind, on every built-in study, gives content or a refusal named here."""

import re

import numpy as np
import pytest

import pages
from components import figures
from components.figures import sensitivity, traits, yearly_paths
from components.screen import cards, figure_tables
from components.specs import Chart, Map
from core import training
from core.errors import UserError
from core.studies import catalog
from core.studies.us.county_place_links import PLACES_OF
from tests import support
from tests.pages.test_pages import draw_with_each_topic

STATES = ("", "CT", "DC", "AK", "TX")
SAME_AREAS_AS_SIMULATED = ("simulated-earlier", "simulated-current", "simulated-history")
FEWER_STATES = dict.fromkeys(SAME_AREAS_AS_SIMULATED, ("DC",)) | {
    "us-2000": ("", "AK"),
    "places-2020": ("", "DC"),
    "places-2010": ("AK",),
    "places-current": ("CT",),
}


def uncounted(view):
    return not view.study.truth


def untaught(view):
    return training.why_no_training_data(view.study) is not None


def lacks(variable):
    return lambda view: not view.study.inputs.has(variable)


def few_areas(view):
    return view.results.selected.sum() < 10


# How a refusal begins, and what must be true of the study or selection for it to stand.
REFUSALS = {
    "This figure is for study=us-history": lambda view: (
        not view.study.about.id.endswith("-history")
    ),
    "A significance test needs at least two methods and 10": few_areas,
    "There is no census yet": uncounted,
    "There is no census count yet": uncounted,
    "The error by part needs a census": uncounted,
    "The error by part needs households": lacks("households"),
    "Ranges and advice come from errors in another census": untaught,
    "Comparing rankings takes at least two censuses": untaught,
    "Grouping by .* needs group-quarters": lacks("group_quarters"),
    "Grouping by .* needs housing units": lacks("housing_units"),
    "Grouping by .* needs net international": lacks("international"),
    "Ranges are available for a single area": lambda view: not yearly_paths.has_range(view),
    "None of the chosen methods has a setting": lambda view: (
        not sensitivity.adjustable_methods(view)
    ),
    "There are no data on this": lambda view: not traits.has_traits(view),
    "Cities and towns are listed for one county": lambda view: view.study.about.id not in PLACES_OF,
    "places-.* lacks .* source files": lambda view: (
        view.study.about.id in PLACES_OF
        and catalog.definition_of(PLACES_OF[view.study.about.id]).missing()
    ),
    "Ratio-correlation.* is unavailable in": lambda view: untaught(view) or lacks("births")(view),
    "Blend is unavailable in": untaught,
    "This needs the Bureau's estimates": lacks("official_population"),
    "This needs the simulated office's estimates": lacks("official_population"),
    "Choose a migration method": lacks("irs_in"),
    "IRS coverage needs IRS data": lacks("irs_in"),
    "This study has no flows": lacks("irs_in"),
    "(Multiregional|Net migration) is unavailable in": lacks("irs_in"),
    "A what-if cannot run on this study": lacks("irs_in"),
    ".* No total, because estimates are missing for 3 of the .* counties: Housing unit": lambda view: (
        np.isnan(view.study.inputs.at_launch("housing_units")).sum() == 3
    ),
    "Housing unit is unavailable in": lacks("housing_units"),
}
# Lists of exceptions, of which there may be none.
MAY_BE_EMPTY = (
    "area-gaps",
    "compare-areas",
    "county-places",
    "gaps",
    "left-out",
    "look-again",
    "misses-by-census",
)


def is_named(refusal, view):
    return any(re.match(start, refusal) and holds(view) for start, holds in REFUSALS.items())


def has_content(kind, figure):
    numbers = figure.table.select_dtypes("number")
    if kind in MAY_BE_EMPTY:
        return True
    return len(figure.table) > 0 and (numbers.empty or numbers.notna().any(axis=None))


@pytest.fixture
def shown(monkeypatch):
    """The figures and the refusals of the pages that are drawn."""
    made, refusals = [], []
    make, problem = figures.make, cards.problem_card

    def recording_make(kind, view):
        made.append((kind, make(kind, view)))
        return made[-1][1]

    def recording_problem(message, *actions):
        refusals.append(message)
        return problem(message, *actions)

    monkeypatch.setattr(figures, "make", recording_make)
    monkeypatch.setattr(cards, "problem_card", recording_problem)
    return made, refusals


def page_faults(page, query, shown):
    (made, refusals), view = shown, support.view(query)
    try:
        page.needs(view)
    except UserError as error:
        return [] if page.instead and is_named(str(error), view) else [str(error)]
    before = len(made)
    refusals.clear()
    changed, *_ = draw_with_each_topic(page.path, query)
    faults = [refusal for refusal in refusals if not is_named(refusal, view)]
    if "block-0" not in changed or (refusals and len(made) == before):
        faults.append("It has nothing but refusals.")
    return faults


@pytest.mark.parametrize(
    ("study", "state"),
    [
        (study, state)
        for study in catalog.definitions()
        for state in FEWER_STATES.get(study, STATES)
    ],
)
def test_content_or_a_named_refusal(real, study, state, shown):
    query = f"study={study}&state={state}"
    view, (made, _) = support.view(query), shown
    if state and state not in view.study.areas.state_names:
        with pytest.raises(UserError, match=f"Unknown state “{state}”"):
            view.results.notes()
        return
    largest = np.argmax(np.where(view.results.selected, view.results.launch, 0))
    with_area = f"{query}&area={view.study.areas.codes[largest]}"

    every = pages.all_pages()
    visits = [(page, query) for page in every.values() if page.selects]
    visits.append((every["/county"], with_area))
    faults = [(p.path, fault) for p, asked in visits for fault in page_faults(p, asked, shown)]

    view = support.view(with_area)
    for kind in sorted(set(figures.kinds()) - {kind for kind, _ in made}):
        if kind.startswith("paper-"):  # the same for every selection
            continue
        try:
            figures.make(kind, view)
        except UserError as error:
            if not is_named(str(error), view):
                faults.append((kind, str(error)))
    for kind, figure in made:
        if isinstance(figure, Chart | Map):
            assert figure_tables.as_table(figure, view).cells(most=1), kind
    faults += [(kind, "It is empty.") for kind, figure in made if not has_content(kind, figure)]
    assert faults == []
