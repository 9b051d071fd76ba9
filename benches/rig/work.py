"""The kinds of request: which ids each draws from, what it asks, and what the answer must be."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from data.structure import OWN_PARTS, ROOT, is_changed, lowest_assemblies
from harness import query

from .content import Content, product
from .ours import Ours
from .report import duration, number
from .wrk import FRESH, Job

MODEL = "http://www.omg.org/PLMServices1.0/XMLSchema"
CONNECTIONS = 8
SAMPLES = 5
SIZE_TOLERANCE = 0.15


@dataclass(frozen=True)
class Work:
    """Large work goes over one connection and is given as a time. Other work is given as a rate."""

    name: str
    ids: list[str]
    parts: Callable[[str], str]
    content: Callable[[str], Content]
    is_large: bool = False
    operation: str = "query"
    mark: bytes = b""

    @property
    def connections(self) -> int:
        return 1 if self.is_large else CONNECTIONS

    @property
    def samples(self) -> list[str]:
        return Random(1).sample(self.ids, 1 if self.is_large else min(SAMPLES, len(self.ids)))

    def speed(self, rate: float) -> str:
        return duration(1 / rate) if self.is_large else f"{number(rate)}/s"

    def job(self, ours: Ours) -> Job:
        """Checks the answers to the samples, and takes the plausible sizes from them."""
        sizes = []
        for id in self.samples:
            reply = ours.send(ours.request(self.parts(id), self.operation)).read()
            self.content(id).check(reply, f"{self.name} of {id}: ours")
            assert self.mark in reply and b"not_written" not in reply, (
                f"{self.name} of {id}: {reply[:1000]!r}"
            )
            sizes.append(len(reply))
        ids = Random(1).sample(self.ids, len(self.ids))
        requests = [ours.request(self.parts(id), self.operation) for id in ids]
        plausible = range(int(min(sizes) * (1 - SIZE_TOLERANCE)), int(max(sizes) * (1 + SIZE_TOLERANCE)))
        url, checks_each = ours.session.location, self.operation != "query"
        return Job(url, requests, [plausible], self.connections, self.is_large, checks_each)


def _from_definition(id: str, next_query: str) -> str:
    definition = query("Design_discipline_item_definition_query", next_query)
    return query("Item_query", query("Item_version_query", definition), Id=id)


def structure_query(id: str, levels: int = -1) -> str:
    return _from_definition(id, query("Assembly_structure_query", Maximum_recursion_number=levels))


def _alone(id: str) -> Content:
    return Content.expected([id], [])


def _own_parts(modules: int) -> list[str]:
    """The part at position 1 of each lowest assembly. Its answers have the same size at every scale."""
    return [f"{assembly}-P0" for assembly in lowest_assemblies(modules)]


def _below(name: str, ids: list[str], levels: int, modules: int) -> Work:
    return Work(
        name,
        ids,
        lambda id: structure_query(id, levels),
        lambda id: product(modules).below(id, levels),
        is_large=levels < 0,
    )


def by_uid(ours: Ours) -> Work:
    uids = ours.uids("*")
    return Work("by uid", list(uids), lambda id: query("Object_by_uid_query", uid=uids[id]), _alone)


def one_level(modules: int) -> Work:
    return _below("one level", lowest_assemblies(modules), 1, modules)


def one_module(modules: int) -> Work:
    return _below("one module", [f"M{module}" for module in range(modules)], -1, modules)


def everything(modules: int) -> Work:
    return _below("everything", [ROOT], -1, modules)


def structure_queries(ours: Ours, modules: int) -> list[Work]:
    return [by_uid(ours), one_level(modules), one_module(modules), everything(modules)]


def lookups(modules: int) -> list[Work]:
    """For a file with changes."""
    parts = _own_parts(modules)

    def with_parent(id: str) -> Content:
        parent = id.removesuffix("-P0")
        return Content.expected([id, parent], [f"{parent}/1"])

    return [
        Work("where-used", parts, lambda id: _from_definition(id, query("Item_use_query")), with_parent),
        Work(
            "change information",
            list(filter(is_changed, parts)),
            lambda id: query("Item_query", query("Change_management_query"), Id=id),
            _alone,
            mark=b"<plm:Work_order ",
        ),
        Work("id by XPath", parts, lambda id: query("X_path", Expression=f"//Item[Id='{id}']"), _alone),
        Work(
            "id by prefix",
            lowest_assemblies(modules),
            lambda id: query("Item_query", Id=f"{id}-P*"),
            lambda id: Content.expected([f"{id}-P{part}" for part in range(OWN_PARTS)], []),
        ),
    ]


def renaming(id: str, uid: str, name: str) -> str:
    """The parts of a `write`."""
    item = f'<Item uid="{uid}"><Id>{id}</Id><Name>{name}</Name></Item>'
    data = f'<data xmlns="{MODEL}" uid="c" version_id="1.0">{item}</data>'
    return f"{data}<fill_result_list>false</fill_result_list>"


def rename(ours: Ours, modules: int) -> Work:
    """Each request gives an item a name that it has never had, so each is a commit."""
    uids = {id: ours.uids(id)[id] for id in Random(1).sample(_own_parts(modules), 200)}

    def parts(id: str) -> str:
        return renaming(id, uids[id], f"Part {FRESH}")

    return Work("one-object write", list(uids), parts, lambda _: Content.expected([], []), operation="write")
