"""The Methods page: each method's formula and assumptions, from its declaration."""

from dash import dcc, html
from dash.development.base_component import Component

from components.screen import links
from components.screen.toolbar import KINDS, Controls
from components.text.formulas import TYPESET
from components.view import METHOD, View
from core import method_availability, offered_methods
from core.evaluation.measures import MEASURES
from core.methods.registry import Method, is_built_in
from core.studies.variables import label_of
from pages import Block, Page, Topic, heading, register


def introduction(view: View) -> Component:
    return heading(
        "How each method works",
        "Every method starts from one census and is scored on the next, which it never sees."
        " Estimates use records up to the estimate date. Projections use no data after the"
        " starting census.",
    )


def _formula(method: Method, simulated: bool) -> Component:
    """Return the formula, typeset by Dash's MathJax. A screen reader hears the plain text first."""
    is_invented = simulated and method.id == "bureau"
    if method.id not in TYPESET or is_invented or not is_built_in(method):
        return html.Pre(method.formula)
    # Markdown sets an equation apart only if its dollar signs have lines of their own.
    text = "\n\n".join(TYPESET[method.id]).replace("$$", "\n$$\n")
    return html.Div(
        dcc.Markdown(text, mathjax=True),
        className="formula",
        role="group",
        **{"aria-label": method.formula},
    )


def _method_card(method: Method, view: View) -> Component:
    reason = method_availability.why_unavailable(method, view.study, view.selection)
    facts = {
        "Assumptions": method.assumes,
        "Needs": "; ".join(map(label_of, method.needs)),
        "Settings": ", ".join(setting.key for setting in method.settings),
    }
    return html.Section(
        [
            html.H3(
                [
                    links.dot(method.color),
                    method.label,
                    html.Span(method.id, className="badge plain"),
                ]
            ),
            html.P(method.explanation),
            _formula(method, view.study.about.simulated),
            *(html.P([html.Strong(f"{name}. "), text]) for name, text in facts.items() if text),
            html.P(f"Unavailable in this study: {reason}.", className="notice") if reason else None,
        ],
        className="card prose",
    )


def _method_in_focus(view: View) -> Method:
    offered = offered_methods.methods_for(view.study)
    return offered.get(view[METHOD]) or next(iter(offered.values()))


def _method_list(view: View) -> Component:
    """Return the links that choose a method, grouped by kind."""
    current, parts = _method_in_focus(view).id, []
    for kind, title in KINDS.items():
        options = {
            id: [links.dot(method.color), method.label]
            for id, method in offered_methods.methods_for(view.study).items()
            if method.kind == kind
        }
        if options:
            parts += [html.H2(title), links.tabs(view, title, METHOD.key, options, current)]
    return html.Div(parts, className="method-list")


def descriptions(view: View) -> Component:
    """Return the card of the chosen method."""
    return _method_card(_method_in_focus(view), view)


def measures(view: View) -> Component:
    """Return the card that explains each measure of error."""
    items = [
        html.Li([html.Strong(f"{m.short.rstrip('.')}. "), m.explanation]) for m in MEASURES.values()
    ]
    text = (
        "Percent error is 100 × (estimate − count) / count. An area with a count of zero has no"
        " percent error. Methods are compared on the areas that they all cover."
    )
    return html.Section([html.H2("Measures"), html.P(text), html.Ul(items)], className="card prose")


register(
    Page(
        "/methods",
        "Methods",
        order=95,
        section="learn",
        controls=Controls(methods=(), filters=False, search=False),
        blocks=(Block(introduction), Block(_method_list, "narrow"), Block(descriptions, "wide")),
        topics=(Topic("measures", "Measures of error", (Block(measures),)),),
    )
)
