#!/usr/bin/env python3
"""Writes one of the benchmark's Part 21 files or folders. The same arguments give the same bytes."""

from argparse import ArgumentParser
from pathlib import Path

from data.assembly import VARIANTS, write_assembly
from data.folder import write_folder
from data.geometry import write_geometry


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument(
        "kind",
        choices=[*VARIANTS, "geometry", "folder", "linked"],
        help="the structure alone; with changes; with changes, placements and properties; B-rep solids; "
        "a folder of small files that share standard parts; or such a folder with a root that links them",
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("--modules", type=int, default=10, help="the size of a structure (default: 10)")
    parser.add_argument("--megabytes", type=int, default=1000, help="the size of geometry (default: 1000)")
    parser.add_argument("--files", type=int, default=10_000, help="the size of a folder (default: 10000)")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.kind == "geometry":
        write_geometry(arguments.file, arguments.megabytes, arguments.seed)
    elif arguments.kind in ("folder", "linked"):
        write_folder(arguments.file, arguments.files, arguments.kind == "linked", arguments.seed)
    else:
        write_assembly(arguments.file, arguments.modules, arguments.kind, arguments.seed)


if __name__ == "__main__":
    main()
