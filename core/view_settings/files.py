"""The settings for saving a figure or table as a file."""

from core.settings import Choice, Switch, Text

LONGEST_TITLE = 200


def _check_title(text: str) -> None:
    if len(text) > LONGEST_TITLE or not text.isprintable():
        raise TITLE.refuse(text, f"one line of at most {LONGEST_TITLE} characters")


TITLE = Text("title", "Title", "", _check_title, scope="view", built_in=True)
PAPER = Choice(
    "paper",
    "Size",
    "page",
    {"page": "Full page", "column": "One column", "slide": "Slide"},
    scope="view",
    built_in=True,
)
PALETTE = Choice(
    "palette",
    "Palette",
    "colour",
    {"colour": "Color", "grey": "Grayscale"},
    scope="view",
    built_in=True,
)
PREVIEW = Switch("preview", "Low resolution", False, scope="view", built_in=True)
FOR_EXCEL = Switch("excel", "CSV for Excel", False, scope="view", built_in=True)
