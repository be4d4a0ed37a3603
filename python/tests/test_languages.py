"""Go, the command, C, Python and Octave give the same lines, and they are the true ones."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import languages
import numpy as np
import pytest
from gridless import _library
from languages import ROOT, Case
from signals import FREQUENCIES, snapshots_from, tones


def with_gaps(y):
    y[np.random.default_rng(4).permutation(len(y))[:24]] = np.nan
    return y


def cosines(t, frequencies, decay=0):
    waves = np.cos(2 * np.pi * np.outer(t, frequencies) + 1).sum(axis=1)
    noise = np.random.default_rng(5).normal(0, 0.01, len(t))
    return (np.exp(-decay * t) * waves + noise)[:, None]


def plane_wave(positions, azimuth):
    rng = np.random.default_rng(7)
    turns = positions @ [np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))]
    y = np.exp(2j * np.pi * np.add.outer(turns, rng.random(20)))
    return y + 0.01 * (rng.normal(size=y.shape) + 1j * rng.normal(size=y.shape))


# From 0, since the command's own subtraction of the first time may round the last bit otherwise.
TIMES = np.r_[0, np.sort(np.random.default_rng(6).uniform(0, 100, 79))]
BEARINGS = 2 * np.pi * np.arange(8) / 8
CIRCLE = 0.5 * np.c_[np.cos(BEARINGS), np.sin(BEARINGS)]
TONES = {"frequency": (FREQUENCIES, 1e-3)}

CASES = {
    "a grid": Case("estimate", with_gaps(tones(noise=0.02, snapshots=1)), TONES),
    "snapshots": Case("estimate", with_gaps(tones(noise=0.02, snapshots=3)), TONES),
    "uneven times": Case(
        "estimate",
        cosines(TIMES, [0.11, 0.27]),
        {"frequency": ([0.11, 0.27], 1e-4)},
        {"times": TIMES},
    ),
    "a ring-down": Case(
        "estimate",
        cosines(np.arange(200) / 1000, [110, 270], decay=15),
        {"frequency": ([110, 270], 0.1), "decay": ([15, 15], 0.5)},
        {"rate": 1000, "model": "damped"},
    ),
    "a circular array": Case(
        "doa",
        plane_wave(CIRCLE, 130),
        {"azimuth": ([130], 0.1)},
        {"positions": CIRCLE},
    ),
    "a linear array": Case(
        "doa",
        snapshots_from(25, range(8), 20, spacing=0.4),
        {"angle": ([25], 0.1)},
        {"spacing": 0.4},
    ),
}


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    """The Go program, and the installed package's command and library."""
    out = tmp_path_factory.mktemp("programs")
    go = ["go", "build", "-o", out, "./python/tests/testdata/lines"]
    subprocess.run(go, cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
    (out / "ram").symlink_to(Path(sysconfig.get_path("scripts"), "ram"))
    shutil.copytree(ROOT / "matlab/+gridless", out / "+gridless")
    languages.build_mex(out, ROOT / "cmd/libram/ram.h", _library.load()._name)
    return out


@pytest.mark.parametrize("name", CASES)
def test_the_lines_are_true(name):
    case = CASES[name]
    found = np.reshape(languages.in_python(case), (-1, len(case.fields)))
    for column, (want, tolerance) in zip(found.T, case.truth.values()):
        assert column.tolist() == pytest.approx(want, abs=tolerance)


@pytest.mark.parametrize("language", ["go", "command", "c", "octave"])
@pytest.mark.parametrize("name", CASES)
def test_the_lines_are_the_same(programs, tmp_path, name, language):
    run = getattr(languages, f"in_{language}")
    assert run(CASES[name], programs, tmp_path) == languages.in_python(CASES[name])
