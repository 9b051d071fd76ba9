"""Ten times the data."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import cycle
from statistics import median

from harness import query
from rig.bench import Bench
from rig.footprint import Footprint
from rig.ours import Ours
from rig.report import Figure, duration, size
from rig.work import Work, lookups, rename
from rig.wrk import FRESH


def measure(bench: Bench) -> Iterator[Figure]:
    few, many = bench.plan.scales
    small_file, large_file = bench.assembly("changes", few), bench.assembly("changes", many)
    rounds = [
        [Footprint.of(bench, file) for file in (small_file, large_file)] for _ in range(bench.plan.rounds)
    ]
    small, large = map(Footprint.median_of, zip(*rounds, strict=True))
    yield _growth("load time", small.load.seconds, large.load.seconds, duration, 12)
    yield _growth("start-up time", small.start_seconds, large.start_seconds, duration, 12)
    yield _growth("memory after a load", small.load.memory, large.load.memory, size, 12)
    yield _growth("memory after a restart", small.restarted_memory, large.restarted_memory, size, 12)
    yield _growth("disk", small.load.disk, large.load.disk, size, 12)
    yield from small.figures("small")
    yield from large.figures("large")
    with bench.serving(small_file) as small_server, bench.serving(large_file) as large_server:
        yield from _requests(bench, {few: small_server, many: large_server})


def _growth(name: str, small: float, large: float, show: Callable[[float], str], limit: int) -> Figure:
    return Figure(name, large / small, "×", f"{show(small)}, then {show(large)}", at_most=limit)


def _requests(bench: Bench, servers: dict[int, Ours]) -> Iterator[Figure]:
    seconds = bench.plan.short_seconds
    writes = {modules: rename(ours, modules) for modules, ours in servers.items()}
    for works in zip(*([*lookups(modules), writes[modules]] for modules in servers), strict=True):
        jobs = {
            modules: replace(work.job(ours), connections=1)
            for work, (modules, ours) in zip(works, servers.items(), strict=True)
        }
        small, large = bench.medians({key: partial(job.rate, seconds) for key, job in jobs.items()}).values()
        yield _growth(works[0].name, 1 / small, 1 / large, duration, 2)

    trials = {key: partial(_read_after_write, ours, writes[key], seconds) for key, ours in servers.items()}
    small, large = bench.medians(trials).values()
    yield _growth("a read right after a write", small, large, duration, 2)


def _read_after_write(ours: Ours, write: Work, seconds: int) -> float:
    """Shows work that a write leaves to the next reader, such as an index to rebuild."""
    times: list[float] = []
    end, ids = time.perf_counter() + seconds, cycle(write.ids)
    with closing(ours.connection()) as connection:
        while time.perf_counter() < end:
            id, name = next(ids), str(time.time_ns())
            ours.send(ours.request(write.parts(id).replace(FRESH, name), "write"), connection).read()
            request = ours.request(query("Item_query", Id=id))
            start = time.perf_counter()
            reply = ours.send(request, connection).read()
            times.append(time.perf_counter() - start)
            assert name.encode() in reply, f"a read after a write gave the old name of {id}"
    return median(times)
