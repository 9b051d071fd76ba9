"""By uid, while two clients fetch everything and a third writes."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from rig.bench import Bench
from rig.report import Figure, duration, number
from rig.work import by_uid, everything, rename
from rig.wrk import running


def measure(bench: Bench) -> Iterator[Figure]:
    modules, seconds = bench.plan.modules, bench.plan.seconds * 3
    with bench.serving(bench.assembly("plain", modules)) as ours:
        light = by_uid(ours).job(ours)
        heavy = replace(everything(modules).job(ours), connections=2)
        writer = replace(rename(ours, modules).job(ours), connections=1)
        light.warm_up()
        rounds = []
        for _ in range(bench.plan.rounds):
            with running((light, seconds), (heavy, seconds), (writer, seconds)) as runs:
                results = [run.result() for run in runs]
            for job, result in zip((light, heavy, writer), results, strict=True):
                job.check(result)
            rounds.append(results)

    reads, fetches, writes = zip(*rounds, strict=True)
    rate = median(result.replies / result.seconds for result in reads)
    basis = f"{number(rate)}/s; the slowest took {duration(max(result.longest for result in reads))}"
    yield Figure("99th percentile", median(result.p99 for result in reads) * 1000, "ms", basis, at_most=20)
    yield Figure("everything, meanwhile", median(result.mean for result in fetches) * 1000, "ms")
    yield Figure("writes, meanwhile", median(result.replies / result.seconds for result in writes), "/s")
