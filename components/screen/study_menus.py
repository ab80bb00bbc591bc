"""The two menus that choose a study: one for its areas and one for its period.

The value of every entry in either is a study's id, so the address holds only `study`.
"""

from collections.abc import Sequence
from typing import Any

from dash.development.base_component import Component

from components.screen.controls import control
from components.view import View
from core.settings import STUDY
from core.studies import catalog
from core.studies.definition import Definition


def study_menus(view: View, clears: Sequence[str]) -> list[Component | None]:
    """Return the menu of areas and, if those have several periods, the menu of periods."""
    id, families = view.study.about.id, _studies_by_areas()
    current = catalog.definitions().get(id)
    shared: dict[str, Any] = {
        "value": id,
        "clears": clears,
        "description": None,
        "comboboxProps": {"width": 280, "position": "bottom-start"},
    }
    options = _area_options(view, families, current)
    areas = control(view, STUDY, options, label="Areas", className="areas", **shared)
    family = families[current.areas or current.label] if current else []
    if len(family) < 2:
        return [areas, None]
    periods = {d.id: _entry(d.period, not d.missing()) for d in sorted(family, key=_newest_first)}
    period = control(
        view, STUDY, periods, place="period", label="Period", className="period", **shared
    )
    return [areas, period]


def _studies_by_areas() -> dict[str, list[Definition]]:
    families: dict[str, list[Definition]] = {}
    for definition in catalog.definitions().values():
        families.setdefault(definition.areas or definition.label, []).append(definition)
    return families


def _newest_first(definition: Definition) -> list[int]:
    return [-int(word) for word in definition.period.split() if word.isdigit()]


def _entry(label: str, has_files: bool) -> str:
    return label if has_files else f"{label} (not downloaded)"


def _area_options(
    view: View, families: dict[str, list[Definition]], current: Definition | None
) -> list[dict[str, Any]]:
    """Return the real areas, the user's studies, and last the simulations, each as a group."""
    real: dict[str, str] = {}
    simulated: dict[str, str] = {}
    has_real_data = False
    for areas, family in families.items():
        study = _nearest_study(family, current)
        has_files = not study.missing()
        (simulated if study.is_simulated else real)[study.id] = _entry(areas, has_files)
        has_real_data |= has_files and not study.is_simulated
    if has_real_data and not (current and current.is_simulated):
        simulated = dict.fromkeys(list(simulated)[:1], "Simulated data")
    labels = {view.study.about.id: view.study.about.label} | catalog.public_study_labels()
    built_in = catalog.definitions()
    own = {id: label for id, label in labels.items() if id not in built_in}
    groups = {"Census data": real, "Your studies": own, "For practice": simulated}
    return [
        {"group": title, "items": [{"value": id, "label": label} for id, label in group.items()]}
        for title, group in groups.items()
        if group
    ]


def _nearest_study(family: list[Definition], current: Definition | None) -> Definition:
    """Return the study that a change of areas leads to: of the same period, if it has its files."""
    if current and current in family:
        return current
    period = current.period if current and current.is_simulated == family[0].is_simulated else None
    return min(family, key=lambda study: (bool(study.missing()), study.period != period))
