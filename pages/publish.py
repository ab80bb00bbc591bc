"""The Publish page: five steps from the choice of methods to an office's own estimates."""

import contextlib
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.figures import publishing
from components.screen import cards, links, publish_readiness, publish_steps
from components.view import View
from core.errors import UserError
from core.evaluation.filters import STATE
from core.publishing.ledger import LedgerError
from core.publishing.publication import Publication
from core.publishing.recipe import CURRENT_STUDY
from core.settings import METHODS, Setting
from core.view_settings.publish_page import STEP
from core.view_settings.publishing import CORRECTIONS, COUNTY_TOTALS
from pages import Block, Page, heading, register


def _publication(view: View) -> Publication | None:
    """Return the estimates, or None while they are refused or would wait for a build."""
    return None if publish_readiness.unbuilt_studies(view) else publish_steps.try_publishing(view)


def _current_step(view: View) -> str:
    """Return the step asked for, or the first while there is no state to publish."""
    step = view[STEP]
    if publish_readiness.unbuilt_studies(view) or publish_steps.nearest_working_view(view):
        return step
    return STEP.default


def _changes_to_open(step: str, view: View) -> dict[str, str]:
    """Return the address changes that open a step. They name a state that an area only implied."""
    publication = None if view[STATE] else _publication(view)
    return {STEP.key: step} | ({STATE.key: publication.state} if publication else {})


def _summaries(publication: Publication) -> dict[str, str]:
    """Return a few words on where each step stands."""
    office = publication.figures.study.about.office.short_label
    sources = {"own": "Your total", "official": f"{office}'s total", "counties": "County totals"}
    rows, concerns = len(publication.recipe.corrections), len(publication.review)
    return {
        "choose": f"{publication.state_name}, {publication.year}",
        "control": sources.get(publication.controlled.state_source, "No state total"),
        "correct": f"{rows or 'No'} correction{'' if rows == 1 else 's'}",
        "review": f"{concerns} to review" if concerns else "Nothing stands out",
        "publish": "Files and report",
    }


def introduction(view: View) -> Component:
    """Return the title, which gives the state's figure once there is one, and the steps."""
    title = "Publish your office's estimates"
    text = "Choose methods, control to a total, add what you know, review, and publish."
    summaries = {}
    if publication := _publication(view):
        summaries, change = _summaries(publication), publication.table["percent_change"].iloc[0]
        title = f"{publication.state_name}: {publication.total:,} on {publication.date_label}"
        text = (
            f"Your {'simulated ' if publication.simulated else ''}estimate is {abs(change):.1f}%"
            f" {'below' if change < 0 else 'above'} the census base of {publication.base_label}."
        )
    current = _current_step(view)
    steps = [
        links.link(
            view,
            [html.Strong(f"{number}. {label}"), html.Span(summaries.get(step, "\xa0"))],
            _changes_to_open(step, view),
            **{"aria-current": "step" if step == current else "false"},
        )
        for number, (step, label) in enumerate(STEP.choices.items(), 1)
    ]
    opener = publish_steps.file_button("Open a recipe", "recipe-file", ".json")
    navigation = html.Nav(steps, className="publish-steps", **{"aria-label": "Steps"})
    return html.Div([heading(title, text, opener), navigation])


def _refusal(view: View, error: UserError) -> Component | None:
    """Return the reason why the recipe cannot be published, with the way to mend it."""
    if isinstance(error, LedgerError) and publish_steps.try_publishing(
        view.with_settings(corrections=None)
    ):
        mend = links.link(view, "Go to the ledger", {STEP.key: "correct"}, className="button")
        return cards.problem_card(str(error), *([] if view[STEP] == "correct" else [mend]))
    with contextlib.suppress(UserError):
        if not view[STATE] and len(view.study.areas.state_names) > 1:
            return None  # the first step asks for one
    # No control shows these, so each gets a chip that clears it.
    hidden: list[Setting[Any]] = [METHODS, CORRECTIONS, COUNTY_TOTALS]
    removals = [
        links.link(view, f"{setting.label} ✕", {setting.key: ""}, className="chip")
        for setting in hidden
        if view[setting]
    ]
    return cards.problem_card(str(error), *removals)


def cautions(view: View) -> Component | None:
    """Return what to know before publishing: a refusal, or the recipe's cautions."""
    if publish_readiness.unbuilt_studies(view):
        return None
    try:
        publication = publishing.publication_of(view)
    except UserError as error:
        return _refusal(view, error)
    texts: list[object] = [*publishing.cautions_on_figures(publication)]
    if publication.simulated:
        invented = "The people, their moves and their records are not real. "
        real_data = links.fresh_link("Get the real data", "/data", "")
        texts.insert(0, [html.Strong("Simulated data. "), invented, real_data])
    return html.Div([html.P(text, className="notice") for text in texts]) if texts else None


def step_in_view(view: View) -> Component | None:
    """Return the current step, unless its studies are still being built."""
    if publish_readiness.unbuilt_studies(view):
        return None
    step = _current_step(view)
    return html.Div(publish_steps.STEPS[step](view), id=f"step-{step}", className="publish-step")


def next_step(view: View) -> Component | None:
    """Return the button that leads to the next step."""
    steps = list(STEP.choices)
    later = steps[steps.index(view[STEP]) + 1 :]
    if not later or not _publication(view):
        return None
    label = f"Next: {STEP.choices[later[0]]}"
    return links.link(
        view, label, _changes_to_open(later[0], view), className="button primary publish-next"
    )


register(
    Page(
        "/publish",
        "Publish",
        order=100,
        under="/report",
        own_label="Publish estimates",
        selects=False,
        study=CURRENT_STUDY,
        blocks=(
            Block(introduction),
            Block(publish_readiness.progress_or_offer),
            Block(cautions),
            Block(step_in_view),
            Block(next_step),
        ),
    )
)
