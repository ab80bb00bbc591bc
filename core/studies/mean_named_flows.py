"""The mean of the named flows between areas, over the years in which each was measured."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from core.arrays import Mask
from core.studies.study import Inputs


def measured_destinations_and_origins(inputs: Inputs, year: int) -> tuple[Mask, Mask]:
    """Return the destinations whose arrivals were published that year, and their possible origins.

    An origin can be named though its own file is missing, since flows are read at the destination.
    """
    flows = inputs.flows[year]
    receives, sends = flows.sum(axis=1) > 0, flows.sum(axis=0) > 0
    if not (inputs.has("irs_in") and inputs.series["irs_in"].has(year)):
        return receives | sends, receives | sends
    destinations = receives | np.isfinite(inputs.series["irs_in"].row(year))
    origins = destinations | sends
    if inputs.has("irs_out"):
        origins |= np.isfinite(inputs.series["irs_out"].row(year))
    return destinations, origins


def mean_flows(inputs: Inputs, years: Sequence[int]) -> csr_array:
    """Return each flow's mean over the years in which both of its ends were measured.

    In such a year, a flow that the IRS does not name counts as zero.
    """
    total = sum((inputs.flows[year] for year in years[1:]), inputs.flows[years[0]]).tocoo()
    ends = [measured_destinations_and_origins(inputs, year) for year in years]
    measured = np.sum([to[total.row] & origin[total.col] for to, origin in ends], axis=0)
    return csr_array((total.data / np.maximum(measured, 1), (total.row, total.col)), total.shape)
