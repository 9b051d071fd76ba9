"""A PLM_container that has been proved valid and closed."""

from copy import deepcopy
from itertools import groupby
from typing import Any

from lxml import etree

from .paths import EXTENDED_SCHEMA, STANDARD_SCHEMA
from .schema import XS, Element, element_types, local, resolve, validator

PLM = "{http://www.omg.org/PLMServices1.0/XMLSchema}"
XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"


class Container:
    """`document` is the container as it was sent. The rest works on `root`, whose names have no namespace."""

    def __init__(self, element: Element, extensions: bool = False) -> None:
        self.document = etree.fromstring(etree.tostring(element), etree.XMLParser(huge_tree=True))
        self.document.tag = f"{PLM}PLM_container"
        schema = EXTENDED_SCHEMA if extensions else STANDARD_SCHEMA
        validator(schema).assertValid(self.document)
        kinds = [kind for kind, _ in groupby(child.tag for child in self.document)]
        assert len(kinds) == len(set(kinds)), f"root objects are not grouped by kind: {kinds}"

        self.root = deepcopy(self.document)
        self.objects: dict[str, Element] = {}
        self._types: dict[str, str] = {}
        dangling = self._walk(element_types(schema)) - self.objects.keys()
        assert not dangling, f"references dangle: {sorted(dangling)}"

    def xpath(self, expression: str, **variables: str) -> Any:
        """Evaluates XPath at the root: `reply.xpath("Item[Id=$id]/Item_version", id="nut")`."""
        return self.root.xpath(expression, namespaces=None, extensions=None, smart_strings=False, **variables)

    def texts(self, expression: str, **variables: str) -> list[str]:
        """The sorted texts of the elements that an XPath selects."""
        return sorted(element.text or "" for element in self.xpath(expression, **variables))

    def type_of(self, holder: Element) -> str:
        """The name of an object's type, whether xsi:type states it or not."""
        return self._types[holder.attrib["uid"]]

    def of_type(self, *names: str) -> list[Element]:
        """The objects of exactly these types, wherever they stand."""
        return [self.objects[uid] for uid, name in self._types.items() if name in names]

    def follow(self, holder: Element, role: str) -> list[Element]:
        """The objects that a reference or a list of references names."""
        return [self.objects[uid] for uid in (holder.findtext(role) or "").split()]

    def _walk(self, types: dict[str, dict[str, str]]) -> set[str]:
        """Indexes the objects, drops the namespaces of `root`, and returns every uid that is referred to."""
        references: set[str] = set()
        pending = [(child, f"{PLM}PLM_container") for child in reversed(self.root)]
        self.root.tag = "PLM_container"
        while pending:
            element, parent_type = pending.pop()
            element.tag = name = local(str(element.tag))
            stated = element.get(XSI_TYPE)
            own_type = resolve(element, stated) if stated else types[parent_type][name]
            if own_type in (f"{XS}IDREF", f"{XS}IDREFS"):
                references.update((element.text or "").split())
            references.update(element.get("translations", "").split())
            if uid := element.get("uid"):
                assert uid not in self.objects, f"the uid {uid} is used twice"
                self.objects[uid], self._types[uid] = element, local(own_type)
            pending += [(child, own_type) for child in reversed(element)]
        return references
