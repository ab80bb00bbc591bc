"""The incorporated cities and towns of the 50 states and DC, in three periods."""

from dataclasses import replace

from core.sources.loading import Tables
from core.sources.place_manifest import NEXT_ESTIMATES, NEXT_VINTAGE, place_permit_names
from core.studies.definition import Definition, register_definition
from core.studies.us import county_study, place_study
from core.studies.us.place_study import GAZETTEER_2000, GAZETTEER_2010, LATEST_VINTAGE, Period

VINTAGE_2009, VINTAGE_2019 = "sub-est2009-ip.csv", "sub-est2019_all.csv"
ANNEXATION = (
    "The base population and the census count use different years' boundaries, so people that a"
    " place gained or lost through annexation are part of every method's error."
)


def _define(period: Period, summary: str, order: int) -> None:
    register_definition(
        Definition(
            period.id,
            period.label,
            summary,
            order,
            build=lambda tables, settings: place_study.build(period, tables),
            required=period.required,
            areas="US cities and towns",
            period=f"{period.launch} to {period.target:.0f}",
            optional=period.optional,
            on_request=True,
        )
    )


_define(
    Period(
        "places-2020",
        "US cities and towns, 2010 to 2020",
        2010,
        2020,
        launch_vintage=VINTAGE_2019,
        counted_units=GAZETTEER_2010,
        counties="co-est2020-alldata.csv",
        boundaries="cb_2020_us_county_20m.zip",
        permit_years=range(2009, 2020),
        benchmark=(LATEST_VINTAGE, "base"),
        count_label="the revised 2020 census",
        earlier=VINTAGE_2009,
        notes=(
            "The benchmark is the Bureau's April 2020 estimates base: the census as it has since"
            " been revised, on later boundaries. Nationally, its median distance from the published"
            " count is 0.25%, and 690 places differ by over 5%.",
            ANNEXATION,
        ),
    ),
    "Incorporated places, estimated from the 2010 census and scored against the revised 2020 one.",
    11,
)
_define(
    Period(
        "places-2010",
        "US cities and towns, 2000 to 2010",
        2000,
        2010,
        launch_vintage=VINTAGE_2009,
        counted_units=GAZETTEER_2000,
        counties="co-est2010-alldata.csv",
        boundaries="gz_2010_us_050_00_20m.zip",
        permit_years=range(2000, 2010),
        benchmark=(VINTAGE_2019, "count"),
        notes=(
            "Permits start with 2000, so that year's apartment permits are also used for 1999.",
            ANNEXATION,
        ),
    ),
    "Incorporated places, estimated from the 2000 census and scored against the 2010 census.",
    12,
)

CURRENT = Period(
    "places-current",
    "US cities and towns, 2020 to 2024",
    2020,
    2024 + county_study.JULY,
    launch_vintage=LATEST_VINTAGE,
    counted_units=GAZETTEER_2010,
    counties="co-est2025-alldata.csv",
    boundaries="cb_2024_us_county_20m.zip",
    permit_years=range(2019, 2025),
    earlier=VINTAGE_2019,
    notes=("No file gives a place's housing units in 2020, so persons per unit are from 2010.",),
)


def _newest_period(tables: Tables) -> Period:
    """Return the current period, a year longer if the tables hold the Bureau's next vintage."""
    if NEXT_ESTIMATES not in tables:
        return CURRENT
    has_permits = all(name in tables for name in place_permit_names(NEXT_VINTAGE))
    return replace(
        CURRENT,
        label=f"US cities and towns, 2020 to {NEXT_VINTAGE}",
        target=NEXT_VINTAGE + county_study.JULY,
        launch_vintage=NEXT_ESTIMATES,
        permit_years=range(2019, NEXT_VINTAGE + 1) if has_permits else CURRENT.permit_years,
    )


register_definition(
    Definition(
        CURRENT.id,
        "US cities and towns since 2020",
        "Incorporated places, from the 2020 census to the Bureau's latest estimates of them.",
        13,
        build=lambda tables, settings: place_study.build(_newest_period(tables), tables),
        required=CURRENT.required,
        areas="US cities and towns",
        period="Since 2020",
        optional=(*CURRENT.optional, NEXT_ESTIMATES, *place_permit_names(NEXT_VINTAGE)),
        on_request=True,
    )
)
