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


TONES = {"frequency": (FREQUENCIES, 1e-3)}

CASES = {
    "a grid": Case("estimate", with_gaps(tones(noise=0.02, snapshots=1)), TONES),
    "snapshots": Case("estimate", with_gaps(tones(noise=0.02, snapshots=3)), TONES),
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
