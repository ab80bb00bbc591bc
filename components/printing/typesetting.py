"""Turns a document, given as plain data, into a tagged PDF/UA-1 file with Typst.

Typst runs in a child process, because it takes 10 to 20 kB for each cell of a table and does not
give that back. It gets a fixed template, and the document as JSON, so no text is read as markup.
"""

import importlib.util
import json
import logging
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from components.printing import fonts
from components.printing.pdf_template import TEMPLATE
from core import allocators
from core.errors import UserError

Element = dict[str, Any]
"""A part of a document, in one of the kinds that the template sets. Lengths are in points."""
MOST_SECONDS = 100

log = logging.getLogger(__name__)


def typeset(
    title: str,
    description: str,
    page: Mapping[str, Any],
    elements: Sequence[Element],
    author: str = "PopCompare",
) -> bytes:
    """Return the elements as a PDF with this title. The same arguments give the same bytes."""
    about = {"title": title.strip() or "PopCompare", "description": description, "author": author}
    # One element at a time: copies of a whole national report would add much to a worker's peak.
    parts = [_json(element) for element in elements]
    letters = "".join(set().union(*(part.decode() for part in parts if not part.isascii())))
    settings = about | {"page": page, "fonts": fonts.families_for(letters)}
    library = importlib.util.find_spec("typst")
    if library is None or library.origin is None:
        raise UserError("Making a PDF needs the typst package. Install it: pip install typst")
    job = {
        "template": TEMPLATE,
        "font_folders": [str(folder) for folder in fonts.folders_for(letters)],
        "library_folder": str(Path(library.origin).parents[1]),
    }
    made = _run_typst(b"%b\n[%b, %b]" % (_json(job), _json(settings), b",".join(parts)))
    if made.stderr:
        reason = made.stderr.decode(errors="replace")
        log.warning("Warning: “%s” is tagged, but does not meet PDF/UA: %s", title, reason)
    return made.stdout


def _json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode(errors="replace")


def _run_typst(job: bytes) -> subprocess.CompletedProcess[bytes]:
    command = [sys.executable, "-P", "-S", str(Path(__file__).with_name("typst_process.py"))]
    try:
        return subprocess.run(
            command,
            input=job,
            capture_output=True,
            timeout=MOST_SECONDS,
            check=True,
            env=allocators.limited_environment(),
        )
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired) as error:
        log.error("Typst stopped: %s %s", error, (error.stderr or b"").decode(errors="replace"))
        raise UserError(
            "The PDF could not be made, most likely because it needs more memory or time than is"
            " available. Choose a state or fewer methods, or another file type."
        ) from error
