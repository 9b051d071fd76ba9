"""Large replies, and clients that stop reading."""

import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing

from data.structure import ROOT
from rig.bench import Bench
from rig.machine import CORES
from rig.ours import Ours, drain
from rig.report import MB, Figure, duration, size
from rig.work import by_uid, structure_query

# More than the server's workers and its threads for heavy queries together.
STALLED_CLIENTS = 4 * CORES


def measure(bench: Bench) -> Iterator[Figure]:
    for modules in bench.plan.scales:
        with bench.serving(bench.assembly("changes", modules)) as ours:
            yield _added_memory(ours)
            if modules == bench.plan.modules:
                yield from _stalled(bench, ours)


def _added_memory(ours: Ours) -> Figure:
    request = ours.request(structure_query(ROOT))
    ours.forget_peak()
    before, start = ours.memory(), time.perf_counter()
    length = drain(ours.send(request))
    basis = f"sent in {duration(time.perf_counter() - start)}"
    added = (ours.peak_memory() - before) / MB
    return Figure(f"memory added by a reply of {size(length)}", added, "MB", basis, at_most=32)


def _stalled(bench: Bench, ours: Ours) -> Iterator[Figure]:
    work = by_uid(ours)
    job, module = work.job(ours), ours.request(structure_query("M0"))
    length = drain(ours.send(module))
    heavy_seconds = []

    def rate_beside_stalled_clients() -> float:
        with ExitStack() as connections:
            replies = []
            for _ in range(STALLED_CLIENTS):
                connection = connections.enter_context(closing(ours.connection()))
                connection.connect()
                # A buffer that grows could take in the whole reply.
                connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
                replies.append(ours.send(module, connection))
            rate = job.rate(bench.plan.seconds)
            start = time.perf_counter()
            drain(ours.send(module))
            heavy_seconds.append(time.perf_counter() - start)
            assert all(drain(reply) == length for reply in replies), "a client that read on got another reply"
        return rate

    job.warm_up()
    trials = {"alone": lambda: job.rate(bench.plan.seconds), "beside": rate_beside_stalled_clients}
    alone, beside = bench.medians(trials).values()
    name = f"while {STALLED_CLIENTS} clients do not read"
    basis = f"{work.speed(beside)} against {work.speed(alone)}"
    yield Figure(f"by uid {name}", beside / alone, "×", basis, at_least=0.5)
    yield Figure(f"one module {name}", max(heavy_seconds) * 1000, "ms", "the slowest round")
