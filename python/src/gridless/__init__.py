"""Frequencies, or directions at an array, from few, gappy, noisy samples.

>>> result = gridless.estimate(y, rate=1000)
>>> result.frequencies, result.amplitudes
>>> gridless.doa(snapshots, spacing=0.5).angles

Calls release the GIL, and any number of threads may make them at once.
"""

from importlib.metadata import version as _version

from ._calls import doa, estimate
from ._errors import ForkError, IncompleteWarning, InputWarning, OptionError
from ._frames import Frame, doa_frames, estimate_frames
from ._library import features
from ._result import Family, Line, Pass, Result
from ._tracker import Tracker

__version__ = _version("gridless")

__all__ = [
    "Family",
    "ForkError",
    "Frame",
    "IncompleteWarning",
    "InputWarning",
    "Line",
    "OptionError",
    "Pass",
    "Result",
    "Tracker",
    "doa",
    "doa_frames",
    "estimate",
    "estimate_frames",
    "features",
]

# Pickles and tracebacks then name the public module, so they outlive a move.
for _class in (
    Family,
    ForkError,
    Frame,
    IncompleteWarning,
    InputWarning,
    Line,
    OptionError,
    Pass,
    Result,
    Tracker,
):
    _class.__module__ = __name__
