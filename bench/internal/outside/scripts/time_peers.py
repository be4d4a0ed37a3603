"""Times a method that is told the number of lines, and reports on each draw."""

import base64
import json
import sys
from collections.abc import Callable

import numpy as np
from exchange import Array, mean_time, send
from numpy.lib.stride_tricks import sliding_window_view


def esprit(data: Array, lines: int) -> Array:
    """Roy and Kailath (1989), forward-backward, on a Hankel matrix of N/3 rows."""
    hankel = np.ascontiguousarray(sliding_window_view(data[:, 0], len(data) // 3).T)
    forward = hankel @ hankel.conj().T
    signal = np.linalg.eigh(forward + forward[::-1, ::-1].conj())[1][:, -lines:]
    rotation = np.linalg.lstsq(signal[:-1], signal[1:])[0]
    return np.asarray(np.angle(np.linalg.eigvals(rotation)) / (2 * np.pi))


def root_music(data: Array, lines: int) -> Array:
    """Barabell (1983), on the sample covariance."""
    noise = np.linalg.eigh(data @ data.conj().T)[1][:, :-lines]
    projector = noise @ noise.conj().T
    order = len(data)
    roots = np.roots([projector.trace(k) for k in range(order - 1, -order, -1)])
    inside = roots[abs(roots) < 1]
    return np.asarray(np.angle(inside[np.argsort(-abs(inside))[:lines]]) / (2 * np.pi))


def naff(data: Array, lines: int) -> Array:
    import nafflib  # only here, since Numba takes seconds to load

    return np.asarray(nafflib.harmonics(data[:, 0], num_harmonics=lines)[1])


METHODS: dict[str, Callable[[Array, int], Array]] = {
    "ESPRIT": esprit,
    "root-MUSIC": root_music,
    "nafflib": naff,
}

task = json.load(sys.stdin)
method = METHODS[task["method"]]
for draw in task["draws"]:
    values = np.frombuffer(base64.b64decode(draw), "<c16")
    data = values.reshape(task["rows"], -1).copy()
    found = method(data, task["lines"])  # not timed: it may compile
    seconds = mean_time(task["seconds"], method, data, task["lines"])
    send(seconds=seconds, frequencies=found.tolist())
