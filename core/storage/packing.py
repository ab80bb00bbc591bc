"""A binary container for named arrays and a JSON header: checksummed, and never pickled."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from isal.isal_zlib import crc32  # the same sum as zlib's, several times as fast
from numpy.typing import NDArray

MAGIC = b"POPCMP1\n"
ALIGNMENT = 16


class DamagedError(ValueError):
    """Stored bytes fail their checksum or are not in the container's format."""


def pack(header: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """Return a header and named arrays as bytes.

    The layout is `MAGIC`, a CRC-32 of the rest, the JSON's length, the JSON, then the raw arrays.
    """
    index = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    text = json.dumps({"header": header, "arrays": index}).encode()
    pieces: list[bytes | memoryview] = [len(text).to_bytes(4, "little"), text, _padding(len(text))]
    for array in arrays.values():
        if array.dtype.hasobject:
            raise TypeError("Arrays of objects cannot be stored")
        pieces += [array.ravel().view(np.uint8).data, _padding(array.nbytes)]
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
    return b"".join([MAGIC, checksum.to_bytes(4, "little"), *pieces])


def _padding(length: int) -> bytes:
    return bytes(-length % ALIGNMENT)


def unpack(data: bytes) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """Return the header in packed bytes, and read-only arrays that share memory with `data`."""
    checksum = int.from_bytes(data[8:12], "little")
    if len(data) < 16 or data[:8] != MAGIC or crc32(memoryview(data)[12:]) != checksum:
        raise DamagedError("its checksum does not match")
    length = int.from_bytes(data[12:16], "little")
    contents = json.loads(data[16 : 16 + length])
    offset = 16 + length + -length % ALIGNMENT
    arrays = {}
    for name, dtype, shape in contents["arrays"]:
        array = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape)
        arrays[name] = array
        offset += array.nbytes + -array.nbytes % ALIGNMENT
    return contents["header"], arrays


def arrays_under(folder: str, arrays: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Return the arrays whose names start with `folder/`, keyed by the rest of their names."""
    prefix = f"{folder}/"
    return {key.removeprefix(prefix): a for key, a in arrays.items() if key.startswith(prefix)}


def zip_bytes(members: Mapping[str, bytes]) -> bytes:
    """Return a zip archive without dates, so that the same members give the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()
