"""Records a release in compat/released: python compat/record.py CHECKOUT

The interpreter must have that checkout's Python package, and apidiff be on PATH.
"""

import dataclasses
import gzip
import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import gridless
import numpy as np
import surface
from surface import RELEASED

MODULE = "github.com/gridless-dsp/gridless"
BENCHMARKS = [
    "accuracy --only pair,coarray --runs 2",
    "compare --solvers auto,admm-go --lengths 12,256 --draws 1 --limit 100ms",
    "paper --runs 1 --lines 2 --separations 2",
]


def results() -> list[Any]:
    n = np.arange(32)
    noise = np.random.default_rng(1).normal(0, 0.01, 32)
    tone, source = np.cos(n) + noise, np.exp(4j * n) + noise
    return [
        gridless.estimate(tone, method="ram", max_passes=2, fill=True),
        gridless.doa(source, spacing=0.8),
        *gridless.estimate_frames(np.append(tone, tone * np.nan), 32),
    ]


def plain(value: Any) -> Any:
    """Return every field of a result, in JSON's types."""
    if dataclasses.is_dataclass(value):
        return {
            f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)
        }
    if isinstance(value, (tuple, list)):
        return [plain(item) for item in value]
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def record(checkout: Path, work: Path) -> None:
    surface.build(checkout, work)
    for part, facts in surface.facts(checkout, work).items():
        (RELEASED / f"{part}.txt").write_text("\n".join(facts) + "\n")
    shutil.copy(checkout / "cmd/libram/ram.h", RELEASED)
    for line in BENCHMARKS:
        saved = RELEASED / f"report-{line.split()[0]}.json"
        surface.run(work, f"ram-bench {line} --save", str(saved)).check_returncode()
    made = results()
    (RELEASED / "results.pickle").write_bytes(pickle.dumps(made, 4))
    (RELEASED / "results.json").write_text(json.dumps(plain(made)) + "\n")
    # Without -trimpath the export data would name the folders of this machine.
    env = {**os.environ, "CGO_ENABLED": "0", "GOFLAGS": "-trimpath"}
    apidiff = ["apidiff", "-m", "-w", str(work / "api"), MODULE]
    subprocess.run(apidiff, cwd=checkout, env=env, check=True)
    (RELEASED / "go.api.gz").write_bytes(
        gzip.compress((work / "api").read_bytes(), mtime=0)
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch))
