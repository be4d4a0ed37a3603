"""Prints the median time of NumPy's complex FFT, for the length on standard input."""

import statistics
import time
import timeit

import numpy as np

length = int(input())
signal = np.random.default_rng(1).normal(size=2 * length).view(complex)
# With no output to allocate, page faults do not pass for arithmetic.
spectrum = np.empty_like(signal)
times = timeit.repeat(
    lambda: np.fft.fft(signal, out=spectrum),
    timer=time.process_time,
    number=1,
    repeat=max(3, 2**23 // length),
)
print(statistics.median(times))
