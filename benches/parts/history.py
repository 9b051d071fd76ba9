"""A long history."""

import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from pathlib import Path

from harness import plm, query
from rig.bench import Bench
from rig.ours import LOGIN, Ours
from rig.report import Figure, duration, size
from rig.work import rename
from rig.wrk import FRESH


def measure(bench: Bench) -> Iterator[Figure]:
    modules = bench.plan.modules
    commits = 300 if bench.plan.quick else 100_000
    day = commits // 100
    with bench.serving(bench.assembly("plain", modules)) as ours:
        write, start = rename(ours, modules), time.perf_counter()
        with closing(ours.connection()) as connection:
            for number, id in enumerate(islice(cycle(write.ids), commits)):
                parts = write.parts(id).replace(FRESH, f"{number:020}")
                ours.send(ours.request(parts, "write"), connection).read()
        yield Figure("a commit", 1000 * (time.perf_counter() - start) / commits, "ms", f"{commits:,} commits")
        # The two imports are commits too.
        for back in (day, commits):
            start = time.perf_counter()
            past = ours.connect(extensions=True, as_of=str(2 + commits - back), **LOGIN)
            name = past.query(query("Item_query", Id=write.ids[0])).texts("Item/Name")
            seconds = time.perf_counter() - start
            assert name and name != ours.session.query(query("Item_query", Id=write.ids[0])).texts(
                "Item/Name"
            )
            yield Figure(f"a login and a read, {back:,} commits back", seconds, "s", at_most=1)
        long = shutil.copytree(ours.folder, bench.folder(), dirs_exist_ok=True)

    pruned = shutil.copytree(long, bench.folder(), dirs_exist_ok=True)
    plm("history", "prune", "--before", str(2 + commits), cwd=pruned)
    starts = bench.medians({folder: partial(_start_seconds, folder) for folder in (long, pruned)})
    basis = f"{duration(starts[long])} against {duration(starts[pruned])}"
    yield Figure(
        "start-up against the same store, pruned", starts[long] / starts[pruned], "×", basis, at_most=1.2
    )
    disk = sum(path.stat().st_size for path in (long / "plm-data/history").rglob("*"))
    yield Figure("history on the disk, per commit", disk / commits, "bytes", size(disk))


def _start_seconds(folder: Path) -> float:
    with Ours(folder) as ours:
        return ours.start_seconds
