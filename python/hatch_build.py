"""Builds libram and the command ram from the Go sources, and puts them in the wheel.

The portable library needs only libc, and is always there. Where the machine has
OpenBLAS, a second one uses it, and SCS too if that is installed; so does the command.
GRIDLESS_TAGS overrides the choice: "", "openblas" or "openblas scs".
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

# What a source distribution carries in go/, since it cannot reach the repository.
GO_SOURCES = "go.mod go.sum LICENSE cmd cscs internal lapack ram scripts solver"


def succeeds(*command: str | Path, stdin: str = "") -> bool:
    run = subprocess.run(
        command, input=stdin, text=True, capture_output=True, check=False
    )
    return run.returncode == 0


def native_tags(module: Path) -> list[str]:
    if "GRIDLESS_TAGS" in os.environ:
        return os.environ["GRIDLESS_TAGS"].replace(",", " ").split()
    program = "#include <lapacke.h>\nint main(void) { return !&LAPACKE_zheevd; }"
    link = "${CC:-cc} -x c - -o /dev/null -llapacke -lopenblas"
    if not succeeds("sh", "-c", link, stdin=program):
        return []
    has_scs = succeeds("bash", module / "scripts/setup.sh", "has-scs")
    return ["openblas", "scs"] if has_scs else ["openblas"]


def environment(module: Path, tags: list[str]) -> dict[str, str]:
    env = dict(os.environ, PACKAGES="./cmd/libram ./cmd/ram")
    if "scs" in tags:
        locate = ["bash", "scripts/setup.sh", "scs-prefix"]
        prefix = subprocess.check_output(locate, cwd=module, text=True).strip()
        for variable, flag in [
            ("CGO_CPPFLAGS", f"-I{prefix}/include"),
            ("CGO_LDFLAGS", f"-L{prefix}/lib"),
        ]:
            # Repeating a flag that make has set would miss Go's build cache.
            if flag not in env.get(variable, ""):
                env[variable] = f"{flag} {env.get(variable, '')}".strip()
    return env


def build(module: Path, lib: Path, release: str) -> None:
    tags = native_tags(module)
    env = dict(environment(module, tags), VERSION=release)

    def run(script: str, output: str, *arguments: str) -> None:
        command = ["bash", f"scripts/{script}", str(lib / output), *arguments]
        subprocess.run(command, cwd=module, env=env, check=True)

    run("libram.sh", "portable.so")
    if tags:
        run("libram.sh", "native.so", *tags)
    run("command.sh", "ram", *tags)
    run("licenses.sh", "licenses", *tags)


def go_module(root: Path) -> Path:
    module = root / "go" if (root / "go/go.mod").exists() else root.parent
    if not (module / "cmd/libram").is_dir():
        raise RuntimeError("build gridless from python/ in a whole clone")
    return module


class VersionHook(MetadataHookInterface):  # type: ignore[misc,unused-ignore]
    def update(self, metadata: dict[str, Any]) -> None:
        source = go_module(Path(self.root)) / "internal/version/version.go"
        text = source.read_text(encoding="utf-8")
        (metadata["version"],) = re.findall(r'const Number = "(.*)"', text)


class LibraryHook(BuildHookInterface):  # type: ignore[misc,type-arg,unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        module = go_module(root)
        if self.target_name == "sdist":
            for name in GO_SOURCES.split():
                build_data["force_include"][str(module / name)] = f"go/{name}"
            return
        if shutil.which("go") is None:
            raise RuntimeError("building gridless needs Go 1.25 or later on PATH")

        self.scratch = tempfile.TemporaryDirectory()
        # An editable install imports from the source tree, so it must hold the libraries.
        editable = version == "editable"
        lib = root / "src/gridless/lib" if editable else Path(self.scratch.name, "lib")
        shutil.rmtree(lib, ignore_errors=True)
        build(module, lib, self.metadata.version)
        if not editable:
            build_data["force_include"][str(lib)] = "gridless/lib"
        # ctypes loads the library, so one wheel serves every version of Python.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
