"""A user's series of estimates, brought to the target date."""

import numpy as np

from core.arrays import Array, Mask
from core.studies.study import Series, date_label

MONTHS_CARRIED, MONTHS_TAKEN_BACK = 15, 3


def months_after(time: float, target: float) -> int:
    """Return the whole months by which `time` follows the target; negative if it is earlier."""
    return round((time - target) * 12)


def within_reach(time: float, target: float) -> bool:
    """Return whether an estimate for `time` is near enough to be moved to the target."""
    return -MONTHS_CARRIED <= months_after(time, target) <= MONTHS_TAKEN_BACK


def why_not_in_time(time: float, launch: float, target: float) -> str:
    """The reason why a figure of this date plays no part, or nothing."""
    if months_after(time, target) > MONTHS_TAKEN_BACK:
        return f"dated after {date_label(target)}"
    return f"dated {date_label(launch)} or before" if time <= launch else ""


def reaches_target(series: Series, target: float) -> Mask:
    """Return the areas that have an estimate near enough to the target."""
    near = np.array([within_reach(time, target) for time in series.times])
    return np.isfinite(series.values[near]).any(axis=0)


def at_target(series: Series, launch: float, counted: Array, target: float) -> Array:
    """Return the estimates at the target, interpolated or extrapolated; NaN if none is near it."""
    rows = zip(series.times.tolist(), series.values, strict=True)
    from_launch = Series.of({launch: counted} | {time: row for time, row in rows if time > launch})
    return np.where(reaches_target(series, target), from_launch.extended(target), np.nan)


def estimates_by_date(series: Series, times: Array, counted: Array) -> Array:
    """Return a row for each time. Those between the launch and an area's first date are NaN."""
    by_date = np.array([series.extended(time) for time in times])
    by_date[-1] = at_target(series, times[0], counted, times[-1])
    by_date[0] = counted
    return np.where(np.isnan(by_date[-1]), np.nan, by_date)


def notes(label: str, series: Series, launch: float, target: float) -> list[str]:
    """Return sentences on how the estimates were moved to the target date."""
    before, after = series.dates_around(target)
    moved = reaches_target(series, target) & (before != target)
    carried, back, when = moved & np.isinf(after), moved & np.isfinite(after), date_label(target)
    sentences = []
    if carried.any():
        has_rate = np.isfinite(series.date_before(series.last)[carried]).any()
        rate = "its latest rate" if has_rate else f"its rate since {date_label(launch)}"
        last_dates = _describe_dates(before[carried])
        sentences.append(f"“{label}” is carried forward from {last_dates} to {when}, at {rate}.")
    if shocks := int((carried & series.ends_in_a_shock).sum()):
        sentences.append(
            f"In {shocks:,} of its areas, the last figure of “{label}” jumped, so the earlier rate"
            " is used instead."
        )
    if back.any():
        earlier = before[back][np.isfinite(before[back])]
        later_dates = _describe_dates(after[back])
        how = f"taken back from {later_dates} to {when}, at its rate since the starting census"
        if len(earlier):
            how = f"interpolated to {when} between {_describe_dates(earlier)} and {later_dates}"
        sentences.append(
            f"“{label}” is {how}. Caution: a figure dated after the estimate date may draw on"
            " what was not known by then."
        )
    return sentences


def _describe_dates(times: Array) -> str:
    first, last = date_label(times.min()), date_label(times.max())
    return first if first == last else f"dates from {first} to {last}"
