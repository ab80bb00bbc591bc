"""Any CSV, TSV or workbook as rows of cells, whatever its encoding and separator."""

import codecs
import contextlib
import csv
import functools
import gc
import io
import json
import re
import subprocess
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from core.errors import UserError, unknown_value_error
from core.uploads import limits
from core.uploads.files import archives

Cell = str | float
"""A cell is a float only where a workbook says that it is a number."""

XLS_MAGIC = b"\xd0\xcf\x11\xe0"
SEPARATORS = "\t;|,"
ENCODINGS = ("utf-8", "utf-16", "windows-1252", "mac-roman", "cp850", "cp437")
UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
WORKBOOK_SECONDS = 60
INVISIBLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u200b-\u200f\u202a-\u202e\ud800-\udfff\ufeff\ufffe\uffff]"
)
PLAIN = re.compile(r"[!-&(-<>-~]*")
"""Printable ASCII with no space and no formula guard, which needs no cleaning."""
FORMULA_GUARD = re.compile(r"""'([=+\-@].*)|="(.*)\"""")


@dataclass(frozen=True)
class Sheet:
    """The cells of one text file, or of one sheet of a workbook."""

    file: str
    name: str
    rows: list[list[Cell]]
    """Row 1 of the file is `rows[0]`, even if it is empty."""
    separator: str = ""
    remark: str = ""

    @property
    def label(self) -> str:
        return f"{self.file}, sheet “{self.name}”" if self.name else self.file


def clean_cell(cell: object) -> Cell:
    """Return a cell without padding, control characters, or a guard against formulas."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = str(cell)
    if PLAIN.fullmatch(text):
        return text
    text = " ".join(INVISIBLE.sub(" ", unicodedata.normalize("NFC", text)).split())
    guard = FORMULA_GUARD.fullmatch(text)
    return guard[1] or guard[2] if guard else text


def text_of(cell: Cell) -> str:
    """Return a cell as text, with no trailing zeros on a number."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@contextlib.contextmanager
def pause_garbage_collection() -> Iterator[None]:
    """Pause garbage collection, which would take most of the time to read a million rows."""
    if not gc.isenabled():  # whoever paused it starts it again, perhaps in another thread
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@pause_garbage_collection()
def read_sheets(name: str, data: bytes, encoding: str = "") -> list[Sheet]:
    """Return a file's sheets. Its format is detected from its content, not from its name."""
    name = text_of(clean_cell(name))[: limits.NAME_LENGTH]
    limits.check(len(data), limits.FILE_BYTES, "bytes", name)
    if data.startswith((archives.ZIP_MAGIC, XLS_MAGIC)):
        return _read_workbook(name, data)
    text = decode(name, data, encoding)
    assumed = not encoding and not text.isascii() and len(text) == len(data.replace(b"\x00", b""))
    remark = (
        f"{name} is not in UTF-8, and is read as Windows-1252. If letters look wrong, save it as"
        " UTF-8."
    )
    return [replace(_read_delimited(name, text), remark=remark if assumed else "")]


def decode(name: str, data: bytes, encoding: str = "") -> str:
    """Return a file's text, detecting its encoding unless one is given."""
    if encoding and encoding not in ENCODINGS:
        raise unknown_value_error("encoding", encoding, ENCODINGS)
    tried = _candidate_encodings(data[:400], encoding)
    for codec in tried:
        try:
            text = data.decode(codec).lstrip("\ufeff").rstrip("\x1a\x00")
        except UnicodeError:
            continue
        if codec == "windows-1252" and not encoding and (mixed := UTF8_LETTER.search(data)):
            row = data.count(b"\n", 0, mixed.start()) + 1
            raise UserError(
                f"{name} mixes UTF-8 (row {row}) with another encoding. Save it again as UTF-8, or"
                " set the option encoding."
            )
        # A stray NUL comes from a database's padding. Many are a sign of a binary file.
        if text.count("\x00") * 20 < len(text) or not text:
            return text.replace("\x00", "")
        if codec == "utf-8" and not encoding:
            break
    raise UserError(
        f"{name} is not a workbook, or text in {' or '.join(tried)}. Save it as xlsx or as CSV in"
        " UTF-8."
    )


def _candidate_encodings(start: bytes, requested: str) -> list[str]:
    """Return the encodings to try. Signs of UTF-16 or UTF-32 override the one requested."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if start.count(0) > len(start) / 3:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return [requested] if requested else ["utf-8", "windows-1252"]


def _detect_separator(text: str) -> str:
    """Return the separator that gives the most rows of one width.

    Commas come last, because names and numbers hold them too.
    """
    if declared := re.match(r'"?sep=([\t;|,])', text):
        return declared[1]
    lines = [line for line in text[:200_000].splitlines() if line.strip()][:300]
    scores = {}
    for separator in SEPARATORS:
        widths = Counter(re.sub(r'"[^"]*"', "", line).count(separator) for line in lines)
        scores[separator] = max((n for width, n in widths.items() if width), default=0)
    enough = max(min(2, len(lines)), 0.5 * max(scores.values()))
    return next((separator for separator in SEPARATORS if scores[separator] >= enough), ",")


def _read_delimited(name: str, text: str) -> Sheet:
    if text.lstrip()[:1] in ("<", "{"):
        raise UserError(f"{name} is a web page, XML or JSON, not a table. Save it as xlsx or CSV.")
    separator = _detect_separator(text)
    # Counted before parsing, so that a refusal costs no memory.
    lines = max(text.count("\n"), text.count("\r"))
    limits.check(lines, limits.ROWS + 1, "rows", name)
    limits.check(text.count(separator) + lines, limits.CELLS, "cells", name)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    rows: list[list[Cell]] = []
    unpaired_quote, cleaned = text.count('"') % 2, functools.lru_cache(2**16)(clean_cell)
    try:
        for row in reader:
            while row and not row[-1]:
                row.pop()
            if len(row) > limits.COLUMNS:
                limits.check(len(row), limits.COLUMNS, "columns", name)
            if unpaired_quote and reader.line_num > len(rows) + 1:
                raise csv.Error
            rows.append([*row] if PLAIN.fullmatch("".join(row)) else [*map(cleaned, row)])
    except csv.Error as error:
        raise UserError(
            f"{name}, row {len(rows) + 1}: a quotation mark is never closed, or a cell is far too"
            " long."
        ) from error
    return Sheet(name, "", rows, separator)


def _read_workbook(name: str, data: bytes) -> list[Sheet]:
    """Return a workbook's sheets, parsed in a child process whose memory is capped."""
    if data.startswith(archives.ZIP_MAGIC) and archives.is_plain_zip(data, name):
        raise UserError(f"{name} is a zip, not a table. Unpack it, or upload it as a whole study.")
    maxima = {"rows": limits.ROWS, "columns": limits.COLUMNS, "cells": limits.CELLS}
    script = [
        sys.executable,
        "-P",
        str(Path(__file__).with_name("workbook_process.py")),
        *map(str, maxima.values()),
    ]
    try:
        output = json.loads(
            subprocess.run(
                script, input=data, capture_output=True, timeout=WORKBOOK_SECONDS, check=True
            ).stdout
        )
    except subprocess.SubprocessError as error:
        raise UserError(
            f"{name} cannot be opened: it is damaged, has a password, or reaches far beyond"
            f" {limits.CELLS:,} cells."
        ) from error
    if what := output.get("too many"):
        limits.check(maxima[what] + 1, maxima[what], what, name)
    return [
        Sheet(
            name, text_of(clean_cell(title)), [[clean_cell(cell) for cell in row] for row in rows]
        )
        for title, rows in output["sheets"]
    ]
