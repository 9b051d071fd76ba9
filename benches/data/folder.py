"""Many small assemblies that share standard parts: as a file each, or all in one file.

The assembly F7 uses its own parts F7-P0 to -P8, and 11 of the pool S-0 to S-999.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from .part21 import writing
from .structure import OWN_PARTS, POOL, POOL_PARTS, ROOT

ROOT_FILE = "root.stp"


class Assembly(NamedTuple):
    id: str
    children: list[str]


def assemblies(count: int, seed: int = 1) -> Iterator[Assembly]:
    random = Random(seed)
    for number in range(count):
        own = [f"F{number}-P{part}" for part in range(OWN_PARTS)]
        yield Assembly(f"F{number}", own + [f"S-{part}" for part in random.sample(range(POOL), POOL_PARTS)])


def _name(id: str) -> str:
    return f"Part {id}"


def write_assemblies(path: Path, members: Iterable[Assembly]) -> None:
    with writing(path) as writer:
        definitions: dict[str, str] = {}
        for id, children in members:
            for part in (id, *children):
                if part not in definitions:
                    definitions[part] = writer.part(part, _name(part))[1]
            for position, child in enumerate(children, 1):
                writer.usage(f"{id}/{position}", f"Position {position}", definitions[id], definitions[child])


def write_folder(folder: Path, files: int, with_root: bool = False, seed: int = 1) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    members = list(assemblies(files, seed))
    for assembly in members:
        write_assemblies(folder / f"{assembly.id}.stp", [assembly])
    if with_root:
        with writing(folder / ROOT_FILE) as writer:
            _, root = writer.part(ROOT, _name(ROOT))
            for position, (id, _) in enumerate(members, 1):
                _, definition = writer.part(id, _name(id))
                writer.usage(f"{ROOT}/{position}", f"Position {position}", root, definition)
                writer.link(definition, f"{id}.stp")
