"""Helpers that the readers share: bytes, text, CSV and zip, and the errors for a bad file."""

import contextlib
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd
from python_calamine import CalamineError

from core.errors import UserError
from core.geography import STATES

GZIP_MAGIC = b"\x1f\x8b"


class SourceError(UserError):
    """A source file is missing, damaged, or not the file that its name says."""

    def __init__(self, fault: str, advice: str = "", cause: str = "") -> None:
        super().__init__(f"{fault} {advice}".strip())
        self.fault = fault
        """The message without the advice, which names a folder and so is unfit for reports."""
        self.cause = cause
        """What is wrong with the content, without the file's name. Empty for a missing file."""


class ContentError(ValueError):
    """A reader found wrong content. `translate_read_errors` adds the file's name and advice."""


@contextlib.contextmanager
def translate_read_errors(name: str, advice: str = "") -> Iterator[None]:
    """Turn whatever a damaged file makes a parser raise into a `SourceError` that names it."""
    try:
        yield
    except (
        ValueError, KeyError, IndexError, TypeError, EOFError, OSError, RuntimeError,
        zipfile.BadZipFile, zlib.error, CalamineError,
    ) as error:  # fmt: skip
        cause = (
            str(error)
            if isinstance(error, ContentError)
            else f"it cannot be read ({str(error).strip()})"
        )
        raise SourceError(f"{name} is not usable: {cause}.", advice, cause) from error


def read_bytes(path: Path) -> bytes:
    """Return a file's content, unpacked if gzipped. An empty file or a web page is refused."""
    data = path.read_bytes()
    if data.startswith(GZIP_MAGIC):
        data = gzip.decompress(data)
    if not data.strip():
        raise ContentError("it is empty")
    if data[:200].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
        raise ContentError("it is a web page, not data")
    return data


def decode(data: bytes) -> str:
    """Return a file's text. Census files are Latin-1 or UTF-8; a spreadsheet may save UTF-16."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")


def read_csv(path: Path, required: Iterable[str]) -> pd.DataFrame:
    """Return a CSV file's table, with its headers in capitals and the `required` ones checked."""
    table = pd.read_csv(io.StringIO(decode(read_bytes(path))), low_memory=False, index_col=False)
    table.columns = table.columns.str.strip().str.upper()
    require_columns(table, required)
    return table.dropna(how="all")


def require_columns(table: pd.DataFrame, required: Iterable[str]) -> None:
    """Raise `ContentError` if the table lacks any of the required columns."""
    if missing := [column for column in required if column not in table]:
        raise ContentError(f"it lacks the column {', '.join(missing[:5])}")


def as_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table as floats. A blank or a word raises an error that names its cell."""
    values = table.apply(pd.to_numeric, errors="coerce").astype(float)
    if values.isna().any(axis=None):
        column = values.columns[values.isna().any()][0]
        row = values.index[values[column].isna()][0]
        raise ContentError(f"{column} is blank or not a number for {row}; it may be cut off")
    return values


def index_by_county(table: pd.DataFrame, state: pd.Series, county: pd.Series) -> pd.DataFrame:
    """Return the rows of counties in the 50 states and DC, indexed by five-character code."""
    state, county = state.astype(float).astype(int), county.astype(float).astype(int)
    codes = (state * 1000 + county).astype(str).str.zfill(5)
    wanted = codes.str[:2].isin(STATES) & (county > 0)
    return table[wanted].set_axis(pd.Index(codes[wanted], name="code")).sort_index(kind="stable")


def zip_members(data: bytes) -> dict[str, bytes]:
    """Return a zip's files by lower-case base name, whatever folders they are in."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {
            Path(member.filename.replace("\\", "/")).name.lower(): archive.read(member)
            for member in archive.infolist()
            if not member.is_dir() and "__MACOSX" not in member.filename
        }
