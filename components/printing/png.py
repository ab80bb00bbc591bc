"""Pixels as a PNG file.

Pillow tries five filters on each row, which takes longer than drawing a national map. Figures are
flat colour, and come out smaller with none; and ISA-L deflates them four times as fast as zlib.
"""

import struct

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

SIGNATURE = b"\x89PNG\r\n\x1a\n"
BITS, RGBA, NO_FILTER, IN_METERS = 8, 6, 0, 1
METERS_AN_INCH = 0.0254
COMPRESSION_LEVEL = 2


def encode(rgba: NDArray[np.uint8], dpi: float, title: str) -> bytes:
    """Return the pixels as a PNG file that records its resolution and title."""
    height, width, _ = rgba.shape
    rows = np.empty((height, 1 + 4 * width), np.uint8)
    rows[:, 0], rows[:, 1:] = NO_FILTER, rgba.reshape(height, -1)
    density = round(dpi / METERS_AN_INCH)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, BITS, RGBA, 0, 0, 0),
        b"pHYs": struct.pack(">IIB", density, density, IN_METERS),
        b"iTXt": b"Title" + bytes(5) + title.encode(),  # not compressed, and in no named language
        b"IDAT": isal_zlib.compress(rows.data, COMPRESSION_LEVEL),
        b"IEND": b"",
    }
    return SIGNATURE + b"".join(_chunk(kind, data) for kind, data in chunks.items())


def _chunk(kind: bytes, data: bytes) -> bytes:
    body = kind + data
    return struct.pack(">I", len(data)) + body + struct.pack(">I", isal_zlib.crc32(body))
