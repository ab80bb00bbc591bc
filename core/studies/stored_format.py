"""A study as bytes. The layout is in docs/architecture.md."""

import re
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from scipy.sparse import csr_array

from core.errors import UserError
from core.storage import packing
from core.studies import series_coverage
from core.studies.counties import Counties
from core.studies.geometry.shapes import Shapes
from core.studies.kinds import COUNTIES, KINDS
from core.studies.study import About, Areas, Inputs, Series, Study
from core.uploads import census_leaks

FORMAT_VERSION = 3
HELD_IN_FORMAT_1 = re.compile(r"Your .* end in [\d.]+; the last figure stands for later years\.")


def to_bytes(study: Study) -> bytes:
    """Return a study packed in the current format."""
    inputs = study.inputs
    header = {
        "format": FORMAT_VERSION,
        "about": asdict(study.about),
        "launch": inputs.launch,
        "target": inputs.target,
        "cautions": inputs.cautions,
        "kind": inputs.kind.id,
    }
    arrays = inputs.arrays() | {f"truth/{name}": values for name, values in study.truth.items()}
    if study.shapes:
        arrays |= {f"shapes/{name}": values for name, values in study.shapes.arrays().items()}
    return packing.pack(header, arrays)


def check_format(header: dict[str, Any]) -> None:
    """Raise `UserError` if the header is from a newer format than this program reads."""
    if header["format"] > FORMAT_VERSION:
        raise UserError(
            f"This was stored in format {header['format']} by a newer PopCompare; "
            f"this one reads format {FORMAT_VERSION}. Upgrade to open it."
        )


def series_in(arrays: dict[str, Any]) -> dict[str, Series]:
    """Return the series held in unpacked arrays, by name."""
    times = packing.arrays_under("times", arrays)
    return {
        name: Series(times[name], arrays[f"values/{name}"], arrays.get(f"spans/{name}"))
        for name in times
    }


def from_bytes(data: bytes) -> Study:
    """Return the study stored in `data`. Damaged bytes raise `packing.DamagedError`."""
    header, arrays = packing.unpack(data)
    check_format(header)
    under = partial(packing.arrays_under, arrays=arrays)
    areas = Areas(**under("areas"))
    size = (len(areas), len(areas))
    inputs = Inputs(
        areas,
        header["launch"],
        header["target"],
        series_in(arrays),
        {
            int(year): csr_array((data, arrays[f"indices/{year}"], arrays[f"indptr/{year}"]), size)
            for year, data in under("data").items()
        },
        under("marks"),
        _tuples(header["cautions"]),
        counties=_counties_in(under("counties"), len(areas)),
        kind=KINDS[header.get("kind", COUNTIES.id)],
    )
    about = About(**{key: _tuples(value) for key, value in header["about"].items()})
    shapes = under("shapes")
    study = Study(about, inputs, under("truth"), Shapes.from_arrays(shapes) if shapes else None)
    return _from_format_1(study) if header["format"] == 1 else study


def _counties_in(arrays: dict[str, Any], area_count: int) -> Counties | None:
    """Return the stored counties, or None: in formats 1 and 2 an area lies whole in its parent."""
    if not arrays:
        return None
    areas = Areas(**packing.arrays_under("areas", arrays))
    entries = arrays["data"], arrays["indices"], arrays["indptr"]
    parts = csr_array(entries, (area_count, len(areas)))
    return Counties(areas, parts, arrays["balance"], series_in(arrays))


def _from_format_1(study: Study) -> Study:
    """Migrate from format 1, whose inputs could hold the target count and had fewer cautions."""
    study = census_leaks.repair_stored_study(study)
    inputs = study.inputs
    kept = [caution for caution in inputs.cautions if not HELD_IN_FORMAT_1.fullmatch(caution[1])]
    cautions = dict.fromkeys([*kept, *series_coverage.cautions(inputs, inputs.series)])
    return replace(study, inputs=replace(inputs, cautions=tuple(cautions)))


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
