"""The export dialog. It only composes an address; the server draws the preview and the file."""

import dash
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, dcc, html
from dash.development.base_component import Component

from components.exports import export
from core.settings import Choice

FORMATS = {"png": "PNG, 300 dpi", "svg": "SVG", "pdf": "PDF", "csv": "CSV", "xlsx": "Excel"}


def _radios(setting: Choice) -> Component:
    radios = [dmc.Radio(label=label, value=value) for value, label in setting.choices.items()]
    return dmc.RadioGroup(
        dmc.Stack(radios, gap=6, mt=6),
        id=f"export-{setting.key}",
        label=setting.label,
        value=setting.default,
    )


def dialog() -> list[Component]:
    """Return the export dialog and the store that says which figure it exports."""
    form = [
        dmc.TextInput(
            id="export-title",
            label="Title",
            value="",
            debounce=500,
        ),
        _radios(export.PAPER),
        _radios(export.PALETTE),
        html.Div(
            [
                html.A(
                    label,
                    id=f"export-{format}",
                    download="",
                    className="button primary" if format in export.PICTURES else "button",
                )
                for format, label in FORMATS.items()
            ],
            className="chips",
        ),
        html.P(
            "Each button is a permanent link. Copy it to get the same file again.",
            className="muted",
        ),
    ]
    preview = html.Div(
        html.Img(id="export-preview", alt="A preview of the file"), className="preview"
    )
    modal = dmc.Modal(
        html.Div([html.Div(form, className="export-form"), preview], className="export"),
        id="exporting",
        title="Export",
        size=1040,
        closeButtonProps={"aria-label": "Close"},
    )
    return [dcc.Store(id="export-request"), modal]


def connect(app: dash.Dash) -> None:
    """Register the browser's callback that composes the preview's and the files' addresses."""
    app.clientside_callback(
        ClientsideFunction("popcompare", "exportAddresses"),
        Output("export-preview", "src"),
        *(Output(f"export-{format}", "href") for format in FORMATS),
        Input("export-request", "data"),
        *(Input(f"export-{key}", "value") for key in ("title", "paper", "palette")),
        prevent_initial_call=True,
    )
