"""Mixed load at 256 connections."""

import time
from collections.abc import Iterator
from random import Random
from statistics import median

from rig.bench import Bench
from rig.ours import Ours
from rig.report import Figure, duration, size
from rig.work import by_uid, lookups, one_level, one_module, rename
from rig.wrk import Job, running

CONNECTIONS = 256
STRETCHES = 5


def measure(bench: Bench) -> Iterator[Figure]:
    modules, seconds = bench.plan.modules, bench.plan.soak_seconds
    with (
        bench.serving(bench.assembly("changes", modules)) as ours,
        running((_mix(ours, modules), seconds)) as (run,),
    ):
        samples: list[int] = []
        while run.is_going() or len(samples) < STRETCHES:
            samples.append(ours.memory())
            time.sleep(0.1)
        result = run.result()
    assert result.replies, "no reply came"

    basis = f"{result.failed:,} failed and {result.odd:,} implausible, of {result.replies:,} in {seconds} s"
    yield Figure("errors", result.failed + result.odd, "", basis, at_most=0)
    length = len(samples) // STRETCHES
    memory = [median(samples[n * length : (n + 1) * length]) for n in range(STRETCHES)]
    # In the first stretch, buffers and caches fill.
    basis = ", ".join(map(size, memory))
    yield Figure("memory, last fifth against second", memory[-1] / memory[1], "×", basis, at_most=1.1)
    basis = f"99th percentile {duration(result.p99)}, slowest {duration(result.longest)}"
    yield Figure("requests", result.replies / result.seconds, "/s", basis)


def _mix(ours: Ours, modules: int) -> Job:
    counts = [
        (by_uid(ours), 29_490),
        (one_level(modules), 10_000),
        *((work, 2_500) for work in lookups(modules)),
        (rename(ours, modules), 500),
        (one_module(modules), 10),
    ]
    random, bodies, sizes = Random(1), [], []
    for work, count in counts:
        job = work.job(ours)
        bodies += random.choices(job.bodies, k=count)
        sizes += job.sizes
    random.shuffle(bodies)
    return Job(ours.session.location, bodies, sizes, CONNECTIONS)
