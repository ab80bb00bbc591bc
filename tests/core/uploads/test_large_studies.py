"""Long tables are read by column, and must give what reading them by row gives."""

import numpy as np
import pytest
import shapely

from core.errors import UserError
from core.studies.geometry import map_projection
from core.uploads import limits
from core.uploads.reading_options import Options
from core.uploads.study import plain_tables, study_import
from tests.core.uploads import files
from tests.core.uploads.test_studies import TABLES, read

CODES = [f"T{n:02d}" for n in range(12)]
LONG = ["area", "variable", "year", "value"]
BASE = {
    "study.csv": TABLES["study.csv"],
    "areas.csv": files.delimited(
        [["area", "name", "population_2010"]]
        + [[code, f"Tract {n}", 5000 + n] for n, code in enumerate(CODES)]
    ),
}


def table(header, *rows):
    """The same rows for each area, the last of which lacks its last row."""
    return files.delimited([header, *([c, *row] for c in CODES for row in rows)][:-1])


def outcome(given):
    try:
        study, account = study_import.read_study(BASE | given, Options())
    except UserError as error:
        return str(error)
    return study.fingerprint, account.facts, account.left_out


@pytest.mark.parametrize(
    ("name", "content", "quick"),
    [
        ("births", table(["area", 2010, 2011], [60, 61]), True),
        ("births", table(["area", "year", "value"], [2010, 60.5], [2011, ""]), True),
        (
            "x",
            table(["area", "year", "permits_single", "deaths"], [2010, 3, 4], [2012, "", 5]),
            True,
        ),
        ("x", table(["area", "households_2010", "international_2011"], [2000, -4]), True),
        ("census", table(["area", "population", "housing_units"], [5100, 2000]), True),
        ("group_quarters", table(["area", 2010, 2015.25], [30, 40]), True),
        ("x", table(LONG, ["births", 2010, 6], ["deaths", 2010, ""], ["deaths", 2011, 5]), True),
        ("x", table(LONG, ["births", 2010, 6], ["Births", 2010, 7]), False),
        ("x", table(LONG, ["births", 2010, 6], ["storks", 2010, 7]), False),
        ("births", table(["area", 2010], ["1.234"]), False),
        ("births", table(["area", 2010], ["1,234"]), False),
        ("births", table(["area", 2010], [-1]), False),
        ("births", table(["area", 2010], [1], [2]), False),
        ("births", table(["area", 2010], [60]) + b"Total,660\n", False),
        ("births", table(["area", 2010], [60]) + b"T11,1,234\n", False),
        ("births", table(["area", "year", "value"], ["soon", 60]), False),
        ("x", table(["area", "year", "state_total"], [2012, 61000]), False),
    ],
)
def test_both_ways_of_reading_agree(monkeypatch, name, content, quick):
    by_row = outcome({f"{name}.csv": content})
    monkeypatch.setattr(plain_tables, "FEWEST_ROWS", 1)
    answers, reader = {}, plain_tables.read
    monkeypatch.setattr(
        plain_tables,
        "read",
        lambda t, title, *rest: answers.setdefault(title, reader(t, title, *rest)),
    )
    assert outcome({f"{name}.csv": content}) == by_row
    assert answers["areas"]
    assert bool(answers.get(name.replace("_", ""))) == quick


def test_too_many_areas_are_refused_unparsed(monkeypatch):
    parsed = []
    monkeypatch.setattr(study_import, "read_sheets", lambda *given: parsed.append(given))
    with pytest.raises(UserError, match="too many areas: the limit is 200,000"):
        read(TABLES | {"areas.csv": b"area,name\n" + b"A1,a\n" * 900_000})
    assert parsed == []


def test_empty_rows_are_not_counted_as_areas(monkeypatch):
    monkeypatch.setattr(limits, "AREAS", 3)
    assert len(read(TABLES | {"areas.csv": TABLES["areas.csv"] + b",,,\n" * 2000}).areas) == 3


def test_progress_is_reported_step_by_step():
    steps = []
    study_import.read_study(TABLES, Options(), lambda *step: steps.append(step))
    shares = [done / total for _, done, total in steps]
    assert "Reading permits.csv" in [doing for doing, *_ in steps]
    assert shares == sorted(set(shares))


@pytest.mark.parametrize(
    "second", [(1, 0, 2, 1), (0.5, 0, 2, 1), (1, 0.2, 2, 0.7), (0.2, 0.2, 0.4, 0.4), (0, 0, 1, 1)]
)
def test_a_border_is_the_union_whether_or_not_neighbors_fit(second):
    boxes = np.array([shapely.box(0, 0, 1, 1), shapely.box(*second)])
    shapes = map_projection.flat_shapes(boxes, np.array(["S", "S"]), np.zeros(2), 0)
    border, union = map_projection.polygon(shapes.borders, 0), shapely.union_all(boxes)
    assert (border.area, border.length) == pytest.approx((union.area, union.length))
