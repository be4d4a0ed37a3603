#!/usr/bin/env python
"""Installed as `ram`: hands this process over to the command inside the package.

An entry point would import the package, and so NumPy, at every start.
"""

import os
import signal
import sys
from importlib.util import find_spec

package = find_spec("gridless")
if package is None or package.origin is None:
    sys.exit(f"ram: {sys.executable} cannot find the package gridless")
# Python ignores this signal, and a program that it starts would inherit that.
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
os.execv(
    os.path.join(os.path.dirname(package.origin), "lib", "ram"), ["ram", *sys.argv[1:]]
)
