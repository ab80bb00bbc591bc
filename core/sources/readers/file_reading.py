"""What every reader needs: a file's bytes, its text, and one error for a bad one."""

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
    """A source file is not what its name promises."""

    def __init__(self, fault: str, advice: str = "") -> None:
        super().__init__(f"{fault} {advice}".strip())
        self.fault = fault
        """Without the advice, which names a folder and so has no place in a report."""


class ContentError(ValueError):
    """Raised by a reader; `translate_read_errors` adds the file's name and what to do."""


@contextlib.contextmanager
def translate_read_errors(name: str, advice: str = "") -> Iterator[None]:
    """Turn whatever a damaged file makes a parser raise into one clear error."""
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
        raise SourceError(f"{name} is not usable: {cause}.", advice) from error


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    data = path.read_bytes()
    if data.startswith(GZIP_MAGIC):
        data = gzip.decompress(data)
    if not data.strip():
        raise ContentError("it is empty")
    if data[:200].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
        raise ContentError("it is a web page, not data")
    return data


def decode(data: bytes) -> str:
    """Census files are Latin-1 or UTF-8; a spreadsheet may have saved them as UTF-16."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")


def read_csv(path: Path, required: Iterable[str]) -> pd.DataFrame:
    """A CSV file with its headers in capitals."""
    table = pd.read_csv(io.StringIO(decode(read_bytes(path))), low_memory=False, index_col=False)
    table.columns = table.columns.str.strip().str.upper()
    require_columns(table, required)
    return table.dropna(how="all")


def require_columns(table: pd.DataFrame, required: Iterable[str]) -> None:
    if missing := [column for column in required if column not in table]:
        raise ContentError(f"it lacks the column {', '.join(missing[:5])}")


def as_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """The table as numbers; a blank or a word is an error that names its place."""
    values = table.apply(pd.to_numeric, errors="coerce").astype(float)
    if values.isna().any(axis=None):
        column = values.columns[values.isna().any()][0]
        row = values.index[values[column].isna()][0]
        raise ContentError(f"{column} is blank or not a number for {row}; it may be cut off")
    return values


def index_by_county(table: pd.DataFrame, state: pd.Series, county: pd.Series) -> pd.DataFrame:
    """The rows of counties in the 50 states and DC, indexed by five-character code."""
    state, county = state.astype(float).astype(int), county.astype(float).astype(int)
    codes = (state * 1000 + county).astype(str).str.zfill(5)
    wanted = codes.str[:2].isin(STATES) & (county > 0)
    return table[wanted].set_axis(pd.Index(codes[wanted], name="code")).sort_index(kind="stable")


def zip_members(data: bytes) -> dict[str, bytes]:
    """A zip's files by lower-case base name, whatever folders they are in."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {
            Path(member.filename.replace("\\", "/")).name.lower(): archive.read(member)
            for member in archive.infolist()
            if not member.is_dir() and "__MACOSX" not in member.filename
        }
