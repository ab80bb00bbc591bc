"""An invented state small enough to work by hand, and the checks that any publication must pass."""

import numpy as np
from scipy.sparse import csr_array

from core.publishing.ledger import parse_ledger
from core.publishing.publication import TRACE_STEPS, publish
from core.publishing.recipe import Recipe, Totals
from core.settings import Settings
from core.studies import catalog
from core.studies.counties import Counties
from core.studies.kinds import TOWNS
from core.studies.study import About, Areas, Inputs, Series, Study


def named_areas(names, parents=None):
    codes, blank = np.array(list(names)), np.full(len(names), "")
    parents = blank if parents is None else np.array(parents)
    return Areas(codes, np.array(list(names.values())), np.full(len(names), "ZZ"), blank, parents)


def _study():
    """Twin spans Ash and Birch. Port city is all of its county. Nothing grows but Alder, by 10%."""
    counties = named_areas({"A": "Ash County", "B": "Birch County", "C": "Port city"})
    places = named_areas(
        {"1": "Alder city", "2": "Twin city", "3": "Birch town", "4": "Port city"}, list("AABC")
    )
    parts = np.array([[1000, 0, 0], [3000, 1000, 0], [0, 500, 0], [0, 0, 2000]], float)
    base = parts.sum(axis=1)
    official = Series.of({2020: base, 2025.25: base * [1.1, 1, 1, 1]})
    by_county = Series.of({2020: [10_000, 4000, 2000], 2025.25: [10_000, 4000, 2000]})
    inputs = Inputs(
        places,
        2020,
        2025.25,
        {"population": Series.of({2020: base}), "official_population": official},
        counties=Counties(
            counties,
            csr_array(parts),
            np.array([6000.0, 2500, 0]),
            {"official_population": by_county},
        ),
        kind=TOWNS,
    )
    return Study(About("little", "Little", "Invented", "town", "towns"), inputs)


def _boroughs():
    """Twin is all of Ash and all of Birch."""
    counties = Counties(
        named_areas({"A": "Ash County", "B": "Birch County"}),
        csr_array(np.array([[3000.0, 1000]])),
        np.zeros(2),
        {"official_population": Series.of({2020: [3000, 1000], 2025.25: [3000, 1000]})},
    )
    series = {
        "population": Series.of({2020: [4000]}),
        "official_population": Series.of({2020: [4000], 2025.25: [4000]}),
    }
    places = named_areas({"2": "Twin city"}, ["A"])
    inputs = Inputs(places, 2020, 2025.25, series, counties=counties, kind=TOWNS)
    return Study(About("boroughs", "Boroughs", "Invented", "town", "towns"), inputs)


LITTLE, BOROUGHS = _study(), _boroughs()


def published(*rows, study=LITTLE, county_totals=(), **settings):
    """Publish with these rows of a ledger, each as "area,kind,people[,date]"."""
    id = study if isinstance(study, str) else catalog.hold_study(study)
    ledger = parse_ledger(row.split(",") for row in rows)
    totals = Totals(tuple(dict(county_totals).items()))
    return publish(Recipe(Settings.of(study=id, **settings), ledger, totals))


def figures(publication):
    return publication.table.set_index("code")["estimate"]


def assert_adds_up(publication):
    table = publication.table
    assert table["estimate"].dtype == np.int64
    assert table["estimate"].min() >= 0
    assert table["code"].is_unique
    counties = publication.rows("county").set_index("area")["estimate"]
    assert publication.rows("state")["estimate"].tolist() == [counties.sum()]
    if publication.has_cities:
        units = table[table["level"].isin(["part", "balance"])]
        assert units.groupby("county")["estimate"].sum().to_dict() == counties.to_dict()
        places = publication.rows("place").set_index("area")["estimate"]
        assert publication.rows("part").groupby("area")["estimate"].sum().to_dict() == dict(places)
    *steps, _ = TRACE_STEPS
    np.testing.assert_allclose(table[steps].sum(axis=1), table["estimate"], atol=1e-6, rtol=0)
    assert table.loc[table["level"] != "place", "rounding"].abs().max() < 1
