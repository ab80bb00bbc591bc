"""The commands' output: results to standard output or a file, and the rest to standard error."""

import codecs
import contextlib
import io
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from core import paths
from core.errors import UserError, unknown_value_error
from core.progress import Progress

if TYPE_CHECKING:
    from core.uploads.reading_options import Account

PLAIN_SIGNS = {
    "−": "-", "–": "-", "—": "-", "≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "×": "x", "→": "->",
    "“": '"', "”": '"', "‘": "'", "’": "'", "′": "'",
}  # fmt: skip


def replace_unencodable_characters() -> None:
    """Make standard output and error print ASCII for characters that their encoding lacks.

    Redirected output on Windows is in a code page that has no minus sign, among others.
    """
    codecs.register_error("plain", _ascii_substitute)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain")


def _ascii_substitute(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return PLAIN_SIGNS.get(sign) or unaccented or "?", error.start + 1


def warn(message: str) -> None:
    """Print a message on standard error."""
    print(message, file=sys.stderr)


def print_account(account: "Account") -> None:
    """Print what was recognized in a user's file, on standard error."""
    for line in [
        *(": ".join(fact) for fact in account.facts),
        *(f"Caution: {caution}" for caution in account.cautions),
        *account.notes,
        *account.omissions(25),
    ]:
        warn(line)


@contextlib.contextmanager
def show_progress() -> Iterator[Progress]:
    """Yield a progress callback that draws a bar in a terminal, or else prints each new step."""
    import rich.progress  # `--help` has no need of it
    from rich.console import Console

    console, last_step = Console(stderr=True), ""
    columns = (
        rich.progress.BarColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
    )
    with rich.progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", visible=False)

        def report(step: str, done: float, total: float) -> None:
            nonlocal last_step
            bar.update(task, description=step, completed=done, total=total, visible=True)
            if not console.is_terminal and step != last_step:
                warn(f"{done / total:4.0%} {step}")
            last_step = step

        yield report


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[bool] = ()
) -> None:
    """Print plain columns, never cut to the terminal's width: a clipped number would mislead."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    right = right or [False] * len(header)
    for row in (header, ["-" * width for width in widths], *rows):
        cells = zip(row, widths, right, strict=True)
        print("  ".join(text.rjust(w) if r else text.ljust(w) for text, w, r in cells).rstrip())


def format_of(output: str, valid: Sequence[str]) -> str:
    """Return the output file's format ("csv" for "-"). Raise a UserError if it is not `valid`."""
    format = "csv" if output == "-" else Path(output).suffix.lower().removeprefix(".")
    if format not in valid:
        raise unknown_value_error("file type", format, valid)
    return format


def write_output(output: str, content: bytes) -> None:
    """Write the content to the file `output` atomically, or to standard output for "-"."""
    if output == "-":
        sys.stdout.buffer.write(content)
        return
    try:
        with paths.atomic_write(Path(output), keep=True) as scratch:
            scratch.write_bytes(content)
    except OSError as error:
        raise UserError(f"{output} cannot be written: {error.strerror}.") from error
    warn(f"Wrote {output}")
