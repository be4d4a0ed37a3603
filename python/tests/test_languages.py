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


def complex_noise(seed, *shape):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2**0.5


def wandering_tone(frequency, width, length):
    """A phase that walks with variance 2π·width a step gives a line of that width."""
    steps = np.random.default_rng(8).normal(0, (2 * np.pi * width) ** 0.5, length)
    phase = 2 * np.pi * frequency * np.arange(length) + np.cumsum(steps)
    return np.exp(1j * phase)[:, None] + 0.1 * complex_noise(9, length, 1)


def plane(shape, frequencies):
    """A row for each cell, in row-major order."""
    cells = np.indices(shape).reshape(len(shape), -1).T
    waves = np.exp(2j * np.pi * cells @ np.transpose(frequencies))
    return waves.sum(axis=1, keepdims=True) + 0.01 * complex_noise(10, len(cells), 1)


# From 0, since the command's own subtraction of the first time may round the last bit otherwise.
TIMES = np.r_[0, np.sort(np.random.default_rng(6).uniform(0, 100, 79))]
BEARINGS = 2 * np.pi * np.arange(8) / 8
CIRCLE = 0.5 * np.c_[np.cos(BEARINGS), np.sin(BEARINGS)]
TONES = {"frequency": (FREQUENCIES, 1e-3)}
HARMONICS = [0.047, 0.094, 0.141, 0.188]
PAIRS = [[-0.2, 0.31], [0.1, -0.15], [0.13, 0.05]]
COMBINER = complex_noise(11, 24, 64) / 8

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
    "a wide line": Case(
        "estimate",
        wandering_tone(0.2, 0.005, 2048),
        {"frequency": ([0.2], 2e-3), "width": ([0.005], 2e-3)},
        others=("amplitude", "frequency_stderr"),
    ),
    "a family": Case(
        "estimate",
        cosines(np.arange(400), HARMONICS),
        {
            "frequency": (HARMONICS, 1e-5),
            "family": ([0, 0, 0, 0], 0),
            "harmonic": ([1, 2, 3, 4], 0),
        },
    ),
    "a plane": Case(
        "estimate",
        plane((12, 8), PAIRS),
        {"frequencies": (PAIRS, 1e-3)},
        {"shape": (12, 8)},
    ),
    "a sensing matrix": Case(
        "estimate",
        COMBINER @ tones(snapshots=1) + 0.01 * complex_noise(12, 24, 1),
        TONES,
        {"sensing": COMBINER},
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
    lines = languages.lines_in_python(case)
    for field, (want, tolerance) in case.truth.items():
        found = languages.flat(getattr(line, field) for line in lines)
        assert found == pytest.approx(languages.flat(want), abs=tolerance)


@pytest.mark.parametrize("language", ["go", "command", "c", "octave"])
@pytest.mark.parametrize("name", CASES)
def test_the_lines_are_the_same(programs, tmp_path, name, language):
    run = getattr(languages, f"in_{language}")
    assert run(CASES[name], programs, tmp_path) == languages.in_python(CASES[name])
