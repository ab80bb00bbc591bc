from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from components import figures
from components.figures.replication import PAPERS
from core.errors import UserError
from core.replication.comparison import ComparedValue, as_frame
from tests import support
from tests.support import run_method

PROJECTIONS = ("line", "expo", "shift", "average", "composite")


def naive(earlier, launch, k):
    found = []
    for a, b in zip(earlier, launch, strict=True):
        line, expo = max(b + k * (b - a), 0), b * (b / a) ** k
        state = max(sum(launch) + k * (sum(launch) - sum(earlier)), 0)
        shift = state * max(b / sum(launch) + k * (b / sum(launch) - a / sum(earlier)), 0)
        kept = [expo] if b < a else [line, shift] if b >= 1.5 * a else [line, expo, shift]
        found.append([line, expo, shift, (line + expo + shift) / 3, sum(kept) / len(kept)])
    return dict(zip(PROJECTIONS, np.transpose(found), strict=True))


@given(
    st.lists(st.tuples(st.integers(50, 900), st.integers(50, 900)), min_size=1, max_size=6),
    st.integers(1, 30),
)
def test_projections_match_their_twins(counts, horizon):
    earlier, launch = zip(*counts, strict=True)
    inputs = support.inputs_of(
        2000, 2000 + horizon, ["AA"] * len(counts), population={1990: earlier, 2000: launch}
    )
    for id, expected in naive(earlier, launch, horizon / 10).items():
        np.testing.assert_allclose(run_method(id, inputs).final, expected, atol=1e-6)


def test_shift_share_takes_the_users_state_projection():
    inputs = support.inputs_of(
        2000,
        2010,
        ["AA"] * 2,
        population={1990: [50, 50], 2000: [120, 80]},
        state_projection={2010: [1000] * 2},
    )
    assert run_method("shift", inputs).final.tolist() == pytest.approx([700, 300])


def test_projections_use_nothing_after_the_launch():
    inputs = support.random_study(0).inputs
    bare = replace(inputs, series={"population": inputs.series["population"]}, flows={})
    for id in PROJECTIONS:
        np.testing.assert_array_equal(run_method(id, inputs).path, run_method(id, bare).path)


@pytest.mark.parametrize(
    ("years", "mape", "malpe"),
    [
        ((1960, 1970, 1980), [13.51, 13.02, 15.43], [-10.57, -8.25, -12.31]),
        ((1950, 1960, 1970), [11.36, 12.60, 15.44], [-2.69, 1.60, -7.11]),
        ((1950, 1960, 1980), [25.66, 30.62, 35.87], None),
    ],
)
def test_smiths_figures(real, years, mape, malpe):
    sets = [
        word
        for key, year in zip(("base", "launch", "target"), years, strict=True)
        for word in ("--set", f"{key}={year}")
    ]
    table = support.command(
        "evaluate",
        "--study",
        "us-history",
        "--methods",
        "line,expo,shift",
        "--set",
        "sample=smith-1987",
        *sets,
        "-o",
        "-",
    ).table()
    assert (table["n"][0], table["mape"].tolist()) == (2970, pytest.approx(mape, abs=0.05))
    assert malpe is None or table["malpe"].tolist() == pytest.approx(malpe, abs=0.05)


def test_changed_counties_are_left_out_and_listed_and_renamed_ones_kept(real):
    study = support.view("study=us-history&base=1990&launch=2000&target=2020").study
    reasons = {code: reason for code, _, reason in study.about.left_out}
    assert [reasons[code] for code in ("08013", "51019")] == ["Its boundary changed"] * 2
    assert {"12086", "46102"} <= set(study.areas.position)
    assert not set(reasons) & set(study.areas.position)
    assert (
        support.results("study=us-history&base=1900&launch=1910&target=2020")
        .scores()["mape"]
        .notna()
        .all()
    )
    with pytest.raises(UserError, match="increasing order"):
        support.results("study=us-history&base=2000&launch=1990")


def test_error_grows_with_the_horizon(real):
    table = figures.make("error-by-horizon", support.view("study=us-history&methods=line")).table
    assert (table["horizon"].tolist(), table["launches"].tolist()) == (
        [10, 20, 30, 40, 50],
        [11, 10, 9, 8, 7],
    )
    assert table["medape"].is_monotonic_increasing


def replicated(paper, id):
    [table] = [table for table in PAPERS[paper].tables if table.id == id]
    return as_frame(list(table.compute())).set_index(["row", "column"])


def test_replication_says_what_agrees_differs_and_cannot_be_run(real_households):
    first = replicated("migration-study", "migration-study-1").loc["Mean absolute error (%)"]
    assert first["verdict"].tolist() == ["agrees", "differs", "agrees"]
    assert (replicated("smith-1987", "smith-3")["verdict"] == "agrees").all()
    assert replicated("smith-1987", "smith-6").loc[
        ("All", "average, 1980"), "ours"
    ] == pytest.approx(27.8, abs=0.5)
    households = replicated("smith-cody", "smith-cody-6")
    assert households.loc["Constant", "ours"][:2].tolist() == pytest.approx(
        [15.71, -15.48], abs=0.06
    )
    assert set(households.loc["Electric customers", "verdict"]) == {"cannot be run"}
    assert replicated("smith-cody", "smith-cody-9")["ours"].tolist() == pytest.approx(
        [3.18, -1.79], abs=0.03
    )
    assert replicated("tang", "tang-2")["ours"].dropna().tolist() == pytest.approx(
        [1.14, 1.60, 3.57], abs=0.01
    )


def test_a_rows_link_opens_the_configuration_that_gives_its_figure(real):
    row = replicated("migration-study", "migration-study-2").loc[
        ("10,000 to 20,000; 0 to 10%", "MAPE, gross")
    ]
    assert support.results(row["query"]).scores()["mape"][1] == pytest.approx(row["ours"])


def test_the_rule_of_agreement():
    assert [ComparedValue("", "", 10, ours).agrees for ours in (10.9, 11.1, np.nan)] == [
        True,
        False,
        None,
    ]
