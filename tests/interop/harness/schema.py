"""Reads XML schemas into plain values, with no help from the server's own reader."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from lxml import etree

XS = "{http://www.w3.org/2001/XMLSchema}"

Element = etree._Element


@dataclass(frozen=True)
class Declaration:
    """An element or an attribute. Types are written as {namespace}name."""

    name: str
    type: str
    occurs: tuple[str, str]
    is_qualified: bool


@dataclass(frozen=True)
class ComplexType:
    base: str | None
    is_abstract: bool
    #: Each sequence or choice that holds something, with how often it occurs.
    groups: tuple[tuple[str, tuple[str, str]], ...]
    elements: tuple[Declaration, ...]
    attributes: frozenset[Declaration]


def resolve(node: Element, qname: str) -> str:
    """The name that `qname` means where `node` stands, as {namespace}name."""
    prefix, _, name = qname.rpartition(":")
    namespace = "http://www.w3.org/XML/1998/namespace" if prefix == "xml" else node.nsmap.get(prefix or None)
    return f"{{{namespace}}}{name}"


def local(name: str) -> str:
    return name.rpartition("}")[2]


def documents(path: Path) -> list[Element]:
    """The schemas in a file, and all that they include or import."""
    found: list[Element] = []
    seen, pending = set(), [path]
    while pending:
        if (file := pending.pop().resolve()) not in seen:
            seen.add(file)
            for schema in etree.parse(file).iter(f"{XS}schema"):
                found.append(schema)
                locations = (node.get("schemaLocation") for node in schema.iterchildren("*"))
                pending += [file.parent / location for location in locations if location]
    return found


def complex_types(schemas: Iterable[Element]) -> dict[str, ComplexType]:
    return {
        f"{{{schema.get('targetNamespace')}}}{node.get('name')}": _complex_type(node, schema)
        for schema in schemas
        for node in schema.iterchildren(f"{XS}complexType")
    }


@cache
def element_types(path: Path) -> dict[str, dict[str, str]]:
    """For each complex type, the types of its elements by name, inherited ones included."""
    types = complex_types(documents(path))

    def of(name: str | None) -> dict[str, str]:
        if name is None or name not in types:
            return {}
        return of(types[name].base) | {element.name: element.type for element in types[name].elements}

    return {name: of(name) for name in types}


@cache
def validator(path: Path) -> etree.XMLSchema:
    return etree.XMLSchema(etree.parse(path))


def _complex_type(node: Element, schema: Element) -> ComplexType:
    extension = node.find(f".//{XS}extension")
    groups = node.iter(f"{XS}sequence", f"{XS}choice", f"{XS}all")
    return ComplexType(
        base=None if extension is None else resolve(extension, extension.get("base", "")),
        is_abstract=node.get("abstract") == "true",
        groups=tuple((local(str(group.tag)), _occurs(group)) for group in groups if len(group)),
        elements=tuple(_declaration(element, schema) for element in node.iter(f"{XS}element")),
        attributes=frozenset(_declaration(attribute, schema) for attribute in node.iter(f"{XS}attribute")),
    )


def _declaration(node: Element, schema: Element) -> Declaration:
    form = node.get("form") or schema.get(f"{local(str(node.tag))}FormDefault")
    return Declaration(
        name=node.get("name", ""),
        type=resolve(node, node.get("type") or node.get("ref", "")),
        occurs=_occurs(node),
        is_qualified=form == "qualified",
    )


def _occurs(node: Element) -> tuple[str, str]:
    if node.tag == f"{XS}attribute":
        return ("1" if node.get("use") == "required" else "0", "1")
    return (node.get("minOccurs", "1"), node.get("maxOccurs", "1"))
