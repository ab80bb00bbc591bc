"""Lists of the studies, methods and figures that the library offers."""

import pandas as pd

from core import method_availability, offered_methods
from core.settings import Settings
from core.studies import catalog
from core.studies.study import Study
from popcompare import _module_finder
from popcompare._compare import id_of


def studies() -> pd.DataFrame:
    """Return a row for each built-in or imported study, with whether its files are here."""
    built_in = catalog.definitions()
    rows = [(id, d.label, catalog.readiness(d)) for id, d in built_in.items()]
    rows += [
        (id, label, "Ready")
        for id, label in catalog.public_study_labels().items()
        if id not in built_in
    ]
    return pd.DataFrame(rows, columns=["study", "label", "status"])


def methods(study: str | Study | None = None) -> pd.DataFrame:
    """Return a row for each method, with its settings' keys and why it cannot run, if so."""
    chosen_study = catalog.open_study(Settings.of(study=id_of(study)))
    rows = [
        {
            "method": id,
            "label": method.label,
            "explanation": method.explanation,
            "settings": ", ".join(setting.key for setting in method.settings),
            "unavailable": method_availability.why_unavailable(method, chosen_study, Settings())
            or "",
        }
        for id, method in offered_methods.methods_for(chosen_study).items()
    ]
    return pd.DataFrame(rows)


def figures() -> list[str]:
    """Return the kinds of figure that `Comparison.figure` takes."""
    _module_finder.require("components")
    from components.figures import kinds

    return kinds()
