"""The simulated county study: invented people in real county shapes. It needs no files."""

from core.settings import Number, Settings
from core.sources.loading import Tables
from core.studies.definition import Definition, register_definition
from core.studies.simulation import places, simulated_study
from core.studies.simulation.tax_records import TaxRecordFaults
from core.studies.study import About, Study

LABEL = "Simulated counties"

# fmt: off
SEED = Number("seed", "Random seed", 1, 0, 1_000_000, whole=True, scope="study", built_in=True)
COVERAGE = Number(
    "coverage", "IRS coverage (%)", 82, 30, 100, scope="study",
    help="The share of people who are on a tax return, in the median county.", built_in=True)
UNEVENNESS = Number(
    "unevenness", "Unevenness of coverage (%)", 35, 0, 100, 5, scope="study",
    help="How much the share that is missed varies from county to county.", built_in=True)
NOISE = Number(
    "noise", "Noise in each flow (%)", 10, 0, 100, 5, scope="study",
    help="Random error in each county-to-county flow, drawn again each year.", built_in=True)
SUPPRESSION = Number(
    "suppression", "Returns needed to list a flow", 10, 0, 1000, 5, scope="study",
    help="Smaller flows appear only in the totals. The IRS requires 10, or 20 since 2013-14.",
    built_in=True)
# fmt: on
SETTINGS = (COVERAGE, UNEVENNESS, NOISE, SUPPRESSION, SEED)


def tax_record_faults(settings: Settings) -> TaxRecordFaults:
    """Return the flaws of the simulated tax records that the settings ask for."""
    coverage, unevenness, noise = (settings[s] / 100 for s in (COVERAGE, UNEVENNESS, NOISE))
    return TaxRecordFaults(coverage, unevenness, noise, settings[SUPPRESSION])


def build(tables: Tables, settings: Settings) -> Study:
    """Return the simulated county study for 2020 to 2030."""
    about = About("simulated", LABEL, simulated_study.SOURCE, simulated=True)
    return simulated_study.simulate(
        about, places.real_counties(), tax_record_faults(settings), int(settings[SEED])
    )


register_definition(
    Definition(
        "simulated",
        LABEL,
        "Ten years of simulated population on real county boundaries. It needs no files.",
        order=50,
        areas="Simulated counties",
        period="2020 to 2030",
        is_simulated=True,
        build=build,
        settings=SETTINGS,
    )
)
