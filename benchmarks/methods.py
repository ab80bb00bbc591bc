"""The engine, against pandas and against the bare arithmetic."""

import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.harness import median_ms, report
from core import engine, method_availability, offered_methods
from core.arrays import Array
from core.methods import registry
from core.settings import Settings
from core.storage import estimate_cache
from core.studies import catalog, input_gaps
from core.studies.study import Inputs, Study

_unused_keys = map(str, itertools.count())


def pandas_tables(inputs: Inputs) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """The baseline, too, gets whatever does not depend on the population ready-made."""
    irs, years = input_gaps.irs_totals(inputs), []
    for row, year in enumerate(irs.years):
        columns = {"filers": irs.filers, "arrivals": irs.arrivals, "departures": irs.departures}
        counties = pd.DataFrame({name: values[row] for name, values in columns.items()})
        counties["change"] = inputs.natural_and_foreign_change[row]
        named = inputs.flows[year].tocoo()
        flows = pd.DataFrame({"to": named.row, "origin": named.col, "flow": named.data})
        flows = flows[irs.covered[named.row] & irs.covered[named.col]]
        flows["rate"] = flows["flow"] / counties["filers"].to_numpy()[flows["origin"]]
        sums = (
            flows.assign(filers=counties["filers"].to_numpy()[flows["origin"]]).groupby("to").sum()
        )
        sums = sums.reindex(counties.index, fill_value=0)
        others = counties["filers"].sum() - counties["filers"] - sums["filers"]
        counties["rest_rate"] = (counties["arrivals"] - sums["flow"]).clip(lower=0) / others
        counties["leaving"] = (counties["departures"] / counties["filers"]).fillna(0)
        years.append((counties, flows[["to", "origin", "rate"]]))
    return years


def with_pandas(inputs: Inputs, years: list[tuple[pd.DataFrame, pd.DataFrame]]) -> Array:
    people = pd.Series(inputs.at_launch("population") - inputs.quarters[0])
    for counties, flows in years:
        base = (people + counties["change"] / 2).where(counties["filers"] > 0, 0).rename("base")
        merged = flows.merge(base, left_on="origin", right_index=True)
        merged["movers"] = merged["rate"] * merged["base"]
        named = merged.groupby("to")[["movers", "base"]].sum().reindex(base.index, fill_value=0)
        rest = counties["rest_rate"] * (base.sum() - base - named["base"])
        people += counties["change"] + named["movers"] + rest - counties["leaving"] * base
    return people.to_numpy() + inputs.quarters[-1]


def run(study_id: str, baseline_map_ms: float | None) -> None:
    study = catalog.open_study(Settings.of(study=study_id))
    new_configuration(study, baseline_map_ms)  # first, as its baseline has just been timed
    multiregional(study.inputs)


def multiregional(inputs: Inputs) -> None:
    method, defaults = registry.methods()["multiregional"], Settings()
    years, base = pandas_tables(inputs), inputs.at_launch("population")
    np.testing.assert_allclose(with_pandas(inputs, years), method.run(inputs, defaults).final)

    ours = median_ms(lambda: method.run(inputs, defaults), 200)
    report(
        "Multiregional, ten years, uncached",
        median_ms(lambda: with_pandas(inputs, years), 30),
        ours,
        "ms",
        10,
    )
    bare = median_ms(lambda: [flows @ base for flows in inputs.flows.values()], 200)
    first = median_ms(lambda: method.run(replace(inputs), defaults), 10)
    print(
        f"  {ours / bare:.1f} times ten bare sparse products ({bare:.2f} ms); {first:.0f} ms once"
        " per study, with its rates"
    )


def new_configuration_ms(study: Study) -> tuple[int, float]:
    """Return how many methods can run, and the time of them all and every measure, uncached."""
    offered = offered_methods.methods_for(study).items()
    usable = [
        id for id, m in offered if not method_availability.why_unavailable(m, study, Settings())
    ]
    smoothed = Settings.of(methods=usable, smooth=3)
    # A new key each time, so that no method finds anything in the cache.
    with mock.patch.object(estimate_cache, "estimate_key", side_effect=_unused_keys):
        return len(usable), median_ms(lambda: engine.run(study, smoothed).scores(), 20)


def new_configuration(study: Study, baseline_map_ms: float | None) -> None:
    count, took = new_configuration_ms(study)
    what = f"A new configuration: {count} methods, all measures"
    if baseline_map_ms:
        report(what, baseline_map_ms, took, "ms", 10)
    else:
        print(f"{what}: {took:.1f} ms")
