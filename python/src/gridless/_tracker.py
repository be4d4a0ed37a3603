"""Follows lines or sources through frames that come one at a time."""

from __future__ import annotations

import weakref
from typing import TYPE_CHECKING, NoReturn

from numpy.typing import ArrayLike

from . import _library, _options, _types
from ._calls import interruptible
from ._result import Result

if TYPE_CHECKING:
    from typing import Self

    from typing_extensions import Unpack


def new_state(hop: int | None, fade: int | None) -> _library.TrackerState:
    """Return a ram_tracker that has had no frame yet."""
    return _library.TrackerState.new(
        0 if hop is None else _options.whole("hop", hop),
        0 if fade is None else _options.whole("fade", fade),
    )


class Tracker:
    """Takes the frames of one recording in order, and gives each line a track.

    That is a number from 1 which the line keeps from frame to frame, also through a
    crossing. A frame starts hop samples after the last (default: where that ended). A
    line may be missing in fade frames in a row (default: 5, or more if frames overlap).

    It may pass between threads, but a call that overlaps another raises OptionError.
    So does a call after close, or after the end of a with block.
    """

    def __init__(self, *, hop: int | None = None, fade: int | None = None) -> None:
        self._state = new_state(hop, fade)
        self._close = weakref.finalize(self, self._state.close)

    def estimate(
        self, frame: ArrayLike, **options: Unpack[_types.EstimateOptions]
    ) -> Result:
        """As gridless.estimate, for the next frame, from the last one's lines and noise.

        Frames may differ in length, but not in their number of columns or their rate.
        """
        return interruptible("estimate", frame, dict(options), self._state)

    def doa(self, frame: ArrayLike, **options: Unpack[_types.DOAOptions]) -> Result:
        """As gridless.doa, for the next frame of the same sensors."""
        return interruptible("doa", frame, dict(options), self._state)

    def close(self) -> None:
        """Free the tracker's memory now. Its results stay valid."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Tracker cannot be pickled or copied, but its results can")
