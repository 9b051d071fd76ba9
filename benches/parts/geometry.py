"""A geometry-heavy file."""

from collections.abc import Iterator

from rig.bench import Bench
from rig.report import MB, Figure, size


def measure(bench: Bench) -> Iterator[Figure]:
    file = bench.geometry()
    length, load = file.stat().st_size, bench.load(file)
    basis = f"{size(load.peak_memory)} for {size(length)}"
    yield Figure("peak memory against the file's size", load.peak_memory / length, "×", basis, at_most=1)
    yield Figure("load time", load.seconds, "s", f"{size(length / load.seconds)}/s")
    yield Figure("memory after the load", load.memory / MB, "MB", f"{load.objects:,} objects")
