"""Prints the median time of one nifty-ls periodogram of the series on standard input."""

import json
import statistics
import sys
import timeit

import nifty_ls
import numpy as np

task = json.load(sys.stdin)
t, y = np.array(task["times"]), np.array(task["values"])
times = timeit.repeat(
    lambda: nifty_ls.lombscargle(t, y, fmax=task["highest"]), number=1, repeat=8
)
print(statistics.median(times[1:]))  # the first pays for imports
