"""Long recordings, a frame at a time."""

from __future__ import annotations

import contextlib
import ctypes
import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike, NDArray

from . import _arrays, _cells, _inputs, _library, _options, _rows, _types
from ._calls import Workers, call
from ._errors import OptionError
from ._result import Result
from ._tracker import new_state

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(slots=True)
class Frame:
    """The outcome for one frame: a result, or why there is none."""

    start: int
    """The frame's first sample or snapshot in the recording.

    The result's outliers and onset count from it, and so do phases if there is no onset.
    """
    result: Result | None
    error: str | None = None


@dataclass(frozen=True)
class Framing:
    """How to cut a recording of some shape, and what to do with each frame."""

    name: str
    options: dict[str, Any]
    axis: int
    frame: int
    hop: int
    count: int

    @classmethod
    def plan(
        cls, name: str, data: Any, frame: int, hop: int | None, options: dict[str, Any]
    ) -> Framing:
        _options.check_names(name, options)
        axis = 1 if name == "doa" else 0
        refused = ["covariance", "start", "count", *_cells.OPTIONS]
        refused += [] if name == "doa" else ["indices", "length"]
        for option in refused:
            if options.get(option) is not None:
                raise OptionError(
                    f"frames take no {option}; give the samples, "
                    "sliced as you want them, with NaN for a gap"
                )
        _arrays.check_layout(data)
        frame = _options.whole("frame", frame, 2 - axis)
        hop = frame if hop is None else _options.whole("hop", hop)
        total = data.shape[axis] if axis < data.ndim else 1
        if data.ndim <= axis or total < frame:
            unit = "snapshots (columns)" if axis else "samples (rows)"
            raise ValueError(
                f"data of shape {data.shape} holds no frame of {frame} {unit}"
            )
        options = _rows.checked(options, data.shape[0])
        return cls(name, options, axis, frame, hop, (total - frame) // hop + 1)

    def span(self, first: int, count: int) -> tuple[slice, ...]:
        """Index the part of an array that count frames cover, from position first."""
        end = first + (count - 1) * self.hop + self.frame
        return (slice(None),) * self.axis + (slice(first, end),)

    def solve(
        self,
        block: NDArray[Any],
        origin: int,
        start: int,
        token: ctypes.c_int32 | None = None,
        tracker: _library.TrackerState | None = None,
    ) -> Frame:
        """Estimate the frame at start, in a block of the recording that begins at origin."""
        array = _arrays.readable(block[self.span(start - origin, 1)])
        options = self.options
        if self.axis == 0:
            options = _rows.cut(options, slice(start, start + self.frame))
        try:
            return Frame(start, call(self.name, array, options, token, tracker))
        except OptionError:
            raise
        except (ValueError, TimeoutError) as error:
            return Frame(start, None, str(error))


def estimate_frames(
    data: ArrayLike,
    frame: int,
    hop: int | None = None,
    *,
    workers: int | None = None,
    track: bool = False,
    fade: int | None = None,
    **options: Unpack[_types.EstimateOptions],
) -> Iterator[Frame]:
    """Estimate each frame of so many rows, in order, on all cores or so many workers.

    A frame starts every hop rows (default: frame), and rows after the last whole
    one are left out. Only a few are in hand at once, so data may be a np.memmap.
    Options are those of estimate; timeout applies to each frame. A bad frame has
    its error set and does not stop the others. No IncompleteWarning is given:
    see each result's complete.

    With track, the frames go through a Tracker with this hop and fade, one at a time.
    """
    return _stream("estimate", data, frame, hop, workers, track, fade, dict(options))


def doa_frames(
    data: ArrayLike,
    frame: int,
    hop: int | None = None,
    *,
    workers: int | None = None,
    track: bool = False,
    fade: int | None = None,
    **options: Unpack[_types.DOAOptions],
) -> Iterator[Frame]:
    """As estimate_frames, for doa: a frame is so many columns, with every sensor."""
    return _stream("doa", data, frame, hop, workers, track, fade, dict(options))


def _stream(
    name: str,
    data: ArrayLike,
    frame: int,
    hop: int | None,
    workers: int | None,
    track: bool,
    fade: int | None,
    options: dict[str, Any],
) -> Iterator[Frame]:
    options, _ = _inputs.resolve(name, data, options)
    array = _arrays.as_array(data)
    framing = Framing.plan(name, array, frame, hop, options)
    cores = os.cpu_count() or 1
    threads = cores if workers is None else _options.whole("workers", workers)
    if fade is not None and not track:
        raise OptionError("fade is how long a missing line keeps its track; add track")
    tracker = new_state(framing.hop, fade) if track else None
    if tracker is not None:
        threads = 1  # which takes the frames in order

    def frames() -> Iterator[Frame]:
        pending: deque[Future[Frame]] = deque()
        with contextlib.ExitStack() as stack:
            if tracker is not None:
                stack.callback(tracker.close)
            pool = stack.enter_context(Workers(threads))
            for start in range(0, framing.count * framing.hop, framing.hop):
                pending.append(
                    pool.submit(framing.solve, array, 0, start, pool.token, tracker)
                )
                if len(pending) > 4 * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    return frames()
