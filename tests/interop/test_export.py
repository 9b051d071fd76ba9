"""Exports that come back as they went, over the whole corpus, and that other programs read."""

import csv
import hashlib
import io
import json
import re
import zipfile
from functools import cache
from pathlib import Path

import pytest
from lxml import etree

from harness import CORPUS, ROOT, SHARED, Container, plm, query
from harness.soap import get

FILES = sorted(
    str(path.relative_to(CORPUS))
    for folder in ("part21", "ap242xml", "usage-guide")
    for path in (CORPUS / folder).iterdir()
)
AS1 = CORPUS / "part21/as1-oc-214.stp"

# What is compared of each kind of change object. A role that is a reference gives the names of its targets.
CHANGES = {
    "Work_request": ("Id", "Version_id", "Request_type", "Status", "Description", "Scope", "Requestor"),
    "Work_order": ("Id", "Version_id", "Work_order_type", "Description", "Is_controlling"),
    "Activity": ("Id", "Activity_type", "Status", "Description", "Resolved_request", "Actual_start_date"),
    "Activity/Activity_element": ("..", "Role", "Element"),
    "Activity/Activity_relationship": ("..", "Relation_type", "Related"),
    "Activity_method/Activity_method_assignment": ("..", "Associated_request"),
}
NAMES = ("Id", "Document_id", "File_id", "Person_name", "Date")


def stated(text: str | None) -> str:
    return "" if (text or "").strip() in ("", "$", "/NULL", "/ANY") else text


def rounded(numbers: list[float]) -> tuple:
    return tuple(round(number, 5) + 0.0 for number in numbers)


def shape(node: dict) -> tuple:
    """A node of `plm tree --json`, whatever its uids and the order of its children."""
    placement = node.get("placement")
    return (
        *(stated(node.get(key)) for key in ("id", "version", "name", "instance")),
        (node["quantity"], node.get("unit", "each")),
        tuple(map(rounded, [placement["origin"], *placement["axes"]])) if placement else (),
        sorted(map(shape, node["children"])),
    )


def name_of(store: Container, element) -> str:
    """The ids of an object and its owners. A usage has that of its instance."""
    if element.tag == "Item_definition_instance_relationship":
        [element] = store.follow(element, "Related")
    lineage = [element, *element.iterancestors()]
    return "/".join(stated(holder.findtext(role)) for holder in lineage for role in NAMES).strip("/")


def value_of(store: Container, element, role: str) -> str | list[str]:
    if role == "..":
        return name_of(store, element.getparent())
    text = stated(element.findtext(role))
    if text and all(uid in store.objects for uid in text.split()):
        return str(sorted(name_of(store, target) for target in store.follow(element, role)))
    return text


def facts(folder: Path) -> dict:
    plm("export", "--format", "container", "--extensions", "--out", "all.xml", cwd=folder)
    store = Container(etree.parse(folder / "all.xml").getroot(), extensions=True)
    tables = CHANGES | {"Item": ("Id", "Name", "Description"), "Item/Item_version": ("..", "Id")}
    return {"structure": sorted(map(shape, json.loads(plm("tree", "--json", cwd=folder))["roots"]))} | {
        path: sorted([value_of(store, element, role) for role in roles] for element in store.xpath(path))
        for path, roles in tables.items()
    }


@pytest.mark.parametrize("name", [*FILES, ROOT / "samples"], ids=lambda name: Path(name).name)
def test_part_21_gives_back_the_same_items_structure_placements_and_changes(imported, tmp_path, name):
    """test_export_xml.py does this for AP242 XML."""
    source, file = imported(CORPUS / name), tmp_path / "export.stp"
    plm("export", "--format", "part21", "--out", file, cwd=source)
    [report] = json.loads(plm("import", file, "--json", cwd=tmp_path))["sources"]
    assert facts(tmp_path) == facts(source)
    assert not report["not_mapped"]
    assert_in_the_pdm_schema(file.read_text(encoding="ascii"))


@cache
def pdm_attribute_counts() -> dict[str, tuple[int, int]]:
    """For each entity: how many attributes it declares, and how many it has with those that it inherits."""
    text = re.sub(r"\(\*.*?\*\)|--[^\n]*", "", (SHARED / "schemas/pdm_schema_12.exp").read_text(), flags=re.S)
    own, supertypes = {}, {}
    for name, head, body in re.findall(r"\bENTITY\s+(\w+)(.*?);(.*?)END_ENTITY", text, re.S):
        declared = re.split(r"\b(?:DERIVE|INVERSE|UNIQUE|WHERE)\b", body)[0].split(";")
        own[name] = sum(":" in line and "SELF" not in line for line in declared)
        supertypes[name] = re.findall(r"\w+", head.partition("SUBTYPE OF")[2])

    def lineage(name: str) -> set[str]:
        return {name}.union(*map(lineage, supertypes[name]))

    return {name.upper(): (own[name], sum(map(own.get, lineage(name)))) for name in own}


PDM_ENTITIES = pdm_attribute_counts()


def assert_in_the_pdm_schema(text: str) -> None:
    for body in re.findall(r"^#\d+=(.*);$", re.sub(r"'[^']*'", "S", text), re.M):
        is_complex = body.startswith("(")
        depth, flat = -is_complex, ""
        for character in body:
            depth -= character == ")"
            flat += (
                character if 0 <= depth <= 1 and (depth == 0 or character not in "()") else "x" * (depth > 0)
            )
            depth += character == "("
        for name, parameters in re.findall(r"(\w+)\((.*?)\)", flat):
            count = parameters.count(",") + 1 if parameters else 0
            assert count == PDM_ENTITIES[name][not is_complex], body


def open_cascade_tree(file: Path) -> list:
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.STEPCAFControl import STEPCAFControl_Reader
    from OCP.TCollection import TCollection_ExtendedString
    from OCP.TDataStd import TDataStd_Name
    from OCP.TDF import TDF_ChildIterator, TDF_Label
    from OCP.TDocStd import TDocStd_Document
    from OCP.XCAFDoc import XCAFDoc_DocumentTool
    from OCP.XCAFDoc import XCAFDoc_ShapeTool as Shapes

    document, reader = TDocStd_Document(TCollection_ExtendedString("XmlXCAF")), STEPCAFControl_Reader()
    assert reader.ReadFile(str(file)) == IFSelect_RetDone
    assert reader.Transfer(document)

    def children(label):
        iterator = TDF_ChildIterator(label)
        while iterator.More():
            yield iterator.Value()
            iterator.Next()

    def component(label) -> tuple:
        used, matrix = TDF_Label(), Shapes.GetLocation_s(label).Transformation()
        Shapes.GetReferredShape_s(label, used)
        return rounded([matrix.Value(row, column) for row in (1, 2, 3) for column in (1, 2, 3, 4)]), node(
            used
        )

    def node(label) -> tuple:
        name = TDataStd_Name()
        label.FindAttribute(TDataStd_Name.GetID_s(), name)
        return name.Get().ToExtString(), sorted(map(component, filter(Shapes.IsComponent_s, children(label))))

    shapes = children(XCAFDoc_DocumentTool.ShapesLabel_s(document.Main()))
    return sorted(map(node, filter(Shapes.IsFree_s, shapes)))


def test_open_cascade_reads_as1_with_the_same_tree_and_placements(imported, tmp_path):
    plm("export", "as1", "--format", "part21", "--out", tmp_path / "as1.stp", cwd=imported(AS1))
    original = open_cascade_tree(AS1)
    assert [(name, len(children)) for name, children in original] == [("as1", 4)]
    assert open_cascade_tree(tmp_path / "as1.stp") == original


def test_a_package_and_a_bill_come_over_soap_and_python_reads_them(serve):
    session = serve(AS1).connect()

    def fetch(**properties: str) -> bytes:
        members = (
            f"<PLM_property><Name>{n}</Name><Value>{v}</Value></PLM_property>" for n, v in properties.items()
        )
        parts = f"{query('Item_query', Id='as1')}<properties>{''.join(members)}</properties>"
        [file] = Container(session.call("export", parts)[0]).of_type("Digital_file")
        return get(session.call("get_download_URL", f"<file_uid>{file.get('uid')}</file_uid>")[0].text)

    rows = csv.DictReader(io.StringIO(fetch(format="csv", layout="flat").decode("utf-8-sig"), newline=""))
    totals = {row["Item"]: row["Total quantity"] for row in rows if row["Kind"] == "part"}
    assert totals == {"bolt": "6", "l-bracket": "2", "nut": "8", "plate": "1", "rod": "1"}

    package = zipfile.ZipFile(io.BytesIO(fetch(format="package")))
    manifest = json.loads(package.read("plm-manifest.json"))
    for member in [manifest["structure"], *manifest["files"]]:
        assert hashlib.sha256(package.read(member["path"])).hexdigest() == member["sha256"]
    assert package.read(f"files/{AS1.name}") == AS1.read_bytes()
    assert len(Container(etree.fromstring(package.read("structure.xml")), True).of_type("Item")) == 9
    assert fetch(format="part21").startswith(b"ISO-10303-21;")
