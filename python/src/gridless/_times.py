"""Times that come as NumPy's dates and durations, or as a pandas index. They are counted in seconds."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Each of these says where the rows lie, so that an index does not.
_PLACING = ("times", "rate", "indices", "length", "covariance")


def _moments(given: Any) -> NDArray[Any] | None:
    """Return given as datetime64 or timedelta64, or None if it is something else."""
    dtype = getattr(given, "dtype", None)
    if str(dtype).startswith("period["):
        given = getattr(given, "dt", given).to_timestamp()
    elif getattr(dtype, "tz", None) is not None:
        given = getattr(given, "dt", given).tz_convert(None)
    moments = np.asarray(given)
    return moments if moments.dtype.kind in "mM" and moments.size else None


def _elapsed(moments: NDArray[Any]) -> NDArray[Any]:
    if np.isnat(moments).any():
        raise ValueError("the times hold NaT; every row needs a time")
    if moments.dtype.kind == "M" and np.datetime_data(moments.dtype)[0] in "YM":
        moments = moments.astype("datetime64[D]")  # months have no one length
    # Subtracting first keeps the digits that seconds since 1970 would lose.
    elapsed: NDArray[Any] = moments - moments.min()
    return elapsed


def _seconds(durations: Any) -> Any:
    return durations / np.timedelta64(1, "s")


def resolve(data: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Return the options with times as numbers, or with the rate or times of data's index."""
    if (times := options.get("times")) is not None:
        if (moments := _moments(times)) is None:
            return options
        return options | {"times": _seconds(_elapsed(moments))}
    index: Any = getattr(data, "index", None)
    if not hasattr(index, "dtype") or any(options.get(n) is not None for n in _PLACING):
        return options
    if (moments := _moments(index)) is None:
        return options
    elapsed = _elapsed(moments)
    steps = _seconds(np.diff(elapsed))
    if len(steps) and steps[0] > 0 and (steps == steps[0]).all():
        return options | {"rate": 1 / steps[0]}
    return options | {"times": _seconds(elapsed)}
