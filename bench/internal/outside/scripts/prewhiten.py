"""Prewhitening: take the residual's highest Lomb-Scargle peak, refit all the lines, and repeat."""

import json
import sys

import numpy as np
from astropy.timeseries import LombScargle
from exchange import Array
from scipy.optimize import least_squares

FALSE_ALARM, MOST_LINES, POINTS_PER_BIN = 0.01, 12, 10

task = json.load(sys.stdin)
if task["library"] == "nifty-ls":
    import nifty_ls  # noqa: F401  (it registers the method with astropy)

    method = "fastnifty"
else:
    method = "cython"  # exact, where the default for a long grid approximates


def residual(frequencies: Array, t: Array, y: Array) -> Array:
    """Return y less its best offset and sinusoids."""
    angles = 2 * np.pi * np.outer(t, frequencies)
    basis = np.column_stack([np.ones_like(t), np.cos(angles), np.sin(angles)])
    left: Array = y - basis @ np.linalg.lstsq(basis, y)[0]
    return left


def prewhiten(t: Array, y: Array, count: int | None) -> Array:
    found, span = np.empty(0), np.ptp(t)
    band = {"minimum_frequency": 0.5 / span, "maximum_frequency": task["highest"]}
    while len(found) < (count or MOST_LINES):
        periodogram = LombScargle(t, residual(found, t, y))
        grid, power = periodogram.autopower(
            method=method, samples_per_peak=POINTS_PER_BIN, **band
        )
        chance = periodogram.false_alarm_probability(power.max(), **band)
        if count is None and chance > FALSE_ALARM:
            break
        start = np.append(found, grid[power.argmax()])
        found = least_squares(residual, start, x_scale=1 / span, args=(t, y)).x
    return np.abs(found)


for draw in task["draws"]:
    told = draw["lines"] if task["told_count"] else None
    lines = prewhiten(np.array(draw["times"]), np.array(draw["values"]), told)
    print(json.dumps(lines.tolist()), flush=True)
