"""Released names of the server, the upload form and printing that nothing living uses."""

import dash
from dash import html
from dash.development.base_component import Component

from components.printing import fonts, pdf_blocks, report_word
from components.screen import upload_preview
from core.uploads.reading_options import Account
from web import cache_headers, request_log, security_headers

FONTS = list(fonts.BUNDLED_FAMILIES)
TYPE_SIZES = {name: size for name, (size, *_) in report_word.STYLES.items()}
# In inches.
MARGIN = pdf_blocks.SIDE_MARGIN / pdf_blocks.INCH
SHORTEST_FIGURE, GAP = (
    pdf_blocks.SHORTEST_FIGURE / pdf_blocks.INCH,
    pdf_blocks.GAP / pdf_blocks.INCH,
)
PROBLEM = b"card problem"


def protect(app: dash.Dash) -> None:
    """Add the request log, the cache headers and the security headers to an app."""
    request_log.log_requests(app)
    cache_headers.add_cache_headers(app)
    security_headers.secure_app(app)


def option_id(key: str) -> dict[str, str]:
    return {"type": "reading", "key": key}


def preview(account: Account | None, refusal: str = "") -> list[Component]:
    """Return what was recognized in an upload, without the controls that correct it."""
    parts: list[Component] = [html.P(refusal, className="notice", role="alert")] if refusal else []
    if account is not None:
        parts += [*upload_preview.account_summary(account), upload_preview.omissions(account)]
    return parts
