"""What a row works with at one size: its data, a server or a command, and a time limit."""

import hashlib
import os
import resource
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from data.structure import BRANCHES
from harness import ROOT, plm
from rig.api import Api
from rig.bench import Bench
from rig.ours import LOGIN, Ours

PROJECT = "bench"
QUICK_BRANCHES = 2
# Long enough for what the server does in the background after a request.
SETTLE_SECONDS = 0.02


class OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Sample:
    """`baseline` is what the row's bound compares `seconds` with. `memory` is a pair of the same kind."""

    seconds: float
    baseline: float = 0
    memory: tuple[int, int] | None = None


def supplier_token(assembly: str) -> str:
    return f"plm_only-for-the-benchmark-{assembly}"


def cpu_seconds(ours: Ours, work: Callable[[], object]) -> float:
    time.sleep(SETTLE_SECONDS)
    before = ours.cpu_seconds()
    work()
    return ours.cpu_seconds() - before


class Trial:
    """`scale` is 1 or 10."""

    def __init__(self, bench: Bench, scale: int) -> None:
        self.bench, plan = bench, bench.plan
        self.modules = max(1, plan.modules // 10) * scale
        self.branches = QUICK_BRANCHES if plan.quick else BRANCHES
        self.files = max(1, plan.files // 10) * scale
        self.repeats = 3 * plan.rounds

    @cached_property
    def _store(self) -> tuple[Path, str]:
        """Its folder, and a token of the project's owner. It also holds a hidden project."""
        folder = self.bench.folder()
        plm("import", ROOT / "samples", "--project", "hidden", cwd=folder)
        plm(
            "import",
            self.bench.assembly("changes", self.modules, self.branches),
            "--project",
            PROJECT,
            cwd=folder,
        )
        add = [
            os.environ["PLM"],
            "user",
            "add",
            LOGIN["user"],
            "--password-stdin",
            "--grant",
            f"{PROJECT}=owner",
        ]
        subprocess.run(add, input=LOGIN["password"].encode(), cwd=folder, check=True, capture_output=True)
        # The row's own limit ends slow work, so that it is reported and is no error.
        (folder / "plm.toml").write_text("limits.query_seconds = 86400\n")
        return folder, plm("user", "token", LOGIN["user"], cwd=folder).strip()

    @contextmanager
    def serving(self, suppliers: Sequence[str] = ()) -> Iterator[tuple[Ours, Api]]:
        """A new server on a copy of the store, and the owner's client. A supplier has one assembly."""
        original, token = self._store
        folder = shutil.copytree(original, self.bench.folder(), dirs_exist_ok=True)
        with (folder / "plm-data/users.toml").open("a") as users:
            users.writelines(map(_supplier, suppliers))
        ours = Ours(folder, "--config", "plm.toml")
        try:
            with self._time_limit():
                # The first request of a user works out what they may see.
                ours.uids("S-0")
                yield ours, Api(ours, token)
        finally:
            ours.kill()
            shutil.rmtree(folder)

    def command_seconds(self, *arguments: str | Path, cwd: Path) -> float:
        """The CPU time of a command."""
        before = _children_seconds()
        with self._time_limit():
            plm(*arguments, cwd=cwd)
        return _children_seconds() - before

    @contextmanager
    def _time_limit(self) -> Iterator[None]:
        def stop(*_: object) -> None:
            raise OutOfTime

        signal.signal(signal.SIGALRM, stop)
        signal.alarm(self.bench.plan.row_seconds)
        try:
            yield
        finally:
            signal.alarm(0)


def _supplier(assembly: str) -> str:
    """An entry of users.toml. `plm user add` would hash a password for each of thousands."""
    digest = hashlib.sha256(supplier_token(assembly).encode()).hexdigest()
    return f"""
[users."supplier-{assembly}"]
password = "none"
grants = [{{ project = "{PROJECT}", assembly = "{assembly}", rights = ["view"] }}]
tokens = {{ bench = "{digest}" }}
"""


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
