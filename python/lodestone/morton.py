"""Positions along the Morton curve, on which a snapshot's cells lie in order."""

import numpy as np

from .common import Integers


def key_of(position: Integers) -> Integers:
    """Interleaves the bits of (n, dimensions) positions, x lowest."""
    dimensions = position.shape[1]
    key = np.zeros(len(position), np.int64)
    for bit in range(int(position.max(initial=0)).bit_length()):
        for axis in range(dimensions):
            key |= (position[:, axis] >> bit & 1) << (bit * dimensions + axis)
    return key


def position_of(key: Integers, dimensions: int) -> Integers:
    position = np.zeros((len(key), dimensions), np.int64)
    for bit in range(int(key.max(initial=0)).bit_length()):
        position[:, bit % dimensions] |= (key >> bit & 1) << (bit // dimensions)
    return position


def bounds_of(first: Integers, last: Integers, dimensions: int) -> tuple[Integers, Integers]:
    """The corners of a box that holds each stretch of keys: they share their leading bits."""
    free = first ^ last
    for shift in (1, 2, 4, 8, 16, 32):
        free |= free >> shift
    return position_of(first & ~free, dimensions), position_of(first | free, dimensions)
