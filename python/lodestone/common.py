"""Types and errors that every reader uses."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
PathLike = str | os.PathLike[str]

AXES = "xyz"


class Error(ValueError):
    """A file cannot be read, or does not have what was asked of it."""


def _open(path: Path) -> h5py.File:
    """Without a lock. But if this process has the file open, HDF5 insists on the same setting."""
    for locking in (False, True):
        with suppress(OSError):
            return h5py.File(path, "r", locking=locking)
    return h5py.File(path, "r", locking="best-effort")


@contextmanager
def opened(path: Path, mark: str, kind: str) -> Iterator[h5py.File]:
    """An HDF5 file, which must have the attribute `mark` to be of its `kind`."""
    if not path.is_file():
        raise Error(f"{path} is not a file")
    try:
        with _open(path) as file:
            if mark not in file.attrs:
                raise Error(f"{path} is not a {kind}")
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise Error(f"{path} is damaged, or not a {kind}: {error}") from error
