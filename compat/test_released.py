"""What was written against the release, or saved by it, works with today's tree."""

import gzip
import json
import os
import pickle
import subprocess

import gridless
import pytest
import record
import surface
from surface import HERE, RELEASED

ROOT = HERE.parent


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("today")
    surface.build(ROOT, folder)
    return folder


@pytest.fixture(scope="module")
def facts(work):
    return surface.facts(ROOT, work)


def lost(old, new, path=""):
    """List where new lacks a part of old. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [p for k in old for p in lost(old[k], new.get(k), f"{path}.{k}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [p for a, b in zip(old, new) for p in lost(a, b, f"{path}[]")]
    return [] if old == new else [path]


@pytest.mark.parametrize("part", ["flags", "json", "csv", "exits", "c", "python"])
def test_released_facts_hold(facts, part):
    released = (RELEASED / f"{part}.txt").read_text().splitlines()
    assert released
    if broken := [fact for fact in released if fact not in facts[part]]:
        pytest.fail("no longer true:\n" + "\n".join(broken), pytrace=False)


def test_go_api(tmp_path):
    api = tmp_path / "api"
    api.write_bytes(gzip.decompress((RELEASED / "go.api.gz").read_bytes()))
    apidiff = ["apidiff", "-m", "-incompatible", api, record.MODULE]
    env = {**os.environ, "CGO_ENABLED": "0"}
    if changes := subprocess.check_output(apidiff, cwd=ROOT, env=env, text=True):
        pytest.fail(changes, pytrace=False)


@pytest.mark.parametrize("header", [RELEASED, ROOT / "cmd/libram"], ids=["old", "new"])
def test_c_program_runs_on_todays_library(tmp_path, header):
    library = tmp_path / "libram.so.1"
    library.symlink_to(gridless._library.load()._name)
    strict = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
    link = [library, f"-Wl,-rpath,{tmp_path}", "-lm", "-o", tmp_path / "client"]
    subprocess.run(["cc", *strict, "-I", header, HERE / "client.c", *link], check=True)
    subprocess.run([tmp_path / "client"], check=True)
    symbols = subprocess.check_output(["nm", "-D", library], text=True)
    assert " T ram_estimate@@LIBRAM_1" in symbols  # what old programs were linked to


@pytest.mark.parametrize("name", [line.split()[0] for line in record.BENCHMARKS])
def test_saved_report_opens_whole(work, name):
    saved = RELEASED / f"report-{name}.json"
    shown = surface.run(work, f"ram-bench show --json --plot {name}.svg", str(saved))
    assert shown.returncode == 0, shown.stderr
    report = json.loads(saved.read_text())
    assert lost(report, json.loads(shown.stdout)) == []
    assert len(list(work.glob(f"{name}*.svg"))) == len(report.get("figures", []))


def test_pickled_results_open_whole():
    results = pickle.loads((RELEASED / "results.pickle").read_bytes())
    saved = json.loads((RELEASED / "results.json").read_text())
    assert lost(saved, record.plain(results)) == []  # plain reads today's fields too
    assert "1 line" in repr(results[0]) and "angle" in repr(results[1])
    assert pickle.loads(pickle.dumps(results)) == results
