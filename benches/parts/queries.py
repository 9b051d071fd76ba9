"""Queries against PostgreSQL, BaseX and nginx."""

from collections.abc import Iterator
from functools import partial
from typing import Protocol

from data.structure import ROOT
from harness.postgres import Postgres
from peers.basex import basex
from peers.nginx import nginx
from peers.postgres import SETTINGS, Tables
from rig.bench import Bench
from rig.content import product
from rig.ours import Ours
from rig.report import Figure, size
from rig.work import Work, structure_queries, structure_query


class Peer(Protocol):
    name: str

    def reply(self, work: Work, id: str) -> bytes: ...

    def rate(self, work: Work, seconds: int) -> float: ...


def measure(bench: Bench) -> Iterator[Figure]:
    modules = bench.plan.modules
    with (
        bench.serving(bench.assembly("plain", modules)) as ours,
        Postgres(**SETTINGS) as postgres,
        basex(bench.folder(), ours.ask(structure_query(ROOT)), ours.uids("*")) as database,
        nginx(bench.folder(), ours) as files,
    ):
        works = structure_queries(ours, modules)
        tables = Tables(postgres, bench.folder(), product(modules), works)
        for work in works:
            yield from _compare(bench, work, ours, [tables, database, files])


def _compare(bench: Bench, work: Work, ours: Ours, peers: list[Peer]) -> Iterator[Figure]:
    seconds, job = bench.plan.seconds, work.job(ours)
    job.warm_up()
    sizes = {peer.name: _check(peer, work) for peer in peers}
    our_size = len(ours.ask(work.parts(work.samples[-1])))
    # For large work, the check has done this.
    for peer in [] if work.is_large else peers:
        _warm_up(peer, work)

    trials = {peer.name: partial(peer.rate, work, seconds) for peer in peers}
    rates = bench.medians({"ours": partial(job.rate, seconds)} | trials)
    our_figures = f"{work.speed(rates['ours'])} ({size(our_size)})"
    for name, their_size in sizes.items():
        yield Figure(
            f"{work.name}, against {name}",
            rates["ours"] / rates[name],
            "×",
            f"{our_figures} against {work.speed(rates[name])} ({size(their_size)})",
            at_least=1 if name == Tables.name else None,
        )


def _warm_up(peer: Peer, work: Work) -> None:
    """Until two seconds in a row bring no gain. Java takes many requests to compile its code."""
    rates = [peer.rate(work, 1) for _ in range(3)]
    while max(rates[-2:]) > max(rates[:-2]) * 1.05 and len(rates) < 20:
        rates.append(peer.rate(work, 1))


def _check(peer: Peer, work: Work) -> int:
    """Returns the size of the last reply."""
    for id in work.samples:
        reply = peer.reply(work, id)
        work.content(id).check(reply, f"{work.name} of {id}: {peer.name}")
    return len(reply)
