"""Flags and tallies in sentences."""

from components import figures
from core.methods.irs_years import FILLED_IN
from tests import support


def test_a_filled_in_irs_year_is_named(real):
    results = support.results("study=us-2020&state=VA")
    [note] = [note for note in results.flag_notes() if FILLED_IN in note]
    assert "Missing: 2013-14" in note
    albemarle = results.study.areas.position["51003"]
    assert f"{FILLED_IN}. Missing: 2013-14." in results.flags_of(albemarle)


def test_one_figure_agrees_or_differs(real_places):
    made = figures.make("paper-smith-cody-9-places", support.view("study=us-2010"))
    assert "1 agrees and 1 differs" in made.subtitle
