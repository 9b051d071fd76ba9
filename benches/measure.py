"""Measures the server and its peers, and prints the figures beside their bounds."""

import signal
import sys
import time
import traceback
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import asdict, replace
from pathlib import Path

from parts import contention, cost, geometry, history, load, queries, rich, scaling, soak, streaming
from rig.bench import FULL, QUICK, Bench, Plan
from rig.machine import describe, stolen_seconds
from rig.report import Figure, Report, Section

PARTS = {
    part.__name__.removeprefix("parts."): part
    for part in (queries, load, scaling, cost, history, geometry, streaming, contention, rich, soak)
}


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError("must be a whole number, 1 or more")
    return int(text)


def parse_arguments() -> tuple[Namespace, Plan]:
    parser = ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes and short times, for a trial")
    parser.add_argument("--json", action="store_true", help="print JSON in place of Markdown")
    for name, meaning in {
        "modules": "the size of the structure; the large one has ten times as many",
        "megabytes": "the size of the geometry file",
        "seconds": "the length of a round",
        "rounds": "the number of rounds",
        "soak_seconds": "the length of the soak",
        "files": "the size of the large folder in the part cost",
        "row_seconds": "how long a row of the part cost may take at one size",
    }.items():
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, type=positive, metavar="N", help=f"{meaning} ({getattr(FULL, name)})")
    parser.add_argument("--cad-file", type=Path, metavar="FILE", help="a real export to load (Bogie.stp)")
    parser.add_argument(
        "--row",
        dest="rows",
        action="append",
        choices=cost.ROWS,
        metavar="NAME",
        help=f"only this row of the part cost; it may be repeated: {', '.join(cost.ROWS)}",
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(PARTS)}")
    given = {name: value for name in asdict(FULL) if (value := getattr(arguments, name))}
    return arguments, replace(QUICK if arguments.quick else FULL, **given)


def measure(name: str, bench: Bench) -> Section:
    """A part that fails keeps its figures so far, and does not cost those of the others."""
    section, start = Section(name, PARTS[name].__doc__ or ""), time.monotonic()
    stolen = stolen_seconds()
    print(f"{name} ...", file=sys.stderr)
    try:
        for figure in PARTS[name].measure(bench):
            section.figures.append(figure)
    except Exception as error:
        traceback.print_exc()
        section.failure = f"{type(error).__name__}: {error}"
    seconds = time.monotonic() - start
    section.figures.append(
        Figure("time that the host withheld", 100 * (stolen_seconds() - stolen) / seconds, "%")
    )
    print(f"{name} took {seconds:.0f} s", file=sys.stderr)
    return section


def main() -> int:
    # Unwinding stops the servers and removes their folders.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    arguments, plan = parse_arguments()
    with Bench(plan) as bench:
        sections = [measure(name, bench) for name in PARTS if name in (arguments.parts or PARTS)]
    report = Report(describe() | {"Plan": str(plan)}, sections)
    print(report.json() if arguments.json else report.markdown())
    return 1 if any(section.failure for section in sections) else 0


if __name__ == "__main__":
    sys.exit(main())
