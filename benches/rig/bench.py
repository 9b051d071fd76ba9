"""The sizes of a run, and the files and stores that its parts share."""

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Self, TypeVar

from data.assembly import write_assembly
from data.geometry import write_geometry
from data.structure import BRANCHES
from harness import CORPUS, ROOT, plm, query

from .ours import LOGIN, Ours

CACHE = ROOT / "target/bench"
Key = TypeVar("Key")


@dataclass(frozen=True)
class Plan:
    modules: int
    megabytes: int
    seconds: int
    rounds: int
    soak_seconds: int
    files: int
    row_seconds: int = 30
    rows: Sequence[str] = ()
    quick: bool = False
    cad_file: Path = CORPUS / "part21/Bogie.stp"

    @property
    def scales(self) -> tuple[int, int]:
        return self.modules, self.modules * 10

    @property
    def short_seconds(self) -> int:
        """The length of a round in the parts that have many kinds of request, and no peer."""
        return max(1, self.seconds // 2)

    def __str__(self) -> str:
        return f"modules: {self.modules}, rounds: {self.rounds} of {self.seconds} s"


FULL = Plan(modules=10, megabytes=1000, seconds=2, rounds=3, soak_seconds=600, files=10_000)
QUICK = Plan(modules=1, megabytes=20, seconds=1, rounds=1, soak_seconds=10, files=40, quick=True)


@dataclass(frozen=True)
class Load:
    """Memory and disk are in bytes."""

    seconds: float
    objects: int
    memory: int
    peak_memory: int
    disk: int


class Bench:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        CACHE.mkdir(parents=True, exist_ok=True)
        # Not in /tmp, which may be memory: a commit must reach a disk.
        self._scratch = Path(tempfile.mkdtemp(prefix="run-", dir=CACHE))
        self._stores: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._scratch)

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._scratch))

    def assembly(self, variant: str, modules: int, branches: int = BRANCHES) -> Path:
        name = f"{variant}-{modules}x{branches}"
        return _cached(name, lambda path: write_assembly(path, modules, variant, branches=branches))

    def geometry(self) -> Path:
        megabytes = self.plan.megabytes
        return _cached(f"geometry-{megabytes}", lambda path: write_geometry(path, megabytes))

    def medians(self, trials: Mapping[Key, Callable[[], float]]) -> dict[Key, float]:
        """The trials take turns, so that a slow spell of the machine falls on all of them."""
        rounds = [{key: trial() for key, trial in trials.items()} for _ in range(self.plan.rounds)]
        return {key: median(results[key] for results in rounds) for key in trials}

    def load(self, file: Path) -> Load:
        """Loads a file as the user's project, into a new store that also holds the samples as another."""
        folder = self.folder()
        plm("import", ROOT / "samples", "--project", "hidden", cwd=folder)
        add = ["user", "add", LOGIN["user"], "--password-stdin", "--grant", "bench=view,write"]
        password = LOGIN["password"].encode()
        subprocess.run([os.environ["PLM"], *add], input=password, cwd=folder, check=True, capture_output=True)
        with Ours(folder, file, "--project", "bench") as ours:
            assert b"HW-100" not in ours.ask(query("Item_query", Id="HW-100")), "the other project is visible"
            memory, peak = ours.memory(), ours.peak_memory()
            added = re.search(r"objects +(\d+) added", ours.log)
        assert added, f"no report of the load:\n{ours.log}"
        self._stores[file] = folder
        disk = sum(path.stat().st_blocks * 512 for path in folder.rglob("*"))
        return Load(ours.start_seconds, int(added[1]), memory, peak, disk)

    @contextmanager
    def serving(self, file: Path) -> Iterator[Ours]:
        """A new process on a copy of the file's store, so that no part sees the writes of another."""
        if file not in self._stores:
            self.load(file)
        folder = shutil.copytree(self._stores[file], self.folder(), dirs_exist_ok=True)
        with Ours(folder) as ours:
            yield ours
        shutil.rmtree(folder)


def _cached(name: str, write: Callable[[Path], None]) -> Path:
    sources = sorted((ROOT / "benches/data").glob("*.py"))
    generator = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:8]
    path = CACHE / f"{name}-{generator}.stp"
    if not path.exists():
        for stale in CACHE.glob(f"{name}-*.stp"):
            stale.unlink()
        partial = path.with_suffix(".partial")
        write(partial)
        partial.rename(path)
    return path
