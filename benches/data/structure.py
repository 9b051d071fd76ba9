"""The product structure, apart from any format.

ROOT uses the modules M0, M1 and so on. Below M0 are three levels of ten assemblies: M0.4, M0.4.7 and
M0.4.7.2. Each of the lowest uses its own parts M0.4.7.2-P0 to -P8, and 11 of the pool S-0 to S-999.
"""

from collections.abc import Iterator
from itertools import product
from random import Random
from typing import NamedTuple

ROOT = "ROOT"
LEVELS, BRANCHES, OWN_PARTS, POOL_PARTS, POOL = 3, 10, 9, 11, 1000
KINDS = ("Bracket", "Housing", "Shaft", "Cover plate", "Bearing", "Lever", "Spacer", "Flange", "Gasket")
FINISHES = ("zinc plated", "anodized", "painted", "hardened", "stainless")


class Item(NamedTuple):
    id: str
    name: str


class Usage(NamedTuple):
    id: str
    name: str
    parent: str
    child: str


def structure(modules: int, seed: int = 1, branches: int = BRANCHES) -> Iterator[Item | Usage]:
    """Each item comes before its usages. A smaller structure is the start of a larger one."""
    random = Random(seed)

    def part(id: str) -> Item:
        return Item(id, f"{random.choice(KINDS)} {random.randrange(10, 400)} mm, {random.choice(FINISHES)}")

    def usage(parent: str, position: int, child: str) -> Usage:
        return Usage(f"{parent}/{position + 1}", f"Position {position + 1}", parent, child)

    def assembly(id: str, level: int) -> Iterator[Item | Usage]:
        yield Item(id, f"{random.choice(KINDS)} assembly {id}")
        if level < LEVELS:
            children = [f"{id}.{branch}" for branch in range(branches)]
            for child in children:
                yield from assembly(child, level + 1)
        else:
            children = [f"{id}-P{number}" for number in range(OWN_PARTS)]
            yield from map(part, children)
            children += [f"S-{number}" for number in random.sample(range(POOL), POOL_PARTS)]
        for position, child in enumerate(children):
            yield usage(id, position, child)

    yield Item(ROOT, "Complete product")
    yield from (part(f"S-{number}") for number in range(POOL))
    for module in range(modules):
        yield from assembly(f"M{module}", 0)
        yield usage(ROOT, module, f"M{module}")


def is_changed(id: str) -> bool:
    """Whether the item has a request, an order and an activity, in a file with changes. About 1 in 100 do."""
    return id.endswith(".0-P0")


def lowest_assemblies(modules: int, branches: int = BRANCHES) -> list[str]:
    paths = product(range(modules), *[range(branches)] * LEVELS)
    return [f"M{'.'.join(map(str, path))}" for path in paths]
