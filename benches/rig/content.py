"""What a reply holds, and what the generator says that it must hold."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from data.structure import Item, Usage, structure


@dataclass(frozen=True)
class Content:
    """Sorted: the ids of items, and those of instances. `usages` counts the references to instances."""

    items: list[str]
    instances: list[str]
    usages: int

    @classmethod
    def of(cls, reply: bytes) -> "Content":
        text = reply.decode()
        items = re.findall(r"<plm:Item [^>]*><plm:Id>([^<]*)", text)
        instances = re.findall(r"<plm:Id>([^<]*)</plm:Id></plm:Item_instance>", text)
        return cls(sorted(items), sorted(instances), text.count('"plm:Next_higher_assembly"'))

    @classmethod
    def expected(cls, items: list[str], usages: list[str]) -> "Content":
        return cls(sorted(items), sorted(usages), len(usages))

    def check(self, reply: bytes, sender: str) -> None:
        found = Content.of(reply)
        odd = sorted({*found.items, *found.instances} ^ {*self.items, *self.instances})
        assert found == self, f"{sender} gave {found} in place of {self}; these differ: {odd[:5]}"

    def __str__(self) -> str:
        return f"{len(self.items)} items, {len(self.instances)} instances and {self.usages} usages"


class Product:
    """The generated structure in memory."""

    def __init__(self, modules: int) -> None:
        self.names: dict[str, str] = {}
        self.usages: dict[str, list[Usage]] = defaultdict(list)
        for element in structure(modules):
            if isinstance(element, Item):
                self.names[element.id] = element.name
            else:
                self.usages[element.parent].append(element)

    def below(self, id: str, levels: int) -> Content:
        """A negative number of levels means all."""
        items, usages, level = {id}, [], {id}
        while level and levels:
            found = [usage for parent in level for usage in self.usages.get(parent, [])]
            usages += [usage.id for usage in found]
            level = {usage.child for usage in found} - items
            items |= level
            levels -= 1
        return Content.expected(list(items), usages)


@cache
def product(modules: int) -> Product:
    return Product(modules)
