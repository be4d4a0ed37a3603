"""Times MUSIC on a 1° grid over the upper hemisphere, told the number of sources.

It reports once with the steering matrix built in each call, and once with it stored.
"""

import json
import statistics
import sys
import timeit
from collections.abc import Callable

import numpy as np
from exchange import Array, send

task = json.load(sys.stdin)
positions = np.array(task["positions"])
data = np.array(task["data"]["parts"], float).view(complex).reshape(len(positions), -1)
azimuth, elevation = np.meshgrid(np.radians(np.arange(360)), np.radians(np.arange(91)))
cosines = np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)])


def steering() -> Array:
    atoms: Array = np.exp(2j * np.pi * positions @ cosines.reshape(2, -1))
    return atoms


def music(atoms: Array) -> list[float]:
    noise = np.linalg.eigh(data @ data.conj().T)[1][:, : -task["sources"]]
    depth = (abs(noise.conj().T @ atoms) ** 2).sum(axis=0).reshape(azimuth.shape)
    padded = np.pad(depth, ((1, 1), (0, 0)), constant_values=np.inf)
    lowest = np.ones(depth.shape, bool)
    for turn in (-1, 0, 1):
        turned = np.roll(padded, turn, axis=1)
        for rise in range(3):
            lowest &= depth <= turned[rise : rise + len(depth)]
    deepest = np.argsort(depth[lowest])[: task["sources"]]
    return [float(a) for a in np.degrees(azimuth[lowest][deepest])]


def report(name: str, call: Callable[[], list[float]]) -> None:
    seconds = statistics.median(timeit.repeat(call, number=1, repeat=15))
    send(name=name, seconds=seconds, azimuths=call())


stored = steering()
report("NumPy's MUSIC", lambda: music(steering()))
report("NumPy's MUSIC, steering stored", lambda: music(stored))
