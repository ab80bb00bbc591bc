"""The Papers page: the four papers' tables beside ours."""

from urllib.parse import quote

from dash import html
from dash.development.base_component import Component

from components.figures.replication import PAPERS
from components.screen import cards, links
from components.view import METHOD, View, settings_from_query
from core.replication import migration_study
from core.replication.comparison import Paper, PaperTable
from core.studies import catalog
from core.view_settings.pages import REPLICATE
from pages import Block, Page, Topic, heading, register

SIMULATED = "study=simulated&methods=net,gross,multiregional"
LEADS = {
    "Take domestic migration from the Bureau's published figures": (
        "/",
        f"{migration_study.QUERY}&domestic=published",
    ),
    "Correct gross and multiregional arrivals for IRS coverage": (
        "/compare",
        f"{migration_study.QUERY}&correct_coverage=true&method=gross&pin={quote(migration_study.QUERY)}",
    ),
    "Simulate perfect IRS records": ("/", f"{SIMULATED}&coverage=100&noise=0&suppression=0"),
    "Simulate noisy flows alone": ("/", f"{SIMULATED}&unevenness=0&noise=50&suppression=0"),
    "Simulate heavy suppression": ("/", f"{SIMULATED}&suppression=100"),
    "Simulate uneven coverage alone": ("/", f"{SIMULATED}&noise=0&suppression=0"),
}


def introduction(view: View) -> Component:
    """Return the heading, with a tab for each paper."""
    paper = PAPERS[view[REPLICATE]]
    tabs = links.tabs(view, "Paper", REPLICATE.key, REPLICATE.choices, paper.id)
    text = f"{paper.reading} Click a row to open its configuration."
    return html.Div(
        [
            heading("The papers' tables, recomputed"),
            html.Div(tabs, className="choices"),
            html.P(text, className="lead choices"),
        ]
    )


def table(position: int) -> Block:
    """Return the block for the chosen paper's table at this position, if it has so many."""

    def draw(view: View) -> Component | None:
        tables = PAPERS[view[REPLICATE]].tables[position:]
        return cards.card(f"paper-{tables[0].id}", view) if tables else None

    return Block(draw)


def _table_topic(paper: Paper, later: PaperTable) -> Topic:
    block = table(paper.tables.index(later))
    return Topic(later.id, later.title, (block,), lambda view: view[REPLICATE] == paper.id)


def is_about_migration(view: View) -> bool:
    return view[REPLICATE] == migration_study.PAPER.id


def leads(view: View) -> Component:
    """Return the card of links that test why our ranking may differ from the migration study's."""
    items = [html.Li(links.fresh_link(text, *where)) for text, where in LEADS.items()]
    text = (
        "Gross migration scales a county's arrivals by the nation's IRS coverage, and its"
        " departures by its own. Where the two differ, the gap becomes bias, as the chart below"
        " shows. These links test that and other leads:"
    )
    return html.Section(
        [html.H2("Why might the ranking differ?"), html.P(text), html.Ul(items)],
        className="card prose",
    )


def coverage(view: View) -> Component:
    """Return the chart of error against IRS coverage, on simulated data if files are missing."""
    query = SIMULATED if catalog.definition_of("us-2010").missing() else migration_study.QUERY
    paper_view = View(settings_from_query(query)).with_settings(
        method=view[METHOD] if view[METHOD] in migration_study.METHODS else "gross"
    )
    return cards.card(
        "error-against-coverage",
        paper_view,
        [
            links.tabs(
                view, "Method shown", METHOD.key, migration_study.METHODS, paper_view.method()
            )
        ],
    )


register(
    Page(
        "/replication",
        "Papers",
        order=96,
        section="learn",
        selects=False,
        blocks=(
            Block(introduction),
            table(0),
        ),
        topics=(
            *(
                _table_topic(paper, later)
                for paper in PAPERS.values()
                for later in paper.tables[1:]
            ),
            Topic(
                "leads",
                "Why might the ranking differ?",
                (Block(leads), Block(coverage)),
                is_about_migration,
            ),
        ),
    )
)
