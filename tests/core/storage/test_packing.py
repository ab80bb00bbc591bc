"""The container of all that is stored."""

import zlib

import numpy as np
import pytest

from core.storage import packing

GRID = np.arange(12.0).reshape(3, 4)
ARRAYS = {
    "grid": GRID,
    "turned": GRID.T,
    "every other": GRID[0, ::2],
    "repeated": np.broadcast_to(GRID[0], (2, 4)),
    "alone": np.array(1.5),
    "none": np.zeros((0, 3)),
    "names": np.array(["Doña Ana", ""]),
    "blank": np.array(["", ""]),
    "mask": np.array([True, False, True]),
}


def test_arrays_come_back_whatever_their_layout_in_memory():
    header, arrays = packing.unpack(packing.pack({"format": 2}, ARRAYS))
    assert header == {"format": 2}
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(arrays[name], array, strict=True)


def test_the_checksum_is_the_usual_crc_of_all_that_follows_it():
    data = packing.pack({}, ARRAYS)
    assert int.from_bytes(data[8:12], "little") == zlib.crc32(data[12:])
    with pytest.raises(packing.DamagedError):
        packing.unpack(data[:-20] + b"\xff" + data[-19:])
