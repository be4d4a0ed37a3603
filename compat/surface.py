"""Lists what users' programs can depend on, as facts: one line of text each.

A change is compatible if every fact about the release is still true.
"""

from __future__ import annotations

import inspect
import json
import os
import re
import signal
import subprocess
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gridless
import gridless.dask

HERE = Path(__file__).parent
RELEASED = HERE / "released"

COMMANDS = {
    "ram": "estimate doa simulate version",
    "ram-bench": "accuracy baseline certify compare paper scale show sketch throughput",
}
INPUTS = [
    "simulate tones.csv --real --rate 1000 --frequencies 50,120 --length 128",
    "simulate array.npy --angles -20,40 --length 8 --snapshots 40 --spacing 0.8",
]
REPORTS = [
    "estimate tones.csv --method ram",
    "estimate tones.csv --time-unit s",
    "estimate tones.csv --frame 64",
    "estimate gap.csv --frame 8",
    "estimate radio.sigmf-meta",
    "doa array.npy --spacing 0.8",
    "doa array.npy --spacing 0.8 --frame 20",
]
EXITS = [
    "ram estimate tones.csv",
    "ram estimate absent.csv",
    "ram estimate tones.csv --no-such-flag",
    "ram estimate tones.csv --lines 0",
    "ram estimate tones.csv --timeout 1ns",
    "ram estimate tones.csv --method anm --solver admm --max-iterations 1",
    "ram estimate gap.csv --frame 8",
    "ram",
    "ram-bench certify --runs 1",
    "ram-bench certify --runs 0",
    "ram-bench compare --solvers interior --lengths 64 --max-dense 8",
]


def build(checkout: Path, work: Path) -> None:
    """Put a checkout's commands in work, with the inputs that they are tried on."""
    go = ["go", "build", "-o", str(work), "./cmd/ram", "./cmd/ram-bench"]
    subprocess.run(go, cwd=checkout, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
    for line in INPUTS:
        run(work, f"ram {line}").check_returncode()
    (work / "gap.csv").write_text(
        "1\n0\n-1\n0\n" * 2 + "nan\n" * 8 + "1\n0\n-1\n0\n" * 2
    )
    (work / "radio.sigmf-data").write_bytes(bytes([9, 0, 0, 9, 247, 0, 0, 247] * 8))
    about = {"core:datatype": "ci8", "core:sample_rate": 1e6, "core:version": "1.0.0"}
    captures = [{"core:sample_start": 0, "core:frequency": 1e8}]
    meta = {"global": about, "captures": captures, "annotations": []}
    (work / "radio.sigmf-meta").write_text(json.dumps(meta))


def run(work: Path, line: str, *more: str) -> subprocess.CompletedProcess[str]:
    program, *arguments = line.split()
    command = [str(work / program), *arguments, *more]
    return subprocess.run(
        command, cwd=work, capture_output=True, text=True, check=False
    )


def flags(work: Path) -> Iterator[str]:
    entry = re.compile(r"^  (?:-(\w), | {4})--([\w-]+)( \S)?", re.MULTILINE)
    for program, commands in COMMANDS.items():
        for command in [program] + [f"{program} {c}" for c in commands.split()]:
            usage = run(work, f"{command} --help").stdout
            if re.search(rf"^  {command}\b", usage, re.MULTILINE):
                yield f"{command} is a command"
            for short, name, value in entry.findall(usage):
                yield f"{command} --{name} {'takes a value' if value else 'is a switch'}"
                if short:
                    yield f"{command} -{short} is --{name}"


def _paths(value: Any, path: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        yield f"{path} is a list"
        for item in value:
            yield from _paths(item, f"{path}[]")
    else:
        # Null stands for a number that cannot be had.
        kinds = {bool: "a boolean", str: "a string"}
        yield f"{path} is {kinds.get(type(value), 'a number')}"


def json_fields(work: Path) -> Iterator[str]:
    truths = [line.replace("simulate ", "simulate other-") for line in INPUTS]
    for line in REPORTS + truths:
        text = run(work, f"ram {line} --json").stdout
        for document in text.splitlines() if "--frame" in line else [text]:
            yield from (f"ram {line}: {p}" for p in _paths(json.loads(document)))
    report = run(work, "ram-bench compare --solvers auto --lengths 12 --draws 1 --json")
    yield from (f"ram-bench: {p}" for p in _paths(json.loads(report.stdout)))


def csv_columns(work: Path) -> Iterator[str]:
    """A column's fact holds its place, so new ones can only follow the released ones."""
    for line in [f"ram {r}" for r in REPORTS] + ["ram-bench certify --runs 1"]:
        rows = run(work, f"{line} --csv").stdout.splitlines()
        header = next(row for row in rows if not row.startswith("#"))
        for place, name in enumerate(header.split(","), 1):
            yield f"{line}: column {place} is {name}"


def exit_codes(work: Path) -> Iterator[str]:
    for line in EXITS:
        yield f"{line}: {run(work, line).returncode}"
    for sent in (signal.SIGINT, signal.SIGTERM):
        command = [str(work / "ram"), "estimate", "-"]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, bufsize=0
        ) as ram:
            assert ram.stdin
            ram.stdin.write(
                b"1\n" * 200_000
            )  # more than a pipe holds, so ram is running
            ram.send_signal(sent)
            yield f"ram on {sent.name}: {ram.wait(60)}"


def c_layout(header: Path, work: Path) -> Iterator[str]:
    """The compiler's word on each constant and member that a header declares."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.DOTALL)
    names = [*re.findall(r"(RAM_\w+) =", text), "RAM_ABI_VERSION"]
    body = [f'printf("{name} is %d\\n", {name});' for name in names]
    for members, struct in re.findall(
        r"typedef struct \w+ {(.*?)} (\w+);", text, re.DOTALL
    ):
        for member in filter(None, map(str.strip, members.split(";"))):
            first, *others = member.split(",")
            kind, name = re.findall(r"(.*?)(\w+)$", first)[0]
            body += [
                f'printf("{struct}.{n} is {kind.strip()} at %zu\\n", offsetof({struct}, {n}));'
                for n in (name, *map(str.strip, others))
            ]
    body += [
        f'printf("{s} has %zu bytes\\n", sizeof({s}));'
        for s in ("ram_matrix", "ram_token")
    ]
    includes = f'#include <stddef.h>\n#include <stdio.h>\n#include "{header}"\n'
    source = includes + "int main(void) {\n" + "\n".join(body) + "\n}\n"
    compiler = ["cc", "-x", "c", "-", "-o", str(work / "layout")]
    subprocess.run(compiler, input=source, text=True, check=True)
    yield from run(work, "layout").stdout.splitlines()
    for declaration in re.findall(r"^\w.*\bram_\w+\(.*\);", text, re.MULTILINE):
        yield re.sub(r"\*\w+([,)])", r"*\1", declaration)


def _signature(name: str, function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD
    ]
    yield f"{name} requires {', '.join(required)}"
    for place, p in enumerate(parameters, 1):
        if p.kind == p.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {p.name} in place {place}"
        elif p.kind == p.KEYWORD_ONLY:
            yield f"{name} takes {p.name}"


def python_names() -> Iterator[str]:
    yield f"gridless.__version__ is a {type(gridless.__version__).__name__}"
    for module in (gridless, gridless.dask):
        for short in module.__all__:
            name, value = f"{module.__name__}.{short}", getattr(module, short)
            if isinstance(value, type) and issubclass(value, BaseException):
                yield from (f"{name} is a {base.__name__}" for base in value.__mro__)
            elif callable(value):
                yield from _signature(name, value)
                yield from (f"{name} has {a}" for a in dir(value) if a[0] != "_")
    for call, name in ("estimate", "EstimateOptions"), ("doa", "DOAOptions"):
        keywords = getattr(gridless._options, name)
        yield from (
            f"gridless.{call} takes {k}" for k in typing.get_type_hints(keywords)
        )


def facts(checkout: Path, work: Path) -> dict[str, list[str]]:
    """Describe a checkout that was built in work, and whose Python package is imported."""
    found = {
        "flags": flags(work),
        "json": json_fields(work),
        "csv": csv_columns(work),
        "exits": exit_codes(work),
        "c": c_layout(checkout / "cmd/libram/ram.h", work),
        "python": python_names(),
    }
    return {part: list(dict.fromkeys(lines)) for part, lines in found.items()}
