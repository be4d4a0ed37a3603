"""Times pyroomacoustics' SRP and NormMUSIC on a 1° grid of azimuths, told the count.

A time covers the transform and the search, and leaves out building the grid.
"""

import functools
import json
import statistics
import sys
import timeit
from typing import Any

import numpy as np
import pyroomacoustics as pra
from exchange import send

WINDOW, BAND = 512, [500, 3500]

task = json.load(sys.stdin)
samples = np.array(task["samples"])


def locate(finder: Any) -> None:
    spectra = pra.transform.stft.analysis(
        samples.T, WINDOW, WINDOW // 2, win=pra.hann(WINDOW)
    )
    finder.locate_sources(spectra.transpose(2, 1, 0), freq_range=BAND)


for name in ("SRP", "NormMUSIC"):
    finder = pra.doa.algorithms[name](
        np.array(task["positions"]).T,
        task["rate"],
        WINDOW,
        num_src=task["sources"],
        azimuth=np.radians(np.arange(360)),
    )
    times = timeit.repeat(functools.partial(locate, finder), number=1, repeat=5)
    azimuths = np.degrees(finder.azimuth_recon).tolist()
    send(name=name, seconds=statistics.median(times), azimuths=azimuths)
