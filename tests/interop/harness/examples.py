"""Takes the programs of docs/clients.md from that page, and runs the commands that it gives."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .paths import ROOT

# Short runs end before the optimizing compiler pays off.
QUICK_JAVA = {"JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}


@dataclass(frozen=True)
class Example:
    """A section of the page: a program whose first line names its file, then the commands that run it."""

    file: str
    program: str
    commands: str

    def run(self, folder: Path, **variables: str) -> list[str]:
        """The lines that it prints."""
        (folder / self.file).write_text(self.program)
        return shell(self.commands, folder, **variables).splitlines()


def examples() -> dict[str, Example]:
    found = {}
    for section in (ROOT / "docs/clients.md").read_text().split("\n## ")[1:]:
        program, commands = re.findall(r"^```\w+\n(.*?)^```$", section, re.DOTALL | re.MULTILINE)
        found[section.partition("\n")[0]] = Example(program.partition("\n")[0].split()[-1], program, commands)
    return found


def shell(commands: str, folder: Path, **variables: str) -> str:
    command = ["bash", "-euo", "pipefail", "-c", commands]
    environment = os.environ | QUICK_JAVA | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
