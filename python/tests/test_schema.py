"""A field in Go, a row and the generator are all that a new option or field takes.

This adds one of each kind, in an overlay that leaves the tree as it is, builds the
command and the library, and runs testdata/trial/cases.py and kinds.tst on them.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from languages import OCTAVE, build_mex

ROOT = Path(__file__).parents[2]
TRIAL = Path(__file__).parent / "testdata/trial"


def overlay_ram(work):
    """Return the replacements that give package ram the trial's fields."""
    replaced = {ROOT / "ram/trial.go": TRIAL / "echo.go"}
    for path in (ROOT / "ram").glob("*.go"):
        text = old = path.read_text()
        text = re.sub(
            r"(?m)^type (Settings|Result|Line) struct {", r"\g<0>Trial\1;", text
        )
        text = re.sub(r"(?m)^func (Estimate|DOA)\(", r"func real\1(", text)
        if text != old:
            replaced[path] = work / path.name
            replaced[path].write_text(text)
    return replaced


def test_each_kind_needs_only_its_row(tmp_path):
    replaced = overlay_ram(tmp_path)
    replaced[ROOT / "cmd/internal/schema/trial.go"] = TRIAL / "rows.go"
    replaced[ROOT / "cmd/ram/trial.go"] = TRIAL / "columns.go"
    overlay = tmp_path / "overlay.json"
    env = {**os.environ, "CGO_ENABLED": "0", "GOFLAGS": f"-overlay={overlay}"}

    def run(*command):
        files = {str(old): str(new) for old, new in replaced.items()}
        overlay.write_text(json.dumps({"Replace": files}))
        subprocess.run(command, cwd=ROOT, env=env, check=True)

    shutil.copytree(ROOT / "python/src", tmp_path / "python/src")
    (tmp_path / "cmd/libram").mkdir(parents=True)
    run("go", "run", "./cmd/internal/schema/generate", tmp_path)
    for path in (tmp_path / "cmd/libram").iterdir():
        replaced[ROOT / path.relative_to(tmp_path)] = path
    run("go", "build", "-o", tmp_path / "ram", "./cmd/ram")
    run("scripts/libram.sh", tmp_path / "libram.so")

    shutil.copytree(ROOT / "matlab/+gridless", tmp_path / "+gridless")
    run("go", "run", "./cmd/internal/schema/matlab", tmp_path / "+gridless")
    build_mex(tmp_path, tmp_path / "cmd/libram/ram.h", tmp_path / "libram.so")
    folders = f"{tmp_path}:{ROOT}/matlab/tests"
    run(*OCTAVE, "--path", folders, "--eval", f"run_tests('{TRIAL}/kinds.tst')")

    env["PYTHONPATH"] = str(tmp_path / "python/src")
    env["GRIDLESS_LIBRARY"] = str(tmp_path / "libram.so")
    env["TRIAL_COMMAND"] = str(tmp_path / "ram")
    pytest = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    run(*pytest, TRIAL / "cases.py")
    # The released pickles and C program must not notice that the structs grew.
    run(*pytest, "compat", "-k", "pickled or c_program")
