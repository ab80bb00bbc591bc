"""Settings, stored studies and the cache."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest

from core import engine
from core.errors import UserError
from core.methods import registry
from core.settings import Choice, Number, Settings, Switch, declared_settings
from core.storage import estimate_cache
from core.studies import catalog, stored_format
from tests import support


def test_every_setting_survives_a_url():
    values = {}
    for key, setting in declared_settings().items():
        if isinstance(setting, Choice):
            values[key] = list(setting.choices)[-1]
        elif isinstance(setting, Number | Switch):
            values[key] = setting.high if isinstance(setting, Number) else not setting.default
    settings = Settings.of(**values)
    assert Settings.from_query(settings.to_query()) == settings
    assert {key: settings[declared_settings()[key]] for key in values} == values


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("study=mars", "study “mars”. Valid values: us-2020, us-2010"),
        ("methods=net,magic", "method “magic”. Valid values: .*net, gross"),
        ("state=ZZ", "state “ZZ”. Valid values: AK, AL"),
        ("colour=red", "setting “colour”. Valid values: .*universe"),
        ("universe=all", "universe “all”. Valid values: total, household"),
        ("loss=nan", "“nan” is not valid for loss. Valid values: a number from 0 to 5"),
        ("seed=1.5", "seed. Valid values: a whole number"),
        ("foreign=maybe", "foreign. Valid values: true, false"),
        ("size=9..1", "size. Valid values: a range"),
        ("vintage=2009", "vintage is for us-2010, not for simulated"),
        ("state=RI&size=..5", "No county matches state=RI and size=..5"),
        (
            "study=simulated-towns&methods=bureau",
            "in simulated-towns: it needs official population estimates",
        ),
    ],
)
def test_a_bad_value_is_named_with_the_valid_ones(query, message):
    with pytest.raises(UserError, match=message):
        support.results(f"study=simulated&{query}")


def test_a_study_is_stored_whole_and_cannot_be_changed():
    study = support.results("study=simulated").study
    again = stored_format.from_bytes(stored_format.to_bytes(study))
    assert (again.fingerprint, again.about, again.shapes.fingerprint) == (
        study.fingerprint,
        study.about,
        study.shapes.fingerprint,
    )
    with pytest.raises(ValueError, match="read-only"):
        again.inputs.series["births"].values[0, 0] = 1


def test_the_simulation_follows_its_seed():
    build = catalog.definition_of("simulated").build
    stored = support.results("study=simulated").study
    assert build({}, Settings()).fingerprint == stored.fingerprint
    assert build({}, Settings.of(seed=2)).fingerprint != stored.fingerprint


@pytest.fixture
def counted(empty_home, monkeypatch):
    """The net method, and a list of the times that it really ran."""
    net, calls = registry.methods()["net"], []

    def run(inputs, settings):
        calls.append(settings)
        return net.run(inputs, settings)

    method = replace(net, run=run)
    monkeypatch.setitem(registry.built_in_methods(), "net", method)
    return method, calls


def test_the_cache_key_holds_the_inputs_and_only_the_methods_own_settings(counted):
    method, calls = counted
    study = support.random_study(0)
    first = engine.estimate(method, study, Settings())
    estimate_cache.clear_memory()
    other_truth = replace(study, truth={"population": study.truth["population"] * 2})
    again = engine.estimate(method, other_truth, Settings.of(loss=1, state="AA"))
    assert len(calls) == 1
    np.testing.assert_array_equal(first.path, again.path)
    engine.estimate(method, study, Settings.of(smooth=3))
    engine.estimate(method, support.random_study(1), Settings())
    assert len(calls) == 3


def test_another_process_finds_the_cached_estimate(counted):
    method, calls = counted
    subprocess.run(
        [*support.POPCOMPARE, "evaluate", "--methods", "net"], check=True, capture_output=True
    )
    assert engine.estimate(method, catalog.open_study(Settings()), Settings()).final.min() > 0
    assert not calls


def test_a_method_cannot_read_a_setting_that_it_did_not_declare(counted):
    with pytest.raises(KeyError, match="not declared"):
        engine.estimate(replace(counted[0], settings=()), support.random_study(0), Settings())


def test_an_interrupted_build_leaves_nothing(empty_home, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        catalog.open_study(Settings())
    assert [path for path in (empty_home / "built").iterdir() if path.suffix != ".lock"] == []
