"""Runs the `bash` and `python` blocks of a page in order, as a reader would."""

import contextlib
import io
import os
import re
import subprocess
import sys
from pathlib import Path

BLOCK = re.compile(r"^```(bash|python)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# The width of the manual's lines, at which reports are wrapped whatever the terminal's is.
COLUMNS = "100"


def run_samples(page, folder, monkeypatch):
    """Return what each sample printed, in order."""
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("COLUMNS", COLUMNS)
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    namespace = {"__name__": "sample"}
    printed = []
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(code, page.name, "exec"), namespace)
            printed.append(output.getvalue())
        else:
            command = ["bash", "-euo", "pipefail", "-c", code]
            done = subprocess.run(command, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, f"{code}\n{done.stderr}"
            printed.append(done.stdout)
    assert printed
    return printed
