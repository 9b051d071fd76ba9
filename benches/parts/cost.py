"""Cost follows the work: CPU time at two sizes."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from rig.bench import Bench
from rig.report import Figure, duration, size
from rows import editing, files, grants, lists
from rows.trial import OutOfTime, Sample, Trial

# Bounds on the growth, when the data grows tenfold.
LINEAR, CONSTANT = 15, 2


@dataclass(frozen=True)
class Row:
    """`seconds` and `against` bound the larger size. `against` is a baseline and a multiple of it."""

    title: str
    measure: Callable[[Trial], Sample]
    growth: float | None = None
    seconds: float | None = None
    against: tuple[str, float] | None = None


def _pages(name: str, route: str) -> Row:
    return Row(f"all pages of {name}", partial(lists.pages, route), against=("one pass", 3))


ROWS = {
    "export": Row("export the top item", editing.export_top, LINEAR, seconds=2),
    "supplier": Row("a supplier's first request after a commit", grants.after_commit, against=("by uid", 2)),
    "top-grant": Row("the first request with a grant on the top item", grants.top_grant, seconds=1),
    "grants": Row("a request, with many grants in turn", grants.in_turn, against=("an eighth of them", 2)),
    "small-import": Row("import 16 parts", editing.import_small, CONSTANT),
    "delete": Row("delete one part", editing.delete_one, CONSTANT),
    "small-export": Row("export 200 parts", editing.export_small, CONSTANT),
    "folder": Row("load a folder of small files", files.load, LINEAR, against=("one file", 3)),
    "reload": Row("load that folder again", files.load_again, LINEAR),
    "links": Row("load a root that links many files", files.load_linked, LINEAR),
    "structure": _pages("a structure", "parts/{top}/structure"),
    "bom": _pages("a bill of materials", "parts/{top}/bom"),
    "changes": _pages("the changes", "changes"),
    "search-all": _pages("a search for everything", "search"),
    "search": Row("a search after a commit", lists.search, CONSTANT),
    "dry-run": Row(
        "the longest small import beside a dry run", editing.beside_dry_run, against=("the dry run", 0.25)
    ),
}


def measure(bench: Bench) -> Iterator[Figure]:
    trials = Trial(bench, 1), Trial(bench, 10)
    for name in bench.plan.rows or ROWS:
        print(f"  {name} ...", file=sys.stderr)
        row, samples = ROWS[name], []
        title = f"{name}: {row.title}"
        try:
            for trial in trials:
                samples.append(row.measure(trial))
        except OutOfTime:
            finished = "".join(f"{duration(sample.seconds)}, then " for sample in samples)
            yield Figure(title, None, "", f"{finished}stopped after {bench.plan.row_seconds} s")
        else:
            yield from _figures(title, row, *samples)


def _figures(title: str, row: Row, small: Sample, large: Sample) -> Iterator[Figure]:
    basis = f"{duration(small.seconds)}, then {duration(large.seconds)}"
    yield Figure(f"{title}, growth", large.seconds / small.seconds, "×", basis, at_most=row.growth)
    if row.seconds:
        yield Figure(title, large.seconds, "s", at_most=row.seconds)
    if row.against:
        baseline, bound = row.against
        basis = ", then ".join(
            f"{duration(one.seconds)} against {duration(one.baseline)}" for one in (small, large)
        )
        yield Figure(
            f"{title}, against {baseline}", large.seconds / large.baseline, "×", basis, at_most=bound
        )
        if large.memory:
            used, before = large.memory
            basis = f"{size(used)} against {size(before)}"
            yield Figure(f"{title}, memory against {baseline}", used / before, "×", basis, at_most=bound)
