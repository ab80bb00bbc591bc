"""The average of methods, against a naive twin and through the engine."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import popcompare
from core import engine, method_availability
from core.analysis import across_censuses, disagreement, past_errors
from core.errors import UserError
from core.methods import registry
from core.methods.registry import Estimate
from core.settings import Settings
from core.studies import catalog
from tests import support

PAIR = ["multiregional", "housing-unit"]


def run(study="simulated", methods="mean", **settings):
    return engine.compute(Settings.of(study=study, methods=methods, **settings))


def naive_mean(values, weights):
    means = []
    for area in zip(*values, strict=True):
        known = [(v, w) for v, w in zip(area, weights, strict=True) if not math.isnan(v)]
        total = sum(w for _, w in known)
        means.append(sum(v * w for v, w in known) / total if total else math.nan)
    return means


def users_method(id, function):
    return replace(registry.built_in_methods()["no-change"], id=id, label=id, run=function)


@pytest.mark.parametrize("seed", range(5))
def test_random_members_and_weights_match_the_naive_twin(seed):
    rng, study = np.random.default_rng(seed), support.random_study(seed, count=30)
    paths = rng.uniform(100, 900, (3, len(study.inputs.times), 30))
    paths = np.where(rng.random((3, 1, 30)) < 0.35, np.nan, paths)
    weights = rng.permutation([rng.integers(0, 3), 1, rng.uniform(0.1, 5)])
    members = [users_method(f"m{n}", lambda *_, n=n: Estimate(paths[n])) for n in range(3)]
    with registry.override_user_methods(members):
        settings = Settings.of(methods="mean", mean_of="m0,m1,m2", mean_weights=weights)
        estimate = engine.run(study, settings).estimates["mean"]
    for date, row in enumerate(estimate.path):
        np.testing.assert_allclose(row, naive_mean(paths[:, date], weights))
    lacks_one = np.isnan(paths[weights > 0, -1]).any(axis=0) & np.isfinite(estimate.final)
    left_out = [areas for text, areas in estimate.flags.items() if "uses the other methods" in text]
    assert np.any(left_out, axis=0).tolist() == lacks_one.tolist()


@pytest.mark.parametrize("universe", ["total", "household"])
def test_members_run_with_their_settings_in_either_universe(universe):
    ids, weights = ["net", "blend", "line", "ratio-correlation"], [2, 1, 1, 3]
    for smooth in (1, 3):
        results = run(
            methods=["mean", *ids],
            mean_of=ids,
            mean_weights=weights,
            smooth=smooth,
            universe=universe,
        )
        expected = naive_mean([results.final(id) for id in ids], weights)
        np.testing.assert_allclose(results.final("mean"), expected)


def test_the_control_applies_to_the_average_and_not_to_its_members():
    free = run(methods="mean,bureau", mean_of="net,line")
    controlled = run(mean_of="net,line", control="nation")
    factor = free.final("bureau").sum() / free.final("mean").sum()
    np.testing.assert_allclose(controlled.final("mean"), factor * free.final("mean"))


def test_a_change_to_a_users_function_is_followed():
    study, level = support.random_study(0), [100.0]
    mine = users_method("mine", lambda inputs, _: Estimate(np.full((5, 7), level[0])))
    settings = Settings.of(methods="mean", mean_of="mine,no-change")
    with registry.override_user_methods([mine]):
        before = engine.run(study, settings).final("mean")
        level[0] = 300.0
        np.testing.assert_allclose(engine.run(study, settings).final("mean"), before + 100)


@pytest.mark.parametrize("study", ["simulated", "simulated-current"])
def test_past_errors_are_those_of_the_same_average_out_of_sample(study):
    ids = ["blend", "net"]
    past = past_errors.past_errors_of(run(study, ["mean", *ids], mean_of=ids, mean_weights="3,1"))
    expected = naive_mean([past.ratios[id] for id in ids], [3, 1])
    np.testing.assert_allclose(past.ratios["mean"], expected)


def test_a_member_with_only_a_final_figure_is_not_flagged_and_leaves_the_years_between_empty():
    study, sparse = support.random_study(0), np.full((5, 7), np.nan)
    sparse[[0, -1]] = 100
    with registry.override_user_methods([users_method("mine", lambda *_: Estimate(sparse))]):
        settings = Settings.of(methods="mean", mean_of="mine,no-change")
        estimate = engine.run(study, settings).estimates["mean"]
    assert np.isfinite(estimate.path).tolist() == np.isfinite(sparse).tolist()
    assert not any("uses the other methods" in text for text in estimate.flags)


def test_warnings_carry_over_from_the_members():
    study = support.random_study(0)
    first, path = np.arange(7) == 0, np.ones((5, 7))
    members = [
        users_method("a", lambda *_: Estimate(path, {}, {"Odd": first}, ("A.",), np.full(7, 2003))),
        users_method(
            "b", lambda *_: Estimate(path, {}, {"Odd": first[::-1]}, (), 2002 + 9 * first)
        ),
    ]
    with registry.override_user_methods(members):
        settings = Settings.of(methods="mean", mean_of="a,b", mean_weights="2,1")
        estimate = engine.run(study, settings).estimates["mean"]
    assert np.flatnonzero(estimate.flags["Odd"]).tolist() == [0, 6]
    assert estimate.notes == ("The average is of “a” (66.7%) and “b” (33.3%).", "A.")
    assert estimate.extrapolated_after.tolist() == [2003] + [2002] * 6


def test_an_average_with_uploads_has_their_caution_and_no_past_errors():
    study = catalog.open_study(Settings.of(study="simulated"))
    table = pd.DataFrame(
        {"area": study.areas.codes, "year": study.inputs.target, "Ours": study.truth["population"]}
    )
    with pytest.warns(UserWarning, match="equals the census"):
        comparison = popcompare.compare("simulated", "mean", estimates=table, mean_of="ours,net")
    results = comparison.results
    assert "equals the census" in results.census_lookalike_cautions["mean"]
    assert any("no past errors" in note for note in results.notes())
    with pytest.raises(UserError, match="no past errors"):
        past_errors.past_errors_of(results)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mean_of": "net,nope"}, "Unknown method in mean_of “nope”"),
        ({"mean_of": "net,mean"}, "cannot include itself"),
        ({"mean_weights": "1,2,3"}, "2, not 3"),
        ({"mean_weights": "1,-2"}, "not negative"),
        ({"mean_weights": "0,0"}, "above zero"),
        ({"mean_weights": "1,nan"}, "a number for each"),
        ({"mean_weights": "a,b"}, "a number for each"),
        ({"mean_of": "net,county-share"}, "its method “County share” cannot run"),
    ],
)
def test_bad_input_is_refused_with_its_cause(settings, message):
    with pytest.raises(UserError, match=message):
        run(**settings)


def test_it_runs_by_default_only_once_it_is_set_up():
    study = catalog.open_study(Settings.of(study="simulated"))
    defaults = method_availability.default_methods(study)
    assert tuple(run(methods=None, control="state").methods) == defaults
    assert tuple(run(methods=None, mean_of=PAIR).methods) == ("mean", *defaults)
    assert list(run(methods="net", mean_of=PAIR).methods) == ["net"]


@pytest.mark.parametrize(
    ("study", "members", "kind"),
    [
        ("simulated", PAIR, "estimate"),
        ("simulated-towns", ["housing-unit", "county-share"], "estimate"),
        ("simulated-history", ["line", "expo"], "projection"),
    ],
)
def test_the_default_members_suit_the_study(study, members, kind):
    results = run(study)
    assert [member.id for member in results.methods["mean"].members] == members
    assert results.methods["mean"].kind == kind
    assert dict(results.settings.chosen)["mean_of"] == tuple(members)


def test_it_is_no_independent_source():
    assert "mean" not in disagreement.independent_sources(run(methods="mean,housing-unit"))


def test_the_usual_pair_at_the_real_censuses(real):
    censuses = across_censuses.results_at_each_census(run("us-2020", mean_of=PAIR))
    scores = {across_censuses.census_year(r): r.overall("mape")["mean"] for r in censuses}
    assert (round(scores[2010], 2), round(scores[2020], 2)) == (3.93, 3.61)
