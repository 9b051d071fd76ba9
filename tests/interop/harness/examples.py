"""The client programs in examples/, and a shell to run them in."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .paths import ROOT

# Short runs end before the optimizing compiler pays off.
QUICK_JAVA = {"JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}


@dataclass(frozen=True)
class Example:
    """A folder with a program, and the script `run` that builds and runs it."""

    source: Path

    @property
    def commands(self) -> str:
        """The script without its head, for tests that build a program of their own in the same way."""
        return (self.source / "run").read_text().partition("\n\n")[2]

    def run(self, folder: Path, **variables: str) -> list[str]:
        """Runs a copy in `folder`, and returns the lines that it prints."""
        shutil.copytree(self.source, folder, dirs_exist_ok=True)
        return shell("./run", folder, **variables).splitlines()


def examples() -> dict[str, Example]:
    return {script.parent.name: Example(script.parent) for script in sorted(ROOT.glob("examples/*/run"))}


def shell(commands: str, folder: Path, **variables: str) -> str:
    command = ["bash", "-euo", "pipefail", "-c", commands]
    environment = os.environ | QUICK_JAVA | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
