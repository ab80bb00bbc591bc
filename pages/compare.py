"""The Settings page: each setting's effect on error, and changed settings against pinned ones."""

from dash import html
from dash.development.base_component import Component

from components.figures import pinned_comparison, sensitivity
from components.screen import cards, links
from components.screen.census_offer import earlier_census_offer
from components.screen.controls import inline_control
from components.view import View
from core.analysis import across_censuses
from pages import Block, Page, figure_block, heading, register


def introduction(view: View) -> Component:
    """Return the heading, with the pinned configuration and the buttons that change it."""
    pin, current_query = (
        pinned_comparison.pinned_view(view),
        pinned_comparison.configuration(view).to_query(),
    )
    settings = pinned_comparison.configuration(pin).within("study", "method", "scoring").in_words()
    text = f"Pinned: {pin.study.about.label}, with {'; '.join(settings) or 'the default settings'}."
    if differs_from_pin(view):
        title = (
            pinned_comparison.describe_effect(view) or "What did this setting change, and where?"
        )
    else:
        title = "Which settings matter?"
        instructions = "Click a bar, or change a setting," if can_try(view) else "Change a setting"
        text += f" {instructions} to see where the estimates move."
    actions = [
        html.Button("Change a setting", className="button primary", **{"data-show": "settings"}),
        links.link(view, "Pin this configuration", {"pin": current_query}, className="button"),
        links.link(view, "Unpin", {"pin": ""}, className="button")
        if view[pinned_comparison.PIN]
        else None,
    ]
    return heading(title, text, html.Div(actions, className="row"))


def differs_from_pin(view: View) -> bool:
    return bool(pinned_comparison.describe_changed_settings(view))


def can_try(view: View) -> bool:
    """Whether the methods have settings to vary, and a census to score the variations on."""
    return bool(
        sensitivity.adjustable_methods(view)
        and across_censuses.results_at_each_census(view.results)
    )


def method_tabs(view: View) -> list[Component]:
    """Return the tabs that choose whose settings are varied, unless only one method has any."""
    methods = sensitivity.adjustable_methods(view)
    if len(methods) == 1:
        return []
    options = {id: [links.dot(view.color(id)), view.label(id)] for id in methods}
    current = sensitivity.varied_method(view)
    return [links.tabs(view, "Settings of", "method", {"": "All"} | options, current)]


def change_map(view: View) -> Component:
    """Return the map of changes from the pinned configuration, or of errors if nothing differs."""
    if differs_from_pin(view):
        tabs = links.method_tabs(view.with_settings(method=pinned_comparison.compared_method(view)))
        controls = [tabs, inline_control(view, pinned_comparison.CHANGE)]
        return cards.card("compare-map", view, controls)
    return cards.card("map", view.with_settings(show=None, beside=None), [links.method_tabs(view)])


register(
    Page(
        "/compare",
        "Settings",
        order=30,
        section="improve",
        blocks=(
            Block(introduction),
            figure_block("sensitivity", "half", method_tabs).when(can_try),
            Block(change_map, "half"),
            figure_block("compare-scores", "half").when(differs_from_pin),
            figure_block("compare-areas", "half").when(differs_from_pin),
            Block(earlier_census_offer),
        ),
    )
)
