"""Succeeds if Ctrl-C raises KeyboardInterrupt during an endless solve by SCS."""

import os
import signal
import sys
import threading

import gridless
import numpy as np

noise = np.random.default_rng(0).normal(size=40)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    gridless.estimate(
        noise, method="ram", solver="scs", eta=0, tolerance=1e-15, max_iterations=10**9
    )
except KeyboardInterrupt:
    sys.exit()
sys.exit("the call ended with no KeyboardInterrupt")
