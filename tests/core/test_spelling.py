"""Keys take both US and British spellings, and errors show the US one."""

import numpy as np
import pytest

import popcompare
from core.errors import UserError
from core.methods import registry
from core.settings import Settings
from core.spelling import us_spelling
from core.studies.variables import VARIABLES
from core.uploads.indicators.variable_names import variable_of


@pytest.mark.parametrize(
    ("us", "british"),
    [
        ("palette=gray", "palette=grey"),
        ("palette=Color", "palette=colour"),
        ("predictors=licenses,enrollment,licences", "predictors=licences,enrolment"),
    ],
)
def test_a_setting_takes_both_spellings(us, british):
    assert Settings.from_query(us) == Settings.from_query(british)


@pytest.mark.parametrize(
    ("query", "valid"), [("palette=sepia", "color, gray"), ("predictors=x", "voters, licenses")]
)
def test_an_error_lists_us_spellings(query, valid):
    with pytest.raises(UserError, match=valid):
        Settings.from_query(query)


def test_a_file_may_name_any_variable_in_us_spelling():
    assert [variable_of(us_spelling(name)) for name in VARIABLES] == list(VARIABLES)


def test_a_method_of_your_own_takes_both_spellings():
    def by_kindergarten(inputs):
        assert inputs.has("enrollment_k")
        np.testing.assert_array_equal(inputs.by_date("enrollment_k"), inputs.by_date("enrolment_k"))
        return inputs.at_launch("population")

    popcompare.register_method("spelling", by_kindergarten, needs="enrollment_k")
    try:
        assert registry.methods()["spelling"].needs == ("enrolment_k",)
        assert "spelling" in popcompare.compare("simulated-towns", methods=["spelling"]).methods
    finally:
        popcompare.unregister_method("spelling")
