"""The structure with placements, properties and changes."""

from collections.abc import Iterator
from functools import partial

from rig.bench import Bench
from rig.footprint import Footprint
from rig.ours import drain
from rig.report import MB, Figure, size
from rig.work import lookups, structure_queries


def measure(bench: Bench) -> Iterator[Figure]:
    modules = bench.plan.modules
    file = bench.assembly("rich", modules)
    footprint, length = Footprint.of(bench, file), file.stat().st_size
    seconds = footprint.load.seconds
    yield Figure(f"load of {size(length)}", seconds, "s", f"{size(length / seconds)}/s")
    yield Figure("disk", footprint.load.disk / MB, "MB")
    yield from footprint.figures("rich")
    with bench.serving(file) as ours:
        works = [*structure_queries(ours, modules), *lookups(modules)]
        rates = bench.medians(
            {work.name: partial(work.job(ours).rate, bench.plan.short_seconds) for work in works}
        )
        for work in works:
            reply = drain(ours.send(ours.request(work.parts(work.samples[0]))))
            value, unit = (1000 / rates[work.name], "ms") if work.is_large else (rates[work.name], "/s")
            yield Figure(work.name, value, unit, f"a reply of {size(reply)}")
