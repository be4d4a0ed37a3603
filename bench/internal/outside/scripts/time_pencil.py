"""Times a matrix pencil that is told the number of modes, and reports on each draw."""

import json
import sys

import numpy as np
from exchange import Array, mean_time, send
from numpy.lib.stride_tricks import sliding_window_view


def pencil(y: Array, count: int) -> tuple[Array, Array]:
    """Return poles and amplitudes, as in Hua and Sarkar (1990), with a pencil of N/3.

    The Gram matrix's eigenvectors are faster than an SVD, and in noise as accurate.
    """
    hankel = np.ascontiguousarray(sliding_window_view(y, len(y) // 3 + 1).T)
    signal = np.linalg.eigh(hankel @ hankel.conj().T)[1][:, -count:]
    poles = np.linalg.eigvals(np.linalg.lstsq(signal[:-1], signal[1:])[0])
    modes = np.vander(poles, len(y), increasing=True).T
    return poles, np.linalg.lstsq(modes, y)[0]


task = json.load(sys.stdin)
for draw in task["draws"]:
    values = np.array(draw, float).view(complex)
    rates = np.log(pencil(values, task["lines"])[0])
    seconds = mean_time(task["seconds"], pencil, values, task["lines"])
    tones = [{"frequency": s.imag / (2 * np.pi), "decay": -s.real} for s in rates]
    send(seconds=seconds, tones=tones)
