"""An export as AP242 XML is valid under Edition 4, and gives an empty store the same data."""

import json
import os
import subprocess
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from lxml import etree

from harness import CORPUS, ROOT, SHARED, Container, plm
from harness.schema import validator

EDITION_4 = SHARED / "schemas/ap242_domain_model_ed5.xsd"
FIXTURES = ROOT / "tests/fixtures"
SOURCES = [
    *sorted(path for folder in ("part21", "ap242xml", "usage-guide") for path in (CORPUS / folder).iterdir()),
    *sorted((FIXTURES / "ap242").iterdir()),
    FIXTURES / "family.stp",
    ROOT / "samples",
]

WORK = {"Work_request", "Work_order", "Activity", "Activity_method", "Project"}
# All that these roots hold and refer to must come back.
COMPARED = WORK | {"Item", "Document", "Effectivity", "Product_class", "Complex_product", "Specification"}
# What docs/reference/ap242-xml.md says comes back in another form or not at all, by type and role.
# None is any role.
EXCUSED = {
    ("Assembly_component_relationship", None),
    ("Next_higher_assembly", "Placement"),  # It names models that are not written. The tree has its numbers.
    ("Configuration", "Is_solution_for"),
    ("Dated_configuration", "Start_date"),
    ("Dated_configuration", "End_date"),
    ("Effectivity_with_conditions", "Effectivity_context"),
    ("Contract", "Name"),
}
NAMES = """
    Id Version_id Document_id File_id Model_id Name Person_name Date Time Time_unit Status_name Unit_name
    Application_domain Life_cycle_stage Value_component Role Relation_type Operation
""".split()  # noqa: SIM905

PUMP = """<PLM_container xmlns="http://www.omg.org/PLMServices1.0/XMLSchema"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" uid="container" version_id="1.0">
  <General_classification uid="relevant"><Description>Export licence relevance</Description><Id>YES</Id>
    <Classification_association uid="m1"><Classified_element>seal-a</Classified_element>
    </Classification_association>
    <Classification_association uid="m2"><Classified_element>instance</Classified_element>
    </Classification_association>
  </General_classification>
  <Item uid="pump"><Id>pump</Id><Name>&lt;Pump&gt; &amp; "motor"</Name>
    <Item_version uid="pump-1"><Id>1</Id>
      <Design_discipline_item_definition uid="pump-view" xsi:type="Assembly_definition"><Id>design</Id>
        <Item_definition_instance_relationship uid="usage" xsi:type="Next_higher_assembly">
          <Related>instance</Related>
        </Item_definition_instance_relationship>
      </Design_discipline_item_definition>
    </Item_version>
  </Item>
  <Item uid="seal"><Id>seal</Id><Name>Seal</Name>
    <Item_version uid="seal-a"><Id>A</Id>
      <Design_discipline_item_definition uid="seal-view"><Id>design</Id>
        <Item_instance uid="instance" xsi:type="Single_instance"><Id>seal.1</Id></Item_instance>
      </Design_discipline_item_definition>
    </Item_version>
  </Item>
  <Process_plan uid="plan"><Plan_id>assemble</Plan_id></Process_plan>
  <Work_request uid="request"><Id>R-1</Id><Request_type>issue</Request_type><Status>open</Status>
  </Work_request>
</PLM_container>"""


class Fact(NamedTuple):
    root: str
    kind: str
    subject: str
    role: str = ""
    value: str = ""


def is_excused(fact: Fact, property_texts: set[str]) -> bool:
    if fact.kind == "Simple_string_value":
        return fact.role != "Value_specification" or fact.value in property_texts
    return fact.root not in WORK and not EXCUSED.isdisjoint({(fact.kind, None), (fact.kind, fact.role)})


def export(folder: Path, *arguments: str) -> tuple[bytes, list[str]]:
    """The file, which is valid and whose references all lead somewhere, and the notes."""
    command = [os.environ["PLM"], "export", *arguments, "--format", "ap242xml", "--out", "out.stpx"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    file = etree.parse(folder / "out.stpx")
    validator(EDITION_4).assertValid(file)
    assert set(file.xpath("//@uidRef | //@idRoleRef | //@idContextRef")) <= set(file.xpath("//@uid"))
    return (folder / "out.stpx").read_bytes(), done.stderr.splitlines()


def everything(folder: Path) -> Container:
    reply = plm("query", "--xpath", "//*[@uid]", "--extensions", cwd=folder)
    return Container(etree.fromstring(reply.encode()), extensions=True)


def structure(node: dict) -> tuple:
    stated = {key: value for key, value in node.items() if key != "children" and "uid" not in key}
    return json.dumps(stated, sort_keys=True), sorted(map(structure, node.get("children", [])))


def facts(store: Container) -> Counter:
    """Each value and reference of each object, told without uids."""

    def name(holder) -> str:
        texts = dict.fromkeys(holder.findtext(role) for role in NAMES)
        own = "|".join(text for text in texts if text not in (None, "", "/NULL", "00:00:00"))
        kind = store.type_of(holder)
        kind = "view" if holder.tag == "Design_discipline_item_definition" else kind
        owner = holder.getparent()
        return ("" if owner is store.root else name(owner) + "/") + f"{kind}({own})"

    found = Counter()
    for holder in store.objects.values():
        root = [holder, *holder.iterancestors()][-2]
        subject = root.tag, store.type_of(holder), name(holder)
        found[Fact(*subject)] += 1
        for role in holder:
            words = (role.text or "").split()
            if role.get("uid") or role.text in (None, "/NULL"):
                continue
            if words and all(word in store.objects for word in words):
                found.update(Fact(*subject, role.tag, name(store.objects[word])) for word in words)
            else:
                found[Fact(*subject, role.tag, role.text)] += 1
    return found


def round_trip(source: Path, folders: pytest.TempPathFactory) -> tuple[Path, Path]:
    first, second = folders.mktemp("first"), folders.mktemp("second")
    plm("import", source, cwd=first)
    content, _ = export(first)
    (second / "in.stpx").write_bytes(content)
    plm("import", "in.stpx", cwd=second)
    return first, second


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.name)
def test_an_export_is_valid_and_comes_back_the_same(source, tmp_path_factory):
    first, second = round_trip(source, tmp_path_factory)
    trees = [
        sorted(map(structure, json.loads(plm("tree", "--json", cwd=it))["roots"])) for it in (first, second)
    ]
    assert trees[1] == trees[0]
    before, after = facts(everything(first)), facts(everything(second))
    texts = {fact.value for fact in after if fact.kind == "String_value"}
    assert [fact for fact in before - after if fact.root in COMPARED and not is_excused(fact, texts)] == []
    assert [fact for fact in after - before if fact.root in WORK] == []


def test_the_same_store_gives_the_same_file_and_no_date_or_person_is_invented(tmp_path):
    (tmp_path / "in.xml").write_text(PUMP)
    plm("import", "in.xml", cwd=tmp_path)
    content, notes = export(tmp_path)
    assert export(tmp_path)[0] == content
    assert notes == ["warning: not written as AP242 XML: Process_plan (1)"]
    file = etree.fromstring(content)
    assert file.xpath("//Part/Name/CharacterString/text()") == ['<Pump> & "motor"', "Seal"]
    assert file.xpath("//Date/text() | //TimeStamp") == ["0001-01-01T00:00:00"]
    assert file.xpath("//LastName/text()") == ["unknown"]


@pytest.mark.parametrize("detail", ["structure", "full"])
def test_export_control_marks_go_with_their_objects_at_any_detail(tmp_path_factory, detail):
    first, second = tmp_path_factory.mktemp("first"), tmp_path_factory.mktemp("second")
    (first / "in.xml").write_text(PUMP)
    plm("import", "in.xml", cwd=first)
    export(first, "pump", "--detail", detail)
    plm("import", first / "out.stpx", cwd=second)
    store = everything(second)
    marks = store.xpath("General_classification[Id='YES']/*[Role='export license relevance']")
    marked = [element for mark in marks for element in store.follow(mark, "Classified_element")]
    assert sorted((store.type_of(it), it.findtext("Id")) for it in marked) == [
        ("Item_version", "A"),
        ("Single_instance", "seal.1"),
    ]
