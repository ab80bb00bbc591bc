"""Time and memory on simulated studies up to the size of the nation's census tracts."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.harness import median_ms
from core.evaluation import measures
from core.methods import registry
from core.settings import Settings
from core.studies.definitions import simulated
from core.studies.simulation import places, simulated_study, towns
from core.studies.study import About, Study

SIZES = (3_000, 30_000, 85_000)
METHODS = ("net", "gross", "multiregional", "housing-unit", "irs-ratio", "composite")


def study_of(size: int) -> Study:
    counties = places.real_counties()
    made = towns.subdivide(
        counties, np.arange(len(counties.areas)) < size, size, np.random.default_rng(0)
    )
    about = About(
        "growth", "Simulated tracts", simulated_study.SOURCE, "tract", "tracts", simulated=True
    )
    return simulated_study.simulate(
        about, made, simulated.tax_record_faults(Settings.of(suppression=0)), 0, with_agency=False
    )


def run_everything(study: Study) -> None:
    """From bare inputs: gaps filled, rates made, methods run, and every measure taken."""
    inputs = replace(study.inputs)
    finals = {id: registry.methods()[id].run(inputs, Settings()).final for id in METHODS}
    count = study.truth["population"]
    usable = np.isfinite(list(finals.values())).all(axis=0) & (count > 0)
    measures.scores(finals, count, {"all": np.flatnonzero(usable)})


def run() -> None:
    print(
        f"\n{'Simulated areas':>15}{'flows':>12}{'ms':>8}{'MB':>8}{'ns each':>10}{'bytes each':>12}"
    )
    for size in SIZES:
        study = study_of(size)
        flows = sum(year.nnz for year in study.inputs.flows.values())
        took = median_ms(partial(run_everything, study), 3)
        tracemalloc.start()
        run_everything(study)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        work = len(study.areas) * len(study.inputs.steps) + flows
        each = f"{1e6 * took / work:>10.0f}{peak / work:>12.0f}"
        print(f"{len(study.areas):>15,}{flows:>12,}{took:>8.0f}{peak / 1e6:>8.0f}{each}")
    print("  each: per area-year or flow. Every flow is named, so flows grow with areas.")
