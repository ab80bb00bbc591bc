"""The methods that a study offers, labeled and explained for that study."""

from collections.abc import Mapping
from dataclasses import replace

from core.methods import combination, registry
from core.methods.own_estimates import own_methods
from core.methods.registry import Method
from core.settings import Settings
from core.studies import catalog
from core.studies.kinds import PLACES
from core.studies.office import Office
from core.studies.study import Study

REVERSE_TEST = "(reverse test)"
INVENTED_ESTIMATE = (
    "A simulated official estimate: the last census, plus births, minus deaths, plus migration"
    " that is measured with a persistent error in each area."
)
BUREAU_FOR_PLACES = (
    "The Census Bureau's own estimate, published before the census count was known. It divides"
    " each county's estimate among its places based on their housing units, and adds group"
    " quarters."
)


def methods_for(study: Study) -> Mapping[str, Method]:
    """Return the registered methods and the study's uploaded estimates, by id.

    A method that learns from a later census is labeled as a reverse test.
    """
    definition = catalog.definitions().get(study.about.id)
    in_reverse = bool(definition and definition.learns_in_reverse)  # it changes as files arrive

    def list_methods() -> dict[str, Method]:
        methods = registry.methods()
        if in_reverse:
            methods |= {id: as_reverse_test(m) for id, m in methods.items() if m.learning}
        if study.inputs.kind == PLACES and definition:
            methods["bureau"] = replace(methods["bureau"], explanation=BUREAU_FOR_PLACES)
        if study.about.simulated:
            methods = {
                id: _describe_for_simulation(m, study.about.office) for id, m in methods.items()
            }
        # Uploads called "Mean" had that id before the built-in average did, so they keep it.
        taken = {
            id: m for id, m in methods.items() if not (m.combination and registry.is_built_in(m))
        }
        return methods | own_methods(study.inputs, taken)

    return study.inputs.derived(("methods", in_reverse, registry.user_methods()), list_methods)


def as_reverse_test(method: Method) -> Method:
    """Return the method with a label that says it learned from a later census."""
    return replace(method, label=f"{plain_label(method.label)} {REVERSE_TEST}")


def plain_label(label: str) -> str:
    """Return a method's label without the mark of a reverse test, to use across censuses."""
    return label.removesuffix(f" {REVERSE_TEST}")


def configured_method(method: Method, study: Study, settings: Settings) -> Method:
    """Return a combination with the members that the settings choose, and any other method as is.

    It is labeled as a reverse test if a member is. Wrong members or weights raise a UserError.
    """
    if method.combination is None or method.members:
        return method
    method = combination.with_members(method, methods_for(study), study.inputs, settings)
    if any(member.label.endswith(REVERSE_TEST) for member in method.members):
        return replace(method, label=f"{method.label} {REVERSE_TEST}")
    return method


def blend_description(office: Office) -> str:
    """Return a description of the blend, to follow a subject such as "It" or "The blend"."""
    return (
        f"starts from {office.name}'s estimate, and moves it part of the way toward other methods."
        f" The weights are fitted to another census. The result adds up to {office.short_name}'s"
        " total for all the areas."
    )


def _describe_for_simulation(method: Method, office: Office) -> Method:
    """Return the method with `office` in place of the Census Bureau in its label and texts."""
    if not registry.is_built_in(method):
        return method
    if method.id == "bureau":
        # Its errors are as large as they were made, so by default it is not ranked with the rest.
        return replace(
            method,
            label=office.label,
            explanation=INVENTED_ESTIMATE,
            formula="As simulated.",
            default=False,
        )
    if method.id == "blend":
        return replace(
            method,
            explanation=f"It {blend_description(office)}",
            formula=f"log P = log B + Σ weight · gap, where B is {office.short_name}'s estimate\n"
            "gap = log(method / B), minus its median over all areas\n"
            "The weights are a robust fit of log(count / B) on the gaps, in another decade.",
            assumes=f"Methods that corrected {office.short_name}'s errors in one decade will do so"
            " in the next.",
        )
    return method
