"""What there is to choose from."""

import pandas as pd

from core import method_availability, offered_methods
from core.settings import Settings
from core.studies import catalog
from core.studies.study import Study
from popcompare import _module_finder
from popcompare._compare import id_of


def studies() -> pd.DataFrame:
    """The built-in studies and the imported ones, with whether their files are here."""
    built_in = catalog.definitions()
    rows = [(id, d.label, catalog.readiness(d)) for id, d in built_in.items()]
    rows += [
        (id, label, "Ready")
        for id, label in catalog.public_study_labels().items()
        if id not in built_in
    ]
    return pd.DataFrame(rows, columns=["study", "label", "status"])


def methods(study: str | Study | None = None) -> pd.DataFrame:
    """Every method, with the keys of its settings, and why it cannot run on the study if not."""
    opened = catalog.open_study(Settings.of(study=id_of(study)))
    rows = [
        {
            "method": id,
            "label": method.label,
            "explanation": method.explanation,
            "settings": ", ".join(setting.key for setting in method.settings),
            "unavailable": method_availability.why_unavailable(method, opened, Settings()) or "",
        }
        for id, method in offered_methods.methods_for(opened).items()
    ]
    return pd.DataFrame(rows)


def figures() -> list[str]:
    """The kinds that `Comparison.figure` takes."""
    _module_finder.require("components")
    from components.figures import kinds

    return kinds()
