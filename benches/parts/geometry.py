"""A geometry-heavy file."""

import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rig.bench import Bench
from rig.machine import proc_bytes
from rig.report import MB, Figure, size


def measure(bench: Bench) -> Iterator[Figure]:
    file = bench.geometry()
    length, peak, load = file.stat().st_size, _needed_memory(bench.folder(), file), bench.load(file)
    basis = f"{size(peak)} for {size(length)}, and {size(load.peak_memory)} with the mapped file"
    yield Figure("peak memory against the file's size", peak / length, "×", basis, at_most=1)
    yield Figure("load time", load.seconds, "s", f"{size(length / load.seconds)}/s")
    yield Figure("memory after the load", load.memory / MB, "MB", f"{load.objects:,} objects")


def _needed_memory(folder: Path, file: Path) -> int:
    """The peak of an import without the pages of mapped files, which the system can drop at any time."""
    peak = 0
    with subprocess.Popen([os.environ["PLM"], "import", file], cwd=folder, stdout=subprocess.DEVNULL) as plm:
        while plm.poll() is None:
            # A process that has just ended has no such figure.
            with suppress(ValueError):
                peak = max(peak, proc_bytes(f"{plm.pid}/status", "RssAnon"))
            time.sleep(0.002)
    assert plm.returncode == 0, f"the import of {file.name} failed"
    return peak
