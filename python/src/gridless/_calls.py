"""The two estimators."""

from __future__ import annotations

import ctypes
import inspect
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _cells, _inputs, _library, _options, _rows, _types
from ._decode import decode
from ._errors import IncompleteWarning
from ._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A call on a grid this short, with this few values, ends too soon to need Ctrl-C.
_QUICK_LENGTH, _QUICK_VALUES = 256, 1 << 14
_QUICK_SOLVERS = (None, "auto", "sliding")
# With values such as times for its rows, even a little data can span a wide search.
_UNBOUNDED = _rows.OPTIONS - {"indices"} | {"circle", *_cells.OPTIONS}


def estimate(data: ArrayLike, **options: Unpack[_types.EstimateOptions]) -> Result:
    """Find the spectral lines in data.

    Data is a vector of samples, or a matrix with a row for each sample and a
    column for each snapshot or channel. NaN or a mask marks a gap. In data with no
    imaginary part each cosine is listed once. None is every option's default.

    With axes, data is an array of any dimensions, and a line has a frequency on each
    of those axes. With sensing, data is that matrix times the samples of a grid.

    A pandas Series or DataFrame with a time index, or an xarray DataArray with a
    time coordinate, brings its own rate or times, unless an option places its rows.
    Dates, durations and astropy's Time count in seconds, so that frequencies are in
    hertz. Times that are an astropy Quantity count in their own unit: days give
    cycles a day. An index that is uneven and unused gets an InputWarning.

    Bad input raises ValueError or TypeError. If a pass misses its tolerance or
    time runs out, the best result so far comes with an IncompleteWarning; where
    there is none yet, TimeoutError is raised.
    """
    return interruptible("estimate", data, dict(options))


def doa(data: ArrayLike, **options: Unpack[_types.DOAOptions]) -> Result:
    """Find the directions of sources at an array, in degrees.

    The rows of data are sensors and its columns are snapshots. By default they lie
    on a line's grid, and a source at θ from broadside advances the phase by
    2π·spacing·sin θ from each position to the next. With positions or circle they
    may be anywhere, and a source has an azimuth and an elevation. Real data with
    those and a rate, but no carrier, is a sound recording. With sensing, the rows
    are combinations of a line's sensors, and with manifold they are sensors whose
    response was measured. Gaps and errors are as for estimate.
    """
    return interruptible("doa", data, dict(options))


if estimate.__doc__ and doa.__doc__:  # python -OO drops them
    estimate.__doc__ = inspect.cleandoc(estimate.__doc__) + "\n" + _types.ESTIMATE_HELP
    doa.__doc__ = inspect.cleandoc(doa.__doc__) + "\n" + _types.DOA_HELP


def interruptible(
    name: str,
    data: ArrayLike,
    options: dict[str, Any],
    tracker: _library.TrackerState | None = None,
) -> Result:
    """Check and run a call of the user's, in such a way that Ctrl-C can stop it."""
    _options.check_names(name, options)
    options, doubts = _inputs.resolve(name, data, options)
    data, options, cells = _cells.flatten(data, options)
    whole, given = _arrays.readable(data), options
    array, options = _rows.select(whole, given)
    if _is_quick(array, options) or not _gets_signals():
        result = call(name, array, options, None, tracker)
    else:
        # Python handles signals only between its own instructions, so a long call runs aside.
        with Workers(1) as workers:
            running = workers.submit(call, name, array, options, workers.token, tracker)
            result = running.result()
    if (result.outliers or result.onset) and given.get("start"):
        placing = {name: given.get(name) for name in ("indices", "start", "count")}
        rows, _ = _rows.select(np.arange(len(whole)), placing)
        result.outliers = tuple(rows[list(result.outliers)].tolist())
        if result.onset:
            result.onset = int(rows[result.onset])
    if result.signal is not None and cells:
        result.signal = cells.scatter(result.signal)
    elif (
        result.signal is not None and result.shape and given.get("sensing") is not None
    ):
        result.signal = result.signal.reshape(result.shape + result.signal.shape[1:])
    if doubts:
        result.warnings = (*map(str, doubts), *result.warnings)
        result.warning_codes = (*(d.code for d in doubts), *result.warning_codes)
    if not result.complete:
        message = f"the result is the best so far: its status is {result.status}"
        warnings.warn(message, IncompleteWarning, stacklevel=3)
    return result


def _gets_signals() -> bool:
    return threading.current_thread() is threading.main_thread()


def _is_quick(array: NDArray[Any], options: dict[str, Any]) -> bool:
    indices = options.get("indices")
    return (
        len(array) <= _QUICK_LENGTH
        and array.size <= _QUICK_VALUES
        and options.get("solver") in _QUICK_SOLVERS
        and _options.whole("length", options.get("length") or 1) <= _QUICK_LENGTH
        and (indices is None or max(indices.tolist(), default=0) < _QUICK_LENGTH)
        and _UNBOUNDED.isdisjoint(options)
    )


class Workers(ThreadPoolExecutor):
    """Threads whose calls, if given token, are canceled when the with block ends."""

    def __init__(self, count: int) -> None:
        super().__init__(count, thread_name_prefix="gridless")
        self.token = ctypes.c_int32()

    def __exit__(self, *exception: object) -> None:
        _library.load().ram_cancel(ctypes.byref(self.token))
        self.shutdown(cancel_futures=True)


def call(
    name: str,
    array: NDArray[Any],
    options: dict[str, Any],
    token: ctypes.c_int32 | None = None,
    tracker: _library.TrackerState | None = None,
) -> Result:
    """Run libram on the calling thread. Array and options have been checked."""
    library = _library.load()
    token_address = 0 if token is None else ctypes.addressof(token)
    packed, _owners = _options.pack(options, token_address)
    if tracker is None:
        function = library.ram_doa if name == "doa" else library.ram_estimate
        address = function(_arrays.pack(array), packed)
    else:
        function = (
            library.ram_track_doa if name == "doa" else library.ram_track_estimate
        )
        address = function(ctypes.byref(tracker), _arrays.pack(array), packed)
    try:
        return decode(address, array.ndim == 1)
    finally:
        library.ram_free(address)
