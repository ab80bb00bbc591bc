"""An average of methods, through the library and in figures of that one method."""

import pytest

import popcompare
from components import figures
from core.errors import UserError
from tests import support


def test_members_may_be_named_by_their_labels():
    results = popcompare.compare("simulated", "mean", mean_of=["Net migration", "Linear"]).results
    assert [member.id for member in results.methods["mean"].members] == ["net", "line"]


def test_a_map_names_the_members_and_their_settings():
    made = figures.make("map", support.view("study=simulated&methods=mean&smooth=3"))
    assert "“Multiregional” (50%) and “Housing unit” (50%)" in made.note
    assert "Smooth the IRS rates" in made.source


def test_a_figure_is_refused_once_a_members_function_has_changed():
    growth = [1.0]
    popcompare.register_method("mine", lambda inputs: growth[0] * inputs.at_launch("population"))
    try:
        comparison = popcompare.compare("simulated", "mean", mean_of="mine,net")
        growth[0] = 1.1
        with pytest.raises(UserError, match="no longer gives"):
            comparison.figure("across-censuses")
    finally:
        popcompare.unregister_method("mine")


def test_a_function_may_still_be_called_mean():
    popcompare.register_method("mean", lambda inputs: inputs.at_launch("population"))
    try:
        results = popcompare.compare("simulated", "mean,no-change").results
    finally:
        popcompare.unregister_method("mean")
    assert results.final("mean") == pytest.approx(results.final("no-change"))
