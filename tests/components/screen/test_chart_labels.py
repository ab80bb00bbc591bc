"""Labels and tooltips of charts on the screen."""

import pytest

from components import chart_layout, figures
from components.printing.maps import em_width
from components.screen import charts
from tests import support


@pytest.mark.parametrize("text", ["Census Bureau", "WMAPE 2020", "10.84  No change", "Blend"])
def test_a_line_s_name_has_room(text):
    room = charts._margin_for([chart_layout.EndLabel(text, 0, 0, 0)])
    assert room >= charts.LEADER_PIXELS + 2 + 12 * em_width(text)


def test_a_row_of_bars_has_one_tooltip_that_names_it_once():
    chart = figures.make("sensitivity", support.view("study=simulated&methods=gross&state=RI"))
    drawn = charts.plotly_figure(chart)
    assert drawn["layout"]["hovermode"] == "y unified"
    assert all(text.startswith("<br>from ") for text in drawn["data"][0]["hovertext"])
