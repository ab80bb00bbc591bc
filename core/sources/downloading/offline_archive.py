"""Source files in one zip, for a machine with no internet."""

import contextlib
import gzip
import json
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path, PurePosixPath

from core import paths
from core.errors import UserError
from core.progress import Progress, ignore_progress
from core.sources.downloading import download, provenance
from core.sources.downloading.fetch_errors import FetchError
from core.sources.manifest import SOURCES, Source
from core.sources.source import frozen_file_listing

ORIGINS_FILE = "origins.json"
MOST_ORIGINS_BYTES = 2**20
DAMAGED_ZIP_ERRORS = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)


@dataclass
class UnpackReport:
    """The names of an archive's files that were kept, refused or not recognized."""

    kept: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    """Why each refused file was refused, by name."""
    unknown: list[str] = field(default_factory=list)


def pack(
    sources: Sequence[Source], output: Path, progress: Progress = ignore_progress
) -> list[Source]:
    """Zip the source files that are on disk, with their origins, and return those sources."""
    with frozen_file_listing():
        files = {source: file for source in sources if (file := source.find())}
    if not files:
        raise UserError("There are no source files to pack. Run: popcompare data download")
    origins = {
        s.name: asdict(o) for s, file in files.items() if (o := provenance.origin_of(s.name, file))
    }
    try:
        with (
            paths.atomic_write(output, keep=True) as scratch,
            zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
        ):
            for done, file in enumerate(files.values()):
                progress(f"Packing {file.name}", done, len(files))
                is_packed = file.suffix in (".gz", ".zip", ".xlsx")
                archive.write(file, file.name, zipfile.ZIP_STORED if is_packed else None)
            archive.writestr(ORIGINS_FILE, json.dumps(origins, indent=1))
    except OSError as error:
        raise UserError(f"{output} cannot be made: {error.strerror}.") from error
    return list(files)


def unpack(path: Path, progress: Progress = ignore_progress) -> UnpackReport:
    """Save each source file in a zip that its reader accepts, and return what became of each.

    A refused file replaces nothing. Members are matched by base name, so a zip made by hand works,
    and no member can choose its own path.
    """
    try:
        archive = zipfile.ZipFile(path)
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}.") from error
    except (*DAMAGED_ZIP_ERRORS, ValueError) as error:
        raise UserError(f"{path} is not a zip file, or it is cut off.") from error
    result = UnpackReport()
    with archive:
        origins = _origins_in(archive)
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and member.filename != ORIGINS_FILE
            if "__MACOSX" not in member.filename
        ]
        for done, member in enumerate(members):
            name = PurePosixPath(member.filename.replace("\\", "/")).name.removesuffix(".gz")
            if name not in SOURCES:
                result.unknown.append(member.filename)
                continue
            progress(f"Checking {name}", done, len(members))
            try:
                _save_member(archive, member, SOURCES[name], origins.get(name))
                result.kept.append(name)
            except FetchError as error:
                result.refused[name] = str(error)
    if not result.kept and not result.refused:
        raise UserError(f"{path} holds no source file. Make one with: popcompare data pack")
    return result


def _save_member(
    archive: zipfile.ZipFile,
    member: zipfile.ZipInfo,
    source: Source,
    origin: provenance.Origin | None,
) -> None:
    most = int(download.LARGEST_MEGABYTES * 1e6)
    try:
        with archive.open(member) as file:
            is_gzipped = member.filename.endswith(".gz")
            content = (gzip.GzipFile(fileobj=file) if is_gzipped else file).read(most + 1)
    except (*DAMAGED_ZIP_ERRORS, OSError, ValueError):
        raise FetchError("it is damaged or locked in the zip") from None
    if len(content) > most:
        raise FetchError(f"it is larger than {download.LARGEST_MEGABYTES} MB")
    target = paths.download_folder() / source.name
    try:
        with paths.atomic_write(target, keep=True) as scratch:
            scratch.write_bytes(content)
            download.check_file(source, scratch)
            provenance.record_origin(source.name, origin)
    except OSError as error:
        raise FetchError(f"it could not be written ({error.strerror})") from None


def _origins_in(archive: zipfile.ZipFile) -> dict[str, provenance.Origin]:
    """The origins that an archive records, by file name; empty if they are absent or damaged."""
    with (
        contextlib.suppress(
            *DAMAGED_ZIP_ERRORS, KeyError, OSError, ValueError, TypeError, AttributeError
        ),
        archive.open(ORIGINS_FILE) as file,
    ):
        records = json.loads(file.read(MOST_ORIGINS_BYTES))
        return {name: provenance.Origin(**fields) for name, fields in records.items()}
    return {}
