"""The methods that a study offers, labeled and explained for that study."""

from collections.abc import Mapping
from dataclasses import replace

from core.methods import registry
from core.methods.own_estimates import own_methods
from core.methods.registry import Method
from core.studies import catalog
from core.studies.place_marks import are_places
from core.studies.study import Study

INVENTED_ESTIMATE = (
    "An invented official estimate: the last census, plus births, less deaths, plus migration that"
    " is measured with a lasting error in each area."
)
BUREAU_FOR_PLACES = (
    "The Census Bureau's own estimate, published before it knew the count. It shares each county's"
    " estimate among its places by their housing units, and adds group quarters."
)


def methods_for(study: Study) -> Mapping[str, Method]:
    """The built-in methods and the study's own. One that learns from a later census says so."""

    def listed() -> dict[str, Method]:
        definition, found = catalog.definitions().get(study.about.id), registry.methods()
        if definition and definition.learns_in_reverse:
            found |= {
                id: replace(m, label=f"{m.label} (reverse test)")
                for id, m in found.items()
                if m.learning
            }
        if are_places(study.inputs):
            found["bureau"] = replace(found["bureau"], explanation=BUREAU_FOR_PLACES)
        if study.about.simulated:
            found = {id: _in_a_simulation(method, study) for id, method in found.items()}
        return found | own_methods(study.inputs, found)

    return study.inputs.derived(("methods", registry.users()), listed)


def _in_a_simulation(method: Method, study: Study) -> Method:
    worded = study.about.worded
    if method.id == "bureau":
        # Its errors are as large as they were made, so by default it is not ranked with the rest.
        method = replace(
            method, explanation=INVENTED_ESTIMATE, formula="As simulated.", default=False
        )
    return replace(
        method,
        label=worded(method.label),
        explanation=worded(method.explanation),
        formula=worded(method.formula),
        assumes=worded(method.assumes),
    )
