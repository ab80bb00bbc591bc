"""A user's estimates as methods."""

from core.methods import own_estimates, registry
from core.studies.variables import OWN_ESTIMATE
from tests import support


def test_each_gets_an_id_of_its_own_from_its_label():
    series = {OWN_ESTIMATE + label: {2001: [9]} for label in ("State series", "Net", "??")}
    inputs = support.inputs_of(population={2000: [8]}, **series)
    methods = own_estimates.own_methods(inputs, registry.built_in_methods())
    assert list(methods) == ["state-series", "my-net", "estimate"]
    assert all(map(own_estimates.is_own_estimate, methods.values()))
    assert not any(map(own_estimates.is_own_estimate, registry.built_in_methods().values()))
