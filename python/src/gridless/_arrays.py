"""The caller's data, as an array that libram can read in place."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi

_TYPES: dict[np.dtype[Any], int] = {
    np.dtype(np.float64): _abi.FLOAT64,
    np.dtype(np.complex128): _abi.COMPLEX128,
    np.dtype(np.float32): _abi.FLOAT32,
    np.dtype(np.complex64): _abi.COMPLEX64,
}


def check_layout(array: Any) -> None:
    if array.dtype.kind not in "biufc":
        raise TypeError(
            f"the data must be numbers, with NaN for a gap, but its dtype is {array.dtype}"
        )
    if array.ndim not in (1, 2):
        raise ValueError(
            f"the data has shape {array.shape}; it must be a vector, or a matrix "
            "with a row for each sample or sensor"
        )


def readable(data: ArrayLike) -> NDArray[Any]:
    """Return data itself where libram can read it, and otherwise a copy."""
    array = np.asanyarray(data)
    check_layout(array)
    if array.dtype not in _TYPES:
        array = array.astype(np.complex128 if array.dtype.kind == "c" else np.float64)
    if type(array) is not np.ndarray:
        array = np.asarray(np.ma.filled(array, np.nan))
    # To libram, strides that are all 0 mean packed, not broadcast.
    if not array.flags.aligned or not any(array.strides):
        array = array.copy()
    return array


def pack(array: NDArray[Any]) -> bytes:
    """Return a ram_matrix, which array must outlive."""
    shape, strides = array.shape, array.strides
    if array.ndim == 1:
        shape, strides = (shape[0], 1), (strides[0], 0)
    return _abi.MATRIX.pack(array.ctypes.data, _TYPES[array.dtype], *shape, *strides)
