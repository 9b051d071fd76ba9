"""Runs a page of docs/guide as a reader would, and compares what it prints with what the page shows.

Each `sh` block is a step, unless a comment `<!-- not run: WHY -->` stands before it. A `text` block
right after a step is its output, in which `...` stands for any text.
"""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .paths import ROOT
from .waiting import free_port

STEP = re.compile(r"^(<!-- not run: [^\n]*\n)?```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.S | re.M)
END_OF_STEP = "--- end of step ---\n"

# A reader leaves `plm serve` running, and goes on in another terminal.
PREAMBLE = """exec 2>&1
servers=
trap 'for server in $servers; do kill $server; done; wait' EXIT
plm() {
    if [ "$1" != serve ]; then "$PLM" "$@"; return; fi
    output=$(mktemp serve.XXXXXX)
    "$PLM" "$@" >"$output" 2>&1 &
    until grep -q '^listening on' "$output"; do
        kill -0 $! || { cat "$output"; exit 1; }
        sleep 0.1
    done
    servers="$servers $!"
    cat "$output"
}
"""


@dataclass(frozen=True)
class Step:
    commands: str
    shown: str


def steps(page: str) -> list[Step]:
    return [Step(commands, shown) for not_run, commands, shown in STEP.findall(page) if not not_run]


def shows(shown: str, printed: str) -> bool:
    """Whether `printed` is what the page shows. Uids differ from store to store."""
    pieces = re.split(r"\n?\.\.\.\n?", shown.strip())
    pattern = ".*".join(re.sub(r"kqzvd\\-\d+", r"\\w+-\\d+", re.escape(piece)) for piece in pieces)
    return re.fullmatch(pattern, printed.replace("\ufeff", "").strip(), re.S) is not None


def run(name: str, folder: Path, replacements: dict[str, str] | None = None, before: str = ":") -> str:
    """Runs the page in `folder`, and returns all that it prints.

    `replacements` change what belongs to the reader's machine. `before` sets up what the page assumes.
    """
    page = (ROOT / "docs/guide" / name).read_text()
    ports = {port: str(free_port()) for port in ("8080", "8081", "8082", "8443")}
    page = re.sub(r"(?<=:)8\d{3}\b", lambda port: ports.get(port[0], port[0]), page)
    for old, new in (replacements or {}).items():
        assert old in page, old
        page = page.replace(old, new)
    for part in ("samples", "config", "examples"):
        shutil.copytree(ROOT / part, folder / part)

    all_steps = [Step(f"{before}\n", ""), *steps(page)]
    script = PREAMBLE + "".join(f"{step.commands}printf %s '{END_OF_STEP}'\n" for step in all_steps)
    variables = os.environ | {"PLM_LISTEN": f"127.0.0.1:{ports['8080']}"}
    done = subprocess.run(
        ["sh", "-e", "-c", script], cwd=folder, env=variables, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stdout
    *outputs, _ = done.stdout.split(END_OF_STEP)
    for step, printed in zip(all_steps, outputs, strict=True):
        assert not step.shown or shows(step.shown, printed), f"{step.commands}prints:\n{printed}"
    return "".join(outputs)
