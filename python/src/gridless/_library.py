"""Loads libram."""

import ctypes
import functools
import os
from pathlib import Path

from ._abi import ABI_VERSION


def _open() -> ctypes.CDLL:
    if path := os.environ.get("GRIDLESS_LIBRARY"):
        return ctypes.CDLL(path)
    directory = Path(__file__).parent / "lib"
    try:
        return ctypes.CDLL(str(directory / "native.so"))
    except OSError:  # it was not built, or this machine has no OpenBLAS
        return ctypes.CDLL(str(directory / "portable.so"))


@functools.cache
def load() -> ctypes.CDLL:
    """Load at the first call, not on import, so that a process may fork until then."""
    library = _open()
    if (found := library.ram_abi_version()) != ABI_VERSION:
        raise ImportError(f"libram has ABI {found}, but gridless needs {ABI_VERSION}")
    if not hasattr(library, "ram_tracker_close"):
        raise ImportError(
            "this libram is older than gridless; use the one in the package"
        )
    for function in (library.ram_estimate, library.ram_doa):
        function.argtypes = [ctypes.c_char_p, ctypes.c_char_p]
        function.restype = ctypes.c_void_p
    for function in (library.ram_track_estimate, library.ram_track_doa):
        function.argtypes = [ctypes.c_void_p, ctypes.c_char_p, ctypes.c_char_p]
        function.restype = ctypes.c_void_p
    for function in (library.ram_free, library.ram_cancel, library.ram_tracker_close):
        function.argtypes = [ctypes.c_void_p]
        function.restype = None
    library.ram_features.restype = ctypes.c_char_p
    return library


class TrackerState(ctypes.Structure):
    """A ram_tracker."""

    _fields_ = tuple(
        (name, ctypes.c_int64) for name in ("size", "handle", "hop", "fade")
    )

    @classmethod
    def new(cls, hop: int, fade: int) -> "TrackerState":
        return cls(ctypes.sizeof(cls), 0, hop, fade)

    def close(self) -> None:
        load().ram_tracker_close(ctypes.byref(self))


def features() -> tuple[str, ...]:
    """Return the optional parts that are in use: none, "openblas", or also "scs"."""
    return tuple(load().ram_features().decode().split())
