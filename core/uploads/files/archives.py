"""Zips and folders, read into memory within limits. No member is ever written to disk."""

import io
import zipfile
from pathlib import Path, PurePosixPath

from core.errors import UserError
from core.uploads import limits

Files = dict[str, bytes]
ZIP_MAGIC = b"PK\x03\x04"
DIRECTORY_ENTRY = b"PK\x01\x02"
MOST_ENTRIES = 5000


def _is_user_file(path: str) -> bool:
    """Return whether a path is a user's file, and not a hidden, macOS or Office lock file."""
    return not any(
        part.startswith((".", "__MACOSX", "~$")) and part not in (".", "..")
        for part in PurePosixPath(path).parts
    )


def open_zip(data: bytes, name: str, budget: int = limits.UNPACKED_BYTES) -> zipfile.ZipFile:
    """Return the opened zip. It is refused if it would unpack to more than `budget` bytes."""
    limits.check(data.count(DIRECTORY_ENTRY), MOST_ENTRIES, "members", name)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError) as error:
        raise UserError(f"{name} is a damaged zip or workbook; it may be cut off.") from error
    spent = limits.UNPACKED_BYTES - budget
    limits.check(
        spent + sum(member.file_size for member in archive.infolist()),
        limits.UNPACKED_BYTES,
        "unpacked bytes",
        name,
    )
    return archive


def is_plain_zip(data: bytes, name: str) -> bool:
    """Return whether the bytes are a zip archive other than a workbook, which is a zip too."""
    marks = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
    return data.startswith(ZIP_MAGIC) and not marks & set(open_zip(data, name).namelist())


def _add_file(files: Files, path: str, content: bytes) -> None:
    name = PurePosixPath(path.replace("\\", "/")).name
    if name.lower() in map(str.lower, files):
        raise UserError(f"There are two files named {name}. Keep one.")
    files[name] = content
    limits.check(len(files), limits.FILES, "files", "The upload")


def unpack_zips(given: Files, depth: int = 2) -> Files:
    """Return every file by its base name, with zips opened to this depth.

    A study's zip may hold a zipped shapefile.
    """
    files: Files = {}
    budget = limits.UNPACKED_BYTES - sum(map(len, given.values()))
    for name, data in given.items():
        if not is_plain_zip(data, name):
            _add_file(files, name, data)
            continue
        if not depth:
            raise UserError(f"{name} is a zip within a zip within a zip. Unpack it first.")
        archive = open_zip(data, name, budget)
        for member in archive.infolist():
            if not member.is_dir() and _is_user_file(member.filename):
                _add_file(files, member.filename, _read_member(archive, member, name))
                budget -= member.file_size
    return files if files == given else unpack_zips(files, depth - 1)


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> bytes:
    # Only deflate can be told to stop at a size; a member may lie about its own.
    if (
        member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        or member.flag_bits & 1
    ):
        raise UserError(
            f"{name} is encrypted or compressed in an unusual way. Zip it again with standard"
            " settings and no password."
        )
    try:
        with archive.open(member) as file:
            return file.read(member.file_size)
    except Exception as error:  # zipfile and zlib raise many kinds on damaged bytes
        raise UserError(
            f"{name} is a damaged zip; {member.filename[:80]} cannot be unpacked."
        ) from error


def from_disk(path: Path) -> Files:
    """Return one file, or the files of a folder and its subfolders, by base name."""
    files: Files = {}
    try:
        paths = (
            [
                p
                for p in sorted(path.rglob("*"))
                if p.is_file() and _is_user_file(p.relative_to(path).as_posix())
            ]
            if path.is_dir()
            else [path]
        )
        limit = limits.UNPACKED_BYTES if path.is_dir() else limits.FILE_BYTES
        for file in paths:
            with file.open("rb") as stream:
                _add_file(files, file.name, stream.read(limit + 1))
            limits.check(sum(map(len, files.values())), limit, "bytes", path.name)
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error
    return files
