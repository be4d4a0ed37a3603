"""The README's snippet prints what its comment says, on the file that the README makes."""

import os
import re
import runpy
import subprocess
import sysconfig

from languages import ROOT


def test_the_snippet(tmp_path, monkeypatch, capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    subprocess.run(
        re.search(r"\$ (ram simulate .*)", readme)[1], shell=True, check=True
    )
    (snippet,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    (tmp_path / "snippet.py").write_text(snippet, encoding="utf-8")
    runpy.run_path("snippet.py")
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", snippet)
